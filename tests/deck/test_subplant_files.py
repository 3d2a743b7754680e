"""A deck that is written out again, in any folder, finds the same sub-plants and data."""

from pathlib import Path

import pytest
from study_support import invoke
from subplant_support import BOOSTER, FED, deck, findings, in_folder_of_parts, last, load_of, write  # noqa: F401

import cosim
from cosim.deck.toml_writer import write_toml


def edit_copy(name, old, new, *options):
    invoke("examples", name, *options)
    (path,) = Path().rglob(f"{name}.toml")
    assert old in path.read_text("utf-8")
    write(path, path.read_text("utf-8").replace(old, new))


@pytest.mark.parametrize("target", ["again.toml", "far/away/again.toml"])
@pytest.mark.parametrize(
    "options",
    [
        [],
        ["--set", "kind=booster", "--set", "a.first.element.q_load=2 kW"],
        ["--set", "a.first.use=site/strong.toml", "--set", "b.copy_2.file=site/load.csv"],
        ["--file", "load.csv=site/load.csv"],
        ["--set", "pump.type=114"],
    ],
    ids=["plain", "values", "inner files", "remapped", "type of main"],
)
def test_convert_keeps_the_results(options, target):
    write("site/strong.toml", BOOSTER.replace("* rise", "* rise * 3"))
    write("site/load.csv", load_of(7))
    write("pumping.toml", 'main = "pump"\nunits.pump = { type = "pump", control = 0.6 }')
    edit_copy("chiller_plant", '"6.67 degC"', '"9 degC"')
    deck(
        'constants.kind = "site/strong.toml"',
        f'units.a = {{ use = "pair.toml", kind = "kind", {FED} }}',
        'units.b = { use = "metered.toml", copies = 2 }',
        'units.c = { use = "metered", file = "site/load.csv", copies = 2 }',
        'units.d = { type = "chiller_plant", capacity = "200 kW", inlet = "a.outlet" }',
        'units.pump.use = "pumping.toml"',
    )
    invoke("run", "deck.toml", "--no-compile", "--out", "one", *options)
    invoke("convert", "deck.toml", "-o", target, *options)
    invoke("run", target, "--no-compile", "--out", "other")
    assert Path("one/results.csv").read_bytes() == Path("other/results.csv").read_bytes()
    assert last(target)["d.chiller.t_out"] == pytest.approx(9)
    assert last(target, {"b.copies": 3, "c.copies": 1})["c.power"] == 7000


def test_a_word_that_chooses_a_store_is_not_mistaken_for_its_fluid():
    edit_copy("water_store", '"8 m"', '"4 m"')
    model = cosim.Model(step="1 h", stop="2 h")
    sizes = {"store_capacity": "1 MWh", "chiller_capacity": "100 kW"}
    model.add("a", use="storage_plant", kind="water", fluid="water", **sizes)
    write_toml(model, Path("far/again.toml"))
    assert cosim.Simulation(cosim.load("far/again.toml"), compiled=False).get("a.store.tank.height") == 4


def test_the_library_is_still_named_by_its_words():
    invoke("examples", "hot_office")
    invoke("convert", "hot_office.toml", "--set", "store=pcm", "-o", "far/again.toml")
    text = Path("far/again.toml").read_text("utf-8")
    assert 'store = "pcm"' in text
    assert "parts" not in text
    assert findings("far/again.toml") == []
