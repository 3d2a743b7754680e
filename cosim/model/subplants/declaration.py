"""A sub-plant as its file declares it."""

import contextlib
import math
import re
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from cosim.block import quantities as q
from cosim.block.energy import Inlet, Outlet, Stream
from cosim.block.fields import Field, Kind
from cosim.block.units import ZERO_CELSIUS, Measure, parse_measure
from cosim.errors import InputError, Place, collected, located, raise_all, suggest
from cosim.model.expression import Port
from cosim.model.model import Entry, Unit, check_name, make_entry
from cosim.model.names import FLOW, TEMPERATURE
from cosim.model.toml_tables import TomlTables

RESERVED = ("type", "use", "copies", "warnings")
_KINDS: dict[str, Kind] = {"count": "count", "text": "text", "file": "file"}
_GIVEN_KEYS = ("quantity", "meaning", "default", "usually", "minimum", "maximum", "above", "usual")
_KEYS = {
    "parameters": (*_GIVEN_KEYS, "choices"),
    "inputs": _GIVEN_KEYS,
    "outputs": ("quantity", "meaning", "from"),
    "inlets": ("meaning",),
    "outlets": ("meaning", "from"),
}


@dataclass
class SubPlant:
    name: str
    path: Path | None = None
    doc: str = ""
    evidence: str = ""
    main: str = ""
    fields: dict[str, dict[str, Field]] = field(
        default_factory=lambda: {"parameters": {}, "inputs": {}, "outputs": {}}
    )
    energy: list[Stream] = field(default_factory=list)
    """Its inlets and outlets."""
    values: dict[str, Entry] = field(default_factory=dict)
    """The default of a parameter or input, and the source of an output or outlet."""
    constants: dict[str, Entry] = field(default_factory=dict)
    equations: dict[str, Entry] = field(default_factory=dict)
    units: dict[str, Unit] = field(default_factory=dict)
    totals: dict[str, dict[str, Entry]] = field(default_factory=dict)

    def __str__(self) -> str:
        return f"sub-plant {self.name}"

    @property
    def summary(self) -> str:
        """The first line of its description."""
        return self.doc.partition("\n")[0]

    def add_stream(self, stream: Stream, source: Entry | None = None) -> None:
        """Declare an inlet, or an outlet and its source, with the two ports that go with it."""
        self.energy.append(stream)
        ports = (
            (
                stream.temperature,
                TEMPERATURE,
                Field("real", q.TEMPERATURE, 20.0, f"Temperature at `{stream.name}`"),
            ),
            (stream.flow, FLOW, Field("real", q.MASS_FLOW, 0.0, f"Flow at `{stream.name}`")),
        )
        for name, role, declared in ports:
            self.fields["outputs" if source else "inputs"].setdefault(name, declared)
            self.values.setdefault(
                name, Entry(Port(stream.name, role), source.place) if source else Entry(declared.default)
            )
        if source:
            self.values[stream.name] = source


def read_subplant(path: Path) -> SubPlant:
    """A deck's [simulation], [output] and study tables play no part when it is used."""
    tables = TomlTables(path)
    texts = (str(tables.data.get(key, "")).strip() for key in ("title", "description"))
    part = SubPlant(path.stem, path, "\n\n".join(filter(None, texts)), str(tables.data.get("evidence", "")))
    part.constants, part.equations, part.units = tables.plant()
    part.totals = tables.totals()
    taken = dict.fromkeys(RESERVED, "a key that every unit has")
    taken |= dict.fromkeys(part.constants, "a constant") | dict.fromkeys(part.equations, "an equation")
    for section, keys in _KEYS.items():
        for name, written in tables.table(section).items():
            with collected(tables.errors), located(tables.place(section, name), f"{section}.{name}"):
                if not isinstance(written, dict):
                    hint = f"Write {name} = {{ {' = ..., '.join(keys[:3])} = ... }}."
                    raise InputError("it needs a table", hint=hint)
                tables.check_keys(written, keys, section, name)
                _claim(check_name(name), section, taken)
                _declare(part, section, name, written, tables)
    if not (part.units or part.equations or tables.declares_ports or tables.errors):
        raise InputError("the sub-plant has no units", Place(str(path), 1), "Add a [units.NAME] table.")
    part.main = str(tables.data.get("main", ""))
    if part.main and part.main not in part.units:
        hint = suggest(part.main, part.units)
        tables.errors.append(InputError(f"unknown unit '{part.main}'", tables.place("main"), hint))
    raise_all(tables.errors)
    if part.main:
        kind = part.units[part.main].type
        named = f"`{kind.value}`" if isinstance(kind, Entry) else f"a `{kind}`"
        part.doc += f"\n\nAny other parameter, input or output is that of its unit `{part.main}`, {named}."
    return part


def _ports_of(stream: str) -> tuple[str, str]:
    suffix = stream.replace("inlet", "in").replace("outlet", "out")
    return f"t_{suffix}", f"mdot_{suffix}"


def _claim(name: str, section: str, taken: dict[str, str]) -> None:
    """An input called `t_return` must not turn into the temperature of an inlet called `return`."""
    claims = {name: f"one of the {section}"}
    if section in ("inlets", "outlets"):
        claims |= dict.fromkeys(_ports_of(name), f"a port of the stream '{name}'")
    for key, what in claims.items():
        if key in taken:
            raise InputError(f"'{key}' is both {what} and {taken[key]}", hint="Rename one of them.")
    taken |= claims


def _declare(part: SubPlant, section: str, name: str, written: dict[str, Any], tables: TomlTables) -> None:
    key = "from" if section in ("outputs", "outlets") else "default"
    value = (
        make_entry(written[key], tables.place(section, name, key), tables.path.parent)
        if key in written
        else None
    )
    if key == "from" and value is None:
        raise InputError("it has no source", hint='Add from = "unit.port", or an outlet or equation.')
    if section == "outlets" and not isinstance(written["from"], str):
        raise InputError("`from` needs the name of one outlet", hint="Join several in a mixer.")
    if section in ("inlets", "outlets"):
        kind = Outlet if section == "outlets" else Inlet
        stream = kind(name, *_ports_of(name), meaning=str(written.get("meaning", "")))
        part.add_stream(stream, value if kind is Outlet else None)
        return
    default = written.get("default", "")
    if not (isinstance(default, str) or (isinstance(default, int | float) and abs(default) < 1e308)):
        raise InputError("`default` needs one number or text", hint="Put a list in [constants].")
    usually = written.get("usually", "")
    if not isinstance(usually, str) or not re.fullmatch(r"([^\W\d]\w*(\.\w+)*(\[\d+\])?)?", usually):
        raise InputError("`usually` needs one name", hint='Write usually = "NAME" or "unit.port".')
    part.fields[section][name] = replace(_field(section, written), usually=usually)
    if value:
        part.values[name] = value


def _field(section: str, written: dict[str, Any]) -> Field:
    meaning, default = str(written.get("meaning", "")), written.get("default")
    if (words := written.get("choices")) is not None:
        if not (isinstance(words, list) and words and all(str(each).isidentifier() for each in words)):
            raise InputError("`choices` needs a list of words", hint='Write choices = ["one", "other"].')
        choices = tuple(str(each).lower() for each in words)
        return Field("choice", q.SWITCH, default, meaning, 0, len(words) - 1, choices=choices)
    word = str(written.get("quantity", "")).lower().replace("_", " ").strip()
    kinds = _KINDS if section == "parameters" else {}
    if word not in q.BY_NAME and word not in kinds:
        raise _unknown_quantity(str(written.get("quantity", "")), [*q.BY_NAME, *kinds])
    kind = kinds.get(word, "real")
    if kind in ("text", "file"):
        return Field(kind, q.ANY, default, meaning, fixed=True)
    quantity = q.BY_NAME.get(word, q.NUMBER)
    lowest = 0.0 if kind == "count" else -ZERO_CELSIUS if quantity is q.TEMPERATURE else -math.inf
    limits = (("minimum", lowest), ("maximum", math.inf), ("above", -math.inf))
    minimum, maximum, above = (_number(written.get(key, limit), quantity) for key, limit in limits)
    if not (minimum <= maximum and above < maximum):
        raise InputError("no value lies within its bounds", hint="Put the lower one in `minimum`.")
    declared = Field(kind, quantity, default, meaning, minimum, maximum, above, fixed=kind == "count")
    if "usual" not in written:
        return declared
    if not isinstance(written["usual"], list) or len(written["usual"]) != 2:
        raise InputError("`usual` needs a lowest and a highest value", hint="Write usual = [LOW, HIGH].")
    low, high = (_number(each, quantity) for each in written["usual"])
    return replace(declared, usual=(low, high))


def _unknown_quantity(word: str, known: list[str]) -> InputError:
    if word.lower() in _KINDS:
        return InputError(f"only a parameter can be a {word}", hint="Move it to [parameters].")
    hint = suggest(word, known)
    with contextlib.suppress(InputError):
        dimension = Measure(1.0, word).dimension
        if word and (alike := [name for name, each in q.BY_NAME.items() if each.dimension == dimension]):
            hint = f'That is a unit; write quantity = "{alike[0]}".'
    return InputError(f"unknown quantity '{word}'" if word else "it has no quantity", hint=hint)


def _number(value: object, quantity: q.Quantity) -> float:
    if isinstance(value, int | float):
        return float(value) if abs(value) < 1e308 else math.inf if value > 0 else -math.inf
    if measure := parse_measure(str(value)):
        return measure.to(quantity)
    raise InputError(f"'{value}' is not a number, or a value with its unit")
