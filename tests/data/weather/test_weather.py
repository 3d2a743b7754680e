import subprocess
import sys
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pvlib
import pytest

import cosim
from cosim.data.weather import records as columns
from cosim.data.weather.records import default_weather_file, read_weather
from cosim.errors import InputError
from cosim.physics.climate import sky, sun
from support import rmse
from validation.case import reference

HOUR, DAY = 3600, 86400
GREENSBORO = default_weather_file()
MIAMI = GREENSBORO.with_name("12839.tm2")


def epw_lines(days, year=2021, per_hour=1):
    """Dry bulb counts the days, in tenths, and the sun shines from 10:00 to 14:00."""
    lines = [
        "LOCATION,Testing,-,-,-,0,45.0,15.0,1.0,100",
        *["COMMENTS 1,"] * 6,
        "DATA PERIODS,1,1,Data,Monday",
    ]
    for number in range(days):
        day = date(year, 1, 1) + timedelta(number)
        for hour in np.repeat(range(1, 25), per_hour):
            light = "200,100,150" if 10 < hour <= 14 else "0,0,0"
            air = f"{number % 500 / 10},0,60,100000"
            lines.append(
                f"{day.year},{day.month},{day.day},{hour},0,?,{air},0,0,300,{light},0,0,0,0,350,2.5,5,5"
            )
    return lines


@pytest.fixture
def write(tmp_path):
    def write(lines, encoding="utf-8", line_end="\n"):
        path = tmp_path / "weather.txt"
        path.write_bytes(line_end.join(lines).encode(encoding))
        return path

    return write


def run(*, step=HOUR, stop=DAY, start=0, year=0, **values):
    model = cosim.Model(start=start, step=step, stop=stop, year=year)
    model.add("w", "weather", **values)
    result = cosim.run(model)
    frame = result.frame.iloc[1:].rename(columns=lambda name: name[2:])
    return frame, "\n".join(result.summary["warnings"])


def test_the_readers_agree_with_pvlib():
    tmy3, _ = pvlib.iotools.read_tmy3(GREENSBORO)
    tmy2, _ = pvlib.iotools.read_tmy2(MIAMI)
    chosen = [columns.T_DRY, columns.HUMIDITY, columns.PRESSURE, columns.WIND, columns.GLOBAL, columns.DIRECT]
    theirs = tmy3[["temp_air", "relative_humidity", "pressure", "wind_speed", "ghi", "dni"]]
    np.testing.assert_allclose(read_weather(GREENSBORO).records[:, chosen], theirs * [1, 0.01, 100, 1, 1, 1])
    theirs = tmy2[["DryBulb", "RHum", "Pressure", "Wspd", "GHI", "DNI"]]
    np.testing.assert_allclose(read_weather(MIAMI).records[:, chosen], theirs * [0.1, 0.01, 100, 0.1, 1, 1])
    assert read_weather(MIAMI).site == pytest.approx((25.8, -80.2667, -5, 2), abs=1e-3)


def test_published_files_keep_their_means_and_their_noon():
    for row in pd.read_csv(reference("weather", "summary.csv")).itertuples():
        if row.file.endswith(".epw"):
            frame, warnings = run(file=reference("weather", row.file), stop=365 * DAY)
            assert frame.t_dry_bulb.mean() == pytest.approx(row.t_mean_C, abs=1e-3)
            assert frame.global_horizontal.mean() == pytest.approx(row.ghi_mean_W_m2, abs=1e-3)
            assert ("PVGIS" in warnings) == ("tmy_45" in row.file)
            if "odd" in row.file:
                site = read_weather(reference("weather", row.file)).site
                noon = np.average(frame.hour_of_day - 0.5, weights=frame.global_horizontal)
                assert noon == pytest.approx(12 + site.time_zone - site.longitude / 15, abs=0.4)


@pytest.mark.parametrize("curve", ["parabola", "triangle"])
@pytest.mark.parametrize("step", [60, 7 * 60, HOUR, DAY])
def test_sunshine_keeps_its_energy_at_any_step(step, curve):
    frame, _ = run(step=step, start=175 * DAY, stop=182 * DAY, curve=curve, slope=[0, 40])
    hourly, _ = run(start=175 * DAY, stop=182 * DAY, slope=[0, 40])
    recorded = read_weather(GREENSBORO).records[175 * 24 : 182 * 24, columns.GLOBAL].mean()
    assert frame.global_horizontal.mean() == pytest.approx(recorded, rel=1e-9)
    assert frame["irradiance[1]"].mean() == pytest.approx(recorded, rel=1e-9)
    assert frame["irradiance[2]"].mean() == pytest.approx(hourly["irradiance[2]"].mean(), rel=0.005)
    assert frame.t_dry_bulb.mean() == pytest.approx(hourly.t_dry_bulb.mean(), abs=1e-9)
    assert frame.filter(regex="irradiance|horizontal").min().min() >= 0


@pytest.mark.parametrize(("latitude", "longitude", "zone"), [(36, -80, -5), (-34, 151, 10), (70, 19, 1)])
def test_the_sun_agrees_with_pvlib(latitude, longitude, zone):
    hours = np.arange(0, 8760, 7)
    times = pd.Timestamp("2022-01-01", tz="UTC") + pd.to_timedelta(hours - zone, "h")
    theirs = pvlib.solarposition.get_solarposition(times, latitude, longitude)
    from_equator = theirs.azimuth - 180 if latitude > 0 else -theirs.azimuth
    for hour, zenith, azimuth in zip(hours, theirs.zenith, from_equator, strict=True):
        ours = sun.sun_direction(sun.sun_path(hour // 24 + 1, latitude, longitude, zone), hour % 24 * HOUR)
        # One declination serves a whole day, in which it moves by up to 0.4 degrees.
        assert sun.angle_of(sun.cosine_between(ours, sun.facing(zenith, azimuth))) < 0.7


@pytest.mark.parametrize("model", range(5), ids=sky.SKY_MODELS)
def test_sky_models_agree_with_pvlib(model):
    name = ("isotropic", "haydavies", "reindl", "perez", "perez")[model]
    coefficients = "sandiacomposite1988" if model == sky.PEREZ_1988 else "allsitescomposite1990"
    cases = np.random.default_rng(2).uniform((1, -90, 5, -90, 0, 20), (90, 90, 80, 90, 900, 400), (100, 6))
    for slope, azimuth, zenith, sun_azimuth, normal, diffuse in cases:
        total = diffuse + normal * np.cos(np.radians(zenith))
        theirs = pvlib.irradiance.get_sky_diffuse(
            slope,
            azimuth,
            zenith,
            sun_azimuth,
            normal,
            total,
            diffuse,
            1367,
            model=name,
            model_perez=coefficients,
        )
        towards, face = sun.facing(zenith, sun_azimuth), sun.facing(slope, azimuth)
        weights = sky.brightening(model, normal, diffuse, towards.up, 1367)
        view = sky.sky_view(model, *weights, towards.up, sun.cosine_between(towards, face), face.up)
        assert diffuse * view == pytest.approx(float(theirs), rel=1e-6)


def test_tracking_gathers_more_with_each_axis_and_west_is_afternoon():
    frame, _ = run(
        stop=365 * DAY, slope=[36, 36, 36, 36, 90], azimuth=[0, 0, 0, 0, 90], tracking=[0, 1, 2, 3, 0]
    )
    beams = frame.filter(like="beam[").mean().tolist()
    assert beams[0] < min(beams[1:3]) <= max(beams[1:3]) < beams[3]
    assert beams[3] == pytest.approx(frame.direct_normal.mean())
    assert frame["beam[5]"][frame.hour_of_day <= 12].sum() == 0 < frame["beam[5]"].sum()


@pytest.mark.parametrize(
    ("file_year", "file_days", "year", "first", "expected", "warning"),
    [
        (2021, 365, 2024, 58, [58, 58, 59], "28 February was used twice"),
        (2024, 366, 0, 58, [58, 60, 61], "29 February was left out"),
        (2024, 366, 2024, 58, [58, 59, 60], None),
        (2021, 365, 0, 364, [364, 0, 1], None),
        (2021, 400, 0, 364, [364, 365, 366], None),
        (2021, 2, 0, 1, [1, 0, 1], "only covers month 1, day 1 to month 1, day 2"),
    ],
)
def test_the_files_days_meet_the_calendar(write, file_year, file_days, year, first, expected, warning):
    path = write(epw_lines(file_days, file_year))
    frame, warnings = run(file=path, year=year, start=first * DAY, stop=(first + 3) * DAY)
    assert (10 * frame.t_dry_bulb.iloc[12::24]).round().tolist() == expected
    assert warning in warnings if warning else not warnings


def test_a_run_of_two_years_says_that_it_repeats():
    frame, warnings = run(step=DAY, stop=730 * DAY)
    assert frame.t_dry_bulb.iloc[:365].tolist() == frame.t_dry_bulb.iloc[365:].tolist()
    assert "longer than the file" in warnings


def test_forms_of_one_file_give_the_same_records(write):
    lines = epw_lines(2)
    clean = read_weather(write(lines))
    spreadsheet = [line.replace(",", ";").replace(".", ",") + ";;" for line in lines]
    for path in (lambda: write(lines, "utf-16", "\r\n\r\n"), lambda: write(["Saved again", *spreadsheet])):
        other = read_weather(path())
        assert (other.site, other.warnings) == (clean.site, [])
        np.testing.assert_array_equal(other.records, clean.records)


def test_records_within_the_hour(write):
    frame, warnings = run(file=write(epw_lines(1, per_hour=4)), step=900)
    assert frame.global_horizontal.tolist() == pytest.approx([0] * 40 + [200] * 16 + [0] * 40)
    assert not warnings


def test_missing_values_and_records_are_filled_and_counted(write):
    lines = epw_lines(3)
    clean = read_weather(write(lines)).records
    lines[8 + 35] = (
        lines[8 + 35].replace("0.1,0,60,100000", "99.9,0,60,999999").replace("200,100,150", "9999,9999,9999")
    )
    del lines[8 + 28]
    weather = read_weather(write(lines))
    np.testing.assert_allclose(weather.records, clean, atol=1e-9)
    assert "1 record(s) are absent and were bridged." in weather.warnings
    assert "1 missing value(s) of dry bulb were filled in; the first is on line 43." in weather.warnings


@pytest.mark.parametrize(
    ("line", "text", "message"),
    [
        (0, "LOCATION,Nowhere", r":1: the site's latitude"),
        (0, "time,temperature", "not an EPW, TMY2, TMY3"),
        (20, "2021,1,1,13,0,?,5", r":21: the record is cut short"),
        (20, epw_lines(1)[10], r":21: .* hour 3 does not follow the one above"),
        (20, epw_lines(1)[19], r":21: .* one too many"),
        (20, epw_lines(1)[20].replace(",1,1,", ",2,30,"), r":21: .* no time that exists"),
        (20, epw_lines(1)[20].replace(",60,", ",wet,"), r":21: 'wet' in column 9 is not a number"),
    ],
)
def test_faults_name_cause_and_line(write, line, text, message):
    lines = epw_lines(1)
    lines[line] = text
    with pytest.raises(InputError, match=message):
        read_weather(write(lines))


def test_the_user_format_of_trnsys(write):
    header = [
        "<userdefined>",
        "<longitude> -15 ! east",
        "<latitude> 45",
        "<gmt> 1",
        "<interval> 1",
        "<firsttime> 1",
    ]
    header += [
        f"<var> {name} <col> {column} <add> 0 <mult> 1 <samp> -1"
        for name, column in (("IBEAM_H", 2), ("IDIFF_H", 3))
    ]
    header += ["<var> TAMB <col> 4 <interp> 2 <add> -5 <mult> 0.1 <samp> 0", "<var> WSPEED <col> 0", "<data>"]
    rows = [f"{hour} {'50 150' if 10 < hour <= 14 else '0 0'} {10 * hour}" for hour in range(1, 25)]
    path = write(header + rows)
    frame, warnings = run(file=path)
    assert read_weather(path).site[:3] == (45, 15, 1)
    assert frame.t_dry_bulb.iloc[1:].tolist() == pytest.approx(np.arange(1.5, 24) - 5)
    assert frame.iloc[11][["beam_horizontal", "diffuse_horizontal"]].tolist() == pytest.approx([50, 150])
    assert "no relative humidity, so it is taken as 0.5" in warnings


def test_the_triangle_follows_trnsys_within_the_hour(write):
    logged = (
        np.loadtxt(reference("trnsys/runs/dewh-tank158/TRNSYS_Out_Detailed.dat"), skiprows=2)[:, 12] / 3.6
    )
    lines = epw_lines(3)
    lines[0] = "LOCATION,Sydney,-,-,-,0,-33.87,151.2,10,40"
    for index, mean in enumerate(logged.reshape(72, 20).mean(axis=1), 8):
        cells = lines[index].split(",")
        lines[index] = ",".join([*cells[:13], str(mean), "0", str(mean), *cells[16:]])
    triangle, parabola = (
        rmse(run(file=write(lines), step=180, stop=3 * DAY, curve=curve)[0].global_horizontal, logged)
        for curve in ("triangle", "parabola")
    )
    # TRNSYS logged only the sum of beam and diffuse, so its two curves cannot be rebuilt exactly.
    flat = rmse(np.repeat(logged.reshape(72, 20).mean(axis=1), 20), logged)
    assert triangle < parabola
    assert triangle < flat / 5


def test_a_warm_run_imports_neither_pvlib_nor_pandas():
    read_weather(GREENSBORO)
    script = (
        "import sys, cosim; model = cosim.Model(stop=3600); model.add('w', 'weather'); cosim.run(model);"
        "print(sorted({'pvlib', 'pandas'} & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "[]"
