"""NREL's TMY2 files, with fields of fixed width, and Meteonorm's in their layout."""

import re
from pathlib import Path

from cosim.data.table.reader import Table
from cosim.data.weather.rows import Rows, Site, Values, check_lengths, checked_site, dates_of
from cosim.errors import InputError, Place

_FIELDS = {
    "dry bulb": (67, 71, 0.1),
    "dew point": (73, 77, 0.1),
    "relative humidity": (79, 82, 0.01),
    "pressure": (84, 88, 100),
    "global irradiance": (17, 21, 1),
    "direct irradiance": (23, 27, 1),
    "diffuse irradiance": (29, 33, 1),
    "global illuminance": (35, 39, 100),
    "direct illuminance": (41, 45, 100),
    "diffuse illuminance": (47, 51, 100),
    "wind direction": (90, 93, 1),
    "wind speed": (95, 98, 0.1),
    "cloud cover": (59, 61, 0.1),
    "opaque cloud cover": (63, 65, 0.1),
    "snow depth": (133, 136, 0.01),
}
"""The slice of the line, and the factor to SI."""
_SITE = re.compile(
    r"(-?\d+(?:\.\d+)?)\s+([NS])\s*(\d{1,2})\s+(\d{1,2})\s+([EW])\s*(\d{1,3})\s+(\d{1,2})\s*(-?\d+)\s*$",
    re.IGNORECASE,
)
_SITE_LENGTH = 200
_RECORD_LENGTH = 98


def is_marked_by(line: str) -> bool:
    """The site's line."""
    return len(line.rstrip()) <= _SITE_LENGTH and bool(_SITE.search(line.rstrip()))


def read(path: Path, lines: list[str], top: int) -> Rows:
    """Read the file whose site is at index `top`."""
    zone, north, degrees, minutes, east, east_degrees, east_minutes, elevation = _SITE.findall(lines[top])[0]
    latitude = (int(degrees) + int(minutes) / 60) * (1 if north in "Nn" else -1)
    longitude = (int(east_degrees) + int(east_minutes) / 60) * (1 if east in "Ee" else -1)
    site = checked_site(Site(latitude, longitude, float(zone), float(elevation)), Place(str(path), top + 1))
    numbers = [number for number, line in enumerate(lines, 1) if number > top + 1 and line.strip()]
    if not numbers:
        raise InputError("the file has no records", Place(str(path)))
    # Every record begins with a blank, which some editors trim.
    trimmed = all(lines[number - 1][0] != " " for number in numbers)
    records = [" " * trimmed + lines[number - 1] for number in numbers]
    check_lengths(path, numbers, list(map(len, records)), _RECORD_LENGTH)

    def field(first: int, last: int, factor: float = 1.0, gaps: bool = True) -> Values:
        title = f"characters {first + 1} to {last}"
        cells = [[record[first:last].strip()] for record in records]
        return Table(path, [title], [""], cells, numbers, " ").numbers(0, gaps=gaps) * factor

    months, days, hours = (field(first, first + 2, gaps=False) for first in (3, 5, 7))
    values = {name: field(*where) for name, where in _FIELDS.items()}
    return Rows("TMY2", site, numbers, dates_of(months, days), hours, values)
