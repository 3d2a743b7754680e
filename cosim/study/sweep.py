"""Many cases of one deck, with their totals in one table."""

import contextlib
import itertools
from collections.abc import Mapping
from pathlib import Path

from cosim.errors import InputError
from cosim.report.study.cases import Study
from cosim.runner import Progress
from cosim.study.cases.case_file import read_cases
from cosim.study.cases.deck_table import DeckTable
from cosim.study.cases.sampling import check_count, grid, latin_hypercube
from cosim.study.cases.variables import MAX_CASES, Values, Variable, deck_variables
from cosim.study.execution.saved import CaseRunner
from cosim.study.output import write_study


def sweep(
    runner: CaseRunner,
    variables: Mapping[str, Variable],
    *,
    samples: int | None = None,
    seed: int | None = None,
    cases_file: Path | None = None,
    progress: Progress | None = None,
) -> Study:
    """`variables` or a file of cases replace the deck's `[sweep]` table."""
    model = runner.recipe.load()
    if variables or cases_file:
        model.extras.pop("sweep", None)
    table = DeckTable(model, "sweep", ("vary", "samples", "seed"), {"samples": samples, "seed": seed})
    cases = _cases(variables or deck_variables(table.table("vary")), table, cases_file)
    ended = itertools.count(1)
    with contextlib.closing(runner):
        done = runner.run(cases, lambda: progress(next(ended), len(cases)) if progress else None)
    study = Study(model.title, list(dict.fromkeys(name for case in cases for name in case)), done)
    write_study(study, runner.out, "sweep.csv")
    return study


def _cases(variables: Mapping[str, Variable], table: DeckTable, cases_file: Path | None) -> list[Values]:
    samples = round(table.number("samples", 0, 1, MAX_CASES))
    if not variables and (samples or not cases_file):
        hint = "Add --vary NAME=A,B,C or --cases FILE.csv, or give the deck a [sweep.vary] table."
        raise InputError("there is nothing to vary", hint="Add --vary NAME=LOW..HIGH." if samples else hint)
    varied = latin_hypercube(variables, samples, table.seed()) if samples else grid(variables)
    if cases_file is None:
        return varied
    rows = read_cases(cases_file)
    for name in variables:
        if any(name in row for row in rows):
            raise InputError(f"'{name}' is both varied and a column of {cases_file}", hint="Remove one.")
    check_count(len(rows) * len(varied))
    return [row | values for row in rows for values in varied]
