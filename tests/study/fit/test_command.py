import csv
import json

import pytest
from study.fit.rig import DECK, measure
from typer.testing import CliRunner

from cosim.cli import app

TABLE = """
[fit]
files = ["a.csv", { file = "b.csv", set = { tank.t_initial = "80 degC" }, score_from = "1 h" }]
held_out = "c.csv"
leave_one_out = true
match = { tank.t_end = "t_out_C" }
[fit.vary]
size = "100..2000 l"
tank.ua = "1..200"
"""


@pytest.fixture
def command(tmp_path):
    measure(tmp_path / "a.csv", 0.02)
    measure(tmp_path / "b.csv", t_initial=80)
    measure(tmp_path / "c.csv", 0.1)

    def run(table, *arguments):
        (tmp_path / "rig.toml").write_text(DECK + table)
        typed = ["fit", tmp_path / "rig.toml", "--out", tmp_path / "out", *arguments]
        return CliRunner().invoke(app, list(map(str, typed)), catch_exceptions=False)

    return run


def test_the_decks_table_is_enough(command, tmp_path):
    done = command(TABLE)
    assert done.exit_code == 0
    found = json.loads((tmp_path / "out" / "fit.json").read_text())
    size = found["parameters"]["size"]
    assert (size["value"], size["unit"], size["bounds"]) == (pytest.approx(500, 1e-4), "l", [100, 2000])
    assert [(each["file"], each["role"], each["points"]) for each in found["errors"]] == [
        ("a.csv", "fitted", 100),
        ("b.csv", "fitted", 89),
        ("a.csv", "left_out", 100),
        ("b.csv", "left_out", 89),
        ("c.csv", "held_out", 100),
    ]
    assert max(each["rmse"] for each in found["errors"]) < 1e-3
    rows = list(csv.DictReader((tmp_path / "out" / "fit.csv").read_text().splitlines()))
    assert len(rows) == 478
    assert float(rows[-1]["simulated"]) == pytest.approx(float(rows[-1]["measured"]), abs=1e-3)


def test_options_replace_the_table(command, tmp_path):
    options = ["--vary", "tank.ua=0.03..0.2 kW/K", "--set", "size=500 l", "--no-leave-one-out"]
    done = command(TABLE, tmp_path / "a.csv", *options)
    assert done.exit_code == 0
    assert "warning: tank.ua is at its lower bound, 0.03 kW/K" in done.stderr
    assert "b.csv" not in done.stdout


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("held_out", "heldout", "rig.toml:24: unknown key 'heldout' in [fit]. Did you mean 'held_out'?"),
        ("score_from", "score_form", "rig.toml:23: files: unknown key 'score_form'"),
        ('"c.csv"', '"d.csv"', "file not found"),
        ('"c.csv"', "[3]", "rig.toml:24: held_out: this is not a measured file"),
        ('"1..200"', "[1, 200]", "rig.toml:29: 'tank.ua' needs a range"),
        ('"1..200"', '"1..200 kg"', "rig.toml:29: cannot fit 'tank.ua'"),
        ('= "t_out_C"', '= "t_outt"', "there is no column 't_outt'. Did you mean 't_out_C'?"),
        ("tank.t_end", "tank.t_ned", "Did you mean 't_end'?"),
        ("leave_one_out = true", "constant = 'sise'", "rig.toml:25: unknown constant 'sise'"),
    ],
)
def test_a_wrong_table_is_refused_with_its_line(command, tmp_path, old, new, message):
    done = command(TABLE.replace(old, new))
    assert done.exit_code == 2
    assert message in done.stderr
    assert not (tmp_path / "out" / "fit.json").exists()


def test_titles_match_in_any_case_and_a_missing_file_can_be_replaced(command, tmp_path):
    upper = tmp_path / "upper.csv"
    upper.write_text((tmp_path / "a.csv").read_text().upper())
    room = '[units.room]\ntype = 9\nfile = "gone.csv"\n'
    asked = [upper, "--vary", "size=100..2000 l", "--set", "tank.ua=25", "--match", "tank.t_end=t_out_C"]
    assert command(room, *asked).exit_code == 2
    assert command(room, *asked, "--file", f"gone.csv={upper}").exit_code == 0
    found = json.loads((tmp_path / "out" / "fit.json").read_text())
    assert found["parameters"]["size"]["value"] == pytest.approx(500, 1e-4)
