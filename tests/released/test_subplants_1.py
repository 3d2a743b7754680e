"""Sub-plant files, and the names of the shipped ones, keep working. Never take from these files.

Run this file to print today's names in the form of subplant_names.txt.
"""

from pathlib import Path

import pytest

import cosim
from cosim.fmi.export.interface import make_interface
from cosim.model.subplants.library import SHORT_NAMES, library, load_subplant
from support import DECKS

HERE = Path(__file__).parent


def names():
    found = {"short names": [f"{short}={name}" for short, name in SHORT_NAMES.items()]}
    for name, path in library().items():
        part = load_subplant(path)
        found |= {f"{name} {section}": list(fields) for section, fields in part.fields.items()}
        found[f"{name} streams"] = [each.name for each in part.energy]
        found[f"{name} units"] = list(part.units)
    variables = make_interface(cosim.load(DECKS / "ice_plant.toml")).variables
    return found | {"FMU of ice_plant": [each.name for each in variables]}


def test_no_released_name_is_gone():
    today = names()
    for line in (HERE / "subplant_names.txt").read_text("utf-8").splitlines():
        owner, _, released = line.partition(":")
        assert set(released.split()) <= set(today[owner]), owner


def test_a_sub_plant_of_format_1_gives_its_result():
    model = cosim.Model(step="1 h", stop="1 h")
    model.constant("hours", "00:00-24:00")
    model.add("a", use=HERE / "subplant_1.toml", share=0.5, t_in=20, mdot_in=2)
    model.add("b", use=HERE / "subplant_1.toml", share=1, speed="low", rise=8, inlet="a.outlet")
    result = cosim.run(model)
    # Half of 5 K and half of 8 K, at twice the flow of 1 kg/s.
    assert result.frame[["a.t_out", "b.t_out"]].iloc[-1].tolist() == pytest.approx([21.25, 23.25])
    assert result.totals["cost"] == pytest.approx(6.5 * 4.19 * 0.1)


if __name__ == "__main__":
    for owner, members in names().items():
        if members:
            print(f"{owner}:", *members)
