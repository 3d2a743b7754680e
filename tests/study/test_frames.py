import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from study_support import invoke, write_small_chiller, write_toy

import cosim
from cosim.block import OK, Block, Fields, Findings, q, real

SCRIPT = """\
import sys
import cosim
assert not {"numpy", "pandas"} & set(sys.modules)
print("started")
model = cosim.Model(step="1 h", stop="2 h")
model.add("meter", "tariff_meter", flat_price=0.5)
print(cosim.compare(model, vary={"meter.power": ["1 kW", "3 kW"]}, jobs=2)["cost"].round(6).tolist())
"""


@pytest.fixture(autouse=True)
def toy(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return write_toy(tmp_path)


@pytest.mark.parametrize("study", ["compare", "sweep"])
def test_a_frame_is_the_commands_table(study, tmp_path, caplog):
    write_small_chiller(tmp_path)
    invoke(study, "plant.toml", "--vary", "chiller_kW=50,350,450", "--jobs", 1, "--out", "command")
    frame = getattr(cosim, study)("plant.toml", {"chiller_kW": [50, 350, 450]}, jobs=1, out="python")
    table = Path("command", f"{study}.csv")
    assert Path("python", table.name).read_bytes() == table.read_bytes()
    pd.testing.assert_frame_equal(frame, pd.read_csv(table, keep_default_na=False))
    assert "1 of 3 cases cannot be believed" in caplog.text and "load not met" in frame.attrs["warnings"][0]


@pytest.mark.parametrize(
    "sizes", [[2, 4], (2, 4), range(2, 5, 2), np.array([2, 4]), pd.Series([2, 4]), "2,4", "2..4 step 2"]
)
def test_values_are_any_sequence_or_text_and_nothing_is_written_or_changed(toy, tmp_path, sizes):
    model, before = cosim.load(toy), set(tmp_path.iterdir())
    model.set("extra", 1)
    frame = cosim.sweep(model, {"size": sizes}, jobs=1)
    assert frame["cost"].tolist() == pytest.approx([9 * 8760, 7 * 8760])
    assert set(tmp_path.iterdir()) == before and model.get("size") == 1


def test_a_sweep_takes_a_frame_of_cases_and_a_failed_one_has_no_numbers(toy):
    cases = pd.DataFrame({"meter.power (kW)": [2, None, "sqrt(-time)"], "size": [None, 3, 1]})
    frame = cosim.sweep(toy, cases=cases, jobs=1)
    assert frame["peak_kW"].tolist() == pytest.approx([2, 7, np.nan], nan_ok=True)
    assert frame["valid"].tolist() == [True, True, False] and "NaN" in frame["reason"][2]


def test_a_script_needs_no_main_guard():
    Path("study.py").write_text(SCRIPT)
    done = subprocess.run([sys.executable, "study.py"], capture_output=True, text=True, check=True)
    assert done.stdout == "started\n[1.0, 3.0]\n"


def test_a_block_of_the_script_is_run_as_it_is_now_even_under_a_built_in_name():
    class Parameters(Fields):
        size = real(q.NUMBER, 0.0, "Size")

    power = [2]
    mine = Block(
        number=900,
        name="pump",
        parameters=Parameters,
        step=lambda *arguments: OK,
        review=lambda p, x, y: Findings({"valid": p.size ** power[0]}),
        compiled=False,
    )
    model = cosim.Model(stop="1 h")
    model.add("mine", mine)
    for power[0] in (2, 3):
        frame = cosim.sweep(model, {"mine.size": [2, 3]}, jobs=2, out="out")
        assert frame["valid_"].tolist() == [2 ** power[0], 3 ** power[0]]
    with pytest.raises(cosim.InputError, match="defined in this program"):
        cosim.sweep(model, {"mine.size": [2]}, scheduler="")


def test_the_winner_comes_first_and_a_failing_case_has_no_cost_to_be_picked_by(tmp_path):
    deck = write_small_chiller(tmp_path)
    frame = cosim.optimize(deck, {"chiller_kW": [50, 350, 500, 400]}, jobs=1, out="out")
    assert frame["chiller_kW"].tolist() == [400, 450, 500, 50, 350]
    assert frame["best"].tolist() == [True, False, False, False, False]
    assert frame["annualised_cost"].idxmin() == 0 and frame["annualised_cost"].count() == 3
    assert cosim.run(cosim.load(deck, frame.attrs["best"])).totals["cost"] == frame["cost"][0]
    assert cosim.load("out/best.toml").get("chiller_kW") == 400


@pytest.mark.parametrize("kind", ["Series", "DataFrame"])
def test_loads_from_pandas_can_be_varied_and_the_best_deck_keeps_its_own(tmp_path, kind):
    model = cosim.load(write_small_chiller(tmp_path))
    loads = [pd.Series(level, pd.to_timedelta(range(25), "h"), name="load") for level in (200.0, 100.0)]
    vary = {"profile.file": [getattr(pd, kind)(load) for load in loads]}
    frame = cosim.optimize(model, vary, jobs=1, out="out")
    assert frame["profile.file"][0].startswith(kind) and len(frame["profile.file"][0]) < 20
    assert cosim.run(cosim.load("plant.toml", frame.attrs["best"])).totals["cost"] == frame["cost"][0]
    best = cosim.load("out/best.toml")
    assert (
        best.get("profile.file").parent == Path("out") and cosim.run(best).totals["cost"] == frame["cost"][0]
    )


def test_the_winners_file_is_found_from_another_folder(toy, monkeypatch):
    toy.write_text(toy.read_text() + '[optimize.vary]\ntariff = ["double.toml", "flat.toml"]\n')
    monkeypatch.chdir(toy.parent.parent)
    assert cosim.optimize(toy, jobs=1).attrs["best"] == {"tariff": toy.with_name("flat.toml")}


def test_with_no_winner_nothing_looks_like_one(tmp_path, caplog):
    frame = cosim.optimize(write_small_chiller(tmp_path), limits={"peak_kW": (None, 100)}, jobs=1)
    assert frame.attrs["best"] is None and not frame["best"].any() and frame["annualised_cost"].isna().all()
    assert "No case is eligible" in caplog.text


def test_a_value_that_was_set_is_fixed_in_the_decks_search(toy):
    toy.write_text(toy.read_text() + "[optimize.vary]\nsize = [1, 2]\nextra = [0, 1]\n")
    frame = cosim.optimize(cosim.load(toy, {"extra": 5}), jobs=1)
    assert frame["cost"].tolist() == pytest.approx([13 * 8760, 14 * 8760])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"vary": {}}, "nothing to compare"),
        ({"vary": ["size"]}, "vary: it must be a dict"),
        ({"vary": {"size": []}}, "vary size: it has no values"),
        ({"vary": {"sise": [1]}}, "Did you mean 'size'"),
        ({"vary": {"size": [None]}}, "not a number"),
        ({"vary": {"size": range(10**12)}}, "more than the limit"),
        ({"jobs": 0}, "not a number of jobs"),
        ({"limits": {"cost": float("nan")}}, "not a number"),
        ({"limits": {"cost": {"most": 1}}}, "no case has a total 'cost.most'"),
        ({"model": 3}, "needs a Model"),
        ({"vary": {"tariff": [""]}, "strict": True}, "default price"),
    ],
)
def test_a_wrong_argument_is_bad_input(toy, arguments, message):
    with pytest.raises(cosim.InputError, match=message):
        cosim.compare(**{"model": toy, "vary": {"size": [1]}, "jobs": 1} | arguments)
