"""Plug flow through a tube in a bath of one temperature.

The fluid is a row of parcels that move with the flow, so a front arrives after the dwell time
without being smeared. Places are counted in parcels from the inlet. With n whole parcels in the
tube there are n + 1 entries: the first holds the share `entered` of a parcel, and the last the rest.
"""

import math

from cosim.block import Array


def _ends(parcel: int, entered: float, length: int) -> tuple[float, float]:
    return max(entered + parcel - 1.0, 0.0), min(entered + parcel, length)


def mean_of(values: Array, entered: float) -> float:
    """Over the tube's length, with the two end parcels weighted by the part that is inside."""
    length = len(values) - 1
    total = entered * values[0] + (1.0 - entered) * values[length]
    for parcel in range(1, length):
        total += values[parcel]
    return float(total / length)


def _slope(moved: float, decay: float) -> float:
    """The front of a parcel is older than its back. Without this, a steady outlet would ripple."""
    return decay / moved if moved > decay else 1.0


def leaving(
    temperatures: Array, entered: float, t_in: float, moved: float, decay: float
) -> tuple[float, float]:
    """The outlet's mean temperature for a bath at 0 °C, and its rise for each kelvin of the bath.

    The fluid moves by `moved` parcels, and at rest its excess over the bath would fall by exp(−decay).
    """
    length = len(temperatures) - 1
    if moved < 1e-9:
        kept = math.exp(-0.5 * decay)
        return kept * temperatures[length], 1.0 - kept
    kept = max(moved - length, 0.0) * math.exp(-decay * length / moved)
    carried = kept * t_in
    for parcel in range(length, -1, -1):
        back, front = _ends(parcel, entered, length)
        nearest, farthest = length - front, min(length - back, moved)
        if nearest >= moved:
            break
        left_behind = front - back - (farthest - nearest)
        ageing = decay * (nearest + farthest) / moved + _slope(moved, decay) * left_behind
        share = (farthest - nearest) * math.exp(-0.5 * ageing)
        kept += share
        carried += share * temperatures[parcel]
    return carried / moved, 1.0 - kept / moved


def shift(
    temperatures: Array, gains: Array, entered: float, t_in: float, moved: float, decay: float
) -> float:
    """Move the parcels, as for a bath at 0 °C; `gains` gets their rise for each kelvin of the bath.

    Returns the new `entered`.
    """
    length = len(temperatures) - 1
    places = math.floor(entered + moved)
    entered = (entered + moved) - places
    undivided = math.exp(-decay)
    divided = math.exp(0.5 * _slope(moved, decay) * min(entered, moved) - decay)
    for parcel in range(length, -1, -1):
        staying = divided if parcel == length else undivided
        back, front = _ends(parcel, entered, length)
        fresh = min(front, moved) - back
        if fresh > 0.0:
            kept = math.exp(-decay * (back + 0.5 * fresh) / moved)
            share = fresh / (front - back)
        else:
            kept = share = 0.0
        old = temperatures[max(parcel - places, 0)]
        temperatures[parcel] = share * kept * t_in + (1.0 - share) * staying * old
        gains[parcel] = 1.0 - share * kept - (1.0 - share) * staying
    return entered
