"""Reads our own form of a tariff; docs/tariffs.md is its reference."""

import math
from collections.abc import Collection
from contextlib import AbstractContextManager
from typing import Any

import numpy as np

from cosim.block import quantities as q
from cosim.block.units import parse_measure
from cosim.data.calendar.days_off import DaysOff, parse_holidays
from cosim.data.tariff.amounts import in_unit
from cosim.data.tariff.rates import (
    MAX_RATCHET_MONTHS,
    MAX_RATES,
    MONTHS,
    DemandCharge,
    EnergyRate,
    Ratchet,
    Tariff,
    Tiers,
    checked_tiers,
    checked_window,
    number,
)
from cosim.data.tariff.remarks import described, doubts_of
from cosim.data.tariff.timing import (
    Grid,
    months_touched,
    parse_days,
    parse_hours,
    parse_months,
    whole_periods,
)
from cosim.data.text.periods import Period, doubtful_hours
from cosim.data.text.toml_text import KeyLines, check_format_version, parse_toml
from cosim.errors import InputError, Place, located, suggest
from cosim.physics.time.calendar import DAY_KINDS, DAY_NAMES, HOLIDAY, MONTH_NAMES

FORMAT_VERSION = 1
_AMOUNTS = ("fixed_monthly", "fixed_daily", "minimum_monthly", "minimum_annual", "max_average_price")
_TOP_KEYS = ("format_version", "name", "currency", "demand_window", "holidays", "energy", "demand", *_AMOUNTS)
_RATE_KEYS = ("name", "price", "tiers", "periods", "months", "days", "hours")
_ENERGY_KEYS = (*_RATE_KEYS, "tier_unit")
_DEMAND_KEYS = (*_RATE_KEYS, "other_hours_share", "minimum_kW", "ratchet", "ratchet_range", "ratchet_months")
_TIER_UNITS = ("kWh", "kWh/day", "kWh/kW", "kWh/kW/day")


class _Table:
    def __init__(self, values: dict[str, Any], source: str, lines: KeyLines, *path: str | int) -> None:
        self._currency = "" if path else str(values.get("currency", ""))
        self.values, self._source, self._lines, self._path = values, source, lines, path

    @property
    def place(self) -> Place:
        return Place(self._source, self._lines.line(*self._path))

    def at(self, *key: str) -> AbstractContextManager[None]:
        return located(Place(self._source, self._lines.line(*self._path, *key)))

    def check_keys(self, known: Collection[str]) -> None:
        for key in self.values:
            with self.at(key):
                if key not in known:
                    raise InputError(f"unknown key '{key}'", hint=suggest(key, known))

    def number(
        self, key: str, default: float = 0.0, lowest: float = -1e12, highest: float = 1e12, *, unit: str = ""
    ) -> float:
        """`unit` is that of a plain number, where the value may be written in another."""
        with self.at(key):
            value = self.values.get(key, default)
            if unit and isinstance(value, str):
                value = in_unit(value, unit, self._currency)
            return number(value, key, lowest, highest)

    def texts(self, key: str, default: str) -> list[str]:
        value = self.values.get(key, default)
        return [str(item) for item in (value if isinstance(value, list) else [value])]

    def words(self, key: str, default: str) -> list[str]:
        """A list, or one text with commas."""
        words = (word.strip().lower() for text in self.texts(key, default) for word in text.split(","))
        return [word for word in words if word]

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
            table._currency = self._currency
        return tables


def read_toml_tariff(text: str, source: str) -> Tariff:
    top = _Table(parse_toml(text, source), source, KeyLines(text))
    with top.at("format_version"):
        check_format_version(top.values, FORMAT_VERSION, "tariff")
    top.check_keys(_TOP_KEYS)
    energy, demand = top.tables("energy", _ENERGY_KEYS), top.tables("demand", _DEMAND_KEYS)
    energy_periods, demand_periods = ([_periods(table) for table in tables] for tables in (energy, demand))
    grid = Grid([period for periods in energy_periods + demand_periods for period in periods])
    rates = [_energy_rate(*pair, grid) for pair in zip(energy, energy_periods, strict=True)]
    holidays = _holidays(top)
    with top.at("energy"):
        _check_every_hour_is_priced(rates, grid, bool(holidays))
    tariff = Tariff(
        name=str(top.values.get("name", "")),
        currency=str(top.values.get("currency", ""))[:20],
        energy=rates,
        demand=[_demand_charge(*pair, grid) for pair in zip(demand, demand_periods, strict=True)],
        window_minutes=_window(top),
        holidays=holidays,
        seasons=grid.seasons,
        fixed_monthly=top.number("fixed_monthly", unit="$/month"),
        fixed_daily=top.number("fixed_daily", unit="$/day"),
        minimum_monthly=top.number("minimum_monthly", lowest=0, unit="$/month"),
        minimum_annual=top.number("minimum_annual", lowest=0, unit="$/year"),
        max_average_price=top.number("max_average_price", lowest=0, unit="$/kWh"),
    )
    for table, periods, rate in zip(energy, energy_periods, rates, strict=True):
        tariff.notes.append(described(rate.tiers, "kWh", periods))
        tariff.warnings += (f"{table.place}: {each}" for each in doubts_of(rate, tariff))
    for periods, charge in zip(demand_periods, tariff.demand, strict=True):
        tariff.notes.append(described(charge.tiers, "kW", periods))
    for table in energy + demand:
        written = [*table.texts("hours", ""), *table.texts("periods", "")]
        tariff.warnings += (f"{table.place}: {each}" for each in doubtful_hours(written))
    return tariff


def _check_every_hour_is_priced(rates: list[EnergyRate], grid: Grid, has_holidays: bool) -> None:
    hint = "End with an [[energy]] table that has a price and no months, days or hours."
    if not rates:
        raise InputError("the tariff has no energy price", hint=hint)
    priced = np.any([rate.times for rate in rates], axis=0)[:, : DAY_KINDS if has_holidays else HOLIDAY]
    for season, day, index in np.argwhere(~priced)[:1]:
        month, slot = grid.seasons[season] // 100 - 1, grid.slot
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


def _holidays(top: _Table) -> DaysOff:
    with top.at("holidays"):
        return parse_holidays(top.texts("holidays", ""))


def _periods(table: _Table) -> list[Period]:
    """When a rate applies, from `periods`, or else from `months`, `days` and `hours`."""
    if "periods" in table.values:
        with table.at("periods"):
            if others := [key for key in ("months", "days", "hours") if key in table.values]:
                raise InputError(f"'periods' and '{others[0]}' are both given", hint="Keep one of them.")
            return whole_periods(table.texts("periods", ""))
    with table.at("days"):
        days = parse_days(table.words("days", "all"))
    with table.at("hours"):
        hours = parse_hours(table.words("hours", "0-24"))
    return [Period(*dates, days, *span) for dates in _dates(table, "months") for span in hours]


def _dates(table: _Table, key: str) -> list[tuple[int, int]]:
    with table.at(key):
        return parse_months(table.words(key, "1-12"))


def _tiers(table: _Table, per: str, limit_unit: str) -> Tiers:
    with table.at():
        if ("price" in table.values) == ("tiers" in table.values):
            raise InputError("a rate needs either 'price' or 'tiers'")
    if "price" in table.values:
        return [(math.inf, table.number("price", unit=f"$/{per}"))]
    tiers = table.tables("tiers", ("up_to", "price"))
    with table.at("tiers"):
        if not all("price" in tier.values for tier in tiers):
            raise InputError("every tier needs a 'price'")
        pairs = [
            (
                tier.number("up_to", math.inf, 0, math.inf, unit=limit_unit),
                tier.number("price", unit=f"$/{per}"),
            )
            for tier in tiers
        ]
        if pairs and pairs[-1][0] < math.inf:
            raise InputError("use above the last tier has no price", hint="End with a tier with no 'up_to'.")
        return checked_tiers(pairs, "tiers")


def _energy_rate(table: _Table, periods: list[Period], grid: Grid) -> EnergyRate:
    unit = str(table.values.get("tier_unit", "kWh"))
    with table.at("tier_unit"):
        if unit not in _TIER_UNITS:
            raise InputError(f"unknown tier_unit '{unit}'", hint=suggest(unit, _TIER_UNITS))
    return EnergyRate(grid.times(periods), _tiers(table, "kWh", unit), "/day" in unit, "/kW" in unit)


def _demand_charge(table: _Table, periods: list[Period], grid: Grid) -> DemandCharge:
    share = table.number("ratchet", 0, 0, 1, unit="1")
    months = round(table.number("ratchet_range", MONTHS - 1, 1, MAX_RATCHET_MONTHS))
    billed = months_touched((period.first_date, period.last_date) for period in periods)
    # A ratchet remembers the peaks in these hours from months that are not billed, too.
    unbilled = np.array([not billed[first // 100 - 1] for first in grid.seasons])[:, None, None]
    times = grid.times(periods)
    remembered = months_touched(_dates(table, "ratchet_months"))
    return DemandCharge(
        times=times | (unbilled & times.any(axis=0)),
        billed=billed,
        tiers=_tiers(table, "kW", "kW"),
        ratchet=Ratchet([share] * MONTHS, remembered, months if share else 0),
        other_hours_share=table.number("other_hours_share", 0, 0, 1, unit="1"),
        minimum_kw=table.number("minimum_kW", 0, 0, unit="kW"),
    )
