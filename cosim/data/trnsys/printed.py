"""The text tables that TRNSYS's printers write."""

import math
import re
from collections.abc import Iterable

import numpy as np

from cosim.block import (
    Array,
    Fields,
    InputError,
    Positions,
    Setup,
    array,
    choice,
    count,
    element_names,
    q,
    texts,
)
from cosim.data.trnsys.fortran_output import FIELD_WIDTH, Format, scientific
from cosim.physics.time.calendar import HOUR, month_start, months_elapsed

LINE_END = "\r\n"
DELIMITERS = {"tab": "\t", "space": " ", "comma": ","}
_UNITS_WIDTH = 20
_FORMULA = re.compile(r"[=@]|[-+].*[(|]")


class Columns(Fields):
    columns = count(1, "Number of values")
    labels = texts("Title of each column")
    units = texts("Unit of each column, as text for the header")


class Delimited(Columns):
    delimiter = choice(tuple(DELIMITERS), "tab", "What parts the columns", fixed=True)


class Values(Fields):
    value = array(
        q.ANY, 0.0, "A value to print, as it is: a .dck's links give TRNSYS's units", size="columns"
    )


def bind_columns(unit: Positions) -> None:
    unit.set("columns", unit.input_count)
    unit.set("labels", unit.input_labels)
    unit.inputs(*element_names("value", unit.input_count))


def bind_units(unit: Positions, mode: float) -> None:
    if mode > 0:
        unit.set("units", unit.input_units or ["NAV"] * unit.input_count)


def column_labels(setup: Setup) -> list[str]:
    labels: list[str] = setup["labels"] or list(element_names("value", setup["columns"]))
    if len(labels) != setup["columns"]:
        raise InputError(f"there are {len(labels)} labels for {setup['columns']} columns")
    return labels


def cells(words: Iterable[str], delimiter: str, width: int = FIELD_WIDTH) -> str:
    """Header fields, each with its delimiter. A label stays one field, and a spreadsheet never runs it."""
    safe = (re.sub(rf"(?<!^)[{delimiter}]|[\t\r\n]", "_", word) for word in words)
    return "".join((f"'{word}" if _FORMULA.match(word) else word).ljust(width) + delimiter for word in safe)


class Periods:
    """Intervals from an origin: calendar months, or else of one length, where 0 means every step."""

    def __init__(self, setup: Setup, length: float, months: int, origin: float) -> None:
        self._setup = setup
        self._months = months
        self._origin = origin
        # 0.0833333 h means five minutes, and must not drift away from steps of that length.
        whole = round(length / setup.step) * setup.step
        self._length = whole if abs(whole - length) < 1e-4 * length else length

    def number(self, end: float) -> int:
        """Of the period that a step ending at this time belongs to, from 1."""
        return math.ceil((end - 1e-3 * self._setup.step - self._origin) / max(self._length, self._setup.step))

    def completed(self, times: Array) -> Array:
        """For each time, a number that rises when a period has ended."""
        setup = self._setup
        if not (self._months or self._length):
            return times
        times = times + 1e-3 * setup.step
        if not self._months:
            return np.floor((times - self._origin) / self._length)
        first, last = (months_elapsed(time, setup.year) for time in (times[0], times[-1]))
        starts = [month_start(month, setup.year) for month in range(first + 1, last + 1)]
        elapsed = first + np.searchsorted(starts, times, "right") - months_elapsed(self._origin, setup.year)
        return np.floor(elapsed / self._months)


class Table:
    """A printer of Type 25 or 65 that writes every row it is given."""

    def __init__(
        self, setup: Setup, file_name: str | None, *, labelled: bool = True, layout: str = ""
    ) -> None:
        self.file_name = file_name
        self._setup = setup
        self._format = Format(layout) if layout else None
        self._delimiter = list(DELIMITERS.values())[setup["delimiter"]]
        labels = column_labels(setup)
        lines = [cells([" TIME", *labels], self._delimiter)] if labelled else []
        if setup["units"]:
            lines.append(cells([" HOURS", *setup["units"]], self._delimiter, _UNITS_WIDTH))
        self._header = join_lines(lines)

    def rows(self, times: Array, values: Array) -> str:
        header, self._header = self._header, ""
        table = np.column_stack([times / HOUR, values])
        if self._format or not len(table):
            return header + join_lines(
                line for row in table.tolist() if self._format for line in self._format.lines(row)
            )
        fields = np.empty(table.shape, [("value", f"S{FIELD_WIDTH}"), ("delimiter", "S1")])
        fields["value"], fields["delimiter"] = scientific(table, tidy_from_column=1), self._delimiter
        characters = fields.view(np.uint8)[:, : -1 if self._delimiter == " " else None]
        ends = np.broadcast_to(np.frombuffer(LINE_END.encode(), np.uint8), (len(table), len(LINE_END)))
        return header + np.hstack([characters, ends]).tobytes().decode()

    def finish(self) -> str:
        return self._header


def join_lines(lines: Iterable[str]) -> str:
    return "".join(line + LINE_END for line in lines)


def bind_interval(unit: Positions) -> None:
    """TRNSYS writes a number of months as a negative interval."""
    if unit.peek() < 0:
        unit.set("months", round(-unit.take()))
    else:
        unit.parameters("interval")
