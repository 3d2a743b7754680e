"""Each format, as its producers write it. The samples hold the same two days."""

import gzip
import json
import re
import zipfile

import numpy as np
import pvlib
import pytest

from cosim.data.weather import records as columns
from cosim.data.weather.dwd import from_lambert
from cosim.data.weather.records import Choices, read_weather
from cosim.errors import InputError
from support import ROOT, cli, run_unit
from validation.case import reference

HOUR, DAY = 3600, 86400
SAMPLES = ROOT / "tests" / "samples" / "weather"
SUNSHINE = [0] * 9 + [100, 200, 250, 250, 200, 100] + [0] * 9


def sample(name):
    return (SAMPLES / name).read_text()


@pytest.fixture
def write(tmp_path):
    def write(text, encoding="utf-8"):
        (tmp_path / "weather.txt").write_text(text, encoding)
        return tmp_path / "weather.txt"

    return write


def run(file, **values):
    result = run_unit("weather", **{"step": HOUR, "stop": 2 * DAY} | values, file=file)
    return result.frame.rename(columns=lambda name: name[5:]), "\n".join(result.summary["warnings"])


@pytest.mark.parametrize("path", sorted(SAMPLES.iterdir()), ids=lambda path: path.name)
def test_every_sample_gives_the_same_weather(path, write):
    frame = run(path)[0].iloc[1:]
    hours_from_utc = int("pvgis" in path.name)
    pressure = 96000 if "hpa" in path.name else 99000
    means = frame[["t_dry_bulb", "relative_humidity", "pressure", "wind_speed"]].mean()
    assert means.tolist() == pytest.approx([10, 0.71, pressure, 2], rel=1e-3)
    assert frame.global_horizontal.tolist() == pytest.approx(np.roll(2 * SUNSHINE, hours_from_utc))
    clean = read_weather(path)
    site = (50.142989, 10.007243, 1, 200) if "dwd" in path.name else (45, 8, 1, 200)
    assert clean.site == pytest.approx(site)
    text = path.read_text()
    spreadsheet = (
        text.replace(",", ";").replace(".", ",").replace("\n", ";;\n" * ("dwd" not in path.name) or "\n")
    )
    for form, encoding in ((text.upper().replace("\n", "\r\n\r\n"), "utf-16"), (spreadsheet, "cp1252")):
        other = read_weather(write(form, encoding))
        assert other.site == clean.site
        np.testing.assert_array_equal(other.records, clean.records)


@pytest.mark.parametrize(
    "name", ["plain.epw", "nsrdb.csv", "pvgis.csv", "dwd_try.dat", "tmy3_unused_columns_empty.csv"]
)
def test_a_record_that_is_cut_short_is_named(name, write):
    lines = sample(name).split("\n")
    lines[29] = lines[29][:25]
    with pytest.raises(InputError, match=r":30: the record is cut short"):
        read_weather(write("\n".join(lines)))


@pytest.mark.parametrize(
    "change",
    [
        lambda text: re.sub(r"(?m)^(\d+),(\d+),(\d+),(\d+),", r"\1.0,\2.0,\3.0,\4.0,", text),
        lambda text: re.sub(r"(?m)^((?:\d+,){5})[^,]*", r"\1A;B|C", text),
        lambda text: text.replace("\nDATA PERIODS", "\n1995, 3, for January\nDATA PERIODS"),
        lambda text: text + "\nEnd of data\n",
        lambda text: re.sub(r"(?m)^(\d+),1,2,24,", r"\1,1,3,0,", text),
    ],
)
def test_an_epw_as_scripts_write_it(change, write):
    text = sample("plain.epw")
    assert change(text) != text
    np.testing.assert_array_equal(
        read_weather(write(change(text))).records, read_weather(write(text)).records
    )


def test_fahrenheit_is_refused(write):
    text = re.sub(r"(?m)^((?:\d+,){5}[^,]*,)[^,]*", r"\g<1>75", sample("plain.epw"))
    with pytest.raises(InputError, match=r":9: the dry-bulb temperature is 75 °C.* °F"):
        read_weather(write(text))


def test_a_download_need_not_be_unpacked(tmp_path):
    def zipped(*names):
        with zipfile.ZipFile(tmp_path / "site.zip", "w", zipfile.ZIP_DEFLATED) as archive:
            for name in names:
                archive.writestr(name, sample("plain.epw") if name.endswith(".epw") else "other")
        return tmp_path / "site.zip"

    (tmp_path / "site.gz").write_bytes(gzip.compress((SAMPLES / "plain.epw").read_bytes()))
    for path in (zipped("site.stat", "site.epw"), tmp_path / "site.gz"):
        np.testing.assert_array_equal(read_weather(path).records, read_weather(SAMPLES / "plain.epw").records)
    with pytest.raises(InputError, match="holds 2 files that could be meant"):
        read_weather(zipped("a.epw", "b.epw"))
    with pytest.raises(InputError, match="Save the sheet as CSV"):
        read_weather(zipped("[Content_Types].xml", "xl/workbook.xml"))
    (tmp_path / "site.gz").write_bytes((tmp_path / "site.gz").read_bytes()[:50])
    with pytest.raises(InputError, match="the archive cannot be read"):
        read_weather(tmp_path / "site.gz")


@pytest.mark.parametrize(
    "location",
    [
        "Sample, Town,-,XXX,made up,000000,45,8,1,200",
        "Sample, Town,-,XXX,made up,0,45,8,1,200",
        '"Sample, Town",-,XXX,made up,066000,45,8,1,200,2050,7',
        "Sampletown,XXX,made up,066000,45,8,+1,200m",
    ],
)
def test_the_site_of_an_epw(location, write):
    text = f"LOCATION,{location}\n" + sample("plain.epw").partition("\n")[2]
    assert read_weather(write(text)).site == (45, 8, 1, 200)


def test_midnight_may_be_hour_0_of_the_next_day(write):
    epw = sample("plain.epw").replace("2021,1,1,24,", "2021,1,2,0,").replace("2021,1,2,24,", "2021,1,3,0,")
    name = "tmy3_site_line_with_note.csv"
    tmy3 = sample(name).replace("01/2021,24:", "02/2021,00:", 1).replace("02/2021,24:", "03/2021,00:")
    for text, clean in ((epw, "plain.epw"), (tmy3, name)):
        np.testing.assert_array_equal(
            read_weather(write(text)).records, read_weather(SAMPLES / clean).records
        )


def nsrdb(minutes, zone=1):
    """Temperature is the stamp's hour of the day."""
    head = sample("nsrdb.csv").replace("8.0,1,200", f"8.0,{zone},200").split("\n")[:3]
    rows = [
        f"2021,1,1,{hour},{minute},{hour + minute / 60},-5,{light},0,{light},990,180,2"
        for hour, light in enumerate(SUNSHINE)
        for minute in minutes
    ]
    return "\n".join(head + rows)


@pytest.mark.parametrize(
    ("minutes", "sun_shift"), [([30], 0), ([0], -1800), ([0, 30], -900), (range(0, 60, 5), -150)]
)
def test_nsrdb_values_are_for_the_instant_of_their_stamp(minutes, sun_shift, write):
    path = write(nsrdb(minutes))
    frame, _ = run(path, stop=DAY)
    assert frame.t_dry_bulb.iloc[2:23].tolist() == pytest.approx(np.arange(1.5, 22))
    assert read_weather(path).sun_shift == sun_shift
    theirs, _ = pvlib.iotools.read_nsrdb_psm4(path)
    ours = read_weather(path).records[:, [columns.T_DRY, columns.PRESSURE, columns.GLOBAL]]
    np.testing.assert_allclose(ours, theirs[["temp_air", "pressure", "ghi"]] * [1, 100, 1])


def test_nsrdb_in_utc_is_moved_to_local_time(write):
    frame, warnings = run(write(nsrdb([30], zone=0)), stop=DAY)
    assert frame.global_horizontal.iloc[2:].tolist() == pytest.approx(SUNSHINE[:-1])
    assert "moved +1 h" in warnings


def test_sam_titles_and_a_half_hour_zone(write):
    rows = [f"2021,1,1,{hour},{light},10,990,2" for hour, light in enumerate(SUNSHINE)]
    head = ["Location,City,Latitude,Longitude,Time Zone,Elevation", "1,-,26,82.5,5.5,200.5"]
    weather = read_weather(write("\n".join([*head, "Year,Month,Day,Hour,GHI,Tdry,Pres,Wspd", *rows])))
    assert (weather.site, weather.sun_shift, weather.air_shift) == ((26, 82.5, 5.5, 200.5), 0, 0)
    assert weather.records[:, columns.GLOBAL].tolist() == SUNSHINE


def test_pvgis_goes_to_the_time_zone_that_is_asked_for(write):
    path = write(sample("pvgis.csv").replace("20210101:0500,10.0", "20210101:0500,20.0"))
    frame, warnings = run(path, step=60, stop=DAY)
    assert frame.t_dry_bulb.idxmax() == pytest.approx(6 * HOUR, abs=60)
    assert "set time_zone" in warnings
    frame, warnings = run(path, step=60, stop=DAY, time_zone=1.5)
    assert frame.t_dry_bulb.idxmax() == pytest.approx(6.5 * HOUR, abs=60)
    assert "time_zone" not in warnings


def as_pvgis_csv(epw, offset):
    frame, _ = pvlib.iotools.read_epw(epw)
    frame.index = [f"{row.year}{row.month:02}{row.day:02}:{row.hour - 1:02}00" for row in frame.itertuples()]
    names = (
        "temp_air relative_humidity ghi dni dhi ghi_infrared wind_speed wind_direction atmospheric_pressure"
    )
    head = sample("pvgis.csv").replace("200.0\nmonth", f"250.0\n{offset}month").partition("20210101")[0]
    return head + frame[names.split()].to_csv(header=False) + "\nT2m: air temperature\nPVGIS, 2001-2025\n"


def test_the_csv_and_the_epw_of_pvgis_agree(write):
    epw = reference("weather", "odd", "tmy_45.000_8.000_2005_2023.epw")
    path = write(as_pvgis_csv(epw, "Irradiance Time Offset (h): 0.1761\n"))
    ours, wanted = read_weather(path), read_weather(epw)
    np.testing.assert_allclose(ours.records, wanted.records, atol=1e-6)
    assert (ours.sun_shift, ours.air_shift) == pytest.approx((wanted.sun_shift, wanted.air_shift))
    theirs, _ = pvlib.iotools.read_pvgis_tmy(path, pvgis_format="csv")
    np.testing.assert_allclose(ours.records[:, columns.GLOBAL], np.roll(theirs.ghi, 1))
    # Older downloads do not state the offset, which the sunshine itself then shows.
    assert read_weather(write(as_pvgis_csv(epw, ""))).sun_shift == pytest.approx(wanted.sun_shift, abs=120)


def test_pvgis_json(write):
    titles, *rows = [line.split(",") for line in sample("pvgis.csv").split("\n")[16:65]]
    hourly = [dict(zip(titles, [row[0], *map(float, row[1:])], strict=True)) for row in rows]
    location = {"latitude": 45.0, "longitude": 8.0, "elevation": 200.0}
    content = {
        "inputs": {"location": location},
        "outputs": {"months_selected": [], "tmy_hourly": hourly},
        "meta": {"inputs": {}},
    }
    records = read_weather(write(json.dumps(content))).records
    np.testing.assert_array_equal(records, read_weather(SAMPLES / "pvgis.csv").records)
    for text in ('{"a": 1}', json.dumps(content)[:-9]):
        with pytest.raises(InputError, match="not a JSON weather file from PVGIS"):
            read_weather(write(text))


def test_a_pvgis_series_must_be_on_the_horizontal(write):
    head = [
        *sample("pvgis.csv").split("\n")[:3],
        "Slope: 0 deg. ",
        "time,Gb(i),Gd(i),Gr(i),H_sun,T2m,WS10m,Int",
    ]
    rows = [f"20210101:{hour:02}10,{light / 10},{light},0,0,10,2,0" for hour, light in enumerate(SUNSHINE)]
    text = "\n".join(head + rows)
    weather = read_weather(write(text), Choices(time_zone=0))
    assert weather.records[:, columns.GLOBAL] == pytest.approx(1.1 * np.array(SUNSHINE))
    assert weather.sun_shift == pytest.approx(-20 * 60)
    with pytest.raises(InputError, match="not on the horizontal"):
        read_weather(write(text.replace("Slope: 0", "Slope: 30")))


@pytest.mark.parametrize(
    ("point", "expected"),
    [((3670500, 2242500), (46.719833413, 5.545188557)), ((4389500, 3179500), (55.370565956, 16.349232130))],
)
def test_the_corners_of_the_dwd_grid_are_where_proj_puts_them(point, expected):
    assert from_lambert(*point) == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize(("source", "sun_shift"), [(9, 1800), (1, 8 * 60)])
def test_dwd_years_of_2010(source, sun_shift, write):
    head = [
        "Lage: 52°30'N <- B.  13°00'O <- L.    81 Meter über NN",
        "RG IS MM DD HH N WR WG t p x RF W B D IK A E IL",
        "***",
    ]
    rows = [
        f"4 1 1 1 {hour} 4 999 2.0 -2.6 1005.3 2.2 93 -1 {light / 10:g} {light} {source} 251 -285 9"
        for hour, light in enumerate(SUNSHINE, 1)
    ]
    weather = read_weather(write("\n".join(head + rows), "cp1252"))
    assert (*weather.site, weather.sun_shift) == pytest.approx((52.5, 13, 1, 81, sun_shift))
    noon = weather.records[
        11, [columns.T_DRY, columns.PRESSURE, columns.CLOUD, columns.GLOBAL, columns.DIFFUSE]
    ]
    assert noon == pytest.approx([-2.6, 100530, 0.5, 275, 250])


def test_check_says_what_it_understood(tmp_path):
    (tmp_path / "deck.toml").write_text('[simulation]\nstop = "1 d"\n[units.outside]\ntype = "weather"\n')
    assert (
        "outside: 723170TYA.CSV (TMY3): 36.10° N, 79.95° W, UTC-5, 273 m; 1 Jan to 31 Dec, every 60 min; "
        "dry bulb 14.4 °C on average, from -16.7 to 35.6 °C; sunshine on the horizontal 1,566 kWh/m² a year"
    ) in cli("check", tmp_path / "deck.toml").stdout
