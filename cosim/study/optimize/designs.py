"""Finds the design of least annualised cost whose discomfort is within a limit."""

import contextlib
import math
from collections.abc import Mapping, Sequence
from typing import Any

from cosim.errors import InputError, RunError, suggest
from cosim.report.study.cases import Study, StudyCase, front_of
from cosim.runner import Progress
from cosim.study.cases.deck_table import DeckTable
from cosim.study.cases.sampling import position_of
from cosim.study.cases.variables import MAX_CASES, Values, Variable, deck_variables, flattened, shown
from cosim.study.execution.job import load_case
from cosim.study.execution.saved import CaseRunner
from cosim.study.optimize.best_deck import deck_text
from cosim.study.optimize.economics import Economics, years_between
from cosim.study.optimize.search import INFEASIBLE, Point, score, search
from cosim.study.output import describe, write_study

COST = "annualised_cost"
BEST_DECK = "best.toml"
_KEYS = (
    *("vary", "baseline", "compare", "budget", "seed", "discomfort", "discomfort_limit"),
    *("capital", "lifetime_years", "discount_rate", "maintenance"),
)


def optimize(
    runner: CaseRunner,
    variables: Mapping[str, Variable],
    baseline: Values,
    options: Mapping[str, Any],
    progress: Progress | None = None,
) -> Study:
    """`variables`, `baseline` and `options` replace their namesakes in the deck's `[optimize]` table."""
    table = DeckTable(runner.recipe.load(), "optimize", _KEYS, options)
    in_deck = deck_variables(table.table("vary"))
    variables = variables or {
        name: each for name, each in in_deck.items() if name not in runner.recipe.values
    }
    if not variables:
        hint = "Add --vary NAME=LOW..HIGH, or give the deck an [optimize.vary] table."
        raise InputError("there is nothing to vary", hint=hint)
    baseline = baseline or flattened(table.table("baseline"))
    compared = {name: flattened(table.table("compare", name)) for name in table.table("compare")}
    starts = [
        position_of(variables, load_case(runner.recipe, each)) for each in [baseline, *compared.values()]
    ]
    load_case(runner.recipe, {name: each.at(0.0) for name, each in variables.items()})
    designs = _Designs(runner, table, progress)
    with contextlib.closing(runner):
        designs.begin(baseline, compared)
        search(variables, designs.evaluate, designs.limit, designs.room, table.seed(), starts)
    study = designs.study(list(variables))
    best = designs.values[study.best or 0]
    write_study(study, runner.out, "optimize.csv", {BEST_DECK: deck_text(runner.recipe, best, runner.out)})
    return study


class _Designs:
    """Every design tried so far, each once."""

    def __init__(self, runner: CaseRunner, table: DeckTable, progress: Progress | None) -> None:
        self._runner, self._progress, self._title = runner, progress, table.model.title
        self._economics = Economics(
            table.entry("capital"),
            table.number("lifetime_years", 20.0, 1.0, 1000.0),
            table.number("discount_rate", 0.05, 0.0, 1.0),
            table.number("maintenance", 0.0, 0.0, 1.0),
        )
        self._economics.capital_of(table.model)
        self._budget = round(table.number("budget", 200, 1, MAX_CASES))
        self.limit = table.number("discomfort_limit", math.inf)
        self._named_discomfort = table.entry("discomfort")
        self._discomfort = str(self._named_discomfort.value) if self._named_discomfort else "discomfort_Kh"
        self._index: dict[str, int] = {}
        self._baseline: int | None = None
        self._compared: dict[str, int] = {}
        self._ended = 0
        self._years = 1.0
        self.values: list[Values] = []
        self.cases: list[StudyCase] = []

    def room(self) -> int:
        return self._budget - len(self.cases)

    def begin(self, baseline: Values, compared: Mapping[str, Values]) -> None:
        """Run the cases that the best is measured against; they do not count towards the budget."""
        references = [baseline] * bool(baseline) + list(compared.values())
        self._add(references, len(references))
        self._budget += len(self.cases)
        self._compared = {name: self._index[_identity(values)] for name, values in compared.items()}
        for name, index in self._compared.items():
            self.cases[index].name = name
        if baseline:
            self._baseline, case = 0, self.cases[0]
            case.name = "baseline"
            if case.error:
                raise RunError(f"the baseline ({describe(case.values)}) failed: {case.error}")
            if self.limit == math.inf:
                self.limit = case.results.get(self._discomfort, math.inf)

    def evaluate(self, asked: Sequence[Values]) -> list[Point | None]:
        self._add(asked, self.room())
        return [self._point(self._index.get(_identity(values))) for values in asked]

    def _add(self, asked: Sequence[Values], most: int) -> None:
        fresh = {_identity(values): values for values in asked if _identity(values) not in self._index}
        batch = list(fresh.values())[:most]
        if not batch:
            return
        done = self._runner.run(
            batch, self._case_ended, lambda model: {"capital": self._economics.capital_of(model)}
        )
        for values, case in zip(batch, done, strict=True):
            self._index[_identity(values)] = len(self.cases)
            self.values.append(values)
            self.cases.append(case)
            if case.summary:
                self._check_totals(case.summary["totals"])
                self._years = years_between(*(case.summary[key] for key in ("start_s", "stop_s", "year")))
                capital, bill = case.figures["capital"], case.results["cost"] / self._years
                case.figures = {COST: self._economics.annualised_cost(capital, bill), "capital": capital}

    def _case_ended(self) -> None:
        self._ended += 1
        if self._progress:
            self._progress(self._ended, self._budget)

    def _check_totals(self, totals: Mapping[str, float]) -> None:
        if "cost" not in totals:
            raise InputError("the deck's totals have no 'cost'", hint="Add a tariff meter (Type 210).")
        if self._discomfort not in totals and (self._named_discomfort or self.limit < math.inf):
            place = self._named_discomfort.place if self._named_discomfort else None
            hint = suggest(self._discomfort, totals) if place else "Add a comfort meter (Type 211)."
            raise InputError(f"the deck's totals have no '{self._discomfort}' to limit", place, hint)

    def _point(self, index: int | None) -> Point | None:
        results = {} if index is None else self.cases[index].results
        return (results[COST], results.get(self._discomfort, 0.0)) if results else None

    def _score(self, index: int) -> float:
        return score(self._point(index), self.limit)

    def study(self, varied: list[str]) -> Study:
        points = [self._point(index) for index in range(len(self.cases))]
        if not (front := front_of(points)):
            raise RunError(f"every case failed, the first like this: {self.cases[0].error}")
        best = min(front, key=self._score)
        for case in self.cases:
            if (years := self._payback(case)) is not None:
                case.figures = {**case.figures, "payback_years": years}
        notes = self._notes(best, front)
        self.cases[best].name = f"{self.cases[best].name} (best)" if self.cases[best].name else "best"
        return Study(
            self._title,
            list(dict.fromkeys([*varied, *(name for values in self.values for name in values)])),
            self.cases,
            front=front,
            best=best,
            baseline=self._baseline,
            notes=notes,
            cost=COST,
            discomfort=self._discomfort,
            discomfort_limit=self.limit if self.limit < math.inf else None,
        )

    def _running_cost(self, case: StudyCase) -> float:
        return self._economics.running_cost(case.results["capital"], case.results["cost"] / self._years)

    def _payback(self, case: StudyCase) -> float | None:
        """Years until the savings on bills and upkeep repay the extra capital; None if they never do."""
        if self._baseline is None or case.error or self._economics.capital is None:
            return None
        baseline = self.cases[self._baseline]
        saving = self._running_cost(baseline) - self._running_cost(case)
        return (
            max(case.results["capital"] - baseline.results["capital"], 0.0) / saving if saving > 0 else None
        )

    def _against(self, index: int, other: int) -> str:
        cost, reference = (self.cases[each].results[COST] for each in (index, other))
        share = f" ({abs(cost / reference - 1):.1%})" if reference > 0 else ""
        return f"{abs(cost - reference):,.0f} a year{share} {'less' if cost <= reference else 'more'}"

    def _figures(self, index: int) -> str:
        results = self.cases[index].results
        discomfort = results.get(self._discomfort)
        comfort = "" if discomfort is None else f" at {self._discomfort} = {discomfort:,.1f}"
        return f"{results[COST]:,.0f} a year{comfort}"

    def _notes(self, best: int, front: Sequence[int]) -> list[str]:
        case, economics = self.cases[best], self._economics
        within = self._score(best) < INFEASIBLE
        lead = f"The best of {len(self.cases)} cases"
        if not within:
            lead = f"No case keeps {self._discomfort} within {self.limit:g}. The nearest"
        notes = [f"{lead} is {describe(case.values)}. It costs {self._figures(best)}."]
        if best == self._baseline:
            notes.append("That is the baseline: no design that was tried does better.")
        elif self._baseline is not None:
            notes.append(
                f"That is {self._against(best, self._baseline)} than the baseline{self._repayment(case)}."
            )
        if idle := self._without_effect(best):
            notes.append(
                f"Cases that differ from it only in {', '.join(idle)} cost the same and are as comfortable."
            )
        for name, index in self._compared.items():
            if point := self._point(index):
                rival = [each for each in front if (self._point(each) or point)[1] <= point[1]][-1]
                found = f"the cheapest case that is as comfortable costs {self._against(rival, index)}"
                verdict = "no case is both cheaper and as comfortable" if rival == index else found
                notes.append(f"'{name}' costs {self._figures(index)}; {verdict}.")
        notes.append(
            f"Yearly costs are the bills, {economics.recovery_factor:.2%} of the capital "
            f"({economics.lifetime_years:g} years at {economics.discount_rate:.1%}) "
            f"and {economics.maintenance:.1%} of it for upkeep."
            if economics.capital
            else "No capital cost is given, so only the bills count."
        )
        if abs(self._years - 1.0) > 0.01:
            notes.append(
                f"A run covers {self._years:.3g} years; bills are scaled to one, and discomfort is not."
            )
        return notes

    def _without_effect(self, index: int) -> list[str]:
        """The names in which a case differs from those that tie with it, like an unused store's size."""
        own, point = self.cases[index].values, self._point(index)
        ties = [
            case.values
            for other, case in enumerate(self.cases)
            if point and (found := self._point(other)) and all(map(_ties, found, point))
        ]
        return [name for name in own if any(each.get(name, own[name]) != own[name] for each in ties)]

    def _repayment(self, case: StudyCase) -> str:
        if self._baseline is None or self._economics.capital is None:
            return ""
        extra = case.results["capital"] - self.cases[self._baseline].results["capital"]
        if extra <= 0:
            return f", and needs {-extra:,.0f} less capital" if extra else ", for the same capital"
        years = case.results.get("payback_years")
        return f"; the extra capital of {extra:,.0f} " + (
            "is never repaid" if years is None else f"is repaid in {years:.1f} years"
        )


def _ties(first: float, second: float) -> bool:
    return math.isclose(first, second, rel_tol=1e-7)


def _identity(values: Values) -> str:
    return repr(sorted((name, shown(entry)) for name, entry in values.items()))
