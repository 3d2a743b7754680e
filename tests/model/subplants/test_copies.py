import pytest
from subplant_support import FED, deck, last, refusal, write

import cosim
from cosim.model.plant import resolve

BLOCK = f'units.a = {{ type = "flow_load", q_load = 4190, copies = "n", {FED} }}'
PART = f'units.a = {{ use = "booster.toml", rise = 1, copies = "n", {FED} }}'


@pytest.mark.parametrize("unit", [BLOCK, PART], ids=["block", "sub-plant"])
@pytest.mark.parametrize("count", [0, 1, 2, 5])
def test_copies_share_the_flow_and_each_does_its_work(unit, count):
    path = deck(f"constants.n = {count}", unit, 'units.b = { use = "booster.toml", inlet = "a.outlet" }')
    row = last(path)
    assert (row["b.t_out"], row["b.mdot_out"]) == pytest.approx((30 + count, 1))
    if unit is PART:
        assert row["a.heat"] == pytest.approx(count * 4190)


def test_one_copy_can_differ():
    row = last(deck("constants.n = 2", PART), {"a.copy_2.rise": 3})
    assert row[["a.copy_1.t_out", "a.copy_2.t_out", "a.t_out"]].tolist() == pytest.approx([22, 26, 24])


@pytest.mark.parametrize("values", [{}, {"a.kind": "kind"}, {"a.second.use": "booster"}])
def test_the_outputs_of_the_main_unit_add_up(values):
    unit = f'units.a = {{ use = "pair.toml", copies = 3, {FED} }}'
    path = deck('constants.kind = "booster.toml"', unit, 'output.record = ["a.heat"]')
    assert last(path, {"kind": "booster" if values else "unused"} | values)["a.heat"] == pytest.approx(125700)


def test_chillers_in_parallel_are_one_of_their_joint_size():
    unit = 'units.a = { use = "chiller_plant", capacity = "90 kW", t_in = 12, mdot_in = 3 }'
    path = deck(unit, 'output.record = ["a.power", "a.q_cooling", "a.t_out"]')
    one = last(path).tolist()
    assert one[0] > 10_000
    assert last(path, {"a.chillers": 3}).tolist() == pytest.approx(one)
    assert last(path, {"a.copies": 3, "a.capacity": "30 kW"}).tolist() == pytest.approx(one)


def test_pumps_in_parallel_add_their_flows_and_keep_the_balance():
    path = deck(
        'units.tank = { type = "mixed_tank", q_heater = 1000, inlet = "pumps.outlet" }',
        'units.pumps = { type = "pump", rated_flow = 2, copies = 3, inlet = "tank.outlet" }',
    )
    result = cosim.run(cosim.load(path), compiled=False)
    assert result.frame["pumps.mdot_out"].iloc[-1] == pytest.approx(6)
    assert result.summary["energy_balance_error"] < 1e-5
    assert result.summary["warnings"] == []


@pytest.mark.parametrize(
    ("count", "words"),
    [(-1, "out of bounds"), (1.5, "not a whole number"), (1e9, "at most 1000"), ("time", "a.copies")],
)
def test_a_wrong_count_is_refused(count, words):
    assert words in refusal(deck("constants.n = 1", PART), {"a.copies": count})


def test_what_cannot_be_repeated_says_so():
    assert "do not pair up" in refusal(deck('units.a = { type = "mixer", inlet = ["b", "c"], copies = 2 }'))
    assert "several inlets" in refusal(deck('units.a = { use = "ice_store", copies = 0 }'))


def test_a_parameter_is_read_from_one_copy():
    path = deck("constants.n = 2", PART, 'equations.rise = "a.rise"')
    assert "a.copy_1.rise" in refusal(path)
    assert last(path, {"rise": "a.copy_1.rise + 0 * time"})["rise"] == 1


def test_the_count_cannot_change_once_the_plant_is_built():
    write("part.toml", 'parameters.n.quantity = "number"\nunits.pump = { type = "pump", copies = "2 * n" }')
    model = cosim.load(deck("constants.pairs = 1", 'units.a = { use = "part.toml", n = "pairs" }'))
    assert len([name for name in resolve(model).units if "copy" in name]) == 2
    with pytest.raises(cosim.InputError, match="'pairs' decides which units are built"):
        cosim.Simulation(model, inputs=["pairs"])
