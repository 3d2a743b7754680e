"""What a block author imports. docs/writing-a-type.md is the guide.

The examples in docstrings take these names, `cosim` and `Path` as imported.
"""

from cosim.block import quantities as q
from cosim.block.declaration import OK, Block
from cosim.block.energy import Gain, Inlet, Load, Loss, Outlet, Stored
from cosim.block.fields import (
    Array,
    Fields,
    array,
    choice,
    count,
    file,
    grid,
    loaded_array,
    loaded_count,
    loaded_real,
    real,
    text,
    texts,
)
from cosim.block.setup import Findings, Setup, element_names
from cosim.block.trnsys import Positions
from cosim.errors import InputError

__all__ = [
    "OK",
    "Array",
    "Block",
    "Fields",
    "Findings",
    "Gain",
    "Inlet",
    "InputError",
    "Load",
    "Loss",
    "Outlet",
    "Positions",
    "Setup",
    "Stored",
    "array",
    "choice",
    "count",
    "element_names",
    "file",
    "grid",
    "loaded_array",
    "loaded_count",
    "loaded_real",
    "q",
    "real",
    "text",
    "texts",
]
