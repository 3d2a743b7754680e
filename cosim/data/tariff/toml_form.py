"""Reads our own form of a tariff; docs/tariffs.md is its reference."""

import datetime
import math
import re
from collections.abc import Collection, Sequence
from contextlib import AbstractContextManager
from typing import Any

import numpy as np

from cosim.block import quantities as q
from cosim.block.units import parse_measure
from cosim.data.tariff.rates import (
    MAX_RATCHET_MONTHS,
    MAX_RATES,
    MINUTES_A_DAY,
    MONTHS,
    DemandCharge,
    EnergyRate,
    Ratchet,
    Tariff,
    Tiers,
    Times,
    checked_tiers,
    checked_window,
    number,
)
from cosim.data.text.toml_text import KeyLines, check_format_version, parse_toml
from cosim.errors import InputError, Place, located, suggest
from cosim.physics.time.calendar import DAY_KINDS, DAY_NAMES, HOLIDAY, MONTH_NAMES

FORMAT_VERSION = 1
_AMOUNTS = ("fixed_monthly", "fixed_daily", "minimum_monthly", "minimum_annual", "max_average_price")
_TOP_KEYS = ("format_version", "name", "currency", "demand_window", "holidays", "energy", "demand", *_AMOUNTS)
_RATE_KEYS = ("name", "price", "tiers", "months", "days", "hours")
_ENERGY_KEYS = (*_RATE_KEYS, "tier_unit")
_DEMAND_KEYS = (*_RATE_KEYS, "other_hours_share", "minimum_kW", "ratchet", "ratchet_range", "ratchet_months")
_TIER_UNITS = ("kWh", "kWh/day", "kWh/kW", "kWh/kW/day")
_DAY_GROUPS = {"weekdays": range(5), "weekends": (5, 6), "holidays": (HOLIDAY,), "all": range(DAY_KINDS)}
_RANGE = re.compile(r"\s*(?:-|–|\bto\b)\s*")


class _Table:
    def __init__(self, values: dict[str, Any], source: str, lines: KeyLines, *path: str | int) -> None:
        self.values, self._source, self._lines, self._path = values, source, lines, path

    def at(self, *key: str) -> AbstractContextManager[None]:
        return located(Place(self._source, self._lines.line(*self._path, *key)))

    def check_keys(self, known: Collection[str]) -> None:
        for key in self.values:
            with self.at(key):
                if key not in known:
                    raise InputError(f"unknown key '{key}'", hint=suggest(key, known))

    def number(self, key: str, default: float = 0.0, lowest: float = -1e12, highest: float = 1e12) -> float:
        with self.at(key):
            return number(self.values.get(key, default), key, lowest, highest)

    def words(self, key: str, default: str) -> list[str]:
        """A list, or one text with commas."""
        value = self.values.get(key, default)
        items = value if isinstance(value, list) else [value]
        return [word.strip().lower() for item in items for word in str(item).split(",") if word.strip()]

    def tables(self, key: str, known: Collection[str]) -> list["_Table"]:
        value = self.values.get(key, [])
        with self.at(key):
            items = value if isinstance(value, list) else [value]
            if len(items) > MAX_RATES or not all(isinstance(item, dict) for item in items):
                raise InputError(f"'{key}' must be a list of at most {MAX_RATES} tables")
        paths = [(key, index) if items is value else (key,) for index in range(len(items))]
        tables = [
            _Table(item, self._source, self._lines, *self._path, *path)
            for item, path in zip(items, paths, strict=True)
        ]
        for table in tables:
            table.check_keys(known)
        return tables


def read_toml_tariff(text: str, source: str) -> Tariff:
    top = _Table(parse_toml(text, source), source, KeyLines(text))
    with top.at("format_version"):
        check_format_version(top.values, FORMAT_VERSION, "tariff")
    top.check_keys(_TOP_KEYS)
    energy, demand = top.tables("energy", _ENERGY_KEYS), top.tables("demand", _DEMAND_KEYS)
    edges = [minute for table in energy + demand for span in _hours(table) for minute in span]
    slot = math.gcd(MINUTES_A_DAY, *edges)
    rates = [_energy_rate(table, slot) for table in energy]
    holidays = _holidays(top)
    with top.at("energy"):
        _check_every_hour_is_priced(rates, slot, bool(holidays))
    return Tariff(
        name=str(top.values.get("name", "")),
        currency=str(top.values.get("currency", ""))[:20],
        energy=rates,
        demand=[_demand_charge(table, slot) for table in demand],
        window_minutes=_window(top),
        holidays=holidays,
        fixed_monthly=top.number("fixed_monthly"),
        fixed_daily=top.number("fixed_daily"),
        minimum_monthly=top.number("minimum_monthly", lowest=0),
        minimum_annual=top.number("minimum_annual", lowest=0),
        max_average_price=top.number("max_average_price", lowest=0),
    )


def _check_every_hour_is_priced(rates: list[EnergyRate], slot: int, has_holidays: bool) -> None:
    hint = "End with an [[energy]] table that has a price and no months, days or hours."
    if not rates:
        raise InputError("the tariff has no energy price", hint=hint)
    priced = np.any([rate.times for rate in rates], axis=0)[:, : DAY_KINDS if has_holidays else HOLIDAY]
    for month, day, index in np.argwhere(~priced)[:1]:
        when = f"{(*DAY_NAMES, 'holiday')[day].title()}s in {MONTH_NAMES[month].title()}"
        raise InputError(
            f"energy has no price at {index * slot // 60:02}:{index * slot % 60:02} on {when}", hint=hint
        )


def _window(top: _Table) -> int:
    with top.at("demand_window"):
        measure = parse_measure(str(top.values.get("demand_window", "15 min")))
        if measure is None:
            raise InputError("'demand_window' needs a unit", hint='Write it like "15 min".')
        return checked_window(measure.to(q.TIME) / 60, "demand_window")


def _holidays(top: _Table) -> list[int]:
    days = []
    for word in top.words("holidays", ""):
        yearly = word.count("-") == 1
        with top.at("holidays"):
            try:
                day = datetime.date.fromisoformat(f"2000-{word}" if yearly else word)
            except ValueError:
                hint = 'Write "12-25" (month first) for every year, or "2025-04-21".'
                raise InputError(f"'{word}' is not a date", hint=hint) from None
        days.append((0 if yearly else day.year) * 10_000 + day.month * 100 + day.day)
    return days


def _hours(table: _Table) -> list[tuple[int, int]]:
    """Spans in minutes of the day; one that passes midnight becomes two."""
    spans = []
    for word in table.words("hours", "0-24"):
        clocks = [re.fullmatch(r"(\d{1,2})(?::([0-5]\d))?", part) for part in _RANGE.split(word)]
        minutes = [60 * int(clock[1]) + int(clock[2] or 0) for clock in clocks if clock]
        with table.at("hours"):
            if len(clocks) != 2 or len(set(minutes)) != 2 or max(minutes) > MINUTES_A_DAY:
                raise InputError(f"'{word}' is not a span of hours", hint='Write it like "07:00-22:00".')
        first, last = minutes
        spans += [(first, last)] if first < last else [(first, MINUTES_A_DAY), (0, last)]
    return spans


def _span(word: str, names: Sequence[str], known: Collection[str] = ()) -> list[int]:
    """The indices that a name or a range of names covers; a range may wrap round."""
    ends = []
    for part in _RANGE.split(word, maxsplit=1):
        matches = [index for index, name in enumerate(names) if len(part) >= 3 and name.startswith(part)]
        if len(names) == MONTHS and part.lstrip("0") in map(str, range(1, MONTHS + 1)):
            matches = [int(part) - 1]
        if not matches:
            kind = "month" if len(names) == MONTHS else "day"
            raise InputError(f"unknown {kind} '{part}'", hint=suggest(part, [*known, *names]))
        ends += matches
    return [(ends[0] + step) % len(names) for step in range((ends[-1] - ends[0]) % len(names) + 1)]


def _months(table: _Table, key: str) -> list[bool]:
    with table.at(key):
        chosen = {month for word in table.words(key, "1-12") for month in _span(word, MONTH_NAMES)}
    return [month in chosen for month in range(MONTHS)]


def _times(table: _Table, slot: int) -> Times:
    """By days and hours, in every month."""
    times = np.zeros((MONTHS, DAY_KINDS, MINUTES_A_DAY // slot), np.bool_)
    with table.at("days"):
        words = table.words("days", "all")
        days = [day for word in words for day in _DAY_GROUPS.get(word) or _span(word, DAY_NAMES, _DAY_GROUPS)]
    for first, last in _hours(table):
        times[:, days, first // slot : last // slot] = True
    return times


def _tiers(table: _Table) -> Tiers:
    with table.at():
        if ("price" in table.values) == ("tiers" in table.values):
            raise InputError("a rate needs either 'price' or 'tiers'")
    if "price" in table.values:
        return [(math.inf, table.number("price"))]
    tiers = table.tables("tiers", ("up_to", "price"))
    with table.at("tiers"):
        if not all("price" in tier.values for tier in tiers):
            raise InputError("every tier needs a 'price'")
        pairs = [(tier.number("up_to", math.inf, 0, math.inf), tier.number("price")) for tier in tiers]
        if pairs and pairs[-1][0] < math.inf:
            raise InputError("use above the last tier has no price", hint="End with a tier with no 'up_to'.")
        return checked_tiers(pairs, "tiers")


def _energy_rate(table: _Table, slot: int) -> EnergyRate:
    unit = str(table.values.get("tier_unit", "kWh"))
    with table.at("tier_unit"):
        if unit not in _TIER_UNITS:
            raise InputError(f"unknown tier_unit '{unit}'", hint=suggest(unit, _TIER_UNITS))
    times = _times(table, slot) & np.array(_months(table, "months"))[:, None, None]
    return EnergyRate(times, _tiers(table), "/day" in unit, "/kW" in unit)


def _demand_charge(table: _Table, slot: int) -> DemandCharge:
    share = table.number("ratchet", 0, 0, 1)
    months = round(table.number("ratchet_range", MONTHS - 1, 1, MAX_RATCHET_MONTHS))
    return DemandCharge(
        times=_times(table, slot),
        billed=_months(table, "months"),
        tiers=_tiers(table),
        ratchet=Ratchet([share] * MONTHS, _months(table, "ratchet_months"), months if share else 0),
        other_hours_share=table.number("other_hours_share", 0, 0, 1),
        minimum_kw=table.number("minimum_kW", 0, 0),
    )
