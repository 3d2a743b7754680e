"""Lists a study's cases: a grid, a Latin hypercube, or the rows of a file."""

import itertools
import math
from collections.abc import Mapping, Sequence

import numpy as np

from cosim.block import Array, q
from cosim.errors import InputError
from cosim.model.expression import split_name
from cosim.model.model import Entry, Model
from cosim.model.scope import Scope
from cosim.study.cases.variables import MAX_CASES, Range, Values, Variable, shown


def check_count(count: int, most: int = MAX_CASES) -> None:
    """Refuse more than `most` cases."""
    if count > most:
        hint = "Vary less, or sample with `cosim sweep --samples N`."
        raise InputError(f"{count:,} cases are more than the limit of {most:,}", hint=hint)


def grid(variables: Mapping[str, Variable], most: int = MAX_CASES) -> list[Values]:
    """Every combination; the last name changes fastest."""
    lists = []
    for name, variable in variables.items():
        if isinstance(variable, Range):
            step = (variable.high - variable.low) / 4
            hint = f"Add one, as in 'step {step:g}', or sample with `cosim sweep --samples N`."
            raise InputError(f"the range of '{name}' has no step", variable.place, hint)
        lists.append(variable.entries)
    check_count(math.prod(map(len, lists)), most)
    return [dict(zip(variables, entries, strict=True)) for entries in itertools.product(*lists)]


def latin_positions(count: int, dimensions: int, seed: int) -> Array:
    """Points in the unit cube, one in each of `count` equal slices of every axis."""
    from scipy.stats import qmc

    check_count(count)
    return np.asarray(qmc.LatinHypercube(dimensions, rng=seed).random(count), dtype=np.float64)


def case_at(variables: Mapping[str, Variable], position: Sequence[float] | Array) -> Values:
    """The values at a point of the unit cube, which has a side for each variable."""
    return {name: each.at(share) for (name, each), share in zip(variables.items(), position, strict=True)}


def position_of(variables: Mapping[str, Variable], model: Model) -> Array:
    """The position nearest to the model's own values; NaN for a variable on which that cannot be told."""
    scope = Scope(model)

    def share(name: str, variable: Variable) -> float:
        owner, port = split_name(name := scope.locate(name))
        unit = scope.model.units.get(owner)
        written = unit.entries.get(port) if unit else scope.entries.get(name)
        try:
            return _share(variable, scope.follow(written), scope) if written else math.nan
        except InputError:
            return math.nan

    return np.array([share(*each) for each in variables.items()])


def _share(variable: Variable, written: Entry, scope: Scope) -> float:
    def number(entry: Entry) -> float:
        return scope.number(entry, q.ANY)

    if isinstance(variable, Range):
        return float(np.interp(number(written), [number(variable.at(end)) for end in (0.0, 1.0)], [0.0, 1.0]))
    if variable.ordered:
        numbers = np.array([number(entry) for entry in variable.entries])
        index = int(np.abs(numbers - number(written)).argmin())
    elif shown(written) in (words := [shown(entry) for entry in variable.entries]):
        index = words.index(shown(written))
    else:
        return math.nan
    return (index + 0.5) / len(variable.entries)


def latin_hypercube(variables: Mapping[str, Variable], count: int, seed: int) -> list[Values]:
    """Cases that put one value in each of `count` equal parts of every variable's range."""
    return [case_at(variables, position) for position in latin_positions(count, len(variables), seed)]
