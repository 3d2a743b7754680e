"""The two example decks, as they were released, still run; and today's keep their names."""

import shutil
from pathlib import Path

import pytest

import cosim

DECKS = Path(__file__).parents[2] / "decks"
JULY_WEEK = {"simulation.start": "196 d", "simulation.stop": "203 d"}


@pytest.fixture
def released(tmp_path):
    shutil.copytree(Path(__file__).with_name("examples_1"), tmp_path, dirs_exist_ok=True)
    for folder in ("loads", "tariffs"):
        shutil.copytree(DECKS / folder, tmp_path / folder)
    return tmp_path


# The costs are those of the release. Type 166's default front has since been corrected.
@pytest.mark.parametrize(
    ("deck", "values", "cost"),
    [
        ("hot_office.toml", {"store": "none"}, 4096.443),
        ("hot_office.toml", {"store": "water"}, 3780.855),
        ("hot_office.toml", {"store": "pcm"}, 3705.661),
        ("hot_office.toml", {"store": "ice", "ice_store.front": "averaged"}, 3782.719),
        ("ice_plant.toml", {"strategy": "direct"}, 224.352),
        ("ice_plant.toml", {"ice.front": "averaged"}, 211.657),
    ],
)
def test_a_released_deck_gives_its_cost(released, deck, values, cost):
    result = cosim.run(cosim.load(released / deck, JULY_WEEK | values))
    assert result.totals["cost"] == pytest.approx(cost, rel=1e-4)


@pytest.mark.parametrize("deck", ["ice_plant.toml", "hot_office.toml"])
def test_todays_deck_has_the_released_totals_and_columns(released, deck):
    then, now = (cosim.run(cosim.load(folder / deck, JULY_WEEK)) for folder in (released, DECKS))
    assert then.totals.keys() <= now.totals.keys()
    assert then.units.items() <= now.units.items()
