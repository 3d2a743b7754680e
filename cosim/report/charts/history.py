"""A digest's panels, one above the other on a shared time axis; several runs stand side by side."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from cosim.report.charts.axes import Grid, colour, label, line, titled
from cosim.report.page import Chart
from cosim.results.clock import time_axis
from cosim.results.digest import Digest, History

_LEGEND_LINE = 20
_LEAST_HEIGHT = 160


def history_chart(runs: Sequence[tuple[str, Digest, History]]) -> Chart:
    """Each run comes with its caption. The first run's panels are drawn for all."""
    panels = runs[0][1].panels
    grid = Grid([max(_LEAST_HEIGHT, _LEGEND_LINE * len(each.columns) + 12) for each in panels], len(runs))
    for row, panel in enumerate(panels):
        grid.set_row(row, **titled(panel.unit), hoverformat=".5~r")
        grid.layout[_legend(row)] = {"x": 1.01, "y": grid.top(row), "yanchor": "top", "tracegroupgap": 0}
    times, dated = {}, False
    for column, (caption, digest, history) in enumerate(runs):
        axis = time_axis(history.times[0], history.times[-1], digest.year)
        dated = axis.dated
        moments = history.times
        if history.low is not None:
            moments = moments - np.diff(moments, prepend=digest.start) / 2
        times[f"t{column}"] = axis.positions(moments)
        grid.set_column(
            column, **axis.settings, nticks=(13 if history.low is None else 14) // len(runs), tickangle=0
        )
        for row, panel in enumerate(panels):
            grid.caption(row, column, f"{caption}: {panel.title}" if caption else panel.title)
            for index, name in enumerate(panel.columns):
                if name in digest.names:
                    common = {
                        **grid.axes(row, column),
                        "x": f"t{column}",
                        "mode": "lines" if len(history.times) > 1 else "markers",
                        "name": label(panel.labels.get(name, name), 32),
                        "legend": _legend(row),
                        "legendgroup": f"{row}-{index}",
                        "showlegend": False,
                    }
                    *band, mean = _traces(history, digest.names.index(name), panel.scale, index)
                    mean |= {"showlegend": column == 0, "hovertemplate": f"%{{y}} {panel.unit}"}
                    grid.data += [common | trace for trace in (*band, mean)]
    grid.data.sort(key=lambda trace: "hovertemplate" in trace)  # bands lie under all the lines
    grid.layout |= {"hovermode": "x unified", "showlegend": True}
    return grid.chart(times=times, dated=dated)


def _legend(row: int) -> str:
    return f"legend{row + 1 if row else ''}"


def _traces(history: History, column: int, scale: float, index: int) -> list[dict[str, Any]]:
    mean = {"y": history.mean[:, column] * scale, "line": line(index)}
    if history.low is None or history.high is None:
        return [mean]
    edge = {"line": {"width": 0}, "hoverinfo": "skip"}
    shade = {"fill": "tonexty", "fillcolor": f"{colour(index)}26"}
    return [
        edge | {"y": history.low[:, column] * scale},
        edge | shade | {"y": history.high[:, column] * scale},
        mean,
    ]
