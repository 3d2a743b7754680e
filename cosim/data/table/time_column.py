"""The times of a table's rows, from a column of numbers or of dates."""

import re
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cosim.data.table.reader import Table, plain_name, without_unit
from cosim.data.text.dates import Stamps, looks_like_date, parse_dates
from cosim.errors import InputError, Place
from cosim.physics.time.calendar import DAY, HOUR, month_start, months_elapsed

SECONDS_IN = {"ms": 1e-3, "s": 1.0, "min": 60.0, "h": HOUR, "d": DAY}
_UNIT_WORDS = {
    "ms": "ms",
    "s": "s|secs?|seconds?",
    "min": "mins?|minutes?",
    "h": "h|hrs?|hours?",
    "d": "d|days?",
}
_UNIX_TIMES = (9e8, 4e9)
_DAY_NUMBERS = (30_000, 73_000)
_DAY_NUMBER_OF_1970 = 25_569
_ANY_UNIT = "|".join(_UNIT_WORDS.values())
_TIME_TITLE = re.compile(
    rf"(?:elapsed_?|sim_?)?(?:time|time_?stamp|date_?time|date|zeit|temps|tijd)(?:_(?:in_)?(?:{_ANY_UNIT}))?"
    r"|(?:t|elapsed)_(?:s|sec|min|h)|seconds?|minutes?|hours?"
)


class RowTimes(NamedTuple):
    seconds: NDArray[np.float64]
    year: int
    """Where the file gives years, `seconds` count from 1 January of this one; else it is 0."""
    columns: tuple[int, ...]
    """One column, or that of the dates and that of the times of day."""


def find_time_column(table: Table) -> int | None:
    """The first column of dates, or else the first whose title says that it is the time."""
    columns = range(len(table.titles))
    tests = (_is_dated, _is_time_title)
    return next((index for test in tests for index in columns if test(table, index)), None)


def _is_time_title(table: Table, index: int) -> bool:
    name = plain_name(without_unit(table.titles[index])).lower()
    return bool(_TIME_TITLE.fullmatch(name)) or (table.titles[index], index) == ("t", 0)


def _is_dated(table: Table, index: int) -> bool:
    cell = table.rows[0][index]
    return looks_like_date(cell) and (not cell.isdigit() or "date" in table.titles[index].lower())


def read_times(
    table: Table, column: str | int | None = None, unit: str = "auto", date_order: str = "auto"
) -> RowTimes:
    """Seconds, never decreasing. Numbers are in `unit`, or else in their title's, or else seconds."""
    index = find_time_column(table) if column is None else table.index(column)
    if index is None:
        hint = "Give one the title time_s or time_h, or fill it with dates."
        raise InputError("no column holds the time", Place(str(table.path)), hint)
    cells, columns = table.texts(index), [index]
    if _is_dated(table, index):
        beside = [
            each
            for each in (index + 1, index - 1)
            if 0 <= each < len(table.titles) and _is_dated(table, each)
        ]
        if beside and (":" in cells[0]) != (":" in table.rows[0][beside[0]]):
            columns = [beside[0], index] if ":" in cells[0] else [index, beside[0]]
            cells = [f"{row[columns[0]]} {row[columns[1]]}" for row in table.rows]
        seconds, year = parse_dates(cells, date_order, table.place)
    else:
        seconds, year = _from_numbers(table, index, _unit_of(table, index) if unit == "auto" else unit)
    if (falls := np.flatnonzero(np.diff(seconds) < 0)).size:
        row = int(falls[0]) + 1
        hint = "Sort the rows by time. If the clocks went back, give standard time or offsets from UTC."
        message = f"the time '{cells[row]}' is out of order: the row above has '{cells[row - 1]}'"
        raise InputError(message, table.place(row), hint)
    return RowTimes(seconds, year, tuple(columns))


def _from_numbers(table: Table, index: int, unit: str) -> Stamps:
    """Where nothing gives a unit, Unix times and a spreadsheet's day numbers are told by their size."""
    values = table.numbers(index, gaps=False)
    if unit in ("", "s") and values.min() > _UNIX_TIMES[0] and values.max() < _UNIX_TIMES[1]:
        return _since_new_year(values)
    if not unit and values.min() > _DAY_NUMBERS[0] and values.max() < _DAY_NUMBERS[1]:
        if re.search("date|stamp", table.titles[index], re.IGNORECASE):
            return _since_new_year(np.round((values - _DAY_NUMBER_OF_1970) * DAY))
        if np.diff(values).max(initial=0.0) < 1.0 < len(values):
            hint = "If they are dates, call the column date; if not, give the unit, as in time_s."
            raise InputError(
                "the times are ambiguous: they may be a spreadsheet's dates", table.place(0), hint
            )
    return Stamps(np.round(values * SECONDS_IN[unit or "s"], 6), 0)


def _since_new_year(unix_times: NDArray[np.float64]) -> Stamps:
    years = months_elapsed(unix_times[0], 1970) // 12
    return Stamps(unix_times - month_start(12 * years, 1970), 1970 + years)


def _unit_of(table: Table, index: int) -> str:
    """Empty where the file does not say."""
    word = (table.units[index] or plain_name(table.titles[index]).rpartition("_")[2]).lower()
    for unit, words in _UNIT_WORDS.items():
        if re.fullmatch(words, word):
            return unit
    if table.units[index]:
        message = f"'{word}' in {table.describe(index)} is not a known unit of time"
        raise InputError(message, Place(str(table.path)), f"Use one of {', '.join(SECONDS_IN)}.")
    # TRNSYS's printers head their column of hours with this word alone.
    return "h" if table.titles[index] == "TIME" and table.delimiter in "\t " else ""
