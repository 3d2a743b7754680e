"""A run at a glance, for a Python prompt or a notebook."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cosim import notebook
from cosim.block import Array
from cosim.errors import InputError
from cosim.model.model import Model
from cosim.physics.time.calendar import duration, moment
from cosim.results.display import counted, number

Summary = Mapping[str, Any]


def span(summary: Summary) -> str:
    """Such as "7 d from Mon 1 Jan, 00:00"."""
    start = summary["start_s"]
    return f"{duration(summary['stop_s'] - start)} from {moment(start, summary['year'])}"


def in_a_line(summary: Summary, columns: int) -> str:
    """The `repr` of a result. That it cannot be believed comes first."""
    state = "INVALID " * (not summary["valid"])
    facts = [span(summary), counted(columns, "column"), counted(len(summary["warnings"]), "warning")]
    reasons = "".join(f". {reason.rstrip('.')}" for reason in summary["invalid_reasons"][:1])
    return f"<{state}Result {summary['title']!r}: {'; '.join(facts)}{reasons}>"


def overview(summary: Summary) -> str:
    """In HTML: what cannot be believed, the totals and the warnings."""
    reasons = summary["invalid_reasons"]
    totals = [[name, "–" if value is None else number(value)] for name, value in summary["totals"].items()]
    return notebook.panel(
        summary["title"] or "Result",
        span(summary),
        notebook.lines("This run is not valid", reasons, alert=True),
        notebook.table(["Total", "Value"], totals),
        notebook.lines("Warnings", [each for each in summary["warnings"] if each not in reasons]),
    )


def between(times: Array, summary: Summary, start: str | None, stop: str | None) -> NDArray[np.bool_]:
    """Which of a run's times lie from `start` to `stop`, which are written as in `[simulation]`."""
    calendar = Model(year=summary["year"], timezone=summary["timezone"], step="1 d")
    calendar.set("simulation.start", summary["start_s"] if start is None else start)
    calendar.set("simulation.stop", summary["stop_s"] + summary["step_s"] if stop is None else stop)
    inside = (times >= calendar.get("simulation.start")) & (times <= calendar.get("simulation.stop"))
    if not inside.any():
        raise InputError("the run has no rows in that period", hint=f"It covers {span(summary)}.")
    return np.asarray(inside)
