import json

import pytest
from mistakes import PLANTS, written

from support import DECKS, cli

STUDY = """
[optimize]
capital = "10000"
lifetime_years = 10
discount_rate = 0.05
budget = 4
vary."chiller.cop" = "2.5..3.5 step 0.5"
"""
VARY = ["--vary", "chiller.cop=2.5,3"]
COMMANDS = {
    "check": [],
    "run": [],
    "compare": [*VARY, "--jobs", "1"],
    "sweep": [*VARY, "--jobs", "1"],
    "optimize": ["--jobs", "1"],
    "fit": ["measured.csv", "--vary", "chiller.cop=2..4", "--match", "chiller.power=power"],
}


def deck_with(folder, *edits):
    deck = written(folder, "chilled_loop", *edits)
    deck.write_text(deck.read_text() + STUDY)
    (folder / "measured.csv").write_text("time_s,power\n" + "".join(f"{h * 3600},4e4\n" for h in range(25)))
    return deck.name


@pytest.mark.parametrize("command", COMMANDS)
def test_a_finding_is_a_warning_and_with_strict_an_error(tmp_path, command):
    deck = deck_with(tmp_path, "flat_price = 0.12, ", "")
    finding = f"{deck}:9: meter.tariff is not given"
    assert finding in cli(command, deck, *COMMANDS[command], "--strict", cwd=tmp_path, status=2).stderr
    assert not [path for path in (tmp_path / "out").rglob("*") if path.is_file()]
    assert cli(command, deck, *COMMANDS[command], cwd=tmp_path).stderr.count(finding) == 1


@pytest.mark.parametrize("command", COMMANDS)
def test_strict_passes_a_sound_deck(tmp_path, command):
    cli(command, deck_with(tmp_path), *COMMANDS[command], "--strict", cwd=tmp_path)


@pytest.mark.parametrize("command", ["compare", "sweep"])
def test_strict_refuses_a_finding_in_a_later_case(tmp_path, command):
    vary = ["--vary", "chiller.t_set=7degC,-4degC", "--jobs", "1"]
    assert "freezes" in cli(command, deck_with(tmp_path), *vary, "--strict", cwd=tmp_path, status=2).stderr


def test_check_prints_findings_and_lists_them_in_json(tmp_path):
    deck = written(tmp_path, "chilled_loop", '"44 degF"', "44")
    done = cli("check", deck)
    assert done.stdout.endswith("1 likely mistake.\n")
    report = json.loads(cli("check", deck, "--json", "--strict", status=2).stdout)
    (warning,) = report["warnings"]
    assert not report["errors"]
    assert done.stderr == f"warning: {warning}\n"
    assert warning.startswith(f"{deck}:8: chiller.t_set is 44 °C")


def test_a_set_that_nothing_uses_is_named_as_the_option():
    values = ["--set", "t_flow=75degC", "--set", "boiler.t_set=65degC"]
    done = cli("check", PLANTS / "heating.toml", *values, "--strict", status=2)
    assert "--set t_flow: 't_flow' is set, but nothing uses it" in done.stderr


def test_a_flat_price_that_a_tariff_overrules():
    arguments = ["check", DECKS / "hot_office.toml", "--strict", "--set", "meter.flat_price=0.3"]
    assert "the meter's tariff gives every price" in cli(*arguments, status=2).stderr
    cli(*arguments, "--set", "meter.tariff=")
