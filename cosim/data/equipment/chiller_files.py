"""Reads a chiller's performance map and part-load table, in the layout of TRNSYS's Types 655 and 666."""

from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from cosim.block import Array, Setup
from cosim.data.equipment.numbers import NumberLines


def _axis(lines: NumberLines, what: str, points: int) -> Array:
    values = lines.take(what, points)
    if any(later <= earlier for earlier, later in pairwise(values)):
        lines.refuse(f"{what} must rise")
    return np.array(values)


def _read_map(path: Path | None, set_point_count: int, condenser_count: int) -> tuple[Array, Array, Array]:
    if path is None:
        return np.zeros(1), np.zeros(1), np.ones((1, 1, 2))
    lines = NumberLines(path)
    # Some files begin with the number of axes, then the lengths of the two that follow.
    if lines.peek() == [2] and lines.peek(1) == [len(lines.peek(2)), len(lines.peek(3))]:
        lines.take("the header", 3)
    set_points = _axis(lines, "the set points", set_point_count)
    condenser = _axis(lines, "the condenser temperatures", condenser_count)
    rows = []
    for t_set in set_points:
        for t_condenser in condenser:
            rows.append(lines.take(f"the capacity and COP ratios at {t_set:g} and {t_condenser:g} °C", 2))
            if rows[-1][0] < 0 or rows[-1][1] <= 0 < rows[-1][0]:
                lines.refuse("a capacity ratio must not be negative, and its COP ratio must be positive")
    if lines.peek() and not (set_point_count and condenser_count):
        lines.refuse(
            f"more rows follow than {len(set_points)} set points by {len(condenser)} temperatures need"
        )
    return set_points, condenser, np.reshape(rows, (len(set_points), len(condenser), 2))


def _read_part_load(path: Path | None, points: int) -> tuple[Array, Array]:
    if path is None:
        return np.array([0.0, 1.0]), np.array([0.0, 1.0])
    lines = NumberLines(path)
    part_loads = _axis(lines, "the part loads", points)
    fractions = []
    for part_load in part_loads:
        fractions += lines.take(f"the fraction of power at a part load of {part_load:g}", 1)
        if fractions[-1] < 0:
            lines.refuse("a fraction of power must not be negative")
    return part_loads, np.array(fractions)


def load_maps(setup: Setup) -> dict[str, Any]:
    set_points, condenser, ratios = _read_map(
        setup["map_file"], setup["set_point_count"], setup["condenser_count"]
    )
    part_loads, fractions = _read_part_load(setup["part_load_file"], setup["part_load_count"])
    return {
        "set_points": set_points,
        "condenser_temperatures": condenser,
        "capacity_ratios": ratios[..., 0].copy(),
        "cop_ratios": ratios[..., 1].copy(),
        "part_loads": part_loads,
        "power_fractions": fractions,
    }
