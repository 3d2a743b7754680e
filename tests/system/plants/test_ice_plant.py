"""The main job: a year of the ice-storage plant under the paper's three strategies."""

import functools

import pandas as pd
import pytest

import cosim
from support import DECKS, cli

DECK = DECKS / "ice_plant.toml"
STRATEGIES = ("direct", "alternative", "full")


@functools.cache
def annual(strategy, step="5 min", **values):
    model = cosim.load(DECK, {"strategy": strategy, "simulation.step": step, **values})
    with cosim.Simulation(model) as simulation:
        simulation.step(365 * 24 * 60 // int(step.split()[0]))
        return simulation.summary()


def totals(name):
    return [annual(strategy)["totals"][name] for strategy in STRATEGIES]


def test_the_papers_finding():
    direct, alternative, full = totals("cost")
    assert direct > alternative > full
    direct, alternative, full = totals("discomfort_Kh")
    # Comparable: far nearer to direct load than to full load, and under 0.1 K on average while occupied.
    assert abs(alternative - direct) < 0.1 * (full - direct)
    assert alternative < 0.1 * annual("direct")["units"]["building.comfort"]["hours_occupied"]


def test_a_larger_store_restores_the_comfort_of_full_load():
    larger = annual("full", ice_tanks=3)["totals"]
    assert larger["discomfort_Kh"] < 1.5 * totals("discomfort_Kh")[0]
    assert larger["cost"] < totals("cost")[0]


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_balance_convergence_and_starts(strategy):
    summary = annual(strategy)
    assert summary["steps"] == 105120
    assert summary["valid"]
    assert summary["energy_balance_error"] < 1e-4
    assert summary["unconverged_steps"] == 0
    assert summary["units"]["charger.chiller"]["most_starts_in_24_h"] <= 1
    parts = [amount for name, amount in summary["totals"].items() if name.endswith("_cost")]
    assert sum(parts) == pytest.approx(summary["totals"]["cost"])
    bills = summary["units"]["meter"]["bills"]
    assert sum(bill["total"] for bill in bills) == pytest.approx(summary["totals"]["cost"])


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_cost_converges_with_the_step(strategy):
    finest = annual(strategy, "1 min")["totals"]["cost"]
    errors = [
        abs(annual(strategy, f"{minutes} min")["totals"]["cost"] / finest - 1) for minutes in (60, 15, 5)
    ]
    assert errors[0] < 0.05
    assert errors[2] < min(0.01, errors[0])
    assert errors[1] < 0.02


def test_valves_hold_the_published_set_points():
    model = cosim.load(DECK, {"simulation.start": "120 d", "simulation.stop": "125 d"})
    model.record("ice.v1.*", "ice.v2.*", "ice.v3.*")
    frame = cosim.run(model).frame
    for valve, set_point in (("ice.v1", 4), ("ice.v2", 5), ("ice.v3", -4)):
        modulating = frame[f"{valve}.opening"].between(0.01, 0.99)
        assert modulating.sum() > 10
        assert frame.loc[modulating, f"{valve}.t_out"].to_numpy() == pytest.approx(set_point)


def test_only_full_load_misses_its_load():
    direct, alternative, full = totals("unmet_hours")
    assert max(direct, alternative) < 0.01 * totals("load_hours")[0] < full


def test_the_gain_of_alternative_load_is_lost_with_a_smaller_store():
    assert annual("alternative", ice_tanks=0.8)["totals"]["cost"] > totals("cost")[0]


def test_it_runs_as_a_real_plant_would():
    result = cosim.run(cosim.load(DECK))
    assert result.frame["chilled_tank.t_out"].max() < 15
    assert result.frame["ice.q_discharge"].max() < 1.5 * result.frame["building.q_cooling"].max()
    weekdays = 261
    assert result.summary["units"]["dispatcher.dispatcher"]["charges"] < weekdays


@pytest.mark.parametrize("strategy", ["chiller_priority", "demand_limit"])
def test_glycol_at_rest_is_not_thrown_off_by_the_solver(strategy):
    summary = annual(strategy)
    assert (summary["invalid_reasons"], summary["unconverged_steps"]) == ([], 0)


def test_an_idle_store_is_no_fault_under_direct_load():
    assert not [warning for warning in annual("direct")["warnings"] if "cycled" in warning]


def test_a_store_that_cannot_charge_is_reported():
    warnings = " ".join(annual("full", "60 min", t_charge="3 degC")["warnings"])
    assert "never cycled" in warnings
    assert "load not met" in warnings


def test_compare_as_the_readme_says(tmp_path):
    cli("compare", DECK, "--vary", "strategy=direct,alternative,full", "--out", tmp_path)
    table = pd.read_csv(tmp_path / "compare.csv")
    assert list(table["strategy"]) == list(STRATEGIES)
    assert list(table["cost"]) == pytest.approx(totals("cost"))
    assert (tmp_path / "report.html").exists()


def test_the_documented_best_design_beats_direct_load_on_cost_and_comfort():
    best = annual("direct", direct_capacity="60 kW", t_cooling="23.25 degC", t_chilled="3 degC")["totals"]
    assert best["cost"] < totals("cost")[0]  # with chillers a fifth smaller
    assert best["unmet_hours"] == 0
    assert best["discomfort_Kh"] <= totals("discomfort_Kh")[0]
