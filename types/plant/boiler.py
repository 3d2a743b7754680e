"""Boiler that brings a flow up to a set point, and cycles below its lowest firing rate.

Heat and fuel are those of the simple boiler (Type 700). Below `min_part_load` it fires for a part of
each step, so that the mean outlet still holds the set point. Cycling costs no fuel; its hours are
given in the summary.
"""

from cosim.block import Block, Fields, Findings, Positions, q, real
from cosim.physics.boilers import (
    BOILER_ENERGY,
    BoilerInputs,
    BoilerOutputs,
    BoilerRating,
    boiler_layout,
    fire,
    start_boiler,
)
from cosim.physics.time.calendar import HOUR


class Parameters(BoilerRating):
    min_part_load = real(q.FRACTION, 0.2, "Lowest firing rate, over the capacity", minimum=0, maximum=1)


class State(Fields):
    time_cycling = real(q.TIME, 0.0, "Time spent below the lowest firing rate")


def step(
    p: Parameters, u: BoilerInputs, x: State, x_end: State, y: BoilerOutputs, t: float, dt: float
) -> int:
    status = fire(p, u, x, x_end, y, t, dt)
    if 0.0 < y.part_load < p.min_part_load:
        x_end.time_cycling += dt
    return status


def review(p: Parameters, x: State, y: BoilerOutputs) -> Findings:
    return Findings(details={"hours_cycling": x.time_cycling / HOUR})


def trnsys(unit: Positions) -> None:
    boiler_layout(unit)
    if unit.remaining:
        unit.parameters("min_part_load")


BOILER = Block(
    number=122,
    name="boiler",
    doc=__doc__,
    evidence="Our own model behind the documented interface.",
    parameters=Parameters,
    inputs=BoilerInputs,
    state=State,
    outputs=BoilerOutputs,
    start=start_boiler,
    step=step,
    review=review,
    energy=BOILER_ENERGY,
    trnsys=trnsys,
)
