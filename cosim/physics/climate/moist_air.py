"""Moist air as a mix of ideal gases, after the ASHRAE Handbook of Fundamentals, chapter 1.

Temperatures are in °C and pressures in Pa. Humidity ratios and enthalpies are per kg of dry air,
and relative humidity is a fraction. Below freezing, saturation is over ice.
"""

import math

STANDARD_PRESSURE = 101325.0
CP_DRY_AIR = 1006.0
CP_VAPOUR = 1860.0
LATENT_HEAT = 2.501e6
COLDEST, HOTTEST = -100.0, 200.0
"""The range of the saturation formulas; their end values hold beyond it."""
_MOLAR_RATIO = 0.621945
_GAS_CONSTANT = 287.042
_TRIPLE_POINT = 0.01
_HALVINGS = 42


def pressure_at(elevation: float) -> float:
    """Of the standard atmosphere."""
    return STANDARD_PRESSURE * math.pow(max(1.0 - 2.25577e-5 * elevation, 0.01), 5.2559)


def saturation_pressure(t: float) -> float:
    """Of water vapour in Pa, by the formulas of Hyland and Wexler."""
    k = min(max(t, COLDEST), HOTTEST) + 273.15
    if t < _TRIPLE_POINT:
        powers = 6.3925247 + k * (-9.677843e-3 + k * (6.2215701e-7 + k * (2.0747825e-9 - k * 9.484024e-13)))
        return math.exp(-5.6745359e3 / k + powers + 4.1635019 * math.log(k))
    powers = 1.3914993 + k * (-4.8640239e-2 + k * (4.1764768e-5 - k * 1.4452093e-8))
    return math.exp(-5.8002206e3 / k + powers + 6.5459673 * math.log(k))


def ratio_from_relative_humidity(t: float, relative_humidity: float, pressure: float) -> float:
    """In kg of water for each kg of dry air."""
    # Near boiling the ratio grows without bound; the cap keeps it finite.
    vapour = min(max(relative_humidity, 0.0) * saturation_pressure(t), 0.99 * pressure)
    return _MOLAR_RATIO * vapour / (pressure - vapour)


def saturation_ratio(t: float, pressure: float) -> float:
    """Also the humidity ratio of air whose dew point is `t`."""
    return ratio_from_relative_humidity(t, 1.0, pressure)


def ratio_from_wet_bulb(t: float, t_wet: float, pressure: float) -> float:
    """Negative where no air could have so low a wet bulb."""
    saturated = saturation_ratio(t_wet, pressure)
    latent, cp_water = (LATENT_HEAT, 4186.0) if t_wet >= 0.0 else (2.83e6, 2100.0)
    evaporated = (latent + (CP_VAPOUR - cp_water) * t_wet) * saturated - CP_DRY_AIR * (t - t_wet)
    return evaporated / (latent + CP_VAPOUR * t - cp_water * t_wet)


def ratio_from_enthalpy(t: float, enthalpy: float) -> float:
    """The inverse of `enthalpy`. It is negative for less than the dry air's own enthalpy."""
    return (enthalpy - CP_DRY_AIR * t) / (LATENT_HEAT + CP_VAPOUR * t)


def vapour_pressure(ratio: float, pressure: float) -> float:
    """The water's partial pressure in Pa."""
    return pressure * ratio / (_MOLAR_RATIO + ratio)


def relative_humidity(t: float, ratio: float, pressure: float) -> float:
    """A fraction, which is above 1 for supersaturated air."""
    return vapour_pressure(ratio, pressure) / saturation_pressure(t)


def enthalpy(t: float, ratio: float) -> float:
    """In J/kg of dry air, from dry air and liquid water at 0 °C."""
    return CP_DRY_AIR * t + ratio * (LATENT_HEAT + CP_VAPOUR * t)


def saturation_enthalpy(t: float, pressure: float) -> float:
    """Of saturated air, in J/kg of dry air."""
    return enthalpy(t, saturation_ratio(t, pressure))


def dry_air_density(t: float, ratio: float, pressure: float) -> float:
    """The mass of dry air in a cubic metre of the mix."""
    return (pressure - vapour_pressure(ratio, pressure)) / (_GAS_CONSTANT * max(t + 273.15, 1.0))


def dew_point(ratio: float, pressure: float) -> float:
    """In °C. Below freezing it is the frost point, and for dry air it is `COLDEST`."""
    vapour = max(vapour_pressure(ratio, pressure), saturation_pressure(COLDEST))
    t = 0.0
    # The logarithm of the pressure is nearly straight in 1/T, with about this slope.
    for _ in range(_HALVINGS):
        miss = math.log(vapour / saturation_pressure(t))
        t = min(1.0 / (1.0 / (t + 273.15) - miss / (5300.0 if t > 0.0 else 6140.0)) - 273.15, HOTTEST)
        if abs(miss) < 1e-11:
            break
    return t


def wet_bulb(t: float, ratio: float, pressure: float) -> float:
    """Just above freezing both a wet and an iced bulb can balance; the wet one is taken."""
    thawed = t >= 0.0 and ratio_from_wet_bulb(t, 0.0, pressure) <= ratio
    low, high = (0.0, t) if thawed else (COLDEST, min(t, -1e-12))
    below = ratio_from_wet_bulb(t, low, pressure) - ratio
    above = ratio_from_wet_bulb(t, high, pressure) - ratio
    if above <= 0.0 or below >= 0.0:
        return high if above <= 0.0 else low
    # False position, halving the stale end so that both ends close in.
    for _ in range(2 * _HALVINGS):
        guess = high - above * (high - low) / (above - below)
        miss = ratio_from_wet_bulb(t, guess, pressure) - ratio
        if miss * above < 0.0:
            low, below = high, above
        else:
            below *= 0.5
        high, above = guess, miss
        if abs(miss) < 1e-13:
            break
    return high


def saturation_temperature(enthalpy: float, pressure: float) -> float:
    """The temperature of saturated air with this enthalpy."""
    low, high = COLDEST, 100.0
    for _ in range(_HALVINGS):
        middle = 0.5 * (low + high)
        if saturation_enthalpy(middle, pressure) < enthalpy:
            low = middle
        else:
            high = middle
    return 0.5 * (low + high)
