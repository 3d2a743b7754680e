"""Helpers shared by the tests."""

import subprocess
import sys
from pathlib import Path

import numpy as np

import cosim

ROOT = Path(__file__).parents[1]
DECKS = ROOT / "decks"


def cli(*arguments, status=0, **options):
    """Run the command as a user does, and check its exit status."""
    command = [sys.executable, "-m", "cosim", *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, encoding="utf-8", check=False, **options)
    assert "Traceback" not in done.stderr, done.stderr
    assert status is None or done.returncode == status, done.stdout + done.stderr
    return done


def run_unit(type, /, *, step=60.0, stop=3600.0, start=0.0, compiled=True, **values):
    """Run one unit, called `unit`, on its own. Inputs may be equations of `time`."""
    model = cosim.Model(start=start, step=step, stop=stop)
    model.add("unit", type, **values)
    return cosim.run(model, compiled=compiled)


def last_outputs(type, **values):
    """The last row of `run_unit`, by port."""
    return run_unit(type, **values).frame.iloc[-1].rename(lambda column: column.removeprefix("unit."))


def rmse(first, second):
    return float(np.sqrt(np.mean((np.asarray(first) - np.asarray(second)) ** 2)))


def sample_model(block):
    """A model of one unit, called `unit`, for tests that walk the registry.

    A block that cannot run on its defaults has a deck in tests/samples, named after the block.
    """
    deck = ROOT / "tests" / "samples" / f"{block.name}.toml"
    if deck.exists():
        return cosim.load(deck)
    model = cosim.Model()
    model.add("unit", block.name)
    return model
