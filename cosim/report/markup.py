"""Pieces of a report, as `templates/pieces.html` draws them. Text passed in stays text."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal, NamedTuple

from markupsafe import Markup

from cosim.report.rendering import piece
from cosim.results.display import number


def note(text: str) -> Markup:
    """A paragraph in small print, to explain a chart or table."""
    return piece("note", text)


def notice(kind: str, title: str, lines: Sequence[str], most: int = 50) -> Markup:
    """A box of `kind` "error", "warning" or "finding"; nothing if there are no lines."""
    return piece("notice", kind, title, lines, most) if lines else Markup()


def card(name: str, value: str, unit: str = "", remark: str = "") -> Markup:
    """One headline figure. Line breaks in `remark` are kept."""
    return piece("card", name, value, unit, remark)


def group(kind: Literal["cards", "pair", "columns"], content: Iterable[Markup]) -> Markup:
    """Pieces side by side: cards, two wide things a row, or as many narrow tables as fit."""
    return piece("group", kind, content)


def captioned(title: str, content: Markup) -> Markup:
    """A piece under its own heading, which stays with it in a `group`."""
    return piece("captioned", title, content)


def folded(title: str, *content: Markup) -> Markup:
    """Content that is hidden until its title is clicked."""
    return piece("folded", title, content)


class Figure(float):
    """A number in a table, with its own way of being written."""

    text: str

    def __new__(cls, value: float, text: str) -> "Figure":
        made = super().__new__(cls, value)
        made.text = text
        return made


def figure(value: float, digits: int = 4) -> Figure:
    """For a column whose numbers are of different kinds, and so share no number of decimals."""
    return Figure(value, number(value, digits))


def table(
    header: Sequence[str],
    rows: Sequence[Sequence[Any]],
    *,
    total: Sequence[Any] = (),
    marks: Mapping[int, str] | None = None,
) -> Markup:
    """A click on a heading sorts it. None is an empty cell; `marks` gives rows a CSS class."""
    columns = [[row[index] for row in rows] for index in range(len(header))]
    decimals = [_decimals(column) for column in columns]

    def cells(row: Sequence[Any]) -> list[_Cell]:
        return [_cell(value, places) for value, places in zip(row, decimals, strict=True)]

    headings = [(title, places is not None) for title, places in zip(header, decimals, strict=True)]
    return piece("table", headings, map(cells, rows), marks or {}, cells(total) if total else None)


def _decimals(column: list[Any]) -> int | None:
    """Enough for four digits of the largest number, and None for a column of text."""
    numbers = [abs(value) for value in column if isinstance(value, int | float) and math.isfinite(value)]
    if not numbers:
        return None
    if all(value == round(value) for value in numbers):
        return 0
    return max(0, 3 - math.floor(math.log10(max(numbers))))


class _Cell(NamedTuple):
    text: object
    numeric: bool
    order: str = ""
    """The number to sort by."""


def _cell(value: Any, decimals: int | None) -> _Cell:
    if not isinstance(value, int | float):
        return _Cell("" if value is None else value, decimals is not None)
    if isinstance(value, Figure):
        text = value.text
    elif decimals is None or decimals > 6 or not abs(value) < 1e15:
        text = number(value, 2)
    else:
        text = f"{value:z,.{decimals}f}".replace("-", "−")
    return _Cell(text, True, "" if math.isnan(value) else f"{value:.12g}")
