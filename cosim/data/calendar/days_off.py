"""Holidays as schedules and tariffs list them: dates, ranges, rules and countries."""

import datetime
import re
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from cosim.block import Array, Setup
from cosim.data.calendar.years import years_of_run
from cosim.data.text.periods import EVERY_DAY, parse_periods, parse_rule
from cosim.errors import InputError
from cosim.physics.time.calendar import DAY, MONTH_NAMES, month_start, short_name
from cosim.physics.time.local import LAST_WEEK

_EXAMPLE = 'Write it like "25 dec", "12-25" (month first), "2025-04-21", "last mon may" or "US-CA".'

Country = tuple[str, str | None]
"""Its ISO code, and that of a state or province."""


@dataclass
class DaysOff:
    yearly: list[tuple[int, int, int, bool]] = field(default_factory=list)
    """With the columns that `cosim.physics.time.local` names."""
    dated: list[datetime.date] = field(default_factory=list)
    countries: list[Country] = field(default_factory=list)

    def __bool__(self) -> bool:
        return bool(self.yearly or self.dated or self.countries)

    def _take(self, text: str) -> bool:
        """Add a numbered date, a rule or a country, and say whether the text was one."""
        if re.fullmatch(r"(\d{4}-)?\d\d-\d\d", text):
            try:
                day = datetime.date.fromisoformat(text if len(text) > 5 else f"2000-{text}")
            except ValueError:
                raise InputError(f"'{text}' is not a date", hint=_EXAMPLE) from None
            if len(text) > 5:
                self.dated.append(day)
            else:
                self.yearly.append((100 * day.month + day.day, 100 * day.month + day.day, EVERY_DAY, False))
        elif rule := parse_rule(text):
            self.yearly.append(rule)
        elif country := _country(text):
            self.countries.append(country)
        else:
            return False
        return True


def parse_holidays(entries: Iterable[str]) -> DaysOff:
    """Each entry is one holiday, or several with commas between them."""
    found = DaysOff()
    for entry in entries:
        rest = [part for part in map(str.strip, entry.split(",")) if part and not found._take(part)]
        try:
            periods = parse_periods(", ".join(rest)) if rest else []
        except InputError as error:
            raise InputError(f"'{entry}' is not a date: {error.message}", hint=_EXAMPLE) from None
        if any(period.end - period.begin < DAY for period in periods):
            raise InputError(f"'{entry}' is not a date: a holiday is a whole day", hint=_EXAMPLE)
        found.yearly += [(each.first_date, each.last_date, each.days, False) for each in periods]
    return found


def _country(text: str) -> Country | None:
    if not (named := re.fullmatch(r"([a-z ]+)(?:-(\w+))?", text.lower())):
        return None
    try:
        parse_periods(text)
    except InputError:
        import holidays
        from holidays.registry import COUNTRIES
    else:
        return None  # "mar" is March, not Morocco
    for name, (_, *codes) in COUNTRIES.items():
        if named[1].replace(" ", "_") == name or named[1].upper() in codes:
            regions = {each.lower(): each for each in holidays.country_holidays(codes[0]).subdivisions}
            if named[2] and named[2] not in regions:
                hint = f"Choose from: {', '.join(regions.values())}." if regions else f'Write "{codes[0]}".'
                raise InputError(f"{codes[0]} has no region '{named[2].upper()}'", hint=hint)
            return codes[0], regions.get(named[2])
    return None


def holiday_tables(days_off: DaysOff, setup: Setup) -> tuple[Array, Array]:
    """The yearly rules and the single days, as `calendar_day` reads them."""
    midnights = set()
    if days_off.dated and not setup.year:
        setup.warnings.append(f"holidays such as {days_off.dated[0]} count only once simulation.year is set.")
    for day in days_off.dated if setup.year else ():
        midnights.add(
            month_start(12 * (day.year - setup.year) + day.month - 1, setup.year) + (day.day - 1) * DAY
        )
    for code, region in days_off.countries:
        import holidays

        named = []
        for year, new_year in years_of_run(setup.year, setup.start, setup.stop):
            for day in sorted(holidays.country_holidays(code, region, year)):
                midnight = new_year + (day - datetime.date(year, 1, 1)).days * DAY
                midnights.add(midnight)
                if setup.start - DAY < midnight < min(setup.stop, setup.start + 366 * DAY):
                    named.append(f"{day.day} {short_name(MONTH_NAMES[day.month - 1])}")
        where = f"{code}-{region}" if region else code
        setup.notes.append(f"the holidays of {where} in this run: {', '.join(named) or 'none'}.")
    yearly = np.array(days_off.yearly, dtype=np.float64).reshape(-1, LAST_WEEK + 1)
    return yearly, np.array(sorted(midnights), dtype=np.float64)
