"""Simulate HVAC plants and thermal storage. docs/python.md is the guide to this interface.

The examples in docstrings take `import cosim` and `from pathlib import Path` as given.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from cosim.errors import InputError, RunError

if TYPE_CHECKING:
    from cosim.deck import load
    from cosim.engine.simulation import Simulation
    from cosim.fmi.export.packing import export_fmu
    from cosim.model.model import Model
    from cosim.runner import Result, run

__all__ = ["InputError", "Model", "Result", "RunError", "Simulation", "export_fmu", "load", "run"]

# Imported on first use, so that `cosim --help` does not pay for numpy and networkx.
_HOMES = {
    "load": "cosim.deck",
    "Simulation": "cosim.engine.simulation",
    "export_fmu": "cosim.fmi.export.packing",
    "Model": "cosim.model.model",
    "Result": "cosim.runner",
    "run": "cosim.runner",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'cosim' has no attribute '{name}'")
    return getattr(import_module(_HOMES[name]), name)
