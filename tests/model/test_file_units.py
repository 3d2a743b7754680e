"""A column's unit is converted where the column is used, and checked where the deck scales it by hand."""

import pytest

import cosim
from cosim.model.plant import resolve
from support import ROOT, cli

TON, GPM = 3516.8528, 3.785411784 / 60
POWER, FLOW, TEMPERATURE = "q_heater", "mdot_in", "t_ambient"


@pytest.fixture
def plant(tmp_path):
    def make(title, value, port, text, *, minutes=60, equations=(), **table):
        rows = [f"{minutes * row},{value}" for row in range(5)]
        (tmp_path / "data.csv").write_text("\n".join([f"time_min,{title}", *rows]), "utf-8")
        model = cosim.Model(step="1 h", stop="1 h")
        model.add("data", "table", file=tmp_path / "data.csv", **table)
        model.add("pump", "pump", rated_power="1 kW")
        model.add("tank", "mixed_tank", volume="1000 m3", **{port: text.replace("X", "data.value[1]")})
        model.constant("design", "400 kW")
        for name, equation in dict(equations).items():
            model.equation(name, equation.replace("X", "data.value[1]"))
        model.record("tank.mdot_in[1]" if port == FLOW else f"tank.{port}")
        findings = [str(each) for each in resolve(model).findings if "data.csv" in str(each)]
        return cosim.run(model, compiled=False).frame.iloc[-1, -1], "\n".join(findings)

    return make


@pytest.mark.parametrize(
    ("title", "port", "expected"),
    [
        *[(f"Load ({unit})", POWER, 100 * TON) for unit in ("tons", "Tons", "RT", "TR", "tons cooling")],
        *[(title, POWER, 1e5) for title in ("load_kW", "Load [KW]", "kW Delivered", "Load kW (Block A)")],
        ("Q (kWth)", POWER, 1e5),
        ("Load (MBH)", POWER, 29307.1),
        ("Load (BTU/HR)", POWER, 29.3071),
        ("load_kJ_h", POWER, 100 / 3.6),
        ("Load (kWh)", POWER, 1e5),
        ("Load ton-hr", POWER, 100 * TON),
        ("Load (therms)", POWER, 2.93071e6),
        ("Load", POWER, 100),
        ("Load (W)", POWER, 100),
        ("Flow (GPM)", FLOW, 100 * GPM),
        ("flow_l_s", FLOW, 100),
        ("Flow (L/S)", FLOW, 100),
        ("Flow (m³/h)", FLOW, 100 / 3.6),
        ("Draw (kg/h)", FLOW, 100 / 3600),
        ("Draw (l)", FLOW, 100 / 3600),
        *[(title, TEMPERATURE, 37.7778) for title in ("OAT (°F)", "OAT (Deg F)", "OAT deg F", "t_air_F")],
        ("OAT (°C)", TEMPERATURE, 100),
    ],
)
def test_a_linked_column_is_converted(plant, title, port, expected):
    assert plant(title, 100, port, "X") == (pytest.approx(expected, rel=1e-5), "")


def test_kelvins_are_a_temperature_or_a_difference_by_their_size(plant):
    assert plant("T (K)", 300, TEMPERATURE, "X") == (pytest.approx(26.85), "")
    assert plant("T (K)", 3, TEMPERATURE, "10 degC + X") == (pytest.approx(13), "")
    assert plant("Delta T (°F)", 9, TEMPERATURE, "10 degC + X") == (pytest.approx(15), "")


def test_a_unit_in_the_cells_or_in_a_row_of_units_counts_too(plant):
    assert plant("Load", "100 kW", POWER, "X") == (1e5, "")
    assert plant("Load\nmin,tons", 100, POWER, "X") == (pytest.approx(100 * TON), "")


@pytest.mark.parametrize(
    ("text", "equations", "expected"),
    [
        ("max(X, 0)", {}, 1e5),
        ("pump.power + X", {}, 101e3),
        ("50 % * X", {}, 5e4),
        ("if(gt(time, 0), X, 0)", {}, 1e5),
        ("gt(time, 0) * X", {}, 1e5),
        ("min(X, design)", {}, 1e5),
        ("1 kW * X / design", {}, 250),
        ("1 kW * gt(X, 50 kW)", {}, 1e3),
        ("second", {"first": "X", "second": "abs(first)"}, 1e5),
    ],
)
def test_it_is_converted_through_equations(plant, text, equations, expected):
    assert plant("load_kW", 100, POWER, text, equations=equations) == (pytest.approx(expected), "")


def test_a_flow_in_a_heat_balance_is_converted(plant):
    found = plant("Flow (gpm)", 100, POWER, "X * 4190 J/(kg.K) * 5 K")
    assert found == (pytest.approx(100 * GPM * 4190 * 5), "")


def test_energy_in_each_interval_becomes_power_at_any_pace(tmp_path):
    (tmp_path / "meter.csv").write_text("time_min,Use (kWh)\n0,100\n60,200\n120,75\n135,75\n150,75\n165,75")
    model = cosim.Model(step="1 h", stop="3 h")
    model.add("data", "table", file=tmp_path / "meter.csv")
    model.add("meter", "tariff_meter", power="data.Use", flat_price=1)
    model.record("meter.power")
    assert cosim.run(model).frame["meter.power"].tolist()[1:] == pytest.approx([1e5, 2e5, 3e5])


@pytest.mark.parametrize(
    ("title", "port", "text", "table", "expected"),
    [
        ("load_kW", POWER, "1000 * X", {}, 1e5),
        ("load_kW", POWER, "1 kW * X", {}, 1e5),
        ("load_kW", POWER, "X", {"scale": 1000}, 1e5),
        ("load_kW", POWER, "1.2 * X", {"scale": 1000}, 1.2e5),
        ("load_kW", POWER, "1000 * (X + pump.power / 1000)", {}, 101e3),
        ("load_kW", POWER, "1000 * gt(X, design / 1000)", {}, 0),
        ("load_kW", POWER, "1000 * gt(X, 50)", {}, 1000),
        ("load_kW", POWER, "1000 * twice", {"equations": {"twice": "2 * X"}}, 2e5),
        ("load_W", POWER, "0.5 * X", {}, 50),
        ("Load (tons)", POWER, "3500 * X", {}, 3.5e5),
        ("Use (kWh)", POWER, "4 * X * 1000", {"minutes": 15}, 4e5),
        ("Draw (l)", FLOW, "X / dt", {}, 100 / 3600),
        ("G_W_m2", POWER, "20 * X", {}, 2000),
        ("Draw (kg/h)", FLOW, "X / 3600", {}, 100 / 3600),
        ("Flow (l/s)", FLOW, "1.04 * X", {}, 104),
        ("Flow (gpm)", POWER, "X * 0.063 * 4190 * 5 K", {}, 100 * 0.063 * 4190 * 5),
        ("T (°F)", TEMPERATURE, "(X - 32) * 5 / 9", {}, 340 / 9),
        ("T (°F)", TEMPERATURE, "X", {"scale": 5 / 9, "offset": -160 / 9}, 340 / 9),
        ("Load (tons)", POWER, "X", {"unit": "none"}, 100),
    ],
)
def test_a_column_that_is_scaled_rightly_by_hand_is_left_alone(plant, title, port, text, table, expected):
    assert plant(title, 100, port, text, **table) == (pytest.approx(expected), "")


def test_kelvins_that_are_shifted_by_hand_are_left_alone(plant):
    assert plant("T (K)", 300, TEMPERATURE, "X - 273.15") == (pytest.approx(26.85), "")


@pytest.mark.parametrize(
    ("title", "port", "text", "table", "expected", "words"),
    [
        ("Load (tons)", POWER, "1000 * X", {}, 1e5, "by 1000, but that is in tons, which takes 3517"),
        ("Load (tons)", POWER, "1 kW * X", {}, 1e5, "in tons"),
        ("Load (MBH)", POWER, "X", {"scale": 1000}, 1e5, "in MBH"),
        ("Load (W)", POWER, "X", {"scale": 1000}, 1e5, "in W, which takes 1"),
        ("Use (kWh)", POWER, "1000 * X", {"minutes": 15}, 1e5, "kWh in each 15 min, which takes 4000"),
        ("load_kW", POWER, "0.5 * X", {}, 50, "which takes 1000"),
        ("load_kW", POWER, "1000 * gt(X, 0.1 * design)", {}, 0, "in kW"),
        ("Flow (gpm)", POWER, "X * 4190 * 5 K", {}, 100 * 4190 * 5, "in gpm"),
        ("T (°F)", TEMPERATURE, "X + 2", {}, 102, "in °F"),
        ("T (°C)", TEMPERATURE, "(X - 32) / 1.8", {}, 340 / 9, "in °C"),
        ("T (°F)", POWER, "X", {}, 100, "°F is a unit of temperature"),
        ("T (°F)", POWER, "X", {"scale": 1000}, 1e5, "°F is a unit of temperature"),
        ("Load (blorps)", POWER, "X", {}, 100, "unknown unit 'blorps'"),
        (
            "Load (blorps)",
            POWER,
            "X",
            {"unit": "kW"},
            1e5,
            "'blorps' in column 'Load (blorps)' is not a known",
        ),
        ("Load (MBtu/h)", POWER, "X", {}, 100, "'MBtu/h' is ambiguous"),
    ],
)
def test_a_conflict_keeps_its_numbers_and_is_a_finding(plant, title, port, text, table, expected, words):
    value, findings = plant(title, 100, port, text, **table)
    assert value == pytest.approx(expected)
    assert words in findings


def test_a_flow_of_an_unknown_fluid_is_taken_at_water_s_density_with_a_finding(tmp_path):
    (tmp_path / "data.csv").write_text("time_h,flow_l_s\n0,2\n1,2")
    model = cosim.Model(step="1 h", stop="1 h")
    model.add("data", "table", file=tmp_path / "data.csv")
    model.add("tank", "mixed_tank", cp=3600, mdot_in="data.flow_l_s")
    model.record("tank.mdot_in[1]")
    result = cosim.run(model, compiled=False)
    assert result.frame.iloc[-1, -1] == pytest.approx(2)
    assert "at 1000 kg/m3, as the fluid is not known" in "".join(result.summary["warnings"])


def test_the_deck_gives_a_unit_only_where_the_file_has_none(plant):
    assert plant("Load", 100, POWER, "X", unit="kW") == (1e5, "")
    assert plant("Load (tons)", 100, POWER, "X", unit="kW") == (pytest.approx(100 * TON), "")


def test_the_released_office_keeps_its_numbers_and_fails_a_strict_check_on_tons(tmp_path):
    deck, load = ROOT / "tests/released/examples_1/hot_office.toml", tmp_path / "load.csv"
    values = {"load": load, "tariff": ROOT / "decks/tariffs/summer_peak.toml", "simulation.stop": "1 h"}
    load.write_text("hour,CHW Load (kW),Other (kW)\n0,100,50\n12,100,50\n24,100,50")
    assert not [each for each in resolve(cosim.load(deck, values)).findings if "load.csv" in str(each)]
    load.write_text("hour,CHW Load (tons),Other (kW)\n0,100,50\n12,100,50\n24,100,50")
    model = cosim.load(deck, values)
    model.record("cooling_load")
    assert cosim.run(model, compiled=False).frame["cooling_load"].iloc[-1] == 1e5
    options = [word for name, value in values.items() for word in ("--set", f"{name}={value}")]
    assert "in tons, which takes 3517" in cli("check", deck, "--strict", *options, status=2).stderr
