"""The site's tariff as a plan needs it. The meter's own code gives every period, price and bill."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from cosim.block import Array
from cosim.data.calendar.zones import clocks_ahead
from cosim.dispatch.bench import Bench, alone
from cosim.dispatch.site import Site
from cosim.physics.time.calendar import DAY, HOUR, month_start, months_elapsed, weekday
from cosim.types.meters import tariff_meter as meter

Indices = NDArray[np.intp]
_NO_LIMIT = 1e29


@dataclass(frozen=True)
class Charge:
    """One demand charge in one month, in kW."""

    number: int
    month: int
    inside: list[int]
    outside: list[int]
    """The periods whose excess over those inside counts with `outside_share`."""
    outside_share: float
    least: float
    ratchet: float
    remembered: list[int]
    """The months of whose demand it bills at least the share `ratchet`."""
    lines: list[tuple[float, float]]
    """It costs the highest of these, each a sum and a price. A month in which it is not billed has none."""


class Billing:
    """Months count from the run's first."""

    def __init__(self, site: Site) -> None:
        self._name, self._seconds = site.meter.name, np.diff(site.times)
        self._bench = Bench(alone(site.plant, self._name), compiled=site.compiled)
        self._p = p = self._bench.view(self._name, "parameters")
        self._x = self._bench.view(self._name, "state")
        middles = (site.times[:-1] + site.times[1:]) / 2
        clock = middles + clocks_ahead(p.changes, middles)
        self._first, last = (months_elapsed(float(each), p.year) for each in (clock[0], clock[-1]))
        begins = [month_start(month, p.year) for month in range(self._first, last + 1)]
        self.month: Indices = np.searchsorted(begins, clock, "right") - 1
        self.period = self._periods(clock)
        self.months, self.periods = len(begins), int(p.periods)
        self.month_edges: Indices = np.searchsorted(self.month, range(self.months + 1))
        """The first step of each month, and the number of steps."""
        self.day: Indices = (clock // DAY).astype(np.intp)
        self._minute = (clock - self._seconds / 2) % DAY / 60
        self._weekday = (weekday(float(clock[0]), p.year) + self.day - self.day[0]) % 7
        self._window = np.unique((middles + (clock - middles) % p.window) // p.window, return_inverse=True)[1]
        kinds = np.column_stack([middles // HOUR, self.month, self.period])
        self.firsts: Indices = np.flatnonzero(np.append(True, np.diff(kinds, axis=0).any(axis=1)))
        """The first step of each interval of a plan: an hour, or the part of one that has one price."""
        edges = (self._periods(clock + side * (self._seconds / 2 - 1e-3)) for side in (-1, 1))
        self.straddles = bool(np.any(np.not_equal(*edges)))
        """Whether some step lies in two periods."""
        self.has_ratchet = bool(p.ratchet_months.any())

    def _periods(self, clock: Array) -> Indices:
        p = self._p
        days, day = np.unique(clock // DAY, return_inverse=True)
        rows = np.array([meter.row_of_day(p, float(each * DAY)) for each in days])
        slots = (clock % DAY / DAY * p.period_at.shape[1]).astype(np.intp)
        return np.asarray(p.period_at[rows[day], slots], dtype=np.intp)

    def calendar_month(self, month: int) -> int:
        """From 1 to 12."""
        return (self._first + month) % 12 + 1

    def in_words(self, steps: NDArray[np.bool_], month: int) -> str:
        """Such as "weekdays 12:00-18:00", for a month's steps. Holidays are not named."""
        found = []
        for name, days in (("weekdays", self._weekday < 5), ("weekends", self._weekday >= 5)):
            own = days & (self.month == month)
            minutes, slot = np.unique(np.round(self._minute[own]), return_inverse=True)
            usual = np.bincount(slot, steps[own]) > np.bincount(slot) / 2
            edges = np.append(minutes, 1440)[np.flatnonzero(np.diff(usual, prepend=False, append=False))]
            clocks = [f"{each // 60:02.0f}:{each % 60:02.0f}" for each in edges]
            spans = ", ".join(map("-".join, zip(clocks[::2], clocks[1::2], strict=True)))
            found += [(name, spans)] * bool(spans)
        if len(found) == 2 and found[0][1] == found[1][1]:
            return found[0][1]
        return "; ".join(map(" ".join, found)) or "none"

    def demand(self, power: Array, first: int = 0) -> Array:
        """For each step from `first` on, the mean power in its demand window."""
        part = slice(first, first + len(power))
        window, seconds = self._window[part] - self._window[first], self._seconds[part]
        return np.asarray((np.bincount(window, power * seconds) / np.bincount(window, seconds))[window])

    def peaks(self, power: Array, first: int = 0) -> Array:
        """In W, by month and period, over some steps from `first` on."""
        peaks, part = np.zeros((self.months, self.periods)), slice(first, first + len(power))
        np.maximum.at(peaks, (self.month[part], self.period[part]), self.demand(power, first))
        return peaks

    def read(self, power: Array) -> None:
        """Give the meter the readings of a whole run, around which prices are then taken."""
        x, used = self._x, np.zeros((self.months, self.periods))
        np.add.at(used, (self.month, self.period), np.maximum(power, 0.0) * self._seconds)
        rows = (self._first + np.arange(self.months)) % self._p.months
        x.used[rows], x.peaks[rows] = used, self.peaks(power)
        x.seconds[rows] = np.bincount(self.month, self._seconds)
        x.month = self._first + self.months - 1

    def _bill(self, month: int) -> meter.Bill:
        return meter.bill_of(self._p, self._x, self._first + month, self._p.year_before == meter.SAME)

    def monthly_bills(self, power: Array) -> Array:
        self.read(power)
        return np.array([self._bill(month).total for month in range(self.months)])

    def cost(self, power: Array) -> float:
        """The meter's total for a whole run."""
        self.read(power)
        outputs = self._bench.view(self._name, "outputs")
        return float(meter.review(self._p, self._x, outputs).totals["cost"])

    def energy_prices(self) -> Array:
        """Of one more kWh, by month and period."""
        prices = np.zeros((self.months, self.periods))
        for month in range(self.months):
            row, before = (self._first + month) % self._p.months, self._bill(month).energy
            for period in np.unique(self.period[self.month == month]):
                self._x.used[row, period] += meter.KILOWATT_HOUR
                prices[month, period] = self._bill(month).energy - before
                self._x.used[row, period] -= meter.KILOWATT_HOUR
        return prices.round(7)

    def charges(self) -> Iterator[Charge]:
        p = self._p
        for month in range(self.months):
            share, calendar = self._bill(month).share, self._first + month
            present = np.unique(self.period[self.month == month]).tolist()
            for number in range(len(p.demand_minimum)):
                earlier = range(month - int(p.ratchet_months[number]), month)
                sources = {
                    each % 12 if each < 0 and p.year_before == meter.SAME else each for each in earlier
                }
                counted = p.ratchet_counted[number]
                is_billed = p.demand_months[number, calendar % 12]
                yield Charge(
                    number,
                    month,
                    [each for each in present if p.demand_periods[number, each]],
                    [each for each in present if not p.demand_periods[number, each]],
                    float(p.other_hours_share[number]),
                    float(p.demand_minimum[number]),
                    float(p.ratchet_shares[number, calendar % 12]),
                    sorted(
                        each
                        for each in sources
                        if 0 <= each < self.months and counted[(self._first + each) % 12]
                    ),
                    [(share * base, share * price) for base, price in self._lines(number, calendar)]
                    if is_billed
                    else [],
                )

    def _lines(self, number: int, month: int) -> list[tuple[float, float]]:
        """Rising tiers are exact. Of falling ones, only the tier of the present demand is kept."""
        p = self._p
        limits, prices = p.demand_limits[number], p.demand_prices[number]
        demands = [0.0, *limits[limits < _NO_LIMIT]]
        if np.any(np.diff(prices) < 0):
            demands = [meter.billed_kw(p, self._x, number, month, False)]
        costs = ((kw, *meter.tiered(p.demand_limits, p.demand_prices, number, kw, 1.0)) for kw in demands)
        return [(float(cost - price * kw), float(price)) for kw, cost, price in costs]

    def approximations(self) -> list[str]:
        """What the plan treats more simply than the meter does."""
        p = self._p
        found = {
            "energy tiers are priced at the tier that each month reaches": np.ptp(
                p.energy_prices, axis=1
            ).any(),
            "falling demand tiers are priced at the tier that each month reaches": np.any(
                np.diff(p.demand_prices) < 0
            ),
            "the cap on the average price is left out of the search": p.max_average_price > 0,
            "minimum bills are left out of the search": p.minimum_monthly + p.minimum_daily + p.minimum_annual
            > 0,
        }
        return [text for text, applies in found.items() if applies]
