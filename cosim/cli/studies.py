"""What `compare`, `sweep` and `optimize` share: their options, and what they print."""

import contextlib
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Option

from cosim.cli.console import FAILED, say_warnings
from cosim.cli.options import split_assignment
from cosim.errors import InputError

if TYPE_CHECKING:
    from cosim.deck.recipe import Recipe
    from cosim.report.study.cases import Study, StudyCase
    from cosim.study.cases.variables import Variable
    from cosim.study.execution.saved import CaseRunner
    from cosim.study.execution.workers import Workers

_MOST_REMARKS = 10

Vary = Annotated[
    list[str] | None,
    Option(
        metavar="NAME=A,B,C",
        help="Values of a constant, unit.parameter or `weather`; or a range, as in '2..20 m3 step 2'.",
    ),
]
Jobs = Annotated[
    int | None,
    Option(
        min=1,
        max=1024,
        metavar="N",
        help="Cases run at once; by default, one a core.",
    ),
]
Scheduler = Annotated[
    str | None, Option(metavar="ADDRESS", help="Run on the Dask cluster with this scheduler.")
]
Seed = Annotated[int | None, Option(min=0, metavar="N", help="Seed of the random choices.")]


def variables_of(vary: list[str] | None, option: str = "--vary") -> dict[str, "Variable"]:
    """Read each NAME=VALUES given with `option`."""
    from cosim.study.cases.variables import typed_variables

    return typed_variables([split_assignment(text, option) for text in vary or ()], option)


def workers_of(jobs: int | None, scheduler: str | None = None) -> "Workers":
    """A Dask cluster if one is named, this process for one job, or else a process for each job or core."""
    from cosim.study.execution.workers import Processes, ThisProcess, count_cores

    if scheduler is not None:
        from cosim.study.execution.cluster import Cluster

        return Cluster(scheduler)
    return ThisProcess() if jobs == 1 else Processes(jobs or count_cores())


def say_unused(recipe: "Recipe", variables: Mapping[str, "Variable"]) -> None:
    """Warn, before the cases run, of constants that the first of them does not use."""
    from cosim.model.findings.unused import unused_values
    from cosim.model.scope import Scope
    from cosim.study.execution.job import load_case

    with contextlib.suppress(InputError):  # the study reports it
        model = load_case(recipe, {name: each.at(0.0) for name, each in variables.items()})
        say_warnings(map(str, unused_values(Scope(model))))


def say_table(study: "Study", cases: Sequence["StudyCase"]) -> None:
    """Print the varied values and the leading results, a case a line."""
    from cosim.study.output import LEADING_RESULTS, result_names

    every = result_names(cases)
    results = [name for name in every if name in (*LEADING_RESULTS, study.discomfort)] or every[:5]
    columns = [[name, *(str(case.values.get(name, "")) for case in cases)] for name in study.varied]
    if any(case.name for case in cases):
        columns.insert(0, ["", *(case.name for case in cases)])
    aligned = [[cell.ljust(max(map(len, column))) for cell in column] for column in columns]
    for name in results:
        numbers = [case.results.get(name) for case in cases]
        largest = max(abs(number or 0.0) for number in numbers)
        form = ",.0f" if largest >= 1000 else ".1f" if largest >= 10 else ".3g"
        column = [name, *("-" if number is None else format(number, form) for number in numbers)]
        aligned.append([cell.rjust(max(map(len, column))) for cell in column])
    typer.echo("\n".join("  ".join(row).rstrip() for row in zip(*aligned, strict=True)))


def say_warnings_of(cases: Sequence["StudyCase"]) -> None:
    """A warning that several cases share is given once."""
    from cosim.study.output import describe

    found = [(warning, case) for case in cases for warning in (case.summary or {}).get("warnings", ())]
    counts, case_of = Counter(warning for warning, _ in found), dict(found)
    say_warnings(
        f"({describe(case_of[warning].values) if count == 1 else f'{count} cases'}) {warning}"
        for warning, count in counts.most_common(_MOST_REMARKS)
    )
    if len(counts) > _MOST_REMARKS:
        typer.echo(f"... and {len(counts) - _MOST_REMARKS} more warnings.", err=True)


def say_failures(study: "Study", label: str) -> int:
    """Print the first few errors after `label`, and return how many cases failed."""
    from cosim.study.output import describe

    failed = [case for case in study.cases if case.error]
    for case in failed[:_MOST_REMARKS]:
        typer.echo(f"{label}: ({describe(case.values)}) {case.error}", err=True)
    if failed:
        typer.echo(
            f"{len(failed)} of {len(study.cases)} cases failed; see the table's error column.", err=True
        )
    return len(failed)


def say_work(runner: "CaseRunner") -> None:
    """Print how many cases were computed, and how many were found saved."""
    typer.echo(f"Cases: {runner.computed} computed, {runner.reused} already saved.")


def say_files(table: Path) -> None:
    """Print where the table is, and the report beside it."""
    typer.echo(f"Table: {table}\nReport: {table.with_name('report.html')}")


@contextlib.contextmanager
def resumable() -> Iterator[None]:
    """Add to a Ctrl-C the advice that the same command goes on from there."""
    try:
        yield
    except KeyboardInterrupt:
        raise KeyboardInterrupt(" Finished cases are saved; give the same command again to go on.") from None


def finish(study: "Study", table: Path) -> None:
    """Exit with a failure if any case failed."""
    say_warnings_of(study.cases)
    failures = say_failures(study, "error")
    say_files(table)
    if failures:
        raise typer.Exit(FAILED)
