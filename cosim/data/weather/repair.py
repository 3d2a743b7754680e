"""Finds the missing values in a file's columns, and the columns that are not in their format's unit."""

import numpy as np

from cosim.data.weather.rows import Rows, Values
from cosim.physics.climate import moist_air

LIMITS = {
    "dry bulb": (-90, 70),
    "dew point": (-90, 70),
    "relative humidity": (0, 1.1),
    "pressure": (31e3, 120e3),
    "global irradiance": (-20, 2000),
    "direct irradiance": (-20, 2000),
    "diffuse irradiance": (-20, 2000),
    "beam": (-20, 2000),
    "global illuminance": (0, 3e5),
    "direct illuminance": (0, 3e5),
    "diffuse illuminance": (0, 3e5),
    "wind direction": (0, 360),
    "wind speed": (0, 90),
    "cloud cover": (0, 1),
    "opaque cloud cover": (0, 1),
    "infrared irradiance": (40, 700),
    "snow depth": (0, 9),
}
"""In SI. Every format's codes for a missing value lie outside these. Beam is on the horizontal."""
_PRESSURE_SLIPS = {100.0: "hPa", 1000.0: "kPa", 0.01: "Pa"}
_PRESSURE_TOLERANCE = 0.08
"""Of a file's median from the standard atmosphere's; the weather alone gives up to about 0.05."""
_LOWEST_EFFICACY = 10.0
"""Daylight has about 110 lm/W."""


def repaired(rows: Rows) -> tuple[dict[str, Values], list[str]]:
    """A column for every variable of `LIMITS` but the beam, with NaN for what is missing; and warnings."""
    nothing = np.full(len(rows.lines), np.nan)
    values = {name: _within_limits(name, rows.values.get(name, nothing)) for name in LIMITS}
    warnings = _mend_pressure(values, rows) + _mend_humidity(values)
    if np.isnan(values["cloud cover"]).all() and _is_filler(values["opaque cloud cover"]):
        values["opaque cloud cover"] = nothing
    _mend_daylight(values, rows)
    beam, total, diffuse = values.pop("beam"), values["global irradiance"], values["diffuse irradiance"]
    values["global irradiance"] = np.where(np.isnan(total), beam + diffuse, total)
    values["diffuse irradiance"] = np.where(np.isnan(diffuse), total - beam, diffuse)
    return values, warnings


def _within_limits(name: str, values: Values) -> Values:
    lowest, highest = LIMITS[name]
    rounded = np.round(np.clip(values, -1e9, 1e9), 9)
    return np.where((rounded >= lowest) & (rounded <= highest), rounded, np.nan)


def _count(values: Values) -> int:
    return int(np.count_nonzero(~np.isnan(values)))


def _is_filler(values: Values) -> bool:
    return not (values > 0.0).any()


def _mend_pressure(values: dict[str, Values], rows: Rows) -> list[str]:
    if "pressure" not in rows.values:
        return []
    warnings = []
    standard = moist_air.pressure_at(rows.site.elevation)
    for factor, unit in _PRESSURE_SLIPS.items():
        scaled = _within_limits("pressure", rows.values["pressure"] * factor)
        # A code for missing values, such as 999, is the same throughout.
        is_code = bool(np.isin(rows.values["pressure"], (99, 999, 9999, 99900, 999900, 9999900)).all())
        if _count(scaled) > _count(values["pressure"]) and not is_code:
            values["pressure"] = scaled
            warnings = [f"the file's pressure is in {unit}, unlike its format's, and was converted."]
    if not _count(values["pressure"]):
        return [f"the file has no pressure, so it is taken as {standard:,.0f} Pa, from the site's elevation."]
    usual = float(np.nanmedian(values["pressure"]))
    if abs(usual / standard - 1.0) > _PRESSURE_TOLERANCE:
        warnings.append(
            f"the file's pressure is about {usual:,.0f} Pa, but {standard:,.0f} Pa is usual at "
            f"{rows.site.elevation:g} m; check that it is the station's, and not reduced to sea level."
        )
    return warnings


def _mend_humidity(values: dict[str, Values]) -> list[str]:
    humidity = values["relative humidity"]
    if not _count(humidity) or np.nanmax(humidity) > 0.01 * LIMITS["relative humidity"][1]:
        return []
    if _is_filler(humidity):
        values["relative humidity"] = np.full(len(humidity), np.nan)
        return ["the file's relative humidity is 0 throughout, and was taken as missing."]
    values["relative humidity"] = 100.0 * humidity
    return ["the file's relative humidity is a fraction instead of a percentage, and was converted."]


def _mend_daylight(values: dict[str, Values], rows: Rows) -> None:
    """TMY3 files, and EPW files made from them, hold hundreds of lux on some days and lux on others."""
    light, power = values["global illuminance"], values["global irradiance"]
    day = np.cumsum(np.diff(rows.dates, prepend=rows.dates[0]) != 0)
    lit = (light > 0.0) & (power > 0.0)
    day_light, day_power = (np.bincount(day, np.where(lit, each, 0.0)) for each in (light, power))
    factor = np.where(day_light < _LOWEST_EFFICACY * day_power, 100.0, 1.0)[day]
    for name in ("global illuminance", "direct illuminance", "diffuse illuminance"):
        values[name] = _within_limits(name, values[name] * factor)
