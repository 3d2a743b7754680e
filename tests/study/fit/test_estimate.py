import numpy as np
import pytest
from scipy.signal import lfilter
from scipy.stats import linregress, t

from cosim import RunError
from cosim.study.fit.estimate import Range, estimate

X = np.linspace(0, 1, 600)
RANGES = {"slope": Range(-50, 50), "level": Range(-50, 50)}


def fit_line(y):
    return estimate(lambda p: [p["slope"] * X + p["level"] - y], RANGES)


def test_with_independent_errors_the_interval_is_the_textbook_one():
    y = 2 * X + 1 + np.random.default_rng(0).normal(0, 0.3, len(X))
    textbook, found = linregress(X, y), fit_line(y).parameters["slope"]
    assert found.value == pytest.approx(textbook.slope, abs=1e-3)
    # The correlation length is itself estimated, and never below 1.
    assert found.interval[1] - found.value == pytest.approx(t.ppf(0.975, 598) * textbook.stderr, rel=0.15)


@pytest.mark.parametrize("sensor_noise", [0, 1])
def test_intervals_cover_the_truth_when_errors_are_correlated(sensor_noise):
    random = np.random.default_rng(0)
    ours = textbook = 0
    for _ in range(200):
        drift = lfilter([0.3], [1, -0.95], random.normal(size=2 * len(X)))[len(X) :]
        y = 2 * X + 1 + drift + sensor_noise * random.normal(size=len(X))
        low, high = fit_line(y).parameters["slope"].interval
        line = linregress(X, y)
        ours += low < 2 < high
        textbook += abs(line.slope - 2) < 1.96 * line.stderr
    assert ours >= 178  # 95 % would be 190; with some 15 independent points it falls a little short
    assert textbook < 90


def test_a_parameter_without_effect_is_named():
    found = estimate(lambda p: [p["slope"] * X - 2 * X], RANGES)
    assert found.values["slope"] == pytest.approx(2, abs=1e-3)
    assert found.parameters["level"].interval == (-50, 50)
    assert [warning.split(":")[0] for warning in found.warnings] == ["level is not identifiable"]


def test_the_search_steps_back_from_values_that_fail():
    def residuals(p):
        if p["rate"] > 3.2:
            raise RunError("diverged")
        return [np.exp(p["rate"] * X) - np.exp(3 * X)]

    assert estimate(residuals, {"rate": Range(0, 10, 0.5)}).values["rate"] == pytest.approx(3, abs=1e-3)
