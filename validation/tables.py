"""Runs and fits decks whose papers give tables of results, and no time series."""

import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import cosim
from cosim.study.fit.calibrate import Measured, fit
from validation.case import DECKS

if TYPE_CHECKING:
    import pandas as pd

Values = Mapping[str, Any]


def run_deck(name: str, values: Values) -> "pd.DataFrame":
    result = cosim.run(cosim.load(DECKS / name, values))
    if result.summary["energy_balance_error"] > 1e-6 or result.summary["unconverged_steps"]:
        raise cosim.RunError(f"{name} does not balance or converge with {dict(values)}")
    return result.frame


def fit_figures(
    deck: str,
    parameters: Mapping[str, Sequence[Any]],
    figures: Sequence[tuple[Values, str, float]],
    stop: float,
) -> str:
    """Least squares on relative errors, with `cosim fit`; returns the estimates as text.

    Each figure is the values that make its run, an equation, and what that should be at `stop`.
    """
    model = cosim.load(DECKS / deck, {"simulation.stop": stop})
    model.equation("relative", "1")
    with tempfile.TemporaryDirectory() as folder:
        files = []
        for number, (values, equation, published) in enumerate(figures):
            path = Path(folder, f"figure_{number}.csv")
            path.write_text(f"time_s,relative\n0,1\n{stop},1\n")
            files.append(Measured(path, values={**values, "relative": f"({equation}) / {published}"}))
        found = fit(model, parameters, {"relative": "relative"}, files)
    lines = [
        f"{name} = {each.value:.4g} {each.range.unit} ({each.interval[0]:.3g} to {each.interval[1]:.3g})"
        for name, each in found.estimate.parameters.items()
    ]
    return "\n".join(lines + found.warnings)
