import pytest
from mistakes import assert_named, findings_of, written

import cosim
from support import DECKS

# The plant, its value, the bare number in its place, the unit on whose line it stands, and the unit meant
MISTAKES = [
    ("chilled_loop", 't_set = "44 degF"', 44, "chiller", "degF"),
    ("chilled_loop", 't_condenser = "95 degF"', 95, "chiller", "degF"),
    ("chilled_loop", 't_ambient = "75 degF"', 75, "main", "degF"),
    ("chilled_loop", 'capacity = "40 TR"', 40, "chiller", "TR"),
    ("chilled_loop", 'q_load = "35 TR"', 35, "coil", "TR"),
    ("chilled_loop", 'rated_flow = "95 gpm"', 95, "pump", "gpm"),
    ("chilled_loop", 'rated_power = "3 hp"', 3, "pump", "hp"),
    ("chilled_loop", 'volume = "500 gal"', 500, "buffer", "gal"),
    ("chilled_loop", 'diameter = "3 in"', 3, "main", "in"),
    ("heating", 'capacity = "150 kW"', 500, "boiler", "MBH"),
    ("heating", 't_set = "60 degC"', 140, "valve", "degF"),
    ("heating", 't_initial = "50 degC"', 120, "buffer", "degF"),
    ("heating", 't_initial = "19 degC"', 66, "school", "degF"),
    ("heating", 't_heating = "20 degC"', 68, "stat", "degF"),
    ("heating", 'rated_flow = "2.5 kg/s"', 40, "pump", "gpm"),
    ("heating", 'rated_flow = "2.5 kg/s"', 9000, "pump", "kg/h"),
    ("heating", 'q_load = "-20 kW"', -20, "kitchen", "kW"),
    ("solar", 'volume = "400 l"', 120, "tank", "gal"),
    ("tower", 'capacity = "700 kW"', 1200, "chiller", "TR"),
    ("tower", 'design_flow = "36 kg/s"', 570, "tower", "gpm"),
    ("tower", 'rated_flow = "36 kg/s"', 570, "tower_pump", "gpm"),
    ("tower", 'fan_power = "11 kW"', 15, "tower", "hp"),
    ("tower", 't_initial = "29 degC"', 85, "basin", "degF"),
    ("tower", 't_initial = "12 degC"', 54, "buffer", "degF"),
    ("tower", 't_wet_bulb = "weather.t_wet_bulb"', 78, "tower", "degF"),
    ("air_coil", 'rated_flow = "4000 cfm"', 4000, "fan", "cfm"),
    ("tower", 't_set = "6.5 degC"', 280, "chiller", "K"),
    ("ice_loop", 't_initial = "0 degC"', 32, "ice", "degF"),
]


@pytest.mark.parametrize(("plant", "old", "number", "unit", "meant"), MISTAKES)
def test_a_bare_number_is_named_once_with_the_unit_meant(tmp_path, plant, old, number, unit, meant):
    key = old.partition(" ")[0]
    deck = written(tmp_path, plant, old, f"{key} = {number}")
    assert_named(deck, unit, f"{unit}.{key}", f'"{number} {meant}"', alone=True)


@pytest.mark.parametrize(("plant", "old", "number", "unit", "meant"), MISTAKES)
def test_the_fix_that_is_offered_leaves_no_finding(tmp_path, plant, old, number, unit, meant):
    deck = written(tmp_path, plant, old, f'{old.partition(" ")[0]} = "{number} {meant}"')
    assert not findings_of(cosim.load(deck))


def test_a_constant_is_named_where_it_is_written(tmp_path):
    deck = written(tmp_path, "heating", '"70 degC"', "180")
    assert_named(deck, "t_flow", "t_flow = 180 makes boiler.t_set 180 °C", '"180 degF" (82.2 °C)', alone=True)
    deck = written(tmp_path, "port_by_port", '"0.5 kg/s"', "8")
    assert_named(deck, "flow", "boiler.mdot_in is 8 kg/s", '"8 gpm"', alone=True)


def test_a_constant_is_followed_through_a_product(tmp_path):
    edits = '"40 TR"', '"1.2 * peak"', "[units]", "[constants]\npeak = 35\n[units]"
    assert_named(
        written(tmp_path, "chilled_loop", *edits), "peak", "chiller.capacity 42 W", '"35 TR"', alone=True
    )


def test_a_unit_says_that_an_odd_value_is_meant(tmp_path):
    assert not findings_of(cosim.load(written(tmp_path, "heating", '"70 degC"', '"180 degC"')))


def test_a_plausible_number_is_doubted_among_fahrenheit(tmp_path):
    deck = written(tmp_path, "chilled_loop", 't_ambient = "75 degF"', "t_ambient = 50")
    assert_named(deck, "main", "other temperatures are in °F", '"50 degF" (10 °C)', alone=True)


@pytest.mark.parametrize(
    ("name", "number", "meant"),
    [
        ("t_supply", 44, "degF"),
        ("t_room", 74, "degF"),
        ("design_load", 500, "kW"),
        ("power_limit", 280, "kW"),
    ],
)
def test_a_value_set_from_outside(name, number, meant):
    found = findings_of(cosim.load(DECKS / "hot_office.toml", {name: number, "t_return": "50 degC"}))
    assert any(name in text and f'"{number} {meant}"' in text for text in found), found


@pytest.mark.parametrize(
    ("kind", "values"),
    [
        ("shell_and_tube_store", {"t_in": 140, "mdot_in": 0.05, "t_initial": 130}),  # oil
        ("mixed_tank", {"volume": 5000, "t_initial": 90}),
        ("boiler", {"capacity": 5e6, "t_in": 70, "mdot_in": 60, "t_set": 90}),
        ("flow_heater", {"capacity": 500, "t_in": 10, "mdot_in": 1}),
        ("cooler", {"t_in": 80, "mdot_in": 1, "t_cooler": 45}),
        ("thermostat", {"t_measured": 55, "t_heating": 60, "t_cooling": 80}),
        ("building", {"t_cooling": 100}),
        ("building", {"t_cooling": 50}),
        ("chiller", {"t_in": 12, "mdot_in": 3, "t_set": "if(gt(time, 3600), 7, 50)"}),
        ("flow_load", {"t_in": 7, "mdot_in": 3, "q_load": "if(gt(time, 3600), 60000, 100)"}),
        ("chiller", {"capacity": 3500, "t_in": 30, "mdot_in": 0.2, "t_set": 18}),
    ],
)
def test_numbers_that_are_right_in_si(kind, values):
    model = cosim.Model(step="1 h", stop="2 h")
    model.add("unit", kind, **values)
    assert not findings_of(model)


def test_a_branch_of_an_if(tmp_path):
    deck = written(tmp_path, "ice_loop", "-5 degC, 8 degC", "23, 46")
    assert_named(deck, "chiller", "chiller.t_set is 46 °C", '"46 degF"')
    assert_named(deck, "chiller", "chiller.t_set is 23 °C", '"23 degF"')
