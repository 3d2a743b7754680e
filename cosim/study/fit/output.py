"""fit.json, fit.csv and the report of a fit."""

import json
from collections.abc import Iterator, Sequence
from typing import Any

from cosim.block import quantities as q
from cosim.report.charts.axes import TOP_LEGEND, Grid, colour, shortened, titled
from cosim.report.markup import captioned, figure, group, note, notice, table
from cosim.report.page import Chart, Page
from cosim.results.clock import elapsed_axis
from cosim.results.digest import MOST_POINTS
from cosim.results.display import counted, display_unit, number, with_unit
from cosim.results.folder import OutputFolder
from cosim.results.tables import csv_text
from cosim.study.fit.calibrate import Comparison, Fit
from cosim.study.fit.estimate import CONFIDENCE

FORMAT_VERSION = 1
Rows = tuple[list[str], list[list[Any]]]
_MOST_CHARTS = 40


def write_fit(found: Fit, title: str, folder: OutputFolder) -> None:
    """Write report.html, fit.csv and fit.json, and publish them together."""
    folder.write("report.html", _report(found, title))
    folder.write("fit.csv", csv_text(_series(found)))
    folder.write("fit.json", json.dumps(_summary(found, title), indent=2) + "\n")
    folder.publish()


def _roles(found: Fit) -> Iterator[tuple[str, Comparison]]:
    for role in ("fitted", "left_out", "held_out"):
        yield from ((role, comparison) for comparison in getattr(found, role))


def _twin(comparison: Comparison, others: Sequence[Comparison]) -> Comparison | None:
    return next(
        (each for each in others if (each.name, each.output) == (comparison.name, comparison.output)), None
    )


def _rmse_before(found: Fit, comparison: Comparison) -> float:
    before = _twin(comparison, found.before)
    assert before is not None
    return before.rmse


def _summary(found: Fit, title: str) -> dict[str, Any]:
    parameters = {
        name: {
            "value": fitted.value,
            "unit": fitted.range.unit,
            "interval": fitted.interval,
            "bounds": [fitted.range.low, fitted.range.high],
            "at_bound": fitted.at_bound,
            "identifiable": fitted.identifiable,
            "without": {file: fold.values[name] for file, fold in found.folds.items()},
        }
        for name, fitted in found.estimate.parameters.items()
    }
    errors = [
        {
            "file": each.name,
            "output": each.output,
            "role": role,
            "unit": "K" if each.quantity == q.TEMPERATURE else each.unit,
            "rmse": each.rmse,
            "bias": each.bias,
            "largest_error": each.largest_error,
            "rmse_before": _rmse_before(found, each),
            "points": len(each.times),
            "gaps": each.gaps,
        }
        for role, each in _roles(found)
    ]
    return {
        "format_version": FORMAT_VERSION,
        "title": title,
        "converged": found.estimate.converged,
        "confidence": CONFIDENCE,
        "independent_points": found.estimate.independent_points,
        "runs": found.runs,
        "values": found.values,
        "parameters": parameters,
        "errors": errors,
        "warnings": found.warnings,
    }


def _series(found: Fit) -> Iterator[Sequence[Any]]:
    yield ["file", "output", "role", "time_s", "measured", "simulated"]
    for role, each in _roles(found):
        for row in zip(each.times.tolist(), each.measured.tolist(), each.simulated.tolist(), strict=True):
            yield [each.name, each.output, role, *row]


def parameter_rows(found: Fit) -> Rows:
    """A header, and for each parameter its value, interval, bounds and any doubt about it."""
    header = ["Parameter", "Value", "Unit", f"{100 * CONFIDENCE:g} % interval", "Bounds"]
    rows = []
    for name, fitted in found.estimate.parameters.items():
        spans = [fitted.interval, (fitted.range.low, fitted.range.high)]
        if folds := [fold.values[name] for fold in found.folds.values()]:
            spans.append((min(folds), max(folds)))
        remarks = ["at a bound"] * fitted.at_bound + ["not identifiable"] * (not fitted.identifiable)
        ranges = (f"{number(low)} to {number(high)}" for low, high in spans)
        rows.append([name, figure(fitted.value), fitted.range.unit, *ranges, ", ".join(remarks)])
    return [*header, *["Leaving one out"] * bool(found.folds), "Note"], rows


def _error_unit(comparison: Comparison) -> tuple[str, float]:
    return ("K", 1.0) if comparison.quantity == q.TEMPERATURE else display_unit(comparison.quantity)


def error_rows(found: Fit) -> Rows:
    """A header, and for each file and output its errors, in the units that reports show."""
    rows = []
    for role, each in _roles(found):
        unit, scale = _error_unit(each)
        errors = (_rmse_before(found, each), each.rmse, each.bias, each.largest_error)
        shown = (figure(error * scale, 3) for error in errors)
        rows.append(
            [each.name, each.output, role.replace("_", " "), *shown, unit, len(each.times), each.gaps]
        )
    return [
        "File",
        "Output",
        "Role",
        "RMSE before",
        "RMSE",
        "Bias",
        "Largest",
        "Unit",
        "Points",
        "Gaps",
    ], rows


def _report(found: Fit, title: str) -> bytes:
    page = Page(f"Fit: {title}", f"{counted(len(found.values), 'parameter')}, fitted in {found.runs:,} runs")
    page.add(notice("warning", "Warnings", found.warnings))
    points = sum(len(each.times) for each in found.fitted)
    worth = (
        f"Successive errors are alike, so the {points:,} fitted points are worth about "
        f"{found.estimate.independent_points:,.0f} independent ones. The intervals allow for that, "
        "but not for errors in the inputs or in the parameters that were not fitted."
    )
    page.section("Parameters", note(worth), table(*parameter_rows(found)))
    caveat = (
        "Only the errors on files held out or left out show how well the model predicts. "
        "Bias is the mean of simulated minus measured."
    )
    page.section("Errors", note(caveat), table(*error_rows(found)))
    charts = [
        captioned(f"{each.name}: {each.output} ({role})", page.chart(_chart(found, each, role)))
        for role, comparisons in (("fitted", found.fitted), ("held out", found.held_out))
        for each in comparisons[:_MOST_CHARTS]
    ]
    page.section("Plots", group("pair", charts))
    return page.html()


def _chart(found: Fit, fitted: Comparison, role: str) -> Chart:
    unit, scale = display_unit(fitted.quantity)
    shown = slice(None, None, 1 + len(fitted.times) // MOST_POINTS)
    axis = elapsed_axis(fitted.times[-1] - fitted.times[0])
    grid = Grid([220, 80])
    grid.set_column(0, **axis.settings)
    grid.set_row(0, **titled(with_unit(shortened(fitted.output, 24), unit)), hoverformat=".5~r")
    grid.set_row(1, **titled(with_unit("Error", _error_unit(fitted)[0])), hoverformat=".3~r")
    dots = {"mode": "markers", "marker": {"color": "#24313d", "size": 3.5, "opacity": 0.55}}
    grid.data.append({"x": "t", "y": fitted.measured[shown] * scale, "name": "Measured", **dots})
    curves = (
        ("Before", _twin(fitted, found.before), {"color": "#9aa7b4", "dash": "dot"}),
        ("Left out", _twin(fitted, found.left_out), {"color": colour(2)}),
        ("Fitted" if role == "fitted" else "Predicted", fitted, {"color": colour(1)}),
    )
    for name, each, style in curves:
        if each is not None:
            trace = {
                "x": "t",
                "name": name,
                "legendgroup": name,
                "mode": "lines",
                "line": style | {"width": 1.6},
            }
            grid.data.append(trace | {"y": each.simulated[shown] * scale})
            if name != "Before":
                errors = (each.simulated - each.measured)[shown] * scale
                grid.data.append(trace | grid.axes(1) | {"y": errors, "showlegend": False})
    grid.layout |= {"legend": TOP_LEGEND, "hovermode": "x unified"}
    return grid.chart(times={"t": axis.positions(fitted.times[shown])})
