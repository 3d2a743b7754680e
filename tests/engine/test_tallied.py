"""Unmet load, and a deck's own totals."""

import pytest

import cosim
from cosim.deck.toml_writer import write_toml
from cosim.errors import InputError

FLOW, CP = 10.0, 4190.0


def loop(capacity="200 kW", load="100 kW", source="chiller", t_set=7, t_initial=7, **settings):
    """A machine, a tank, a pump and a load, for 10 hours."""
    model = cosim.Model(step="15 min", stop="10 h", **settings)
    model.add("machine", source, capacity=capacity, t_set=t_set, inlet="load.outlet")
    model.add("tank", "mixed_tank", volume="1 m3", ua=0, t_initial=t_initial, inlet="machine.outlet")
    model.add("pump", "pump", rated_flow=FLOW, rated_power=0, inlet="tank.outlet")
    model.add("load", "flow_load", q_load=load, inlet="pump.outlet")
    return model


def unmet(model):
    totals = cosim.run(model).totals
    return totals["unmet_hours"], totals["unmet_kWh"]


def fed_at(t_in, kind="flow_load", **values):
    model = cosim.Model(step="1 h", stop="10 h")
    model.add("load", kind, t_in=t_in, **{"mdot_in": 1} | values)
    return model


def test_a_plant_that_holds_its_set_point_meets_its_load():
    summary = cosim.run(loop()).summary
    assert [summary["totals"][name] for name in ("unmet_kWh", "unmet_hours", "load_hours")] == [0, 0, 10]
    assert summary["loads"]["load"]["set_point_from"] == ["machine.t_set"]
    assert summary["loads"]["load"]["load_kWh"] == pytest.approx(1000)


def test_a_plant_without_a_load_has_no_such_totals():
    model = cosim.Model(stop="1 h")
    model.add("tank", "mixed_tank")
    assert cosim.run(model).totals == {}


@pytest.mark.parametrize(
    ("t_in", "q_load", "t_supply", "hours", "kwh"),
    [
        (8.9, 50e3, 7, 0, 0),
        (10, 50e3, 7, 10, 10 * 3 * CP / 1000),
        (30, 50e3, 7, 10, 500),
        (3, 50e3, 7, 0, 0),
        (30, 0, 7, 0, 0),
        (55, -50e3, 60, 10, 10 * 5 * CP / 1000),
        (70, -50e3, 60, 0, 0),
    ],
    ids=["in the margin", "warm", "never more than the load", "cold", "no load", "heating", "hot"],
)
def test_the_supply_is_judged_against_its_set_point(t_in, q_load, t_supply, hours, kwh):
    assert unmet(fed_at(t_in, q_load=q_load, t_supply=t_supply)) == pytest.approx((hours, kwh))


def test_the_margin_is_a_setting():
    model = fed_at(8, q_load=50e3, t_supply=7)
    model.set("simulation.unmet_margin", "1 dF")
    assert unmet(model)[0] == 10


@pytest.mark.parametrize(
    "model",
    [loop("80 kW"), loop("96 kW", "-100 kW", "boiler", t_set=60, t_initial=60)],
    ids=["chiller", "boiler"],
)
def test_a_machine_that_is_too_small_is_named_once_at_the_load(model):
    summary = cosim.run(model).summary
    assert summary["totals"]["unmet_hours"] > 8
    (warning,) = [each for each in summary["warnings"] if "load not met" in each]
    assert warning.startswith("load: ")


def test_a_load_with_no_flow_is_wholly_unmet():
    assert unmet(fed_at(7, mdot_in=0, q_load=50e3)) == pytest.approx((10, 500))


def test_a_machine_that_is_switched_off_by_its_set_point_does_not_excuse_the_supply():
    assert unmet(loop(load="20 kW", t_set="if(lt(time, 5 h), 7, 99)"))[0] > 4.5


def test_a_lead_chiller_need_not_reach_the_set_point():
    model = loop()
    model.add("lead", "chiller", capacity="30 kW", t_set=7, inlet="load.outlet")
    model.set("machine.inlet", "lead.outlet")
    summary = cosim.run(model).summary
    assert summary["units"]["lead"]["hours_load_not_met"] > 9
    assert not [each for each in summary["warnings"] if "load not met" in each]


@pytest.mark.parametrize(("capacity", "is_met"), [("200 kW", True), ("70 kW", False)])
def test_a_set_point_is_found_behind_an_exchanger(capacity, is_met):
    model = loop(capacity)
    model.add("exchanger", "simple_exchanger", effectiveness=0.8, source_inlet="pump.outlet")
    model.add("second", "pump", rated_flow=FLOW, rated_power=0, inlet="load.outlet")
    model.set("exchanger.load_inlet", "second.outlet")
    model.set("load.inlet", "exchanger.load_outlet")
    model.set("machine.inlet", "exchanger.source_outlet")
    assert (unmet(model)[0] == 0) == is_met


def test_a_supply_with_no_set_point_is_said_to_be_unjudged():
    model = loop(load="1 kW")
    del model.units["machine"]
    model.set("tank.inlet", "load.outlet")
    assert "Give `t_supply`" in cosim.run(model).summary["warnings"][-1]


def test_hours_count_once_however_many_loads_miss():
    model = fed_at(30, q_load=50e3, t_supply=7)
    model.add("other", "flow_load", q_load="if(gt(time, 5 h), 10e3, 0)")
    assert unmet(model) == pytest.approx((10, 550))


HEAVY = {"ua": 0, "capacitance": "100 GJ/K", "q_gains": "20 kW", "t_initial": 23, "t_cooling": 23}


def test_a_buildings_mass_does_not_hide_a_warm_supply():
    result = cosim.run(fed_at(22, "building", t_supply=7, **HEAVY))
    assert result.frame["load.t_room"].max() < 23.01
    assert (result.totals["unmet_hours"], result.totals["unmet_kWh"]) == pytest.approx((10, 200))


def test_a_building_that_warms_up_with_no_flow_is_unmet():
    assert unmet(fed_at(7, "building", mdot_in=0, **HEAVY | {"t_initial": 25})) == pytest.approx((10, 200))


DECK = """
simulation = { step = "1 h", stop = "4 h" }
constants = { limit = "2.5 kW", warm = "20 degC" }
equations = { power = "1 kW * time / 1 h" }
units.tank = { type = "mixed_tank", ua = 0, t_initial = 10 }
[totals]
"""


def deck_with(tmp_path, line):
    (tmp_path / "deck.toml").write_text(DECK + line)
    return cosim.load(tmp_path / "deck.toml")


@pytest.mark.parametrize(
    ("line", "value"),
    [
        ('x = { sum = "power" }', 10e3),
        ('x = { integral = "power" }', 36e6),
        ('x_kWh = { integral = "power" }', 10),
        ('x = { integral = "0.5 * power", unit = "ton-h" }', 5 / 3.516853),
        ('x_kWh = { integral = "power / 3.6e6", unit = "" }', 10),
        ('x_kW = { mean = "power", when = "gt(power, limit)" }', 3.5),
        ('x_kW = { peak = "-power" }', -1),
        ('x = { lowest = "power", when = "gt(power, limit)" }', 3e3),
        ('x = { hours = "gt(power, limit)" }', 2),
        ('x = { hours = "power", unit = "min" }', 240),
        ('x_degF = { peak = "tank.t_end" }', 50),
        ('x_F = { peak = "max(tank.t_end, 0) + 5 K" }', 59),
        ('x_degF = { mean = "(tank.t_end + warm) / 2", unit = "degF" }', 59),
        ('x_dF = { mean = "warm - tank.t_end" }', 18),
        ('x_dF = { mean = "max(tank.t_end - 5 degC, 0)" }', 9),
        ('x_tons = { peak = "power" }', 4 / 3.516853),
        ('x_ton_h = { integral = "power" }', 10 / 3.516853),
        ('x_kW_per_ton = { lowest = "power / limit" }', 3.516853 / 2.5),
        ('x = { sum = "gt(power, previous(power))" }', 4),
        ('x = { mean = "1 / (power - 1 kW)", when = "gt(power, 1 kW)" }', (1 + 1 / 2 + 1 / 3) / 3e3),
    ],
)
def test_a_decks_own_total(tmp_path, line, value):
    model = deck_with(tmp_path, line)
    write_toml(model, tmp_path / "saved.toml")
    for each in (model, cosim.load(tmp_path / "saved.toml")):
        assert cosim.run(each).totals == pytest.approx({line.split()[0]: value})


@pytest.mark.parametrize(
    "line",
    ['x = { mean = "power", when = 0 }', 'x = { peak = "power", when = 0 }', 'x = { sum = "ln(-power)" }'],
)
def test_a_total_with_no_value_is_not_given_one(tmp_path, line):
    summary = cosim.run(deck_with(tmp_path, line)).summary
    assert summary["totals"] == {}
    assert "'x' has no value" in summary["warnings"][-1]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ('x = "power"', "must say what it adds up"),
        ('x = { intergal = "power" }', "Did you mean 'integral'"),
        ('x = { sum = "power", peak = "power" }', "needs one of"),
        ('x = { sum = "tank.nothing" }', "nothing"),
        ('x_kWh = { sum = "power" }', "cannot be given in kWh"),
        ('x_kWh = { integral = "power / 1000" }', "its name says kWh"),
        ('x = { sum = "power", unit = "bananas" }', "unknown unit"),
        ('x = { sum = ["power"] }', "list"),
        ('x_degF = { mean = "warm - tank.t_end" }', "Give it in dF"),
        ('x_dF = { mean = "tank.t_end" }', "dF is for differences"),
        ('x = { mean = "limit / power", unit = "kW/ton" }', "inverse of a COP"),
        ('x_gpm = { peak = "tank.mdot_out" }', "fluid.density"),
        ('cost = { sum = "power" }', "has a total of that name"),
    ],
)
def test_a_faulty_total_is_refused_at_its_line(tmp_path, line, message):
    with pytest.raises(InputError, match=rf"deck.toml:7: .*{message}"):
        cosim.run(deck_with(tmp_path, line))


def test_a_sub_plants_totals_carry_its_name(tmp_path):
    deck_with(tmp_path, 'x_kWh = { integral = "power" }')
    model = cosim.Model(step="1 h", stop="4 h")
    model.add("a", use=tmp_path / "deck.toml")
    model.add("b", use=tmp_path / "deck.toml", power="1 kW")
    assert cosim.run(model).totals == pytest.approx({"a.x_kWh": 10, "b.x_kWh": 4})
