"""Mistakes in what a circuit holds."""

from collections import Counter
from collections.abc import Iterator

from cosim.errors import Finding
from cosim.model.findings.circuit import Circuit
from cosim.model.findings.survey import Survey, listed

_SAME_CP = 0.01
"""Handbooks differ by less than this on one fluid."""
_SAME_FLUID = 0.15
"""A glycol's specific heat rises by at most 12 % from 0 to 60 °C."""
_SWITCHED_OFF = -60.0
"""A set point below this is not meant to be reached."""


def check(survey: Survey) -> Iterator[Finding]:
    """Two specific heats on one circuit, and fluid that would freeze."""
    for circuit in survey.all_circuits:
        yield from _two_heats(survey, circuit)
        yield from _misnamed(circuit)
        yield from _freezing(survey, circuit)


def _two_heats(survey: Survey, circuit: Circuit) -> Iterator[Finding]:
    heats = circuit.heats
    if not heats:
        return
    # Where opinion is divided, the value that the deck wrote is the one to point at.
    counts = Counter(heats.values())
    own = circuit.fluid.substance.cp if circuit.fluid else None
    usual = max(counts, key=lambda cp: (cp == own, counts[cp]))
    odd = [side for side, cp in heats.items() if abs(cp / usual - 1) > _SAME_CP]
    if odd:
        written = [side for side in (*odd, *heats) if side[1] in survey.units[side[0]].setup.given]
        name, key = (written or odd)[0]
        others = listed(side[0] for side in heats if side not in odd)
        message = (
            f"two fluids share a circuit: the specific heat is {heats[odd[0]]:g} J/(kg.K) in "
            f"{listed(side[0] for side in odd if heats[side] == heats[odd[0]])}, but {usual:g} in {others}"
        )
        hint = 'Name the fluid once, as in fluid = "25% ethylene glycol", in place of cp.'
        if survey.model.is_trnsys:
            hint = "Give them the same specific heat."
        elif circuit.is_named:
            hint = f"Remove {key}, or write it beside the fluid's name to give it to the whole circuit."
        yield Finding(message, survey.place(survey.units[name], key or ""), hint)


def _misnamed(circuit: Circuit) -> Iterator[Finding]:
    """The name still gives the density and the freezing point, so it should be that of the right fluid."""
    fluid, heats = circuit.fluid, set(circuit.heats.values())
    if fluid and fluid.cp and fluid.substance.freezing_point is not None and len(heats) == 1:
        (cp,), own = heats, fluid.substance.cp
        if abs(cp / own - 1) > _SAME_FLUID:
            names = listed(name for name, _ in circuit.heats)
            message = f"the specific heat is {cp:g} J/(kg.K) in {names}, but that of {fluid.name} is {own:g}"
            yield Finding(message, fluid.cp.place, "Remove cp, or name the fluid that it belongs to.")


def _freezing(survey: Survey, circuit: Circuit) -> Iterator[Finding]:
    if not circuit.fluid or (freezes := circuit.fluid.substance.freezing_point) is None:
        return
    what = circuit.fluid.name + ("" if circuit.is_named else ", going by its specific heat,")
    hint = 'Raise it, or name a fluid that stays liquid, as in fluid = "40% propylene glycol".'
    if survey.model.is_trnsys:
        hint = "Raise it, or give the circuit the specific heat of its brine."
    for unit, port in survey.fluid_temperatures(circuit):
        # A store's own contents may be frozen; a heating stage far below freezing is switched off.
        if port == "t_heating" or (port.startswith("t_initial") and "t_melt_low" in unit.ports):
            continue
        for number in survey.fixed_values(unit, port):
            if _SWITCHED_OFF < number.value < freezes:
                name, place = survey.source_of(unit, port, number.value)
                subject = f"{name} makes {unit.name}.{port}" if name else f"{unit.name}.{port} is"
                message = f"{subject} {number.value:.4g} °C, but its {what} freezes at {freezes:.3g} °C"
                yield Finding(message, place, hint)
                return
