"""Feeds a plant with the columns of a text file: measurements, loads, prices or set points.

Column titles become port names, so `t_in = "data.t_in_C"` reads the column `t_in_C` of the unit
`data`. In a title such as `T in (°C)` anything but letters and digits turns into `_`, and the unit
may be left out: `T_in_C` and `T_in` name it, in any case. `value[2]` is the second column read.
Numbers are passed on as written, times `scale` plus `offset`; units in titles are not converted.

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
    Array,
    Block,
    Fields,
    Findings,
    Positions,
    Setup,
    array,
    choice,
    count,
    element_names,
    file,
    loaded_array,
    loaded_count,
    loaded_real,
    q,
    real,
    text,
    texts,
)
from cosim.data.table.reader import plain_name, without_unit
from cosim.data.table.series import SMOOTH_BEFORE, TIME_UNITS, read_series
from cosim.data.text.dates import DATE_ORDERS
from cosim.physics.time import series
from cosim.physics.time.calendar import DAY, HOUR

HOLD, REPEAT = range(2)
_TRNSYS_COLUMNS = 98


class Parameters(Fields):
    file = file("Delimited text, with or without column titles")
    columns = texts("Titles, or numbers from 1, of the columns to read; by default all that hold numbers")
    where = texts('Takes only the rows that meet these conditions, like "Register = Import"')
    time_column = text(
        "", "Title or number of the time column; by default it is found, unless `interval` is set"
    )
    time_unit = choice(
        TIME_UNITS, "auto", "Of a time column of numbers; auto follows its title, else s", fixed=True
    )
    interval = real(q.TIME, 0.0, "Time between rows, for a file without a time column", minimum=0, fixed=True)
    time_shift = real(
        q.TIME, 0.0, "Added to the time of every row; with `interval`, the first row's time", fixed=True
    )
    origin = choice(
        ("year", "start"), "year", "Times count from 1 January or from the run's start", fixed=True
    )
    reading = texts("instant, mean_before, mean_after or smooth_before: one word, or one for each column")
    beyond = choice(("hold", "repeat"), "hold", "What happens outside the file's times", fixed=True)
    skip_lines = count(0, "Lines to pass over at the top of the file", maximum=100_000_000)
    header = choice(
        ("auto", "none"), "auto", "With none, the data begin right after `skip_lines`", fixed=True
    )
    decimal = choice(("auto", "point", "comma"), "auto", "The decimal mark", fixed=True)
    date_order = choice(DATE_ORDERS, "auto", "How to read a date such as 01/02/2024", fixed=True)
    timezone = text(
        "",
        "The clock of the file's dates: standard, clock, UTC or a zone; by default it is found",
    )
    scale = array(q.NUMBER, 1.0, "Factor on each column", size="width")
    offset = array(q.ANY, 0.0, "Added to each column after the factor", size="width")
    width = loaded_count("Number of columns read")
    times = loaded_array(q.TIME, "Time of each row")
    data = loaded_array(q.ANY, "The values, column by column", dimensions=2)
    readings = loaded_array(q.NUMBER, "How each column is read")
    period = loaded_real(q.TIME, "Time after which the data repeat, or 0")
    spacing = loaded_real(q.TIME, "Usual time between rows")
    covered_from = loaded_real(q.TIME, "Where the data begin")
    covered_until = loaded_real(q.TIME, "Where the data end")


class State(Fields):
    ran_outside = count(0, "1 once the run has gone outside the data")


class Outputs(Fields):
    value = array(q.ANY, 0.0, "Mean over the step; also named by the column's title", size="width")
    value_end = array(q.ANY, 0.0, "Value at the end of the step; also the title with `_end`", size="width")
    value_next = array(q.ANY, 0.0, "Value in the first row at or after the end of the step", size="width")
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


def _step_ends(times: Array, readings: Array, spacing: float) -> Array:
    """The rows' times, and the far end of a first or last mean."""
    before = [times[0] - spacing] if np.isin(readings, (series.MEAN_BEFORE, SMOOTH_BEFORE)).all() else []
    after = [times[-1] + spacing] if (readings == series.MEAN_AFTER).all() else []
    return np.unique(np.concatenate([before, times, after]))


def load(setup: Setup) -> dict[str, object]:
    found = read_series(setup)
    times, spacing = found.times, found.spacing
    data = np.array([column.values for column in found.columns])
    readings = np.array(found.readings, dtype=np.float64)
    _name_ports(setup, [column.title for column in found.columns])
    setup.times = _step_ends(times, readings, spacing)
    loaded = {"covered_from": times[0] - spacing, "covered_until": times[-1] + spacing, "period": 0.0}
    if setup["beyond"] == REPEAT:
        # A profile that lists both 00:00 and 24:00 closes itself.
        if not (found.timed and times[-1] > times[0] and (times[-1] - times[0]) % DAY == 0):
            times, data = np.append(times, times[-1] + spacing), np.hstack([data, data[:, :1]])
        loaded["period"] = times[-1] - times[0]
    return {
        **loaded,
        "width": len(data),
        "times": times,
        "data": data,
        "readings": readings,
        "spacing": spacing,
    }


def _read(p: Parameters, y: Outputs, t: float, dt: float) -> None:
    end = series.wrapped(p.times, t + dt - 2.0 * series.SAME_TIME, p.period)
    row = series.row_at(p.times, end + series.SAME_TIME)
    following = min(row + 1, len(p.times) - 1)
    laps = p.period * round((t + dt - end) / p.period) if p.period > 0.0 else 0.0
    y.time_previous, y.time_next = p.times[max(row, 0)] + laps, p.times[following] + laps
    for column in range(p.width):
        values, reading, since = p.data[column], int(p.readings[column]), t
        if reading == SMOOTH_BEFORE:
            reading, since = series.INSTANT, t + 0.5 * p.spacing
        at_end = series.value_at(p.times, values, reading, p.period, since + dt)
        mean = series.mean_over(p.times, values, reading, p.period, since, dt) if dt > 0.0 else at_end
        y.value[column] = p.scale[column] * mean + p.offset[column]
        y.value_end[column] = p.scale[column] * at_end + p.offset[column]
        y.value_next[column] = p.scale[column] * values[following] + p.offset[column]


def start(p: Parameters, u: Fields, x: State, y: Outputs, t: float) -> int:
    _read(p, y, t, 0.0)
    return OK


def step(p: Parameters, u: Fields, x: State, x_end: State, y: Outputs, t: float, dt: float) -> int:
    _read(p, y, t, dt)
    if t < p.covered_from - 1e-3 or t + dt > p.covered_until + 1e-3:
        x_end.ran_outside = 1
    return OK


def review(p: Parameters, x: State, y: Outputs) -> Findings:
    # Repeating a profile of whole days is what its author meant.
    if not x.ran_outside or (p.period > 0.0 and p.period % DAY == 0.0):
        return Findings()
    span = f"{p.times[0] / HOUR:.6g} h to {(p.covered_until - p.spacing) / HOUR:.6g} h"
    remedy = "the file was repeated" if p.period else "the nearest row was held"
    return Findings(warnings=[f"the run goes outside the file's rows, from {span}: {remedy}."])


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
