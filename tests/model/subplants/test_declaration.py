import pytest
from hypothesis import given
from hypothesis import strategies as st
from subplant_support import BOOSTER, FED, deck, findings, last, refusal, write

import cosim
from cosim.block.describe import block_as_json, block_as_markdown
from cosim.model.plant import resolve
from cosim.model.subplants.library import load_subplant

USE = f'units.a = {{ use = "booster.toml", {FED} }}'


def test_defaults_given_values_and_units():
    row = last(deck(USE, f'units.b = {{ use = "booster.toml", rise = "9 degF", share = "50 %", {FED} }}'))
    assert (row["a.t_out"], row["a.mdot_out"], row["a.heat"]) == pytest.approx((30, 1, 41900))
    assert row["b.t_out"] == pytest.approx(22.5)
    assert cosim.run(cosim.load("deck.toml"), compiled=False).units["a.heat"] == "W"


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"a.rise": 0}, "a.rise: 0 K is out of bounds"),
        ({"a.rise": "5 kW"}, "incompatible with a temperature difference"),
        ({"a.rise": "time"}, "a.rise: "),
        ({"a.rise": "a.element.t_out"}, "a constant is needed"),
        ({"a.rise": [1, 2]}, "a list is not a number"),
        ({"a.share": "a.element.t_out"}, "incompatible with a fraction"),
        ({"a.rize": 1}, "has no parameter or input 'rize'. Did you mean 'rise'?"),
        ({"a.heat": 1}, "That is an output"),
        ({"a.elemnt.load": 1}, "has no unit 'elemnt'. Did you mean 'element'?"),
        ({"a.element.q_lod": 1}, "Did you mean 'q_load'?"),
        ({"a.inlet": "a.outlet"}, "both inlet and t_in are given"),
        ({"a.type": 201}, "Set a.use to swap the sub-plant"),
        ({"a.use": 5}, "needs the name of a sub-plant"),
        ({"a.use": ""}, "needs the name of a sub-plant"),
        ({"a.use": "boster.toml"}, "Did you mean 'booster.toml'?"),
        ({"a.use": "ice_stor"}, "Did you mean 'ice_store'?"),
        ({"a.use": "pump"}, 'write type = "pump"'),
        ({"a.use": "load.csv"}, "a sub-plant is a .toml file"),
        ({"a.use": "x" * 5000}, "unknown sub-plant"),
        ({"a.use": "x" * 5000 + "/\0.toml"}, "file not found"),
    ],
)
def test_a_wrong_value_is_refused(values, words):
    assert words in refusal(deck(USE), values)


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        ("[inputs]", "[input]", 4, "Did you mean 'inputs'?"),
        ("above =", "abov =", 3, "Did you mean 'above'?"),
        ('"temperature difference"', '"temprature difference"', 3, "Did you mean 'temperature difference'?"),
        ('"power"', '"kW"', 7, 'write quantity = "power"'),
        ('"power"', '"mass"', 7, "incompatible with a mass"),
        ('quantity = "power", ', "", 7, "it has no quantity"),
        ('"fraction"', '"text"', 5, "only a parameter can be a text"),
        ('from = "wanted", ', "", 7, "it has no source"),
        ('from = "wanted"', 'from = "wantd"', 7, "Did you mean 'wanted'?"),
        ('from = "element.outlet", ', "", 11, "it has no source"),
        ('"element.outlet"', '"elemnt.outlet"', 11, "Did you mean 'element'?"),
        ('"element.outlet"', '"element.t_out"', 11, "has no outlet 't_out'"),
        ('"element.outlet"', '["element.outlet"]', 11, "one outlet"),
        ('"element.outlet"', '"outlet"', 11, "leads back to itself"),
        ('inlet = "inlet"', 'inlet = "inlt"', 19, "Did you mean 'inlet'?"),
        ('{ meaning = "Cold" }', '"Cold"', 9, "it needs a table"),
        ('"10 K"', '"10 kg"', 3, "incompatible with a temperature difference"),
        ('"10 K"', "-1", 3, "out of bounds"),
        ('"10 K"', "[1, 2]", 3, "one number or text"),
        ("above = 0", 'above = "none"', 3, "not a number"),
        ("above = 0", "above = 5, maximum = 1", 3, "no value lies within its bounds"),
        ("above = 0", "usual = 5", 3, "a lowest and a highest"),
        ("above = 0", 'choices = "a, b"', 3, "a list of words"),
        ('"timer.value"', '"2 * timer.value"', 5, "needs one name"),
        ("share = {", "t_in = {", 9, "'t_in' is both a port of the stream 'inlet' and one of the inputs"),
        ("share = {", "full = {", 5, "'full' is both one of the inputs and a constant"),
        ("share = {", "copies = {", 5, "a key that every unit has"),
        ('title = "A heater."', 'main = "elment"', 1, "Did you mean 'element'?"),
        ('title = "A heater."', "format_version = 2", 1, "format version 2"),
        ('"flow_load"', '"flow_lod"', 17, "Did you mean 'flow_load'?"),
        ('"flow_load"', "flow_load", 17, "not valid TOML"),
        ("* rise", "* rize", 13, "Did you mean 'rise'?"),
    ],
)
def test_a_mistake_in_the_file_names_its_line_and_the_use(old, new, line, words):
    assert old in BOOSTER
    write("booster.toml", BOOSTER.replace(old, new, 1))
    faults = refusal(deck(USE)).splitlines()
    assert any(
        each.startswith(f"booster.toml:{line}, used from deck.toml:2: ") and words in each for each in faults
    ), faults


def test_an_empty_file_is_no_sub_plant():
    write("booster.toml", "")
    assert "has no units" in refusal(deck('units.a.use = "booster.toml"'))


ODD = ["0", "-1", "nan", "inf", "9" * 400, "true", '""', '"a b"', '"a.b"', '"5 kW"', "[]", '[[1], "a"]', "{}"]
ODD += ['{ from = "rise", initial = [] }', "{ from = 1, initial = 1 }", "2024-01-01", '"inlet"', '"element"']
KEYS = ["quantity", "default", "from", "usually", "minimum", "usual", "choices", "meaning"]


@given(st.randoms(use_true_random=False))
def test_no_value_in_any_place_gives_a_traceback(random):
    for _ in range(10):
        lines = BOOSTER.splitlines()
        index = random.choice([index for index, line in enumerate(lines) if " = " in line])
        name, _, value = lines[index].partition(" = ")
        key, odd = random.choice(KEYS), random.choice(ODD)
        kept = [each for each in value.strip("{ }").split(", ") if not each.startswith(key)]
        lines[index] = f"{name} = " + (
            f"{{ {', '.join([*kept, f'{key} = {odd}'])} }}" if "{" in value else odd
        )
        path = write("booster.toml", "\n".join(lines))
        try:
            part = load_subplant(path)
            assert "booster" in block_as_markdown(part) and block_as_json(part)["name"] == "booster"
            resolve(cosim.load(deck(USE)))
        except cosim.InputError as error:
            assert all(problem.place for problem in error.problems), error


def test_a_parameter_with_no_default_must_be_given():
    write("booster.toml", BOOSTER.replace('default = "10 K", ', ""))
    assert "deck.toml:2: unit 'a': sub-plant booster needs 'rise'" in refusal(deck(USE))
    assert "--set rise=VALUE" in refusal("booster.toml")
    assert last("booster.toml", {"rise": 2, "mdot_in": 1, "simulation.stop": "5 min"})["booster.t_out"] == 22


def test_a_default_may_follow_another_parameter():
    write("booster.toml", BOOSTER.replace("default = 1,", 'default = "rise / 40 K",'))
    assert last(deck("constants.rise = 1", USE), {"a.rise": 20})["a.t_out"] == pytest.approx(30)


def test_usually_follows_the_deck_unless_a_value_is_given():
    path = deck(USE, 'units.timer = { type = "schedule", periods = "01:30-02:00" }')
    assert last(path)["a.t_out"] == pytest.approx(25)
    assert last(path, {"a.share": 0.2})["a.t_out"] == pytest.approx(22)


def test_usually_looks_no_further_than_the_file_that_uses_it():
    timer = 'units.timer = { type = "schedule", periods = "12:00-13:00" }'
    assert last(deck(f'units.a = {{ use = "pair.toml", {FED} }}', timer))["a.t_out"] == pytest.approx(31)


def test_an_empty_default_leaves_the_value_to_the_unit():
    write(
        "part.toml",
        'parameters.flow = { quantity = "mass flow", default = "" }\n'
        'units.pump = { type = "pump", rated_flow = "flow" }',
    )
    path = deck('units.a.use = "part.toml"', 'units.plain.type = "pump"')
    row = last(path)
    assert row["a.pump.mdot_out"] == row["plain.mdot_out"] != 7
    assert last(path, {"a.flow": 7})["a.pump.mdot_out"] == 7


def test_a_count_is_whole_and_keeps_its_bounds():
    write("part.toml", 'parameters.n = { quantity = "count", default = 1, minimum = 1 }')
    path = deck('units.a.use = "part.toml"')
    assert "at least 1" in refusal(path, {"a.n": 0})
    assert "not a whole number" in refusal(path, {"a.n": 1.5})


def test_a_choice_is_checked_and_counts_from_0_in_equations():
    write(
        "part.toml",
        'parameters.speed = { choices = ["Off", "low", "high"], default = "low" }\n'
        'outputs.flow = { quantity = "mass flow", from = "speed * 2 kg/s" }',
    )
    path = deck('constants.speed = "HIGH"', 'units.a.use = "part.toml"')
    flows = [last(path, values)["a.flow"] for values in ({}, {"a.speed": "speed"}, {"a.speed": "off"})]
    assert flows == [2, 4, 0]
    assert "Did you mean 'high'?" in refusal(path, {"a.speed": "hihg"})


def test_a_bare_number_outside_the_usual_range_is_doubted():
    write("part.toml", 'inputs.t_set = { quantity = "temperature", usual = [0, "20 degC"] }')
    path = deck('units.a = { use = "part.toml", t_set = 44 }')
    assert "44 degF" in "".join(findings(path))
    assert findings(path, {"a.t_set": "44 degF"}) == []
