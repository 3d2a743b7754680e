"""Time zones by name, and when their clocks change."""

import bisect
import re
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from functools import cache

import numpy as np

from cosim.block import Array, Setup
from cosim.data.calendar.years import real_year, years_of_run
from cosim.errors import InputError, suggest
from cosim.physics.time.calendar import DAY, HOUR, is_leap

_OFFSET = re.compile(r"(?:UTC|GMT) ?(?:([-+−])(0?\d|1[0-4])(?::?([0-5]\d))?)?", re.IGNORECASE)
_US_ZONES = {
    "et edt eastern": "New_York",
    "ct cst cdt central": "Chicago",
    "mt mdt mountain": "Denver",
    "pt pst pdt pacific": "Los_Angeles",
}


@cache
def find_zone(name: str) -> tzinfo:
    """The zone with an IANA name such as Europe/Berlin, in any case, or a fixed one such as UTC+1."""
    if fixed := _OFFSET.fullmatch(name):
        offset = timedelta(hours=int(fixed[2] or 0), minutes=int(fixed[3] or 0))
        return timezone(offset if fixed[1] == "+" else -offset)
    import zoneinfo

    try:
        return zoneinfo.ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        known = sorted(zoneinfo.available_timezones())
    wanted = name.lower().replace(" ", "_")
    if same := [each for each in known if each.lower() == wanted]:
        return zoneinfo.ZoneInfo(same[0])
    cities = [each for each in known if each.lower().endswith(f"/{wanted}")]
    cities[:0] = [f"America/{city}" for words, city in _US_ZONES.items() if wanted in words.split()]
    close = suggest(cities[0] if cities else name, known)
    hint = close if close.startswith("Did") else 'Write it like "Europe/Berlin" or "UTC+1".'
    raise InputError(f"unknown time zone '{name[:60]}'", hint=hint)


@cache
def _offsets(name: str, year: int) -> list[tuple[float, float]]:
    """Seconds from the year's start in UTC, and the offset from then on; the first is that of 1 January."""
    zone, new_year = find_zone(name), datetime(year, 1, 1, tzinfo=UTC)

    def offset(minutes: int) -> float:
        moment = (new_year + timedelta(minutes=minutes)).astimezone(zone)
        return (moment.utcoffset() or timedelta()).total_seconds()

    found = [(0.0, offset(0))]
    end, stride = (365 + is_leap(year)) * 1440, 5 * 1440
    for low in range(0, end, stride):
        minutes = range(low, min(low + stride, end) + 1)
        if offset(minutes[-1]) != found[-1][1]:
            minute = low + bisect.bisect(minutes, False, key=lambda each: offset(each) != found[-1][1])
            found.append((60.0 * minute, offset(minute)))
    return found


def standard_offset(name: str, year: int) -> float:
    """The seconds by which standard time is ahead of UTC: the lowest offset of the run's first year."""
    return min(offset for _, offset in _offsets(name, real_year(year)))


def zone_changes(name: str, year: int, start: float, stop: float) -> Array:
    """The table that `cosim.physics.time.local` reads. With no name, the clock is never set."""
    if not name:
        return np.zeros((2, 1))
    standard = standard_offset(name, year)
    changes: list[tuple[float, float]] = []
    for real, new_year in years_of_run(year, start, stop):
        for moment, offset in _offsets(name, real):
            if not changes or changes[-1][1] != offset - standard:
                changes.append((new_year + moment + standard, offset - standard))
    return np.ascontiguousarray(np.transpose(changes))


def clock_changes(setup: Setup) -> Array:
    """The changes of the run's clock, for a block that follows it."""
    return zone_changes(setup.timezone, setup.year, setup.start, setup.stop)


def clocks_ahead(changes: Array, times: Array) -> Array:
    """The seconds by which the clock is ahead of standard time, at each of many times."""
    ahead: Array = changes[1, np.maximum(np.searchsorted(changes[0], times, "right") - 1, 0)]
    return ahead


def offset_text(seconds: float) -> str:
    """Such as +01:00."""
    return (
        f"{'-' if seconds < 0 else '+'}{abs(seconds) % DAY // HOUR:02.0f}:{abs(seconds) % HOUR // 60:02.0f}"
    )
