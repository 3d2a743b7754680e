"""Correct decks have no findings."""

import re
import shutil

import pytest
from mistakes import PLANTS, findings_of

import cosim
from cosim.block import OK, Block, Fields, Inlet, Outlet, array, q, real
from cosim.model.plant import resolve
from cosim.model.subplants.library import library, load_subplant
from support import DECKS, ROOT
from validation.case import reference

SHIPPED = [*DECKS.glob("*.toml"), *DECKS.glob("*.dck"), *DECKS.glob("validation/*.toml")]
RELEASED = ROOT / "tests" / "released"
STORES = ("none", "ice", "water", "pcm")
FILE_IN_PAGE = re.compile(r'^```\w* title="([^"]+)"\n(.*?)^```$', re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize("deck", sorted([*SHIPPED, RELEASED / "deck_1.toml"]), ids=lambda deck: deck.name)
def test_shipped_decks(deck):
    assert not findings_of(cosim.load(deck))


@pytest.mark.parametrize("deck", sorted(PLANTS.glob("*.toml")), ids=lambda deck: deck.name)
def test_other_plants_run_with_no_warning_at_all(deck):
    assert cosim.run(cosim.load(deck)).summary["warnings"] == []


@pytest.mark.parametrize("released", [False, True], ids=["current", "released"])
def test_every_choice_in_the_examples(tmp_path, released):
    shutil.copytree(DECKS, tmp_path, dirs_exist_ok=True)
    if released:
        shutil.copytree(RELEASED / "examples_1", tmp_path, dirs_exist_ok=True)
    for store in STORES:
        assert not findings_of(cosim.load(tmp_path / "hot_office.toml", {"store": store})), store
    for strategy in ("direct", "alternative", "full"):
        assert not findings_of(cosim.load(tmp_path / "ice_plant.toml", {"strategy": strategy})), strategy


def test_parts_on_their_own():
    checked = 0
    for path in library().values():
        part = load_subplant(path)
        if all(name in part.values for fields in part.fields.values() for name in fields):
            assert not findings_of(cosim.load(path)), path.name
            checked += 1
    assert checked >= 4


def test_decks_in_the_manual(tmp_path):
    checked = 0
    for page in (ROOT / "README.md", *(ROOT / "docs").glob("*.md")):
        folder = shutil.copytree(DECKS, tmp_path / page.stem)
        files = FILE_IN_PAGE.findall(page.read_text("utf-8"))
        for name, text in files:
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_text(text, "utf-8")
        for name, text in files:
            if name.endswith((".toml", ".dck")) and re.search(r"^(\[?units|UNIT)", text, re.MULTILINE):
                types = [folder / "types"] if (folder / "types").is_dir() else []
                try:
                    found = findings_of(cosim.load(folder / name, types=types))
                except cosim.InputError:
                    continue  # it needs a file that the page's commands make, and test_pages runs it
                assert not found, page.name
                checked += 1
    assert checked >= 5


def test_public_trnsys_decks():
    weather = reference("weather/BEL_VLG_Uccle.064470_TMYx.2007-2021.epw")
    checked = 0
    for deck in sorted(reference("trnsys").rglob("*")):
        if deck.suffix.lower() in (".dck", ".trd", ".d18"):
            try:
                plant = resolve(cosim.load(deck, weather=weather))
            except cosim.InputError:
                continue  # docs/trnsys-decks.md says what each of these lacks
            assert not plant.findings, deck
            checked += 1
    assert checked >= 16


def test_a_users_block_may_give_familiar_names_to_other_things():
    class Parameters(Fields):
        cp = real(q.SPECIFIC_HEAT, 4190.0, "")
        volume = real(q.VOLUME, 1.0, "")
        rated_power = real(q.POWER, 1.0, "")
        inlet_height = real(q.LENGTH, 1.0, "")
        outlet_height = real(q.LENGTH, 0.0, "")
        diameter = array(q.LENGTH, 0.1, "", size=2)

    class Inputs(Fields):
        t_in = array(q.TEMPERATURE, 20.0, "", size=2)
        rated_flow = real(q.MASS_FLOW, 1.0, "")

    class Outputs(Fields):
        t_out = array(q.TEMPERATURE, 20.0, "", size=2)
        mdot_out = array(q.MASS_FLOW, 1.0, "", size=2)

    streams = [Inlet("inlet", "t_in", "mdot_out", "cp"), Outlet("outlet", "t_out", "mdot_out", "cp")]
    fields = {"parameters": Parameters, "inputs": Inputs, "outputs": Outputs}
    twin_pump = Block(number=900, name="twin_pump", **fields, step=lambda *arguments: OK, energy=streams)
    model = cosim.Model(step="1 h", stop="2 h")
    model.add("pumps", twin_pump, volume=50, rated_power=1, inlet=["tank.outlet[1]", "tank.outlet[2]"])
    model.add("tank", "mixed_tank", volume=500, inlet=["pumps.outlet[1]", "pumps.outlet[2]"])
    assert not findings_of(model)
