"""Small sub-plants whose results are known in closed form."""

from pathlib import Path

import pytest

import cosim
from cosim.model.plant import resolve

# A flow of 1 kg/s leaves `rise` warmer, at a share of 1.
BOOSTER = """\
title = "A heater."
[parameters]
rise = { quantity = "temperature difference", default = "10 K", above = 0, meaning = "At 1 kg/s" }
[inputs]
share = { quantity = "fraction", default = 1, usually = "timer.value", meaning = "Of its power" }
[outputs]
heat = { quantity = "power", from = "wanted", meaning = "Given to the flow" }
[inlets]
inlet = { meaning = "Cold" }
[outlets]
outlet = { from = "element.outlet", meaning = "Warm" }
[constants]
full = "1 kg/s * fluid.cp * rise"
[equations]
wanted = "share * full"
[units.element]
type = "flow_load"
q_load = "wanted"
inlet = "inlet"
"""

# Two in series, of which the second is the main unit.
PAIR = """\
main = "second"
[parameters]
first_rise = { quantity = "temperature difference", default = 1 }
kind = { quantity = "text", default = "booster.toml" }
[inlets]
inlet = {}
[outlets]
outlet = { from = "second.outlet" }
[units]
first = { use = "booster.toml", rise = "first_rise", inlet = "inlet" }
second = { use = "kind", inlet = "first.outlet" }
"""

# Its load is the 2 kW of the file beside it.
METERED = """\
[parameters]
file = { quantity = "file", default = "load.csv" }
[outputs]
power = { quantity = "power", from = "1 kW * profile.value[1]" }
[units.profile]
type = "table"
file = "file"
beyond = "repeat"
"""

HEAD = 'simulation = { step = "1 h", stop = "2 h" }\n'
FED = 't_in = "20 degC", mdot_in = "1 kg/s"'


def write(name, text):
    """Into the current folder."""
    path = Path(name)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, "utf-8")
    return path


def write_parts(folder="."):
    for name, text in (("booster", BOOSTER), ("pair", PAIR), ("metered", METERED)):
        write(f"{folder}/{name}.toml", text)
    write(f"{folder}/load.csv", load_of(2))


def load_of(kilowatts):
    return f"hour,kW\n0,{kilowatts}\n1,{kilowatts}\n2,{kilowatts}\n"


def deck(*lines, name="deck.toml"):
    """A deck of two steps. The first of `lines` is its second line."""
    return write(name, HEAD + "\n".join(lines) + "\n")


def last(path, values=None, **options):
    """The last row of a run."""
    return cosim.run(cosim.load(path, values, **options), compiled=False).frame.iloc[-1]


def refusal(path, values=None):
    with pytest.raises(cosim.InputError) as caught:
        resolve(cosim.load(path, values))
    return str(caught.value)


def findings(path, values=None):
    return [str(each) for each in resolve(cosim.load(path, values)).findings]


@pytest.fixture(autouse=True)
def in_folder_of_parts(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_parts()
