"""However a run or a study is stopped, no process and no draft outlives it for long."""

import contextlib
import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from study_support import invoke, wait_for, write_toy

import cosim
from cosim.engine.python_unit import interrupt
from cosim.results.folder import OutputFolder

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs POSIX signals and /proc")
TOY = ["toy.toml", "--types", "blocks", "--out", "out"]
HELD = ["--set", "trouble.wait_at=1"]


@pytest.fixture(autouse=True)
def toy(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_toy(tmp_path, trouble=True)


@contextlib.contextmanager
def started(*arguments):
    command = [sys.executable, "-m", "cosim", *arguments]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, start_new_session=True) as process:
        try:
            yield process
        finally:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


def waiting_process():
    return int(wait_for(lambda: next(Path().glob("*.waiting"), None)).stem)


def has_ended(process):
    with contextlib.suppress(OSError):
        return Path(f"/proc/{process}/stat").read_text().rpartition(")")[2].split()[0] == "Z"
    return True


def drafts():
    return list(Path("out").rglob(".unfinished-*"))


def test_sigterm_keeps_the_results_so_far():
    with started("run", *TOY, "--step", "1s") as process:
        wait_for(lambda: any(each.stat().st_size > 10_000 for each in Path("out").glob(".*/results.csv")))
        process.terminate()
        assert "results so far" in process.communicate()[1]
        assert process.returncode == 130
    assert not json.loads(Path("out/summary.json").read_text())["complete"]
    assert not drafts()


def test_the_next_run_clears_what_a_killed_one_left_but_not_a_living_ones():
    with started("run", *TOY, *HELD) as process:
        waiting_process()
        (living,) = drafts()
        invoke("run", *TOY)
        assert drafts() == [living]
        assert (living / "results.csv").exists()
        process.kill()
        process.wait()
    Path("out/.unfinished-of_old").mkdir()
    Path("out/.unfinished-of_old/results.csv").touch()
    invoke("run", *TOY)
    assert not drafts()


def test_two_runs_in_one_process_leave_each_other_alone():
    with OutputFolder(Path("out")) as first:
        first.write("a", "whole")
        with OutputFolder(Path("out")):
            first.publish()
    assert [path.read_text() for path in Path("out").iterdir()] == ["whole"]


@pytest.mark.parametrize(
    ("study", "send", "stop", "status"),
    [
        ("compare", os.kill, "SIGTERM", 130),
        ("sweep", getattr(os, "killpg", None), "SIGTERM", 130),
        ("compare", os.kill, "SIGKILL", -9),
    ],
)
def test_a_stopped_study_leaves_no_worker_and_no_draft(study, send, stop, status):
    with started(study, *TOY, *HELD, "--vary", "size=1,2", "--jobs", "2") as process:
        worker = waiting_process()
        send(process.pid, getattr(signal, stop))
        assert process.wait() == status
        wait_for(lambda: has_ended(worker))
        assert "Traceback" not in process.communicate()[1]
    assert not drafts()


def test_an_interrupt_is_not_lost_where_the_compiled_loop_calls_a_python_block():
    def signalled(frame, event, argument):
        if frame.f_code.co_name == "<lambda>" and frame.f_locals.get("t", 0) > 0:
            sys.setprofile(None)
            interrupt(frame)

    model = cosim.load("toy.toml", types=["blocks"])
    sys.setprofile(signalled)
    try:
        with pytest.raises(KeyboardInterrupt):
            cosim.run(model)
    finally:
        sys.setprofile(None)


def test_the_next_comparison_clears_the_drafts_of_cases_that_it_does_not_have():
    Path("out/3-9/.unfinished-left").mkdir(parents=True)
    invoke("compare", *TOY, "--vary", "size=1,2", "--jobs", 1)
    assert not drafts()
