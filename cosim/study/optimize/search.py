"""Differential evolution over a study's variables, a whole generation at a time.

A year's run is dear, so each member's next trial is the most promising of many, as judged by an
interpolation through the cases run so far.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from cosim.block import Array
from cosim.study.cases.sampling import case_at, grid, latin_positions
from cosim.study.cases.variables import Choices, Values, Variable

Point = tuple[float, ...]
"""A case's cost, then how far it is past each limit; negative within."""
Evaluate = Callable[[Sequence[Values]], Sequence[Point | None]]
"""None stands for a case that failed or was not run."""

INFEASIBLE = 1e15
"""Above any cost, so that a case within the limits always beats one that is not."""
_FEWEST_MEMBERS = 6
_GENERATIONS = 15
_TRIALS_SCREENED = 100
_MOST_INTERPOLATED = 400
_CROSSOVER = 0.8
_EXPLORING_SHARE = 0.5
"""For this share of the budget each member keeps its words, so that every strategy gets its sizes tuned."""


def score(point: Point | None) -> float:
    """The lower the better."""
    if point is None:
        return INFEASIBLE**2
    excess = sum(max(margin, 0.0) for margin in point[1:])
    return INFEASIBLE * (1.0 + excess) if excess else point[0]


def search(
    variables: Mapping[str, Variable],
    evaluate: Evaluate,
    room: Callable[[], int],
    seed: int,
    starts: Sequence[Array],
) -> None:
    """Evaluate cases until there is no `room` for new ones. The first population holds the `starts`.

    The cases asked for depend on the seed and the results alone, not on who computes them or when.
    """
    from scipy.optimize import differential_evolution

    sizes = [len(each.entries) if isinstance(each, Choices) else math.inf for each in variables.values()]
    if math.prod(sizes) <= room():
        evaluate(grid(variables))
        return
    members = max(_FEWEST_MEMBERS, room() // _GENERATIONS)
    guide = _Guide(variables, evaluate, round(_EXPLORING_SHARE * room()))
    evolve: Any = differential_evolution  # its stubs know neither vectorised calls nor stopping
    # A population that has gathered on one spot asks for little that is new, so a fresh one takes over.
    for restart in range(room()):
        before = room()
        population = latin_positions(members, len(variables), seed + restart)
        for member, start in enumerate(() if restart else starts[: members // 2]):
            population[member] = np.where(np.isnan(start), population[member], start)
        evolve(
            guide.scores,
            [(0.0, 1.0)] * len(variables),
            strategy=guide.trial,
            init=population,
            maxiter=2 * _GENERATIONS,
            tol=0.0,
            rng=seed + restart,
            callback=lambda intermediate_result: room() <= 0,
            polish=False,
            updating="deferred",
            vectorized=True,
        )
        if room() <= 0 or room() == before:
            return


class _Guide:
    """Remembers what each design gave, and proposes trials. Positions are rows in the unit cube."""

    def __init__(self, variables: Mapping[str, Variable], evaluate: Evaluate, exploring: int) -> None:
        self._exploring = exploring
        self._words = [isinstance(each, Choices) and not each.ordered for each in variables.values()]
        self._variables, self._evaluate = variables, evaluate
        self._known: dict[tuple[float, ...], Point | None] = {}
        self._predict: Callable[[Array], Array] | None = None

    def scores(self, columns: Array) -> Array:
        points = self._evaluate([case_at(self._variables, position) for position in columns.T])
        self._known.update(zip(map(tuple, self._features(columns.T)), points, strict=True))
        self._interpolate()
        return np.array([score(point) for point in points])

    def trial(self, member: int, population: Array, rng: np.random.Generator) -> Array:
        """scipy keeps the best member first."""
        shape = (_TRIALS_SCREENED, population.shape[1])
        first, second = population[rng.integers(len(population), size=(2, shape[0]))]
        base = np.where(rng.random((shape[0], 1)) < 0.5, population[0], population[member])
        # The noise frees a variable on which all the members agree.
        noise = rng.normal(size=shape) * 0.3 * rng.random(shape) ** 4
        mutants = base + rng.uniform(0.3, 1.0, (shape[0], 1)) * (first - second) + noise
        trials = np.clip(np.where(rng.random(shape) < _CROSSOVER, mutants, population[member]), 0.0, 1.0)
        if len(self._known) < self._exploring:
            trials[:, self._words] = population[member, self._words]
        features = self._features(trials)
        predicted = self._predict(features) if self._predict else np.zeros((shape[0], 1))
        cost, excess = predicted[:, 0], np.maximum(predicted[:, 1:], 0.0).sum(axis=1)
        tried = [tuple(row) in self._known for row in features]
        chosen = np.lexsort(np.array([cost, excess, tried]))[0]
        self._known.setdefault(tuple(features[chosen]), None)
        return np.asarray(trials[chosen])

    def _features(self, positions: Array) -> Array:
        """Numbers keep their order; each word gets an axis of its own."""
        columns = []
        for variable, column, is_word in zip(self._variables.values(), positions.T, self._words, strict=True):
            count = len(variable.entries) if isinstance(variable, Choices) else 10_000
            index = np.minimum(column * count, count - 1).astype(int)
            if is_word:
                columns += [0.5 * (index == each) for each in range(count)]
            else:
                columns.append(index / count)
        return np.column_stack(columns)

    def _interpolate(self) -> None:
        from scipy.interpolate import RBFInterpolator

        ranked = sorted(self._known.items(), key=lambda item: score(item[1]))
        known = [(features, point) for features, point in ranked[:_MOST_INTERPOLATED] if point]
        if known:
            results = [point for _, point in known]
            sites = np.array([features for features, _ in known])
            self._predict = RBFInterpolator(
                sites, results, kernel="multiquadric", epsilon=3.0, smoothing=1e-6
            )
