"""The plant as SVG: fluid circuits run down the middle, with their controls and meters at the sides."""

from collections import defaultdict
from collections.abc import Hashable
from itertools import pairwise

from markupsafe import Markup

from cosim.report.charts.axes import shortened
from cosim.report.diagram.layers import Edge, Layers, lay_out, mean_or, spaced
from cosim.report.diagram.network import Box, Network
from cosim.report.rendering import render

Point = tuple[float, float]
_HEIGHT = 34
_PITCH = 64
_SIDE_PITCH = 46
_SIDE_GAP = 90
_MARGIN = 12
_LONGEST_NAME = 26
_MOST_LINKS = 400
_MOST_PORTS_NAMED = 6


def diagram(network: Network) -> Markup:
    """The picture that `templates/diagram.html` draws, with at most 400 links of each kind."""
    widths = {name: _width(box) for name, box in network.boxes.items()}
    signals = list(network.signals)[:_MOST_LINKS]
    backbone = list(network.fluid)[:_MOST_LINKS] or signals
    linked = {end for edge in backbone for end in edge} or set(list(widths)[:1])
    layers = lay_out({name: width for name, width in widths.items() if name in linked}, backbone)
    middles = {node: (x, _PITCH * float(layers.layer[node])) for node, x in layers.across.items()}
    _place_at_sides([name for name in widths if name not in linked], signals, widths, layers, middles)
    paths = {(a, b): _beside(middles[a], middles[b], widths[a], widths[b]) for a, b in signals}
    paths |= _through_layers(layers, middles, widths)
    index = {name: number for number, name in enumerate(widths)}
    links, boxes = [], []
    for edge, path in paths.items():
        kind = "fluid" if edge in network.fluid else "signal" if edge in layers.routes else "signal faint"
        if kind == "fluid" and layers.routes.get(edge, edge)[0] != edge[0]:
            kind = "fluid rising"
        ports = (network.fluid.get(edge) or network.signals[edge])[:_MOST_PORTS_NAMED]
        links.append({"path": path, "kind": kind, "ports": ports, "ends": [index[end] for end in edge]})
    for name, box in network.boxes.items():
        kind = "" if not network.fluid or name not in linked else "store" if box.stores else "fluid"
        boxes.append(_box(box, middles[name], kind))
    left = min(0, *(middles[name][0] - width / 2 for name, width in widths.items())) - _MARGIN
    right = max(layers.width, *(middles[name][0] + width / 2 for name, width in widths.items())) + _MARGIN
    top = min(y for _, y in middles.values()) - _HEIGHT / 2 - _MARGIN
    bottom = max(y for _, y in middles.values()) + _HEIGHT / 2 + _MARGIN
    frame = {"left": left, "top": top, "width": right - left, "height": bottom - top}
    return render("diagram.html", links=links, boxes=boxes, box_height=_HEIGHT, **frame)


def _width(box: Box) -> float:
    return 16 + max(7.6 * min(len(box.title), _LONGEST_NAME), 5.6 * min(len(box.subtitle), _LONGEST_NAME), 60)


def _place_at_sides(
    names: list[str],
    signals: list[Edge],
    widths: dict[str, float],
    layers: Layers,
    middles: dict[Hashable, Point],
) -> None:
    """What sends signals goes on the left, and what only reads on the right, each level with its partners."""
    partners = defaultdict(list)
    for first, second in signals:
        partners[first].append(second)
        partners[second].append(first)
    wanted: dict[Hashable, float] = {node: y for node, (_, y) in middles.items()}
    for name in sorted(names, key=lambda name: not any(each in middles for each in partners[name])):
        wanted[name] = mean_or([wanted[each] for each in partners[name] if each in wanted], 0.0)
    senders = {source for source, _ in signals}
    for sends in (True, False):
        side = sorted((name for name in names if (name in senders) == sends), key=wanted.__getitem__)
        reach = _SIDE_GAP + max((widths[name] for name in side), default=0) / 2
        heights = spaced([wanted[name] for name in side], [_SIDE_PITCH] * len(side))
        lift = max(0, -min(heights, default=0))
        for name, y in zip(side, heights, strict=True):
            middles[name] = -reach if sends else layers.width + reach, y + lift


def _through_layers(
    layers: Layers, middles: dict[Hashable, Point], widths: dict[str, float]
) -> dict[Edge, str]:
    """Links leave a box side by side, in the order of where they go."""
    at_face = defaultdict(list)
    for edge, route in layers.routes.items():
        at_face[str(route[0]), 1].append((middles[route[1]][0], edge))
        at_face[str(route[-1]), -1].append((middles[route[-2]][0], edge))
    ends = {}
    for (name, face), links in at_face.items():
        x, y = middles[name]
        pitch = min(20, widths[name] / (len(links) + 1))
        for order, (_, edge) in enumerate(sorted(links)):
            ends[edge, face] = x + pitch * (order - (len(links) - 1) / 2), y + face * _HEIGHT / 2
    paths = {}
    for edge, route in layers.routes.items():
        bends = [
            (x, y + face * _HEIGHT / 2) for x, y in map(middles.__getitem__, route[1:-1]) for face in (-1, 1)
        ]
        points = [ends[edge, 1], *bends, ends[edge, -1]][:: 1 if route[0] == edge[0] else -1]
        (x, y), stem = points[-1], 6 if route[0] == edge[0] else -6
        curves = (
            f"C{x0:.0f} {(y0 + y1) / 2:.0f} {x1:.0f} {(y0 + y1) / 2:.0f} {x1:.0f} {y1:.0f}"
            for (x0, y0), (x1, y1) in pairwise([*points[:-1], (x, y - stem)])
        )
        paths[edge] = f"M{points[0][0]:.0f} {points[0][1]:.0f}{''.join(curves)}V{y:.0f}"
    return paths


def _beside(source: Point, target: Point, source_width: float, target_width: float) -> str:
    """From the side of one box to the side of another."""
    apart = abs(target[0] - source[0]) > (source_width + target_width) / 2
    leaving = -1 if apart and target[0] < source[0] else 1
    arriving = -leaving if apart else 1
    x0, y0 = source[0] + leaving * source_width / 2, source[1] + 4
    x1, y1 = target[0] + arriving * target_width / 2, target[1] - 4
    bow = max(abs(x1 - x0) / 2, 20) if apart else 45
    handles = f"{x0 + leaving * bow:.0f} {y0:.0f} {x1 + arriving * bow:.0f} {y1:.0f}"
    return f"M{x0:.0f} {y0:.0f}C{handles} {x1:.0f} {y1:.0f}"


def _box(box: Box, middle: Point, kind: str) -> dict[str, object]:
    return {
        "title": shortened(box.title, _LONGEST_NAME),
        "subtitle": shortened(box.subtitle, _LONGEST_NAME),
        "tip": f"{box.title}: {box.subtitle}",
        "middle": middle,
        "width": _width(box),
        "kind": kind,
    }
