"""Meter, price and building-system files, in the layouts that their makers use. All values are made up."""

import json
import re
from datetime import UTC, datetime, timedelta
from itertools import groupby
from zoneinfo import ZoneInfo

import numpy as np
import pytest

import cosim
from cosim.data.table.series import read_series
from cosim.errors import InputError
from cosim.model.plant import resolve
from cosim.study.fit.measured import MeasuredFile
from support import ROOT, cli

SAMPLES = ROOT / "tests/samples/exports"
HOUR, DAY = 3600, 86400
LOADS, PRICES = [100, 200, 300, 400], [50.5, -10.25, 80, 120.75]


def model_of(file, *, start=0, hours=4, step=HOUR, site="", **values):
    model = cosim.Model(year=2023, step=step, start=start, stop=start + hours * HOUR, timezone=site)
    model.add("data", "table", file=file, **{"reading": "mean_after"} | values)
    model.record("data.value[1]")
    return model


def run(file, **options):
    result = cosim.run(model_of(file, **options))
    return result.frame["data.value[1]"].tolist()[1:], "\n".join(result.summary["warnings"])


def series_of(file, **options):
    return read_series(resolve(model_of(file, **options)).units["data"].setup)


@pytest.fixture
def write(tmp_path):
    def write(*lines):
        (tmp_path / "data.csv").write_text("\n".join(lines) + "\n", "utf-8")
        return tmp_path / "data.csv"

    return write


@pytest.mark.parametrize(
    ("name", "options", "expected", "unit"),
    [
        ("date_and_hour_ending", {}, LOADS, ""),
        ("date_and_hour_ending", {"columns": "load"}, LOADS, ""),
        ("day_per_row", {}, LOADS, ""),
        ("energyplus_output", {}, [3.6e6 * load for load in LOADS], "J"),
        ("meter_number_first", {"columns": "Consumption"}, LOADS, ""),
        ("newest_first", {}, LOADS, ""),
        ("period_with_to", {}, LOADS, "kWh"),
        ("seconds_then_whole_number", {}, LOADS, ""),
        ("start_and_end_times", {"columns": "usage"}, [load / 4 for load in LOADS], "kWh"),
        ("trend_log_unit_in_cell", {}, LOADS, "kW"),
        ("trend_log_zone_name", {}, LOADS, ""),
        ("two_registers", {"where": "Register = Import"}, LOADS, "kWh"),
        ("units_row_of_dashes", {}, LOADS, ""),
        ("year_month_day_hour", {}, LOADS, ""),
        ("price_date_and_hour_range", {}, PRICES, ""),
        ("price_period_cells", {}, PRICES, "EUR/MWh"),
        ("price_two_areas", {"where": "pricearea=a1", "site": "UTC"}, PRICES, ""),
        ("price_two_areas", {"where": "PriceArea=A1", "site": "Europe/Oslo", "start": HOUR}, PRICES, ""),
        ("clocks_back_hourly", {"site": "America/New_York", "start": 308 * DAY - HOUR}, LOADS, ""),
    ],
)
def test_samples_are_read_without_a_warning(name, options, expected, unit):
    assert run(SAMPLES / f"{name}.csv", **options) == (expected, "")
    assert series_of(SAMPLES / f"{name}.csv", **options).columns[0].unit == unit


@pytest.mark.parametrize(
    ("name", "options", "expected", "words"),
    [
        ("meter_number_first", {}, LOADS, "value[1] is column 'Consumption'"),
        ("clocks_back_hourly", {"start": 308 * DAY, "hours": 3}, [100, 300, 400], "If the clocks went back"),
        ("clocks_back_quarter_hourly", {"start": 308 * DAY}, LOADS, "clocks go back on Sun 5 Nov 2023"),
        ("price_period_cells_clocks_back", {"start": 301 * DAY}, PRICES, "moved to standard time"),
        ("price_two_areas", {"where": "PriceArea = A1"}, PRICES, "the times are in UTC"),
    ],
)
def test_samples_are_read_with_a_warning(name, options, expected, words):
    values, warnings = run(SAMPLES / f"{name}.csv", **options)
    assert values == expected
    assert words in warnings


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("two_registers", {}, "csv:3: .*01/01/2023 00:00.* repeated.*'Register' has rows for Import, Export"),
        ("price_two_areas", {}, 'where = "PriceArea = A1"'),
        ("two_registers", {"where": "Register = Inport"}, "no row has 'Inport'.*Did you mean 'Import'"),
        ("two_registers", {"where": "Import"}, "is not COLUMN = TEXT"),
        ("newest_first", {"timezone": "Berlin"}, "Did you mean 'Europe/Berlin'"),
        ("newest_first", {"timezone": "clock"}, "Set simulation.timezone"),
    ],
)
def test_samples_are_refused(name, options, message):
    with pytest.raises(InputError, match=message):
        run(SAMPLES / f"{name}.csv", **options)


def year_of_rows(zone, minutes):
    """Each period of 2023 as its start and end on the clock, and its number as its value."""
    first = datetime(2023, 1, 1, tzinfo=ZoneInfo(zone)).astimezone(UTC)
    count = 8760 * 60 // minutes
    edges = [
        (first + timedelta(minutes=minutes * each)).astimezone(ZoneInfo(zone)) for each in range(count + 1)
    ]
    return list(zip(edges, edges[1:], range(count), strict=False))


def days(rows):
    return [(day, [value for *_, value in group]) for day, group in groupby(rows, lambda row: row[0].date())]


def with_empty_spring_hour(lines, before, empty):
    at = next(index for index, line in enumerate(lines) if line.startswith(before))
    return [*lines[:at], empty, *lines[at:]]


NEW_YORK, BRUSSELS, LONDON = "America/New_York", "Europe/Brussels", "Europe/London"
LAYOUTS = {
    "start and inclusive end": (NEW_YORK, 30, lambda rows: [
        "Name,A CUSTOMER", "", "TYPE,DATE,START TIME,END TIME,USAGE,UNITS,NOTES",
        *(f"Usage,{a:%Y-%m-%d,%H:%M},{a + timedelta(minutes=29):%H:%M},{v},kWh," for a, _, v in rows),
    ]),
    "duration, repeated hour sorted": (NEW_YORK, 30, lambda rows: [
        "Reading Start,1/1/2023 00:00", "UOM,kWh", "Date,Start Time,Duration,Consumption,Generation",
        *(f'"{a:%m/%d/%Y}","{a:%I:%M %p}","30","{v}",""' for a, _, v in sorted(rows)),
    ]),
    "date, then whole stamps": (NEW_YORK, 60, lambda rows: [
        "Date,Consumption Period Start,Consumption Period End,Delivered",
        *(f'"{a:%m/%d/%Y} ","{a:%m/%d/%Y %I:%M%p} ","{b:%m/%d/%Y %I:%M%p} ","{v}"' for a, b, v in rows),
    ]),
    "hour ending with a flag": (NEW_YORK, 60, lambda rows: [
        "Delivery Date,Hour Ending,Repeated Hour Flag,Price",
        *(f"{a:%m/%d/%Y},{a.hour + 1:02}:00,{'NY'[a.fold]},{v}" for a, _, v in rows),
    ]),
    "hours counted to 23 or 25": (BRUSSELS, 60, lambda rows: [
        "Data;Ora;Prezzo",
        *(f"{day:%Y%m%d};{n};{v}" for day, each in days(rows) for n, v in enumerate(each, 1)),
    ]),
    "settlement periods": (LONDON, 30, lambda rows: [
        "SettlementDate,SettlementPeriod,Price",
        *(f"{day:%d/%m/%Y},{n},{v}" for day, each in days(rows) for n, v in enumerate(each, 1)),
    ]),
    "a day of 46 to 50 half hours": (LONDON, 30, lambda rows: [
        "Site,Date,Total," + ",".join(f"HH{n:02}" for n in range(1, 51)),
        *(f"School,{day:%d/%m/%Y},{sum(each)},{','.join(map(str, each))}" for day, each in days(rows)),
    ]),
    "period ends, newest first": (LONDON, 30, lambda rows: [
        "Read Value,Read Type,Read Date and End Time",
        *(f"{v},Active Import,{b:%d-%m-%Y %H:%M}" for _, b, v in reversed(rows)),
    ]),
    "period ends on the old clock": (NEW_YORK, 30, lambda rows: [
        "Interval End,kW", *(f"{a + timedelta(minutes=30):%Y-%m-%d %H:%M},{v}" for a, _, v in rows),
    ]),
    "period cells": (BRUSSELS, 60, lambda rows: with_empty_spring_hour([
        '"MTU (CET/CEST)","Price [EUR/MWh]","Currency"',
        *(f'"{a:%d.%m.%Y %H:%M} - {a + timedelta(hours=1):%d.%m.%Y %H:%M}","{v}","EUR"' for a, _, v in rows),
    ], '"26.03.2023 03:00', '"26.03.2023 02:00 - 26.03.2023 03:00","",""')),
    "spans of hours": (BRUSSELS, 60, lambda rows: with_empty_spring_hour([
        "Prices in EUR/MWh;;", ";Hours;SYS",
        *(f"{a:%d-%m-%Y;%H}\xa0-\xa0{(a.hour + 1) % 24:02};{v},00" for a, _, v in rows),
    ], "26-03-2023;03", "26-03-2023;02\xa0-\xa003;")),
    "from and until in four columns": (BRUSSELS, 30, lambda rows: [
        "Van datum;Van tijdstip;Tot datum;Tot tijdstip;EAN;Volume;Eenheid",
        *(f'{a:%d-%m-%Y;%H:%M:%S};{b:%d-%m-%Y;%H:%M:%S};="541400000000000000";{v};kWh' for a, b, v in rows),
    ]),
    "zone names": (NEW_YORK, 60, lambda rows: [
        "history:Plant/Load", "", "Timestamp,Trend Flags,Status,Value (tons)",
        *(f"{a:%d-%b-%y %I:%M:%S %p %Z},{{ }},{{ok}},{v}" for a, _, v in rows),
    ]),
    "offsets": (LONDON, 30, lambda rows: [
        "Consumption (kWh), Start, End", *(f"{v}, {a.isoformat()}, {b.isoformat()}" for a, b, v in rows),
    ]),
}  # fmt: skip
ONLY_REPEATING_A_STAMP = (
    "duration, repeated hour sorted",
    "date, then whole stamps",
    "hour ending with a flag",
)


@pytest.mark.parametrize("zone_is_set", [True, False])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_year_on_the_clock_keeps_every_row_in_its_place(write, layout, zone_is_set):
    zone, minutes, lines = LAYOUTS[layout]
    rows = year_of_rows(zone, minutes)
    path, options = write(*lines(rows)), {"site": zone if zone_is_set else "", "hours": 8760}
    values, warnings = run(path, step=60 * minutes, **options)
    if layout in ONLY_REPEATING_A_STAMP and not zone_is_set:
        # The stamps stand, so July's rows are where the clock has them.
        assert values[4400 * 60 // minutes] == 4399 * 60 // minutes
        assert re.search("dropped.*If the clocks went back: Set simulation.timezone", warnings)
        return
    assert values == list(range(len(rows)))
    assert not warnings if zone_is_set else "moved to standard time" in warnings
    assert set(series_of(path, **options).intervals) == {60 * minutes}


def test_utc_rows_newest_first_are_moved_to_the_site(write):
    rows = year_of_rows(BRUSSELS, 60)[::-1]
    lines = [f"{a.astimezone(UTC):%Y-%m-%d %H:%M};{a:%Y-%m-%d %H:%M};DK1;{v},0" for a, _, v in rows]
    path = write("HourUTC;HourDK;PriceArea;SpotPriceEUR", *lines)
    assert run(path, site=BRUSSELS, hours=8760) == (list(range(8760)), "")
    assert run(path, site=BRUSSELS, hours=8760, time_column="HourDK") == (list(range(8760)), "")


def test_prices_on_another_clock_are_converted():
    assert run(SAMPLES / "price_period_cells.csv", site="Europe/Helsinki", start=HOUR)[0] == PRICES


def test_a_file_that_ignores_the_change_is_in_standard_time(write):
    lines = [f"{datetime(2023, 1, 1) + timedelta(hours=hour)},{hour}" for hour in range(8760)]
    path, options = write("time,x", *lines), {"site": BRUSSELS, "hours": 8760}
    values, warnings = run(path, **options)
    assert (values, "taken to be in standard time" in warnings) == (list(range(8760)), True)
    assert run(path, timezone="standard", **options) == (list(range(8760)), "")
    values, warnings = run(path, timezone="clock", **options)
    assert values[4000] == 4001
    assert "1 row(s) from" in warnings
    assert "rows are missing for 1 h" in warnings


@pytest.mark.parametrize(
    "titles",
    [
        [f"{n // 2:02}:{n % 2 * 30:02}" for n in range(48)],
        [f"{n // 2 % 24:02}:{n % 2 * 30:02}" for n in range(1, 49)],
        [f"{n // 2:02}:{n % 2 * 30:02}-{(n + 1) // 2:02}:{(n + 1) % 2 * 30:02}" for n in range(48)],
        [f"{datetime(2023, 1, 1) + timedelta(minutes=30 * n):%I:%M %p}" for n in range(1, 49)],
        [str(n) for n in range(1, 49)],
        [f"kWh_{n}" for n in range(1, 49)],
    ],
)
def test_titles_of_a_day_in_each_row(write, titles):
    rows = [
        f"1200000000000,0{day + 1}/01/2023,{','.join(str(48 * day + n) for n in range(48))}" for day in (0, 1)
    ]
    path = write(f"MPAN,Date,{','.join(titles)}", *rows)
    assert run(path, step=1800, hours=48) == (list(range(96)), "")


@pytest.mark.parametrize(
    ("titles", "row"),
    [
        ("Date,Hour", lambda day, hour: f"2023-01-0{day},{hour + 1}"),
        ("Date,HE", lambda day, hour: f"2023-01-0{day},{hour + 1}"),
        ("Date,Hour", lambda day, hour: f"2023-01-0{day} 00:00:00,{hour}"),
        ("Date,Time", lambda day, hour: f"2023-01-0{day},{100 * hour + 100}"),
        ("Date,End Time", lambda day, hour: f"2023-01-0{day},{(hour + 1) % 24}:00"),
        ("Time,Flag,Date", lambda day, hour: f"{hour}:00,A,2023-01-0{day}"),
        ("Month,Day,Hour", lambda day, hour: f"1,{day},{hour + 1}"),
        ("Year,Month,Day,Hour,Minute", lambda day, hour: f"2023,1,{day},{hour},0"),
    ],
)
def test_the_date_and_the_hour_in_columns_of_their_own(write, titles, row):
    path = write(f"{titles},load", *(f"{row(1 + n // 24, n % 24)},{n}" for n in range(48)))
    assert run(path, hours=48) == (list(range(48)), "")


def test_days_newest_first_are_sorted_but_a_mistyped_date_is_refused(write):
    lines = [f"2023-01-0{1 + n // 24} {n % 24}:00,{n}" for n in range(72)]
    assert run(write("time,x", *lines[48:], *lines[24:48], *lines[:24]), hours=72) == (list(range(72)), "")
    with pytest.raises(InputError, match=r"csv:13: .* out of order"):
        run(write("time,x", *lines[:10], "2023-10-01 10:00,10", *lines[11:]))


def test_no_row_goes_in_silence(write):
    lines = [f"2023-01-01 {hour}:00,{hour}" for hour in range(24)]
    assert "1 row(s) were dropped" in run(write("time,x", *lines[:9], "2023-01-01 8:00,5", *lines[9:]))[1]
    assert "rows are missing for 2 h" in run(write("time,x", *lines[:9], *lines[11:]))[1]
    assert "1 line(s) of words" in run(write("time,x", *lines[:9], "Afternoon rows", *lines[9:]))[1]
    with pytest.raises(InputError, match="23 of 24 rows repeat the time"):
        run(write("date,slot,x", *(f"2023-01-01,{hour},{hour}" for hour in range(24))))


def test_energyplus_design_days_are_left_out(write):
    dates = ["07/21", "01/21", "01/01", "01/02", "01/03"]
    lines = [f" {date}  {hour:02}:00:00,{n}" for n, date in enumerate(dates) for hour in range(1, 25)]
    values, warnings = run(write("Date/Time,Plant:Cooling Rate [W](Hourly) ", *lines), step=DAY, hours=72)
    assert (values, "48 rows above" in warnings) == ([2, 3, 4], True)


@pytest.mark.parametrize(
    ("head", "cell", "unit"),
    [
        (["time,CHW Load (tons)"], "5", "tons"),
        (["time,cooling_kW"], "5", "kW"),
        (["time,Load in MBH"], "5", "MBH"),
        (["time,kWh"], "5", "kWh"),
        (["time,t_in_C"], "5", "C"),
        (["time,phase_C"], "5", ""),
        (["time,mdot_kg_s"], "5", "kg/s"),
        (["time,price_EUR_MWh"], "5", "EUR/MWh"),
        (["time,Usage(Real energy in kilowatt-hours)"], "5", "kWh"),
        (["time,flow", ",gpm"], "5", "gpm"),
        (["time,x"], "5.0 deg F", "deg F"),
        (["time,x"], "5.0 °F {ok}", "°F"),
        (["time,x"], "$5.00", "$"),
        (["time,x,UOM"], "5,therms", "therms"),
        (["UOM,kWh", "time,x,y"], "5,6", "kWh"),
    ],
)
def test_a_stated_unit_is_found(write, head, cell, unit):
    column = series_of(write(*head, *(f"2023-01-01 0{hour}:00,{cell}" for hour in range(4)))).columns[0]
    assert (column.unit, column.values.tolist()) == (unit, [5] * 4)


def test_a_unit_that_changes_is_refused(write):
    with pytest.raises(InputError, match=r"csv:3: column 'x' is in MW here, and in kW above"):
        run(write("time,x", "0,900 kW", "60,1.1 MW"))


def test_each_row_has_its_own_interval(write):
    assert set(series_of(SAMPLES / "start_and_end_times.csv").intervals) == {900}
    bills = write("Start Date,End Date,kWh", "2023-01-01,2023-01-31,1", "2023-02-01,2023-02-28,2")
    assert series_of(bills).intervals.tolist() == [31 * DAY, 28 * DAY]
    assert series_of(write("hour,x", "0,1", "1,1", "4,1", "6,1")).intervals.tolist()[:3] == [
        HOUR,
        3 * HOUR,
        2 * HOUR,
    ]


def test_a_fit_sees_the_rows_as_the_plant_does():
    file = SAMPLES / "newest_first.csv"
    found = MeasuredFile(file, resolve(model_of(file))).read("load", "data.value[1]")
    np.testing.assert_array_equal([found.times / HOUR, found.values], [range(4), LOADS])


def test_check_shows_what_it_understood(tmp_path):
    deck = tmp_path / "deck.toml"
    deck.write_text(
        f"[simulation]\nyear = 2023\n[units.data]\ntype = 9\nfile = '{SAMPLES}/period_with_to.csv'\n"
    )
    notes = json.loads(cli("check", deck, "--json").stdout)["notes"]
    assert notes == [
        "data: period_with_to.csv has 4 rows, every 1 h, from Sun 1 Jan 2023, 00:00 to Sun 1 Jan 2023, "
        "04:00; timed by column 'Period'.",
        "data: value[1] is column 'Usage (kWh)', in kWh, read as mean_after: mean 250 kWh, "
        "lowest 100, peak 400.",
    ]
    assert cli("check", deck).stdout.splitlines()[:2] == notes
