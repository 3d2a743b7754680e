"""Periods written in words, such as "mon-fri 08:00-17:00" or "jun-sep weekends 22:00-06:00"."""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from cosim.errors import InputError, suggest
from cosim.physics.time.calendar import DAY, DAY_KINDS, DAY_NAMES, HOLIDAY, HOUR, MONTH_NAMES

MONTH_LENGTHS = (31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)
_GROUPS = {
    "weekdays": range(5),
    "workdays": range(5),
    "weekends": (5, 6),
    "holidays": (HOLIDAY,),
    "daily": range(DAY_KINDS),
    "all": range(DAY_KINDS),
}
_ORDINALS = {
    "first": 1,
    "1st": 1,
    "second": 2,
    "2nd": 2,
    "third": 3,
    "3rd": 3,
    "fourth": 4,
    "4th": 4,
    "last": 5,
}
_CLOCK = r"(\d{1,2})(?::([0-5]\d))?(?::([0-5]\d))?\s*([ap]m)?"
_MONTH = rf"(?:{'|'.join(month[:3] for month in MONTH_NAMES)})[a-z]*"
_DATE = rf"(?:\d{{1,2}}\s*{_MONTH}|{_MONTH}(?:\s*\d{{1,2}}(?![\d:]|(?:-\d\d?(?::\d\d)?)? ?[ap]m\b))?)"
_DATES = re.compile(rf"(?<![\w:])({_DATE})(?:-({_DATE}))?")
_BARE_SPAN = re.compile(r"(?<![\w:])([1-9]\d?)(?::\d\d)?-([1-9]\d?)(?::\d\d)?(?![\d:]| ?[ap]m)")
_SPELT = {"noon": "12pm", "midnight": "12am", "m-f": "mon-fri"}
_EXAMPLE = 'Write it like "mon-fri 08:00-17:00" or "1 jun-15 sep weekends 22:00-06:00".'


class Period(NamedTuple):
    first_date: int
    """100 × month + day. A last date before the first runs over the new year."""
    last_date: int
    days: int
    """One bit for each kind of day, Monday's lowest."""
    begin: float
    end: float
    """Seconds from the midnight before `begin`, so beyond a day for a period that runs overnight."""


EVERY_DATE, EVERY_DAY = (101, 1231), 255


def _named(word: str, names: tuple[str, ...]) -> int:
    for index, name in enumerate(names):
        if len(word) >= 3 and name.startswith(word.removesuffix("s")):
            return index
    raise InputError(
        f"unknown word '{word}'", hint=f"{suggest(word, [*DAY_NAMES, *MONTH_NAMES, *_GROUPS])} {_EXAMPLE}"
    )


def _date(text: str, *, last: bool) -> int:
    month = _named(re.sub(r"[\d\s]", "", text), MONTH_NAMES)
    day = int(re.sub(r"\D", "", text) or (31 if last else 1))
    if re.search(r"\d", text) and not 1 <= day <= MONTH_LENGTHS[month]:
        raise InputError(f"there is no date '{text}'")
    return 100 * (month + 1) + day


def _seconds(hours: str, minutes: str, seconds: str, half: str) -> float:
    hour = int(hours) % 12 + 12 * (half == "pm") if half else int(hours)
    total = hour * HOUR + int(minutes or 0) * 60 + int(seconds or 0)
    if total > DAY:
        raise InputError(f"there is no time of day {hours}:{minutes or '00'}")
    return total


def _span(first: Sequence[str], last: Sequence[str]) -> tuple[float, float]:
    """In "4-9pm" and "8am-5", the end with no half of the day takes that which makes the span shortest."""
    has_half = bool(first[3] or last[3])
    begins, ends = (
        [_seconds(clock[0], clock[1], clock[2], half) for half in ("am", "pm")]
        if has_half and not clock[3] and re.fullmatch("[1-9]|1[0-2]", clock[0])
        else [_seconds(*clock)]
        for clock in (first, last)
    )
    spans = [(begin % DAY, end if end > begin % DAY else end + DAY) for begin in begins for end in ends]
    return min(spans, key=lambda span: span[1] - span[0])


def doubtful_hours(texts: Iterable[str]) -> Iterator[str]:
    """A warning for each span such as "9-5", which runs overnight on the 24-hour clock."""
    for found in (each for text in texts for each in _BARE_SPAN.finditer(_DATES.sub(" ", _tidied(text)))):
        if int(found[2]) < int(found[1]) <= 12:
            yield f"'{found[0]}' is on the 24-hour clock, so it runs overnight. Write am and pm, or 05:00."


def _tidied(text: str) -> str:
    rest = re.sub(r"\s*(?:[-–]|\bto\b)\s*", "-", " ".join(text.lower().split()))
    rest = re.sub(r"(?<![a-z])([ap])\.m\.?", r"\1m", rest)
    rest = re.sub(r"\b(?:(?:12 ?)?(noon|midnight)|(m-f))\b", lambda word: _SPELT[word[1] or word[2]], rest)
    rest = re.sub(rf"(?<![\w:])(\d\d?)-(\d\d?) ?({_MONTH})", r"\1 \3-\2 \3", rest)
    return re.sub(rf"({_MONTH}) ?(\d\d?)-(\d\d?)(?![\d:]| ?(?:[ap]m\b|{_MONTH}))", r"\1 \2-\1 \3", rest)


def parse_periods(text: str) -> list[Period]:
    """Each of dates, days and hours may be left out, or given several times."""
    rest = _tidied(text)
    dates = [
        (_date(first, last=False), _date(last or first, last=True)) for first, last in _DATES.findall(rest)
    ]
    days, hours = 0, []
    for word in re.sub(r" (?=[ap]m\b)", "", _DATES.sub(" ", rest)).replace(",", " ").split():
        group = _GROUPS.get(word) or _GROUPS.get(word + "s")
        if clocks := re.fullmatch(f"{_CLOCK}-{_CLOCK}", word):
            hours.append(_span(clocks.groups("")[:4], clocks.groups("")[4:]))
        elif group:
            days |= sum(1 << day for day in group)
        else:
            first, last = (
                _named(name, DAY_NAMES) for name in (word.partition("-")[0], word.split("-", 1)[-1])
            )
            days |= sum(1 << (first + offset) % 7 for offset in range((last - first) % 7 + 1))
    if not (dates or days or hours):
        raise InputError("the period is empty", hint=_EXAMPLE)
    return [
        Period(*span, days or EVERY_DAY, *clock)
        for span in dates or [EVERY_DATE]
        for clock in hours or [(0.0, DAY)]
    ]


def parse_rule(text: str) -> tuple[int, int, int, bool] | None:
    """For "last mon may" or "4th thursday of november": its dates, its day's bit, and whether it is last."""
    words = [word for word in text.lower().split() if word not in ("in", "of", "the")]
    if not (len(words) == 3 and words[0] in _ORDINALS and words[1].isalpha() and words[2].isalpha()):
        return None
    week, month = _ORDINALS[words[0]], 100 * (_named(words[2], MONTH_NAMES) + 1)
    first, last = (7 * week - 6, 7 * week) if week < 5 else (22, 31)
    return month + first, month + last, 1 << _named(words[1], DAY_NAMES), week == 5
