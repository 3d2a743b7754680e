"""Finds likely mistakes in a plant that can run. docs/circuits.md lists them."""

from typing import TYPE_CHECKING

from cosim.errors import Finding
from cosim.model.findings import fluids, numbers, pipes, signals, sizes
from cosim.model.findings.survey import Survey
from cosim.model.findings.unused import unused_values
from cosim.model.scope import Scope

if TYPE_CHECKING:
    from cosim.model.plant import Plant


def find_mistakes(plant: "Plant", scope: Scope) -> list[Finding]:
    """Each once, with those of the pipework first, as they often cause the others."""
    survey = Survey(plant, scope)
    found = [*pipes.check(survey), *scope.model.findings, *fluids.check(survey), *signals.check(survey)]
    found += [*numbers.check(survey), *sizes.check(survey), *scope.findings]
    if not scope.model.is_excerpt:
        found += unused_values(scope)
    once: dict[object, Finding] = {}
    for finding in found:
        once.setdefault(finding.origin if isinstance(finding, numbers.Doubt) else str(finding), finding)
    return list(once.values())
