"""One HTML file that holds its own style, scripts and data."""

import importlib.util
from pathlib import Path
from typing import Any, NamedTuple

import orjson
from markupsafe import Markup

from cosim.report.rendering import TEMPLATES, piece, render

Chart = dict[str, Any]
"""plotly's `data` and `layout`. A trace's `x` may instead name an array in `times`, which traces share."""

# Its 5 MB go in as bytes, which is quicker. Escaping keeps any other text from spelling the mark.
_PLOTLY_MARK = "<plotly>"


class _Part(NamedTuple):
    title: str
    content: tuple[Markup, ...]

    @property
    def anchor(self) -> str:
        return self.title.lower().replace(" ", "-")


class Page:
    """Collects a report's parts in order, for `templates/page.html`."""

    def __init__(self, title: str, subtitle: str) -> None:
        self._title, self._subtitle = title, subtitle
        self._parts: list[_Part] = []
        self._has_charts = False

    def add(self, *content: Markup) -> None:
        """Append content that has no heading."""
        self._parts.append(_Part("", content))

    def section(self, title: str, *content: Markup) -> None:
        """Append content under a heading, with a link to it at the top of the page."""
        self._parts.append(_Part(title, content))

    def chart(self, chart: Chart) -> Markup:
        """A chart to place in a section. Only a page with one carries plotly."""
        self._has_charts = True
        data = orjson.dumps(chart, option=orjson.OPT_SERIALIZE_NUMPY).decode().replace("<", r"\u003c")
        return piece("chart", Markup(data), chart["layout"]["height"])

    def html(self) -> bytes:
        """The whole file, in UTF-8."""
        text = render(
            "page.html",
            title=self._title,
            subtitle=self._subtitle,
            parts=self._parts,
            style=_verbatim(TEMPLATES / "report.css"),
            scripts=[Markup(_PLOTLY_MARK), _verbatim(TEMPLATES / "report.js")],
        )
        # A file name that is not valid Unicode must not cost the run its results.
        page = text.encode(errors="replace")
        return page.replace(_PLOTLY_MARK.encode(), _plotly() if self._has_charts else b"", 1)


def _verbatim(path: Path) -> Markup:
    return Markup(path.read_bytes().decode())


def _plotly() -> bytes:
    """Found without importing plotly, which would take longer than the rest of the report."""
    spec = importlib.util.find_spec("plotly")
    if spec is None or spec.origin is None:
        return b""
    return (Path(spec.origin).parent / "package_data" / "plotly.min.js").read_bytes()
