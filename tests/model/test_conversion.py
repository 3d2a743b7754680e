"""A value keeps its dimension on the way to a field, and is converted there as engineers expect."""

import datetime

import pint
import pytest

import cosim
from cosim.errors import InputError
from cosim.model.plant import resolve
from support import DECKS, cli


def given(type, key, value, *, named=None, **others):
    model = cosim.Model(step="1 h", stop="1 h")
    if named is not None:
        model.constant("named", named)
    model.add("unit", type, **{key: value}, **others)
    return resolve(model).units["unit"].setup[key]


@pytest.mark.parametrize(("flow", "expected"), [("240gpm", 15.14165), ("15l/s", 15), ("54m3/h", 15)])
def test_a_volume_flow_becomes_a_mass_flow(flow, expected):
    assert given("pump", "rated_flow", flow) == pytest.approx(expected)
    assert given("pump", "rated_flow", "named / 2", named=flow) == pytest.approx(expected / 2)


def test_it_takes_the_density_of_the_circuit_s_fluid():
    assert 1.03 < given("pump", "rated_flow", "1 l/s", fluid="25% ethylene glycol") < 1.05
    assert given("pump", "rated_flow", "2000 cfm", fluid="air") == pytest.approx(0.9439 * 1.2, rel=0.01)


@pytest.mark.parametrize(("flow", "others"), [("2000 cfm", {}), ("240 gpm", {"cp": 3600})])
def test_it_is_refused_where_the_fluid_is_not_known(flow, others):
    with pytest.raises(InputError, match="the fluid is not known"):
        given("pump", "rated_flow", flow, **others)


def test_a_flow_that_a_deck_converts_by_hand_keeps_its_number():
    assert given("pump", "rated_flow", "1040 * named", named="15 l/s") == pytest.approx(15.6)


def test_a_ton_is_one_of_refrigeration_unless_a_mass_is_wanted():
    assert given("chiller", "capacity", "2 * named", named="569ton") == pytest.approx(2 * 2_001_090)
    assert given("lumped_pcm_store", "mass", "2 * named", named="1 ton") == pytest.approx(2 * 907.18474)


@pytest.mark.parametrize(("cop", "expected"), [("0.6 kW/ton", 5.861422), ("12 EER", 3.516853)])
def test_an_efficiency_becomes_a_cop(cop, expected):
    assert given("chiller", "cop", "named", named=cop) == pytest.approx(expected)


def test_a_pump_s_power_follows_from_its_head():
    power = given("pump", "rated_power", "240 gpm * 60 ft of head / 70 %")
    assert power == pytest.approx(240 * 60 / 3954 / 0.7 * 745.7, rel=1e-3)


def test_a_constant_of_the_wrong_dimension_is_refused_where_it_is_used():
    with pytest.raises(InputError, match=r"volume flow .* incompatible with a power"):
        given("chiller", "capacity", "named", named="240 gpm")


def test_python_s_own_values_with_units():
    assert given("chiller", "capacity", pint.Quantity(100, "kW")) == 1e5
    assert given("pump", "rated_flow", pint.Quantity(54, "m**3/h")) == pytest.approx(15)
    assert given("mixed_tank", "t_initial", pint.Quantity(50, "degF")) == pytest.approx(10)
    assert resolve(cosim.Model(step=datetime.timedelta(minutes=15))).settings.step == 900


def test_the_office_is_sized_in_tons():
    plant = resolve(cosim.load(DECKS / "hot_office.toml", {"design_load": "569ton", "store": "none"}))
    (chiller,) = (unit for unit in plant.units.values() if unit.block.name == "chiller")
    assert chiller.setup["capacity"] == pytest.approx(2_001_090)


def test_set_and_vary_take_the_same_units(tmp_path):
    (tmp_path / "deck.toml").write_text(
        'simulation = { step = "1 h", stop = "1 h" }\nconstants = { a = "1 kW", b = "1 kW" }\n'
        'units.meter = { type = "tariff_meter", power = "a + b", flat_price = 1 }'
    )
    options = ("--set", "a=12MBH", "--vary", "b=1..2 ton step 1", "--jobs", 1, "--out", tmp_path / "out")
    cli("sweep", tmp_path / "deck.toml", *options)
    titles, *rows = (line.split(",") for line in (tmp_path / "out/sweep.csv").read_text().splitlines())
    assert [float(row[titles.index("peak_kW")]) for row in rows] == pytest.approx([7.033706, 10.550558])
