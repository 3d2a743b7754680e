"""Integrates its inputs over time, and starts again after each period.

    total = Σ rate Δt

with Δt in seconds, so that watts give joules; in a .dck it is in hours. The step that ends a period
shows the period's full total. A step that spans the end of a period counts in that period.
"""

import math

from cosim.block import (
    OK,
    Block,
    Fields,
    Positions,
    Setup,
    array,
    choice,
    count,
    element_names,
    loaded_count,
    q,
    real,
)
from cosim.physics.time.calendar import HOUR, months_elapsed

START, YEAR = range(2)
_ROUNDING = 1e-3


class Parameters(Fields):
    channels = count(1, "Number of inputs", minimum=1)
    period = real(q.TIME, 0.0, "Time between resets; 0 for none", minimum=0)
    months = count(0, "Calendar months between resets, in place of `period`")
    origin = choice(("start", "year"), "start", "Periods count from the run's start or from 1 January")
    year = loaded_count("The run's calendar year")


class Inputs(Fields):
    rate = array(q.ANY, 0.0, "What is integrated", size="channels")


class State(Fields):
    sums = array(q.ANY, 0.0, "Integral in this period", size="channels")
    t_origin = real(q.TIME, 0.0, "From when periods count")
    periods = real(q.NUMBER, 0.0, "Whole periods before this one")


class Outputs(Fields):
    total = array(q.ANY, 0.0, "Integral from the last reset to the end of the step", size="channels")


def load(setup: Setup) -> dict[str, int]:
    return {"year": setup.year}


def _periods_before(p: Parameters, t_origin: float, t: float) -> int:
    if p.months:
        return (months_elapsed(t + _ROUNDING, p.year) - months_elapsed(t_origin, p.year)) // p.months
    return math.floor((t + _ROUNDING - t_origin) / p.period) if p.period > 0.0 else 0


def start(p: Parameters, u: Inputs, x: State, y: Outputs, t: float) -> int:
    x.t_origin = t if p.origin == START else 0.0
    x.periods = _periods_before(p, x.t_origin, t)
    return OK


def step(p: Parameters, u: Inputs, x: State, x_end: State, y: Outputs, t: float, dt: float) -> int:
    x_end.periods = _periods_before(p, x.t_origin, t)
    for index in range(p.channels):
        kept = x.sums[index] if x_end.periods == x.periods else 0.0
        x_end.sums[index] = y.total[index] = kept + u.rate[index] * dt
    return OK


def layout(unit: Positions) -> None:
    if unit.remaining and unit.peek() < 0:
        unit.set("months", max(round(-unit.take()), 1))
    elif unit.remaining:
        unit.parameters("period")
    if unit.remaining:
        unit.mode("origin", {0: "start", 1: "year"})
    unit.set("channels", unit.input_count)
    unit.inputs(*element_names("rate", unit.input_count))
    unit.scale("total", HOUR)
    unit.outputs(*element_names("total", unit.input_count))


INTEGRATOR = Block(
    number=24,
    name="integrator",
    doc=__doc__,
    evidence="Matches TRNSYS output, resets included. Periods of months follow the documented interface.",
    parameters=Parameters,
    inputs=Inputs,
    state=State,
    outputs=Outputs,
    load=load,
    start=start,
    step=step,
    trnsys=layout,
)
