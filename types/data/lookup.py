"""Interpolates a performance table in up to four variables.

    y = control × table(x₁, x₂, …)

Interpolation is linear in each variable. Beyond the table its edge holds, and a warning says for
how long. The file first lists the points of each variable on a line, the last variable first. One
line of results follows for each combination, with the first variable changing fastest. Text after
the numbers of a line is a comment.
"""

import math
from itertools import pairwise

import numpy as np

from cosim.block import (
    OK,
    Block,
    Fields,
    Findings,
    Positions,
    Setup,
    array,
    count,
    element_names,
    file,
    loaded_array,
    q,
    real,
)
from cosim.data.equipment.numbers import NumberLines
from cosim.physics.time.calendar import HOUR
from cosim.physics.time.series import row_at

_MOST_VARIABLES = 4


class Parameters(Fields):
    file = file("The table")
    variables = count(1, "Number of independent variables", minimum=1, maximum=_MOST_VARIABLES)
    results = count(1, "Number of results on each line", minimum=1, maximum=100)
    points = array(
        q.NUMBER,
        0.0,
        "Points of each variable; 0 for as many as are on its line",
        size="variables",
        minimum=0,
        fixed=True,
    )
    axes = loaded_array(q.ANY, "The points of all variables, one after another")
    axis_starts = loaded_array(q.NUMBER, "Where each variable's points begin")
    table = loaded_array(q.ANY, "The lines of results", dimensions=2)


class Inputs(Fields):
    control = real(q.FRACTION, 1.0, "Factor on every result")
    x = array(q.ANY, 0.0, "The independent variables", size="variables")


class State(Fields):
    time_outside = real(q.TIME, 0.0, "Time in use outside the table")


class Outputs(Fields):
    value = array(q.ANY, 0.0, "The results", size="results")


class Work(Fields):
    lower = array(q.NUMBER, 0.0, "The point below each variable", size="variables")
    share = array(q.NUMBER, 0.0, "How far each is towards the next point", size="variables")


def load(setup: Setup) -> dict[str, object]:
    lines = NumberLines(setup["file"])
    axes: list[list[float]] = []
    for index in reversed(range(setup["variables"])):
        what = f"the points of variable {index + 1}"
        axes.insert(0, lines.take(what, round(setup["points"][index])))
        if any(later <= earlier for earlier, later in pairwise(axes[0])):
            lines.refuse(f"{what} must rise")
    rows = math.prod(map(len, axes))
    table = [
        lines.take(f"line {row + 1} of the {rows} lines of results", setup["results"]) for row in range(rows)
    ]
    starts = np.cumsum([0.0, *map(len, axes)])
    return {"axes": np.concatenate(axes), "axis_starts": starts, "table": np.array(table)}


def _locate(p: Parameters, u: Inputs, w: Work) -> bool:
    """Returns whether the inputs lie in the table."""
    inside = True
    for index in range(p.variables):
        axis = p.axes[int(p.axis_starts[index]) : int(p.axis_starts[index + 1])]
        last = len(axis) - 1
        held = min(max(u.x[index], axis[0]), axis[last])
        inside = inside and (held == u.x[index] or last == 0)
        lower = max(row_at(axis, held), 0)
        w.lower[index] = lower
        w.share[index] = (held - axis[lower]) / (axis[lower + 1] - axis[lower]) if lower < last else 0.0
    return inside


def step(p: Parameters, u: Inputs, x: State, x_end: State, y: Outputs, t: float, dt: float, w: Work) -> int:
    if not _locate(p, u, w) and u.control != 0.0:
        x_end.time_outside += dt
    for column in range(p.results):
        y.value[column] = 0.0
    for corner in range(1 << p.variables):
        weight, row, stride = u.control, 0, 1
        for index in range(p.variables):
            upper = (corner >> index) & 1
            weight *= w.share[index] if upper else 1.0 - w.share[index]
            row += stride * (int(w.lower[index]) + upper)
            stride *= int(p.axis_starts[index + 1] - p.axis_starts[index])
        if row < len(p.table):
            for column in range(p.results):
                y.value[column] += weight * p.table[row, column]
    return OK


def review(p: Parameters, x: State, y: Outputs) -> Findings:
    hours = x.time_outside / HOUR
    warning = f"for {hours:.3g} h the inputs lay outside the table, where its edge values were used."
    return Findings(warnings=[warning] if hours else [], details={"hours_outside_curves": hours})


def layout(unit: Positions) -> None:
    unit.file("file")
    variables, results = unit.count("variables"), unit.count("results")
    unit.parameters(*element_names("points", variables))
    unit.inputs("control", *element_names("x", variables))
    unit.outputs(*element_names("value", results))


LOOKUP = Block(
    number=42,
    name="lookup",
    doc=__doc__,
    evidence="Matches TRNSYS output for a table in two variables.",
    parameters=Parameters,
    inputs=Inputs,
    state=State,
    outputs=Outputs,
    work=Work,
    load=load,
    step=step,
    review=review,
    trnsys=layout,
)
