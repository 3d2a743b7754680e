"""A run's rows as a plotly figure, for notebooks and scripts."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from cosim.report.charts.axes import Grid, label, line, titled
from cosim.results.panels import Panel

if TYPE_CHECKING:
    import pandas as pd

_PANEL_HEIGHT = 200
_LEGEND_LINE = 20
_WITHOUT_YEAR = {
    "hoverformat": "%a %d %b, %H:%M:%S",
    "tickformatstops": [
        {"dtickrange": [None, 59_999], "value": "%H:%M:%S\n%d %b"},
        {"dtickrange": [60_000, 86_399_999], "value": "%H:%M\n%d %b"},
        {"dtickrange": [86_400_000, None], "value": "%d %b"},
    ],
}


def figure(rows: "pd.DataFrame", panels: Sequence[Panel], *, has_year: bool) -> Any:
    """The panels, one above the other on a shared axis of dates. `rows` are in SI, indexed by date."""
    import pandas as pd
    import plotly.graph_objects as go

    dates = pd.DatetimeIndex(rows.index).tz_localize(None).to_numpy()
    grid = Grid([max(_PANEL_HEIGHT, _LEGEND_LINE * len(panel.columns) + 12) for panel in panels])
    for row, panel in enumerate(panels):
        legend = f"legend{row + 1 if row else ''}"
        grid.set_row(row, **titled(panel.unit), hoverformat=".5~r")
        grid.caption(row, 0, panel.title)
        grid.layout[legend] = {"x": 1.01, "y": grid.top(row), "yanchor": "top"}
        grid.data += [
            {
                **grid.axes(row),
                "x": dates,
                "y": rows[name].to_numpy() * panel.scale,
                "name": label(panel.labels.get(name, name)),
                "mode": "lines",
                "line": line(index),
                "legend": legend,
                "hovertemplate": f"%{{y}} {panel.unit}",
            }
            for index, name in enumerate(panel.columns)
        ]
    grid.set_column(0, type="date", **({} if has_year else _WITHOUT_YEAR))
    layout = grid.layout | {"template": "plotly_white", "hovermode": "x unified", "showlegend": True}
    return go.Figure(grid.data, layout)
