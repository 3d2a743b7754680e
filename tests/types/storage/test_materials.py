"""The library, and users' own enthalpy tables."""

import numpy as np
import pandas as pd
import pytest

import cosim
from cosim.physics.media.materials import LIBRARY
from support import ROOT, run_unit
from validation.case import reference

TABLE = """temperature [°C],enthalpy heating [kJ/kg],enthalpy cooling [kJ/kg]
0,0,0
4,8,8
6,12,112
8,16,166
9,68,168.5
10,171,171
20,196,196
"""


def loop(low, high, **values):
    """The enthalpy in kJ/kg against temperature, on a very slow ramp up and on the ramp back."""
    t_in = f"{high} - {high - low} * abs(time / 1e8 - 1)"
    values |= {"t_in": t_in, "t_initial": low, "mdot_in": 1, "mass": 1, "axial_cells": 1, "max_substep": 1e6}
    result = run_unit(203, step=5e4, stop=2e8, **values)
    frame = result.frame
    up, down = frame.iloc[:2001], frame.iloc[:1999:-1]

    def along(part):
        return lambda t: np.interp(t, part["unit.t_pcm"], part["unit.energy_pcm"] / 1e3)

    return along(up), along(down), result.summary["warnings"]


def table_loop(tmp_path, text, low=0, high=20, encoding="utf-8", **values):
    (tmp_path / "pcm.csv").write_text(text, encoding=encoding)
    return loop(low, high, enthalpy_table=tmp_path / "pcm.csv", **values)


def test_a_name_supplies_what_the_deck_leaves_out():
    heating, _, _ = loop(-10, 10, material="Ice", cp_liquid=5000)
    assert heating(10) == pytest.approx(20.4 + 333.3 + 50, abs=0.01)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (TABLE, "utf-8"),
        (
            "My wax\n\n" + TABLE.replace(",", ";").replace(".", ",").upper(),
            "cp1252",
        ),
        (TABLE.replace("°C", "Deg C"), "utf-8"),
        (TABLE.replace(",", "\t"), "utf-16"),
        ("\n".join(TABLE.splitlines()[:1] + TABLE.splitlines()[:0:-1]), "utf-8"),
        (TABLE.replace(" [°C]", "_C").replace(" [kJ/kg]", "_kJ_kg"), "utf-8"),
    ],
)
def test_a_table_is_followed_on_heating_and_on_cooling(tmp_path, text, encoding):
    heating, cooling, warnings = table_loop(tmp_path, text, encoding=encoding)
    temperatures = [4, 6, 8, 9, 10, 20]
    assert list(heating(temperatures)) == pytest.approx([8, 12, 16, 68, 171, 196], abs=0.3)
    assert list(cooling(temperatures)) == pytest.approx([8, 112, 166, 168.5, 171, 196], abs=0.3)
    assert not warnings


@pytest.mark.parametrize(
    "text",
    [
        "T [K],h [J/kg]\n273.15,-5000\n283.15,15000\n283.15,115000\n293.15,135000",
        "T,h (melting),h (freezing)\n0,0,\n10,20000,\n10,120000,\n20,140000,",
        "0,0\n10,20000\n10,120000\n20,140000",
        "T,partial enthalpy [J/g]\n" + "\n".join(f"{t},{2 + 100 * (t == 10)}" for t in range(21)),
    ],
)
def test_a_sharp_melting_point_in_other_forms(tmp_path, text):
    heating, _, warnings = table_loop(tmp_path, text)
    assert list(heating([9, 11, 20])) == pytest.approx([18, 122, 140], abs=0.01)
    assert not warnings


def test_a_fine_noisy_table_is_followed_closely(tmp_path):
    t = np.linspace(0, 20, 2001)
    h = 2 * t + 75 * (1 + np.tanh(t - 10))
    noisy = h + np.random.default_rng(1).normal(0, 0.02, len(t))
    rows = "\n".join(f"{a:.2f},{b:.3f}" for a, b in zip(t, noisy, strict=True))
    heating, _, warnings = table_loop(tmp_path, "T,h [kJ/kg]\n" + rows)
    np.testing.assert_allclose(heating(t), h, atol=1)
    assert not warnings


@pytest.mark.parametrize("type", [202, 203, 204])
def test_one_step_can_cross_every_point_of_two_fine_curves(tmp_path, type):
    t = np.linspace(0, 20, 401)
    rows = np.column_stack([t, *(2 * t + 75 * (1 + np.tanh(t - middle)) for middle in (11, 8.33))])
    np.savetxt(tmp_path / "pcm.csv", rows, delimiter=",", header="T,h [kJ/kg],h cooling [kJ/kg]", comments="")
    values = {"t_in": "80 * gt(sin(time / 100), 0) - 30", "mdot_in": 5, "max_substep": 3600}
    result = run_unit(type, step=3600, stop=360_000, enthalpy_table=tmp_path / "pcm.csv", **values)
    temperature = result.frame["unit.t_tank" if type == 202 else "unit.t_pcm"]
    assert -30 <= temperature.min() < 0
    assert 20 < temperature.max() <= 50
    assert result.summary["energy_balance_error"] < 1e-9


def test_a_table_without_melting_is_sensible_heat(tmp_path):
    heating, _, _ = table_loop(tmp_path, "T,h\n0,0\n10,30000\n20,60000")
    assert heating(20) == pytest.approx(60, abs=0.01)


def test_curves_that_would_lose_energy_are_reconciled_with_a_warning(tmp_path):
    text = "T,h melting (kJ/kg),h freezing (kJ/kg)\n0,0,0\n5,10,10\n10,220,140\n20,240,160"
    heating, cooling, warnings = table_loop(tmp_path, text)
    assert heating(20) - cooling(0) == pytest.approx(240, abs=0.01)
    assert "give back on cooling" in warnings[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TABLE.replace(" [kJ/kg]", ""), "State the unit"),
        (TABLE.replace("kJ/kg", "kW"), "incompatible"),
        (TABLE.replace("9,68", "9,6"), r"pcm.csv:6: .* falls"),
        (TABLE.replace("9,68", ",68"), r"pcm.csv:6: .* no possible temperature"),
        (TABLE.replace("9,68", "9,many"), r"pcm.csv:6: 'many'"),
        (TABLE.replace("enthalpy", "heat"), "one or two of enthalpies"),
        ("T,h\n0,0\n10,20000", "three temperatures"),
        ("T,h [kJ/kg]\n0,0\n5,100\n10,110\n20,130", "rows for the solid"),
        ("T,partial enthalpy [kJ/kg]\n0,2\n1,2\n3,80\n4,2", "pcm.csv:4: this temperature bin"),
    ],
)
def test_a_bad_table_is_refused(tmp_path, text, message):
    with pytest.raises(cosim.InputError, match=message):
        table_loop(tmp_path, text)


@pytest.mark.parametrize(("name", "edition"), [("rt15", 2023), ("rt35", 2022)])
@pytest.mark.parametrize("from_file", [False, True])
def test_rubitherm_curves_match_their_source(name, edition, from_file):
    path = reference("pcm", f"{name.upper()}_slpcmlib_{edition}.csv")
    table = pd.read_csv(path)
    values = {"enthalpy_table": path} if from_file else {"material": name}
    heating, cooling, _ = loop(table["t_low_C"].min(), table["t_high_C"].max(), **values)
    for ours, column in ((heating, "heating"), (cooling, "cooling")):
        if f"partial_enthalpy_{column}_kJ_kg" in table:
            expected = table[f"partial_enthalpy_{column}_kJ_kg"].cumsum()
            np.testing.assert_allclose(ours(table["t_high_C"]), expected, atol=0.25)


def test_the_manual_lists_every_entry():
    manual = (ROOT / "docs" / "materials.md").read_text(encoding="utf-8")
    assert [name for name in LIBRARY if f"| `{name}` |" not in manual] == []
