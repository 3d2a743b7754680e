"""Test reference years of the German weather service, DWD: those for 2015 and 2045, and those of 2010."""

import math
import re
from pathlib import Path

import numpy as np

from cosim.data.table.reader import read_table
from cosim.data.weather.rows import (
    Rows,
    Site,
    Values,
    check_cell_counts,
    checked_site,
    dates_of,
    labelled_number,
)
from cosim.errors import Place
from cosim.physics.time.calendar import HOUR

_COLUMNS = {
    "t": ("dry bulb", 1.0),
    "p": ("pressure", 100.0),
    "wr": ("wind direction", 1.0),
    "wg": ("wind speed", 1.0),
    "n": ("cloud cover", 0.125),
    "rf": ("relative humidity", 0.01),
    "b": ("beam", 1.0),
    "d": ("diffuse irradiance", 1.0),
    "a": ("infrared irradiance", 1.0),
}
_TIME_ZONE = 1.0
_STATION = re.compile(r"Lage\s*:\s*(\d+)\D+(\d+)\D+(\d+)\D+(\d+)\D+?(-?\d+)\s*Meter", re.IGNORECASE)
_COMPUTED = 9
"""In the column IK."""

# EPSG:3034, a Lambert conformal conic projection of the GRS 80 ellipsoid.
_RADIUS, _ECCENTRICITY = 6378137.0, 0.0818191910428
_PARALLELS, _ORIGIN_LATITUDE, _ORIGIN_LONGITUDE = (35.0, 65.0), 52.0, 10.0
_ORIGIN_EASTING, _ORIGIN_NORTHING = 4e6, 2.8e6


def is_marked_by(line: str) -> bool:
    """The line of column titles."""
    return bool(re.match(r"(rw\W+hw|rg\W+is)\W+mm\W+dd\W+hh\b", line))


def read(path: Path, lines: list[str], header: int) -> Rows:
    """Read the file whose titles are at index `header`, above a line of asterisks."""
    titles = re.findall(r"\w+", lines[header].lower())
    records = (index for index in range(header, len(lines)) if re.match(r'[\s"]*\d', lines[index]))
    table = read_table(path, header=False, skip_lines=next(records, len(lines)))
    check_cell_counts(table, lines, len(titles), len(titles))
    months, days, hours = (table.numbers(titles.index(title), gaps=False) for title in ("mm", "dd", "hh"))
    values = {
        name: table.numbers(titles.index(title)) * factor
        for title, (name, factor) in _COLUMNS.items()
        if title in titles
    }
    site = checked_site(_site(lines[:header]), Place(str(path), 1))
    rows = Rows("DWD test reference year", site, table.lines, dates_of(months, days), hours, values)
    if "ik" in titles:
        rows.sun_shift = _sun_shift_of_2010(table.numbers(titles.index("ik")), site)
    return rows


def _site(head: list[str]) -> Site:
    if station := _STATION.search("\n".join(head)):
        north, north_minutes, east, east_minutes, elevation = map(float, station.groups())
        return Site(north + north_minutes / 60, east + east_minutes / 60, _TIME_ZONE, elevation)
    easting, northing, elevation = (
        labelled_number(head, label) for label in ("rechtswert", "hochwert", r"h\w+henlage")
    )
    return Site(*from_lambert(easting, northing), _TIME_ZONE, elevation)


def _sun_shift_of_2010(sources: Values, site: Site) -> float:
    """Measured sunshine is on solar time, and computed sunshine is for the hour's end.

    The files do not say so, but the clear days of all 15 regions show it.
    """
    solar_time_lag = (_TIME_ZONE - site.longitude / 15) * HOUR
    return float(np.where(sources == _COMPUTED, 0.5 * HOUR, solar_time_lag).mean())


def from_lambert(easting: float, northing: float) -> tuple[float, float]:
    """Latitude and longitude, in degrees, of a point given in metres on EPSG:3034."""

    def stretch(latitude: float) -> float:
        return _ECCENTRICITY * math.atanh(_ECCENTRICITY * math.sin(latitude))

    def isometric(latitude: float) -> float:
        return math.atanh(math.sin(latitude)) - stretch(latitude)

    def parallel_radius(latitude: float) -> float:
        return _RADIUS * math.cos(latitude) / math.sqrt(1.0 - (_ECCENTRICITY * math.sin(latitude)) ** 2)

    south, north, origin = map(math.radians, (*_PARALLELS, _ORIGIN_LATITUDE))
    cone = math.log(parallel_radius(south) / parallel_radius(north)) / (isometric(north) - isometric(south))
    to_apex = parallel_radius(south) / cone * math.exp(cone * (isometric(south) - isometric(origin)))
    across, down = easting - _ORIGIN_EASTING, to_apex - (northing - _ORIGIN_NORTHING)
    if not (abs(across) < to_apex and 1.0 < down < 2.0 * to_apex):
        return math.nan, math.nan
    wanted = isometric(origin) - math.log(math.hypot(across, down) / to_apex) / cone
    latitude = origin
    for _ in range(6):  # each pass gains two digits
        latitude = math.atan(math.sinh(wanted + stretch(latitude)))
    return math.degrees(latitude), _ORIGIN_LONGITUDE + math.degrees(math.atan2(across, down) / cone)
