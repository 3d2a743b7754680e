"""Which circuits hold a liquid, between which temperatures, and where to read them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from cosim.block.energy import Inlet, Outlet, Stream
from cosim.model.circuits import Circuits
from cosim.model.flat import Fluid
from cosim.model.fluids import fluid_in

# Only water, with or without an antifreeze, has such a specific heat, and none of them is liquid any colder.
_LEAST_WATERY_CP, _COLDEST_BRINE = 2800.0, -55.0


@dataclass(frozen=True)
class Point:
    unit: str
    temperature: str
    flow: str | None
    """None where the unit holds the liquid, so that it matters at rest too."""


@dataclass(frozen=True)
class Liquid:
    name: str
    freezes: float
    boils: float
    points: list[Point]


def liquids(
    circuits: Circuits, named: Mapping[str, Mapping[str | None, Fluid]], boils: float
) -> Iterator[Liquid]:
    """One for each circuit of water or of a brine."""
    for sides in circuits.sharing_fluid:
        heats = [cp for side in sides if (cp := circuits.cp(side))]
        fluid = next((found for name, cp in sides if (found := named.get(name, {}).get(cp))), None)
        if fluid:
            name, freezes = fluid.name, fluid.substance.freezing_point
        elif guessed := fluid_in(heats):
            name = f"fluid, which has {guessed.name}'s specific heat,"
            freezes = guessed.substance.freezing_point
        else:
            name, freezes = "fluid", _COLDEST_BRINE if heats and min(heats) >= _LEAST_WATERY_CP else None
        points = [point for side in sides for point in _points(circuits, *side)]
        if freezes is not None and points:
            yield Liquid(name, freezes, boils, points)


def _points(circuits: Circuits, name: str, cp: str | None) -> Iterator[Point]:
    unit = circuits.units[name]
    holds = any(isinstance(term, Stream) and term.cp == cp and term.density for term in unit.block.energy)
    for outlet in unit.streams(Outlet).values():
        if outlet.cp == cp:
            yield Point(name, outlet.temperature, None if holds else outlet.flow)
    for inlet in unit.streams(Inlet).values():
        if inlet.cp == cp and (name, inlet.name) not in circuits.feeds:
            yield Point(name, inlet.temperature, inlet.flow)
