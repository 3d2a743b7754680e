"""Which column of a file is believed, and in which unit and at which time."""

import math
from datetime import date, timedelta

import numpy as np
import pytest

import cosim
from cosim.data.weather import records as columns
from cosim.data.weather.records import Choices, default_weather_file, read_weather
from validation.case import reference

HOUR, DAY = 3600, 86400
GREENSBORO = default_weather_file()


@pytest.fixture
def epw(tmp_path):
    def write(days=1, first=date(2021, 1, 1), elevation=10, **given):
        """Clear January days at 30° N. A value may be a function of the day, the hour and the sound value."""
        lines = [f"LOCATION,Testville,-,-,-,0,30,0,0,{elevation}"]
        for day, hour in ((first + timedelta(n), hour) for n in range(days) for hour in range(1, 25)):
            up = -0.1954 + 0.7972 * math.cos(math.radians(15 * (hour - 12.5)))
            direct, diffuse = (700, 80) if up > 0.1 else (0, 0)
            cells = {"year": day.year, "month": day.month, "day": day.day, "hour": hour, "_": "60,-"}
            cells |= {"dry": 25, "dew": 5, "humidity": 28, "pressure": 101325, "__": "0,0", "infrared": 9999}
            cells |= {"total": round(direct * up + diffuse), "direct": direct, "diffuse": diffuse}
            cells |= {"___": "0,0,0,0,180,2", "cloud": 0, "opaque": 0}
            for name, value in given.items():
                cells[name] = value(day, hour, cells[name]) if callable(value) else value
            lines.append(",".join(map(str, cells.values())))
        (tmp_path / "site.epw").write_text("\n".join(lines))
        return tmp_path / "site.epw"

    return write


def run(*, start=0, stop=DAY, year=0, **values):
    model = cosim.Model(start=start, step=HOUR, stop=stop, year=year)
    model.add("w", "weather", **values)
    result = cosim.run(model)
    return result.frame.iloc[1:].rename(columns=lambda name: name[2:]), "\n".join(result.summary["warnings"])


@pytest.mark.parametrize(
    ("wrong", "warning"),
    [
        ({}, ""),
        ({"total": 0}, "not the sum"),
        ({"total": lambda day, hour, sound: 0.85 * sound}, "not the sum"),
        ({"total": lambda day, hour, sound: 2 * sound}, "not the sum"),
        ({"total": lambda day, hour, sound: sound * (hour != 9)}, "not the sum of direct and diffuse in 1 "),
        ({"direct": 0}, "direct irradiance is 0"),
        ({"diffuse": 0}, "diffuse irradiance is 0"),
        ({"direct": 0, "diffuse": 0}, "direct irradiance is 0"),
    ],
)
def test_sunshine_comes_from_the_columns_that_are_sound(epw, wrong, warning):
    frame, warnings = run(file=epw(**wrong))
    assert frame.global_horizontal.sum() == pytest.approx(3562, rel=0.005)
    if len(wrong) < 2:  # global alone is split by a correlation, which cannot give the made-up share back
        assert frame.diffuse_horizontal.sum() == pytest.approx(800, rel=0.02)
    assert frame.beam_horizontal.sum() > frame.diffuse_horizontal.sum() > 0
    assert warning in warnings if warning else not warnings


def test_the_sky_follows_the_infrared_and_else_the_clouds(epw):
    from_clouds = read_weather(epw()).records[:, columns.T_SKY]
    assert from_clouds.mean() == pytest.approx(3.75, abs=0.01)
    path = epw(infrared=lambda day, hour, sound: 420 if hour > 12 else 9999)
    assert read_weather(path).records[:, columns.T_SKY] == pytest.approx(
        [*from_clouds[:12], *[20.216] * 12], abs=1e-3
    )
    assert run(file=path, t_sky_from="clouds")[0].t_sky.mean() == pytest.approx(3.75, abs=0.01)
    assert "t_sky is that of a clear sky" in run(file=epw(cloud=99, opaque=99))[1]


def test_a_dck_takes_the_sky_from_the_clouds(epw):
    path = epw(infrared=420)
    deck = path.with_name("deck.dck")
    deck.write_text(
        'SIMULATION 0 24 1\nASSIGN "site.epw" 30\n'
        "UNIT 1 TYPE 15 w\nPARAMETERS 9\n3 30 5 0.2 0.7 1 1 0 0\nEND\n"
    )
    model = cosim.load(deck)
    model.record(f"{next(iter(model.units))}.t_sky")
    assert cosim.run(model).frame.iloc[1:, -1].mean() == pytest.approx(3.75, abs=0.01)


@pytest.mark.parametrize(
    ("first", "year", "expected", "warning"),
    [
        (date(2021, 1, 1), 2022, [22, 22], ""),
        (date(2021, 1, 1), 2021, [21, 21], ""),
        (date(2021, 1, 1), 0, [21, 21], ""),
        (date(2021, 1, 1), 2030, [21, 21], "2021 stands in for 2030"),
        (date(2021, 7, 1), 2022, [22, 22], ""),
        (date(2021, 7, 1), 2021, [23, 21], "2023 stands in for 2021"),
    ],
)
def test_a_file_of_several_years_gives_the_runs_year(epw, first, year, expected, warning):
    path = epw(730, first, dry=lambda day, hour, sound: day.year - 2000, total=0, direct=0, diffuse=0)
    frame, warnings = run(file=path, year=year, stop=300 * DAY)
    assert frame.t_dry_bulb.iloc[[12, -1]].tolist() == expected
    assert warning in warnings if warning else not warnings


@pytest.mark.parametrize(
    ("wrong", "pressure", "warning"),
    [
        ({"pressure": 990}, 99000, "in hPa"),
        ({"pressure": 99.5}, 99500, "in kPa"),
        ({"pressure": 999999}, 101205, "no pressure"),
        ({"pressure": 999}, 101205, "no pressure"),
        ({"elevation": 1600}, 101325, "reduced to sea level"),
        ({"humidity": 0.28}, 101325, "a fraction"),
        ({"humidity": 0}, 101325, "0 throughout"),
    ],
)
def test_columns_in_the_wrong_unit(epw, wrong, pressure, warning):
    frame, warnings = run(file=epw(**wrong))
    assert frame.pressure.mean() == pytest.approx(pressure, abs=1)
    assert frame.relative_humidity.mean() == pytest.approx(0.28, abs=0.005)
    assert warning in warnings


@pytest.mark.parametrize("name", ["723170TYA.CSV", "703165TY.csv", "12839.tm2"])
def test_daylight_is_in_lux_on_every_day(name):
    """The first file holds hundreds of lux, and so does the second in most of January."""
    weather = read_weather(GREENSBORO.with_name(name))
    light, power = (
        weather.records[:, each].reshape(-1, 24).sum(axis=1)
        for each in (columns.GLOBAL_LIGHT, columns.GLOBAL)
    )
    assert 90 < (light / power).min() < (light / power).max() < 135
    assert not weather.warnings


def test_daylight_on_an_afternoon_in_june():
    assert run(start=4117 * HOUR, stop=4118 * HOUR)[0].global_illuminance.tolist() == [49600]


@pytest.mark.parametrize(
    ("minutes", "said"),
    [(15, None), (-15, None), (30, "after"), (-60, "before"), (300, "after"), (-660, "before")],
)
def test_a_wrong_clock_is_found_with_its_cure(tmp_path, minutes, said):
    """Moving the site east brings the sun forward by 4 minutes a degree."""
    path = tmp_path / "moved.csv"
    path.write_text(GREENSBORO.read_text().replace("-79.950", f"{-79.95 + minutes / 4:.3f}", 1))
    weather, sound = read_weather(path), read_weather(GREENSBORO)
    np.testing.assert_array_equal(weather.records[:, columns.GLOBAL], sound.records[:, columns.GLOBAL])
    if said is None:
        assert not weather.warnings
    else:
        (warning,) = weather.warnings
        assert f"minutes {said} the sun" in warning
        assert f'time_shift = "{-minutes} min"' in warning
        assert not read_weather(path, Choices(time_shift=-60.0 * minutes)).warnings


def test_only_uccle_among_published_files_has_a_wrong_clock():
    for parts in (
        ("weather", "USA_AZ_Phoenix-Sky.Harbor.Intl.AP.722780_TMY3.epw"),
        ("bestest", "725650TYCST.epw"),
        ("trnsys", "runs", "collector-kassel", "DE-Stuttgart-107370.tm2"),
    ):
        assert not read_weather(reference(*parts)).warnings
    uccle = reference("weather", "BEL_VLG_Uccle.064470_TMYx.2007-2021.epw")
    walls = {"file": uccle, "stop": 365 * DAY, "slope": [90, 90], "azimuth": [-90, 90]}
    (before, warnings), (after, none) = run(**walls), run(**walls, time_shift="30 min")
    assert "31 minutes before the sun" in warnings
    assert not none
    east_over_west = [each["irradiance[1]"].sum() / each["irradiance[2]"].sum() for each in (before, after)]
    assert east_over_west[0] > 1.2
    assert east_over_west[1] == pytest.approx(1, abs=0.07)
    assert after.t_dry_bulb.equals(before.t_dry_bulb)
