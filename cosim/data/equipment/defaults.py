"""For a block's `load`: keeps a default in step with the parameter that it belongs with, or warns."""

import math
from collections.abc import Callable, Mapping, Sequence
from types import SimpleNamespace
from typing import Any

from cosim.block import Fields, Setup
from cosim.block.fields import Field, fields_of


def wrote(setup: Setup, *names: str) -> bool:
    """Whether the deck wrote any of these, or an element of one."""
    return any(key.partition("[")[0] in names for key in setup.given)


def left_out(setup: Setup, *names: str) -> list[str]:
    """Those of these names that the deck did not write."""
    return [name for name in names if not wrote(setup, name)]


def listed(names: Sequence[str]) -> str:
    """Names as a message gives them: `a`, `b` and `c`."""
    *most, last = (f"`{name}`" for name in names)
    return f"{', '.join(most)} and {last}" if most else last


def follow(setup: Setup, **rules: Callable[[Any], float]) -> dict[str, Any]:
    """Give each parameter that was left out its value by a rule, which takes the parameters.

    An FMU's host may change the others after `load`, so the block must apply the rule again wherever the
    parameter still equals the loaded `NAME_left_out`. That mark is one rounding step above the rule's value,
    which tells it from the same figure set by the host.
    """
    values: dict[str, Any] = {}
    for name, rule in rules.items():
        given = wrote(setup, name)
        value = setup[name] if given else rule(SimpleNamespace(**setup.values | values))
        values[f"{name}_left_out"] = mark = math.nextafter(value, math.inf)
        values[name] = value if given else mark
    return values


def choose_by_input(setup: Setup, name: str, reads: Mapping[int, str]) -> dict[str, Any]:
    """A choice that was left out takes the one option whose input the deck wrote."""
    options = [option for option, port in reads.items() if wrote(setup, port)]
    if wrote(setup, name) or setup[name] in options:
        return {}
    if len(options) > 1:
        ports = listed([reads[option] for option in options])
        setup.warnings.append(f"{ports} are given, but none is read. Choose one with `{name}`.")
    return {name: options[0]} if len(options) == 1 else {}


def warn_out_of_scale(setup: Setup, fields: type[Fields], leader: str, factor: float, *others: str) -> None:
    """Warn of those `others` that were left out, if `leader` is over `factor` times off its default."""
    declared = fields_of(fields)
    left, ratio = left_out(setup, *others), setup[leader] / declared[leader].default
    if left and ratio > 0 and not 1 / factor <= ratio <= factor:
        kept = " and ".join(f"`{name}` is {_shown(declared[name], declared[name].default)}" for name in left)
        setup.warnings.append(
            f"`{leader}` is {_shown(declared[leader], setup[leader])}, but {kept} by default, which suits "
            f"{_shown(declared[leader], declared[leader].default)}. Give {listed(left)}."
        )


def _shown(declared: Field, value: float) -> str:
    return f"{value:.4g} {declared.quantity.unit}".removesuffix(" 1")
