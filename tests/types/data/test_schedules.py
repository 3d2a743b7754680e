from datetime import datetime, timedelta

import numpy as np
import pytest

import cosim
from cosim.errors import InputError, RunError
from support import run_unit

HOUR, DAY = 3600, 86400


def year_of(year, step=HOUR, **values):
    model = cosim.Model(step=step, year=year)
    model.add("s", "schedule", **values)
    return cosim.run(model).frame.iloc[1:]


@pytest.mark.parametrize(
    ("periods", "holds"),
    [
        ("weekdays 08:00-17:00", lambda t: t.weekday() < 5 and 8 <= t.hour < 17),
        (
            "Mon - Fri, 8am to 12pm, 1 pm to 5 pm",
            lambda t: t.weekday() < 5 and 8 <= t.hour < 17 and t.hour != 12,
        ),
        ("friday 22:00-06:00", lambda t: (t + timedelta(hours=2)).weekday() == 5 and (t.hour + 2) % 24 < 8),
        ("sat-tues", lambda t: t.weekday() in (5, 6, 0, 1)),
        ("jun-sep 10am-12am", lambda t: 6 <= t.month <= 9 and t.hour >= 10),
        ("15 oct - Apr 15 weekends", lambda t: not (4, 15) < (t.month, t.day) < (10, 15) and t.weekday() > 4),
        ("8:00-17:00 feb", lambda t: t.month == 2 and 8 <= t.hour < 17),
        (["29 feb", "may 1-2"], lambda t: (t.month, t.day) in ((2, 29), (5, 1), (5, 2))),
        ("1-15 aug", lambda t: t.month == 8 and t.day <= 15),
    ],
)
def test_periods_match_pythons_calendar(periods, holds):
    expected = [float(holds(datetime(2024, 1, 1) + timedelta(hours=hour))) for hour in range(8784)]
    assert year_of(2024, periods=periods)["s.on"].tolist() == expected


def test_holidays_are_not_weekdays():
    holidays = ["25 dec-1 jan", "last mon in may", "4th thursday of november"]
    frame = year_of(2025, DAY, periods=["weekdays", "holidays"], values=[1, 5], holidays=holidays)
    days = [datetime(2025, 1, 1) + timedelta(int(day)) for day in np.flatnonzero(frame["s.value"] == 5)]
    assert [f"{day:%m%d}" for day in days] == ["0101", "0526", "1127", *map(str, range(1225, 1232))]


@pytest.mark.parametrize("step", [420, HOUR, 5 * DAY])
def test_means_are_exact_and_the_later_period_wins(step):
    frame = year_of(0, step, periods=["08:10-17:00", "12:00-12:30"], values=[21, 19], otherwise=16)
    lengths = np.diff(frame.index, prepend=0)
    assert np.average(frame["s.fraction"], weights=lengths) == pytest.approx(530 / 1440)
    assert np.average(frame["s.value"], weights=lengths) == pytest.approx(16 + (500 * 5 + 30 * 3) / 1440)
    assert set(frame["s.on"]) <= {0, 1}


@pytest.mark.parametrize(
    ("period", "message"),
    [
        ("wekdays", "Did you mean 'weekdays'"),
        ("30 feb", "no date"),
        ("8:00-25:00", "no time of day"),
        ("8:00", "'8:00'"),
    ],
)
def test_a_wrong_period_is_named(period, message):
    with pytest.raises(InputError, match=message):
        run_unit("schedule", periods=period)


def test_a_profile_jumps_and_repeats():
    frame = run_unit("profile", times=[0, 60, 60, 180], values=[0, 6, 1, 1], stop=360).frame
    assert frame["unit.value"].tolist()[1:] == [3, 1, 1, 3, 1, 1]
    assert frame["unit.value_end"].tolist() == [0, 1, 1, 0, 1, 1, 0]


def test_a_profile_out_of_order_is_refused():
    with pytest.raises((InputError, RunError), match="must not decrease"):
        run_unit("profile", times=[0, 60, 30])
