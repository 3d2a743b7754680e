"""Dates and times of day in their usual spellings."""

import re
from collections.abc import Callable, Sequence
from datetime import date
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cosim.errors import InputError, Place
from cosim.physics.time.calendar import DAY, HOUR, MONTH_NAMES

DATE_ORDERS = ("auto", "day_first", "month_first")
_MONTHS = [name[:3] for name in MONTH_NAMES]
_CLOCK = re.compile(
    r"(?P<hours>\d{1,4}):(?P<minutes>[0-5]\d)(?::(?P<seconds>[0-5]\d(?:[.,]\d+)?))?"
    r"\s*(?:(?P<half>[ap])\.?m\.?)?\s*(?P<zone>Z|(?:UTC|GMT)?(?:[-+]\d\d(?::?\d\d)?)?)$",
    re.IGNORECASE,
)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+")
_PARTS = re.compile(r"(\d{1,4}|[a-z]{3,9})[-/., 年]+(\d{1,2}|[a-z]{3,9})(?:[-/., 月]+(\d{1,4}))?[.日]?")
_LONGEST_DATE = 60

Clock = tuple[float, float]
"""Seconds from midnight, and those by which the clock is ahead of UTC."""


class Stamps(NamedTuple):
    seconds: NDArray[np.float64]
    """From 00:00 on 1 January of `year`."""
    year: int
    """That of the first row, or 0 where the cells give none."""


def looks_like_date(cell: str) -> bool:
    """Whether the cell is a date, a time of day, or both."""
    if not 3 < len(cell) < _LONGEST_DATE:
        return False
    day, clock = _split(cell)
    if not day:
        return clock is not None
    readings = (_calendar_day(day, day_first) for day_first in (True, False))
    return any(reading and (reading[0] or clock) for reading in readings)


def _split(cell: str) -> tuple[str, Clock | None]:
    if (colon := cell.find(":", 0, _LONGEST_DATE)) < 0:
        return cell, None
    day = cell[:colon].rstrip("0123456789")
    clock = _clock(cell[len(day) : _LONGEST_DATE])
    return (day.rstrip("Tt_, "), clock) if clock else (cell, None)


@lru_cache(maxsize=4096)
def _calendar_day(text: str, day_first: bool) -> tuple[int, int, int] | None:
    """Year (0 if there is none), month and day."""
    text = re.sub(r"(?<=\d)(?:st|nd|rd|th)\b", "", _WEEKDAY.sub("", text.lower()))
    match = re.fullmatch(r"((?:19|20)\d\d)(\d\d)(\d\d)", text) or _PARTS.fullmatch(text)
    if not match:
        return None
    first, second, third = match.groups("")
    if len(first) == 4 and first.isdigit():
        year, month, day = first, second, third
    elif second.isalpha() or (first.isdigit() and (day_first or "." in text)):
        year, month, day = third, second, first
    else:
        year, month, day = third, first, second
    try:
        number = int(year or 0) + (0 if len(year) != 2 else 2000 if year < "70" else 1900)
        found = date(
            number or 2000, _MONTHS.index(month[:3]) + 1 if month.isalpha() else int(month), int(day)
        )
    except ValueError:
        return None
    return (number, found.month, found.day) if len(year) in (0, 2, 4) else None


@lru_cache(maxsize=4096)
def _clock(text: str) -> Clock | None:
    if not (clock := _CLOCK.fullmatch(text)):
        return None
    hours = int(clock["hours"])
    if clock["half"]:
        hours = hours % 12 + (12 if clock["half"] in "pP" else 0)
    seconds = hours * HOUR + int(clock["minutes"]) * 60 + float((clock["seconds"] or "0").replace(",", "."))
    zone = clock["zone"].upper().lstrip("ZUTCGM").replace(":", "")
    return seconds, (int(zone[:3]) * HOUR + int(zone[0] + (zone[3:] or "0")) * 60 if zone else 0.0)


def parse_dates(cells: Sequence[str], order: str, place: Callable[[int], Place]) -> Stamps:
    """Times with offsets from UTC are put on the clock of the lowest offset, which is standard time."""
    days, clocks = zip(*map(_split, cells), strict=True)
    seconds, zones = np.array([clock or (0.0, 0.0) for clock in clocks]).T
    seconds = seconds - zones + zones.min()
    if not any(days) and all(clocks):
        # A clock that falls back by most of a day has passed midnight.
        return Stamps(seconds + DAY * np.cumsum(np.diff(seconds, prepend=seconds[0]) < -DAY / 2), 0)
    readings, bad_rows = [], []
    for day_first in {"auto": (True, False), "day_first": (True,), "month_first": (False,)}[order]:
        found = [_calendar_day(day[:_LONGEST_DATE], day_first) for day in days]
        if None in found:
            bad_rows.append(found.index(None))
        else:
            readings.append(_count_days([each for each in found if each], seconds))
    if not readings:
        row = max(bad_rows)
        raise InputError(f"'{cells[row][:60]}' is not a date", place(row), "Write it like 2024-01-31 13:00.")
    if len(readings) == 1 or np.array_equal(readings[0].seconds, readings[1].seconds):
        return readings[0]
    # Read the wrong way round, a record of more than one day leaps a month at each midnight.
    ordered = [each for each in readings if np.all(np.diff(each.seconds) >= -HOUR)] or readings[:1]
    leaps = [np.diff(each.seconds).max(initial=0.0) for each in ordered]
    if len(ordered) == 1 or min(leaps) < DAY < 27 * DAY < max(leaps):
        return ordered[int(np.argmin(leaps))]
    row = int(np.argmax(readings[0].seconds != readings[1].seconds))
    raise InputError(
        f"the date '{cells[row]}' is ambiguous: the day or the month could come first",
        place(row),
        "Write dates like 2024-01-31, or set date_order to day_first or month_first.",
    )


def _count_days(days: list[tuple[int, int, int]], seconds: NDArray[np.float64]) -> Stamps:
    year = days[0][0]
    assumed = year or (2000 if (0, 2, 29) in days else 2001)
    origin = date(assumed, 1, 1).toordinal()
    elapsed = {
        each: date(each[0] or assumed, each[1], 1).toordinal() + each[2] - 1 - origin for each in set(days)
    }
    return Stamps(DAY * np.array([elapsed[each] for each in days]) + seconds, year)
