import datetime
import json

import pytest

import cosim
from cosim.errors import InputError
from cosim.model.plant import resolve
from support import cli

HOUR, DAY = 3600, 86400
JULY_15 = 195 * DAY


@pytest.mark.parametrize(
    ("written", "start", "stop", "year"),
    [
        ({"start": "2023-07-15", "stop": "2023-07-22"}, JULY_15, JULY_15 + 7 * DAY, 2023),
        ({"start": datetime.date(2023, 7, 15)}, JULY_15, 365 * DAY, 2023),
        ({"start": datetime.datetime(2024, 7, 14, 8, 30)}, JULY_15 + 8.5 * HOUR, 366 * DAY, 2024),
        ({"start": "15 Jul", "stop": "July 16, 6:00 pm"}, JULY_15, JULY_15 + 42 * HOUR, 0),
        ({"start": "15/07/2023", "stop": "1.8.2023"}, JULY_15, 212 * DAY, 2023),
        ({"start": "15 Jul", "stop": "2024-07-16"}, JULY_15 + DAY, JULY_15 + 2 * DAY, 2024),
        ({"start": "15 nov", "stop": "mar"}, 318 * DAY, (365 + 59) * DAY, 0),
        ({"start": "2023-12-31", "stop": "2025-01-01"}, 364 * DAY, 731 * DAY, 2023),
        ({"start": "last mon may", "year": 2023}, 148 * DAY, 365 * DAY, 2023),
        ({"start": "2023-07-15", "timezone": "Europe/Rome"}, JULY_15 - HOUR, 365 * DAY, 2023),
        ({"start": "7/15/23", "stop": "07-22"}, JULY_15, JULY_15 + 7 * DAY, 2023),
        ({"start": "15.7.", "stop": "2023-08"}, JULY_15, 212 * DAY, 2023),
        ({"start": "2023-7", "stop": "20231315"}, 2016, 20231315, 0),
    ],
)
def test_start_and_stop_as_dates(written, start, stop, year):
    settings = resolve(cosim.Model(**written)).settings
    assert (settings.start, settings.stop, settings.year) == (start, stop, year)


@pytest.mark.parametrize(
    ("written", "message"),
    [
        ({"start": "2023-02-30"}, "is not a date"),
        ({"start": "2023-07-15 8h"}, "is not a date"),
        ({"start": "01/02/2023"}, "is ambiguous"),
        ({"start": "29 feb"}, "no 29 February"),
        ({"start": "2023-07-15T00:00+02:00"}, "set simulation.timezone"),
        ({"start": "2023-07-15", "year": 2024}, "the run's year is 2024"),
        ({"start": "2023-07-15", "stop": "7 d"}, "stops at Sun 8 Jan 2023.* start at Sat 15 Jul 2023"),
    ],
)
def test_a_wrong_date_is_named(written, message):
    with pytest.raises(InputError, match=message):
        resolve(cosim.Model(**written))


def test_dates_on_the_command_line_and_in_constants(tmp_path):
    deck = tmp_path / "july.toml"
    deck.write_text(
        '[simulation]\nstep = "1 h"\nstart = "first"\nstop = "200 d"\n'
        '[constants]\nfirst = 2023-07-18\n[units.clock]\ntype = "clock"\n'
    )
    for options, expected in [
        ([], (198 * DAY, 48)),
        (["--set", "simulation.start=2023-07-15"], (16_848_000, 120)),
        (["--set", "first=2023-07-15", "--stop", "2023-07-22"], (16_848_000, 168)),
    ]:
        cli("run", deck, "--out", tmp_path / "out", *options)
        summary = json.loads((tmp_path / "out/summary.json").read_text())
        assert (summary["start_s"], summary["steps"], summary["year"]) == (*expected, 2023)


@pytest.mark.parametrize(("written", "start"), [(20230717, 197 * 86400), (20160720, 20160720)])
def test_a_date_without_dashes_is_one_unless_it_is_whole_minutes(written, start):
    assert resolve(cosim.Model(start=written, stop="300 d")).settings.start == start


@pytest.mark.parametrize(("written", "hours"), [("7pm", 19), ("19:30", 19.5), ("12:15 AM", 0.25)])
def test_a_time_of_day_is_a_time(written, hours):
    model = cosim.Model()
    model.add("rules", "dispatcher", peak_end=written)
    assert model.get("rules.peak_end") == hours * 3600


def test_an_american_zones_initials_lead_to_its_name():
    with pytest.raises(cosim.InputError, match="America/Chicago"):
        resolve(cosim.Model(timezone="CST"))


def test_weather_from_another_part_of_the_world_is_noticed():
    model = cosim.Model(timezone="Europe/Berlin", stop="1 d")
    model.add("weather", "weather")
    assert "the file is for UTC-5" in resolve(model).warnings[0]
