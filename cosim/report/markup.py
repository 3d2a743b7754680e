"""Pieces of HTML. Any text passed in is escaped, unless it is `Html` already."""

import html
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from cosim.results.display import number


class Html(str):
    __slots__ = ()


def escaped(text: object) -> str:
    return text if isinstance(text, Html) else html.escape(str(text))


def tag(name: str, /, *children: object, **attributes: object) -> Html:
    """In an attribute's name, `_` stands for `-`; write `class_` for class. None leaves it out."""
    written = "".join(
        f' {key.rstrip("_").replace("_", "-")}="{html.escape(str(value))}"'
        for key, value in attributes.items()
        if value is not None
    )
    return Html(f"<{name}{written}>{''.join(map(escaped, children))}</{name}>")


def note(text: str) -> Html:
    return tag("p", text, class_="note")


def notice(kind: str, title: str, lines: Sequence[str], most: int = 50) -> Html:
    """A box of `kind` "error", "warning" or "finding"; nothing if there are no lines."""
    if not lines:
        return Html()
    shown = [*lines[:most], f"... and {len(lines) - most:,} more."] if lines[most:] else lines
    items = tag("ul", *(tag("li", line) for line in shown))
    role = "alert" if kind == "error" else None
    return tag("div", tag("strong", title), items, class_=f"notice {kind}", role=role)


def card(name: str, value: str, unit: str = "", remark: str = "") -> Html:
    figure = tag("div", value, " ", tag("small", unit), class_="value")
    return tag("div", tag("div", name), figure, tag("div", remark), class_="card")


def cards(each: Iterable[Html]) -> Html:
    return tag("div", *each, class_="cards")


def folded(title: str, *content: Html) -> Html:
    return tag("details", tag("summary", title), *content)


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
) -> Html:
    """A click on a heading sorts it. None is an empty cell; `marks` gives rows a CSS class."""
    columns = [[row[index] for row in rows] for index in range(len(header))]
    decimals = [_decimals(column) for column in columns]

    def cells(row: Sequence[Any]) -> list[Html]:
        return [_cell(value, places) for value, places in zip(row, decimals, strict=True)]

    headings = (
        tag("th", tag("button", title), class_=None if places is None else "number", scope="col")
        for title, places in zip(header, decimals, strict=True)
    )
    body = (tag("tr", *cells(row), class_=(marks or {}).get(index)) for index, row in enumerate(rows))
    foot = tag("tfoot", tag("tr", *cells(total))) if total else ""
    whole = tag("table", tag("thead", tag("tr", *headings)), tag("tbody", *body), foot)
    return tag("div", whole, class_="scroll")


def _decimals(column: list[Any]) -> int | None:
    """Enough for four digits of the largest number, and None for a column of text."""
    numbers = [abs(value) for value in column if isinstance(value, int | float) and math.isfinite(value)]
    if not numbers:
        return None
    if all(value == round(value) for value in numbers):
        return 0
    return max(0, 3 - math.floor(math.log10(max(numbers))))


def _cell(value: Any, decimals: int | None) -> Html:
    if not isinstance(value, int | float):
        return tag("td", "" if value is None else value, class_=None if decimals is None else "number")
    if isinstance(value, Figure):
        text = value.text
    elif decimals is None or decimals > 6 or not abs(value) < 1e15:
        text = number(value, 2)
    else:
        text = f"{value:z,.{decimals}f}".replace("-", "−")
    return tag("td", text, class_="number", data_value=None if math.isnan(value) else f"{value:.12g}")
