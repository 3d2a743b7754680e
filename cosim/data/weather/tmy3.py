"""NREL's TMY3 files, and those that other producers write in their layout."""

import re
from pathlib import Path

import numpy as np

from cosim.data.table.reader import Table, read_table, split_line
from cosim.data.text.dates import parse_dates
from cosim.data.weather.rows import (
    Integers,
    Rows,
    Values,
    check_cell_counts,
    site_among,
    titled_columns,
    with_midnight_as_24,
)
from cosim.errors import InputError, Place
from cosim.physics.time.calendar import HOUR, date

_COLUMNS = {
    "Dry-bulb": ("dry bulb", 1.0),
    "Dew-point": ("dew point", 1.0),
    "RHum": ("relative humidity", 0.01),
    "Pressure": ("pressure", 100.0),
    "GHI": ("global irradiance", 1.0),
    "DNI": ("direct irradiance", 1.0),
    "DHI": ("diffuse irradiance", 1.0),
    "GH illum": ("global illuminance", 1.0),
    "DN illum": ("direct illuminance", 1.0),
    "DH illum": ("diffuse illuminance", 1.0),
    "Wdir": ("wind direction", 1.0),
    "Wspd": ("wind speed", 1.0),
    "TotCld": ("cloud cover", 0.1),
    "OpqCld": ("opaque cloud cover", 0.1),
}
_SITE_ORDER = ("time_zone", "latitude", "longitude", "elevation")
_TIME_ZONE_CELL = 3


def is_marked_by(line: str) -> bool:
    """The line of column titles."""
    return "date" in line and "ghi" in line and bool(re.search("dry.?bulb", line))


def read(path: Path, lines: list[str], header: int) -> Rows:
    """Read the file whose titles are at index `header`, below the site's line."""
    table = read_table(path, header=True, skip_lines=header)
    above = [split_line(line, table.delimiter) for line in lines[:header]] or [[]]
    top = max(range(len(above)), key=lambda index: sum(map(bool, above[index])))
    site = site_among(above[top], _SITE_ORDER, _TIME_ZONE_CELL, Place(str(path), top + 1))
    last_used = max(table.find(title) or 0 for title in _COLUMNS)
    check_cell_counts(table, lines, (table.find("Dry-bulb") or 0) + 1, last_used + 1)
    dates, hours = _times(table)
    years = [(re.findall(r"\d{4}", cell) or ["nan"])[0] for cell in table.texts("Date")]
    values = titled_columns(table, _COLUMNS)
    return Rows("TMY3", site, table.lines, dates, hours, values, np.array(years, dtype=np.float64))


def _times(table: Table) -> tuple[Integers, Values]:
    """Each month is from a year of its own, and a spreadsheet may have respelled the dates."""
    try:
        stamps = parse_dates(table.texts("Date"), "month_first", table.place)
    except InputError:
        stamps = parse_dates(table.texts("Date"), "day_first", table.place)
    days = {moment: date(moment, stamps.year) for moment in set(stamps.seconds)}
    dates = np.array([100 * days[moment][0] + days[moment][1] for moment in stamps.seconds], dtype=np.int64)
    hours = np.ceil(parse_dates(table.texts("Time"), "auto", table.place).seconds / HOUR) % 24
    return with_midnight_as_24(dates, hours)
