"""Bare flows, powers and volumes that are out of all proportion to the rest of their circuit."""

import itertools
import math
from collections.abc import Iterator

from cosim.block import quantities as q
from cosim.errors import Finding
from cosim.model.expression import Number
from cosim.model.findings.circuit import Circuit, size_of
from cosim.model.findings.numbers import Doubt, doubt, other_units, shown
from cosim.model.findings.survey import Survey
from cosim.model.unit import ResolvedUnit

Value = tuple[ResolvedUnit, str, Number]

_WATER_DENSITY = 1000.0
_LIQUID_FLOWS = {"gpm": 0.06309, "l/min": 1 / 60, "kg/h": 1 / 3600}
"""In kg/s, near enough to say which of them could be meant."""
_AIR_FLOWS = {"cfm": 5.66e-4, "m3/h": 1 / 3000}
_MOST_CP_OF_AIR = 1200.0
_MOST_AIR, _MOST_LIQUID = 150.0, 3000.0
_LEAST_DROP = {"chiller": 0.7, "condenser": 0.7, "heater": 1.4}
"""In K at full load. Chillers are designed for 4 to 10, and boilers for 10 to 20."""
_DESIGN_DROP = (1.5, 45.0)
_NO_DROP = 0.03
_LEAST_GPM = 3.0
_MOST_FLOW_PER_AREA = 0.12
"""In kg/s for each m2 of collector. They are tested at 0.02."""
_MOST_FLOW_RATIO = 8.0
_LEAST_WORK = 2.0
"""In J for each kg that a pump or fan moves: a head of some 10 cm of water."""
_LONGEST_TURNOVER = 16 * 3600.0
_LEAST_GALLONS = 10.0
_SEASONAL_DEPTH = 10.0
"""In m3 of store for each m2 of collector."""


def check(survey: Survey) -> Iterator[Finding]:
    """A .dck has no units to leave out."""
    if survey.model.is_trnsys:
        return
    sunlit = sum(
        size_of(unit, "area") for unit in survey.plant.units.values() if unit.block.name == "collector"
    )
    for circuit in survey.all_circuits:
        flows = list(_flows(survey, circuit))
        if not circuit.heats or not flows:
            continue
        cp = max(circuit.heats.values())
        if doubted := list(_doubted_flows(survey, circuit, flows, cp)):
            yield from doubted
            continue
        flow = max(number.value for *_, number in flows)
        yield from _small_powers(survey, circuit, flow, cp)
        yield from _large_volumes(survey, circuit, flow, sunlit)
    for unit in survey.units.values():
        yield from _out_of_proportion(unit)


def _given(survey: Survey, circuit: Circuit, *ports: str) -> Iterator[Value]:
    """The largest fixed value of each such port."""
    for unit, port in itertools.product((survey.units[name] for name, _ in circuit.roles), ports):
        if numbers := list(survey.fixed_values(unit, port)):
            yield unit, port, max(numbers, key=lambda number: abs(number.value))


def _flows(survey: Survey, circuit: Circuit) -> Iterator[Value]:
    """None at all if one of them is not known before the run."""
    found = []
    for end in (end for side in circuit.roles for end in survey.circuits.inlets_of(side)):
        unit, port = survey.units[end[0]], survey.circuits.streams[end].flow
        if end in survey.circuits.pumps:
            if not size_of(unit, "rated_flow"):
                return
            found.append(
                (unit, "rated_flow", unit.parameters.get("rated_flow") or Number(unit.setup["rated_flow"]))
            )
        elif end not in survey.circuits.feeds and survey.is_given(unit, port):
            fixed = [(unit, port, number) for number in survey.fixed_values(unit, port) if number.value > 0]
            if not fixed and not survey.is_piped(unit, port):
                return
            found += fixed
    yield from (each for each in found if each[2].value > 0)


def _doubted_flows(survey: Survey, circuit: Circuit, flows: list[Value], cp: float) -> Iterator[Finding]:
    duty = max(
        sum(abs(number.value) for *_, number in _given(survey, circuit, port))
        for port in ("capacity", "q_load")
    )
    least_drop = min(
        (_LEAST_DROP[role] for role in circuit.roles.values() if role in _LEAST_DROP), default=0.5
    )
    if any(
        role == "heater" and "area" in survey.units[name].ports for (name, _), role in circuit.roles.items()
    ):
        duty = 0.0  # the sun's is not known
    area = sum(each.value for unit, _, each in _given(survey, circuit, "area") if "irradiance" in unit.ports)
    rated = [each for each in _given(survey, circuit, "design_flow") if each[2].value > 0]
    is_air = cp < _MOST_CP_OF_AIR
    design = sum(number.value for *_, number in rated)
    for unit, port, number in flows:
        flow, reason, wanted = number.value, "", (0.0, 0.0)
        if flow >= _LEAST_GPM and 2000 < duty < least_drop * flow * cp:
            reason = f"which {shown(duty, q.POWER)} changes by only {duty / (flow * cp):.2g} K"
            wanted = duty / cp / _DESIGN_DROP[1], duty / cp / _DESIGN_DROP[0]
        elif area and flow > _MOST_FLOW_PER_AREA * area:
            reason, wanted = f"for only {area:g} m2 of collector", (0.002 * area, 0.06 * area)
        elif design and flow > _MOST_FLOW_RATIO * design:
            reason, wanted = f"for a tower designed for {design:.3g} kg/s", (design / 3, design * 3)
        elif flow > (_MOST_AIR if is_air else _MOST_LIQUID) and not duty:
            reason, wanted = "more than a plant is likely to carry", (0.0, flow)
        yield from _flow_in_other_units((unit, port, number), reason, wanted, is_air=is_air)
    most = max(number.value for *_, number in flows)
    for value in (each for each in rated if each[2].value > _MOST_FLOW_RATIO * most):
        yield from _flow_in_other_units(
            value, f"in a circuit that carries {most:.3g} kg/s", (most / 4, most * 3)
        )


def _flow_in_other_units(
    value: Value, reason: str, wanted: tuple[float, float], *, is_air: bool = False
) -> Iterator[Finding]:
    unit, port, number = value
    units = _AIR_FLOWS if is_air else _LIQUID_FLOWS
    fitting = [name for name, size in units.items() if wanted[0] <= number.value * size <= wanted[1]]
    if reason and fitting and number.origin:
        written = " or ".join(f'"{number.origin.value:g} {name}"' for name in fitting)
        message = f"{unit.name}.{port} is {number.value:g} kg/s, {reason}"
        finding = Doubt(message, number.origin.place, f"Did you mean {written}?")
        finding.origin = number.origin.value, number.origin.place or number.origin.name or unit.name
        yield finding


def _small_powers(survey: Survey, circuit: Circuit, flow: float, cp: float) -> Iterator[Finding]:
    for unit, port, number in _given(survey, circuit, "capacity", "q_load"):
        drop = abs(number.value) / (flow * cp)
        if drop < _NO_DROP and unit.ports[port][1].quantity is q.POWER:
            usual = (_NO_DROP * flow * cp, _DESIGN_DROP[1] * flow * cp)
            reason = f"which changes its circuit's {flow:.3g} kg/s by only {drop:.2g} K"
            yield from doubt(
                f"{unit.name}.{port}", q.POWER, number, usual, reason, other_units(unit, q.POWER)
            )


def _large_volumes(survey: Survey, circuit: Circuit, flow: float, sunlit: float) -> Iterator[Finding]:
    most = max(flow / _WATER_DENSITY * _LONGEST_TURNOVER, _LEAST_GALLONS, _SEASONAL_DEPTH * sunlit)
    for unit, port, number in _given(survey, circuit, "volume"):
        hours = number.value * _WATER_DENSITY / flow / 3600
        # The ice is not what flows, and a tank with no link may be on test.
        if "t_melt_low" not in unit.ports and len(circuit.roles) > 1:
            reason = f"which its circuit's {flow:.3g} kg/s takes {hours:,.0f} h to fill"
            yield from doubt(f"{unit.name}.{port}", q.VOLUME, number, (0.0, most), reason)


def _out_of_proportion(unit: ResolvedUnit) -> Iterator[Finding]:
    """To the same unit's other sizes."""
    for port, name in (("rated_power", "rated_flow"), ("fan_power", "design_air_flow")):
        if port in unit.parameters and (flow := size_of(unit, name)):
            usual = (_LEAST_WORK * flow, 2000 * flow)
            if (number := unit.parameters[port]).value < usual[0]:
                reason = f"too little to move {flow:.3g} kg/s"
                yield from doubt(f"{unit.name}.{port}", q.POWER, number, usual, reason, ("hp", "kW"))
    if volume := unit.parameters.get("volume"):
        name = f"{unit.name}.volume"
        if area := max(size_of(unit, "tank_area"), 0.0):
            sphere = area**1.5 / (6 * math.sqrt(math.pi))
            yield from doubt(name, q.VOLUME, volume, (0.0, 5 * sphere), f"more than {area:g} m2 can enclose")
        elif diameter := size_of(unit, "diameter"):
            reason = f"in a vessel only {diameter:g} m wide"
            yield from doubt(name, q.VOLUME, volume, (0.0, max(50 * diameter**3, 5.0)), reason)
