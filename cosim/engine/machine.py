"""A laid-out plant joined to its machine code, ready to be stepped."""

import ctypes
from collections.abc import Sequence
from typing import Any

import numpy as np

from cosim.block import Array, Findings
from cosim.engine import diagnostics
from cosim.engine import program as at
from cosim.engine.layout import Layout
from cosim.engine.native.kernels import block_kernel, loop_kernel
from cosim.engine.python_unit import PythonUnit
from cosim.engine.slots import START, STEP
from cosim.engine.views import make_view
from cosim.errors import RunError
from cosim.model.plant import Plant

BALANCE_WARNING_LEVEL = 1e-3
_POINTER, _INTEGER = ctypes.c_void_p, ctypes.c_int64
_RUN = ctypes.CFUNCTYPE(ctypes.c_int32, _POINTER, _POINTER, _POINTER, _INTEGER, _POINTER, _INTEGER, _POINTER)


class Machine:
    """Rows that it returns hold the time, then `columns`."""

    def __init__(self, plant: Plant, columns: Sequence[str] = (), *, compiled: bool = True) -> None:
        self.plant = plant
        self.layout = Layout(plant, columns, compiled=compiled)
        self.memory = self.layout.memory
        self.python_units: dict[str, PythonUnit] = {}
        self.stored_at_start: dict[str, float] = {}
        self._width = 1 + len(columns)
        addresses = []
        for callee in self.layout.callees:
            if isinstance(callee, str):
                self.python_units[callee] = PythonUnit(self.layout.units[callee], self.memory)
            addresses.append(
                (self.python_units[callee] if isinstance(callee, str) else block_kernel(callee)).address
            )
        self._functions = np.array(addresses, dtype=np.int64)
        self._pointers = [array.ctypes.data for array in (self.layout.code, self.memory, self._functions)]
        self._run = _RUN(loop_kernel().address)

    @property
    def time(self) -> float:
        """The end of the last step, in seconds from 00:00 on 1 January."""
        return float(self.memory[at.TIME])

    @property
    def steps(self) -> int:
        return int(self.memory[at.STEPS])

    def start(self) -> Array:
        """Write the first state, and return the initial row."""
        times, row = np.array([self.plant.settings.start]), np.empty((1, self._width))
        status = self._run(*self._pointers, START, times.ctypes.data, 1, row.ctypes.data)
        if status == at.BLOCK_FAILED:
            node = self.layout.node_at[int(self.memory[at.FAILED_NODE])]
            raise diagnostics.refusal(node, int(self.memory[at.FAILED_DETAIL]), self.python_units)
        if status != at.DONE:
            raise diagnostics.failure(self.layout, self.memory, status, times[0], self.python_units)
        self.stored_at_start = self.layout.balance.stored(self.memory)
        return row

    def advance(self, ends: Array) -> tuple[Array, RunError | None]:
        """Take the steps that end at these times. On a failure the rows are those before it."""
        ends = np.ascontiguousarray(ends, dtype=np.float64)
        rows, before = np.empty((len(ends), self._width)), self.steps
        status = self._run(*self._pointers, STEP, ends.ctypes.data, len(ends), rows.ctypes.data)
        if status == at.DONE:
            return rows, None
        done = self.steps - before
        return rows[:done], diagnostics.failure(
            self.layout, self.memory, status, ends[done], self.python_units
        )

    def close(self) -> None:
        """Free the external units, such as imported FMUs."""
        for unit in self.python_units.values():
            if unit.external:
                unit.external.close()

    def summary(self) -> dict[str, Any]:
        """What the run has come to so far."""
        # A failed step leaves values that are not finite; they must not reach the summary.
        memory = np.nan_to_num(self.memory, nan=0.0, posinf=0.0, neginf=0.0)
        error, balance = self.layout.balance.report(memory, self.stored_at_start)
        warnings = self.plant.warnings + diagnostics.loop_warnings(self.layout, memory)
        if error > BALANCE_WARNING_LEVEL:
            gaps = {name: unit["residual"] for name, unit in balance["units_kWh"].items()} | balance[
                "links_kWh"
            ]
            worst = max(gaps, key=lambda name: abs(gaps[name]))
            warnings.append(
                f"The energy balance is off by {error:.2%}, most of all at {worst} ({gaps[worst]:.4g} kWh). "
                "Check that flows and specific heats agree on both sides."
            )
        mass_error, masses = self.layout.mass_balance.report(memory)
        if mass_error > BALANCE_WARNING_LEVEL:
            gaps = masses["units_kg"] | masses["links_kg"]
            worst = max(gaps, key=lambda name: abs(gaps[name]))
            warnings.append(
                f"The mass balance is off by {mass_error:.2%}, most of all at {worst} "
                f"({gaps[worst]:.4g} kg). Check that each outlet feeds one inlet, and that a pump draws "
                "the flow that reaches it."
            )
        totals: dict[str, float] = {}
        details = {}
        for name, findings in self._reviews(memory).items():
            if self.plant.units[name].warns:
                warnings += [f"{name}: {warning}" for warning in findings.warnings]
            for key, value in findings.totals.items():
                totals[key] = totals.get(key, 0.0) + float(value)
            if findings.details:
                details[name] = findings.details
        return {
            "steps": self.steps,
            "unconverged_steps": int(memory[at.UNCONVERGED]),
            "energy_balance_error": error,
            "mass_balance_error": mass_error,
            "warnings": warnings,
            "totals": totals,
            "units": details,
            "energy_balance": balance,
            "mass_balance": masses,
            "loops": diagnostics.describe_loops(self.layout, memory),
        }

    def _reviews(self, memory: Array) -> dict[str, Findings]:
        found = {}
        for name, placed in self.layout.units.items():
            if review := placed.unit.block.review:
                views = (
                    make_view(placed, base, memory, writable=False)
                    for base in ("parameters", "state", "outputs")
                )
                with np.errstate(all="ignore"):
                    found[name] = review(*views)
        return found
