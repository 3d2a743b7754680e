"""What several checks ask of a plant."""

import contextlib
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import TYPE_CHECKING

from cosim.block.energy import Inlet
from cosim.errors import InputError, Place
from cosim.model.circuits import End
from cosim.model.expression import Call, Expression, Name, Number, Port, split_name, walk
from cosim.model.model import Entry
from cosim.model.scope import Scope
from cosim.model.unit import ResolvedUnit

if TYPE_CHECKING:
    from cosim.model.plant import Plant

_MOST_NAMED = 6


def listed(names: Iterable[str]) -> str:
    """Such as "a, b and c", and never very long."""
    *others, last = dict.fromkeys(names)
    if len(others) >= _MOST_NAMED:
        return f"{', '.join(others[:_MOST_NAMED])} and {len(others) + 1 - _MOST_NAMED} more"
    return f"{', '.join(others)} and {last}" if others else last


class Survey:
    def __init__(self, plant: "Plant", scope: Scope) -> None:
        self.plant, self.scope = plant, scope
        self.model, self.circuits = scope.model, plant.circuits
        self.units = {name: unit for name, unit in plant.units.items() if unit.warns}
        """Without those that the deck has silenced."""

    def is_given(self, unit: ResolvedUnit, port: str) -> bool:
        """Whether the deck, or a program that drives it, gives an input any value."""
        return port in unit.freed or (port in unit.inputs and not unit.inputs[port].is_default)

    def place(self, unit: ResolvedUnit, key: str) -> Place | None:
        """Where the user wrote a value, or else the unit."""
        if self.is_given(unit, key) and key in unit.inputs:
            return unit.inputs[key].place or unit.place
        entry = self.model.units[unit.name].entries.get(key.partition("[")[0])
        return (entry and entry.place) or unit.place

    def outside_name(self, unit: ResolvedUnit, key: str) -> tuple[str, Place | None]:
        """An input that is left out, by the name and at the place where the user would give it."""
        entry = self.model.units[unit.name].entries.get(key)
        name = self.scope.handed_in(entry)[1] if entry else ""
        owner, port = split_name(name or f"{unit.name}.{key}")
        while (outer := split_name(owner)[0]) and self.model.subplants[outer].main == split_name(owner)[1]:
            owner = outer
        return f"{owner}.{port}", (self.model.subplants.get(owner) or unit).place

    @cached_property
    def _stream_names(self) -> dict[End, str]:
        """The outermost stream of a sub-plant that stands for each block's inlet or outlet."""
        names: dict[End, str] = {}
        for end in self.circuits.ends(Inlet) if self.model.subplants else ():
            entries = self.model.units[end[0]].entries
            field, _, index = end[1].partition("[")
            entry = entries.get(end[1]) or entries.get(field)
            if entry and isinstance(entry.value, list):
                entry = entry.value[int(index[:-1]) - 1]
            while (
                isinstance(entry, Entry) and (name := entry.within + str(entry.value)) in self.model.streams
            ):
                if not end[0].startswith(f"{split_name(name)[0]}."):
                    break
                names[end] = name
                source = self.model.streams[name]
                entry = source if isinstance(source, Entry) else None
        for owner, part in reversed(self.model.subplants.items()):
            for stream in (each for each in part.streams if not isinstance(each, Inlet)):
                with contextlib.suppress(InputError):
                    found, _ = self.scope.trace(Entry(f"{owner}.{stream.name}"))
                    if isinstance(found, str) and found.startswith(f"{owner}."):
                        end = (found, "outlet") if found in self.plant.units else split_name(found)
                        end = end if end in self.circuits.streams else (end[0], f"{end[1]}[1]")
                        names[end] = f"{owner}.{stream.name}"
        return names

    def label(self, end: End) -> str:
        """An inlet or outlet as the deck knows it."""
        if end in self._stream_names:
            return self._stream_names[end]
        unit, name = end
        if name.endswith("[1]") and (unit, name.replace("[1]", "[2]")) not in self.circuits.streams:
            name = name[:-3]
        return self.outside_name(self.plant.units[unit], "")[0] + name

    def end_place(self, end: End) -> Place | None:
        """Where an inlet is linked, or else where its unit stands."""
        unit, stream = self.plant.units[end[0]], self.circuits.streams[end]
        if isinstance(stream, Inlet) and self.is_given(unit, stream.temperature):
            return self.place(unit, stream.temperature)
        return (self.model.subplants.get(split_name(self.label(end))[0]) or unit).place

    def ports_read(self, expressions: Iterable[Expression]) -> set[Port]:
        """Directly or through equations."""
        found: set[Port] = set()
        seen: set[str] = set()
        pending = list(expressions)
        while pending:
            for node in walk(pending.pop()):
                if isinstance(node, Port):
                    found.add(node)
                elif isinstance(node, Name) and node.name in self.plant.equations and node.name not in seen:
                    seen.add(node.name)
                    pending.append(self.plant.equations[node.name])
        return found

    def fixed_values(self, unit: ResolvedUnit, port: str) -> Iterator[Number]:
        """The constants that the deck gives a port, on any branch of an `if`."""
        if port in unit.parameters:
            yield unit.parameters[port]
        pending = [unit.inputs[port].source] if self.is_given(unit, port) and port in unit.inputs else []
        seen: set[str] = set()
        while pending:
            match node := pending.pop():
                case Number():
                    yield node
                case Call(function="if"):
                    test, yes, no = node.arguments
                    pending += [yes if test.value else no] if isinstance(test, Number) else [yes, no]
                case Name() if node.name in self.plant.equations and node.name not in seen:
                    seen.add(node.name)
                    pending.append(self.plant.equations[node.name])
