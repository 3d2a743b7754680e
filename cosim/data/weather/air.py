"""The state of the air and the temperature of the sky, from whichever columns a file has."""

import numpy as np

from cosim.data.weather.grid import bridged
from cosim.data.weather.rows import Values
from cosim.physics.climate import moist_air, sky

_STEFAN_BOLTZMANN = 5.670374e-8


def fill_air(values: dict[str, Values], elevation: float) -> None:
    """Fill the gaps that other columns, or the site, can fill."""
    humidity, opaque = values["relative humidity"], values["opaque cloud cover"]
    if np.isnan(humidity).any():
        saturation = np.vectorize(moist_air.saturation_pressure)
        with np.errstate(invalid="ignore"):
            from_dew_point = saturation(values["dew point"]) / saturation(values["dry bulb"])
        values["relative humidity"] = np.where(np.isnan(humidity), from_dew_point, humidity)
    if np.isnan(values["pressure"]).all():
        values["pressure"][:] = moist_air.pressure_at(elevation)
    values["opaque cloud cover"] = np.where(np.isnan(opaque), values["cloud cover"], opaque)


def derive_air(values: dict[str, Values], length: float) -> None:
    """Dry bulb, relative humidity and pressure fix the rest, so that all agree; clouds give the sky."""
    values["relative humidity"] = np.minimum(values["relative humidity"], 1.0)
    given = (
        values[name].tolist() for name in ("dry bulb", "relative humidity", "pressure", "opaque cloud cover")
    )
    rows = []
    for number, (t, humidity, pressure, cloud) in enumerate(zip(*given, strict=True), 1):
        ratio = moist_air.ratio_from_relative_humidity(t, humidity, pressure)
        t_dew = moist_air.dew_point(ratio, pressure)
        t_sky = sky.sky_temperature(t, t_dew, pressure, cloud, number * length)
        rows.append((t_dew, moist_air.wet_bulb(t, ratio, pressure), t_sky, ratio))
    derived = ("dew point", "wet bulb", "sky temperature", "humidity ratio")
    values.update(zip(derived, np.array(rows).T, strict=True))


def infrared_sky(infrared: Values, cloud: Values, *, prefer_clouds: bool) -> Values:
    """The sky's temperature from the infrared, with NaN where the clouds are to give it instead."""
    if np.isnan(infrared).all() or (prefer_clouds and not np.isnan(cloud).all()):
        return np.full(len(infrared), np.nan)
    filled = np.where(np.isnan(cloud), bridged(infrared, 1, by_time_of_day=False), infrared)
    return np.asarray((filled / _STEFAN_BOLTZMANN) ** 0.25 - 273.15)
