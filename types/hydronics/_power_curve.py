"""The power of a pump or fan as a polynomial in its speed."""

from cosim.block import Array, Positions


def take_power_curve(unit: Positions) -> None:
    """The last parameters of a UNIT: a count, then that many coefficients."""
    terms = unit.take()
    if terms < 1 or terms != unit.remaining:
        unit.refuse(f"it announces {terms:g} power coefficient(s), and {unit.remaining} follow")
    unit.set("power_curve", [unit.take() for _ in range(unit.remaining)])


def power_share(coefficients: Array, speed: float) -> float:
    """c0 + c1 speed + c2 speed² + ..., but never negative, and nothing at a standstill."""
    share = 0.0
    for index in range(len(coefficients) - 1, -1, -1):
        share = share * speed + coefficients[index]
    return max(share, 0.0) if speed > 0.0 else 0.0
