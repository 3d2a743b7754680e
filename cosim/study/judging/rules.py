"""Decides which cases may be ranked: the valid ones that cover the same period and keep to the limits."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from cosim.errors import InputError, suggest
from cosim.report.study.cases import UNMET, StudyCase
from cosim.results.display import number
from cosim.results.overview import span
from cosim.study.judging.limits import Limit, Limits

UNMET_SHARE = 0.01
"""Of the hours with load: the default limit, unless the baseline misses more."""
FAILING_SHARE = 0.5
"""A baseline that misses its load in more of those hours is no plant to measure others by."""
_OPEN = Limit()


class Rules:
    """The period is the baseline's, or else that of most of the `first` cases."""

    def __init__(self, limits: Limits, first: Sequence[StudyCase], baseline: StudyCase | None) -> None:
        self.limits = dict(limits)
        ran = [case for case in first if case.summary and not case.error]
        ran = [baseline] if baseline and baseline.summary and not baseline.error else ran
        self._period = next((each for each, _ in Counter(map(_period, ran)).most_common(1)), None)
        self._baseline_unmet = 0.0
        self.notes: list[str] = []
        self.baseline: StudyCase | None = None
        """None too if it is unfit to set a limit or to be the base of a saving."""
        if baseline:
            self._adopt(baseline)

    def _adopt(self, baseline: StudyCase) -> None:
        unmet, loaded = (baseline.results.get(key, 0.0) for key in (UNMET, "load_hours"))
        missed = f"misses its load in {number(unmet)} of {number(loaded)} hours"
        given = self.limits.get(UNMET, _OPEN).high
        fault = ""
        if not baseline.valid:
            fault = "failed" if baseline.error else "is not valid"
        elif Limit(high=FAILING_SHARE * loaded if given is None else given).breach(UNMET, unmet):
            fault = missed
        if fault:
            self.notes.append(f"The baseline {fault}, so it sets no limit and no saving is measured from it.")
            return
        self.baseline, self._baseline_unmet = baseline, unmet
        if given is None and unmet > UNMET_SHARE * loaded:
            self.notes.append(
                f"The baseline itself {missed}, so other cases may too. A limit on {UNMET} can ask for fewer."
            )

    def limits_of(self, case: StudyCase) -> Limits:
        """Those that were given, and the one on unmet hours. A plant with no load has none."""
        unmet = self.limits.get(UNMET, _OPEN)
        if unmet.high is None and UNMET in (results := case.results):
            unmet = replace(unmet, high=max(self._baseline_unmet, UNMET_SHARE * results.get("load_hours", 0)))
        return self.limits | {UNMET: unmet}

    def judge(self, case: StudyCase) -> None:
        """Note in the case what speaks against it."""
        if case.error or not case.summary:
            return
        self._period = self._period or _period(case)
        results = case.results
        breaches = [limit.breach(name, results.get(name)) for name, limit in self.limits_of(case).items()]
        case.objections = list(filter(None, breaches))
        case.other_period = _period(case) != self._period
        if case.other_period:
            case.objections = [f"It covers {_in_words(_period(case))}, not {_in_words(self._period)}."]

    def margins(self, case: StudyCase) -> list[float]:
        """How far past each side of each limit a case is, on a scale that suits any size; negative within."""
        results, margins = case.results, [-0.5 if case.comparable else 0.5]
        for name, limit in self.limits_of(case).items():
            for sign, bound in zip((-1, 1), limit.bounds, strict=True):
                if not math.isfinite(bound):
                    margins.append(0.0)
                elif name in results:
                    margins.append(sign * (math.asinh(results[name]) - math.asinh(bound)))
                else:
                    margins.append(1.0)
        # The verdict allows for rounding, and the search must agree with it.
        return [min(margin, 0.0) for margin in margins] if case.eligible else margins

    def refuse_unknown_names(self, cases: Sequence[StudyCase], also: Sequence[str] = ()) -> None:
        """A limit on a result that no case has is a slip of the pen."""
        known = {name for case in cases for name in (*case.results, *(case.summary or {}).get("totals", ()))}
        for name, limit in self.limits.items():
            if known and name not in known and name not in also:
                raise InputError(f"no case has a total '{name}' to limit", limit.place, suggest(name, known))


def _period(case: StudyCase) -> tuple[float, float, int]:
    summary = case.summary or {}
    return round(summary["start_s"], 3), round(summary["stop_s"], 3), summary["year"]


def _in_words(period: tuple[float, float, int]) -> str:
    return span(dict(zip(("start_s", "stop_s", "year"), period, strict=True)))
