"""What the reader of every format returns, and the parsing that they share."""

import contextlib
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cosim.data.table.reader import Table
from cosim.errors import InputError, Place

Values = NDArray[np.float64]
Integers = NDArray[np.int64]

_LEADING_NUMBER = re.compile(r"[\s\"]*([-+]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][-+]?\d+)?)(?![\d.])")
_MOST_HOURS_FROM_MERIDIAN = 3.5


class Site(NamedTuple):
    latitude: float
    longitude: float
    time_zone: float
    elevation: float


@dataclass
class Rows:
    """A file's rows as written, in the SI units that its format promises."""

    format: str
    site: Site
    lines: list[int]
    dates: Integers
    """100 × month + day."""
    hours: Values
    """From 1 to 24: the end of the hour that the row lies in."""
    values: dict[str, Values]
    """The columns that the file has, by the names of `repair.LIMITS`."""
    years: Values | None = None
    late_by: float = 0.0
    """Seconds to add to the rows' times to get local standard time."""
    sun_shift: float | None = 0.0
    """Seconds from the middle of a row's interval to the moment that its irradiance is for, if known."""
    air_shift: float = 0.0
    """Seconds from the end of a row's interval to the moment that its other values are for."""
    zone_is_guessed: bool = False
    """From the longitude, in a file that names no time zone."""


def leading_number(cell: str) -> float:
    """The number that a header's cell begins with, as producers put notes after it; NaN if there is none."""
    found = _LEADING_NUMBER.match(cell.replace("−", "-"))
    return float(found[1].replace(",", ".")) if found else np.nan


def labelled_number(lines: Sequence[str], label: str) -> float:
    """From the first header line of the form `label ...: number`; NaN if there is none."""
    found = (re.match(rf'[\s"]*{label}[^:]*:[\s,;"]*(.*)', line, re.IGNORECASE) for line in lines)
    return next((leading_number(each[1]) for each in found if each), np.nan)


def checked_site(site: Site, place: Place) -> Site:
    """The site, unless it is nowhere on Earth."""
    if not (
        abs(site.latitude) <= 90
        and abs(site.longitude) <= 360
        and abs(site.time_zone) <= 14
        and abs(site.elevation) < 1e4
    ):
        raise InputError("the site's latitude, longitude, time zone and elevation cannot be read", place)
    return site


def site_among(cells: Sequence[str], order: Sequence[str], usual: int, place: Place) -> Site:
    """The site in four cells in a row, which hold its fields in this `order`.

    They begin at index `usual`, unless a comma in the town's name or a field left out has moved them.
    """
    numbers = [leading_number(cell) for cell in cells]
    sites = []
    for first in (*range(usual, len(cells) - 3), *range(min(usual, len(cells) - 3) - 1, -1, -1)):
        if not re.fullmatch(r"\d{3,}", cells[first]):  # a station's number
            with contextlib.suppress(InputError):
                sites.append(checked_site(Site(**dict(zip(order, numbers[first:], strict=False))), place))
    for site in sites:
        if abs((site.longitude / 15 - site.time_zone + 12) % 24 - 12) <= _MOST_HOURS_FROM_MERIDIAN:
            return site
    return sites[0] if sites else checked_site(Site(*[np.nan] * 4), place)


def titled_columns(table: Table, columns: Mapping[str, tuple[str, float]]) -> dict[str, Values]:
    """`columns` gives, for each title that a file may have, the variable and its factor to SI."""
    return {
        name: table.numbers(title) * factor
        for title, (name, factor) in columns.items()
        if table.find(title) is not None
    }


def dates_of(months: Values, days: Values) -> Integers:
    """100 × month + day; a date that cannot be is 0."""
    sound = (months >= 1) & (months <= 12) & (days >= 1) & (days <= 31)
    return np.where(sound, 100 * np.clip(months, 0, 12) + np.clip(days, 0, 31), 0).astype(np.int64)


def with_midnight_as_24(dates: Integers, hours: Values) -> tuple[Integers, Values]:
    """A row that ends at midnight closes the day of the row above, whichever date it bears."""
    midnight = hours == 0
    above = np.maximum.accumulate(np.where(midnight, 0, np.arange(len(hours))))
    return dates[above], np.where(midnight, 24.0, hours)


def check_lengths(path: Path, lines: Sequence[int], lengths: Sequence[int], least: int) -> None:
    """Refuse the first record that is shorter than `least`."""
    for line, length in zip(lines, lengths, strict=True):
        if length < least:
            raise InputError("the record is cut short", Place(str(path), line), "The file may be damaged.")


def check_cell_counts(table: Table, lines: Sequence[str], least: int, needed: int) -> None:
    """Every row has `least` cells, filled or not, and up to `needed` if most rows have so many."""
    separator = None if table.delimiter == " " else table.delimiter
    counts = [len(lines[line - 1].split(separator)) for line in table.lines]
    check_lengths(table.path, table.lines, counts, max(least, min(int(np.median(counts)), needed)))
