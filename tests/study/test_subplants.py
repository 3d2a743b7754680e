import os
import re
from pathlib import Path

import pytest
from study_support import column, invoke
from subplant_support import METERED, deck, in_folder_of_parts, load_of, write  # noqa: F401

import cosim

SITE = """\
parameters.size = { quantity = "number", default = 1 }
outputs.power = { quantity = "power", from = "size * base.power * factor" }
constants.factor = 1
units.base.use = "../metered.toml"
"""
SWEEP = ["sweep", "deck.toml", "--vary", "site.size=1,2", "--out", "out"]


@pytest.fixture(autouse=True)
def site(in_folder_of_parts):  # noqa: F811
    write("library/site.toml", SITE)
    deck(
        'constants.kind = "library/site.toml"',
        'units.site.use = "kind"',
        'units.meter = { type = "tariff_meter", power = "site.power", flat_price = 1 }',
    )


def costs():
    return column("out/sweep.csv", "cost")


def test_saved_cases_go_stale_with_any_file_of_a_sub_plant():
    assert ": 2 computed" in invoke(*SWEEP, "--jobs", 1)
    assert costs() == pytest.approx([4, 8])
    write("library/site.toml", f"# A comment changes nothing.\n{SITE}")
    assert ": 0 computed" in invoke(*SWEEP, "--jobs", 1)
    for name, text, cost in [
        ("library/site.toml", SITE.replace("factor = 1", "factor = 2"), 8),
        ("metered.toml", METERED.replace("1 kW", "3 kW"), 24),
        ("load.csv", load_of(1), 12),
    ]:
        write(name, text)
        invoke(*SWEEP, "--jobs", 1)
        assert costs() == pytest.approx([cost, 2 * cost])


def test_vary_swaps_a_sub_plant_and_reaches_into_one():
    write("other.csv", load_of(5))
    write("library/double.toml", SITE.replace("factor = 1", "factor = 2"))
    kinds, files = "kind=library/site.toml,library/double.toml", "site.base.profile.file=load.csv,other.csv"
    invoke("sweep", "deck.toml", "--vary", kinds, "--vary", files, "--out", "out", "--jobs", 2)
    assert costs() == pytest.approx([4, 10, 8, 20])
    assert "has no unit 'bas'" in invoke("compare", "deck.toml", "--vary", "site.bas.file=a,b", status=2)


def test_the_best_design_is_a_deck_that_runs_from_its_own_folder(monkeypatch):
    table = '[optimize]\ncapital = "price * site.size"\nlifetime_years = 1\nvary.site.size = [3, 2, 4]\n'
    write("deck.toml", Path("deck.toml").read_text("utf-8") + "constants.price = 1\n" + table)
    invoke("optimize", "deck.toml", "--out", "out", "--jobs", 1)
    monkeypatch.chdir("out")
    result = cosim.run(cosim.load("best.toml"))
    assert result.totals["cost"] == pytest.approx(8)
    assert result.summary["warnings"] == []


def test_a_dask_worker_needs_none_of_the_files(tmp_path):
    distributed = pytest.importorskip("distributed", reason="needs the cluster extra")
    (tmp_path / "elsewhere").mkdir()
    with (
        distributed.LocalCluster(n_workers=1, host="127.0.0.1", dashboard_address="127.0.0.1:0") as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        client.run(os.chdir, tmp_path / "elsewhere")
        invoke(*SWEEP, "--scheduler", cluster.scheduler_address)
    assert costs() == pytest.approx([4, 8])


def test_a_parameter_of_a_sub_plant_can_be_fitted():
    write("measured.csv", "time [s],power [W]\n0,6000\n3600,6000\n7200,6000\n")
    options = ["--vary", "site.size=1..5", "--match", "site.power=power", "--out", "out"]
    assert re.search(r"site\.size\s+3\b", invoke("fit", "deck.toml", "measured.csv", *options))
