"""Bare numbers that are implausible in SI, and plausible in a unit that engineers use."""

import math
from collections.abc import Iterator

from cosim.block import quantities as q
from cosim.block.fields import Field
from cosim.block.units import Measure, parse_measure
from cosim.errors import Finding, InputError
from cosim.model.expression import Number
from cosim.model.findings.survey import Survey
from cosim.model.model import Entry
from cosim.model.unit import ResolvedUnit

Range = tuple[float, float]

_OTHER_UNITS = {
    q.TEMPERATURE: ("degF",),
    q.POWER: ("kW", "TR"),
    q.ENERGY: ("kWh", "ton-h"),
    q.SPECIFIC_HEAT: ("kJ/(kg.K)", "Btu/(lb.F)"),
    q.DENSITY: ("lb/ft3",),
    q.COP: ("EER", "kW/ton"),
    q.VOLUME: ("gal", "l"),
    q.TIME: ("h", "min"),
}
_SURROUNDINGS: Range = (-60.0, 55.0)
_CHILLED: Range = (-60.0, 35.0)
_LIQUID_CP: Range = (100.0, 15e3)
_LEAST_DROP = 0.7
"""In K across a chiller at full load. Plants are designed for 4 to 10."""


def check(survey: Survey) -> Iterator[Finding]:
    """A .dck has no units to leave out."""
    if survey.model.is_trnsys:
        return
    found: dict[object, Finding] = {}
    for name, declared in survey.model.declared.items():
        term = survey.scope.definition(name)
        if not (isinstance(declared.usual, tuple) and term and isinstance(number := term.expression, Number)):
            continue
        if finding := _doubt(name, declared, number, declared.usual):
            found.setdefault(number.origin, finding)
    chilled = _chilled_units(survey)
    for unit in survey.units.values():
        for port in (*unit.parameters, *unit.inputs):
            if usual := _usual(unit, port, is_chilled=unit.name in chilled):
                for number in survey.fixed_values(unit, port):
                    if finding := _doubt(f"{unit.name}.{port}", unit.ports[port][1], number, usual):
                        found.setdefault(number.origin, finding)
    yield from found.values()
    yield from _flows_in_gallons(survey)
    places = {finding.place for finding in found.values()}
    yield from (each for each in _replaced_values(survey) if each.place not in places)


def _is_chiller(unit: ResolvedUnit) -> bool:
    return {"t_set", "q_cooling", "capacity"} <= unit.ports.keys()


def _chilled_units(survey: Survey) -> set[str]:
    """Those on a circuit whose only source is a chiller."""
    found: set[str] = set()
    for sides in survey.circuits.sharing_fluid:
        units = {side: survey.plant.units[side[0]] for side in sides}
        sources = [unit for (_, cp), unit in units.items() if cp == "cp" and "t_set" in unit.ports]
        if sources and all(map(_is_chiller, sources)):
            found.update(name for name, cp in sides if cp in ("cp", None))
    return found


def _usual(unit: ResolvedUnit, port: str, *, is_chilled: bool) -> Range | None:
    declared, name = unit.ports[port][1], port.partition("[")[0]
    if isinstance(declared.usual, str):
        low, high = unit.setup[declared.usual]
        return -math.inf if declared.quantity is q.TEMPERATURE else low, high
    if declared.usual:
        return declared.usual
    if name == "t_ambient":
        return _SURROUNDINGS
    if is_chilled and name in ("t_initial", "t_set"):
        return _CHILLED
    return _LIQUID_CP if declared.quantity is q.SPECIFIC_HEAT and name.startswith("cp") else None


def _doubt(name: str, declared: Field, number: Number, usual: Range) -> Finding | None:
    origin, quantity = number.origin, declared.quantity
    if origin is None or origin.value == 0 or usual[0] <= number.value <= usual[1]:
        return None
    fitting = [
        f'"{measure}" ({_shown(value, quantity)})'
        for measure in (
            Measure(origin.value, unit)
            for unit in _OTHER_UNITS.get(quantity, ())
            if origin.value > 0 or quantity is q.TEMPERATURE
        )
        if usual[0] <= (value := measure.to(quantity)) <= usual[1]
    ]
    if not fitting:
        return None
    is_high = bool(number.value > usual[1])
    limit = f"{'above its usual most' if is_high else 'below its usual least'} of "
    limit += _shown(usual[is_high], quantity)
    subject = (
        f"{origin.name} = {origin.value:g} makes {name}" if origin.name not in ("", name) else f"{name} is"
    )
    return Finding(
        f"{subject} {_shown(number.value, quantity)}, {limit}",
        origin.place,
        f"Did you mean {' or '.join(fitting)}?",
    )


def _shown(value: float, quantity: q.Quantity) -> str:
    unit = {"degC": " °C", "1": ""}.get(quantity.unit, f" {quantity.unit}")
    return f"{value:,.0f}{unit}" if abs(value) >= 1000 else f"{value:.3g}{unit}"


def _flows_in_gallons(survey: Survey) -> Iterator[Finding]:
    for sides in survey.circuits.sharing_fluid:
        units = [survey.units[name] for name, cp in sides if name in survey.units and cp == "cp"]
        capacity = sum(unit.setup["capacity"] for unit in units if _is_chiller(unit))
        for pump in units:
            flow = pump.parameters.get("rated_flow")
            if flow and flow.origin and 1000 < capacity < _LEAST_DROP * flow.value * pump.setup["cp"]:
                drop = capacity / (flow.value * pump.setup["cp"])
                message = (
                    f"{pump.name}.rated_flow is {flow.value:g} kg/s, which its chillers cool {drop:.2g} K"
                )
                yield Finding(message, flow.origin.place, f'Did you mean "{flow.origin.value:g} gpm"?')


def _replaced_values(survey: Survey) -> Iterator[Finding]:
    """A value set from outside, against the one with a unit that it replaces."""
    model = survey.model
    entries = {
        f"{name}.{key}": entry for name, unit in model.units.items() for key, entry in unit.entries.items()
    }
    for name, entry in (model.constants | entries).items():
        old = _measure(entry.replaces) if entry.replaces else None
        if old is None or old.magnitude == 0:
            continue
        if new := _measure(entry):
            flows = {q.MASS_FLOW.dimension, q.VOLUME_FLOW.dimension}
            if new.dimension != old.dimension and {new.dimension, old.dimension} != flows:
                message = f"{name} is set to a {q.describe_dimension(new.dimension)}, in place of '{old}'"
                yield Finding(message, entry.place, f"Use a unit like {old.unit}.")
        elif (value := _bare(entry)) and _is_nearer_as_written(value, old):
            message = f"{name} is set to {value:g} with no unit, and so in SI, in place of '{old}'"
            yield Finding(message, entry.place, f'Did you mean "{value:g} {old.unit}"?')


def _is_nearer_as_written(value: float, old: Measure) -> bool:
    as_written, in_si = (abs(math.log(abs(value / each))) for each in (old.magnitude, old.to(q.ANY) or 1.0))
    return not old.has_offset and as_written < in_si


def _measure(entry: Entry) -> Measure | None:
    measure = entry.value if isinstance(entry.value, Measure) else parse_measure(str(entry.value))
    try:
        return measure if measure and measure.dimension else None
    except InputError:
        return None


def _bare(entry: Entry) -> float | None:
    try:
        return float(entry.value)
    except (TypeError, ValueError):
        return None
