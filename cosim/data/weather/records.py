"""A weather file as whole days of evenly spaced records, with gaps filled and derived values added."""

import importlib.util
import json
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cosim.cache import cached
from cosim.data.text.files import read_bytes
from cosim.data.weather.formats import Records, Site, Values, read_records
from cosim.errors import InputError, Place
from cosim.physics.climate import moist_air, sky, sun
from cosim.physics.time.calendar import DAY, HOUR, date, month_start

COLUMNS = (
    *("dry bulb", "dew point", "wet bulb", "sky temperature", "humidity ratio", "relative humidity"),
    *("pressure", "wind speed", "cloud cover", "opaque cloud cover", "wind direction", "snow depth"),
    *("global irradiance", "direct irradiance", "diffuse irradiance"),
    *("global illuminance", "direct illuminance", "diffuse illuminance"),
    *("beam", "sky light", "twilight", "lit from", "lit until"),
)
(T_DRY, T_DEW, T_WET, T_SKY, RATIO, HUMIDITY, PRESSURE, WIND, CLOUD, OPAQUE, WIND_FROM, SNOW) = range(12)
"""Values at the end of a record's interval."""
(GLOBAL, DIRECT, DIFFUSE, GLOBAL_LIGHT, DIRECT_LIGHT, DIFFUSE_LIGHT) = range(12, 18)
"""Means over the interval."""
(BEAM, SKY_LIGHT, TWILIGHT) = range(18, 21)
"""The parts of the global irradiance. Twilight is what the sun, where it stood, could not have given."""
(LIT_FROM, LIT_UNTIL) = range(21, 23)
"""The part of the interval, from 0 to 1, in which the sun is up."""
_BEAM_MARGIN = 1.1
_REPORTED = (
    "dry bulb",
    "relative humidity",
    "pressure",
    "wind speed",
    "global irradiance",
    "direct irradiance",
)
_STAND_INS = {"relative humidity": 0.5, "wind speed": 0.0, "global irradiance": 0.0}
LEAP_DAY = 229
_STEFAN_BOLTZMANN = 5.670374e-8


@dataclass
class Weather:
    site: Site
    sun_shift: float
    dates: list[int]
    """100 × month + day, for each day."""
    warnings: list[str]
    records: Values
    """One row a record, with the `COLUMNS`."""

    @property
    def per_day(self) -> int:
        return len(self.records) // len(self.dates)


def default_weather_file() -> Path:
    """NREL's typical year for Greensboro, North Carolina, which pvlib carries."""
    spec = importlib.util.find_spec("pvlib")
    if spec is None or spec.origin is None:
        raise InputError("no weather file is given, and pvlib, which has the default one, is not installed")
    return Path(spec.origin).parent / "data" / "723170TYA.CSV"


def read_weather(path: Path) -> Weather:
    def make() -> bytes:
        weather = _complete(path, read_records(path))
        facts = [weather.site, weather.sun_shift, weather.dates, weather.warnings]
        return json.dumps(facts).encode() + b"\n" + weather.records.astype("<f8").tobytes()

    package = Path(__file__).parents[2]
    folders = ("data/weather", "data/table", "data/text", "physics/climate")
    sources = [path for folder in folders for path in sorted((package / folder).glob("*.py"))]
    facts, _, numbers = cached("weather", [read_bytes(path), *map(Path.read_bytes, sources)], make).partition(
        b"\n"
    )
    site, sun_shift, dates, warnings = json.loads(facts)
    return Weather(
        Site(*site), sun_shift, dates, warnings, np.frombuffer(numbers, "<f8").reshape(-1, len(COLUMNS))
    )


def day_of_year(month_and_day: int) -> int:
    return int(month_start(month_and_day // 100 - 1, 0) / DAY) + month_and_day % 100


def _place_on_days(path: Path, records: Records) -> tuple[list[int], int, NDArray[np.int64]]:
    """The days, the records in a day, and the slot that each row fills."""
    dates, hours = records.dates, records.hours.astype(np.int64)

    def refuse(row: int, fault: str) -> InputError:
        stamp = f"month {dates[row] // 100}, day {dates[row] % 100}, hour {hours[row]}"
        return InputError(f"the record for {stamp} {fault}", Place(str(path), records.lines[row]))

    calendar = [100 * month + day for month, day, _ in (date(day * DAY, 2000) for day in range(366))]
    if (bad := np.flatnonzero(~np.isin(dates, calendar) | (hours < 1) | (hours > 24))).size:
        raise refuse(int(bad[0]), "is at no time that exists")
    calendar_days = np.searchsorted(calendar, dates)
    advances = np.diff(calendar_days, prepend=calendar_days[0]) % len(calendar)
    skips_leap_day = (advances == 2) & (dates == 301)
    day_numbers = np.cumsum(advances - skips_leap_day)
    hour_numbers = 24 * day_numbers + hours - 1
    if (bad := np.flatnonzero((np.diff(hour_numbers) < 0) | (advances[1:] > 7))).size:
        raise refuse(int(bad[0]) + 1, "does not follow the one above")
    _, firsts, counts = np.unique(hour_numbers, return_index=True, return_counts=True)
    per_hour = int(np.median(counts))
    if (bad := np.flatnonzero(counts > per_hour)).size:
        raise refuse(int(firsts[bad[0]]) + per_hour, "is one too many for its hour")
    known = dict(zip(day_numbers.tolist(), dates.tolist(), strict=True))
    days = [known[0]]
    for number in range(1, int(day_numbers[-1]) + 1):
        days.append(known.get(number) or calendar[(calendar.index(days[-1]) + 1) % len(calendar)])
    return days, 24 * per_hour, per_hour * hour_numbers + np.arange(len(hours)) - np.repeat(firsts, counts)


def _bridged(values: Values, per_day: int, *, by_time_of_day: bool) -> Values:
    """Irradiance is bridged from the same time on other days, which keeps the nights dark."""
    filled = values.copy()
    for part in filled.reshape(-1, per_day).T if by_time_of_day else [filled]:
        known = np.flatnonzero(~np.isnan(part))
        part[:] = np.interp(np.arange(len(part)), known, part[known]) if known.size else 0.0
    return filled


class _Sunshine(NamedTuple):
    """For each record."""

    share: Values
    """Of the interval in which the sun is up."""
    middle: Values
    """Of that part, from 0 to 1."""
    height: Values
    """The mean cosine of the zenith angle in it."""
    extraterrestrial: Values
    """On the horizontal, as a mean over the whole interval."""


def _sunshine(site: Site, shift: float, days: list[int], per_day: int) -> _Sunshine:
    length = DAY / per_day
    rows = []
    for day in days:
        path = sun.sun_path(day_of_year(day), site.latitude, site.longitude, site.time_zone)
        for begin in (slot * length + shift for slot in range(per_day)):
            lit, middle, height = sun.sunlit(path, begin, begin + length)
            above = path.extraterrestrial * height / length
            rows.append((lit / length, (middle - begin) / length, height / lit if lit else 0.0, above))
    return _Sunshine(*np.array(rows).T)


def _split_sunlight(values: dict[str, Values], sunshine: _Sunshine) -> None:
    total, direct, diffuse = (values[name] for name in COLUMNS[GLOBAL:GLOBAL_LIGHT])
    from_sun = np.minimum(total, sunshine.extraterrestrial)
    # Where a file's clock is a little off, global less diffuse would be a blinding beam from a low sun.
    most = np.minimum(from_sun, _BEAM_MARGIN * direct * sunshine.height)
    values["beam"] = np.clip(total - diffuse, 0.0, most)
    values["sky light"], values["twilight"] = from_sun - values["beam"], total - from_sun
    values["lit from"] = np.maximum(sunshine.middle - 0.5 * sunshine.share, 0.0)
    values["lit until"] = np.minimum(sunshine.middle + 0.5 * sunshine.share, 1.0)


def _fill_from_others(values: dict[str, Values], heights: Values, site: Site) -> None:
    def fill(name: str, others: Values | float) -> None:
        values[name] = np.where(np.isnan(values[name]), others, values[name])

    total, direct, diffuse = (values[f"{kind} irradiance"] for kind in ("global", "direct", "diffuse"))
    fill("global irradiance", direct * heights + diffuse)
    fill("diffuse irradiance", total - direct * heights)
    if (np.isnan(values["diffuse irradiance"]) & ~np.isnan(total)).any():
        from pvlib.irradiance import erbs

        fill("diffuse irradiance", erbs(total, np.degrees(np.arccos(heights)), 91)["dhi"])
    fill("direct irradiance", (total - values["diffuse irradiance"]) / np.maximum(heights, 0.05))
    saturation = np.vectorize(moist_air.saturation_pressure)
    if np.isnan(values["relative humidity"]).any():
        with np.errstate(invalid="ignore"):
            fill("relative humidity", saturation(values["dew point"]) / saturation(values["dry bulb"]))
    if np.isnan(values["pressure"]).all():
        fill("pressure", moist_air.pressure_at(site.elevation))
    fill("opaque cloud cover", values["cloud cover"])


def _gap_warnings(path: Path, records: Records, rows: int) -> list[str]:
    if np.isnan(records.values["dry bulb"]).all():
        raise InputError("no record has a dry-bulb temperature", Place(str(path)))
    absent = rows - len(records.lines)
    warnings = [f"{absent} record(s) are absent and were bridged."] if absent else []
    for name in _REPORTED:
        gaps = np.isnan(records.values[name])
        if gaps.any() and not gaps.all():
            first = records.lines[int(np.argmax(gaps))]
            warnings.append(
                f"{gaps.sum()} missing value(s) of {name} were filled in; the first is on line {first}."
            )
    return warnings


def _complete(path: Path, records: Records) -> Weather:
    days, per_day, slots = _place_on_days(path, records)
    length, rows = DAY / per_day, per_day * len(days)
    warnings = _gap_warnings(path, records, rows)
    if records.late_by:
        warnings.append(
            f"PVGIS writes UTC, so the records were moved {records.late_by / HOUR:+g} h to local time."
        )
    late_slots = round(records.late_by / length)
    sun_shift = records.sun_shift + records.late_by - late_slots * length
    values = {name: np.full(rows, np.nan) for name in records.values}
    for name, column in records.values.items():
        values[name][(slots + late_slots) % rows] = column
    sunshine = _sunshine(records.site, sun_shift, days, per_day)
    _fill_from_others(values, sunshine.height, records.site)
    empty = {name for name, column in values.items() if np.isnan(column).all()}
    for name, column in values.items():
        radiant = name in COLUMNS[GLOBAL:]
        values[name] = np.maximum(
            _bridged(column, per_day, by_time_of_day=radiant), 0.0 if radiant else -np.inf
        )
        if name in empty and name in _STAND_INS:
            values[name][:] = _STAND_INS[name]
            warnings.append(f"the file has no {name}, so it is taken as {_STAND_INS[name]:g}.")
    _derive_air(values, length)
    _split_sunlight(values, sunshine)
    if "opaque cloud cover" in empty and "infrared irradiance" not in empty:
        values["sky temperature"] = (values["infrared irradiance"] / _STEFAN_BOLTZMANN) ** 0.25 - 273.15
    warnings += _check_sun(values["global irradiance"], sunshine.height)
    return Weather(
        records.site, sun_shift, days, warnings, np.column_stack([values[name] for name in COLUMNS])
    )


def _derive_air(values: dict[str, Values], length: float) -> None:
    """Dry bulb, relative humidity and pressure fix the rest, so that all agree."""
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
    values.update(zip(COLUMNS[T_DEW:HUMIDITY], np.array(rows).T, strict=True))


def _check_sun(total: Values, heights: Values) -> list[str]:
    at_night = total[heights == 0.0].sum() / max(total.sum(), 1.0)
    if at_night < 0.01:
        return []
    return [f"{at_night:.0%} of the file's sunshine falls at night; check its time zone and longitude."]
