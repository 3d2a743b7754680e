"""Correct decks have no findings."""

import re
import shutil

import pytest
from mistakes import PLANTS, findings_of

import cosim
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
