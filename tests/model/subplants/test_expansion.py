from pathlib import Path

import pytest
from subplant_support import BOOSTER, FED, PAIR, deck, findings, last, load_of, refusal, write, write_parts

import cosim
from cosim.model.plant import resolve
from cosim.model.subplants import expansion

USE_PAIR = f'units.a = {{ use = "pair.toml", {FED} }}'
LOOP = [
    'units.timer = { type = "schedule", periods = "00:20-01:10" }',
    'units.tank = { type = "mixed_tank", volume = 1, ua = 500, inlet = "last.outlet" }',
    'units.pump = { type = "pump", rated_flow = 2, inlet = "tank.outlet" }',
]


def test_it_is_the_plant_that_would_be_written_by_hand():
    nested = deck(*LOOP, 'units.last = { use = "pair.toml", share = "timer.value", inlet = "pump.outlet" }')
    by_hand = deck(
        *LOOP,
        'equations.wanted = "timer.value * 41900"',
        'units.first = { type = "flow_load", q_load = 4190, inlet = "pump.outlet" }',
        'units.last = { type = "flow_load", q_load = "wanted", inlet = "first.outlet" }',
        name="by_hand.toml",
    )
    one, other = (cosim.run(cosim.load(path, {"simulation.step": 60})) for path in (nested, by_hand))
    assert one.frame["tank.t_end"].iloc[-1] > 40
    for column in ("tank.t_end", "last.t_out"):
        assert one.frame[column].tolist() == other.frame[column].tolist()
    assert one.summary["energy_balance_error"] == other.summary["energy_balance_error"] < 1e-5
    plant = resolve(cosim.load(nested))
    assert len(plant.units) == 5
    assert plant.units["last.first.element"].feeds == {"inlet": ("pump", "outlet")}


def test_each_use_has_its_own_values_and_the_deck_s_names_stay_outside():
    row = last(
        deck(
            "constants = { rise = 3, full = 1, first_rise = 4 }",
            'equations.wanted = "a.heat + b.first.heat"',
            f'units.a = {{ use = "booster.toml", rise = "2 * rise", {FED} }}',
            'units.b = { use = "pair.toml", inlet = "a" }',
            'units.element = { use = "booster", rise = "a.rise / 3", inlet = "b.outlet" }',
            'output.record = ["wanted", "a.*", "b.*", "element.t_out", "b.first.wanted"]',
        )
    )
    assert row[["a.t_out", "b.t_out", "element.t_out"]].tolist() == pytest.approx([26, 37, 39])
    assert row[["wanted", "b.heat", "b.first.wanted"]].tolist() == pytest.approx([7 * 4190, 41900, 4190])


def test_a_sub_plant_cannot_read_the_deck_s_names():
    write("booster.toml", BOOSTER.replace("* rise", "* outer"))
    assert "unknown name 'outer'" in refusal(deck("constants.outer = 1", 'units.a.use = "booster.toml"'))


@pytest.mark.parametrize(
    ("name", "value", "t_out"),
    [
        ("a.first_rise", 2, 32),
        ("a.first.rise", 3, 33),
        ("a.rise", 5, 26),
        ("a.second.full", "4.19 kW", 22),
        ("a.second.wanted", "size * 4190", 28),
        ("a.first.element.q_load", "size * 4190", 37),
    ],
)
def test_a_value_reaches_any_depth_from_outside_or_from_the_deck(name, value, t_out):
    assert last(deck("constants.size = 7", USE_PAIR), {name: value})["a.t_out"] == pytest.approx(t_out)
    written = USE_PAIR.replace(" }", f', {name[2:]} = "{value}" }}')
    assert last(deck("constants.size = 7", written))["a.t_out"] == pytest.approx(t_out)


def test_a_type_goes_to_the_main_unit():
    write("part.toml", 'main = "pump"\nunits.pump.type = "pump"\nunits.other.type = "pump"')
    plant = resolve(cosim.load(deck('units.a.use = "part.toml"'), {"a.type": 114}))
    assert {name: unit.block.number for name, unit in plant.units.items()} == {"a.pump": 114, "a.other": 110}


def test_only_the_chosen_sub_plant_is_read():
    write("broken.toml", "not TOML")
    path = deck('constants.kind = "broken.toml"', f'units.a = {{ use = "kind", {FED} }}')
    assert "broken.toml:1, used from deck.toml:3" in refusal(path)
    assert list(resolve(cosim.load(path, {"kind": "booster"})).units) == ["a.element"]
    assert findings(path, {"kind": "pair.toml"}) == []


def test_an_error_names_every_line_on_the_way():
    write("other.toml", BOOSTER.replace("load =", "lod ="))
    message = refusal(deck("", USE_PAIR), {"a.kind": "other.toml"})
    assert message.startswith("other.toml:18, used from pair.toml:11, used from deck.toml:3: ")


def test_a_first_value_passes_through_an_input():
    write(
        "part.toml",
        'inputs.t = { quantity = "temperature" }\nunits.stat = { type = "aquastat", t_measured = "t" }',
    )
    link = 'units.a = { use = "part.toml", t = { from = "tank.t_end", initial = "5 degC" } }'
    plant = resolve(cosim.load(deck(link, 'units.tank.type = "mixed_tank"')))
    assert plant.units["a.stat"].inputs["t_measured"].initial == 5


def test_the_circuit_s_fluid_reaches_the_equations_inside():
    row = last(deck(USE_PAIR), {"a.fluid": "30% propylene glycol"})
    assert row["a.t_out"] == pytest.approx(31)
    assert 3700 < row["a.first.heat"] < 3950


@pytest.mark.parametrize("copies", [1, 2])
def test_a_cycle_is_refused(copies):
    write("one.toml", 'main = "next"\nunits.next.use = "two.toml"')
    write("two.toml", 'main = "next"\nunits.next.use = "./one.toml"')
    message = refusal(deck(f'units.a = {{ use = "one.toml", copies = {copies} }}'))
    assert "cycle: one.toml -> two.toml -> one.toml" in message
    assert "cycle: deck.toml -> deck.toml" in refusal(deck('units.a.use = "deck.toml"'))


def chain(levels, width, leaf):
    for level in range(levels):
        write(
            f"l{level}.toml", "\n".join(f'units.u{each}.use = "l{level + 1}.toml"' for each in range(width))
        )
    write(f"l{levels}.toml", leaf)
    return deck('units.a.use = "l0.toml"')


def test_depth_is_limited():
    assert len(resolve(cosim.load(chain(expansion.MAX_DEPTH - 1, 1, 'units.p.type = "pump"'))).units) == 1
    assert "nested deeper than the limit" in refusal(chain(expansion.MAX_DEPTH, 1, 'units.p.type = "pump"'))


@pytest.mark.parametrize(
    ("leaf", "words"),
    [
        ('units.p.type = "pump"', "more units than the limit"),
        ('units.p = { type = "pump", copies = 1000 }', "than the limit"),
        ("\n".join(f"equations.e{index} = 1" for index in range(5000)), "more values than the limit"),
        ('units.p.use = "l0.toml"', "cycle"),
        ('units.p.use = "missing.toml"', "file not found"),
        ("not TOML", "not valid TOML"),
    ],
    ids=["units", "copies", "values", "cycle", "missing", "broken"],
)
def test_a_few_files_cannot_ask_for_billions_of_units(leaf, words, monkeypatch):
    monkeypatch.setattr(expansion, "MAX_UNITS", 2000)
    monkeypatch.setattr(expansion, "MAX_VALUES", 50_000)
    message = refusal(chain(9, 10, leaf))
    assert words in message
    assert "\n" not in message


def test_names_of_files_start_at_the_file_that_writes_them(tmp_path, monkeypatch):
    write_parts("site/library")
    write("site/library/load.csv", load_of(3))
    write("site/load.csv", load_of(4))
    deck(
        'units.own.use = "library/metered.toml"',
        "units.given = { use = 'library\\metered.toml', file = 'load.csv' }",
        'units.typed.use = "library/metered.toml"',
        f'units.pair = {{ use = "library/pair.toml", {FED} }}',
        name="site/deck.toml",
    )
    Path("booster.toml").unlink()
    row = last("site/deck.toml", {"typed.file": "load.csv"})
    assert row[["own.power", "given.power", "typed.power"]].tolist() == [3000, 4000, 2000]
    assert row["pair.t_out"] == pytest.approx(31)
    write("other.csv", load_of(5))
    assert last("site/deck.toml", files={"load.csv": "other.csv"})["own.power"] == 5000


def test_a_bare_name_is_found_beside_the_file_that_writes_it():
    write("library/pair.toml", PAIR)
    write("library/booster.toml", BOOSTER)
    write("site/plant.toml", f'units.a = {{ use = "../library/pair.toml", kind = "mine", {FED} }}')
    write("site/mine.toml", BOOSTER.replace("10 K", "2 K"))
    assert last(deck('units.site.use = "site/plant.toml"'))["site.a.t_out"] == pytest.approx(23)


def test_an_ordinary_deck_is_a_unit_too():
    write(
        "site.toml",
        'simulation.stop = "days * 1 d"\nconstants = { days = 9, load = "2 kW", spare = 1 }\n'
        'units.meter = { type = "tariff_meter", power = "load", flat_price = 1 }\n'
        'output.record = ["meter.cost"]',
    )
    path = deck('units.a.use = "site.toml"', 'units.b = { use = "site.toml", load = "3 kW" }')
    result = cosim.run(cosim.load(path), compiled=False)
    assert result.totals["electricity_kWh"] == pytest.approx(10)
    assert result.summary["warnings"] == []
    assert "b.spare" in "".join(findings(path, {"b.spare": 2}))


def test_warnings_are_silenced_at_every_depth():
    plant = resolve(cosim.load(deck(USE_PAIR), {"a.warnings": 0}))
    assert [unit.warns for unit in plant.units.values()] == [False, False]


def test_from_python_and_step_by_step():
    model = cosim.Model(step="1 h", stop="9 h")
    model.add("a", use=Path("pair.toml"), t_in=20, mdot_in=1, first={"rise": "2 K"})
    model.add("b", use="booster.toml", inlet="a.outlet")
    with cosim.Simulation(model, inputs=["a.share", "a.t_in", "b.element.q_load"], compiled=False) as run:
        for name, value in (("a.share", 0.5), ("a.t_in", "50 degF"), ("b.element.q_load", 4190)):
            run.set(name, value)
        run.step()
        names = ["a.t_out", "a.first.t_out", "b.t_in", "b.element.t_out", "a.heat", "a.rise"]
        assert [run.get(name) for name in names] == pytest.approx([17, 12, 17, 18, 20950, 10])
        with pytest.raises(cosim.InputError, match=r"inputs=\['b.share'\]"):
            run.set("b.share", 0)
        with pytest.raises(cosim.InputError, match="Did you mean 'heat'"):
            run.get("b.haet")
    assert list(model.units) == ["a", "b"]


def test_a_file_that_changes_is_read_again():
    model = cosim.load(deck(USE_PAIR))
    before = cosim.run(model, compiled=False).frame["a.t_out"].iloc[-1]
    write("booster.toml", BOOSTER.replace("10 K", "20 K"))
    assert cosim.run(model, compiled=False).frame["a.t_out"].iloc[-1] == pytest.approx(before + 10)
