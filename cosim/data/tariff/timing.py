"""When a tariff's rates apply, in the words that schedules use too."""

import math
import re
from collections.abc import Iterable, Sequence

import numpy as np

from cosim.data.tariff.rates import FIRSTS_OF_MONTHS, MINUTES_A_DAY, Times
from cosim.data.text.periods import EVERY_DATE, EVERY_DAY, Period, parse_periods
from cosim.errors import InputError
from cosim.physics.time.calendar import DAY, DAY_KINDS, MONTH_NAMES, date

_LEAP_YEAR = 2000
_DATES = [100 * month + day for month, day, _ in (date(index * DAY, _LEAP_YEAR) for index in range(366))]


def _parsed(word: str, what: str, example: str, *limited: str) -> list[Period]:
    """The word's periods, which may differ from "always" in the `limited` fields alone."""
    try:
        periods = parse_periods(word)
    except InputError as error:
        close = re.match(r"Did you mean .*?\?", error.hint or "")
        hint = close[0] if close else f'Write it like "{example}".'
        raise InputError(f"'{word}' is not {what}: {error.message}", hint=hint) from None
    always = Period(*EVERY_DATE, EVERY_DAY, 0.0, DAY)
    others = [name for name in Period._fields if name not in limited]
    if any(getattr(period, name) != getattr(always, name) for period in periods for name in others):
        raise InputError(f"'{word}' is not {what}", hint=f'Write it like "{example}", or use `periods`.')
    return periods


def parse_months(words: Iterable[str]) -> list[tuple[int, int]]:
    """First and last dates, as MMDD. Here a month may be given by its number."""
    spans = []
    for word in words:
        if not re.search("[a-z]{3}|/", word):
            word = re.sub(r"\b(0?[1-9]|1[0-2])\b", lambda number: MONTH_NAMES[int(number[0]) - 1], word)
        periods = _parsed(word, "a month", "jun-sep", "first_date", "last_date")
        spans += [(period.first_date, period.last_date) for period in periods]
    return spans


def parse_days(words: Iterable[str]) -> int:
    """One bit for each kind of day."""
    days = 0
    for word in words:
        days |= _parsed(word, "a day", "mon-fri", "days")[0].days
    return days


def parse_hours(words: Iterable[str]) -> list[tuple[float, float]]:
    """Spans in seconds from midnight."""
    spans = []
    for word in words:
        for period in _parsed(word, "a span of hours", "07:00-22:00", "begin", "end"):
            if period.begin and period.end - period.begin == DAY:
                raise InputError(f"'{word}' is not a span of hours", hint='Write it like "07:00-22:00".')
            spans.append((period.begin, period.end))
    return spans


def whole_periods(texts: Iterable[str]) -> list[Period]:
    """Periods as a schedule has them, but for those that would run into a day with other rates."""
    periods = []
    for text in texts:
        periods += (found := parse_periods(text))
        if any(period.end > DAY and period[:3] != (*EVERY_DATE, EVERY_DAY) for period in found):
            hint = 'Split the hours at midnight: "weekdays 00:00-06:00, 22:00-24:00".'
            raise InputError(f"'{text}' runs into the next day, which may have other rates", hint=hint)
    return periods


def _holds(first: int, last: int, day: int) -> bool:
    return first <= day <= last if first <= last else day >= first or day <= last


def months_touched(spans: Iterable[tuple[int, int]]) -> list[bool]:
    """For each month, whether any of these spans of dates reaches into it."""
    months = {day // 100 for span in set(spans) for day in _DATES if _holds(*span, day)}
    return [first // 100 in months for first in FIRSTS_OF_MONTHS]


class Grid:
    """The seasons and the slots of the day within which none of a tariff's periods begins or ends."""

    def __init__(self, periods: Sequence[Period]) -> None:
        edges = {seconds for period in periods for seconds in (period.begin, period.end)}
        if any(seconds % 60 for seconds in edges):
            raise InputError("a tariff's hours must be whole minutes")
        self.slot = math.gcd(MINUTES_A_DAY, *(int(seconds // 60) for seconds in edges))
        """In minutes."""
        firsts = {period.first_date for period in periods}
        following = {next((day for day in _DATES if day > each.last_date), 101) for each in set(periods)}
        self.seasons = sorted({*FIRSTS_OF_MONTHS, *firsts, *following})

    def times(self, periods: Iterable[Period]) -> Times:
        """Hours that pass midnight are the late and the early hours of the same day."""
        slots = MINUTES_A_DAY // self.slot
        times = np.zeros((len(self.seasons), DAY_KINDS, slots), np.bool_)
        for period in periods:
            seasons = [_holds(period.first_date, period.last_date, first) for first in self.seasons]
            days = [bool(period.days >> kind & 1) for kind in range(DAY_KINDS)]
            hours = np.arange(period.begin // 60 // self.slot, period.end // 60 // self.slot)
            times[np.ix_(np.flatnonzero(seasons), np.flatnonzero(days), hours.astype(np.intp) % slots)] = True
        return times
