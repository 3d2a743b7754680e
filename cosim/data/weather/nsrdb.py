"""Files of NREL's National Solar Radiation Database, and others in the SAM CSV layout that it uses."""

import re
from itertools import pairwise
from pathlib import Path

import numpy as np

from cosim.data.table.reader import read_table, split_line
from cosim.data.weather.rows import (
    Rows,
    Site,
    check_cell_counts,
    checked_site,
    dates_of,
    leading_number,
    titled_columns,
)
from cosim.errors import InputError, Place
from cosim.physics.time.calendar import HOUR

_TITLES = {
    ("dry bulb", 1.0): ("Temperature", "Tdry", "Dry Bulb", "Temp"),
    ("dew point", 1.0): ("Dew Point", "Tdew"),
    ("relative humidity", 0.01): ("Relative Humidity", "RH", "Rhum", "Humidity"),
    ("pressure", 100.0): ("Pressure", "Pres"),
    ("global irradiance", 1.0): ("GHI", "GH", "Global"),
    ("direct irradiance", 1.0): ("DNI", "DN", "Beam"),
    ("diffuse irradiance", 1.0): ("DHI", "DF", "Diffuse"),
    ("wind direction", 1.0): ("Wind Direction", "Wdir"),
    ("wind speed", 1.0): ("Wind Speed", "Wspd"),
    ("snow depth", 0.01): ("Snow Depth", "Snow"),
}
_COLUMNS = {title: variable for variable, titles in _TITLES.items() for title in titles}
_SITE_TITLES = (("latitude", "lat"), ("longitude", "lon"), ("timezone", "tz"), ("elevation", "elev"))


def is_marked_by(line: str) -> bool:
    """The line of column titles."""
    words = set(re.findall("[a-z]+", line))
    return {"month", "day", "hour"} <= words and bool(words & {"ghi", "dni", "gh", "dn", "global", "beam"})


def read(path: Path, lines: list[str], header: int) -> Rows:
    """Read the file whose titles are at index `header`, below the names and values of the site's fields."""
    table = read_table(path, header=True, skip_lines=header)
    check_cell_counts(table, lines, 0, max(table.find(title) or 0 for title in _COLUMNS) + 1)
    site, stamps_zone = _site(path, lines[:header], table.delimiter)
    months, days, hours = (table.numbers(title, gaps=False) for title in ("Month", "Day", "Hour"))
    years = None if table.find("Year") is None else table.numbers("Year")
    counts_from_one = hours.min() == 1 and hours.max() == 24
    ends = hours if counts_from_one else hours + 1
    rows = Rows(
        "NSRDB", site, table.lines, dates_of(months, days), ends, titled_columns(table, _COLUMNS), years
    )
    rows.late_by = (site.time_zone - stamps_zone) * HOUR
    if table.find("Minute") is not None and not counts_from_one:
        # With minutes, every value is for the instant of its stamp.
        minutes = np.unique(table.numbers("Minute", gaps=False))
        since_start, length = float(minutes[0]) * 60.0, HOUR / len(minutes)
        if not 0.0 <= since_start <= length:
            raise InputError("the minutes do not divide the hour evenly", Place(str(path), header + 1))
        rows.sun_shift, rows.air_shift = since_start - 0.5 * length, since_start - length
    return rows


def _site(path: Path, head: list[str], delimiter: str) -> tuple[Site, float]:
    """The site, and the time zone of the stamps, which is UTC if the download asked for that."""
    filled = [(index, cells) for index, line in enumerate(head) if (cells := split_line(line, delimiter))]
    for (_, names), (index, cells) in pairwise(filled):
        given = {re.sub("[^a-z]", "", name.lower()): cell for name, cell in zip(names, cells, strict=False)}
        if given.keys() & _SITE_TITLES[0]:
            numbers = (
                leading_number(given.get(long) or given.get(short, "")) for long, short in _SITE_TITLES
            )
            place = Place(str(path), index + 1)
            stamped = checked_site(Site(*numbers), place)
            local = leading_number(given.get("localtimezone", ""))
            site = stamped if np.isnan(local) else checked_site(stamped._replace(time_zone=local), place)
            return site, stamped.time_zone
    hint = "Keep the two lines above the titles, which give Latitude, Longitude, Time Zone and Elevation."
    raise InputError("the file does not say where its site is", Place(str(path), 1), hint)
