"""EnergyPlus weather files, after the data dictionary in its Auxiliary Programs guide."""

import re
from pathlib import Path

from cosim.data.table.reader import read_table, split_line
from cosim.data.weather import pvgis
from cosim.data.weather.rows import (
    Rows,
    Site,
    check_cell_counts,
    dates_of,
    leading_number,
    site_among,
    with_midnight_as_24,
)
from cosim.errors import Place

_COLUMNS = {
    6: ("dry bulb", 1.0),
    7: ("dew point", 1.0),
    8: ("relative humidity", 0.01),
    9: ("pressure", 1.0),
    12: ("infrared irradiance", 1.0),
    13: ("global irradiance", 1.0),
    14: ("direct irradiance", 1.0),
    15: ("diffuse irradiance", 1.0),
    16: ("global illuminance", 1.0),
    17: ("direct illuminance", 1.0),
    18: ("diffuse illuminance", 1.0),
    20: ("wind direction", 1.0),
    21: ("wind speed", 1.0),
    22: ("cloud cover", 0.1),
    23: ("opaque cloud cover", 0.1),
    30: ("snow depth", 0.01),
}
_LATITUDE_CELL = 6
_CELLS_TO_SUNSHINE, _CELLS_TO_WIND = 16, 22
_RECORD = re.compile(r'(?:[\s"]*\d+(?:[.,]0+)?[\s"]*[,;\t]){4}')


def is_marked_by(line: str) -> bool:
    """The LOCATION line; in a SAM file, a line that begins so holds the titles of the site's fields."""
    return bool(re.match(r'location[ "]*[,;\t]', line)) and not re.search(
        r"[,;\t]\W*lat(itude)?\W*[,;\t]", line
    )


def read(path: Path, lines: list[str], top: int) -> Rows:
    """Read the file whose LOCATION line is at index `top`."""
    delimiter = re.findall("[,;\t]", lines[top].lstrip())[0]
    cells = split_line(lines[top], delimiter)
    site = site_among(cells, Site._fields, _LATITUDE_CELL, Place(str(path), top + 1))
    first = next((index for index in range(top, len(lines)) if _RECORD.match(lines[index])), len(lines))
    table = read_table(path, header=False, skip_lines=first, delimiter=delimiter)
    last = max((row for row, cells in enumerate(table.rows) if not cells[0][:1].isalpha()), default=0)
    table = table.taking(range(last + 1))  # without any closing words
    check_cell_counts(table, lines, _CELLS_TO_SUNSHINE, _CELLS_TO_WIND)
    months, days, hours = (table.numbers(column, gaps=False) for column in (1, 2, 3))
    dates = dates_of(months, days)
    if hours.min() == 0 and hours.max() == 23:
        dates, hours = with_midnight_as_24(dates, hours) if hours[0] == 1 else (dates, hours + 1)
    elif hours[-1] == 0 and hours.max() == 24:
        dates, hours = with_midnight_as_24(dates, hours)
    values = {
        name: table.numbers(column) * factor
        for column, (name, factor) in _COLUMNS.items()
        if column < len(table.titles)
    }
    rows = Rows("EPW", site, table.lines, dates, hours, values, table.numbers(0))
    offset = re.search(r"Irradiance Time Offset \(h\):(.*)", "\n".join(lines[top:first]), re.IGNORECASE)
    if offset or [cell.lower() for cell in cells[3:6]] == ["unknown", "ecmwf/era", "unknown"]:
        # PVGIS names a time zone but writes UTC. Here its offset counts from the end of the hour.
        rows.format = "PVGIS EPW"
        pvgis.set_times(rows, leading_number(offset[1] if offset else "") + 1.0)
    return rows
