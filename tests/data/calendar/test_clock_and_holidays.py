"""Schedules, tariffs and the clock against Python's own calendar and time zones."""

from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from fmi.hosts import Host, needs_compiler

import cosim
from cosim.errors import InputError

HOUR, DAY = 3600, 86400
ZONES = {
    "Europe/Berlin": 1,
    "America/New_York": -5,
    "Australia/Lord_Howe": 10.5,
    "Europe/Dublin": 0,
    "Asia/Dubai": 4,
}


def plant(folder, periods, holidays=(), *, extra="", **settings):
    """A schedule and a meter that are both 1 in the periods, and 0 outside them."""
    tariff = folder / "tariff.toml"
    rates = f"[[energy]]\nprice = 1\nperiods = {periods!r}\n[[energy]]\nprice = 0\n"
    tariff.write_text(f"holidays = {list(holidays)!r}\n{extra}\n{rates}")
    model = cosim.Model(**{"step": HOUR, "year": 2024} | settings)
    model.add("schedule", "schedule", periods=periods, holidays=list(holidays))
    model.add("meter", "tariff_meter", tariff=tariff, power="1 kW")
    model.record("schedule.value", "meter.price")
    return model


def both(model):
    schedule, meter = cosim.run(model).frame.to_numpy()[1:].T
    np.testing.assert_allclose(schedule, meter, atol=1e-12)
    return schedule


def on_the_clock(zone, step, count, year=2024):
    first = datetime(year, 1, 1, tzinfo=UTC) - timedelta(hours=ZONES[zone])
    return [(first + timedelta(seconds=step * each)).astimezone(ZoneInfo(zone)) for each in range(count)]


@pytest.mark.parametrize("zone", ZONES)
def test_periods_follow_the_clock(tmp_path, zone):
    model = plant(tmp_path, ["weekdays 08:00-17:00", "sun 01:00-02:30"], ["4 jul"], timezone=zone, step=1800)
    expected = [
        (t.weekday() < 5 and 8 <= t.hour < 17 and (t.month, t.day) != (7, 4))
        or (t.weekday() == 6 and 60 <= 60 * t.hour + t.minute < 150)
        for t in on_the_clock(zone, 1800, 2 * 8784)
    ]
    assert both(model).tolist() == expected
    model.set("simulation.step", "7 h")
    assert both(model)[:-1] @ np.full(8784 // 7, 14) == pytest.approx(sum(expected[: 8784 // 7 * 14]))


def test_the_clock_type_follows_it_and_weather_does_not():
    def frame(zone):
        model = cosim.Model(year=2024, step=HOUR, timezone=zone)
        model.add("clock", "clock")
        model.add("weather", "weather")
        return cosim.run(model).frame.iloc[1:]

    zoned = frame("America/New_York")
    assert zoned["clock.hour_of_day"].tolist() == [
        t.hour + 1 for t in on_the_clock("America/New_York", HOUR, 8784)
    ]
    assert zoned["weather.global_horizontal"].equals(frame("")["weather.global_horizontal"])


def test_the_typical_year_changes_its_clocks_on_sundays(tmp_path):
    noon = both(plant(tmp_path, "12:00-13:00", year=0, timezone="Europe/Berlin", stop="3 years"))
    changed = np.flatnonzero(np.diff(np.argmax(noon.reshape(-1, 24), axis=1))) + 1
    assert (len(changed), set(changed % 7)) == (6, {6})


def test_months_with_a_change_of_the_clocks_are_billed_whole(tmp_path):
    extra = 'fixed_monthly = 30\nfixed_daily = 1\ndemand_window = "1 h"\n[[demand]]\nprice = 5'
    result = cosim.run(plant(tmp_path, "daily", extra=extra, timezone="Europe/Berlin"))
    bills = result.summary["units"]["meter"]["bills"]
    found = [[bills[month - 1][name] for name in ("kWh", "fixed", "demand")] for month in (3, 7, 10)]
    np.testing.assert_allclose(found, [[743, 61, 5], [744, 61, 5], [745, 61, 5]])


@needs_compiler
def test_a_native_fmu_follows_the_clock_past_the_decks_stop(tmp_path):
    model = plant(tmp_path, "weekdays 08:00-17:00", ["US"], timezone="America/New_York", stop="1 d")
    cosim.export_fmu(model, tmp_path / "clock.fmu")
    with Host(tmp_path / "clock.fmu") as host:
        host.start().step((366 + 183) * DAY)
        rows = np.array([host.step(HOUR) for _ in range(48)])
    # 3 July 2025 is a Thursday in summer time, and the 4th a holiday.
    assert rows.T.tolist() == [[7 <= hour < 16 for hour in range(48)]] * 2


@pytest.mark.parametrize(
    ("holidays", "expected"),
    [
        (["12-25", "1 jan"], "0101 1225"),
        (["01-01, 05-05"], "0101 0505"),
        (["2024-04-01", "2025-04-21"], "0401"),
        (["last mon may, 4th thursday of november", "30 dec-1 jan"], "0101 0527 1128 1230 1231"),
        (["last thu feb"], "0229"),
        (["us"], "0101 0115 0219 0527 0619 0704 0902 1014 1111 1128 1225"),
        (["Germany"], "0101 0329 0401 0501 0509 0520 1003 1225 1226"),
        (["DE-SN", "24 dec"], "0101 0329 0401 0501 0509 0520 1003 1031 1120 1224 1225 1226"),
    ],
)
def test_schedules_and_tariffs_read_the_same_holidays(tmp_path, holidays, expected):
    days = np.flatnonzero(both(plant(tmp_path, "holidays", holidays, step=DAY)))
    assert " ".join(f"{date(2024, 1, 1) + timedelta(int(day)):%m%d}" for day in days) == expected


def test_a_season_may_begin_within_a_month(tmp_path):
    days = [date(2024, 1, 1) + timedelta(day) for day in range(366)]
    expected = [not (4, 15) < (day.month, day.day) < (10, 15) and day.weekday() > 4 for day in days]
    assert both(plant(tmp_path, "15 oct-15 apr weekends", step=DAY)).tolist() == expected


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"holidays": ["US-XX"]}, "US has no region 'XX'. Choose from: AK"),
        ({"holidays": ["Atlantis"]}, "'Atlantis' is not a date"),
        ({"holidays": ["25-12"]}, "month first"),
        ({"timezone": "Europe/Berlim"}, "Did you mean 'Europe/Berlin'"),
        ({"timezone": "../../etc"}, "unknown time zone"),
        ({"periods": "weekdays 22:00-06:00"}, "Split the hours at midnight"),
    ],
)
def test_mistakes_are_named(tmp_path, options, message):
    with pytest.raises(InputError, match=message):
        cosim.run(plant(tmp_path, **{"periods": "daily"} | options))
