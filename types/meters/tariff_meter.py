"""Electricity meter that works out monthly bills from a tariff.

The tariff is a file in cosim's TOML form or a rate from OpenEI's Utility Rate Database (JSON). With no
file every kWh costs `flat_price`. docs/tariffs.md gives both forms and the rules of billing.

    bill = energy + demand + fixed + other

Demand is the mean power over windows that are aligned with the clock. A step that straddles a period, a
window or a month is split. `other` is what minimum charges add and a cap on the average price takes off.

A month that the run covers in part pays that part of the bill of a whole month at the same rate of
use, so demand charges, fixed charges, minimums and the limits of energy tiers are all prorated.

Negative power is an export. It is not credited, and the summary warns of it. Periods, holidays and
months follow the clock of `simulation.timezone`, and without one standard time.
"""

import math
from typing import Any, NamedTuple

from cosim.block import (
    OK,
    Array,
    Block,
    Fields,
    Findings,
    Setup,
    array,
    choice,
    file,
    grid,
    loaded_array,
    loaded_count,
    loaded_real,
    q,
    real,
)
from cosim.physics.time.calendar import DAY, DAY_KINDS, duration, month_start, months_elapsed
from cosim.physics.time.local import calendar_day, clock_ahead, standard_time
from cosim.physics.time.series import SAME_TIME, row_at

KILOWATT = 1000.0
KILOWATT_HOUR = 3.6e6
SAME = 1


class Parameters(Fields):
    tariff = file("Tariff: cosim's TOML form, or URDB JSON", required=False)
    flat_price = real(q.MONEY, 0.15, "Price of a kWh where there is no tariff file", fixed=True)
    year_before = choice(
        ("idle", "same"),
        "idle",
        "What a ratchet finds before the run: no peaks, or, in the summary's bills, those of the first year",
        fixed=True,
    )
    year = loaded_count("Calendar year of time 0")
    months = loaded_count("Months of readings that are kept")
    periods = loaded_count("Sets of times that share their prices")
    period_at = loaded_array(q.NUMBER, "Period by season and kind of day, then time of day", dimensions=2)
    seasons = loaded_array(q.NUMBER, "The date on which each season begins, as MMDD")
    days_off = loaded_array(q.ANY, "Dates and days of each yearly holiday", dimensions=2)
    dated_days_off = loaded_array(q.TIME, "When each other holiday begins")
    changes = loaded_array(q.TIME, "When the clock is set, and how far ahead", dimensions=2)
    window = loaded_real(q.TIME, "Demand window")
    tick = loaded_real(q.TIME, "Periods and windows change only at multiples of this")
    energy_limits = loaded_array(q.NUMBER, "Upper limit by period and tier, in kWh", dimensions=2)
    energy_prices = loaded_array(q.MONEY, "Price of a kWh by period and tier", dimensions=2)
    limits_per_day = loaded_array(q.SWITCH, "Whether a period's limits are per day")
    limits_per_kw = loaded_array(q.SWITCH, "Whether a period's limits are per kW of demand")
    surcharges = loaded_array(q.MONEY, "Added to the price of a kWh, by month")
    demand_periods = loaded_array(q.SWITCH, "The periods in which each charge measures", dimensions=2)
    demand_months = loaded_array(q.SWITCH, "The months in which each charge is billed", dimensions=2)
    demand_limits = loaded_array(q.NUMBER, "Upper limit by charge and tier, in kW", dimensions=2)
    demand_prices = loaded_array(q.MONEY, "Price of a kW by charge and tier", dimensions=2)
    demand_minimum = loaded_array(q.NUMBER, "Least demand billed by each charge, in kW")
    other_hours_share = loaded_array(q.FRACTION, "Share billed of a higher peak's excess in other hours")
    ratchet_shares = loaded_array(q.FRACTION, "Ratchet by charge and month billed", dimensions=2)
    ratchet_counted = loaded_array(q.SWITCH, "The months that each ratchet remembers", dimensions=2)
    ratchet_months = loaded_array(q.NUMBER, "How many months each ratchet looks back")
    fixed_monthly = loaded_real(q.MONEY, "Fixed charge a month")
    fixed_daily = loaded_real(q.MONEY, "Fixed charge a day")
    minimum_daily = loaded_real(q.MONEY, "Least bill of a month, for each of its days")
    minimum_monthly = loaded_real(q.MONEY, "Least bill of a month")
    minimum_annual = loaded_real(q.MONEY, "Least sum of a calendar year's bills")
    max_average_price = loaded_real(q.MONEY, "Cap on energy and demand charges per kWh; 0 for none")
    currency = loaded_array(q.NUMBER, "The currency's name, as UTF-8 bytes")


class Inputs(Fields):
    power = real(q.POWER, 0.0, "Electric power drawn", needs="the sum of the units' electric power")


class State(Fields):
    first_month = real(q.NUMBER, 0.0, "The run's first month, counted from time 0")
    month = real(q.NUMBER, 0.0, "The month being metered")
    seconds = array(q.TIME, 0.0, "Time metered in each month", size="months")
    used = grid(q.ENERGY, "Energy by month and period", rows="months", columns="periods")
    peaks = grid(q.POWER, "Highest demand by month and period", rows="months", columns="periods")
    window_index = real(q.NUMBER, 0.0, "The open demand window, counted from time 0")
    window_period = real(q.NUMBER, 0.0, "The period in which that window began")
    window_energy = real(q.ENERGY, 0.0, "Energy so far in that window")
    billed = real(q.MONEY, 0.0, "Sum of the closed months' bills")
    shortfall = real(q.MONEY, 0.0, "What this year's closed months lack of the annual minimum")
    imported = real(q.ENERGY, 0.0, "Energy drawn")
    exported = real(q.ENERGY, 0.0, "Energy sent back")


class Outputs(Fields):
    price = real(q.MONEY, 0.0, "Price of one more kWh, without demand charges")
    peak = real(q.POWER, 0.0, "The month's highest demand so far")
    cost = real(q.MONEY, 0.0, "Cost since the start, with the open month's share")
    energy = real(q.ENERGY, 0.0, "Energy drawn since the start")


class Bill(NamedTuple):
    energy: float
    demand: float
    fixed: float
    other: float
    total: float
    kwh: float
    peak_kw: float
    share: float
    """How much of the month was metered."""
    limit_kw: float
    """The demand by which limits in kWh/kW are multiplied."""


def load(setup: Setup) -> dict[str, Any]:
    from cosim.data.calendar.days_off import holiday_tables
    from cosim.data.calendar.zones import clock_changes
    from cosim.data.tariff import flat_tariff, read_tariff
    from cosim.data.tariff.tables import meter_tables

    tariff = read_tariff(setup["tariff"]) if setup["tariff"] else flat_tariff(setup["flat_price"])
    setup.warnings += tariff.warnings
    setup.notes += tariff.notes
    tables = meter_tables(tariff)
    if setup.step > tables["window"] + SAME_TIME and tables["demand_prices"].any():
        setup.warnings.append(
            f"The step of {duration(setup.step)} hides the peaks of the tariff's "
            f"{tariff.window_minutes}-minute demand window, so demand may be billed too low. "
            f"Use a step of {tariff.window_minutes} min or less."
        )
    changes = clock_changes(setup)
    if changes[1].any():
        tables["tick"] = float(
            math.gcd(int(tables["tick"]), *map(int, changes[:, 1:].flat), int(changes[1, 0]))
        )
    tables["days_off"], tables["dated_days_off"] = holiday_tables(tariff.holidays, setup)
    first, last = (months_elapsed(t + clock_ahead(changes, t), setup.year) for t in (setup.start, setup.stop))
    spanned = last - first + 1
    # The readings are a ring, so that an FMU can run on past the deck's stop.
    months = max(spanned, int(tables["ratchet_months"].max()) + 1, 13)
    return tables | {"year": setup.year, "months": months, "changes": changes}


def row_of_day(p: Parameters, clock: float) -> int:
    today, kind = calendar_day(p.days_off, p.dated_days_off, clock, p.year)
    return row_at(p.seasons, float(today)) * DAY_KINDS + kind


def period_of(p: Parameters, clock: float) -> int:
    return int(p.period_at[row_of_day(p, clock), int(clock % DAY / DAY * p.period_at.shape[1])])


def days_in(p: Parameters, month: int) -> float:
    return (month_start(month + 1, p.year) - month_start(month, p.year)) / DAY


def month_begins(p: Parameters, month: int) -> float:
    return standard_time(p.changes, month_start(month, p.year))


def tiered(limits: Array, prices: Array, row: int, amount: float, scale: float) -> tuple[float, float]:
    """The cost of an amount, and the price of a little more. The limits are multiplied by `scale`."""
    cost = below = 0.0
    tier = 0
    while tier < limits.shape[1] - 1 and limits[row, tier] < 1e30 and amount >= limits[row, tier] * scale:
        cost += (limits[row, tier] * scale - below) * prices[row, tier]
        below = limits[row, tier] * scale
        tier += 1
    return cost + (amount - below) * prices[row, tier], prices[row, tier]


def limit_scale(p: Parameters, period: int, month: int, share: float, demand_kw: float) -> float:
    days = days_in(p, month) if p.limits_per_day[period] else 1.0
    return share * days * (demand_kw if p.limits_per_kw[period] else 1.0)


def measured_kw(p: Parameters, x: State, charge: int, month: int) -> float:
    inside = outside = 0.0
    for period in range(p.periods):
        if p.demand_periods[charge, period]:
            inside = max(inside, x.peaks[month % p.months, period])
        else:
            outside = max(outside, x.peaks[month % p.months, period])
    return float(inside + p.other_hours_share[charge] * max(outside - inside, 0.0)) / KILOWATT


def billed_kw(p: Parameters, x: State, charge: int, month: int, repeat_year: bool) -> float:
    remembered = 0.0
    first = int(x.first_month)
    for earlier in range(month - int(p.ratchet_months[charge]), month):
        source = first + (earlier - first) % 12 if repeat_year and earlier < first else earlier
        if first <= source <= x.month and p.ratchet_counted[charge, source % 12]:
            remembered = max(remembered, measured_kw(p, x, charge, source))
    floor = max(p.ratchet_shares[charge, month % 12] * remembered, p.demand_minimum[charge])
    return float(max(measured_kw(p, x, charge, month), floor))


def bill_of(p: Parameters, x: State, month: int, repeat_year: bool) -> Bill:
    row = month % p.months
    share = x.seconds[row] / (month_begins(p, month + 1) - month_begins(p, month))
    kwh = peak_kw = energy = demand = 0.0
    for period in range(p.periods):
        kwh += x.used[row, period] / KILOWATT_HOUR
        peak_kw = max(peak_kw, x.peaks[row, period] / KILOWATT)
    limit_kw = peak_kw
    for charge in range(len(p.demand_minimum)):
        if p.demand_months[charge, month % 12]:
            kw = billed_kw(p, x, charge, month, repeat_year)
            limit_kw = max(limit_kw, kw)
            demand += share * tiered(p.demand_limits, p.demand_prices, charge, kw, 1.0)[0]
    for period in range(p.periods):
        # Tiers fill with the month's whole use, and each period pays for its part of every tier.
        if x.used[row, period] > 0.0 and kwh > 0.0:
            scale = limit_scale(p, period, month, share, limit_kw)
            part = x.used[row, period] / KILOWATT_HOUR / kwh
            energy += part * tiered(p.energy_limits, p.energy_prices, period, kwh, scale)[0]
    energy += kwh * p.surcharges[month % 12]
    fixed = share * p.fixed_monthly + p.fixed_daily * share * days_in(p, month)
    other = min(p.max_average_price * kwh - energy - demand, 0.0) if p.max_average_price > 0.0 else 0.0
    minimum = p.minimum_monthly + p.minimum_daily * days_in(p, month)
    if minimum > 0.0:
        other += max(share * minimum - (energy + demand + fixed + other), 0.0)
    return Bill(energy, demand, fixed, other, energy + demand + fixed + other, kwh, peak_kw, share, limit_kw)


def annual_shortfall(p: Parameters, before: float, bill: Bill) -> float:
    return before + bill.share * p.minimum_annual / 12 - bill.total if p.minimum_annual > 0.0 else 0.0


def open_next_month(p: Parameters, x: State) -> None:
    bill = bill_of(p, x, int(x.month), False)
    x.billed += bill.total
    x.shortfall = annual_shortfall(p, x.shortfall, bill)
    x.month += 1.0
    if x.month % 12 == 0:
        x.billed += max(x.shortfall, 0.0)
        x.shortfall = 0.0
    row = int(x.month) % p.months
    x.seconds[row] = 0.0
    for period in range(p.periods):
        x.used[row, period] = x.peaks[row, period] = 0.0


def price_of(p: Parameters, period: int, month: int, bill: Bill) -> float:
    scale = limit_scale(p, period, month, 1.0, bill.limit_kw)
    price = tiered(p.energy_limits, p.energy_prices, period, bill.kwh, scale)[1]
    return float(price + p.surcharges[month % 12])


def start(p: Parameters, u: Inputs, x: State, y: Outputs, t: float) -> int:
    clock = t + SAME_TIME + clock_ahead(p.changes, t + SAME_TIME)
    month = months_elapsed(clock, p.year)
    x.first_month = x.month = month
    x.window_index = math.floor(t / p.window) - 1
    y.price = price_of(p, period_of(p, clock), month, bill_of(p, x, month, False))
    return OK


def step(p: Parameters, u: Inputs, x: State, x_end: State, y: Outputs, t: float, dt: float) -> int:
    drawn = max(u.power, 0.0)
    now, end = t, t + dt
    y.price = 0.0
    while now < end:
        tick = math.floor((now + SAME_TIME) / p.tick)
        until = end if (tick + 1) * p.tick > end - SAME_TIME else (tick + 1) * p.tick
        middle = (tick + 0.5) * p.tick
        ahead = clock_ahead(p.changes, middle)
        month, period = months_elapsed(middle + ahead, p.year), period_of(p, middle + ahead)
        # Counted on the clock itself, the hour that is repeated would fall into one window twice.
        window = math.floor((middle + ahead % p.window) / p.window)
        while x_end.month < month:
            open_next_month(p, x_end)
        if window != x_end.window_index:
            x_end.window_index = window
            x_end.window_period = period
            x_end.window_energy = 0.0
        row, window_period = month % p.months, int(x_end.window_period)
        x_end.seconds[row] += until - now
        x_end.used[row, period] += drawn * (until - now)
        x_end.window_energy += drawn * (until - now)
        x_end.peaks[row, window_period] = max(x_end.peaks[row, window_period], x_end.window_energy / p.window)
        bill = bill_of(p, x_end, month, False)
        y.price += price_of(p, period, month, bill) * (until - now) / dt
        y.peak = bill.peak_kw * KILOWATT
        y.cost = x_end.billed + bill.total + max(annual_shortfall(p, x_end.shortfall, bill), 0.0)
        now = until
    x_end.imported = y.energy = x.imported + drawn * dt
    x_end.exported += (drawn - u.power) * dt
    return OK


def review(p: Parameters, x: State, y: Outputs) -> Findings:
    last = int(x.month)
    bills = []
    shortfall = 0.0
    for month in range(max(int(x.first_month), last - p.months + 1), last + 1):
        bill = bill_of(p, x, month, p.year_before == SAME)
        shortfall, top_up = annual_shortfall(p, shortfall, bill), 0.0
        if month % 12 == 11 or month == last:
            shortfall, top_up = 0.0, max(shortfall, 0.0)
        amounts = {"energy": bill.energy, "demand": bill.demand, "fixed": bill.fixed}
        amounts |= {"other": bill.other + top_up, "total": bill.total + top_up}
        amounts |= {"kWh": bill.kwh, "peak_kW": bill.peak_kw}
        bills.append(
            {"month": month % 12 + 1, "year_index": month // 12}
            | {name: float(amount) for name, amount in amounts.items()}
        )
    totals = {
        "cost": sum(bill["total"] for bill in bills),
        "electricity_kWh": x.imported / KILOWATT_HOUR,
        "peak_kW": max(bill["peak_kW"] for bill in bills),
    }
    for part in ("energy", "demand", "fixed", "other"):
        totals[f"{part}_cost"] = sum(bill[part] for bill in bills)
    warnings = []
    if len(bills) <= last - x.first_month:
        totals["cost"] = y.cost
        warnings.append(
            f"The run went far past the deck's stop, so the bills, the peak and the parts of the cost cover "
            f"its last {len(bills)} months only."
        )
    if x.exported > 1e-6 * max(x.imported, KILOWATT_HOUR):
        warnings.append(
            f"{x.exported / KILOWATT_HOUR:.4g} kWh were exported and earn nothing: "
            "net metering and export prices ('dgrules', 'usenetmetering', 'sell') are not supported."
        )
    if p.ratchet_months.any() and p.year_before != SAME:
        warnings.append(
            "The ratchet knows no peaks from before the run, so the first months may be billed too little. "
            'For a typical year set year_before = "same".'
        )
    currency = bytes(map(int, p.currency)).decode(errors="replace").strip()
    return Findings(totals, warnings, {"bills": bills, "currency": currency})


TARIFF_METER = Block(
    number=210,
    name="tariff_meter",
    doc=__doc__,
    evidence="Monthly bills under three URDB rates match NREL's PySAM (Utilityrate5) to the cent.",
    parameters=Parameters,
    inputs=Inputs,
    state=State,
    outputs=Outputs,
    load=load,
    start=start,
    step=step,
    review=review,
)
