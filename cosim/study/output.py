"""Writes a study's table and report."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from cosim.report.study.cases import Study, StudyCase
from cosim.report.study.report import study_report
from cosim.results.folder import OutputFolder
from cosim.results.tables import csv_text
from cosim.study.cases.variables import Values, shown
from cosim.study.execution.job import Outcome

LEADING_RESULTS = ("annualised_cost", "capital", "cost", "electricity_kWh", "peak_kW", "discomfort_Kh")


def study_case(values: Values, outcome: Outcome, figures: Mapping[str, float] | None = None) -> StudyCase:
    """A finished case as the report takes it. `figures` are shown beside its totals."""
    plain = {name: shown(entry) for name, entry in values.items()}
    return StudyCase(plain, outcome.summary, outcome.error, outcome.digest, figures or {})


def describe(values: Mapping[str, Any]) -> str:
    """Such as "store = ice, size = 2", for messages."""
    return ", ".join(f"{name} = {value}" for name, value in values.items()) or "the deck as it is"


def result_names(cases: Sequence[StudyCase]) -> list[str]:
    """Every result that any case has, the leading ones first."""
    names = dict.fromkeys(name for case in cases for name in case.results)
    return list(dict.fromkeys([*(name for name in LEADING_RESULTS if name in names), *names]))


def table_of(study: Study) -> list[list[Any]]:
    """The varied names, then the results; `name` and `error` only where a case has one."""
    results = result_names(study.cases)
    remarks = [key for key in ("name", "error") if any(getattr(case, key) for case in study.cases)]
    rows: list[list[Any]] = [[*study.varied, *results, *remarks]]
    for case in study.cases:
        found = case.results
        rows.append(
            [case.values.get(name, "") for name in study.varied]
            + [found.get(name, "") for name in results]
            + [getattr(case, key) or "" for key in remarks]
        )
    return rows


def write_study(study: Study, out: Path, table_name: str, more: Mapping[str, str] | None = None) -> None:
    """Publish the table, report.html and any `more` files together."""
    with OutputFolder(out) as folder:
        for name, text in (more or {}).items():
            folder.write(name, text)
        folder.write("report.html", study_report(study))
        folder.write(table_name, csv_text(table_of(study)))
        folder.publish()
