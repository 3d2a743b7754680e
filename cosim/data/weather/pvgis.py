"""Typical years and hourly series from the European Commission's PVGIS, as CSV or JSON."""

import io
import re
from pathlib import Path

import numpy as np

from cosim.data.table.reader import Table, split_line
from cosim.data.weather.rows import (
    Rows,
    Site,
    check_cell_counts,
    checked_site,
    dates_of,
    labelled_number,
    titled_columns,
)
from cosim.errors import InputError, Place
from cosim.physics.time.calendar import HOUR

_COLUMNS = {
    "T2m": ("dry bulb", 1.0),
    "RH": ("relative humidity", 0.01),
    "SP": ("pressure", 1.0),
    "G(h)": ("global irradiance", 1.0),
    "G(i)": ("global irradiance", 1.0),
    "Gb(n)": ("direct irradiance", 1.0),
    "Gb(i)": ("beam", 1.0),
    "Gd(h)": ("diffuse irradiance", 1.0),
    "Gd(i)": ("diffuse irradiance", 1.0),
    "IR(h)": ("infrared irradiance", 1.0),
    "WS10m": ("wind speed", 1.0),
    "WD10m": ("wind direction", 1.0),
}
"""(i) is the plane that an hourly series was asked for, which must be the horizontal."""
_STAMP = re.compile(r"(\d{4})(\d\d)(\d\d):(\d\d)(\d\d)")


def is_csv_marked_by(line: str) -> bool:
    """The line of column titles."""
    return line.startswith("time") and "t2m" in line


def is_json_marked_by(line: str) -> bool:
    """The opening brace."""
    return line.startswith("{")


def read_csv(path: Path, lines: list[str], header: int) -> Rows:
    """Read the file whose titles are at index `header`.

    pvlib's reader takes only an untouched download of 8760 rows, and cannot name a faulty line.
    """
    delimiter = (re.findall("[,;\t]", lines[header].strip()) or [","])[0]
    titles = split_line(lines[header], delimiter)
    # A key to the columns follows the records.
    numbers = [
        number for number, line in enumerate(lines, 1) if number > header and re.match(r'[\s"]*\d', line)
    ]
    cells = [(split_line(lines[number - 1], delimiter) + [""] * len(titles)) for number in numbers]
    if not cells:
        raise InputError("the file has no records", Place(str(path)))
    table = Table(path, titles, [""] * len(titles), cells, numbers, delimiter)
    check_cell_counts(table, lines, 0, len(titles))
    latitude, longitude, elevation, offset, slope = (
        labelled_number(lines[:header], label)
        for label in ("latitude", "longitude", "elevation", "irradiance time offset", "slope")
    )
    return _rows(table, Site(latitude, longitude, 0.0, elevation), offset, slope)


def read_json(path: Path, lines: list[str], top: int) -> Rows:
    """Read the file that opens at index `top`."""
    from pvlib.iotools import read_pvgis_hourly, read_pvgis_tmy

    text = "\n".join(lines[top:])
    reader = read_pvgis_tmy if '"tmy_hourly"' in text else read_pvgis_hourly
    try:
        frame, facts = reader(io.StringIO(text), pvgis_format="json", map_variables=False)
        given = facts["inputs"]["location"]
        site = Site(float(given["latitude"]), float(given["longitude"]), 0.0, float(given["elevation"]))
        offset = float(given.get("irradiance_time_offset", np.nan))
        fixed = facts["inputs"].get("mounting_system", {}).get("fixed", {})
        slope = float(fixed.get("slope", {}).get("value", np.nan))
        cells = frame.astype(float).map(repr).set_axis(frame.index.strftime("%Y%m%d:%H%M")).reset_index()
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        cause = f"it has no {error}" if isinstance(error, KeyError) else str(error)
        place = Place(str(path), top + line if (line := getattr(error, "lineno", 0)) else None)
        raise InputError(f"this is not a JSON weather file from PVGIS: {cause}", place) from None
    titles = ["time", *frame.columns]
    table = Table(path, titles, [""] * len(titles), cells.to_numpy().tolist(), [top + 1] * len(cells), ",")
    return _rows(table, site, offset, slope)


def set_times(rows: Rows, sunshine_at: float) -> None:
    """Rows are UTC hours, with the air at their start and the sunshine so many hours later, or NaN."""
    rows.late_by = rows.site.time_zone * HOUR
    rows.sun_shift = (sunshine_at - 0.5) * HOUR if abs(sunshine_at) <= 2.0 else None
    rows.air_shift = -HOUR


def _rows(table: Table, site: Site, offset: float, slope: float) -> Rows:
    top = Place(str(table.path), 1)
    site = checked_site(site, top)
    site = site._replace(time_zone=float(round(site.longitude / 15)))
    if slope != 0.0 and any(title.lower().endswith("(i)") for title in table.titles):
        hint = "Download it for a fixed plane with a slope of 0; the weather unit works out other planes."
        raise InputError("the file's sunshine is not on the horizontal", top, hint)
    stamps = []
    for row, cell in enumerate(table.texts(0)):
        if not (stamp := _STAMP.fullmatch(cell)):
            raise InputError(f"'{cell[:40]}' is not a time such as 20200131:1300", table.place(row))
        stamps.append(stamp.groups())
    years, months, days, hours, minutes = np.array(stamps, dtype=np.float64).T
    values = titled_columns(table, _COLUMNS)
    rows = Rows("PVGIS", site, table.lines, dates_of(months, days), hours + 1, values, years)
    set_times(rows, minutes[0] / 60 if minutes[0] else offset)
    rows.zone_is_guessed = True
    return rows
