"""Puts the notes that the compiled loop leaves in memory into words."""

import math
from collections.abc import Mapping
from typing import Any

from cosim.block import Array
from cosim.engine import program as at
from cosim.engine.graph import Node
from cosim.engine.layout import Layout
from cosim.engine.python_unit import PythonUnit
from cosim.engine.slots import RAISED
from cosim.errors import InputError, RunError
from cosim.physics.time.calendar import describe_time

_MOST_NAMED = 8


def status_meaning(node: Node, status: int, python_units: Mapping[str, PythonUnit]) -> str:
    """The block's own words for a status, or else the exception behind it."""
    assert node.unit is not None
    if status == RAISED:
        if node.name in python_units:
            return python_units[node.name].describe_error()
        return "it raised an exception; run with --no-compile to see it"
    return node.unit.unit.block.failures.get(status, f"it returned status {status}")


def refusal(node: Node, status: int, python_units: Mapping[str, PythonUnit]) -> InputError:
    """A unit that will not start has been given parameters that do not go together."""
    assert node.unit is not None
    unit = node.unit.unit
    return InputError(
        f"unit '{unit.name}', {unit.block}: {status_meaning(node, status, python_units)}", unit.place
    )


def failure(
    layout: Layout, memory: Array, status: int, time: float, python_units: Mapping[str, PythonUnit]
) -> RunError:
    """The error for a loop that stopped at `time`: a block's failure, or a value that is not finite."""
    when = describe_time(time, layout.plant.settings.year)
    detail = int(memory[at.FAILED_DETAIL])
    if status == at.BLOCK_FAILED:
        node = layout.node_at[int(memory[at.FAILED_NODE])]
        return RunError(f"unit '{node.name}' failed at {when}: {status_meaning(node, detail, python_units)}")
    label = layout.graph.labels.get(detail, "a value")
    owner = next((node for node in layout.graph.nodes if detail in node.outputs), None)
    links = owner.links[:_MOST_NAMED] if owner else []
    inputs = ", ".join(
        f"{layout.graph.labels.get(link.source, link.label)} = {memory[link.target]:.6g}" for link in links
    )
    value = "NaN" if math.isnan(memory[detail]) else "infinite"
    return RunError(f"{label} became {value} at {when}" + (f"; it was reading {inputs}" if inputs else ""))


def describe_loops(layout: Layout, memory: Array) -> list[dict[str, Any]]:
    """The `loops` of summary.json."""
    return [
        {
            "units": [node.name for node in nodes],
            "mean_iterations": float(memory[notes + at.LOOP_SWEEPS] / max(memory[at.STEPS], 1.0)),
            "unconverged_steps": int(memory[notes + at.LOOP_FAILURES]),
        }
        for notes, nodes in layout.loops
    ]


def loop_warnings(layout: Layout, memory: Array) -> list[str]:
    year = layout.plant.settings.year
    warnings = []
    for notes, nodes in layout.loops:
        warnings += [
            f"{node.name} cannot repeat a step, so it is stepped once in its loop, and "
            f"{', '.join(link.label for link in node.links if link.notes >= 0)} can lag by one step. "
            "Shorten the step to see how much that matters."
            for node in nodes
            if node.unit and node.unit.unit.block.sticks == 0
        ]
        failures = int(memory[notes + at.LOOP_FAILURES])
        flip_flops = [node for node in nodes if node.notes >= 0 and memory[node.notes + at.FLIP_FLOPS]]
        for node in flip_flops:
            warnings.append(
                f"Flip-flop: the on/off logic in {node.name} switched back and forth without settling in "
                f"{int(memory[node.notes + at.FLIP_FLOPS])} step(s), first at "
                f"{describe_time(memory[node.notes + at.FIRST_FLIP_FLOP], year)}, and was held. "
                "Use a thermostat with a dead band, or compare previous(...) values."
            )
        if failures > max((memory[node.notes + at.FLIP_FLOPS] for node in flip_flops), default=0):
            names = ", ".join(node.name for node in nodes[:_MOST_NAMED]) + (
                ", ..." if nodes[_MOST_NAMED:] else ""
            )
            warnings.append(
                f"The loop of {names} did not converge in {failures} step(s), first at "
                f"{describe_time(memory[notes + at.LOOP_FIRST_FAILURE], year)}. "
                f"Last iterates: {_last_iterates(layout, nodes, memory)}. "
                "Shorten the step, raise simulation.max_iterations, or break the loop with previous(...)."
            )
    return warnings


def _last_iterates(layout: Layout, nodes: list[Node], memory: Array) -> str:
    gaps = [
        (
            abs(answer - used) / (1 + abs(used)),
            f"{layout.graph.labels[link.source]} -> {link.label}: {used:.7g}, then {answer:.7g}",
        )
        for node in nodes
        for link in node.links
        if link.notes >= 0
        for used, answer in [memory[link.notes + at.FAILED_INPUT : link.notes + at.FAILED_SOURCE + 1]]
    ]
    return "; ".join(
        text for gap, text in sorted(gaps, reverse=True)[:4] if gap > layout.plant.settings.tolerance
    )
