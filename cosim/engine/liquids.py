"""Watches every liquid for freezing and boiling, which no block's fluid can do."""

from cosim.block import Array
from cosim.engine import program as at
from cosim.engine.memory import Memory, PlacedUnit
from cosim.model.plant import Plant
from cosim.model.tallies.liquids import Liquid, liquids
from cosim.physics.time.calendar import HOUR, describe_time

_LEEWAY = 0.1
"""Kelvins, for water that stands at exactly 0 or 100 °C."""


class LiquidWatch:
    def __init__(self, plant: Plant, placed: dict[str, PlacedUnit], memory: Memory) -> None:
        self.rows: list[list[int]] = []
        self._plant = plant
        self._watched: list[tuple[Liquid, dict[str, int]]] = []
        for liquid in liquids(plant.circuits, plant.fluids, plant.settings.boiling_point):
            notes = {}
            for point in liquid.points:
                own = notes[f"{point.unit}.{point.temperature}"] = memory.reserve(at.WATCH_NOTES_SIZE)
                memory.write(own + at.LOW_LIMIT, liquid.freezes - _LEEWAY)
                memory.write(own + at.HIGH_LIMIT, liquid.boils + _LEEWAY)
                address = placed[point.unit].address
                self.rows.append(
                    [address(point.temperature), address(point.flow) if point.flow else at.ONE, own]
                )
            self._watched.append((liquid, notes))

    def faults(self, memory: Array) -> list[str]:
        """For each circuit, the place that was furthest out."""
        found = []
        for liquid, notes in self._watched:
            port, own = max(notes.items(), key=lambda each: abs(memory[each[1] + at.EXCESS]))
            if not (excess := memory[own + at.EXCESS]):
                continue
            reached = excess + memory[own + (at.HIGH_LIMIT if excess > 0 else at.LOW_LIMIT)]
            first = describe_time(memory[own + at.FIRST_OUTSIDE], self._plant.settings.year)
            if excess > 0:
                limit = f"above its boiling point of {liquid.boils:.3g}"
                advice = "Check the plant's size, or raise simulation.boiling_point if it is under pressure."
            else:
                limit = f"below its freezing point of {liquid.freezes:.3g}"
                advice = 'Check the controls, or name an antifreeze, as in fluid = "30% propylene glycol".'
            found.append(
                f"The {liquid.name} reached {reached:.1f} °C at {port}, {limit} °C. It was outside its "
                f"liquid range for {memory[own + at.TIME_OUTSIDE] / HOUR:,.1f} h, first at {first}. {advice}"
            )
        return found
