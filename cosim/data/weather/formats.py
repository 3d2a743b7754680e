"""The layouts of EPW, TMY2, TMY3 and TRNSYS user-format weather files, told apart by their content."""

import contextlib
import math
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cosim.data.table.cells import parse_number
from cosim.data.table.reader import Table, find_delimiter, read_table, split_line
from cosim.data.text.dates import parse_dates
from cosim.data.text.files import read_text
from cosim.errors import InputError, Place
from cosim.physics.time.calendar import HOUR, date

Values = NDArray[np.float64]


class Variable(NamedTuple):
    lowest: float
    highest: float
    """In SI. Every format's codes for a missing value lie outside these."""
    epw: tuple[int, float]
    """The column from 0, and the factor to SI."""
    tmy2: tuple[int, int, float]
    """The slice of the line, and the factor."""
    tmy3: tuple[str, float]


VARIABLES = {
    "dry bulb": Variable(-90, 70, (6, 1), (67, 71, 0.1), ("Dry-bulb", 1)),
    "dew point": Variable(-90, 70, (7, 1), (73, 77, 0.1), ("Dew-point", 1)),
    "relative humidity": Variable(0, 1.1, (8, 0.01), (79, 82, 0.01), ("RHum", 0.01)),
    "pressure": Variable(31e3, 120e3, (9, 1), (84, 88, 100), ("Pressure", 100)),
    "global irradiance": Variable(-20, 2000, (13, 1), (17, 21, 1), ("GHI", 1)),
    "direct irradiance": Variable(-20, 2000, (14, 1), (23, 27, 1), ("DNI", 1)),
    "diffuse irradiance": Variable(-20, 2000, (15, 1), (29, 33, 1), ("DHI", 1)),
    "global illuminance": Variable(0, 3e5, (16, 1), (35, 39, 100), ("GH illum", 1)),
    "direct illuminance": Variable(0, 3e5, (17, 1), (41, 45, 100), ("DN illum", 1)),
    "diffuse illuminance": Variable(0, 3e5, (18, 1), (47, 51, 100), ("DH illum", 1)),
    "wind direction": Variable(0, 360, (20, 1), (90, 93, 1), ("Wdir", 1)),
    "wind speed": Variable(0, 90, (21, 1), (95, 98, 0.1), ("Wspd", 1)),
    "cloud cover": Variable(0, 1, (22, 0.1), (59, 61, 0.1), ("TotCld", 0.1)),
    "opaque cloud cover": Variable(0, 1, (23, 0.1), (63, 65, 0.1), ("OpqCld", 0.1)),
    "infrared irradiance": Variable(40, 700, (12, 1), (0, 0, 1), ("", 1)),
    "snow depth": Variable(0, 9, (30, 0.01), (133, 136, 0.01), ("", 1)),
}
_TMY2_SITE = re.compile(
    r"(-?\d+(?:\.\d+)?)\s+([NS])\s*(\d{1,2})\s+(\d{1,2})\s+([EW])\s*(\d{1,3})\s+(\d{1,2})\s*(-?\d+)\s*$",
    re.IGNORECASE,
)
_USER_VARIABLES = {
    "tamb": ("dry bulb", 1.0),
    "rhum": ("relative humidity", 0.01),
    "wspeed": ("wind speed", 1.0),
    "wdir": ("wind direction", 1.0),
    "iglob_h": ("global irradiance", 1.0),
    "ibeam_n": ("direct irradiance", 1.0),
    "idiff_h": ("diffuse irradiance", 1.0),
    "ibeam_h": ("beam", 1.0),
}
_TMY2_RECORD_LENGTH = 98
_EPW_LEAST_COLUMNS = 22
_HEAD_LINES = 60


class Site(NamedTuple):
    latitude: float
    longitude: float
    time_zone: float
    elevation: float


@dataclass
class Records:
    """A file's rows as written, in SI, with NaN for what is missing."""

    site: Site
    lines: list[int]
    dates: NDArray[np.int64]
    """100 × month + day."""
    hours: Values
    """From 1 to 24: the end of the hour that the row lies in."""
    values: dict[str, Values]
    late_by: float = 0.0
    """Seconds to add to the rows' times to get local standard time."""
    sun_shift: float = 0.0
    """Seconds from the middle of a row's interval to the moment that its irradiance is for."""


def read_records(path: Path) -> Records:
    lines = read_text(path).split("\n")
    for index, line in enumerate(lines[:_HEAD_LINES]):
        start = line.lstrip(' "').lower()
        if re.match(r'location"?\s*[,;\t]', start):
            return _read_epw(path, lines, index)
        if "date" in start and "ghi" in start and re.search("dry.?bulb", start):
            return _read_tmy3(path, lines, index)
        if start.startswith("<userdefined>"):
            return _read_user_format(path, lines)
        if site := _TMY2_SITE.search(line[:200]):
            return _read_tmy2(path, lines, index, site)
    hint = "For a table of your own, use a unit of type table."
    raise InputError(
        "this is not an EPW, TMY2, TMY3 or TRNSYS user-format weather file", Place(str(path)), hint
    )


def _site(cells: Iterable[str], place: Place) -> Site:
    try:
        site = Site(*(parse_number(cell.replace(",", "."), ".") for cell in cells))
    except (TypeError, ValueError):
        site = Site(*[math.nan] * 4)
    if not (
        abs(site.latitude) <= 90
        and abs(site.longitude) <= 360
        and abs(site.time_zone) <= 14
        and abs(site.elevation) < 1e4
    ):
        raise InputError("the site's latitude, longitude, time zone and elevation cannot be read", place)
    return site


def _in_range(read: Callable[[Variable], Values | None], rows: int) -> dict[str, Values]:
    found = {}
    for name, variable in VARIABLES.items():
        values = read(variable)
        values = np.full(rows, np.nan) if values is None else np.round(values, 9)
        found[name] = np.where((values >= variable.lowest) & (values <= variable.highest), values, np.nan)
    return found


def _header_cells(line: str) -> list[str]:
    return split_line(line, find_delimiter([line]))


def _read_epw(path: Path, lines: list[str], top: int) -> Records:
    site = _site(_header_cells(lines[top])[-4:], Place(str(path), top + 1))
    rows = (
        index for index in range(top, len(lines)) if re.match(r'[\s"]*\d+"?\s*[,;\t][\s"]*\d', lines[index])
    )
    first = next(rows, len(lines))
    table = read_table(path, header=False, skip_lines=first)
    _check_lengths(path, table.lines, [sum(map(bool, row)) for row in table.rows], _EPW_LEAST_COLUMNS - 6)

    def read(variable: Variable) -> Values | None:
        column, factor = variable.epw
        return table.numbers(column) * factor if column < len(table.titles) else None

    months, days, hours = (table.numbers(column, gaps=False) for column in (1, 2, 3))
    hours += hours.min() == 0 and hours.max() == 23
    records = Records(
        site, table.lines, (100 * months + days).astype(np.int64), hours, _in_range(read, len(hours))
    )
    # PVGIS names a time zone but writes UTC, and gives irradiance at one instant of the hour.
    if offset := re.search(
        r"Irradiance Time Offset \(h\):\s*(-?\d+(?:\.\d+)?)", "\n".join(lines[top:first]), re.IGNORECASE
    ):
        records.late_by = site.time_zone * HOUR
        records.sun_shift = (float(offset[1]) + 0.5) * HOUR
    return records


def _read_tmy3(path: Path, lines: list[str], header: int) -> Records:
    top = next((index for index in range(header) if re.match(r'[\s"]*\d{5,6}\b', lines[index])), 0)
    cells = _header_cells(lines[top])[-4:]
    site = _site([*cells[1:3], *cells[:1], *cells[3:]], Place(str(path), top + 1))
    table = read_table(path, header=True, skip_lines=header)
    _check_lengths(path, table.lines, [sum(map(bool, row)) for row in table.rows], len(table.titles) // 2)

    def read(variable: Variable) -> Values | None:
        title, factor = variable.tmy3
        return table.numbers(title) * factor if title and table.find(title) is not None else None

    return Records(site, table.lines, *_tmy3_times(table), _in_range(read, len(table.rows)))


def _tmy3_times(table: Table) -> tuple[NDArray[np.int64], Values]:
    """Each month is from a year of its own, and a spreadsheet may have respelled the dates."""
    try:
        stamps = parse_dates(table.texts("Date"), "month_first", table.place)
    except InputError:
        stamps = parse_dates(table.texts("Date"), "day_first", table.place)
    days = {moment: date(moment, stamps.year) for moment in set(stamps.seconds)}
    dates = np.array([100 * days[moment][0] + days[moment][1] for moment in stamps.seconds], dtype=np.int64)
    clock = parse_dates(table.texts("Time"), "auto", table.place).seconds
    return dates, (np.ceil(clock / HOUR) - 1) % 24 + 1


def _read_tmy2(path: Path, lines: list[str], top: int, header: re.Match[str]) -> Records:
    zone, north, degrees, minutes, east, east_degrees, east_minutes, elevation = header.groups()
    latitude = (int(degrees) + int(minutes) / 60) * (1 if north in "Nn" else -1)
    longitude = (int(east_degrees) + int(east_minutes) / 60) * (1 if east in "Ee" else -1)
    site = _site([str(latitude), str(longitude), zone, elevation], Place(str(path), top + 1))
    numbers = [number for number, line in enumerate(lines, 1) if number > top + 1 and line.strip()]
    if not numbers:
        raise InputError("the file has no records", Place(str(path)))
    # Every record begins with a blank, which some editors trim.
    trimmed = all(lines[number - 1][0] != " " for number in numbers)
    rows = [" " * trimmed + lines[number - 1] for number in numbers]
    _check_lengths(path, numbers, map(len, rows), _TMY2_RECORD_LENGTH)

    def field(first: int, last: int, factor: float = 1.0, gaps: bool = True) -> Values:
        title = f"characters {first + 1} to {last}"
        cells = [[row[first:last].strip()] for row in rows]
        return Table(path, [title], [""], cells, numbers, " ").numbers(0, gaps=gaps) * factor

    months, days, hours = (field(first, first + 2, gaps=False) for first in (3, 5, 7))
    values = _in_range(lambda variable: field(*variable.tmy2) if variable.tmy2[1] else None, len(rows))
    return Records(site, numbers, (100 * months + days).astype(np.int64), hours, values)


def _read_user_format(path: Path, lines: list[str]) -> Records:
    """A header of tags such as `<latitude> 48.8` and `<var> TAMB <col> 2`, then `<data>` and a table."""
    settings: dict[str, str] = {}
    variables = []
    for number, line in enumerate(lines, 1):
        tags = dict(re.findall(r"<(\w+)>\s*([^\s<]*)", line.partition("!")[0].lower()))
        settings |= tags
        if tags.get("var") in _USER_VARIABLES:
            variables.append((tags, Place(str(path), number)))
        if "data" in tags:
            break
    top = Place(str(path), 1)
    latitude, west, zone, interval, first = (
        _tag(settings, name, top) for name in ("latitude", "longitude", "gmt", "interval", "firsttime")
    )
    site = _site([str(latitude), str(-west), str(zone), "0"], top)
    per_hour = round(1 / interval) if 1e-3 < interval <= 1 else 0
    if abs(per_hour * interval - 1) > 1e-3 or abs(first) > 1e6:
        raise InputError(
            "<interval> must be a whole fraction of an hour, and <firsttime> an hour of the run", top
        )
    table = read_table(path, header=False, skip_lines=number)
    found = {}
    for tags, place in variables:
        name, factor = _USER_VARIABLES[tags["var"]]
        if column := round(_tag(tags, "col", place)):
            tags = {"mult": "1", "add": "0", "samp": "-1"} | tags
            values = table.numbers(column - 1) * _tag(tags, "mult", place) + _tag(tags, "add", place)
            found[name] = _resampled(name, values * factor, _tag(tags, "samp", place))
    if (beam := found.pop("beam", None)) is not None:
        if "global irradiance" in found:
            found.setdefault("diffuse irradiance", found["global irradiance"] - beam)
        elif "diffuse irradiance" in found:
            found["global irradiance"] = beam + found["diffuse irradiance"]
    slots = round(first * per_hour) - 1 + np.arange(len(table.rows))
    kept = slots >= max(math.ceil(slots[0] / per_hour), 0) * per_hour
    if not kept.any():
        raise InputError("the file has no records after time 0", top)
    hours = slots[kept] // per_hour
    days = (date(hour * HOUR, 0) for hour in hours.tolist())
    dates = np.array([100 * month + day for month, day, _ in days], dtype=np.int64)
    by_variable = {VARIABLES[name]: values[kept] for name, values in found.items()}
    numbers = np.array(table.lines)[kept].tolist()
    return Records(
        site, numbers, dates, (hours % 24 + 1).astype(np.float64), _in_range(by_variable.get, len(hours))
    )


def _tag(tags: dict[str, str], name: str, place: Place) -> float:
    with contextlib.suppress(ValueError):
        if math.isfinite(value := parse_number(tags.get(name, ""), ".")):
            return value
    raise InputError(f"the header needs <{name}> and a number", place)


def _resampled(name: str, values: Values, sampling: float) -> Values:
    """A row is the mean before its time (-1), the value at it (0) or the mean after it (1).

    Records hold irradiance as the mean before, and the rest as the value at the time.
    """
    wanted = -1 if name == "beam" or "irradiance" in name else 0
    shift = 0.0 if name == "wind direction" else 0.5 * (wanted - sampling)
    rows = np.arange(len(values))
    return np.interp(rows + shift, rows, values) if shift else values


def _check_lengths(path: Path, lines: list[int], lengths: Iterable[int], least: int) -> None:
    for line, length in zip(lines, lengths, strict=True):
        if length < least:
            raise InputError("the record is cut short", Place(str(path), line), "The file may be damaged.")
