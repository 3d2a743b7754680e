"""A sub-plant as its file declares it."""

import math
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from cosim.block import quantities as q
from cosim.block.energy import Inlet, Outlet, Stream
from cosim.block.fields import Field, Kind
from cosim.block.units import parse_measure
from cosim.errors import InputError, collected, located, raise_all, suggest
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
            self.values.setdefault(name, Entry(Port(stream.name, role) if source else declared.default))
        if source:
            self.values[stream.name] = source


def read_subplant(path: Path) -> SubPlant:
    """A deck's [simulation], [output] and study tables play no part when it is used."""
    tables = TomlTables(path)
    texts = (str(tables.data.get(key, "")).strip() for key in ("title", "description"))
    part = SubPlant(path.stem, path, "\n\n".join(filter(None, texts)), str(tables.data.get("evidence", "")))
    part.constants, part.equations, part.units = tables.plant()
    part.totals = tables.totals()
    taken = {*part.constants, *part.equations}
    for section, keys in _KEYS.items():
        for name, written in tables.table(section).items():
            with collected(tables.errors), located(tables.place(section, name), f"{section}.{name}"):
                if not isinstance(written, dict):
                    raise InputError(
                        "it needs a table", hint=f"Write {{ {' = ..., '.join(keys[:3])} = ... }}."
                    )
                tables.check_keys(written, keys, section, name)
                _declare(part, section, check_name(name), written, tables)
    for name in (
        *(each.name for each in part.energy),
        *(key for each in part.fields.values() for key in each),
    ):
        if name in taken or name in RESERVED:
            place = tables.place(
                next((each for each in _KEYS if name in tables.table(each)), "constants"), name
            )
            tables.errors.append(InputError(f"the name '{name}' is taken", place, "Rename one of its uses."))
        taken.add(name)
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


def _declare(part: SubPlant, section: str, name: str, written: dict[str, Any], tables: TomlTables) -> None:
    key = "from" if section in ("outputs", "outlets") else "default"
    value = (
        make_entry(written[key], tables.place(section, name, key), tables.path.parent)
        if key in written
        else None
    )
    if key == "from" and value is None:
        raise InputError("it has no source", hint='Add from = "unit.port", or an outlet or equation.')
    if section in ("inlets", "outlets"):
        suffix = name.replace("inlet", "in").replace("outlet", "out")
        stream = (Outlet if value else Inlet)(
            name, f"t_{suffix}", f"mdot_{suffix}", meaning=str(written.get("meaning", ""))
        )
        part.add_stream(stream, value)
        return
    part.fields[section][name] = replace(_field(section, written), usually=str(written.get("usually", "")))
    if value:
        part.values[name] = value


def _field(section: str, written: dict[str, Any]) -> Field:
    meaning, default = str(written.get("meaning", "")), written.get("default")
    if isinstance(words := written.get("choices"), list) and words:
        return Field("choice", q.SWITCH, default, meaning, 0, len(words) - 1, choices=tuple(map(str, words)))
    word = str(written.get("quantity", "")).lower().replace("_", " ")
    if section == "parameters" and word in _KINDS:
        return Field(_KINDS[word], q.NUMBER if word == "count" else q.ANY, default, meaning, fixed=True)
    if word not in q.BY_NAME:
        message = f"unknown quantity '{word}'" if word else "it has no quantity"
        raise InputError(message, hint=suggest(word, [*q.BY_NAME, *_KINDS]))
    quantity = q.BY_NAME[word]
    limits = (("minimum", -math.inf), ("maximum", math.inf), ("above", -math.inf))
    minimum, maximum, above = (_number(written.get(key, limit), quantity) for key, limit in limits)
    declared = Field("real", quantity, default, meaning, minimum, maximum, above)
    if "usual" not in written:
        return declared
    if not isinstance(written["usual"], list) or len(written["usual"]) != 2:
        raise InputError("`usual` needs a lowest and a highest value", hint="Write usual = [LOW, HIGH].")
    low, high = (_number(each, quantity) for each in written["usual"])
    return replace(declared, usual=(low, high))


def _number(value: object, quantity: q.Quantity) -> float:
    if isinstance(value, int | float):
        return float(value)
    if measure := parse_measure(str(value)):
        return measure.to(quantity)
    raise InputError(f"'{value}' is not a number, or a value with its unit")
