"""Tells the formats of weather files apart by their content."""

from itertools import islice
from pathlib import Path

from cosim.data.text.files import read_text
from cosim.data.weather import dwd, epw, nsrdb, pvgis, tmy2, tmy3, user_format
from cosim.data.weather.rows import Rows
from cosim.errors import InputError, Place

_HEAD_LINES = 60
_HEAD_WIDTH = 5000
_FORMATS = (
    (epw.is_marked_by, epw.read),
    (pvgis.is_json_marked_by, pvgis.read_json),
    (tmy3.is_marked_by, tmy3.read),
    (nsrdb.is_marked_by, nsrdb.read),
    (pvgis.is_csv_marked_by, pvgis.read_csv),
    (dwd.is_marked_by, dwd.read),
    (user_format.is_marked_by, user_format.read),
    (tmy2.is_marked_by, tmy2.read),
)
"""Whether a line marks the format, and the reader, which is given the index of that line."""


def read_rows(path: Path) -> Rows:
    """Read a weather file of any known format."""
    lines = read_text(path).split("\n")
    filled = (index for index, line in enumerate(lines) if line.strip(" \t,;"))
    for index in islice(filled, _HEAD_LINES):
        start = lines[index][:_HEAD_WIDTH].lstrip(' \t\xa0"').lower()
        for is_marked_by, read in _FORMATS:
            if is_marked_by(start):
                return read(path, lines, index)
    raise InputError(
        "this is not an EPW, TMY2, TMY3, NSRDB, PVGIS, DWD or TRNSYS user-format weather file",
        Place(str(path)),
        "For a table of your own, use a unit of type table.",
    )
