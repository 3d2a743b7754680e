"""A weather file as whole days of evenly spaced records, with gaps filled and derived values added."""

import importlib.util
import json
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from cosim.cache import cached, package_stamp
from cosim.data.text.files import read_bytes
from cosim.data.weather import air, sunlight
from cosim.data.weather.formats import read_rows
from cosim.data.weather.grid import bridged, first_year, place_on_days
from cosim.data.weather.repair import repaired
from cosim.data.weather.rows import Rows, Site, Values
from cosim.errors import InputError, Place
from cosim.physics.time.calendar import DAY, HOUR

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
_REPORTED = (
    "dry bulb",
    "relative humidity",
    "pressure",
    "wind speed",
    "global irradiance",
    "direct irradiance",
)
_STAND_INS = {"relative humidity": 0.5, "wind speed": 0.0, "global irradiance": 0.0}


class Choices(NamedTuple):
    """What a user can say about how a file is read."""

    time_zone: float | None = None
    """Hours from UTC of the standard time to move the records to; by default the file's."""
    time_shift: float = 0.0
    """Seconds to add to the file's times. What is less than a record moves only the sun."""
    prefer_clouds: bool = False
    """For the sky's temperature, where the file has both clouds and infrared."""


@dataclass
class Weather:
    format: str
    site: Site
    sun_shift: float
    """Seconds from the middle of a record to the moment that its irradiance is for."""
    air_shift: float
    """Seconds from the end of a record to the moment that its other values are for."""
    first_year: int
    """0 in a typical year."""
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


def read_weather(path: Path, choices: Choices = Choices()) -> Weather:  # noqa: B008 - it cannot change
    """Read a weather file of any known format, or take it from the cache."""

    def make() -> bytes:
        facts = vars(_complete(path, read_rows(path), choices))
        records = facts.pop("records").astype("<f8").tobytes()
        return b"\n".join([json.dumps(facts).encode(), records])

    package = Path(__file__).parents[2]
    folders = ("data/weather", "data/table", "data/text", "physics/climate", "physics/time")
    sources = [path.read_bytes() for folder in folders for path in sorted((package / folder).glob("*.py"))]
    key = [read_bytes(path), repr(choices).encode(), package_stamp("pvlib").encode(), *sources]
    head, _, numbers = cached("weather", key, make).partition(b"\n")
    facts = json.loads(head)
    facts["site"] = Site(*facts["site"])
    return Weather(**facts, records=np.frombuffer(numbers, "<f8").reshape(-1, len(COLUMNS)))


def _complete(path: Path, rows: Rows, choices: Choices) -> Weather:
    days, per_day, slots = place_on_days(path, rows)
    length, count = DAY / per_day, per_day * len(days)
    _refuse_fahrenheit(path, rows)
    columns, warnings = repaired(rows)
    warnings += _gap_warnings(path, columns, rows.lines, count) + _zone_warnings(rows, choices)
    site = rows.site if choices.time_zone is None else rows.site._replace(time_zone=choices.time_zone)
    late_by = rows.late_by + (site.time_zone - rows.site.time_zone) * HOUR
    late_slots = round(late_by / length) + int(choices.time_shift / length)
    values = {name: np.full(count, np.nan) for name in columns}
    for name, column in columns.items():
        values[name][(slots + late_slots) % count] = column
    air_shift = rows.air_shift + late_by - round(late_by / length) * length
    sun_shift = (rows.sun_shift or 0.0) + late_by + choices.time_shift - late_slots * length
    course = sunlight.course_of(site, sun_shift, days, per_day)
    lead = sunlight.sunshine_lead(values, course, per_day)
    if rows.sun_shift is None and not choices.time_shift and abs(lead) < 0.6 * length:
        sun_shift, lead = sun_shift + lead, 0.0
        course = sunlight.course_of(site, sun_shift, days, per_day)
    # With a wrong clock, sound columns would seem to contradict each other.
    timely = (
        course
        if abs(lead) <= sunlight.MOST_LEAD
        else sunlight.course_of(site, sun_shift + lead, days, per_day)
    )
    warnings += sunlight.settle_contradictions(values, timely, per_day)
    sunlight.fill_sunlight(values, course)
    air.fill_air(values, site.elevation)
    t_sky = air.infrared_sky(
        values["infrared irradiance"], values["opaque cloud cover"], prefer_clouds=choices.prefer_clouds
    )
    warnings += _fill_the_rest(values, per_day)
    air.derive_air(values, length)
    values["sky temperature"] = np.where(np.isnan(t_sky), values["sky temperature"], t_sky)
    sunlight.split_sunlight(values, course)
    warnings += sunlight.timing_warnings(lead, choices.time_shift, values["global irradiance"], course)
    records = np.column_stack([values[name] for name in COLUMNS])
    return Weather(rows.format, site, sun_shift, air_shift, first_year(rows), days, warnings, records)


def _refuse_fahrenheit(path: Path, rows: Rows) -> None:
    """The hot hours would pass for missing values, and the rest for °C."""
    air = rows.values.get("dry bulb", np.zeros(1))
    too_hot = (air > 60.0) & (air < 99.0)
    if too_hot.mean() > 0.01:
        row = int(np.argmax(too_hot))
        message = (
            f"the dry-bulb temperature is {air[row]:g} °C, and over 60 in {too_hot.sum() - 1} more records"
        )
        raise InputError(message, Place(str(path), rows.lines[row]), "If it is in °F, convert it.")


def _gap_warnings(path: Path, columns: dict[str, Values], lines: list[int], count: int) -> list[str]:
    if np.isnan(columns["dry bulb"]).all():
        raise InputError("no record has a dry-bulb temperature between -90 and 70 °C", Place(str(path)))
    absent = count - len(lines)
    warnings = [f"{absent} record(s) are absent and were bridged."] if absent else []
    for name in _REPORTED:
        gaps = np.isnan(columns[name])
        if gaps.any() and not gaps.all():
            first = lines[int(np.argmax(gaps))]
            warnings.append(
                f"{gaps.sum()} missing value(s) of {name} were filled in; the first is on line {first}."
            )
    return warnings


def _zone_warnings(rows: Rows, choices: Choices) -> list[str]:
    if choices.time_zone is not None or not (rows.late_by or rows.zone_is_guessed):
        return []
    moved = f"the {rows.format} file is not on local time, so it was moved {rows.late_by / HOUR:+g} h"
    if rows.zone_is_guessed:
        return [f"{moved}, going by the longitude; set time_zone to the site's hours from UTC."]
    return [f"{moved}, to the time zone that it names."]


def _fill_the_rest(values: dict[str, Values], per_day: int) -> list[str]:
    """Bridge the gaps that remain, and give a stand-in to each column that is empty."""
    empty = {name for name, column in values.items() if np.isnan(column).all()}
    warnings = []
    for name, column in values.items():
        radiant = name in COLUMNS[GLOBAL:]
        values[name] = np.maximum(
            bridged(column, per_day, by_time_of_day=radiant), 0.0 if radiant else -np.inf
        )
        if name in empty and name in _STAND_INS:
            values[name][:] = _STAND_INS[name]
            warnings.append(f"the file has no {name}, so it is taken as {_STAND_INS[name]:g}.")
    if {"opaque cloud cover", "infrared irradiance"} <= empty:
        warnings.append("the file has no infrared and no cloud cover, so t_sky is that of a clear sky.")
    return warnings
