"""Equations as trees, and the parser that both deck formats use."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cache, lru_cache
from typing import Any

from cosim.block import quantities as q
from cosim.block.units import Measure, parse_measure
from cosim.errors import InputError, Place

MAX_NESTING = 200
MAX_LENGTH = 100_000


@dataclass(frozen=True)
class Origin:
    """Where a number was written without a unit, and under what name."""

    name: str
    value: float
    place: Place | None


@dataclass(frozen=True)
class Number:
    value: float
    origin: Origin | None = field(default=None, compare=False, repr=False)


@dataclass(frozen=True)
class Property:
    """Of a material or a fluid, in SI."""

    value: float
    quantity: q.Quantity


@dataclass(frozen=True)
class Name:
    """A constant or a named equation."""

    name: str


@dataclass(frozen=True)
class Port:
    """`unit.port`. TRNSYS's `[3,1]` parses as Port("3", "1")."""

    unit: str
    port: str

    def __str__(self) -> str:
        return f"{self.unit}.{self.port}"


@dataclass(frozen=True)
class Clock:
    """`time`, at the end of the step, or the step's length `dt`, both in seconds."""

    name: str


@dataclass(frozen=True)
class Call:
    """An operator or function of `operators.FUNCTIONS`. A sum is one call, and `a - b` is `a + (-b)`."""

    function: str
    arguments: tuple["Expression", ...]


Expression = Number | Measure | Property | Name | Port | Clock | Call
"""Once it is folded, it holds no `Measure` or `Property`."""

_GRAMMAR = r"""
?start: sum
?sum: product | product (addend)+ -> add
?addend: "+" product | "-" product -> negate
?product: signed | product "*" signed -> multiply | product "/" signed -> divide
?signed: power | "-" signed -> minus | "+" signed
?power: atom | atom ("^" | "**") signed -> exponentiate
?atom: NUMBER -> number
    | MEASURE -> measure
    | NAME -> name
    | PORT -> port
    | "[" INTEGER "," INTEGER "]" -> numbered_port
    | NAME "(" sum ("," sum)* ")" -> call
    | "(" sum ")"
NUMBER: /([0-9]+\.?[0-9]*|\.[0-9]+)([eEdD][-+]?[0-9]+)?/
MEASURE.2: /(?>([0-9]+\.?[0-9]*|\.[0-9]+)([eEdD][-+]?[0-9]+)?)( +1\/| *)/ UNIT
UNIT: WORD (/[.·\/]/ (WORD | /\([^()]*\)/))*
WORD: /(%|[°℃]\w*|[^\W\d]\w*)(\^-?[0-9]|-(h|hrs?|hours?)\b| (of )?head\b)?/
INTEGER: /[0-9]{1,9}/
PORT.2: /[^\W\d]\w*(\.[^\W\d]\w*)+(\[[0-9]+\])?/
NAME: /[^\W\d]\w*/
%ignore /\s+/
"""


def split_name(name: str) -> tuple[str, str]:
    """The unit and the port of `store.tank.soc`. The unit is empty for a constant or an equation."""
    owner, _, last = name.rpartition(".")
    return owner, last


class _Builder:
    """Lark calls these as it reduces each rule, so parsing never recurses."""

    def number(self, parts: list[str]) -> Expression:
        return Number(float(parts[0].lower().replace("d", "e")))

    def measure(self, parts: list[str]) -> Expression:
        if not (measure := parse_measure(parts[0])):
            raise InputError(f"cannot read '{parts[0][:80]}' as a number with its unit")
        return measure

    def minus(self, parts: list[Expression]) -> Expression:
        # -4 degF is not the negative of 4 degF.
        own = parts[0]
        return Measure(-own.magnitude, own.unit) if isinstance(own, Measure) else self.negate(parts)

    def name(self, parts: list[str]) -> Expression:
        return Name(str(parts[0]))

    def port(self, parts: list[str]) -> Expression:
        return Port(*split_name(parts[0]))

    def numbered_port(self, parts: list[str]) -> Expression:
        return Port(str(int(parts[0])), str(int(parts[1])))

    def call(self, parts: list[Any]) -> Expression:
        return Call(parts[0].lower(), tuple(parts[1:]))

    def add(self, parts: list[Expression]) -> Expression:
        return Call("+", tuple(parts))

    def negate(self, parts: list[Expression]) -> Expression:
        return Call("-", tuple(parts))

    def multiply(self, parts: list[Expression]) -> Expression:
        return Call("*", tuple(parts))

    def divide(self, parts: list[Expression]) -> Expression:
        return Call("/", tuple(parts))

    def exponentiate(self, parts: list[Expression]) -> Expression:
        return Call("^", tuple(parts))


@cache
def _parser() -> Any:
    from lark import Lark

    return Lark(_GRAMMAR, parser="lalr", transformer=_Builder())


@lru_cache(maxsize=4096)
def parse_expression(text: str) -> Expression:
    from lark import UnexpectedInput

    if len(text) > MAX_LENGTH:
        raise InputError(f"the equation is longer than the limit of {MAX_LENGTH} characters")
    try:
        expression: Expression = _parser().parse(text)
    except UnexpectedInput as error:
        at_end = getattr(getattr(error, "token", None), "type", "") == "$END"
        where = "it ends too soon" if at_end else f"see '{text[error.pos_in_stream :][:20]}'"
        raise InputError(
            f"cannot read '{text[:80]}': {where}",
            hint='Write a number with a decimal point, a value with its unit ("5 m3"), or an equation.',
        ) from None
    level = [expression]
    for _ in range(MAX_NESTING):
        level = [argument for node in level if isinstance(node, Call) for argument in node.arguments]
        if not level:
            return expression
    raise InputError(f"the equation is nested deeper than the limit of {MAX_NESTING}")


def walk(expression: Expression) -> Iterator[Expression]:
    """Every node of the tree, parents first."""
    pending = [expression]
    while pending:
        node = pending.pop()
        yield node
        if isinstance(node, Call):
            pending += reversed(node.arguments)


def replace_leaves(node: Expression, replace: Callable[[Expression], Expression]) -> Expression:
    """The same tree, with whatever is not a call replaced."""
    if isinstance(node, Call):
        return Call(node.function, tuple([replace_leaves(each, replace) for each in node.arguments]))
    return replace(node)
