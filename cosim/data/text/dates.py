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
    r"\s*(?:(?P<half>[ap])\.?m\.?)?\s*"
    r"[(\[]?(?P<zone>Z|(?:UTC|GMT) ?[-+]\d\d?(?::?\d\d)?|[-+]\d\d(?::?\d\d)?"
    r"|UTC|[A-Z]{2,3}[TZ](?:/[A-Z]{4})?|)[)\]]?"
    r"(?:(?<=[-+]\d\d:\d\d)[ \[][A-Z][\w/-]+\]?)?$",  # the zone's name after its offset
    re.IGNORECASE,
)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+")
_PARTS = re.compile(r"(\d{1,4}|[a-z]{3,9})[-/., 年]+(\d{1,2}|[a-z]{3,9})(?:[-/., 月]+(\d{1,4}))?[.日]?")
_BEFORE_CLOCK = re.compile(r"(?:(?<=\d)[Tt]|[-_, ]+)$")
_HOURS = re.compile(r"(\d\d?)\s*[-–]\s*(\d\d?)")
_THROUGH = re.compile(r"\s+(?:-|–|to|bis)\s+|(?<=\d)–|(?<=[\dZ])/(?=\d{4}-\d\d-\d\dT)", re.IGNORECASE)
_TIGHT = re.compile(r"(\d\d?:\d\d(?: ?[ap]m)?)-(\d\d?:\d\d(?: ?[ap]m)?)", re.IGNORECASE)
_LONGEST_DATE = 60

_ZONE_HOURS = {
    **{"Z": 0, "UTC": 0, "GMT": 0, "BST": 1, "WET": 0, "WEST": 1, "CET": 1, "CEST": 2, "MEZ": 1, "MESZ": 2},
    **{"EET": 2, "EEST": 3, "EST": -5, "EDT": -4, "CST": -6, "CDT": -5, "MST": -7, "MDT": -6, "PST": -8},
    **{"PDT": -7, "AKST": -9, "AKDT": -8, "AEST": 10, "AEDT": 11, "ACST": 9.5, "ACDT": 10.5, "NZST": 12},
    "NZDT": 13,
}

Clock = tuple[float, str]
"""Seconds from midnight, and the zone or the offset from UTC as it is written, in capitals."""


class Stamps(NamedTuple):
    seconds: NDArray[np.float64]
    """From 00:00 on 1 January of `year`."""
    year: int
    """That of the first row, or 0 where the cells give none."""
    zones: Sequence[str] = ()
    """What each cell says of its zone. It is not applied to `seconds`."""
    order: str = "auto"
    """Whether the day or the month was found to come first."""


def looks_like_date(cell: str) -> bool:
    """Whether the cell is a date, a time of day, or both."""
    if not 3 < len(cell) < _LONGEST_DATE:
        return False
    day, clock = split_stamp(cell)
    if not day:
        return clock is not None
    readings = (read_day(day, day_first) for day_first in (True, False))
    return any(reading and (reading[0] or clock) for reading in readings)


def split_period(cell: str) -> tuple[str, str] | None:
    """The start and the end in a cell such as "00 - 01" or "2024-01-31 13:00 to 2024-01-31 14:00"."""
    if hours := _HOURS.fullmatch(cell):
        spans_an_hour = (int(hours[2]) - int(hours[1])) % 24 == 1 and int(hours[1]) < 24
        return (f"{hours[1]}:00", f"{hours[2]}:00") if spans_an_hour else None
    parts = _THROUGH.split(cell) if len(cell) < 2 * _LONGEST_DATE else []
    # After a date, "13:00-05:00" is a time with its offset from UTC.
    if len(parts) == 1 and (tight := _TIGHT.fullmatch(cell)):
        parts = list(tight.groups())
    return (parts[0], parts[1]) if len(parts) == 2 and all(map(looks_like_date, parts)) else None


def split_stamp(cell: str) -> tuple[str, Clock | None]:
    """The text of the date, and the time of day if there is one."""
    if (colon := cell.find(":", 0, _LONGEST_DATE)) < 0:
        return cell, None
    day = cell[:colon].rstrip("0123456789")
    clock = _clock(cell[len(day) : _LONGEST_DATE])
    return (_BEFORE_CLOCK.sub("", day), clock) if clock else (cell, None)


@lru_cache(maxsize=4096)
def read_day(text: str, day_first: bool) -> tuple[int, int, int] | None:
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
    return seconds, clock["zone"].upper()


def utc_offset(zone: str) -> float | None:
    """The seconds by which a cell's zone is ahead of UTC, if it is an offset or a well-known name."""
    if written := re.fullmatch(r"[A-Z ]*([-+])(\d\d?):?(\d\d)?", zone):
        return (int(written[2]) * HOUR + int(written[3] or 0) * 60) * (1 if written[1] == "+" else -1)
    return _ZONE_HOURS[zone] * HOUR if zone in _ZONE_HOURS else None


def parse_dates(cells: Sequence[str], order: str, place: Callable[[int], Place]) -> Stamps:
    """The times as the cells show them. `order` is one of `DATE_ORDERS`."""
    days, clocks = zip(*map(split_stamp, cells), strict=True)
    seconds = np.array([clock[0] if clock else 0.0 for clock in clocks])
    zones = [clock[1] if clock else "" for clock in clocks]
    if not any(days) and all(clocks):
        # A clock that falls back by most of a day has passed midnight.
        return Stamps(seconds + DAY * np.cumsum(np.diff(seconds, prepend=seconds[0]) < -DAY / 2), 0, zones)
    readings, bad_rows = [], []
    for each_order in DATE_ORDERS[1:] if order == "auto" else [order]:
        found = [read_day(day[:_LONGEST_DATE], each_order == "day_first") for day in days]
        if None in found:
            bad_rows.append(found.index(None))
        else:
            counted = _count_days([each for each in found if each], seconds)
            readings.append(counted._replace(zones=zones, order=each_order))
    if not readings:
        row = max(bad_rows)
        raise InputError(f"'{cells[row][:60]}' is not a date", place(row), "Write it like 2024-01-31 13:00.")
    if len(readings) == 1 or np.array_equal(readings[0].seconds, readings[1].seconds):
        return readings[0]
    # Read the wrong way round, a record of more than one day leaps a month at each midnight.
    steps = [np.diff(each.seconds) for each in readings]
    leaps = [np.abs(each).max(initial=0.0) for each in steps]
    if min(leaps) < DAY < 27 * DAY < max(leaps):
        return readings[int(np.argmin(leaps))]
    for direction in (1, -1):
        ordered = [bool(np.all(direction * each >= -HOUR)) for each in steps]
        if sum(ordered) == 1:
            return readings[ordered.index(True)]
        if any(ordered):
            break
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
