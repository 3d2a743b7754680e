"""Feeds a plant with the columns of a text file: measurements, loads, prices or set points.

Column titles become port names, so `t_in = "data.t_in_C"` reads the column `t_in_C` of the unit
`data`. In a title such as `T in (°C)` anything but letters and digits turns into `_`, and the unit
may be left out: `T_in_C` and `T_in` name it, in any case. `value[2]` is the second column read.
Numbers are passed on as written, times `scale` plus `offset`; units in titles are not converted.

Rows take their times from a column of seconds, minutes, hours, days or dates, or else follow one
another at a fixed `interval`. `simulation.times = "data"` makes the run step at those times.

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

import re

import numpy as np

from cosim.block import (
    OK,
    Array,
    Block,
    Fields,
    Findings,
    InputError,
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
from cosim.data.table.reader import Table, plain_name, read_table, without_unit
from cosim.data.table.time_column import SECONDS_IN, RowTimes, find_time_column, read_times
from cosim.data.text.dates import DATE_ORDERS
from cosim.physics.time import series
from cosim.physics.time.calendar import DAY, HOUR, is_leap, month_start

READINGS = ("instant", "mean_before", "mean_after", "smooth_before")
SMOOTH_BEFORE = 3
TIME_UNITS = ("auto", *SECONDS_IN)
HOLD, REPEAT = range(2)
FROM_START = 1
_TRNSYS_COLUMNS = 98
_LONG_PAUSE = 10.0


class Parameters(Fields):
    file = file("Delimited text, with or without column titles")
    columns = texts("Titles, or numbers from 1, of the columns to read; by default all that hold numbers")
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


def _column(table: Table, name: str) -> int:
    return table.index(int(name) - 1 if name.isdecimal() and table.find(name) is None else name)


def _row_times(setup: Setup, table: Table) -> RowTimes:
    named = setup["time_column"]
    if setup["interval"] and not named:
        return RowTimes(setup["interval"] * np.arange(len(table.rows), dtype=np.float64), 0, ())
    index = _column(table, named) if named else find_time_column(table)
    if index is None:
        hint = 'Name it with time_column, or give the time between rows, like interval = "1 h".'
        raise InputError(f"no column of {table.path.name} is known to hold the time", hint=hint)
    found = read_times(table, index, TIME_UNITS[setup["time_unit"]], DATE_ORDERS[setup["date_order"]])
    return found._replace(seconds=found.seconds + _year_shift(setup, found))


def _year_shift(setup: Setup, found: RowTimes) -> float:
    """Dates keep their year where the data reach into the run's; else they are moved to it."""
    if found.year in (0, setup.year):
        return 0.0
    if setup.year:
        shift = month_start(12 * (found.year - setup.year), setup.year)
        if found.seconds[0] + shift < setup.stop and found.seconds[-1] + shift > setup.start:
            return shift
    late = is_leap(found.year) != is_leap(setup.year) and found.seconds[-1] > 59 * DAY
    setup.warnings.append(
        f"the rows are dated {found.year}, which is not the run's year, so weekdays may differ"
        f"{' and dates after February are one day out' if late else ''}. Set simulation.year = {found.year}."
    )
    return 0.0


def _bridged(setup: Setup, table: Table, index: int, times: Array) -> Array:
    values = table.numbers(index)
    gaps = np.isnan(values)
    if gaps.all():
        raise InputError(f"{table.describe(index)} has no values", table.place(0))
    if gaps.any():
        values[gaps] = np.interp(times[gaps], times[~gaps], values[~gaps])
        where = table.place(int(np.argmax(gaps)))
        setup.warnings.append(
            f"{gaps.sum()} gap(s) in {table.describe(index)} were bridged; the first is at {where}."
        )
    return values


def _readings(setup: Setup, width: int, default: str) -> Array:
    words = [word.lower() for word in setup["reading"]] or [default]
    if unknown := [word for word in words if word not in READINGS]:
        raise InputError(f"unknown reading '{unknown[0]}'", hint=f"Choose from: {', '.join(READINGS)}.")
    if len(words) not in (1, width):
        raise InputError(f"'reading' needs one word or {width}, not {len(words)}")
    return np.resize(np.array([READINGS.index(word) for word in words], dtype=np.float64), width)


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


def _numeric_columns(setup: Setup, table: Table, found: RowTimes) -> list[int]:
    columns = []
    for index, cell in enumerate(table.rows[0]):
        if index not in found.columns and table.is_numeric(index):
            columns.append(index)
        elif index not in found.columns and re.match(r"[-+$€£]?\d[\d.,]* ?[^\d\s.,:/-]", cell):
            setup.warnings.append(f"{table.describe(index)} was left out, as '{cell}' is not a plain number.")
    if not columns:
        raise InputError("no column but the time holds numbers", table.place(0))
    return columns


def _spacing(setup: Setup, table: Table, times: Array) -> float:
    pauses = np.diff(times)
    if not pauses.any():
        return float(setup["interval"] or HOUR)
    spacing = float(np.median(pauses[pauses > 0]))
    if np.mean(np.isclose(pauses, spacing)) > 0.9 and pauses.max() > _LONG_PAUSE * spacing:
        where = table.place(int(np.argmax(pauses)) + 1)
        setup.warnings.append(
            f"rows are missing for {pauses.max() / HOUR:.3g} h above {where}, and were bridged."
        )
    return spacing


def _step_ends(times: Array, readings: Array, spacing: float) -> Array:
    """The rows' times, and the far end of a first or last mean."""
    before = [times[0] - spacing] if np.isin(readings, (series.MEAN_BEFORE, SMOOTH_BEFORE)).all() else []
    after = [times[-1] + spacing] if (readings == series.MEAN_AFTER).all() else []
    return np.unique(np.concatenate([before, times, after]))


def load(setup: Setup) -> dict[str, object]:
    header = False if setup["header"] else None
    decimal = ("", ".", ",")[setup["decimal"]]
    table = read_table(setup["file"], header=header, skip_lines=setup["skip_lines"], decimal=decimal)
    found = _row_times(setup, table)
    times = found.seconds + setup["time_shift"] + (setup.start if setup["origin"] == FROM_START else 0.0)
    columns = [_column(table, name) for name in setup["columns"]] or _numeric_columns(setup, table, found)
    data = np.array([_bridged(setup, table, index, times) for index in columns])
    readings = _readings(setup, len(columns), "instant" if found.columns else "mean_after")
    spacing = _spacing(setup, table, times)
    _name_ports(setup, [table.titles[index] for index in columns])
    setup.times = _step_ends(times, readings, spacing)
    loaded = {"covered_from": times[0] - spacing, "covered_until": times[-1] + spacing, "period": 0.0}
    if setup["beyond"] == REPEAT:
        # A profile that lists both 00:00 and 24:00 closes itself.
        if not (found.columns and times[-1] > times[0] and (times[-1] - times[0]) % DAY == 0):
            times, data = np.append(times, times[-1] + spacing), np.hstack([data, data[:, :1]])
        loaded["period"] = times[-1] - times[0]
    return {
        **loaded,
        "width": len(columns),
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
