"""The user format of TRNSYS's Types 99 and 109."""

import contextlib
import math
import re
from pathlib import Path

import numpy as np

from cosim.data.table.cells import parse_number
from cosim.data.table.reader import read_table
from cosim.data.weather.rows import Rows, Site, Values, checked_site
from cosim.errors import InputError, Place
from cosim.physics.time.calendar import HOUR, date

_VARIABLES = {
    "tamb": ("dry bulb", 1.0),
    "rhum": ("relative humidity", 0.01),
    "wspeed": ("wind speed", 1.0),
    "wdir": ("wind direction", 1.0),
    "iglob_h": ("global irradiance", 1.0),
    "ibeam_n": ("direct irradiance", 1.0),
    "idiff_h": ("diffuse irradiance", 1.0),
    "ibeam_h": ("beam", 1.0),
}


def is_marked_by(line: str) -> bool:
    """The opening tag."""
    return line.startswith("<userdefined>")


def read(path: Path, lines: list[str], opening: int) -> Rows:
    """A header of tags such as `<latitude> 48.8` and `<var> TAMB <col> 2`, then `<data>` and a table."""
    settings: dict[str, str] = {}
    variables = []
    for number, line in enumerate(lines, 1):
        tags = dict(re.findall(r"<(\w+)>\s*([^\s<]*)", line.partition("!")[0].lower()))
        settings |= tags
        if tags.get("var") in _VARIABLES:
            variables.append((tags, Place(str(path), number)))
        if "data" in tags:
            break
    top = Place(str(path), opening + 1)
    latitude, west, zone, interval, first = (
        _tag(settings, name, top) for name in ("latitude", "longitude", "gmt", "interval", "firsttime")
    )
    site = checked_site(Site(latitude, -west, zone, 0.0), top)
    per_hour = round(1 / interval) if 1e-3 < interval <= 1 else 0
    if abs(per_hour * interval - 1) > 1e-3 or abs(first) > 1e6:
        raise InputError(
            "<interval> must be a whole fraction of an hour, and <firsttime> an hour of the run", top
        )
    table = read_table(path, header=False, skip_lines=number)
    found = {}
    for tags, place in variables:
        name, factor = _VARIABLES[tags["var"]]
        if column := round(_tag(tags, "col", place)):
            tags = {"mult": "1", "add": "0", "samp": "-1"} | tags
            values = table.numbers(column - 1) * _tag(tags, "mult", place) + _tag(tags, "add", place)
            found[name] = _resampled(name, values * factor, _tag(tags, "samp", place))
    slots = round(first * per_hour) - 1 + np.arange(len(table.rows))
    kept = slots >= max(math.ceil(slots[0] / per_hour), 0) * per_hour
    if not kept.any():
        raise InputError("the file has no records after time 0", top)
    hours = slots[kept] // per_hour
    days = (date(hour * HOUR, 0) for hour in hours.tolist())
    dates = np.array([100 * month + day for month, day, _ in days], dtype=np.int64)
    columns = {name: values[kept] for name, values in found.items()}
    numbers = np.array(table.lines)[kept].tolist()
    return Rows("TRNSYS user format", site, numbers, dates, (hours % 24 + 1).astype(np.float64), columns)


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
