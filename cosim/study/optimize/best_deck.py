"""Writes one case of a study as a deck of its own."""

from pathlib import Path

from cosim.data.table.frames import is_frame_file
from cosim.deck.files import replace_files
from cosim.deck.recipe import Recipe
from cosim.deck.toml_writer import toml_text
from cosim.model.findings.unused import used_names
from cosim.model.model import Entry
from cosim.model.scope import Scope
from cosim.report.study.cases import describe
from cosim.study.cases.variables import Values, shown
from cosim.study.execution.job import load_case

BEST_DECK = "best.toml"


def deck_files(recipe: Recipe, values: Values, folder: Path) -> dict[str, str]:
    """What to save in `folder`: the deck, less `[optimize]` and `[sweep]`, and any frames that it reads."""
    model = load_case(recipe, values)
    used = used_names(Scope(model))
    model.extras = {name: table for name, table in model.extras.items() if name not in ("optimize", "sweep")}
    model.consumed = []
    # The constants that only the study read would now be reported as unused.
    scope = Scope(model)
    spare = [entry for name, entry in model.constants.items() if name not in used]
    idle = used - used_names(scope) - scope.behind(spare).keys()
    model.constants = {name: entry for name, entry in model.constants.items() if name not in idle}
    files = {}

    def kept(entry: Entry) -> Entry | None:
        if not is_frame_file(entry.path):
            return None
        name = f"best-{entry.path.parent.name}.csv"
        files[name] = entry.path.read_text(encoding="utf-8")
        return Entry(folder / name)

    replace_files(model, kept)
    chosen = describe({name: shown(entry) for name, entry in values.items()})
    comment = f"The best design that `cosim optimize` found for {recipe.deck.name}:\n{chosen}"
    return files | {BEST_DECK: toml_text(model, folder, comment)}
