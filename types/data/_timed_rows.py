"""What the Types that read a table of times share: how its rows are found, and what holds beyond them."""

import numpy as np

from cosim.block import (
    Array,
    Fields,
    Findings,
    Setup,
    choice,
    count,
    file,
    loaded_array,
    loaded_real,
    q,
    real,
    text,
    texts,
)
from cosim.data.table.series import SMOOTH_BEFORE, TIME_UNITS, Series
from cosim.data.text.dates import DATE_ORDERS
from cosim.physics.time import series
from cosim.physics.time.calendar import DAY, HOUR

HOLD, REPEAT = range(2)


class Rows(Fields):
    file = file("Delimited text, with or without column titles")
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
    times = loaded_array(q.TIME, "Time of each row")
    data = loaded_array(q.ANY, "The values, column by column", dimensions=2)
    readings = loaded_array(q.NUMBER, "How each column is read")
    period = loaded_real(q.TIME, "Time after which the data repeat, or 0")
    spacing = loaded_real(q.TIME, "Usual time between rows")
    covered_from = loaded_real(q.TIME, "Where the data begin")
    covered_until = loaded_real(q.TIME, "Where the data end")


class State(Fields):
    ran_outside = count(0, "1 once the run has gone outside the data")


def _step_ends(times: Array, readings: Array, spacing: float) -> Array:
    """The rows' times, and the far end of a first or last mean."""
    before = [times[0] - spacing] if np.isin(readings, (series.MEAN_BEFORE, SMOOTH_BEFORE)).all() else []
    after = [times[-1] + spacing] if (readings == series.MEAN_AFTER).all() else []
    return np.unique(np.concatenate([before, times, after]))


def loaded_rows(setup: Setup, found: Series, columns: list[tuple[Array, int]]) -> dict[str, object]:
    """The loaded parameters of `Rows`, for these values with their readings."""
    times, spacing = found.times, found.spacing
    data = np.array([values for values, _ in columns])
    setup.times = _step_ends(times, np.array(found.readings, dtype=np.float64), spacing)
    loaded = {"covered_from": times[0] - spacing, "covered_until": times[-1] + spacing, "period": 0.0}
    if setup["beyond"] == REPEAT:
        # A profile that lists both 00:00 and 24:00 closes itself.
        if not (found.timed and times[-1] > times[0] and (times[-1] - times[0]) % DAY == 0):
            times, data = np.append(times, times[-1] + spacing), np.hstack([data, data[:, :1]])
        loaded["period"] = times[-1] - times[0]
    readings = np.array([reading for _, reading in columns], dtype=np.float64)
    return {**loaded, "times": times, "data": data, "readings": readings, "spacing": spacing}


def mean_of(p: Rows, column: int, t: float, dt: float) -> float:
    """Over the step; with a `dt` of 0, the value at `t`."""
    reading = int(p.readings[column])
    if reading == SMOOTH_BEFORE:
        reading, t = series.INSTANT, t + 0.5 * p.spacing
    if dt > 0.0:
        return series.mean_over(p.times, p.data[column], reading, p.period, t, dt)
    return series.value_at(p.times, p.data[column], reading, p.period, t)


def is_outside(p: Rows, t: float, dt: float) -> bool:
    """Whether some of the step has no row."""
    return t < p.covered_from - 1e-3 or t + dt > p.covered_until + 1e-3


def review(p: Rows, x: State, y: Fields) -> Findings:
    """Warns of a run that went outside the rows."""
    # Repeating a profile of whole days is what its author meant.
    if not x.ran_outside or (p.period > 0.0 and p.period % DAY == 0.0):
        return Findings()
    span = f"{p.times[0] / HOUR:.6g} h to {(p.covered_until - p.spacing) / HOUR:.6g} h"
    remedy = "the file was repeated" if p.period else "the nearest row was held"
    return Findings(warnings=[f"the run goes outside the file's rows, from {span}: {remedy}."])
