"""Users' blocks, compiled or not, and the cache of their machine code."""

import json
import os
import shutil
import subprocess
import sys
import textwrap

import pytest

import cosim
from cosim.cache import cache_folder
from cosim.engine.native.fingerprint import Fingerprint
from cosim.engine.native.kernels import Kernel, loop_kernel
from support import cli

BLOCK = """
import math
import numpy as np
from cosim.block import OK, Block, Fields, q, real
{imports}
class Inputs(Fields):
    value = real(q.ANY, 3.0, "In")

class Outputs(Fields):
    result = real(q.ANY, 0.0, "Out")

def step(p, u, x, x_end, y, t, dt):
{body}

MINE = Block(number=900, name="mine", inputs=Inputs, outputs=Outputs, step=step, {options})
"""
DECK = "[simulation]\nstep = 1\nstop = 10\n[units.mine]\ntype = 900\n"


def write_block(folder, body, options="", imports=""):
    text = BLOCK.format(body=textwrap.indent(body, "    "), options=options, imports=imports)
    (folder / "mine.py").write_text(text)
    (folder / "deck.toml").write_text(DECK)


def result(folder, **options):
    return (
        cosim.run(cosim.load(folder / "deck.toml", types=[folder]), **options).frame["mine.result"].iloc[-1]
    )


def test_an_edit_in_a_helper_file_is_never_served_stale(tmp_path):
    write_block(tmp_path, "y.result = helper.scale(u.value)\nreturn OK", imports="import helper")
    for factor, operator, expected in ((2, "*", 6), (5, "*", 15), (5, "+", 8)):
        (tmp_path / "helper.py").write_text(
            f"K = {factor}\ndef scale(value):\n    return K {operator} value\n"
        )
        assert result(tmp_path) == result(tmp_path, compiled=False) == expected


def test_an_uncompiled_block_may_call_any_library(tmp_path):
    body = "y.result = scipy.special.gamma(u.value + 2)\nreturn OK"
    write_block(tmp_path, body, "compiled=False", "import scipy.special")
    assert result(tmp_path) == 24


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("y.result = np.zeros(3).sum()\nreturn OK", "allocates memory"),
        ("y.result = u.valu\nreturn OK", "valu"),
        ("u.value = 1.0\nreturn OK", "read-only"),
        ("y.result = 1.0", "must return a status"),
    ],
)
def test_a_block_that_cannot_compile_is_explained(tmp_path, body, message):
    write_block(tmp_path, body)
    with pytest.raises(cosim.InputError, match=rf"mine\.py:\d+: Type 900.*{message}.*compiled=False"):
        result(tmp_path)


def test_python_exception_names_unit_time_and_line(tmp_path):
    write_block(tmp_path, "y.result = [1, 2][int(t)]\nreturn OK", "compiled=False")
    with pytest.raises(cosim.RunError, match=r"unit 'mine' failed at t = 3 s.*IndexError.*mine\.py:13"):
        result(tmp_path)


def test_status_is_put_into_words(tmp_path):
    write_block(tmp_path, "return 7 if t > 1 else OK", "failures={7: 'it boiled'}")
    with pytest.raises(cosim.RunError, match=r"unit 'mine' failed at t = 3 s.*it boiled"):
        result(tmp_path)


def test_a_broken_file_is_named_with_its_line(tmp_path):
    (tmp_path / "broken.py").write_text("x = 1\ny = undefined\n")
    assert "broken.py:2: NameError" in cli("types", "--types", tmp_path, status=2).stderr


def test_nan_stops_the_run_and_keeps_the_results(tmp_path):
    write_block(tmp_path, "y.result = math.sqrt(4.5 - t)\nreturn OK")
    done = cli("run", tmp_path / "deck.toml", "--types", tmp_path, "--out", tmp_path / "out", status=1)
    assert "mine.result became NaN at t = 6 s" in done.stderr
    assert len((tmp_path / "out" / "results.csv").read_text().splitlines()) == 7
    assert json.loads((tmp_path / "out" / "summary.json").read_text())["complete"] is False


def test_entry_point(tmp_path):
    write_block(tmp_path, "return OK")
    info = tmp_path / "plugin-1.dist-info"
    info.mkdir()
    (info / "METADATA").write_text("Name: plugin\nVersion: 1\n")
    (info / "entry_points.txt").write_text("[cosim.types]\nmine = mine:MINE\n")
    listed = cli("types", "--json", env=os.environ | {"PYTHONPATH": str(tmp_path)}).stdout
    assert {"number": 900, "name": "mine"}.items() <= next(
        b for b in json.loads(listed) if b["number"] == 900
    ).items()


def test_concurrent_first_runs_and_a_damaged_cache(tmp_path):
    write_block(tmp_path, "y.result = 2 * u.value\nreturn OK")
    # Only the engine's bitcode is seeded, as it is the slow one to make.
    own = tmp_path / "cache"
    (own / "bitcode").mkdir(parents=True)
    bitcode = loop_kernel().bitcode
    for path in (cache_folder() / "bitcode").iterdir():
        if path.stat().st_size == len(bitcode) + 32:
            shutil.copy(path, own / "bitcode")
    environment = os.environ | {"COSIM_CACHE": str(own)}
    command = [sys.executable, "-m", "cosim", "run", "deck.toml", "--types", ".", "--out"]
    runs = [
        subprocess.Popen([*command, out], cwd=tmp_path, env=environment, stderr=subprocess.PIPE, text=True)
        for out in "ab"
    ]
    messages = "".join(run.communicate()[1] for run in runs)
    assert [run.returncode for run in runs] == [0, 0]
    assert messages.count("Compiling Type 900") == 1
    for path in (own / "objects").iterdir():
        path.write_bytes(path.read_bytes()[:200])
    assert "Compiling" not in cli(*command[3:], "c", cwd=tmp_path, env=environment).stderr
    assert len({(tmp_path / out / "results.csv").read_text() for out in "abc"}) == 1


def test_a_cache_that_cannot_be_written_is_named_once_and_promises_nothing(tmp_path, monkeypatch, caplog):
    (tmp_path / "file").touch()
    folder = tmp_path / "file" / "cache"
    monkeypatch.setenv("COSIM_CACHE", str(folder))
    with caplog.at_level("INFO", "cosim"):
        for title in ("one", "two"):
            assert Kernel(title, Fingerprint([]), lambda helpers, symbol: b"made").bitcode == b"made"
    first, warning, second = caplog.messages
    assert (first, second) == ("Compiling one.", "Compiling two.")
    assert f"{folder} cannot be written" in warning
