"""The small data Types, most of them through their layouts in a .dck."""

import numpy as np
import pytest

from cosim.data.weather.records import default_weather_file
from cosim.errors import InputError
from support import ROOT, run_unit
from validation.case import reference

HOUR, DAY = 3600, 86400


@pytest.mark.parametrize(("mode", "first"), [(1, 1), (2, 1), (3, 0), (4, 3), (5, 3), (6, 2)])
def test_type_9_modes_place_the_first_row(deck, mode, first):
    rows = "a title\n" + "".join(f"{row},{row} text\n".replace(" ", ",") for row in range(9))
    held, joined = deck(9, f"{mode} 1 2 1  -1 10 1 0  1 1 0 1  30 -1", [1, 2], period="2 4 1", file=rows)
    assert held == [10 * first + 1, 10 * first + 11]
    assert joined[1] == first + 0.5


def test_type_9_rewinds_and_looks_ahead(deck):
    values, last, following, ahead = deck(
        9, "3 0 1 1 -1 1 0 0 30 -1", [1, 99, 100, 101], period="0 4 0.5", file="5\n6\n7\n"
    )
    assert values == ahead == [5, 5, 6, 6, 7, 7, 5, 5]
    assert (last, following) == ([0, 0, 1, 1, 2, 2, 3, 3], [1, 1, 2, 2, 3, 3, 4, 4])


def test_type_9_matches_trnsys_row_for_row():
    folder = reference("trnsys/runs/dewh-tank158")
    logged = np.loadtxt(folder / "TRNSYS_Out_Detailed.dat", skiprows=1)[:, 2]
    values = {"file": folder / "0-Input_HWD.csv", "interval": 180, "reading": "mean_before"}
    frame = run_unit("table", step=180, stop=3 * DAY, **values).frame
    assert logged.any()
    # TRNSYS logged the draw after a loop that it solves to 0.1 %.
    np.testing.assert_allclose(frame["unit.value[1]"], logged, rtol=1e-3)


def test_type_15_numbers_its_outputs_by_surface(deck):
    parameters = "7 30 5 0.2 0.7 2  1 0 0  1 90 -90"
    outputs = [1, 7, 10, 18, 24, 25, 37, 39, 40, 62, 67]
    found = deck(15, parameters, outputs, period="4352 4353 1", file=default_weather_file())
    frame = run_unit("weather", start=4352 * HOUR, stop=4353 * HOUR, step=HOUR, slope=90, azimuth=-90).frame
    native = frame.iloc[1].rename(lambda name: name[5:])
    sun = [3.6 * native[name] for name in ("global_horizontal", "global_horizontal", "irradiance[1]")]
    air = [native.t_dry_bulb, 100 * native.relative_humidity, native.pressure / 101325]
    assert np.ravel(found).tolist() == pytest.approx([*air, *sun, 90, -90, 36.1, 7, 0.2])


@pytest.mark.parametrize(
    ("number", "parameters", "output", "message"),
    [
        (15, "7 30 5 0.2 0.7 1 1 0 0", 48, "output 48 .* is not implemented"),
        (15, "4 30 5 0.2 0.7 1 1 0 0", 1, "weather file format 4 is not implemented"),
        (9, "2 0 1 1 -1 1 0 0 30 1", 1, "FORMAT is not implemented"),
        (1, "1 5 4.19 1 40 0.8 13 0.05 5 30 9", 1, "optical mode 5 is not implemented"),
        (21, "1 0", 8, "output 8 .* is not implemented"),
    ],
)
def test_what_is_not_implemented_is_refused(deck, number, parameters, output, message):
    with pytest.raises(InputError, match=message):
        deck(number, parameters, [output], file=default_weather_file())


def test_the_clock_passes_midnight(deck):
    assert deck(21, "1 0", [3, 4, 6, 11], period="743 745 1") == [[31, 32], [1, 2], [31, 1], [24, 1]]


def test_recall_delay_and_week(deck):
    assert deck(93, "2 2", [1, 2, 4], inputs=["time", "2*time"]) == [[1, 2, 3, 4], [0, 1, 2, 3], [0, 2, 4, 6]]
    assert deck(150, "2 1 9 3 8", [1, 2], inputs=["time", "time"]) == [[9, 1, 2, 3], [8, 8, 8, 1]]
    assert deck(41, "1 1 1 1 1 1 2 3", [1], inputs=[7, 8, 9], period="96 192 24") == [[7, 8, 9, 7]]


def test_the_lookup_is_bilinear_and_holds_its_edges(deck):
    table = (ROOT / "tests/samples/lookup.dat").read_text()
    heat, power = deck(42, "30 2 2 3 2", [1, 2], inputs=[0.5, "20*time - 30", 45], file=table)
    assert (heat, power) == ([1750, 3050, 3750, 3750], [900, 900, 900, 900])


@pytest.mark.parametrize(("mode", "given"), [(1, 20), (2, 14), (3, 7.4), (4, 0.0064), (5, 56.7)])
def test_every_mode_gives_the_same_air(deck, mode, given):
    found = np.ravel(deck(33, f"{mode} 1 1", [1, 2, 3, 5, 6, 8], inputs=[40, given, 1], period="0 1 1"))
    assert found == pytest.approx([0.0064, 20, 56.7, 1.116, 14, 7.4], rel=0.01)


def test_the_sky_keeps_the_afternoons_clouds_at_night(deck):
    t_sky, cloud = deck(69, "0 0", [1, 2], inputs=[10, 5, 0, "100*lt(time, 19)"], period="0 24 6")
    assert cloud == [1, 1, 1, 1]
    assert t_sky[0] == pytest.approx(283.15 * (0.8 + 0.2 * 0.7516) ** 0.25 - 273.15, abs=0.01)


def test_the_ground_satisfies_the_heat_equation(deck):
    upper, middle, lower = np.array(
        deck(77, "3 10 8 30 7.2 2000 1 0.99 1 1.01", [1, 2, 3], period="0 8760 24")
    )
    conduction = 1e-6 * (upper - 2 * middle + lower) / 0.01**2
    np.testing.assert_allclose(np.gradient(middle, DAY)[1:-1], conduction[1:-1], atol=1e-9)
    assert np.argmin(deck(77, "1 10 8 30.5 7.2 2000 1 0", [1], period="0 8760 24")[0]) == 30
