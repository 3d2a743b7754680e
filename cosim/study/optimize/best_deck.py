"""Writes one case of a study as a deck of its own."""

from pathlib import Path

from cosim.deck.recipe import Recipe
from cosim.deck.toml_writer import toml_text
from cosim.report.study.cases import describe
from cosim.study.cases.variables import Values, shown
from cosim.study.execution.job import load_case


def deck_text(recipe: Recipe, values: Values, folder: Path) -> str:
    """TOML to be saved in `folder`, without the `[optimize]` and `[sweep]` tables."""
    model = load_case(recipe, values)
    model.extras = {name: table for name, table in model.extras.items() if name not in ("optimize", "sweep")}
    chosen = describe({name: shown(entry) for name, entry in values.items()})
    return toml_text(
        model, folder, f"The best design that `cosim optimize` found for {recipe.deck.name}:\n{chosen}"
    )
