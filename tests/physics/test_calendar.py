from datetime import datetime, timedelta

from hypothesis import given
from hypothesis import strategies as st

from cosim.physics.time.calendar import DAY, date, month_start, weekday


@given(st.integers(1890, 2110), st.integers(-800, 4000), st.sampled_from([0, 1, 86399]))
def test_dates_match_the_standard_library(year, days, seconds):
    moment = datetime(year, 1, 1) + timedelta(days, seconds)
    t = days * DAY + seconds
    assert date(t, year) == (moment.month, moment.day, moment.timetuple().tm_yday)
    assert weekday(t, year) == moment.weekday()


def test_leap_day_is_in_february():
    assert date(59 * DAY, 2024)[:2] == (2, 29)
    assert date(59 * DAY, 0)[:2] == (3, 1)
    assert month_start(12, 2024) == 8784 * 3600
