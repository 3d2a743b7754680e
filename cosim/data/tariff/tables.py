"""Lays a tariff out as the tables of numbers that the compiled meter reads.

A period is a set of times that share one energy rate and the same demand charges.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cosim.data.tariff.rates import MINUTES_A_DAY, MONTHS, DemandCharge, Tariff, Tiers

_NO_LIMIT = 1e30


def meter_tables(tariff: Tariff) -> dict[str, Any]:
    """The meter's loaded parameters, but for those that depend on the run's calendar."""
    shape = tariff.energy[0].times.shape
    charges = tariff.demand or [DemandCharge(np.zeros(shape, np.bool_), [False] * MONTHS, [(math.inf, 0.0)])]
    rate_at = np.argmax([rate.times.ravel() for rate in tariff.energy], axis=0)
    kinds = np.column_stack([rate_at, *(charge.times.ravel() for charge in charges)])
    periods, period_at = np.unique(kinds, axis=0, return_inverse=True)
    rates = [tariff.energy[index] for index in periods[:, 0]]
    energy_limits, energy_prices = _padded([rate.tiers for rate in rates])
    demand_limits, demand_prices = _padded([charge.tiers for charge in charges])
    arrays = {
        "period_at": period_at.reshape(-1, shape[2]),
        "seasons": tariff.seasons,
        "energy_limits": energy_limits,
        "energy_prices": energy_prices,
        "limits_per_day": [rate.limits_per_day for rate in rates],
        "limits_per_kw": [rate.limits_per_kw for rate in rates],
        "surcharges": tariff.surcharges,
        "demand_periods": periods[:, 1:].T,
        "demand_months": [charge.billed for charge in charges],
        "demand_limits": demand_limits,
        "demand_prices": demand_prices,
        "demand_minimum": [charge.minimum_kw for charge in charges],
        "other_hours_share": [charge.other_hours_share for charge in charges],
        "ratchet_shares": [charge.ratchet.shares for charge in charges],
        "ratchet_counted": [charge.ratchet.counted for charge in charges],
        "ratchet_months": [charge.ratchet.months for charge in charges],
        "currency": [*tariff.currency.encode()] or [32],
    }
    return {name: np.ascontiguousarray(values, dtype=np.float64) for name, values in arrays.items()} | {
        "periods": len(periods),
        "window": 60.0 * tariff.window_minutes,
        "tick": 60.0 * math.gcd(tariff.window_minutes, MINUTES_A_DAY // shape[2]),
        "fixed_monthly": tariff.fixed_monthly,
        "fixed_daily": tariff.fixed_daily,
        "minimum_daily": tariff.minimum_daily,
        "minimum_monthly": tariff.minimum_monthly,
        "minimum_annual": tariff.minimum_annual,
        "max_average_price": tariff.max_average_price,
    }


def _padded(structures: Sequence[Tiers]) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    width = max(map(len, structures))
    table = np.array([[*tiers, *[tiers[-1]] * (width - len(tiers))] for tiers in structures])
    return np.minimum(table[:, :, 0], _NO_LIMIT), table[:, :, 1]
