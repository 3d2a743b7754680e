"""Turns the names of a material and a fluid, and a user's enthalpy table, into a store's parameters."""

from typing import Any

import numpy as np

from cosim.block import Array, Setup
from cosim.physics.media.materials import FLUIDS, LIBRARY, Shape, as_fluid, as_material, look_up


def load_material(setup: Setup) -> dict[str, Any]:
    """What the deck gives by name stands; then comes the table, and last the library."""
    substance = look_up(setup["material"], LIBRARY, "material")
    if setup["enthalpy_table"]:
        from cosim.data.equipment.enthalpy_table import with_table

        substance = with_table(substance, setup["enthalpy_table"], setup.warnings)
    supplied = as_material(substance) | as_fluid(look_up(setup["fluid"], FLUIDS, "fluid"))
    values: dict[str, Any] = {
        name: value for name, value in supplied.items() if name in setup.values and name not in setup.given
    }
    values["melting_shape"] = _stretchable(substance.melting)
    values["freezing_shape"] = _stretchable(substance.freezing or substance.melting)
    return values


def _stretchable(shape: Shape) -> Array:
    points = np.array(shape, dtype=np.float64)
    points[:, 0] = (points[:, 0] - points[0, 0]) / (points[-1, 0] - points[0, 0])
    return points
