import json
from pathlib import Path

import pytest
from study_support import column, invoke, rows_of, write_small_chiller

from cosim.report.study.cases import StudyCase
from cosim.study.judging.rules import Rules

HERE = ["plant.toml", "--jobs", 1, "--out", "out"]


@pytest.fixture(autouse=True)
def plant(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return write_small_chiller(tmp_path)


def flagged(study, flag):
    return [int(row["chiller_kW"]) for row in rows_of(f"out/{study}.csv") if row[flag] == "true"]


def report():
    return Path("out/report.html").read_text(encoding="utf-8").partition("<main>")[2].partition("</main>")[0]


def test_only_the_chiller_that_meets_its_load_is_eligible():
    printed = invoke("optimize", *HERE)
    assert flagged("optimize", "eligible") == flagged("optimize", "best") == [450]
    assert 50 not in flagged("optimize", "valid") and 350 in flagged("optimize", "valid")
    assert printed.startswith("NOT VALID") and printed.index("boiling") < printed.index("The best")
    assert "0 unmet hours of 168" in printed and "cooling load is 6.7 °C" in printed
    assert report().index("cannot be believed") < report().index("The best")
    assert "chiller_kW = 450" in Path("out/best.toml").read_text()


def test_with_nothing_eligible_there_is_no_winner_and_no_deck_left_from_before():
    invoke("optimize", *HERE)
    printed = invoke(
        "optimize", *HERE, "--vary", "chiller_kW=50,350", "--baseline", "chiller_kW=150", status=1
    )
    assert "there is no best design" in printed and "best.toml" not in printed
    assert not Path("out/best.toml").exists() and not flagged("optimize", "best")
    assert "No design is recommended" in report() and 'class="card"' not in report()


def test_an_invalid_baseline_sets_no_limit_and_is_the_base_of_no_saving():
    printed = invoke("optimize", *HERE, "--baseline", "chiller_kW=50")
    assert flagged("optimize", "eligible") == [450] and "The baseline is not valid" in printed
    assert "than the baseline" not in printed and "% against" not in report()
    assert "payback_years" not in rows_of("out/optimize.csv")[0]


def test_a_baseline_that_misses_some_load_sets_the_limit_and_that_is_said():
    assert "The baseline itself misses its load" in invoke("optimize", *HERE, "--baseline", "chiller_kW=350")
    assert flagged("optimize", "best") == [350]
    printed = invoke("optimize", *HERE, "--baseline", "chiller_kW=350", "--limit", "unmet_hours=1")
    assert flagged("optimize", "best") == [450] and "than the baseline" not in printed


@pytest.mark.parametrize(("baseline", "limit"), [(None, 10), (4, 10), (30, 30), (500, 500), (501, 10)])
def test_the_default_limit_is_the_baselines_unless_that_is_small_or_the_baseline_fails(baseline, limit):
    def case(unmet):
        totals = {"unmet_hours": unmet, "load_hours": 1000}
        return StudyCase({}, {"totals": totals, "start_s": 0, "stop_s": 1e7, "year": 0})

    cases = [case(limit), case(limit + 0.01)]
    rules = Rules({}, cases, baseline and case(baseline))
    for each in cases:
        rules.judge(each)
    assert [each.eligible for each in cases] == [True, False]


@pytest.mark.parametrize("study", ["compare", "sweep"])
def test_every_case_is_shown_and_only_eligible_ones_are_ranked(study):
    command = [study, *HERE, "--vary", "chiller_kW=50,350,450,500"]
    printed = invoke(*command)
    assert (flagged(study, "valid"), flagged(study, "eligible")) == ([350, 450, 500], [450, 500])
    assert "above the limit of 1.68" in rows_of(f"out/{study}.csv")[1]["reason"]
    assert column(f"out/{study}.csv", "pumping_kWh") == pytest.approx([3 * 168] * 4)
    assert printed.startswith("NOT VALID") and "INVALID" in printed and "pumping_kWh" in printed
    assert report().count("% against the baseline") == 1
    invoke(*command, "--limit", "unmet_hours=1000")
    assert flagged(study, "eligible") == [350, 450, 500]


def test_a_comparison_takes_its_limit_from_the_decks_baseline(plant):
    plant.write_text(plant.read_text().replace("baseline.chiller_kW = 450", "baseline.chiller_kW = 350"))
    invoke("compare", *HERE, "--vary", "chiller_kW=450,350")
    assert flagged("compare", "eligible") == [450, 350]


def test_limits_on_the_decks_own_totals_come_from_the_deck_and_an_option_replaces_one(plant):
    limits = 'limits = { unmet_hours = "none", warmest_degC = "50 degF", capital = { min = 140000 } }\n'
    plant.write_text(plant.read_text() + limits)
    search = ["optimize", *HERE, "--vary", "chiller_kW=350,450,500"]
    invoke(*search)
    assert flagged("optimize", "best") == [500]
    invoke(*search, "--limit", "capital>=0")
    assert flagged("optimize", "best") == [450]
    invoke(*search, "--limit", "capital>=0", "--limit", "warmest_degC=12")
    assert flagged("optimize", "best") == [350]
    assert "Did you mean 'peak_kW'" in invoke(*search, "--limit", "peak=3", status=2)


def test_a_search_of_a_range_ends_at_the_smallest_chiller_that_meets_the_load():
    invoke("optimize", *HERE, "--vary", "chiller_kW=50..600", "--budget", 40, "--stop", "2d")
    best = next(float(row["chiller_kW"]) for row in rows_of("out/optimize.csv") if row["best"] == "true")
    invoke("compare", *HERE, "--vary", f"chiller_kW={0.98 * best},{best}", "--stop", "2d")
    assert [row["eligible"] for row in rows_of("out/compare.csv")] == ["false", "true"]


@pytest.mark.parametrize("vary", ["simulation.stop=7d,2d", "simulation.start=0,1d", "simulation.year=0,2023"])
def test_cases_of_another_period_are_not_ranked(vary):
    assert "It covers" in invoke("compare", *HERE, "--vary", vary)
    assert [row["eligible"] for row in rows_of("out/compare.csv")] == ["true", "false"]
    assert "% against" not in report()
    invoke("optimize", *HERE, "--vary", vary)
    assert [row["eligible"] for row in rows_of("out/optimize.csv")] == ["true", "true", "false"]


def test_a_store_that_ends_otherwise_than_it_began_is_named():
    printed = invoke("compare", *HERE, "--vary", "buffer.t_initial=12,30", "--stop", "1d")
    cool, warm = column("out/compare.csv", "stored_kWh")
    assert cool - warm == pytest.approx(4000 * 4190 * 18 / 3.6e6, rel=1e-3)
    assert f"(buffer.t_initial = 30) The run leaves buffer with {-warm:.3g} kWh more cold" in printed
    assert "more cold" in report()


def test_a_saved_case_that_does_not_say_whether_it_is_valid_is_run_again():
    command = ["sweep", *HERE, "--vary", "chiller_kW=50,450"]
    invoke(*command)
    for path in Path("out/cases").glob("*.json"):
        record = json.loads(path.read_text())
        del record["summary"]["valid"], record["summary"]["invalid_reasons"]
        path.write_text(json.dumps(record))
    assert ": 2 computed" in invoke(*command)
    assert ": 0 computed" in invoke(*command) and flagged("sweep", "valid") == [450]


def test_a_saved_case_is_not_reused_after_a_total_changes(plant):
    command = ["sweep", *HERE, "--vary", "chiller_kW=450"]
    for old, new in [
        ("", ""),
        ('"pump.power" }', '"2 * pump.power", unit = "kWh" }'),
        ("pumping_", "pumps_"),
    ]:
        plant.write_text(plant.read_text().replace(f"= {old}", f"= {new}").replace(f".{old}", f".{new}"))
        assert ": 1 computed" in invoke(*command)
    assert column("out/sweep.csv", "pumps_kWh") == [pytest.approx(6 * 168)]
