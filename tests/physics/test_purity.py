import ast

import pytest

from support import ROOT

PHYSICS = ROOT / "cosim" / "physics"
DECLARE_NOTHING = {"cosim.block.Array", "cosim.block.InputError", "cosim.block.q", "cosim.errors.suggest"}


@pytest.mark.parametrize("path", sorted(PHYSICS.rglob("*.py")), ids=lambda path: path.stem)
def test_physics_declares_no_ports_parameters_or_layouts(path):
    imported = set()
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            imported |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0
            imported |= {f"{node.module}.{alias.name}" for alias in node.names}
    beyond = {name for name in imported if name.startswith("cosim") and not name.startswith("cosim.physics")}
    assert beyond <= DECLARE_NOTHING
