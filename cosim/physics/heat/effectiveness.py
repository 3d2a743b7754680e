"""The effectiveness of heat exchangers from their number of transfer units (NTU).

The relations are those of Kays and London. `ratio` is the smaller capacity rate over the larger.
"""

import math


def _saturating(amount: float, rate: float) -> float:
    """(1 - exp(-rate amount)) / rate, which tends to `amount` as the rate vanishes."""
    return -math.expm1(-rate * amount) / rate if rate * amount > 1e-12 else amount


def parallel_flow(ntu: float, ratio: float) -> float:
    """(1 − exp(−NTU (1 + ratio))) / (1 + ratio)."""
    return _saturating(ntu, 1.0 + ratio)


def counterflow(ntu: float, ratio: float) -> float:
    """Written so that it holds at a ratio of 1 too, where it is NTU / (1 + NTU)."""
    reach = _saturating(ntu, 1.0 - ratio)
    return reach / (1.0 + ratio * reach)


def crossflow_one_mixed(ntu: float, ratio: float, smaller_is_mixed: bool) -> float:
    """One pass, with the side of the smaller capacity rate mixed, or else that of the larger."""
    if smaller_is_mixed:
        return -math.expm1(-_saturating(ntu, ratio))
    return _saturating(-math.expm1(-ntu), ratio)


def crossflow_unmixed(ntu: float, ratio: float) -> float:
    """The usual approximation to the exact series."""
    return -math.expm1(-math.pow(ntu, 0.22) * _saturating(math.pow(ntu, 0.78), ratio))


def crossflow_mixed(ntu: float, ratio: float) -> float:
    """One pass, with both sides mixed. `ntu` must be above 0."""
    return ntu / (ntu / _saturating(ntu, 1.0) + ntu / _saturating(ntu, ratio) - 1.0)


def shell_and_tube(ntu: float, ratio: float, shells: int) -> float:
    """Shells in counterflow series, each with an even number of tube passes."""
    root = math.sqrt(1.0 + ratio * ratio)
    spread = math.tanh(0.5 * root * ntu / shells)
    one = 2.0 * spread / ((1.0 + ratio) * spread + root)
    whole = one
    for _ in range(shells - 1):
        if ratio * whole * one < 1.0:
            whole = (whole + one - (1.0 + ratio) * whole * one) / (1.0 - ratio * whole * one)
    return whole
