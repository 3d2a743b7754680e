import ast
import re

import pytest

from support import ROOT


@pytest.mark.parametrize("path", sorted((ROOT / "types").glob("*/*.py")), ids=lambda path: path.stem)
def test_a_built_in_block_has_no_privilege(path):
    allowed = {"block", "physics", "data", *(["fmi"] if path.parent.name == "fmi" else [])}
    imported = []
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            imported += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0
            imported += [f"{node.module}.{alias.name}" for alias in node.names]
    own = [name for name in imported if name.startswith("cosim.")]
    shared_by_a_family = re.compile(r"cosim\.types\.\w+\._")
    assert {name.split(".")[1] for name in own if not shared_by_a_family.match(name)} <= allowed
