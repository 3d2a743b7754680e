"""Boils numba's long report on a block that will not compile down to its cause and line."""

import re
from pathlib import Path

from cosim.block import Block
from cosim.errors import InputError, Place


def explain(block: Block, error: Exception) -> InputError:
    """Boil numba's report down to one cause, and a place in the block's source."""
    report = re.sub(r"\x1b\[[0-9;]*m|#[0-9a-f]{8,}", "", str(error))
    lines = [line.strip() for line in report.splitlines()]
    cause = next((line for line in lines if line and not line.startswith("Failed in")), type(error).__name__)
    if re.search(r"NRT|function empty|Only accept returning of array", report):
        cause = "it allocates memory; use loops and a work array instead"
    elif re.search(r"from (none|Optional).* to int64", report, re.IGNORECASE):
        cause = "start and step must return a status, such as OK"
    elif inner := re.findall(r"(?:Unknown attribute|Untyped global name|No implementation of) .*", report):
        cause = inner[-1].rstrip(": ")
    place = None
    if block.step:
        code = block.step.__code__
        line = re.search(rf'{re.escape(Path(code.co_filename).name)}", line (\d+)', report)
        place = Place(code.co_filename, int(line[1]) if line else code.co_firstlineno)
    hint = "Correct it, or declare the block with compiled=False to run it as Python."
    return InputError(f"{block} cannot be compiled: {cause}", place, hint)
