"""Finds the faults that only a unit's own start function can see, without compiling anything."""

from cosim.engine import diagnostics
from cosim.engine.layout import Layout
from cosim.engine.python_unit import PythonUnit
from cosim.engine.slots import START
from cosim.errors import raise_all
from cosim.model.plant import Plant


def check_start(plant: Plant) -> None:
    """Call each block's `start` as Python, to find parameters that do not go together without compiling."""
    layout = Layout(plant, compiled=False)
    errors = []
    for node in layout.graph.nodes:
        if node.unit and node.unit.unit.block.start and not node.unit.unit.block.external:
            unit = PythonUnit(node.unit, layout.memory)
            if status := unit.call(START, plant.settings.start, 0.0):
                errors.append(diagnostics.refusal(node, status, {node.name: unit}))
    raise_all(errors)
