"""When a chiller has run so far past its data that the run is not valid."""

from cosim.block import Fields, q, real

_FAR_LEAVING, _FAR_CONDENSER = 5.0, 15.0
_MOST_SHARE = 0.05


class Extrapolation(Fields):
    cooling = real(q.ENERGY, 0.0, "Cooling given")
    cooling_far_outside = real(q.ENERGY, 0.0, "The part given far outside the range of its data")


def count_cooling(x_end: Extrapolation, cooling: float, past_leaving: float, past_condenser: float) -> None:
    """The last two are the kelvins by which a temperature lies outside its range."""
    x_end.cooling += cooling
    if abs(past_leaving) > _FAR_LEAVING or abs(past_condenser) > _FAR_CONDENSER:
        x_end.cooling_far_outside += cooling


def invalid_reasons(x: Extrapolation) -> list[str]:
    """One, if more than 5 % of the cooling was given far outside."""
    if x.cooling_far_outside <= _MOST_SHARE * x.cooling:
        return []
    return [
        f"gave {x.cooling_far_outside / x.cooling:.0%} of its cooling far outside the range of its data: "
        f"by over {_FAR_LEAVING:g} K in leaving temperature, or {_FAR_CONDENSER:g} K at the condenser."
    ]
