import json

import pytest
from study_support import column, invoke, rows_of

import cosim
from support import DECKS

OFFICE = DECKS / "hot_office.toml"
JULY_WEEK = ["--set", "simulation.start=196 d", "--stop", "203 d", "--jobs", "1"]


def test_each_store_of_the_office_shifts_load_and_conserves_energy(tmp_path):
    printed = invoke("compare", OFFICE, "--vary", "store=none,ice,water,pcm", *JULY_WEEK, "--out", tmp_path)
    assert "warning" not in printed
    none, *stores = (
        {key: float(row[key]) for key in list(row)[1:-3]} for row in rows_of(tmp_path / "compare.csv")
    )
    for store in stores:
        assert store["demand_cost"] < 0.9 * none["demand_cost"]
        assert store["discomfort_Kh"] == none["discomfort_Kh"] == 0
    ice, water, pcm = (store["electricity_kWh"] for store in stores)
    assert water < pcm < ice  # the colder the charge, the lower the chiller's COP
    for path in tmp_path.glob("*/summary.json"):
        summary = json.loads(path.read_text())
        assert summary["energy_balance_error"] < 1e-5 and summary["unconverged_steps"] == 0


def test_a_small_chiller_is_uncomfortable_until_a_store_helps_it(tmp_path):
    small = ["--set", "chiller_size=0.45", "--set", "strategy=chiller_priority", "--set", "store_hours=5"]
    small += ["--set", "chiller_limit=0.45"]
    invoke("sweep", OFFICE, "--vary", "store=none,water", *small, *JULY_WEEK, "--out", tmp_path)
    alone, helped = column(tmp_path / "sweep.csv", "discomfort_Kh")
    assert alone > 20 and helped < 1


@pytest.mark.parametrize("deck", [OFFICE, DECKS / "ice_plant.toml"])
def test_the_shipped_searches_run_and_their_best_deck_reproduces(tmp_path, deck):
    invoke("optimize", deck, "--budget", 6, *JULY_WEEK, "--out", tmp_path)
    rows = rows_of(tmp_path / "optimize.csv")
    assert "error" not in rows[0]
    best = next(row for row in rows if "best" in row["name"])
    assert cosim.run(cosim.load(tmp_path / "best.toml")).totals["cost"] == float(best["cost"])


def test_a_sweep_over_weather_files(tmp_path):
    import pvlib

    files = ",".join(f"{pvlib.__path__[0]}/data/{name}" for name in ("12839.tm2", "703165TY.csv"))
    invoke("sweep", OFFICE, "--vary", f"weather={files}", *JULY_WEEK, "--out", tmp_path)
    miami, alaska = column(tmp_path / "sweep.csv", "electricity_kWh")
    assert alaska < 0.9 * miami


def test_a_trnsys_deck_can_be_swept(tmp_path):
    deck = DECKS / "ice_tank.dck"
    invoke("sweep", deck, "--vary", "t_charge=-4,-2", "--jobs", 1, "--out", tmp_path)
    saved = [json.loads(path.read_text()) for path in tmp_path.glob("cases/*.json")]
    assert len(saved) == 2
    for case in saved:
        assert case["summary"] == cosim.run(cosim.load(deck, case["values"])).summary
    assert saved[0]["summary"] != saved[1]["summary"]
