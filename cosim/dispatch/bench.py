"""A plant, or one unit of it, set up for experiments."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from cosim.block import OK, Array, Block, Inlet, Outlet
from cosim.engine.machine import Machine
from cosim.engine.views import make_view
from cosim.model.plant import Plant
from cosim.model.unit import ResolvedUnit


class Bench:
    """Any input that is not linked can be set, and any step can be taken again."""

    def __init__(self, plant: Plant, columns: Sequence[str] = (), *, compiled: bool) -> None:
        self.machine = Machine(plant, columns, compiled=compiled)
        self.memory, self.units = self.machine.memory, self.machine.layout.units
        self.machine.start()

    def __getitem__(self, name: str) -> float:
        return float(self.memory[self.machine.layout.address(name)])

    def __setitem__(self, name: str, value: float) -> None:
        self.memory[self.machine.layout.address(name)] = value

    def run(self, ends: Array) -> Array:
        """The columns, with a row for each of the steps that end at these times."""
        rows, error = self.machine.advance(ends)
        if error:
            raise error
        return rows[:, 1:]

    def step(self, dt: float) -> Array:
        return self.run(np.array([self.machine.time + dt]))

    def restore(self, saved: Array, but: Collection[str] = ()) -> None:
        """Go back to a copy of the memory, while the units in `but` keep their present state."""
        spans = [
            slice(unit.bases[base], unit.bases[base] + unit.sizes[base.removesuffix("_end")])
            for unit in map(self.units.__getitem__, but)
            for base in ("state", "state_end", "work")
        ]
        kept = [self.memory[span].copy() for span in spans]
        self.memory[:] = saved
        for span, values in zip(spans, kept, strict=True):
            self.memory[span] = values

    @property
    def time_unmet(self) -> float:
        """Seconds so far in which a load was not met."""
        address = self.machine.layout.graph.tallies.get("time unmet")
        return 0.0 if address is None else float(self.memory[address])

    def view(self, name: str, section: str) -> Any:
        """A unit's fields, as its block's functions take them."""
        return make_view(self.units[name], section, self.memory, writable=True)

    def heat_taken(self, name: str) -> float:
        """In W, by a unit from all the fluid that passed through it in the last step."""
        unit = self.units[name].unit
        return sum(
            sign
            * self[f"{name}.{each.flow}"]
            * self[f"{name}.{each.cp}"]
            * self[f"{name}.{each.temperature}"]
            for kind, sign in ((Inlet, 1), (Outlet, -1))
            for each in unit.streams(kind).values()
            if each.cp
        )


def alone(plant: Plant, name: str) -> Plant:
    """One unit, with none of its links."""
    unit = replace(plant.units[name], inputs={}, feeds={})
    return Plant(plant.title, plant.settings, {name: unit})


def with_unit(plant: Plant, unit: ResolvedUnit) -> Plant:
    """A copy of the plant, with this unit in place of its namesake."""
    return replace(plant, units=plant.units | {unit.name: unit})


def with_values(unit: ResolvedUnit, **values: Any) -> ResolvedUnit:
    """A copy of a unit, with other values or sizes of these parameters."""
    sizes = {name: value.shape for name, value in values.items() if isinstance(value, np.ndarray)}
    return replace(
        unit,
        setup=replace(unit.setup, values=unit.setup.values | values),
        shapes=unit.shapes | {"parameters": unit.shapes["parameters"] | sizes},
    )


def silenced(unit: ResolvedUnit) -> ResolvedUnit:
    """A copy of a unit that leaves its outputs as they are set from outside."""
    return replace(unit, block=_idle_block(unit.block))


def _do_nothing(p: Any, u: Any, x: Any, x_end: Any, y: Any, t: float, dt: float) -> int:
    return OK


@cache
def _idle_block(block: Block) -> Block:
    return replace(block, step=_do_nothing, start=None, review=None)
