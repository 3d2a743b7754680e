"""Which day of a weather file stands for each day of a run."""

from itertools import accumulate, pairwise
from typing import NamedTuple

from cosim.data.weather.grid import LEAP_DAY, day_of_year
from cosim.physics.time.calendar import DAY, date, month_start, months_elapsed

_MARGIN = 1e-3


class Match(NamedTuple):
    first_day: int
    """The day, from time 0, on which the run's first year begins."""
    days: list[int]
    """The file's day, from 0, for every day of the run's years."""
    warnings: list[str]


def years_of(dates: list[int], file_year: int) -> list[int]:
    """The year of each day of a file that begins in `file_year`."""
    return list(accumulate((later < each for each, later in pairwise(dates)), initial=file_year))


def match_days(dates: list[int], file_year: int, start: float, stop: float, year: int) -> Match:
    """`dates` are 100 × month + day, from `file_year` on, which is 0 in a typical year.

    A file of several years gives each of them in turn, from the run's `year` if it holds that.
    """
    years = years_of(dates, file_year)
    skipped = year - file_year if file_year and year in years else 0
    first_year, last_year = (months_elapsed(t, year) // 12 for t in (start, max(stop - _MARGIN, start)))
    first, last = (int(month_start(12 * each, year) // DAY) for each in (first_year, last_year + 1))
    found: dict[int, list[int]] = {}
    for index, each in enumerate(dates):
        found.setdefault(each, []).append(index)
    days_before = day_of_year(dates[0]) - 1
    wanted, chosen = [], []
    for day in range(first, last):
        month, day_of_month, _ = date(day * DAY, year)
        today = 100 * month + day_of_month
        if options := found.get(LEAP_DAY - 1 if today == LEAP_DAY else today):
            turn = skipped + months_elapsed(day * DAY, year) // 12 - (today < dates[0])
            index = options[turn % len(options)]
            index += today == LEAP_DAY and dates[index + 1 : index + 2] == [LEAP_DAY]
        else:
            index = found[today][0] if today in found else (day - days_before) % len(dates)
        wanted.append(today)
        chosen.append(index)
    run = slice(int(start // DAY) - first, int((stop - _MARGIN) // DAY) - first + 1)
    warnings = _warnings(dates, wanted[run], chosen[run], stop - start)
    if year and file_year and len(found) < len(dates):
        pairs = zip(years_of(wanted, year + first_year)[run], chosen[run], strict=True)
        if other := next(((asked, years[index]) for asked, index in pairs if asked != years[index]), None):
            warnings.append(
                f"the file runs from {years[0]} to {years[-1]}, so {other[1]} stands in for {other[0]}."
            )
    return Match(first, chosen, warnings)


def _warnings(dates: list[int], wanted: list[int], chosen: list[int], duration: float) -> list[str]:
    replaced = {today for today, index in zip(wanted, chosen, strict=True) if dates[index] != today}
    warnings = []
    if replaced - {LEAP_DAY} or (replaced and LEAP_DAY - 1 not in dates):
        first, last = (f"month {each // 100}, day {each % 100}" for each in (dates[0], dates[-1]))
        return [f"the file only covers {first} to {last}; its days were repeated to fill the run."]
    if replaced:
        warnings.append("the file has no 29 February, so its 28 February was used twice.")
    steps = pairwise(chosen)
    if any(later == index + 2 and dates[index + 1] == LEAP_DAY for index, later in steps):
        warnings.append(
            "the file's 29 February was left out; to keep it, set simulation.year to a leap year."
        )
    if duration > (len(dates) + bool(replaced)) * DAY + _MARGIN:
        warnings.append("the run is longer than the file, which was repeated.")
    return warnings
