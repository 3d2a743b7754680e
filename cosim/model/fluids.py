"""Spreads each fluid that a deck names round its circuit, before any parameter is read."""

import contextlib
from collections import defaultdict
from collections.abc import Collection, Iterator
from typing import TYPE_CHECKING

from cosim.block import Block, q
from cosim.block.energy import Inlet, Outlet, Stream
from cosim.block.units import Measure
from cosim.errors import Finding, InputError, collected, located, raise_all
from cosim.model.conversion import Density
from cosim.model.expression import Expression, Name, Port, split_name
from cosim.model.flat import FlatModel, Fluid
from cosim.model.model import Entry, Unit
from cosim.model.names import TEMPERATURE, Names
from cosim.model.terms import Term
from cosim.physics.media.liquids import viscosity_at
from cosim.physics.media.materials import FLUIDS, look_up

if TYPE_CHECKING:
    from cosim.model.scope import Scope

Side = tuple[str, str | None]
"""A unit, and the field of a specific heat. The streams that share that field share their fluid."""
WATER = Fluid("water", FLUIDS["water"])
_NAME_IT = 'Name it on a unit of the circuit, as in fluid = "air" or fluid = "25% ethylene glycol".'


def is_like_water(cp: float) -> bool:
    """Whether a specific heat is that of water, between 0 and 100 °C."""
    return 4170.0 <= cp <= 4225.0


def fluid_in(heats: Collection[float]) -> Fluid | None:
    """What a circuit with no named fluid holds, going by its specific heats; None if they do not tell."""
    if heats and all(map(is_like_water, heats)):
        return WATER
    matches = (
        Fluid(name.replace("_", " "), each) for name, each in FLUIDS.items() if set(heats) == {each.cp}
    )
    return next(matches, None)


def fluid_keys(block: Block) -> dict[str, str | None]:
    """The keys that name the fluids of a unit, each with its side. A block's own fields come first."""
    inlets = {term.cp: term for term in reversed(block.energy) if isinstance(term, Inlet)}
    keys = {}
    for cp, inlet in reversed(inlets.items()):
        key = inlet.fluid or ("fluid" if len(inlets) == 1 else inlet.name.replace("inlet", "fluid"))
        if inlet.fluid or not (block.section_of(key) or key == inlet.name):
            keys[key] = cp
    return keys


def supply_fluids(model: FlatModel, named_on_subplants: dict[str, Entry]) -> None:
    """Give every unit the properties of its circuit's fluid, but for those that the deck gives it."""
    blocks = {name: block for name, unit in model.units.items() if (block := model.known_block(unit))}
    names = Names(model)
    namings = [
        ((name, cp), model.units[name].entries[key], model.units[name].entries.get(cp or ""))
        for name, block in blocks.items()
        for key, cp in fluid_keys(block).items()
        if key in model.units[name].entries
    ]
    if not (namings or named_on_subplants):
        return
    circuits = _Circuits(names, blocks)
    namings += [(circuits.side_of_subplant(name), entry, None) for name, entry in named_on_subplants.items()]
    named: dict[Side, list[tuple[int, str, Fluid]]] = defaultdict(list)
    errors: list[InputError] = []
    for side, entry, given_cp in namings:
        word = names.follow(entry)
        with collected(errors), located(word.place, f"unit '{side[0]}'"):
            if word.value != "":
                fluid = Fluid(
                    str(word.value), look_up(str(word.value), FLUIDS, "fluid"), word.place, given_cp
                )
                named[circuits.root(side)].append((word.within.count("."), side[0], fluid))
    raise_all(errors)
    chosen = {root: _choose(each, model.findings) for root, each in named.items()}
    for name, block in blocks.items():
        for cp in dict.fromkeys(term.cp for term in block.energy if isinstance(term, Stream)):
            if found := chosen.get(circuits.root((name, cp))):
                model.fluids.setdefault(name, {})[cp] = found
                _supply(model.units[name], block, cp, found)
    for name in model.subplants:
        if found := chosen.get(circuits.root(circuits.side_of_subplant(name))):
            model.fluids[name] = {None: found}
    model.texts = names.used_as_text


def _choose(named: list[tuple[int, str, Fluid]], findings: list[Finding]) -> Fluid:
    """The deck's word overrules that of a sub-plant inside it."""
    depth, owner, first = min(named, key=lambda each: each[0])
    for _, other_owner, other in (each for each in named if each[0] == depth):
        if (other.substance.cp, other.substance.freezing_point) != (
            first.substance.cp,
            first.substance.freezing_point,
        ):
            message = (
                f"'{other_owner}' holds {other.name}, but '{owner}' on the same circuit holds {first.name}"
            )
            findings.append(Finding(message, other.place, "Name the fluid once, or add a heat exchanger."))
    return first


def _supply(unit: Unit, block: Block, cp: str | None, fluid: Fluid) -> None:
    substance = fluid.substance
    # Glycols serve near 0 °C, where their other properties are taken too.
    t_service = 0.0 if (substance.freezing_point or 0.0) < 0.0 else 20.0
    viscosity = viscosity_at(t_service, substance.viscosity, substance.viscosity_ratio)
    for stream in (term for term in block.energy if isinstance(term, Stream) and term.cp == cp):
        values = {
            stream.cp: fluid.cp or Measure(substance.cp, q.SPECIFIC_HEAT.unit),
            stream.density: Measure(substance.density, q.DENSITY.unit),
            stream.viscosity: Measure(viscosity, q.VISCOSITY.unit),
            stream.conductivity: Measure(substance.k, q.CONDUCTIVITY.unit),
        }
        for key, value in values.items():
            if key and block.section_of(key) in ("parameters", "inputs"):
                unit.entries.setdefault(key, value if isinstance(value, Entry) else Entry(value, fluid.place))
        if stream.fluid:
            unit.entries[stream.fluid] = Entry(fluid.name, fluid.place, within="<fluid>.")


class _Circuits:
    """Which sides share a fluid, as far as that can be told from the entries alone."""

    def __init__(self, names: Names, blocks: dict[str, Block]) -> None:
        self._names, self._blocks = names, blocks
        self._parents: dict[Side, Side] = {}
        for name, block in blocks.items():
            entries = names.model.units[name].entries
            for inlet in (term for term in block.energy if isinstance(term, Inlet)):
                for key, entry in entries.items():
                    field = key.partition("[")[0]
                    if field in (inlet.name, inlet.temperature):
                        for each in names.follow_list(entry) or [entry]:
                            for source in self._sources(each, is_stream=field == inlet.name):
                                self._parents[self.root((name, inlet.cp))] = self.root(source)

    def root(self, side: Side) -> Side:
        while (parent := self._parents.get(side, side)) != side:
            self._parents[side] = self._parents.get(parent, parent)
            side = parent
        return side

    def side_of_subplant(self, name: str) -> Side:
        """That of its first outlet, or else of its first inlet."""
        streams = sorted(self._names.model.subplants[name].streams, key=lambda each: isinstance(each, Inlet))
        entries = (Entry(f"{name}.{stream.name}") for stream in streams)
        return next(
            (side for entry in entries for side in self._sources(entry, is_stream=True)), (name, None)
        )

    def _sources(self, entry: Entry, *, is_stream: bool) -> Iterator[Side]:
        with contextlib.suppress(InputError):  # the wiring reports it
            node: Expression
            if is_stream:
                found, _ = self._names.trace(entry)
                node = Port(found, TEMPERATURE) if isinstance(found, str) else Name(found[0])
            else:
                node = self._names.parse(entry)
            seen = set()
            while isinstance(node, Name) and node.name in self._names.entries and node not in seen:
                seen.add(node)
                if node.name in self._names.model.defaulted:
                    yield node.name, None
                node = self._names.parse(self._names.entries[node.name])
            if isinstance(node, Port):
                yield from self._outlet_side(node)

    def _outlet_side(self, port: Port) -> Iterator[Side]:
        owner, name = (port.unit, "") if port.unit in self._blocks else split_name(port.unit)
        outlets = (
            [term for term in self._blocks[owner].energy if isinstance(term, Outlet)]
            if owner in self._blocks
            else []
        )
        for outlet in outlets:
            if port.port == TEMPERATURE:
                found = name.partition("[")[0] in ("", outlet.name)
            else:
                found = port.port.partition("[")[0] == outlet.temperature
            if found:
                yield owner, outlet.cp
                return


def density_of(scope: "Scope", owner: str, flow: str = "") -> Density:
    """For a volume flow that is given to a sub-plant, or to the field `flow` of a unit."""

    def density(term: Term) -> float | None:
        unit = scope.model.units.get(owner)
        block = scope.model.known_block(unit) if unit else None
        streams = [each for each in block.energy if isinstance(each, Stream)] if block else []
        stream = next(
            (each for each in streams if each.flow == flow.partition("[")[0]), streams[0] if streams else None
        )
        cp = stream.cp if stream else None
        if fluid := scope.model.fluids.get(owner, {}).get(cp):
            return fluid.substance.density
        if unit and block and not streams and (declared := block.fields["parameters"].get("density")):
            return scope.number(unit.entries.get("density", declared.default), q.DENSITY)
        heat = block.fields["parameters"].get(cp or "") if block else None
        is_water = not (unit and heat) or is_like_water(
            scope.number(unit.entries.get(cp or "", heat.default), q.SPECIFIC_HEAT)
        )
        if is_water and not term.is_air:
            return WATER.substance.density
        message = "a volume flow is given where a mass flow is needed, and the fluid is not known"
        if term.dimension:
            raise InputError(message, hint=_NAME_IT)
        # Its plain factors may be the density.
        scope.findings.append(Finding(f"unit '{owner}': {message}", unit.place if unit else None, _NAME_IT))
        return None

    return density
