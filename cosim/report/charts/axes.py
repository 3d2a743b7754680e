"""What all charts share: colours, safe labels and a grid of axes."""

import html
from typing import Any

from cosim.report.page import Chart

_COLOURS = (
    "#1667a8",
    "#e07b1a",
    "#1a9367",
    "#c8393b",
    "#8062b5",
    "#3aaed1",
    "#8c5a3c",
    "#d168a8",
    "#66727e",
    "#a3a320",
)
_LONGEST_LABEL = 44
TOP_LEGEND = {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "traceorder": "normal"}


def colour(index: int) -> str:
    """From the palette, which repeats."""
    return _COLOURS[index % len(_COLOURS)]


def line(index: int, width: float = 1.5) -> dict[str, Any]:
    """plotly's style for a line. Once the colours repeat, lines are dotted."""
    return {"color": colour(index), "width": width, "dash": "dot" if index >= len(_COLOURS) else "solid"}


def shortened(text: str, longest: int) -> str:
    """At most `longest` characters, with the middle left out."""
    return text if len(text) <= longest else f"{text[: longest // 2]}…{text[1 - (longest + 1) // 2 :]}"


def label(text: object, longest: int = _LONGEST_LABEL) -> str:
    """plotly reads tags and links in its labels, so a user's text needs escaping."""
    return html.escape(shortened(str(text).encode(errors="replace").decode(), longest), quote=False)


def titled(text: str, **settings: Any) -> dict[str, Any]:
    """plotly's settings for an axis with this title."""
    return {"title": {"text": label(text, 60)}, **settings}


class Grid:
    """Axes in rows and columns. A row shares its y axis, and a column its x axis."""

    _TOP, _BOTTOM, _GAP = 34, 46, 60

    def __init__(self, heights: list[int], columns: int = 1) -> None:
        self._heights, self._columns = heights, columns
        self._inner = sum(heights) + self._GAP * (len(heights) - 1)
        self.data: list[dict[str, Any]] = []
        self.layout: dict[str, Any] = {
            "height": self._inner + self._TOP + self._BOTTOM,
            "margin": {"t": self._TOP, "b": self._BOTTOM, "l": 64, "r": 20},
            "annotations": [],
            "shapes": [],
        }

    def top(self, row: int) -> float:
        """The height of a row's upper edge, as a share of the plotting area."""
        return 1 - (sum(self._heights[:row]) + self._GAP * row) / self._inner

    def _across(self, column: int) -> list[float]:
        gap = 0.02 * (self._columns > 1)
        width = (1 + gap) / self._columns
        return [column * width, min((column + 1) * width - gap, 1)]

    def axes(self, row: int, column: int = 0) -> dict[str, str]:
        """The keys that put a trace in this cell."""
        cell = row * self._columns + column
        return {"xaxis": f"x{cell + 1 if cell else ''}", "yaxis": f"y{row + 1 if row else ''}"}

    def set_row(self, row: int, **axis: Any) -> None:
        """Give a row its y axis, with these plotly settings."""
        domain = [max(self.top(row) - self._heights[row] / self._inner, 0), self.top(row)]
        self.layout[f"yaxis{row + 1 if row else ''}"] = {
            "domain": domain,
            "anchor": self.axes(row)["xaxis"],
            **axis,
        }

    def set_column(self, column: int, **axis: Any) -> None:
        """Every row gets the ticks, as a tall grid does not fit on one screen; the last gets the title."""
        for row in range(len(self._heights)):
            cell = self.axes(row, column)
            placed = axis | {"domain": self._across(column), "anchor": cell["yaxis"]}
            if row:
                placed["matches"] = self.axes(0, column)["xaxis"]
            if row < len(self._heights) - 1:
                placed.pop("title", None)
            self.layout[f"xaxis{cell['xaxis'][1:]}"] = placed

    def caption(self, row: int, column: int, text: str) -> None:
        """Write bold text over the left corner of one panel."""
        self.layout["annotations"].append(
            {
                "text": f"<b>{label(text, 110 // self._columns + 6)}</b>",
                "x": self._across(column)[0],
                "y": self.top(row),
                "xref": "paper",
                "yref": "paper",
                "xanchor": "left",
                "yanchor": "bottom",
                "showarrow": False,
            }
        )

    def chart(self, **more: Any) -> Chart:
        """The finished chart, with any more keys that report.js reads."""
        return {"data": self.data, "layout": self.layout, **more}
