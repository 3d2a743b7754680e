"""Feeds a plant with the columns of a text file: measurements, loads, prices or set points.

Column titles become port names, so `t_in = "data.t_in_C"` reads the column `t_in_C` of the unit
`data`. In a title such as `T in (°C)` anything but letters and digits turns into `_`, and the unit
may be left out: `T_in_C` and `T_in` name it, in any case. `value[2]` is the second column read.

The outputs hold the numbers as written, times `scale` plus `offset`. An input that takes a column
with a unit gets it converted, and energy in each interval becomes power. A column that the deck
scales by hand is left so, and is a finding if the factor does not fit the file's unit.

Rows take their times from a column of seconds, minutes, hours, days or dates, or else follow one
another at a fixed `interval`. `simulation.times = "data"` makes the run step at those times.
docs/data-files.md lists the layouts of meter and price files, and `cosim check` shows what was
understood. Where the file says which period a row stands for, a mean covers that period.

| `reading` | A row's number is |
|---|---|
| `instant` | the value at its time; rows are joined by straight lines. The default with a time column |
| `mean_after` | the mean from its time until the next row. The default without a time column |
| `mean_before` | the mean since the row before, as meters log it |
| `smooth_before` | as `mean_before`, but the middles of the intervals are joined by straight lines |

`value` is the exact mean over the step, so a load keeps its energy at any step size. A gap in a
column is bridged by a straight line and counted in a warning. Outside the data the first or last
row holds and a warning says so; with `beyond = "repeat"` the file starts again.
"""

import numpy as np

from cosim.block import (
    OK,
    Block,
    Fields,
    Positions,
    Setup,
    array,
    element_names,
    loaded_count,
    q,
    real,
    texts,
)
from cosim.block.setup import ColumnUnit
from cosim.data.table.measures import is_difference, is_money
from cosim.data.table.reader import plain_name, without_unit
from cosim.data.table.series import Series, read_series, unknown_unit
from cosim.physics.time import series
from cosim.physics.time.calendar import HOUR
from cosim.types.data._timed_rows import Rows, State, is_outside, loaded_rows, mean_of, review

_TRNSYS_COLUMNS = 98


class Parameters(Rows):
    columns = texts("Titles, or numbers from 1, of the columns to read; by default all that hold numbers")
    unit = texts("For columns whose file gives no unit: one for all, or one for each; none stops conversion")
    scale = array(q.NUMBER, 1.0, "Factor on each column", size="width")
    offset = array(q.ANY, 0.0, "Added to each column after the factor", size="width")
    width = loaded_count("Number of columns read")
    rates = loaded_count("The same if any holds energy, volume or mass, else 0")


class Outputs(Fields):
    value = array(q.ANY, 0.0, "Mean over the step; also named by the column's title", size="width")
    value_end = array(q.ANY, 0.0, "Value at the end of the step; also the title with `_end`", size="width")
    value_next = array(q.ANY, 0.0, "Value in the first row at or after the end of the step", size="width")
    rate = array(q.ANY, 0.0, "For amounts in each interval, such as kWh: the amount a second", size="rates")
    time_previous = real(q.TIME, 0.0, "Time of the row before that one")
    time_next = real(q.TIME, 0.0, "Time of that row")


def _name_ports(setup: Setup, titles: list[str]) -> None:
    """A spelling that two columns share names neither."""
    spellings = [
        [plain_name(title) for title in titles],
        [plain_name(without_unit(title)) for title in titles],
    ]
    spellings += [[name.lower() for name in names] for names in spellings]
    for suffix in ("", "_end"):
        for names in spellings:
            for name, port in zip(names, element_names(f"value{suffix}", len(titles)), strict=True):
                if name and names.count(name) == 1:
                    setup.aliases.setdefault(name + suffix, port)


def load(setup: Setup) -> dict[str, object]:
    found = read_series(setup)
    width = len(found.columns)
    _name_ports(setup, [column.title for column in found.columns])
    _state_units(setup, found)
    columns = [
        (column.values, reading) for column, reading in zip(found.columns, found.readings, strict=True)
    ]
    if any(map(found.holds_amounts, range(width))):
        columns += map(found.rates, range(width))
    return {**loaded_rows(setup, found, columns), "width": width, "rates": len(columns) - width}


def _state_units(setup: Setup, found: Series) -> None:
    for index, column in enumerate(found.columns):
        if column.unit and not is_money(column.unit):
            title = f"column '{column.title}'" if column.title else f"value[{index + 1}]"
            stated = ColumnUnit(
                f"{title} of {setup['file'].name}",
                column.unit,
                is_difference(column.title, column.unit, column.values),
                f"rate[{index + 1}]" if found.holds_amounts(index) else "",
                float(np.median(found.intervals)),
            )
            for name in ("value", "value_end", "value_next"):
                setup.column_units[f"{name}[{index + 1}]"] = stated
                if column.unknown_unit:
                    setup.doubts[f"{name}[{index + 1}]"] = [unknown_unit(setup, column)]


def _read(p: Parameters, y: Outputs, t: float, dt: float) -> None:
    end = series.wrapped(p.times, t + dt - 2.0 * series.SAME_TIME, p.period)
    row = series.row_at(p.times, end + series.SAME_TIME)
    following = min(row + 1, len(p.times) - 1)
    laps = p.period * round((t + dt - end) / p.period) if p.period > 0.0 else 0.0
    y.time_previous, y.time_next = p.times[max(row, 0)] + laps, p.times[following] + laps
    for column in range(p.width):
        y.value[column] = p.scale[column] * mean_of(p, column, t, dt) + p.offset[column]
        y.value_end[column] = p.scale[column] * mean_of(p, column, t + dt, 0.0) + p.offset[column]
        y.value_next[column] = p.scale[column] * p.data[column, following] + p.offset[column]
    for column in range(p.rates):
        y.rate[column] = p.scale[column] * mean_of(p, p.width + column, t, dt)


def start(p: Parameters, u: Fields, x: State, y: Outputs, t: float) -> int:
    _read(p, y, t, 0.0)
    return OK


def step(p: Parameters, u: Fields, x: State, x_end: State, y: Outputs, t: float, dt: float) -> int:
    _read(p, y, t, dt)
    if is_outside(p, t, dt):
        x_end.ran_outside = 1
    return OK


def layout(unit: Positions) -> None:
    mode = unit.take()
    if mode not in range(1, 7):
        unit.refuse(f"mode {mode:g} is not implemented; modes 1 to 6 are")
    unit.parameters("skip_lines")
    width, interval = round(unit.take()), unit.peek() * HOUR
    if width < 1 or interval <= 0:
        unit.refuse("the number of columns and the time between rows must be positive")
    unit.parameters("interval")
    readings = []
    for index in range(1, width + 1):
        interpolated = unit.take() > 0
        unit.parameters(f"scale[{index}]", f"offset[{index}]")
        instant = unit.take() > 0
        readings.append("mean_before" if not interpolated else "instant" if instant else "smooth_before")
    unit.file("file")
    if unit.remaining and unit.take() > 0:
        unit.refuse("reading by a FORMAT is not implemented; set the last parameter to -1")
    unit.set("columns", [str(index) for index in range(1, width + 1)])
    unit.set("reading", readings)
    unit.set("origin", "start" if mode <= 3 else "year")
    unit.set("time_shift", interval if mode in (3, 6) else 0.0)
    for name, word in (("header", "none"), ("decimal", "point"), ("beyond", "repeat")):
        unit.set(name, word)
    unit.outputs(*element_names("value", width))
    if width <= _TRNSYS_COLUMNS:
        unit.empty_outputs(_TRNSYS_COLUMNS - width)
        unit.outputs("time_previous", "time_next")
        unit.outputs(*element_names("value_next", width))


TABLE = Block(
    number=9,
    name="table",
    doc=__doc__,
    evidence="Mode 2 matches TRNSYS output, with and without interpolation. The other modes follow the "
    "documented interface.",
    parameters=Parameters,
    state=State,
    outputs=Outputs,
    load=load,
    start=start,
    step=step,
    review=review,
    trnsys=layout,
)
