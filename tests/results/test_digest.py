import pickle

import numpy as np
import pytest

import cosim
from cosim.model.plant import resolve
from cosim.results.digest import Digest

DAY = 86400.0


def digest_of(signal, *, stop, step, chunk=5000):
    model = cosim.Model(stop=stop, step=step)
    model.equation("load", "time")
    digest = Digest(resolve(model), ["load"])
    times = np.arange(0, stop + step / 2, step)
    rows = np.column_stack([times, signal(times)])
    for first in range(0, len(rows), chunk):
        digest.write(rows[first : first + chunk])
    return digest


@pytest.mark.parametrize("chunk", [97, 5000, 10**6])
@pytest.mark.parametrize(("peak_day", "first_day"), [(0.5, 0), (50.6, 47), (51.0, 47), (99.9, 93)])
def test_the_week_surrounds_the_peak_however_the_rows_arrive(peak_day, first_day, chunk):
    digest = digest_of(lambda t: -abs(t / DAY - peak_day), stop=100 * DAY, step=900, chunk=chunk)
    assert digest.peak_time == pytest.approx(peak_day * DAY, abs=450)
    assert digest.week.times.tolist() == (first_day * DAY + 900 * np.arange(1, 673)).tolist()
    assert digest.week.mean[:, 0] == pytest.approx(-abs(digest.week.times / DAY - peak_day), abs=1e-5)


def test_the_overview_keeps_each_days_mean_and_extremes():
    def signal(t):
        return np.where(t == 200.5 * DAY, 298.0, 10.0)

    overview = digest_of(signal, stop=365 * DAY, step=300, chunk=777).overview
    assert overview.times.tolist() == [DAY * day for day in range(1, 366)]
    assert (overview.low[200, 0], overview.high[200, 0]) == (10, 298)
    assert overview.mean[199:202, 0] == pytest.approx([10, 11, 10])


def test_short_steps_are_averaged_and_memory_stays_small():
    digest = digest_of(lambda t: t % 2, stop=20 * DAY, step=1, chunk=70_001)
    assert len(digest.week.times) == 2016
    assert digest.week.mean == pytest.approx(0.5)
    assert len(pickle.dumps(digest)) < 80_000


def test_a_short_run_keeps_every_step_and_has_no_design_week():
    digest = digest_of(lambda t: t, stop=3600, step=60)
    assert digest.overview.mean[:, 0].tolist() == list(range(60, 3601, 60))
    assert digest.peak_time is None
