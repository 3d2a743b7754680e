"""A saved case is reused as long as, and only as long as, all that it depends on is the same."""

import os
import shutil
from pathlib import Path

import pytest
from study_support import column, invoke

from support import cli

DECK = '[simulation]\nstep = "1 h"\nstop = "1 h"\n[units.fee]\ntype = 902\n'
BLOCK = """
import functools, os
from pathlib import Path
from cosim.block import OK, Block, Fields, Findings, file, loaded_real, q, real
{top}

class Parameters(Fields):
    size = real(q.NUMBER, 1.0, "Size")
    index = file("Names the file of the rate", required=False)
    rate = loaded_real(q.NUMBER, "Rate")

class Outputs(Fields):
    fee = real(q.MONEY, 0.0, "Rate times size")

def step(p, u, x, x_end, y, t, dt):
    y.fee = {factor} * p.rate * p.size
    return OK

FEE = Block(
    number=902, name="fee", parameters=Parameters, outputs=Outputs, step=step, compiled={compiled},
    load=lambda setup: {{"rate": float({rate})}}, review=lambda p, x, y: Findings({{"cost": y.fee}}),
)
"""
SWEEP = ["sweep", "deck.toml", "--vary", "fee.size=1,2"]
TYPES = [*SWEEP, "--types", "blocks"]
BESIDE = "Path(__file__).with_name('rate.txt')"
INDEXED = "setup['index'].with_name(setup['index'].read_text()).read_text()"


@pytest.fixture(autouse=True)
def project(tmp_path, monkeypatch):
    write(tmp_path / "project" / "deck.toml", DECK)
    monkeypatch.chdir(tmp_path / "project")


def write(path, text):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_text(text)


def block(rate="RATE", top="", factor="1.0", compiled=False):
    return BLOCK.format(rate=rate, top=top, factor=factor, compiled=compiled)


def costs():
    return column("out/deck-sweep/sweep.csv", "cost")


def check_edit(sweep, edit):
    assert ": 2 computed" in sweep()
    assert ": 0 computed, 2 already" in sweep()
    assert costs() == [2, 4]
    edit()
    assert ": 2 computed" in sweep()
    assert costs() == [30, 60]


@pytest.mark.parametrize(
    ("top", "rate", "path"),
    [
        (f"RATE = {BESIDE}.read_text()", "RATE", "blocks/rate.txt"),
        ("", f"{BESIDE}.read_text()", "blocks/rate.txt"),
        (f"once = functools.cache({BESIDE}.read_text)", "once()", "blocks/rate.txt"),
        ("import numpy", "numpy.loadtxt('rate.txt')", "rate.txt"),
        ("", INDEXED, "data/rate.txt"),
    ],
    ids=["on import", "on loading", "kept", "by a library", "named in another"],
)
def test_a_file_that_a_block_reads(top, rate, path):
    write("blocks/fee.py", block(rate, top))
    write("data/index.txt", "rate.txt")
    write(path, "2")
    command = [*TYPES, "--jobs", 1, "--set", "fee.index=data/index.txt"]
    check_edit(lambda: invoke(*command), lambda: write(path, "30"))


def test_a_file_that_appears_in_a_folder_that_a_block_lists():
    write("blocks/fee.py", block("sum(float(each.read_text()) for each in Path('rates').iterdir())"))
    write("rates/a", "2")
    check_edit(lambda: invoke(*TYPES, "--jobs", 1), lambda: write("rates/b", "28"))


def test_a_private_package_among_the_blocks():
    write("blocks/fee.py", block(top="from _rates import RATE"))
    write("blocks/_rates/__init__.py", "RATE = 2")
    check_edit(lambda: invoke(*TYPES, "--jobs", 1), lambda: write("blocks/_rates/__init__.py", "RATE = 30"))


def test_a_value_that_is_compiled_in(monkeypatch):
    write("blocks/fee.py", block("1", "GAIN = float(os.environ['GAIN'])", "GAIN", compiled=True))
    monkeypatch.setenv("GAIN", "2")
    check_edit(lambda: invoke(*TYPES, "--jobs", 1), lambda: monkeypatch.setenv("GAIN", "30"))


def test_a_copy_of_the_project_does_not_go_by_the_originals_files(tmp_path, monkeypatch):
    write("blocks/fee.py", block(f"{BESIDE}.read_text()"))
    write("blocks/rate.txt", "2")

    def edit_a_copy():
        monkeypatch.chdir(shutil.copytree(".", tmp_path / "copy"))
        write("blocks/rate.txt", "30")

    check_edit(lambda: invoke(*TYPES, "--jobs", 1), edit_a_copy)


def install_plug_in(source, folder="lib"):
    write(f"{folder}/plugin.py", source)
    write(f"{folder}/plugin-1.0.dist-info/METADATA", "Metadata-Version: 2.1\nName: plugin\nVersion: 1.0\n")
    write(f"{folder}/plugin-1.0.dist-info/entry_points.txt", "[cosim.types]\nfee = plugin\n")
    return os.environ | {"PYTHONPATH": os.pathsep.join([folder, os.environ.get("PYTHONPATH", "")])}


@pytest.mark.parametrize(
    ("jobs", "path", "text"),
    [(1, "lib/plugin.py", block("30")), (2, "lib/rates/table.py", "RATE = 30")],
    ids=["itself", "what it imports"],
)
def test_a_plug_in(jobs, path, text):
    environment = install_plug_in(block(top="from rates import RATE"))
    write("lib/rates/__init__.py", "from .table import RATE")
    write("lib/rates/table.py", "RATE = 2")
    check_edit(lambda: cli(*SWEEP, "--jobs", jobs, env=environment).stdout, lambda: write(path, text))


def test_a_library_that_an_installed_plug_in_imports():
    environment = install_plug_in(block(top="from rates import RATE"), "site-packages")
    write("site-packages/rates/__init__.py", "RATE = 2")
    check_edit(
        lambda: cli(*SWEEP, "--jobs", 1, env=environment).stdout,
        lambda: write("site-packages/rates/__init__.py", "RATE = 30"),
    )


def test_a_new_version_of_a_library():
    environment = install_plug_in(block("2"))
    write("lib/library-1.0.dist-info/METADATA", "Name: library\n")
    cli(*SWEEP, "--jobs", 1, env=environment)
    Path("lib/library-1.0.dist-info").rename("lib/library-1.1.dist-info")
    assert ": 2 computed" in cli(*SWEEP, "--jobs", 1, env=environment).stdout


def test_a_case_whose_file_is_edited_while_it_runs_is_not_saved():
    write("blocks/fee.py", block("setup['index'].write_text('30')"))
    write("index.txt", "2")
    invoke("sweep", "deck.toml", "--types", "blocks", "--jobs", 1, "--vary", "fee.index=index.txt")
    assert not list(Path("out/deck-sweep/cases").iterdir())


def test_a_cluster_gets_the_files_that_blocks_read():
    distributed = pytest.importorskip("distributed", reason="needs the cluster extra")
    write("blocks/fee.py", block(f"float({INDEXED}) * SHARE", f"SHARE = float({BESIDE}.read_text())"))
    for path, text in {"blocks/rate.txt": "0.5", "data/index.txt": "rate.txt", "data/rate.txt": "4"}.items():
        write(path, text)
    options = {"n_workers": 1, "threads_per_worker": 2, "host": "127.0.0.1", "dashboard_address": None}
    with distributed.LocalCluster(**options) as cluster:
        command = [*TYPES, "--set", "fee.index=data/index.txt", "--scheduler", cluster.scheduler_address]
        check_edit(lambda: invoke(*command), lambda: write("data/rate.txt", "60"))
