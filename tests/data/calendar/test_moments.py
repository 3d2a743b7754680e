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
        ({"start": "2023-7", "stop": "20230715"}, 2016, 20230715, 0),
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
