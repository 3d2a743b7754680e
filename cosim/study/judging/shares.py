"""Sets each strategy's saving against that of optimal dispatch in the same plant."""

from collections.abc import Sequence

from cosim.report.study.cases import SHARE, StudyCase


def add_shares(cases: Sequence[StudyCase]) -> list[str]:
    """To the cases that differ only in strategy from an optimal one. Returns a note, if any does."""
    compared = [case for case in cases if case.comparable and "cost" in case.results]
    notes = []
    for best in compared:
        direct = best.results.get("direct_cost")
        varied = [name for name, value in best.values.items() if str(value).lower() == "optimal"]
        if direct is None or not varied or (saving := direct - best.results["cost"]) <= 1e-6 * abs(direct):
            continue
        others = dict.fromkeys(varied)
        for case in (case for case in compared if {**case.values, **others} == {**best.values, **others}):
            case.figures = {**case.figures, SHARE: round(100 * (direct - case.results["cost"]) / saving, 3)}
            notes = [
                f"{SHARE} is a case's saving over direct load's bill, against the optimal strategy's "
                "in the same plant. That is no bound, so a case can pass 100."
            ]
    return notes
