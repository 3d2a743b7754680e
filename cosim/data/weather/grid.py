"""Lays a file's rows on whole days of evenly spaced records."""

from pathlib import Path

import numpy as np

from cosim.data.weather.rows import Integers, Rows, Values
from cosim.errors import InputError, Place
from cosim.physics.time.calendar import DAY, date, month_start

LEAP_DAY = 229


def day_of_year(month_and_day: int) -> int:
    """From 1, in a common year."""
    return int(month_start(month_and_day // 100 - 1, 0) / DAY) + month_and_day % 100


def place_on_days(path: Path, rows: Rows) -> tuple[list[int], int, Integers]:
    """The days, the records in a day, and the slot that each row fills."""
    dates, hours = rows.dates, np.clip(rows.hours, -99, 99).astype(np.int64)

    def refuse(row: int, fault: str) -> InputError:
        stamp = f"month {dates[row] // 100}, day {dates[row] % 100}, hour {hours[row]}"
        return InputError(f"the record for {stamp} {fault}", Place(str(path), rows.lines[row]))

    calendar = [100 * month + day for month, day, _ in (date(day * DAY, 2000) for day in range(366))]
    if (bad := np.flatnonzero(~np.isin(dates, calendar) | (hours < 1) | (hours > 24))).size:
        raise refuse(int(bad[0]), "is at no time that exists")
    calendar_days = np.searchsorted(calendar, dates)
    advances = np.diff(calendar_days, prepend=calendar_days[0]) % len(calendar)
    skips_leap_day = (advances == 2) & (dates == 301)
    day_numbers = np.cumsum(advances - skips_leap_day)
    hour_numbers = 24 * day_numbers + hours - 1
    if (bad := np.flatnonzero((np.diff(hour_numbers) < 0) | (advances[1:] > 7))).size:
        raise refuse(int(bad[0]) + 1, "does not follow the one above")
    _, firsts, counts = np.unique(hour_numbers, return_index=True, return_counts=True)
    per_hour = int(np.median(counts))
    if (bad := np.flatnonzero(counts > per_hour)).size:
        raise refuse(int(firsts[bad[0]]) + per_hour, "is one too many for its hour")
    known = dict(zip(day_numbers.tolist(), dates.tolist(), strict=True))
    days = [known[0]]
    for number in range(1, int(day_numbers[-1]) + 1):
        days.append(known.get(number) or calendar[(calendar.index(days[-1]) + 1) % len(calendar)])
    return days, 24 * per_hour, per_hour * hour_numbers + np.arange(len(hours)) - np.repeat(firsts, counts)


def bridged(values: Values, per_day: int, *, by_time_of_day: bool) -> Values:
    """Irradiance is bridged from the same time on other days, which keeps the nights dark."""
    filled = values.copy()
    for part in filled.reshape(-1, per_day).T if by_time_of_day else [filled]:
        known = np.flatnonzero(~np.isnan(part))
        part[:] = np.interp(np.arange(len(part)), known, part[known]) if known.size else 0.0
    return filled


def first_year(rows: Rows) -> int:
    """The year in which the file begins; 0 where its years do not run on, as in a typical year."""
    if rows.years is None or not 1000 <= rows.years[0] <= 9999:
        return 0
    new_years = np.cumsum(np.diff(rows.dates, prepend=rows.dates[0]) < 0)
    # A year's last record may bear the next year's number.
    return int(rows.years[0]) if np.mean(rows.years == rows.years[0] + new_years) > 0.95 else 0
