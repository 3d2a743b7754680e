"""A repeating profile through points of time and value.

Points are joined by straight lines, and a time given twice makes a jump. After the last point the
profile begins again. At a jump, `value_end` already has the new value. For days of the week,
seasons and holidays, use `schedule`.
"""

from cosim.block import OK, Block, Fields, Positions, array, count, q, real
from cosim.physics.time import series

_OUT_OF_ORDER = 1


class Parameters(Fields):
    points = count(2, "Number of points", minimum=1, maximum=100_000)
    times = array(q.TIME, (0.0, 86400.0), "Time of each point", size="points")
    values = array(q.ANY, 0.0, "Value at each point", size="points")


class Outputs(Fields):
    value = real(q.ANY, 0.0, "Mean over the step")
    value_end = real(q.ANY, 0.0, "Value at the end of the step")


def _period(p: Parameters) -> float:
    period = float(p.times[p.points - 1] - p.times[0])
    return period if period > 1e3 * series.SAME_TIME else 0.0


def start(p: Parameters, u: Fields, x: Fields, y: Outputs, t: float) -> int:
    for index in range(1, p.points):
        if p.times[index] < p.times[index - 1]:
            return _OUT_OF_ORDER
    y.value = y.value_end = series.value_at(p.times, p.values, series.INSTANT, _period(p), t)
    return OK


def step(p: Parameters, u: Fields, x: Fields, x_end: Fields, y: Outputs, t: float, dt: float) -> int:
    y.value = series.mean_over(p.times, p.values, series.INSTANT, _period(p), t, dt)
    y.value_end = series.value_at(p.times, p.values, series.INSTANT, _period(p), t + dt)
    return OK


def layout(unit: Positions) -> None:
    points = unit.parameter_count // 2
    unit.set("points", points)
    for index in range(1, points + 1):
        unit.parameters(f"times[{index}]", f"values[{index}]")
    unit.outputs("value", "value_end")


PROFILE = Block(
    number=14,
    name="profile",
    doc=__doc__,
    evidence="The value at the end of the step matches TRNSYS output exactly.",
    parameters=Parameters,
    outputs=Outputs,
    start=start,
    step=step,
    failures={_OUT_OF_ORDER: "the times of the points must not decrease"},
    trnsys=layout,
)
