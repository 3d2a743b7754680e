"""Lays a directed graph out in layers, after Sugiyama: few links run backwards, and few cross."""

from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate, combinations, pairwise

Edge = tuple[str, str]
_SWEEPS = 6
_MOST_STARTS = 30
_BEND_WIDTH = 4.0
_GAP = 30.0
_MOST_COUNTED = 40


@dataclass(frozen=True)
class Layers:
    layer: dict[Hashable, int]
    across: dict[Hashable, float]
    """The middle of each node and bend, from 0 at the leftmost edge."""
    routes: dict[Edge, list[Hashable]]
    """Each link from its upper end to its lower, with a bend in every layer between."""
    width: float


def lay_out(widths: Mapping[str, float], edges: Sequence[Edge]) -> Layers:
    nodes = list(widths)
    choices = (_ranks(nodes[first:] + nodes[:first], edges) for first in range(min(len(nodes), _MOST_STARTS)))
    ranks = min(choices, key=lambda ranks: max(ranks.values()) + sum(ranks[a] > ranks[b] for a, b in edges))
    layer: dict[Hashable, int] = {}
    routes: dict[Edge, list[Hashable]] = {}
    layer.update(ranks.items())
    for edge in edges:
        upper, lower = sorted(edge, key=ranks.__getitem__)
        bends = {(edge, rank): rank for rank in range(ranks[upper] + 1, ranks[lower])}
        layer.update(bends.items())
        routes[edge] = [upper, *bends, lower]
    above, below = defaultdict(list), defaultdict(list)
    for route in routes.values():
        for high, low in pairwise(route):
            below[high].append(low)
            above[low].append(high)
    rows = _ordered(layer, above, below)
    size = {node: widths[node] if isinstance(node, str) else _BEND_WIDTH for node in layer}
    across = dict.fromkeys(layer, 0.0)
    for row in (rows + rows[::-1]) * _SWEEPS:
        wanted = [mean_or([across[each] for each in above[node] + below[node]], across[node]) for node in row]
        across.update(zip(row, spaced(wanted, [size[node] + _GAP for node in row]), strict=True))
    left = min(across[node] - size[node] / 2 for node in layer)
    width = max(across[node] + size[node] / 2 for node in layer) - left
    return Layers(layer, {node: x - left for node, x in across.items()}, routes, width)


def spaced(wanted: Sequence[float], sizes: Sequence[float]) -> list[float]:
    """The middles nearest to those wanted that keep their order and do not overlap."""
    offsets = [end - size / 2 for end, size in zip(accumulate(sizes), sizes, strict=True)]
    pools: list[tuple[float, int]] = []
    for place, offset in zip(wanted, offsets, strict=True):
        total, count = place - offset, 1
        while pools and pools[-1][0] / pools[-1][1] > total / count:
            earlier, number = pools.pop()
            total, count = total + earlier, count + number
        pools.append((total, count))
    shifts = [total / count for total, count in pools for _ in range(count)]
    return [shift + offset for shift, offset in zip(shifts, offsets, strict=True)]


def mean_or(values: Sequence[float], default: float) -> float:
    return sum(values) / len(values) if values else default


def _ranks(nodes: list[str], edges: Sequence[Edge]) -> dict[str, int]:
    """Layers along the links, but for those that a depth-first search finds to close a loop."""
    targets = defaultdict(list)
    for source, target in edges:
        targets[source].append(target)
    seen, finished = set(), []

    def visit(node: str) -> None:
        if node not in seen:
            seen.add(node)
            for target in targets[node]:
                visit(target)
            finished.append(node)

    fed = {target for _, target in edges}
    for node in sorted(nodes, key=fed.__contains__):
        visit(node)
    ranks = dict.fromkeys(reversed(finished), 0)
    position = {node: index for index, node in enumerate(ranks)}
    forward = [sorted(edge, key=position.__getitem__) for edge in edges]
    for upper, lower in sorted(forward, key=lambda edge: position[edge[0]]):
        ranks[lower] = max(ranks[lower], ranks[upper] + 1)
    for node in nodes:
        if node not in fed and targets[node]:
            ranks[node] = min(ranks[target] for target in targets[node]) - 1
    return ranks


def _ordered(
    layer: dict[Hashable, int],
    above: Mapping[Hashable, list[Hashable]],
    below: Mapping[Hashable, list[Hashable]],
) -> list[list[Hashable]]:
    rows: list[list[Hashable]] = [[] for _ in range(max(layer.values()) + 1)]
    for node, rank in layer.items():
        rows[rank].append(node)
    place = {node: (index + 0.5) / len(row) for row in rows for index, node in enumerate(row)}
    tried = []
    for sweep in range(_SWEEPS):
        neighbours = below if sweep % 2 else above
        for row in rows[::-1] if sweep % 2 else rows:
            pull = {node: mean_or([place[each] for each in neighbours[node]], place[node]) for node in row}
            row.sort(key=pull.__getitem__)
            place.update((node, (index + 0.5) / len(row)) for index, node in enumerate(row))
        links = [[(place[node], place[each]) for node in row for each in below[node]] for row in rows]
        crossings = sum(
            (a - c) * (b - d) < 0
            for row_links in links
            for (a, b), (c, d) in combinations(row_links[:_MOST_COUNTED], 2)
        )
        tried.append((crossings, [list(row) for row in rows]))
    return min(tried, key=lambda each: each[0])[1]
