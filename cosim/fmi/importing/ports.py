"""An imported FMU's variables as a block's fields, in cosim's names and units."""

import math
import re
from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Any

from cosim.block import quantities as q
from cosim.block.fields import Field
from cosim.block.units import ZERO_CELSIUS, Measure
from cosim.errors import InputError, suggest
from cosim.fmi.importing.archive import Archive

MAX_VALUES = 200_000
_SECTIONS = {"parameter": "parameters", "input": "inputs", "output": "outputs"}
_REALS = ("Real", "Float32", "Float64")


@dataclass(frozen=True)
class Port:
    """One variable of the FMU. Its value times `scale`, plus `offset`, is the value in cosim."""

    section: str
    name: str
    declared: Field
    variable: Any
    scale: float = 1.0
    offset: float = 0.0
    index: int | None = None
    """Where it begins in its field, if that is an array."""
    length: int = 1


def read_ports(
    archive: Archive, reserved: Collection[str], shown: Collection[str], differences: Collection[str]
) -> list[Port]:
    """`shown` are further variables to make outputs of; `differences` take no offset."""
    variables = {each.name: each for each in archive.description.modelVariables}
    for name in (*shown, *differences):
        if name not in variables:
            raise InputError(f"the FMU has no variable '{name}'", hint=suggest(name, variables))
    relative = {*differences, *_relative_variables(archive)}
    units = {unit.name: unit.baseUnit for unit in archive.description.unitDefinitions}
    ports = []
    for name, variable in variables.items():
        section = _SECTIONS.get(variable.causality, "outputs" if name in shown else None)
        if section is None or variable.type in ("Binary", "Clock"):
            continue
        try:
            if variable.type != "String":
                ports.append(_numeric_port(section, variable, units, name in relative))
            elif section != "outputs" and not variable.shape:
                declared = Field(
                    "text", q.ANY, variable.start or "", variable.description or name, fixed=True
                )
                ports.append(Port("parameters", name, declared, variable))
        except (ValueError, TypeError, ArithmeticError) as error:
            raise InputError(f"the FMU is damaged: its variable '{name}' cannot be read: {error}") from error
    if (size := sum(port.length for port in ports)) > MAX_VALUES:
        raise InputError(f"the FMU's ports hold {size:,} values, more than the limit of {MAX_VALUES:,}")
    return _named(ports, reserved)


def _relative_variables(archive: Archive) -> list[str]:
    def names(table: str, types: Collection[str]) -> list[str]:
        return [
            element.get("name", "")
            for element in archive.xml.iterfind(f"{table}/*")
            for part in element.iter()
            if part.get("relativeQuantity") in ("true", "1") or part.get("declaredType") in types
        ]

    return names("ModelVariables", names("TypeDefinitions", ()))


def _attribute(variable: Any, name: str) -> Any:
    return getattr(variable, name) or getattr(variable.declaredType, name, None)


def _numeric_port(section: str, variable: Any, units: dict[str, Any], is_relative: bool) -> Port:
    quantity, scale, offset = q.SWITCH, 1.0, 0.0
    if variable.type in _REALS:
        quantity, scale, offset = _conversion(variable, units, is_relative)
    length = math.prod(variable.shape or ())
    words = (variable.start or "0").split()
    starts = [float({"true": 1, "false": 0}.get(word, word)) * scale + offset for word in words]
    if section == "outputs" or not all(map(math.isfinite, starts)):
        starts = [0.0]
    limits = {"min": 0, "max": 1} if variable.type == "Boolean" else {"min": -math.inf, "max": math.inf}
    lowest, highest = (
        float(_attribute(variable, key) or limit) * scale + offset for key, limit in limits.items()
    )
    # Some tools write start values outside their own bounds.
    lowest, highest = min(lowest, *starts), max(highest, *starts)
    kind: Any = "count" if section == "parameters" and variable.type not in _REALS else "real"
    default, shape = (tuple(starts), (length,)) if variable.shape else (starts[0], ())
    meaning = variable.description or variable.name
    declared = Field("real" if shape else kind, quantity, default, meaning, lowest, highest, shape=shape)
    return Port(section, variable.name, declared, variable, scale, offset, 0 if shape else None, length)


def _conversion(variable: Any, units: dict[str, Any], is_relative: bool) -> tuple[q.Quantity, float, float]:
    """By the FMU's own definition of the unit, or else by its name. An unknown unit is left as it is."""
    unit = _attribute(variable, "unit")
    if _attribute(variable, "quantity") == q.SWITCH.name:
        return q.SWITCH, 1.0, 0.0
    base = units.get(unit)
    if not unit or (base and (base.A or base.mol or base.cd)):
        return q.ANY, 1.0, 0.0
    dimension = (base.kg, base.m, base.s, base.K) if base else (0, 0, 0, 0)
    # A definition with no factor or offset is trusted less than the name: some tools leave out degC's.
    if base and (base.factor != 1 or base.offset) and not base.rad:
        scale, zero = float(base.factor), float(base.offset) - ZERO_CELSIUS
    else:
        try:
            one = Measure(1.0, unit)
            dimension, scale = one.dimension, one.to(q.TEMPERATURE_DIFFERENCE if _is_kelvin(one) else q.ANY)
            zero = Measure(0.0, unit).to(q.TEMPERATURE) if _is_kelvin(one) else 0.0
        except InputError:
            if not (base and any(dimension)) or base.rad:
                return q.ANY, 1.0, 0.0
            scale, zero = 1.0, -ZERO_CELSIUS
    if not 0 < scale < math.inf or not math.isfinite(zero):
        raise ValueError(f"its unit {unit} is not well defined")
    if dimension != q.TEMPERATURE.dimension:
        return q.with_dimension(dimension), scale, 0.0
    return (q.TEMPERATURE_DIFFERENCE, scale, 0.0) if is_relative else (q.TEMPERATURE, scale, round(zero, 12))


def _is_kelvin(measure: Measure) -> bool:
    return measure.dimension == q.TEMPERATURE.dimension


def _named(ports: list[Port], reserved: Collection[str]) -> list[Port]:
    """Give each port a name that a deck can write. Variables called x[1] to x[n] become one array."""
    rows: dict[tuple[str, str], list[Port]] = {}
    for port in ports:
        element = re.fullmatch(r"(.*)\[[1-9]\d*\]", port.name) if port.index is None else None
        rows.setdefault((port.name, "") if element is None else (element[1], "row"), []).append(port)
    groups: list[tuple[str, list[Port]]] = []
    for (name, is_row), members in rows.items():
        array = _as_array(name, members) if is_row else None
        groups += [(name, array)] if array else [(port.name, [port]) for port in members]
    taken, named = set(reserved), []
    # Names that need no change go first, so that they keep them.
    for written, members in sorted(groups, key=lambda group: not group[0].isidentifier()):
        name = written if re.fullmatch(r"\w+", written) else re.sub(r"\W+", "_", written).strip("_")
        name = name if re.match(r"[^\W\d]", name) and not name.startswith("__") else f"v_{name}"
        while name in taken:
            name += "_"
        taken.add(name)
        named += [replace(port, name=name) for port in members]
    return named


def _as_array(name: str, members: list[Port]) -> list[Port] | None:
    by_name = {port.name: port for port in members}
    ordered = [by_name[key] for index in range(len(members)) if (key := f"{name}[{index + 1}]") in by_name]
    alike = len({(port.section, port.declared.quantity, port.declared.numeric) for port in members}) == 1
    if len(ordered) != len(members) or not alike or not members[0].declared.numeric:
        return None
    declared = replace(
        ordered[0].declared,
        kind="real",
        default=tuple(port.declared.default for port in ordered),
        minimum=min(port.declared.minimum for port in ordered),
        maximum=max(port.declared.maximum for port in ordered),
        shape=(len(ordered),),
    )
    return [replace(port, declared=declared, index=index) for index, port in enumerate(ordered)]
