"""Runs a model on one measured file, and sets its outputs beside the measurements."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from cosim.block import Array
from cosim.block import quantities as q
from cosim.errors import InputError, MissingFileError, Place, RunError, located
from cosim.model.model import Entry, Model
from cosim.model.plant import resolve
from cosim.runner import StoppedRunError, run_plant
from cosim.study.fit.measured import read_column, read_rows

_SAME_TIME = 1e-6


@dataclass(frozen=True)
class Measured:
    file: str | Path
    start: float = -math.inf
    """Rows before this time, in the run's seconds, are replayed but not scored; so too those after `stop`."""
    stop: float = math.inf
    values: Mapping[str, Any] = field(default_factory=dict)
    """Constants and parameters for this file alone, such as its initial state."""
    weight: float = 1.0
    """Of its mean squared error."""
    name: str = ""


@dataclass(frozen=True)
class Comparison:
    """One output against one column of one file, in SI, at the rows that are scored."""

    name: str
    output: str
    quantity: q.Quantity
    times: Array
    measured: Array
    simulated: Array
    gaps: int

    @property
    def unit(self) -> str:
        return self.quantity.unit

    @property
    def rmse(self) -> float:
        """Root mean square of simulated minus measured, in `unit`."""
        return float(np.sqrt(np.mean((self.simulated - self.measured) ** 2)))

    @property
    def bias(self) -> float:
        """Mean of simulated minus measured, in `unit`."""
        return float(np.mean(self.simulated - self.measured))

    @property
    def largest_error(self) -> float:
        """Without its sign, in `unit`."""
        return float(np.max(np.abs(self.simulated - self.measured)))


class Replay:
    def __init__(
        self, model: Model, measured: Measured, match: Mapping[str, str], constant: str | None, compiled: bool
    ) -> None:
        self.measured, self.name = measured, measured.name
        self.runs = 0
        self.warnings: list[str] = []
        self.run_warnings: list[str] = []
        """Of the latest run."""
        self._compiled = compiled
        self._path = Path(measured.file)
        if not self._path.is_file():
            raise MissingFileError(str(self._path), hint="Check the name and the folder.")
        if not 0 < measured.weight < math.inf:
            raise InputError(f"the weight of {self.name} must be above 0")
        self.model = model.copy()
        for name, value in measured.values.items():
            self.model.set(name, value)
        if constant:
            self.model.set(constant, self._path)
        self.model.plots, self.model.design_week = [], None
        self.model.recorded = [Entry(output, Place(f"match {output}")) for output in match]
        plant = resolve(self.model)
        table, times = read_rows(self._path, plant)
        wanted = (times >= measured.start) & (times <= measured.stop)
        # What a run records at its start is an initial value, not a result.
        in_run = (times > plant.settings.start + _SAME_TIME) & (times <= plant.settings.stop + _SAME_TIME)
        if outside := int(np.sum(wanted & ~in_run & (abs(times - plant.settings.start) > _SAME_TIME))):
            self.warnings.append(f"{self.name}: {outside} row(s) lie outside the run, and are not compared.")
        self._targets = {}
        for output, column in match.items():
            if output not in plant.columns:
                raise InputError(f"'{output}' is more than one output", hint="Name one, as unit.port.")
            values = read_column(table, str(column), plant.columns[output])
            scored = wanted & in_run & ~np.isnan(values)
            if not scored.any():
                message = f"column '{column}' has no value in the period that is run and scored"
                hint = f"Its rows go from {times[0]:g} s to {times[-1]:g} s; check the deck's start and stop."
                raise InputError(message, Place(str(self._path)), hint)
            if gaps := int(np.sum(wanted & in_run & ~scored)):
                self.warnings.append(f"{self.name}: {gaps} gap(s) in column '{column}' were skipped.")
            self._targets[output] = plant.columns[output], times[scored], values[scored], gaps
        self._period = times[wanted & in_run][[0, -1]]

    def overlaps(self, other: "Replay") -> bool:
        """Whether both score the same file over some of the same time."""
        in_common = self._period[0] < other._period[1] and other._period[0] < self._period[1]
        return bool(in_common) and self._path.samefile(other._path)

    def compare(self, values: Mapping[str, Any]) -> list[Comparison]:
        """Run once with these values, and set each matched output beside its measurements."""
        model = self.model.copy()
        self.runs += 1
        try:
            with located(None, self.name):
                for name, value in values.items():
                    model.set(name, value)
                result = run_plant(resolve(model), compiled=self._compiled, keep_rows=True)
        except StoppedRunError as error:
            raise RunError(f"{self.name}: {error}") from error
        self.run_warnings = [f"{self.name}: {warning}" for warning in result.summary["warnings"]]
        frame = result.frame
        comparisons = []
        for output, (quantity, times, measured, gaps) in self._targets.items():
            simulated = np.interp(times, frame.index, frame[output])
            comparisons.append(Comparison(self.name, output, quantity, times, measured, simulated, gaps))
        return comparisons
