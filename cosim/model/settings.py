"""The period of a run and the solver's settings."""

import datetime
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cosim.block import Array
from cosim.block import quantities as q
from cosim.data.calendar.moments import Moment, parse_moment
from cosim.data.calendar.zones import find_zone, zone_changes
from cosim.errors import InputError, located, suggest
from cosim.model.model import Entry
from cosim.model.scope import Scope
from cosim.physics.time.calendar import HOUR, moment, month_start, months_elapsed
from cosim.physics.time.local import standard_time

MAX_STEPS = 1_000_000_000
MAX_YEARS = 1000
_LATEST = MAX_YEARS * 366 * 86400.0
_COMPACT_DATE = re.compile(r"((?:19|20)\d\d)(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])")
_YEARS = re.compile(r"\s*(\d{1,3})\s*(?:a|y|yr|years?)\s*")


@dataclass
class Settings:
    start: float
    stop: float
    step: float
    year: int
    tolerance: float
    controller_tolerance: float
    """As in TRNSYS, an on/off controller is called again only for a larger relative change of an input."""
    max_iterations: int
    accelerate: bool
    keep_order: bool
    """Call the units of a loop in the deck's order, as TRNSYS does."""
    times: Array | None = None
    """The start and every step's end, where steps follow a data file."""
    timezone: str = ""
    unmet_margin: float = 2.0
    """A supply further than this from its set point leaves its load unmet."""
    boiling_point: float = 100.0

    @property
    def steps(self) -> int:
        if self.times is not None:
            return len(self.times) - 1
        return max(1, math.ceil((self.stop - self.start) / self.step - 1e-6))

    def step_ends(self, done: int, count: int) -> Array:
        """When the next `count` steps end. The run's last step is cut short to end at `stop`."""
        if self.times is not None:
            return self.times[done + 1 : done + 1 + count]
        ends: Array = self.start + self.step * np.arange(done + 1, done + 1 + count, dtype=np.float64)
        if done < self.steps <= done + count:
            ends[self.steps - done - 1] = self.stop
        return ends

    def follow(self, times: Array) -> None:
        self.times = np.ascontiguousarray(times, dtype=np.float64)
        self.start, self.stop = float(times[0]), float(times[-1])
        self.step = float(np.median(np.diff(times)))


def _written_dates(entries: dict[str, Entry], scope: Scope) -> dict[str, Moment]:
    dates: dict[str, Moment] = {}
    for name in ("start", "stop"):
        if name in entries:
            with located(entries[name].place, f"simulation.{name}"):
                value = scope.follow(entries[name]).value
                # As seconds it would be some odd moment in August; a round number may be meant so.
                if (compact := _COMPACT_DATE.fullmatch(str(value))) and int(compact[0]) % 60:
                    value = "-".join(compact.groups())
                if isinstance(value, str | datetime.date) and (
                    found := parse_moment(str(value), is_time=True)
                ):
                    dates[name] = found
    return dates


def _timezone(entries: dict[str, Entry], scope: Scope) -> str:
    if "timezone" not in entries:
        return ""
    with located(entries["timezone"].place, "simulation.timezone"):
        if name := str(scope.follow(entries["timezone"]).value).strip():
            find_zone(name)
    return name


def resolve_settings(entries: dict[str, Entry], scope: Scope) -> Settings:
    """The `[simulation]` table as numbers. A date with a year sets `year`, where the deck has none."""

    def number(name: str, quantity: q.Quantity, default: float, lowest: float, highest: float) -> float:
        if name not in entries:
            return default
        with located(entries[name].place, f"simulation.{name}"):
            written = str(entries[name].value)
            if name in ("start", "stop") and (years := _YEARS.fullmatch(written)):
                return month_start(12 * int(years[1]), year)
            value = scope.number(entries[name].value, quantity)
            if not lowest <= value <= highest:
                raise InputError(f"{value:g} is out of bounds", hint=f"Use {lowest:g} to {highest:g}.")
            return value

    def word(name: str, words: Sequence[str]) -> str:
        if name not in entries:
            return words[0]
        chosen = str(scope.follow(entries[name], words).value).lower()
        if chosen not in words:
            raise InputError(f"unknown {name} '{chosen}'", entries[name].place, suggest(chosen, words))
        return chosen

    def point(name: str, default: float, after: float | None = None) -> float:
        if name not in dates:
            return number(name, q.TIME, default, -_LATEST, _LATEST)
        with located(entries[name].place, f"simulation.{name}"):
            if dates[name].year and not year <= dates[name].year <= year + MAX_YEARS:
                message = f"the date is in {dates[name].year}, and the run's year is {year}"
                raise InputError(message, hint="Change simulation.year, or leave the year out of the date.")
            passed = 0 if after is None else months_elapsed(after + HOUR, year) // 12
            for later in (0, 1):
                clock = dates[name].clock_time(year, passed + later)
                time = standard_time(zone_changes(timezone, year, clock, clock), clock)
                # "15 Nov" to "15 Mar" is one winter.
                if after is None or time > after:
                    break
            return time

    dates, timezone = _written_dates(entries, scope), _timezone(entries, scope)
    year = int(number("year", q.NUMBER, 0, 0, 9999))
    year = year or next((each.year for each in dates.values() if each.year), 0)
    start = point("start", 0.0)
    settings = Settings(
        start=start,
        stop=point("stop", month_start(12, year), after=start),
        step=number("step", q.TIME, 300.0, 1e-6, _LATEST),
        year=year,
        tolerance=number("tolerance", q.NUMBER, 1e-6, 1e-15, 1.0),
        controller_tolerance=number("controller_tolerance", q.NUMBER, 0.0, 0.0, 1.0),
        max_iterations=int(number("max_iterations", q.NUMBER, 100, 1, 100_000)),
        accelerate=word("acceleration", ("anderson", "none")) == "anderson",
        keep_order=word("order", ("automatic", "deck")) == "deck",
        timezone=timezone,
        unmet_margin=number("unmet_margin", q.TEMPERATURE_DIFFERENCE, Settings.unmet_margin, 0.01, 20.0),
        boiling_point=number("boiling_point", q.TEMPERATURE, Settings.boiling_point, 20.0, 374.0),
    )
    place = next((entries[name].place for name in ("stop", "step", "start") if name in entries), None)
    if settings.stop <= start:
        stops, starts = (moment(t, year) if dates else f"{t:g} s" for t in (settings.stop, start))
        message = f"the run stops at {stops}, which is not after its start at {starts}"
        raise InputError(message, place, "Both count from 1 January 00:00; give a later stop.")
    if settings.steps > MAX_STEPS:
        message = f"{settings.steps:,} steps are more than the limit of {MAX_STEPS:,}"
        raise InputError(message, place, "Use a longer step or a shorter run.")
    return settings
