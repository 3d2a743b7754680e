"""Runs many cases, saving each as it ends, so that none is ever run twice on the same inputs."""

import contextlib
import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from cosim.atomic import write_atomically
from cosim.deck.recipe import Recipe
from cosim.errors import InputError, ManyInputError
from cosim.model.model import Model
from cosim.report.study.cases import StudyCase
from cosim.results.folder import OutputFolder
from cosim.study.cases.variables import Values, shown
from cosim.study.execution.job import Outcome, load_case, make_job
from cosim.study.execution.workers import Numbered, Workers
from cosim.study.output import study_case

CASE_FORMAT_VERSION = 1
_ON_DISK = ("units", "energy_balance", "loops", "columns")


class SavedSummary(Mapping[str, Any]):
    """Its bulky parts are read when asked for, so that memory hardly grows with the number of cases."""

    def __init__(self, path: Path, summary: Mapping[str, Any]) -> None:
        self._path = path
        self._kept = {key: value for key, value in summary.items() if key not in _ON_DISK}

    def __getitem__(self, key: str) -> Any:
        return (_read_summary(self._path) or {})[key] if key in _ON_DISK else self._kept[key]

    def __iter__(self) -> Iterator[str]:
        return iter([*self._kept, *_ON_DISK])

    def __len__(self) -> int:
        return len(self._kept) + len(_ON_DISK)


class CaseRunner:
    def __init__(self, recipe: Recipe, out: Path, workers: Workers, *, compiled: bool = True) -> None:
        self.recipe = recipe
        self.out = out
        self.compiled = compiled
        self.computed = 0
        self.reused = 0
        self._workers = workers

    def close(self) -> None:
        self._workers.close()

    def run(
        self,
        cases: Sequence[Values],
        case_ended: Callable[[], None],
        figures_of: Callable[[Model], dict[str, float]] | None = None,
    ) -> list[StudyCase]:
        """In the order given. If nothing has run yet and every case is wrong, that is bad input."""
        with OutputFolder(self.out / "cases"):
            pass  # a folder that cannot be written is refused before anything is computed
        outcomes: dict[int, Outcome] = {}
        figures: dict[int, dict[str, float]] = {}
        paths: dict[int, Path] = {}

        def end(index: int, outcome: Outcome) -> None:
            outcomes[index] = outcome
            case_ended()

        def unsaved() -> Iterator[Numbered]:
            for index, values in enumerate(cases):
                try:
                    model = load_case(self.recipe, values)
                    figures[index] = figures_of(model) if figures_of else {}
                    job = make_job(model, compiled=self.compiled)
                    path = self.out / "cases" / f"{job.key}.json"
                except InputError as error:
                    end(index, Outcome(error=str(error), bad_input=True))
                    continue
                if summary := _read_summary(path):
                    self.reused += 1
                    end(index, Outcome(SavedSummary(path, summary)))
                else:
                    paths[index] = path
                    yield index, job

        for index, outcome in self._workers.run(unsaved()):
            path = paths.pop(index)
            if outcome.summary:
                values = {name: shown(entry) for name, entry in cases[index].items()}
                record = {"format_version": CASE_FORMAT_VERSION, "values": values, "summary": outcome.summary}
                write_atomically(path, json.dumps(record))
                outcome.summary = SavedSummary(path, outcome.summary)
                self.computed += 1
            end(index, outcome)
        if not (self.computed or self.reused) and all(each.bad_input for each in outcomes.values()):
            raise ManyInputError(map(InputError, str(outcomes[0].error).splitlines()))
        return [study_case(values, outcomes[index], figures.get(index)) for index, values in enumerate(cases)]


def _read_summary(path: Path) -> dict[str, Any] | None:
    """A file that is missing, damaged or of another version only means that the case is run again."""
    with contextlib.suppress(OSError, ValueError, KeyError, TypeError):
        record = json.loads(path.read_bytes())
        if record["format_version"] == CASE_FORMAT_VERSION and "totals" in record["summary"]:
            return dict(record["summary"])
    return None
