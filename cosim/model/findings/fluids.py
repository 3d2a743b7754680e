"""Mistakes in what a circuit holds."""

from collections import Counter
from collections.abc import Iterator

from cosim.block.energy import Inlet
from cosim.errors import Finding
from cosim.model.findings.survey import Survey, listed
from cosim.model.fluids import Side, fluid_in

_SAME_CP = 0.01
"""Handbooks differ by less than this on one fluid."""
_ABSOLUTE_ZERO = -273.0


def check(survey: Survey) -> Iterator[Finding]:
    """Two specific heats on one circuit, and fluid that would freeze."""
    for sides in survey.circuits.sharing_fluid:
        sides = [side for side in sides if side[0] in survey.units]
        heats = {side: cp for side in sides if (cp := survey.circuits.cp(side))}
        yield from _two_heats(survey, heats)
        named = next(
            (fluid for name, cp in sides if (fluid := survey.model.fluids.get(name, {}).get(cp))), None
        )
        fluid = named or fluid_in(heats.values())
        if fluid and (freezes := fluid.substance.freezing_point) is not None:
            what = fluid.name if named else "water, going by its specific heat,"
            yield from _freezing(survey, sides, what, freezes)


def _two_heats(survey: Survey, heats: dict[Side, float]) -> Iterator[Finding]:
    if not heats:
        return
    usual = Counter(heats.values()).most_common(1)[0][0]
    odd = [side for side, cp in heats.items() if abs(cp / usual - 1) > _SAME_CP]
    if odd:
        name, key = odd[0]
        others = listed(side[0] for side in heats if side not in odd)
        message = (
            f"two fluids share a circuit: the specific heat is {heats[odd[0]]:g} J/(kg.K) in "
            f"{listed(side[0] for side in odd if heats[side] == heats[odd[0]])}, but {usual:g} in {others}"
        )
        hint = 'Name the fluid once, as in fluid = "25% ethylene glycol", in place of cp.'
        if survey.model.is_trnsys:
            hint = "Give them the same specific heat."
        yield Finding(message, survey.place(survey.units[name], key or ""), hint)


def _freezing(survey: Survey, sides: list[Side], fluid: str, freezes: float) -> Iterator[Finding]:
    for name, cp in sides:
        unit = survey.units[name]
        inlets = list(unit.streams(Inlet).values())
        ports = [each.temperature for each in inlets if each.cp == cp and each.flow in unit.inputs]
        # A set point belongs to a unit's first circuit, not to its condenser.
        ports += ["t_set"] if inlets and inlets[0].cp == cp else []
        for port in ports:
            for number in survey.fixed_values(unit, port):
                if _ABSOLUTE_ZERO < number.value < freezes:
                    message = (
                        f"{name}.{port} is {number.value:.4g} °C, but its {fluid} freezes at {freezes:.3g} °C"
                    )
                    hint = (
                        'Raise it, or name a fluid that stays liquid, as in fluid = "30% propylene glycol".'
                    )
                    yield Finding(message, survey.place(unit, port), hint)
                    return
