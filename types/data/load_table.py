"""Reads a building's cooling load and its other electricity from a table, in whatever unit it has them.

The file is any that `table` reads: a meter's export, a trend log, or a building simulation's output.
The columns are found by their titles and units, and else by their order, the load first.
`cosim check` says which were taken, and a choice that is in doubt is a finding.

Both outputs are powers. Tons, MBH and the like are converted, energy in each interval is divided by
the interval, and a column with no unit is in kW. Each row is the mean until the next, unless the
file says that its stamps end their periods, or `reading` says otherwise.
"""

import numpy as np

from cosim.block import OK, Array, Block, Fields, InputError, Setup, q, real, text, texts
from cosim.block.units import Measure
from cosim.data.table.loads import AUTO, Choice, LoadColumns
from cosim.data.table.measures import dimension_of, is_register
from cosim.data.table.series import (
    Series,
    describe_column,
    numeric_columns,
    read_rows,
    series_of,
    unknown_unit,
)
from cosim.data.table.timeline import Timeline
from cosim.errors import Finding, Place
from cosim.physics.time.series import MEAN_AFTER
from cosim.types.data._timed_rows import Rows, State, is_outside, loaded_rows, mean_of, review

_ROLES = (("cooling", "the cooling load", "load_column"), ("other", "other electricity", "other_column"))


class Parameters(Rows):
    load_column = text(AUTO, "Title, or number from 1, of the cooling load's column")
    other_column = text(AUTO, "That of the other electricity, or none")
    unit = texts("For columns whose file gives no unit: one for both, or one for each; kW by default")


class Outputs(Fields):
    cooling = real(q.POWER, 0.0, "The cooling load")
    other = real(q.POWER, 0.0, "The electricity of all but the cooling plant; 0 if the file has none")


def load(setup: Setup) -> dict[str, object]:
    rows = read_rows(setup)
    columns = LoadColumns(rows.table, numeric_columns(rows))
    cooling = columns.cooling(setup["load_column"], setup["other_column"])
    choices = [cooling, columns.other(setup["other_column"], cooling.index)]
    indices = [choice.index for choice in choices if choice.index is not None]
    found = series_of(setup, rows, indices, "kW", means=True)
    powers = [_power(setup, rows, found, place, choices[place]) for place in range(len(indices))]
    if len(powers) == 1:
        setup.notes.append("no column is taken as other electricity, so there is none.")
        powers.append((np.zeros(len(found.times)), MEAN_AFTER))
    return loaded_rows(setup, found, powers)


def _power(setup: Setup, rows: Timeline, found: Series, place: int, choice: Choice) -> tuple[Array, int]:
    assert choice.index is not None
    column, title, (port, role, key) = found.columns[place], rows.table.describe(choice.index), _ROLES[place]
    file, choose = Place(str(setup["file"])), f'Choose with --set {setup.name}.{key}="TITLE"'
    choose += ", or none." if port == "other" else "."
    if dimension_of(column.unit) not in (q.POWER.dimension, q.ENERGY.dimension):
        raise InputError(f"{title} is in '{column.unit}', which is no power or energy", file, choose)
    values, reading = (
        found.rates(place) if found.holds_amounts(place) else (column.values, found.readings[place])
    )
    watts = values * Measure(1.0, column.unit).to(q.ANY)
    note = f"{role} is {describe_column(rows, found, place, choice.index)}"
    mean, peak = np.average(watts, weights=found.intervals) / 1e3, watts.max() / 1e3
    setup.notes.append(
        note + ("." if column.unit == "kW" else f"; in kW, mean {mean:.6g} and peak {peak:.6g}.")
    )
    if found.holds_amounts(place) and is_register(column.values):
        setup.warnings.append(f"{title} never falls, so it is taken as a meter's running total.")
    if column.unknown_unit:
        setup.doubts[port] = unknown_unit(setup, column)
    elif choice.doubt:
        setup.doubts[port] = Finding(f"{title} is taken as {role}, but {choice.doubt}", file, choose)
    elif mean < 0 and port == "cooling":
        message = f"{title} is taken as {role}, but is below 0 on average"
        setup.doubts[port] = Finding(message, file, "Give cooling as a positive number.")
    return watts, reading


def start(p: Parameters, u: Fields, x: State, y: Outputs, t: float) -> int:
    y.cooling, y.other = mean_of(p, 0, t, 0.0), mean_of(p, 1, t, 0.0)
    return OK


def step(p: Parameters, u: Fields, x: State, x_end: State, y: Outputs, t: float, dt: float) -> int:
    y.cooling, y.other = mean_of(p, 0, t, dt), mean_of(p, 1, t, dt)
    if is_outside(p, t, dt):
        x_end.ran_outside = 1
    return OK


LOAD_TABLE = Block(
    number=219,
    name="load_table",
    doc=__doc__,
    evidence="Made-up files in the layouts of utilities, building systems and EnergyPlus give the same load.",
    parameters=Parameters,
    state=State,
    outputs=Outputs,
    load=load,
    start=start,
    step=step,
    review=review,
)
