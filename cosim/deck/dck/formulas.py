"""Rewrites a deck's expressions for the model, where ports have names and are in SI."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from cosim.block import quantities as q
from cosim.deck.dck.variables import TIME, Variables
from cosim.errors import InputError
from cosim.model.expression import Call, Clock, Expression, Name, Number, Port, replace_leaves, walk

HOUR = q.TIME.from_trnsys


class Output(NamedTuple):
    port: Port
    from_trnsys: float
    dimension: q.Dimension | None


class Outputs(NamedTuple):
    """A unit's outputs by position; None for one that we do not have."""

    owner: str
    positions: list[Output | None]
    empty: set[int]
    """Those that TRNSYS does not fill either."""


def scaled(expression: Expression, factor: float) -> Expression:
    """The product, written as people would: `x / 3600`, not `x * 0.000277…`."""
    if math.isclose(factor, 1.0, rel_tol=1e-14) or expression == Number(0.0):
        return expression
    times, over = float(f"{factor:.15g}"), float(f"{1 / factor:.15g}")
    if len(f"{over:.15g}") < len(f"{times:.15g}"):
        return Call("/", (expression, Number(over)))
    return Call("*", (expression, Number(times)))


def _plain(expression: Expression) -> Expression:
    """A product with a number has no dimension to check, and TRNSYS checks none."""
    return Call("*", (expression, Number(1.0)))


class Formulas:
    def __init__(
        self, variables: Variables, outputs: Mapping[int, Outputs | None], warnings: list[str]
    ) -> None:
        """`outputs` has None for a unit whose own fault is reported already."""
        self._variables = variables
        self._outputs = outputs
        self._warnings = warnings

    def in_trnsys_units(self, expression: Expression) -> Expression:
        ports = [self.output(node) for node in walk(expression) if isinstance(node, Port)]
        dimensions = [port.dimension for port in ports if port and port.from_trnsys == 1 and port.dimension]
        could_clash = len(set(dimensions)) > 1 or (
            len(dimensions) > 1 and any(isinstance(n, Call) and n.function in "*/" for n in walk(expression))
        )

        def rewrite(node: Expression) -> Expression:
            if isinstance(node, Name):
                if node.name.lower() == TIME:
                    return scaled(Clock("time"), 1 / HOUR)
                return Name(self._variables.find(node.name).name)
            if isinstance(node, Port) and (output := self.output(node)):
                value = scaled(output.port, 1 / output.from_trnsys)
                return _plain(value) if could_clash and value == output.port else value
            return Number(0.0) if isinstance(node, Port) else node

        return replace_leaves(expression, rewrite)

    def in_si(self, expression: Expression, from_trnsys: float, dimension: q.Dimension | None) -> Expression:
        if isinstance(expression, Port) and (output := self.output(expression)):
            value = scaled(output.port, from_trnsys / output.from_trnsys)
            clash = dimension and output.dimension and dimension != output.dimension
            return _plain(value) if clash and value == output.port else value
        return scaled(self.in_trnsys_units(expression), from_trnsys)

    def output(self, port: Port) -> Output | None:
        if not port.unit.isdecimal():
            raise InputError(f"'{port}' is not a name", hint="Write an output as [unit,output].")
        number, position = int(port.unit), int(port.port)
        if number not in self._outputs:
            raise InputError(f"[{number},{position}] reads UNIT {number}, which the deck does not have")
        outputs = self._outputs[number]
        if outputs is None:
            return None
        if position in outputs.empty:
            self._warnings.append(f"Output {position} of {outputs.owner} holds nothing, and is read as 0.")
            return None
        if not 1 <= position <= len(outputs.positions) or not outputs.positions[position - 1]:
            have = [index for index, output in enumerate(outputs.positions, 1) if output]
            raise InputError(
                f"output {position} of {outputs.owner} is not implemented",
                hint=f"It has outputs {_ranges(have)}." if have else "It has no outputs.",
            )
        return outputs.positions[position - 1]


def _ranges(numbers: list[int]) -> str:
    known = set(numbers)
    firsts = [number for number in numbers if number - 1 not in known]
    lasts = [number for number in numbers if number + 1 not in known]
    return ", ".join(f"{a}-{b}" if a < b else str(a) for a, b in zip(firsts, lasts, strict=True))
