"""Turns a schedule of intervals into the rows that the dispatcher follows, one for each step."""

import numpy as np
from numpy.typing import NDArray

from cosim.block import Array
from cosim.dispatch.billing import Indices
from cosim.dispatch.equipment import Response
from cosim.dispatch.schedule import NO_LIMIT, Schedule
from cosim.physics.time import plan as column

_NOISE = 1e-3
"""Of the chillers' capacity: less than this in a schedule is none."""


def limits(response: Response, most: Array) -> Array:
    """Rows that only keep the site under this power. They need nothing but each step's own conditions."""
    rows = np.zeros((len(most), column.COLUMNS))
    rows[:, column.CHILLER_LIMIT] = response.chiller_limit(most)
    rows[:, column.CHILLER_MOST] = response.direct.capacity
    rows[:, column.SIZE] = response.equipment.size
    rows[:, column.CHARGE] = response.charge_limit(most)
    return rows


def rows_of(
    schedule: Schedule, response: Response, interval: Indices, price: Array, soc: float, *, in_hand: float
) -> Array:
    """`response` and `interval` are for each step, and `price` for each interval. `soc` is that at the start.

    Discharging for the price stops `in_hand` above what later limits need.
    """
    given, equipment = response.given, response.equipment
    rows = limits(response, schedule.limit[interval])
    seconds = np.bincount(interval, given.seconds)

    def mean(values: Array) -> Array:
        return np.asarray(np.bincount(interval, values * given.seconds) / seconds)

    for_limit, for_load = (
        np.maximum(given.load - rows[:, each], 0.0) * given.may_discharge
        for each in (column.CHILLER_LIMIT, column.CHILLER_MOST)
    )
    noise = _NOISE * mean(response.direct.capacity)
    discharges, charges = schedule.discharge > noise, schedule.charge > noise
    pays = schedule.discharge > mean(for_limit) + 10 * noise
    share = schedule.discharge / np.maximum(mean(given.load), 1.0)
    rows[:, column.DISCHARGE] = np.where(pays, share, 0.0)[interval] * given.load
    rows[pays[interval] & (share[interval] > 0.999), column.DISCHARGE] = NO_LIMIT

    # A charge that fell behind is made up in the intervals that follow, while they are no dearer or slower.
    last = np.maximum.accumulate(np.where(charges | discharges, np.arange(len(charges)), 0))
    may_charge = charges | (
        charges[last] & (price <= price[last]) & (schedule.best_rate >= 0.8 * schedule.best_rate[last])
    )
    elapsed = np.cumsum(given.seconds) - (np.cumsum(seconds) - seconds)[interval]
    rate = np.maximum(schedule.charge, schedule.best_rate)[interval]
    ramp = np.append(soc, schedule.soc[:-1])[interval] + rate * elapsed / equipment.size_charged
    rows[:, column.TARGET] = np.where(may_charge[interval], np.minimum(ramp, schedule.soc[interval]), -1.0)

    gained = (schedule.charge[interval] / equipment.size_charged - equipment.loss) * given.seconds
    planned = np.interp(
        np.cumsum(given.seconds), np.append(0, np.cumsum(seconds)), np.append(soc, schedule.soc)
    )
    for each, needed in ((column.RESERVE, for_limit), (column.NEEDED, for_load)):
        rows[:, each] = np.minimum(_reserve(response, needed, gained), planned)
    rows[:, column.KEEP] = rows[:, column.RESERVE] + in_hand * (rows[:, column.RESERVE] > equipment.soc_empty)
    rows[:, column.RESERVE_TIME] = _until(charges[interval], given.seconds * (for_limit > 0)) + given.seconds
    return rows


def _reserve(response: Response, needed: Array, gained: Array) -> Array:
    """The least charge at each step's end from which all later needs can be met."""
    equipment = response.equipment
    holds = equipment.store[:, -1]
    for_rate = np.searchsorted(holds, np.minimum(needed, holds[-1])) / (len(holds) - 1)
    least = np.where(needed > 0, np.maximum(for_rate, equipment.soc_empty), -np.inf)
    drawn = np.cumsum(needed * response.given.seconds / equipment.size - gained)
    reserve = np.maximum.accumulate((least + drawn)[::-1])[::-1] - drawn
    return np.asarray(np.clip(reserve, equipment.soc_empty, equipment.soc_full))


def _until(marked: NDArray[np.bool_], amounts: Array) -> Array:
    """For each step, the sum of the amounts after it, up to the next that is marked."""
    total = np.cumsum(amounts)
    return np.asarray(np.minimum.accumulate(np.where(marked, total, total[-1])[::-1])[::-1] - total)
