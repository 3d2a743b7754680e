"""Chillers, towers and boilers."""

import pytest
from driving import model_of, settled
from scipy.integrate import quad
from scipy.optimize import brentq

import cosim
from cosim.physics.climate.moist_air import ratio_from_wet_bulb, saturation_enthalpy

CP = 4190
MAP = "5 10 ! set points\n20 40\n1.0 1.2\n0.8 0.8 at 5/40\n1.2 1.6\n1.0 1.0\n"
PART_LOAD = "0, 0.5, 1\n0.1\n0.4\n1\n"


def files(folder, table=MAP, part_load=PART_LOAD, encoding="utf-8"):
    (folder / "map.dat").write_text(table, encoding)
    (folder / "part.dat").write_text(part_load, encoding)
    return {"map_file": folder / "map.dat", "part_load_file": folder / "part.dat"}


@pytest.mark.parametrize(
    ("table", "encoding"),
    [
        (MAP, "utf-8"),
        (MAP.replace(" ", "\t").replace("\n", "\r\n\r\n"), "utf-16"),
        ("! °C\n" + MAP.replace(" ", ";"), "cp1252"),
        (MAP.replace(" ", ";").replace(".", ","), "utf-8"),
        (MAP.replace(".", ","), "utf-8"),
        ("2\n2 2\n" + MAP, "utf-8-sig"),
    ],
)
def test_chiller_interpolates_its_map_however_it_was_saved(tmp_path, table, encoding):
    data = files(tmp_path, table, encoding=encoding)
    out = settled(655, t_set=7.5, t_ambient=30, t_in=12.5, mdot_in=75e3 / (5 * CP), **data)
    assert (out.t_out, out.q_available, out.part_load) == pytest.approx((7.5, 100e3, 0.75))
    assert out.power == pytest.approx(100e3 / (3 * 1.15) * 0.7)


def test_chiller_reports_hours_outside_its_map_and_load_not_met(tmp_path):
    model = model_of(655, step=1800, t_set=5, t_ambient="30 + time/360", mdot_in=10, **files(tmp_path))
    model.set("simulation.stop", "3 h")
    result = cosim.run(model)
    assert result.frame["unit.q_cooling"].iloc[-1] == pytest.approx(80e3)
    warnings = " ".join(result.summary["warnings"])
    assert "ran 2.0 h of 3.0 h outside its map" in warnings
    assert "above its set point for 3.0 h" in warnings


@pytest.mark.parametrize("values", [{"control": 0}, {"t_in": 5}, {"mdot_in": 0}, {"mdot_condenser_in": 0}])
def test_chiller_off_draws_nothing(tmp_path, values):
    out = settled(666, **{"mdot_in": 2, "mdot_condenser_in": 3} | values, **files(tmp_path))
    assert (out.power, out.q_cooling, out.t_condenser_out) == (0, 0, 30)


def test_cooling_water_takes_the_load_and_the_power():
    out = settled(666, t_in=12, t_set=7, mdot_in=2, mdot_condenser_in=3, cop=5)
    assert out.t_condenser_out == pytest.approx(30 + 2 * 5 * 1.2 / 3)


@pytest.mark.parametrize(
    ("table", "values", "message"),
    [
        (MAP.replace("5 10", "10 5"), {}, "map.dat:1: the set points must rise"),
        (MAP[:-8], {}, "ends before the capacity and COP ratios at 10 and 40"),
        (MAP.replace("1.2 1.6", "1.2 0"), {}, "map.dat:5: .* COP ratio must be positive"),
        (MAP.replace("1.2 1.6", "1.2 1.6 3"), {}, r"map.dat:5: .* should be 2 number\(s\), not 3"),
        (MAP, {"set_point_count": 3}, r"the set points should be 3 number\(s\)"),
        (MAP.replace("5 10", "5 1O"), {}, "map.dat:4: more rows follow than 1 set points by 2"),
        (MAP.replace("1.2 1.6", "#N/A 1.6"), {}, "ends before"),
        (MAP.replace("1.2 1.6", "NaN 1.6"), {}, "map.dat:5: .* this is not a number"),
        ("", {}, "ends before the set points"),
    ],
)
def test_a_bad_map_is_refused(tmp_path, table, values, message):
    with pytest.raises(cosim.InputError, match=message):
        settled(655, **files(tmp_path, table), **values)


AT_DESIGN = {
    126: {"t_wet_bulb": 24},
    510: {
        "t_ambient": 35,
        "humidity_input": "humidity_ratio",
        "humidity_ratio": ratio_from_wet_bulb(35, 24, 101325),
    },
}


def tower(number, **values):
    return settled(number, **{"t_in": 35, "mdot_in": 5, "control": 1} | AT_DESIGN[number] | values)


@pytest.mark.parametrize("number", AT_DESIGN)
def test_tower_meets_its_design_point_and_stays_above_the_wet_bulb(number):
    out = tower(number)
    assert (out.t_out, out.power) == pytest.approx((29.5, 1500))
    outlets = [tower(number, mdot_in=flow).t_out for flow in (1e-6, 1, 5, 50)]
    assert outlets == sorted(outlets)
    # Lines of equal enthalpy and of equal wet bulb differ a little.
    assert outlets[0] == pytest.approx(24, abs=0.15)
    assert 24 < tower(number, t_in=140).t_out < 140


@pytest.mark.parametrize("number", AT_DESIGN)
@pytest.mark.parametrize("design", [{"design_t_out": 23}, {"design_t_out": 36}, {"design_air_flow": 1}])
def test_an_impossible_design_point_is_refused(number, design):
    with pytest.raises(cosim.InputError, match="no tower meets this design point"):
        tower(number, **design)


def merkel_number(t_in, t_out, t_wet_bulb, flow):
    def potential(t):
        air = saturation_enthalpy(t_wet_bulb, 101325) + flow * CP * (t - t_out) / 6
        return saturation_enthalpy(t, 101325) - air

    return quad(lambda t: flow * CP / potential(t), t_out, t_in)[0]


@pytest.mark.parametrize(("t_in", "t_wet_bulb", "flow"), [(30, 15, 5), (38, 27, 5), (25, 18, 3.5)])
def test_open_tower_is_close_to_merkels_integral(t_in, t_wet_bulb, flow):
    ours = tower(126, t_in=t_in, t_wet_bulb=t_wet_bulb, mdot_in=flow).t_out
    design = merkel_number(35, 29.5, 24, 5)
    exact = brentq(lambda t: merkel_number(t_in, t, t_wet_bulb, flow) - design, ours - 1, ours + 1)
    assert ours == pytest.approx(exact, abs=0.2)


def test_open_tower_by_natural_draught():
    out = tower(126, control=0, draught_air_fraction=0.2, draught_capacity_fraction=0.1)
    assert (out.t_out, out.power, out.mdot_air) == pytest.approx((35 - 0.55, 0, 1.2))


def test_closed_tower_finds_the_speed_that_holds_its_set_point():
    out = tower(510, control=-1, t_set=31)
    assert out.t_out == pytest.approx(31)
    assert out.power == pytest.approx(1500 * out.speed**3)
    assert [tower(510, control=-1, t_set=t_set).speed for t_set in (20, 36)] == [1, 0]


@pytest.mark.parametrize("number", [122, 700])
@pytest.mark.parametrize(("flow", "heat"), [(0.1, 0.1 * CP * 20), (10, 100e3)])
def test_boiler_heats_to_its_set_point_within_its_capacity(number, flow, heat):
    out = settled(number, mdot_in=flow)
    assert (out.q_heating, out.q_fuel, out.q_flue) == pytest.approx((heat, heat / 0.85, 0.1 * heat / 0.85))


def test_heating_element():
    out = settled(1226, capacity="2 kW", efficiency=0.9, control=0.5)
    assert (out.power, out.q_heating) == pytest.approx((1000, 900))
