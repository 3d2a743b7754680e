"""One moment written as a date, such as the start of a run."""

import re
from typing import NamedTuple

import numpy as np

from cosim.data.text.dates import read_day, split_stamp
from cosim.data.text.periods import parse_rule
from cosim.errors import InputError
from cosim.physics.time.calendar import DAY, HOLIDAY, MONTH_NAMES, month_start
from cosim.physics.time.local import calendar_day

_MONTH = "|".join(f"{name}|{name[:3]}" for name in MONTH_NAMES) + "|sept"
_DATE_LIKE = re.compile(
    rf"\d{{4}}([-/.])\d\d?\1\d\d?|\d\d?([-/.])\d\d?\2\d{{4}}"
    rf"|(?:[\w ,.]*[ ,.\d]|\d\d?-)?(?:{_MONTH})(?:[ ,.\d-].*)?"
)
_SHORT_DATE = re.compile(r"\d\d?([-/])\d\d?(?:\1\d\d)?|\d\d?\.\d\d?\.(?:\d\d)?")
_EXAMPLE = 'Write it like 2023-07-15, "15 Jul" or "15 Jul 08:00".'


class Moment(NamedTuple):
    year: int
    """0 where none is written."""
    month: int
    day: int | tuple[int, int, int, bool]
    """A day of the month, or a rule such as the last Monday."""
    seconds: float

    def clock_time(self, origin: int, passed: int = 0) -> float:
        """Seconds from 1 January of `origin`. Without a year of its own, it is `passed` years later."""
        months = 12 * (self.year - origin if self.year else passed) + self.month - 1
        midnights = np.arange(month_start(months, origin), month_start(months + 1, origin), DAY).tolist()
        if isinstance(self.day, tuple):
            rule, none = np.array([self.day], dtype=np.float64), np.empty(0)
            midnights = [each for each in midnights if calendar_day(rule, none, each, origin)[1] == HOLIDAY]
            return float(midnights[0] + self.seconds)
        if self.day > len(midnights):
            raise InputError("this year has no 29 February", hint="Set simulation.year to a leap year.")
        return float(midnights[self.day - 1] + self.seconds)


def parse_moment(text: str, *, is_time: bool = False) -> Moment | None:
    """None for text that is not meant as a date: a number, a duration or an equation.

    Where it `is_time`, nobody means 7/15 as a fraction of a second.
    """
    day, clock = split_stamp(text.strip().lower())
    if is_time and (month := re.fullmatch(r"((?:19|20)\d\d)-(0[1-9]|1[0-2])", day)):
        day = f"{month[0]}-01"
    if len(day) > 40 or not (_DATE_LIKE.fullmatch(day) or (is_time and _SHORT_DATE.fullmatch(day))):
        if re.match(r"\s*\d{4}-\d\d-\d\d[ Tt]\d", text):
            raise InputError(f"'{text[:60]}' is not a date", hint=_EXAMPLE)
        return None
    seconds, zone = clock or (0.0, "")
    if zone:
        raise InputError(f"'{text}' names a time zone", hint="Leave it out, and set simulation.timezone.")
    if rule := parse_rule(day):
        return Moment(0, rule[0] // 100, rule, seconds)
    if re.fullmatch(rf"(?:{_MONTH})(?: \d{{4}})?", day):
        day = f"1 {day}"
    readings = {found for day_first in (True, False) if (found := read_day(day, day_first))}
    if len(readings) > 1:
        raise InputError(f"'{text}' is ambiguous: the day or the month could come first", hint=_EXAMPLE)
    if not readings or seconds > DAY:
        raise InputError(f"'{text}' is not a date", hint=_EXAMPLE)
    return Moment(*readings.pop(), seconds)
