"""Dates from simulation time, which counts seconds from 00:00 on 1 January of the run's year.

Year 0 is the typical calendar: every year has 365 days, and the first begins on a Monday.
"""

import math

HOUR = 3600.0
DAY = 86400.0
WEEK = 7 * DAY
MONTH_NAMES = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)
DAY_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
HOLIDAY, DAY_KINDS = 7, 8
"""The kinds of day are Monday to Sunday, from 0, and then a holiday."""
_DAYS_BEFORE_MONTH = (0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365)


def is_leap(year: int) -> bool:
    """By the Gregorian rule; never for year 0, the typical calendar."""
    return year != 0 and year % 4 == 0 and (year % 100 != 0 or year % 400 == 0)


def _days_before_year(year: int) -> int:
    past = year - 1
    return 365 * past + past // 4 - past // 100 + past // 400


def month_start(months: int, year: int) -> float:
    """The time at which a month begins, counting months from 0 at time 0."""
    years, month = months // 12, months % 12
    if year == 0:
        return (365 * years + _DAYS_BEFORE_MONTH[month]) * DAY
    leap_day = 1 if month >= 2 and is_leap(year + years) else 0
    days = _days_before_year(year + years) - _days_before_year(year)
    return (days + _DAYS_BEFORE_MONTH[month] + leap_day) * DAY


def months_elapsed(t: float, year: int) -> int:
    """Whole months since time 0, so that January of the first year is 0."""
    months = math.floor(t / (30.436875 * DAY))
    while month_start(months, year) > t:
        months -= 1
    while month_start(months + 1, year) <= t:
        months += 1
    return months


def date(t: float, year: int) -> tuple[int, int, int]:
    """Month, day of the month and day of the year, each from 1."""
    months = months_elapsed(t, year)
    day = math.floor((t - month_start(months, year)) / DAY)
    day_of_year = math.floor((t - month_start(months - months % 12, year)) / DAY)
    return months % 12 + 1, day + 1, day_of_year + 1


def weekday(t: float, year: int) -> int:
    """0 for Monday to 6 for Sunday."""
    first = 0 if year == 0 else _days_before_year(year)
    return (first + math.floor(t / DAY)) % 7


def short_name(name: str) -> str:
    """ "Jan" for "january", and "Mon" for "monday"."""
    return name[:3].title()


def describe_time(t: float, year: int) -> str:
    """For messages, such as "t = 3600 s (1 Jan 01:00)"."""
    month, day, _ = date(t, year)
    name = short_name(MONTH_NAMES[month - 1])
    minutes = int(t % DAY // 60)
    return f"t = {t:.10g} s ({day} {name} {minutes // 60:02}:{minutes % 60:02})"


def duration(seconds: float) -> str:
    """In the largest unit that fits: "15 min"."""
    size, unit = next(
        ((size, unit) for size, unit in ((DAY, "d"), (HOUR, "h"), (60, "min")) if seconds >= size), (1, "s")
    )
    return f"{seconds / size:.4g} {unit}"


def moment(t: float, year: int) -> str:
    """Such as "Sat 15 Jul 2023, 08:00"."""
    month, day, _ = date(t, year)
    years = months_elapsed(t, year) // 12
    named_year = f" {year + years}" if year else f" of year {years + 1}" if years else ""
    minutes = int(t % DAY // 60)
    clock = f"{minutes // 60:02}:{minutes % 60:02}"
    day_name, month_name = short_name(DAY_NAMES[weekday(t, year)]), short_name(MONTH_NAMES[month - 1])
    return f"{day_name} {day} {month_name}{named_year}, {clock}"
