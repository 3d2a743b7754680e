import pytest
from mistakes import assert_named, findings_of, written

import cosim

PUMP = 'type = "pump", rated_flow = "2.5 kg/s", rated_power = "500 W", control = "0.3 + 0.7 * stat.heating"'
MISTAKES = {
    "inlet of a pump": (
        ("chilled_loop", ', inlet = "chiller.outlet"', ""),
        ("pump", "pump.inlet is not linked", 'inlet = "chiller.outlet"'),
    ),
    "inlet of a tank": (
        ("heating", ', inlet = "join.outlet"', ""),
        ("buffer", "buffer.inlet is not linked", 'inlet = "join.outlet"'),
    ),
    "return of a valve": (
        ("heating", ', branch_return = "boiler.outlet"', ""),
        ("valve", "valve.branch_return is not linked", 'branch_return = "boiler.outlet"'),
    ),
    "side of an exchanger": (
        ("air_coil", 'source_inlet = "fan.outlet", ', ""),
        ("coil", "coil.source_inlet is not linked", "Write source_inlet ="),
    ),
    "condenser": (
        ("tower", ', condenser_inlet = "tower_pump.outlet"', ""),
        ("chiller", "chiller.condenser_inlet is not linked", '"tower_pump.outlet"'),
    ),
    "flow left out": (
        ("port_by_port", '"boiler.t_out", mdot_in = "flow"', '"boiler.t_out"'),
        ("radiators", "radiators.inlet has a temperature but no flow", "give mdot_in"),
    ),
    "temperature left out": (
        ("port_by_port", 't_in = "boiler.t_out", ', ""),
        ("radiators", "radiators.inlet has a flow but no temperature", "give t_in"),
    ),
    "no pump": (
        ("heating", PUMP, 'type = "pipe"'),
        ("boiler", "it has no pump", "Put a pump in it"),
    ),
    "no pump on one of two circuits": (
        ("solar", '"tank_pump.outlet"', '"tank.outlet[1]"'),
        ("exchanger", "loop of exchanger and tank: it has no pump", "Put a pump in it"),
    ),
    "no splitter": (
        ("heating", '"header.outlet[1]"', '"valve.outlet"'),
        ("school", "valve.outlet feeds 2 inlets, header.inlet and school.inlet", "header.outlet[1]"),
    ),
    "one outlet for both ports of a tank": (
        ("primary_secondary", '["join.outlet", "campus.outlet"]', '"join.outlet"'),
        ("store", "feeds 2 inlets, store.inlet[1] and store.inlet[2]", "Give a list"),
    ),
    "two pumps on one outlet": (
        ("primary_secondary", '"split.outlet[2]"', '"split.outlet[1]"'),
        ("pump_b", "feeds 2 inlets, pump_a.inlet and pump_b.inlet", "split.outlet[2]"),
    ),
    "branch that never returns": (
        ("heating", '["school.outlet", "kitchen.outlet"]', '["school.outlet"]'),
        ("kitchen", "kitchen.outlet feeds no inlet", "Link it"),
    ),
    "load on the return": (
        ("tower", '"500 kW", inlet = "chiller.outlet"', '"500 kW", inlet = "chilled_pump.outlet"'),
        ("coils", "chilled_pump.outlet feeds 2 inlets", "swapped: one of them should take chiller.outlet"),
    ),
    "valve's pipes swapped": (
        (
            "heating",
            '0, inlet = "valve.branch"',
            '0, inlet = "valve.outlet"',
            '3], inlet = "valve.outlet"',
            '3], inlet = "valve.branch"',
        ),
        ("valve", "valve.branch does not come back to valve.branch_return", "swapped"),
    ),
    "chiller's inlets swapped": (
        (
            "tower",
            '"chilled_pump.outlet", condenser_inlet = "tower_pump.outlet"',
            '"tower_pump.outlet", condenser_inlet = "chilled_pump.outlet"',
        ),
        ("chiller", "passes twice through chiller", "swapped"),
    ),
    "chiller's two circuits swapped": (
        (
            "tower",
            '"chilled_pump.outlet", condenser_inlet = "tower_pump.outlet"',
            '"tower_pump.outlet", condenser_inlet = "chilled_pump.outlet"',
            '"chiller.outlet"',
            '"chiller.condenser_outlet "',
            '"chiller.condenser_outlet"',
            '"chiller.outlet"',
        ),
        ("chiller", "chiller cools the water of a tower", "swapped"),
    ),
    "cold in at the top": (
        (
            "primary_secondary",
            "inlet_height = [0, 1], outlet_height = [1, 0]",
            "inlet_height = [1, 0], outlet_height = [0, 1]",
        ),
        ("store", "enters store at the top", "should enter at the bottom"),
    ),
}


@pytest.mark.parametrize(("mistake", "finding"), MISTAKES.values(), ids=MISTAKES)
def test_a_mistake_is_named_with_its_line_and_fix(tmp_path, mistake, finding):
    assert_named(written(tmp_path, *mistake), *finding)


def heated_store(**heights):
    model = cosim.Model(step="1 h", stop="2 h")
    model.add("pump", "pump", inlet="store.outlet[1]")
    model.add("boiler", "boiler", inlet="pump.outlet")
    model.add("main", "pipe", inlet="boiler.outlet")
    draw = {"inlet[1]": "main.outlet", "t_in[2]": 10, "mdot_in[2]": 0.1}
    model.add("store", "stratified_tank", **draw, **heights)
    return model


def test_hot_water_should_enter_a_store_at_the_top():
    assert not findings_of(heated_store(inlet_height=[1, 0], outlet_height=[0, 1]))
    (found,) = findings_of(heated_store(inlet_height=[0, 1], outlet_height=[1, 0]))
    assert found.startswith("hot fluid from boiler enters store at the bottom")


def test_a_condenser_with_nothing_on_it():
    model = cosim.Model(step="1 h", stop="2 h")
    model.add("chiller", "water_cooled_chiller", t_in=12, mdot_in=5)
    assert "chiller.condenser_inlet is not linked" in findings_of(model)[0]
    model.set("chiller.mdot_condenser_in", 6)
    assert "has a flow but no temperature" in findings_of(model)[0]
    model.set("chiller.t_condenser_in", 29)
    assert not findings_of(model)


def test_a_billed_chiller_needs_a_flow_unless_a_host_gives_it(tmp_path):
    deck = tmp_path / "deck.toml"
    deck.write_text(
        'units.chiller = { type = "chiller", t_condenser = 30 }\n'
        'units.meter = { type = "tariff_meter", flat_price = 0.1, power = "chiller.power" }\n'
    )
    assert_named(deck, "units.chiller", "chiller.inlet is not linked", "give its temperature and flow")
    deck.write_text(deck.read_text() + 'fmu.inputs = ["chiller.t_in", "chiller.mdot_in"]\n')
    assert not findings_of(cosim.load(deck))


def test_a_mistake_in_a_sub_plant_names_both_lines(tmp_path):
    (tmp_path / "pair.toml").write_text(
        "inlets.inlet = {}\n"
        'outlets.outlet = { from = "join.outlet" }\n'
        'units.a = { type = "chiller", inlet = "inlet" }\n'
        'units.b = { type = "chiller", inlet = "a.outlet" }\n'
        'units.join = { type = "mixer", inlet = ["a.outlet", "b.outlet"] }\n'
    )
    (tmp_path / "deck.toml").write_text(
        'simulation = { step = "1 h", stop = "1 d" }\n'
        'units.pump = { type = "pump", inlet = "pair.outlet" }\n'
        'units.pair = { use = "pair.toml", inlet = "pump.outlet" }\n'
    )
    (found,) = findings_of(cosim.load(tmp_path / "deck.toml"))
    assert found.startswith(
        f"{tmp_path / 'pair.toml'}:5, used from {tmp_path / 'deck.toml'}:3: pair.a.outlet"
    )
