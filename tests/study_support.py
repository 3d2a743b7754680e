"""A toy plant for the tests of studies, whose bills and discomfort are known in closed form."""

import csv
import time
from pathlib import Path

from typer.testing import CliRunner

from cosim.cli import app

# A year costs 8760 (10 - size + extra), and its discomfort is 8760 (size - 4) above a size of 4.
DECK = """\
title = "Toy"
[simulation]
step = "73 d"
[constants]
size = 1
extra = 0
tariff = "flat.toml"
[units.meter]
type = 210
tariff = "tariff"
power = "1000 * (10 - size + extra)"
[units.comfort]
type = 211
t_room = "max(20 + size, 22)"
"""

# With `gate` set, a case notes its process and waits until the file `open` appears beside the gate.
TROUBLE = """\
import os, time
from cosim.block import OK, Block, Fields, Findings, q, real, text

class Parameters(Fields):
    size = real(q.NUMBER, 0.0, "Size")
    wait_at = real(q.NUMBER, -1.0, "Size that waits")
    die_at = real(q.NUMBER, -1.0, "Size that ends the process")
    raise_at = real(q.NUMBER, -1.0, "Size that raises")
    gate = text("", "Folder")

def review(p, x, y):
    if p.size == p.die_at:
        os._exit(9)
    if p.size == p.raise_at:
        raise KeyError("planted")
    if p.size == p.wait_at and not os.path.exists(os.path.join(GATE[0], "open")):
        with open(os.path.join(GATE[0], f"{os.getpid()}.waiting"), "w"):
            pass
        while not os.path.exists(os.path.join(GATE[0], "open")):
            time.sleep(0.05)
    return Findings({"square": p.size**2})

GATE = [""]

def load(setup):
    GATE[0] = setup["gate"]
    return {}

def step(p, u, x, x_end, y, t, dt):
    return OK

TROUBLE = Block(
    number=900, name="trouble", parameters=Parameters, step=step, load=load, review=review, compiled=False
)
"""


def write_toy(folder, *, trouble=False):
    (folder / "flat.toml").write_text("[[energy]]\nprice = 1\n")
    (folder / "double.toml").write_text("[[energy]]\nprice = 2\n")
    unit = f"[units.trouble]\ntype = 900\nsize = 'size'\ngate = '{folder}'\n" if trouble else ""
    (folder / "toy.toml").write_text(DECK + unit)
    if trouble:
        (folder / "blocks").mkdir()
        (folder / "blocks" / "trouble.py").write_text(TROUBLE)
    return folder / "toy.toml"


def invoke(*arguments, status=0):
    """Run a command in this process, and return all that it printed."""
    result = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result.output


def rows_of(path):
    with Path(path).open(encoding="utf-8") as stream:
        return list(csv.DictReader(stream))


def column(path, name):
    return [float(row[name]) if row[name] else None for row in rows_of(path)]


def wait_for(condition):
    deadline = time.monotonic() + 180
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return found


# A load that peaks at 400 kW. Of the five chillers, three run far off their curves and one falls short.
SMALL_CHILLER = """\
simulation = { step = "30 min", stop = "7 d" }
constants = { chiller_kW = 450 }
totals.pumping_kWh = { integral = "pump.power" }
totals.warmest_degC = { peak = "chiller.t_out" }
[units]
profile = { type = "table", file = "load.csv", reading = "mean_after", beyond = "repeat", scale = 1000 }
pump = { type = "pump", rated_flow = "16 kg/s", rated_power = "3 kW", inlet = "chiller.outlet" }
load = { type = "flow_load", q_load = "profile.value[1]", inlet = "pump.outlet" }
buffer = { type = "mixed_tank", volume = "4 m3", t_initial = "12 degC", inlet = "load.outlet" }
chiller = { type = "chiller", capacity = "1 kW * chiller_kW", t_condenser = 35, inlet = "buffer.outlet" }
meter = { type = "tariff_meter", flat_price = 0.15, power = "chiller.power + pump.power" }
[optimize]
capital = "300 * chiller_kW"
vary.chiller_kW = "50..450 step 100"
baseline.chiller_kW = 450
"""


def write_small_chiller(folder):
    (folder / "load.csv").write_text("hour,cooling\n0,50\n6,250\n12,400\n18,150\n24,50\n")
    (folder / "plant.toml").write_text(SMALL_CHILLER)
    return folder / "plant.toml"
