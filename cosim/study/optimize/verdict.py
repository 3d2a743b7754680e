"""Puts the outcome of a search into words."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from cosim.report.study.cases import HIGHEST_SUPPLY, LOWEST_SUPPLY, UNMET, Study, StudyCase, describe
from cosim.report.study.remarks import left_in_store
from cosim.results.display import counted, number
from cosim.study.optimize.economics import Economics


@dataclass(frozen=True)
class Verdict:
    study: Study
    economics: Economics
    years: float
    """That a run covers."""

    def notes(self, nearest: StudyCase | None) -> Iterator[str]:
        """`nearest` is the valid case that comes closest to the limits."""
        study, economics = self.study, self.economics
        if self.years < 0.99:
            yield (
                f"Do not size a plant on this: a run covers {self.years:.3g} years. "
                "Its bills are scaled to one, cold drawn from a store is free, and no other season is tried."
            )
        if study.best is None:
            yield f"Of {counted(len(study.cases), 'case')} none is eligible, so there is no best design."
            if nearest:
                yield f"Nearest to the limits is {describe(nearest.values)}: {nearest.reason}"
        else:
            yield from self._of_the_best(study.cases[study.best])
        yield (
            f"Yearly costs are the bills, {economics.recovery_factor:.2%} of the capital "
            f"({economics.lifetime_years:g} years at {economics.discount_rate:.1%}) "
            f"and {economics.maintenance:.1%} of it for upkeep."
            if economics.capital
            else "No capital cost is given, so only the bills count."
        )
        if self.years > 1.01:
            yield f"A run covers {self.years:.3g} years; bills are scaled to one, and no other total is."

    def against(self, name: str, case: StudyCase) -> str:
        """How a named case fares against the eligible ones."""
        if not case.eligible:
            return f"'{name}' is not eligible: {case.reason}"
        rival = min(
            (
                each
                for each in self.study.cases
                if each.eligible and self._point(each)[1] <= self._point(case)[1]
            ),
            key=lambda each: (self._point(each), each is not case),
        )
        found = f"the cheapest case that is as comfortable costs {self._difference(rival, case)}"
        verdict = "no case is both cheaper and as comfortable" if rival is case else found
        return f"'{name}' costs {self._figures(case)}; {verdict}."

    def _of_the_best(self, best: StudyCase) -> Iterator[str]:
        study = self.study
        eligible = sum(case.eligible for case in study.cases)
        among = counted(len(study.cases), "case") + f" ({eligible:,} eligible)" * (
            eligible < len(study.cases)
        )
        yield f"The best of {among} is {describe(best.values)}. It costs {self._figures(best)}."
        if service := _service(best):
            yield service
        if study.baseline is not None:
            baseline = study.cases[study.baseline]
            yield (
                "That is the baseline: no eligible design that was tried does better."
                if best is baseline
                else f"It costs {self._difference(best, baseline)} than the baseline"
                f"{self._repayment(best, baseline)}."
            )
        if idle := self._without_effect(best):
            yield f"Cases that differ from it only in {', '.join(idle)} cost the same and are as comfortable."
        yield from left_in_store(best)

    def _point(self, case: StudyCase) -> tuple[float, float]:
        return case.results[self.study.cost], case.results.get(self.study.discomfort, 0.0)

    def _difference(self, case: StudyCase, other: StudyCase) -> str:
        cost, reference = self._point(case)[0], self._point(other)[0]
        share = f" ({abs(cost / reference - 1):.1%})" if reference > 0 else ""
        return f"{abs(cost - reference):,.0f} a year{share} {'less' if cost <= reference else 'more'}"

    def _figures(self, case: StudyCase) -> str:
        discomfort = case.results.get(self.study.discomfort)
        comfort = "" if discomfort is None else f" at {self.study.discomfort} = {discomfort:,.1f}"
        return f"{self._point(case)[0]:,.0f} a year{comfort}"

    def _without_effect(self, best: StudyCase) -> list[str]:
        """The names in which a case differs from those that tie with it, like an unused store's size."""
        own, point = best.values, self._point(best)
        ties = [
            case.values
            for case in self.study.cases
            if case.eligible and all(map(_ties, self._point(case), point))
        ]
        return [name for name in own if any(each.get(name, own[name]) != own[name] for each in ties)]

    def _repayment(self, case: StudyCase, baseline: StudyCase) -> str:
        if self.economics.capital is None:
            return ""
        extra = case.figures["capital"] - baseline.figures["capital"]
        if extra <= 0:
            return f", and needs {-extra:,.0f} less capital" if extra else ", for the same capital"
        years = case.results.get("payback_years")
        return f"; the extra capital of {extra:,.0f} " + (
            "is never repaid" if years is None else f"is repaid in {years:.1f} years"
        )


def _service(case: StudyCase) -> str:
    results = case.results
    if UNMET not in results:
        return "The plant has no load whose supply cosim can check, so nothing says that it meets one."
    supplies = [
        f"; its {words} is {results[key]:.1f} °C"
        for key, words in (
            (HIGHEST_SUPPLY, "highest supply temperature under a cooling load"),
            (LOWEST_SUPPLY, "lowest supply temperature under a heating load"),
        )
        if key in results
    ]
    hours = f"{number(results[UNMET])} unmet hours of {number(results.get('load_hours', 0.0))} with load"
    return f"It has {hours}{''.join(supplies)}."


def _ties(first: float, second: float) -> bool:
    return math.isclose(first, second, rel_tol=1e-7)
