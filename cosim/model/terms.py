"""Folds the constants of an equation, and follows its dimensions."""

import functools
import math
from dataclasses import dataclass, replace

from cosim.block import quantities as q
from cosim.block.units import Measure
from cosim.errors import InputError, suggest
from cosim.model import operators
from cosim.model.expression import Call, Expression, Number

PLAIN: q.Dimension = (0, 0, 0, 0)
_KEEP_DIMENSION = ("+", "-", "max", "min", "abs", "previous")
_COMPARE = ("gt", "lt", "ge", "le", "eql", "ne")
_LOGICAL = ("and", "or", "not", "ae")


@dataclass(frozen=True)
class Term:
    """An expression with its constants folded. A name left in it is an equation or a live constant."""

    expression: Expression
    dimension: q.Dimension | None = None
    """A plain number may stand for any quantity, so a product with one has no known dimension."""
    measure: Measure | None = None
    likely: q.Dimension | None = PLAIN
    """The dimension if the plain numbers in it have none."""
    factor: float = 1.0
    """The product of those numbers."""
    vague: bool = False
    """It reads something that has no declared unit, so `likely` is a guess."""
    tons: bool = False
    """It holds tons, taken as those of refrigeration."""
    is_air: bool = False
    """It holds cubic feet a minute, which only air is measured in."""


def known(expression: Expression, dimension: q.Dimension | None) -> Term:
    """A value whose declaration gives its dimension, if it has one."""
    return Term(expression, dimension, likely=dimension or PLAIN, vague=dimension is None)


def measured(measure: Measure) -> Term:
    """A number with its unit, in SI."""
    dimension = measure.dimension
    tons = measure.by_weight.dimension != dimension
    return Term(
        Number(measure.to(q.ANY)),
        dimension,
        measure,
        dimension,
        tons=tons,
        is_air=measure.unit.lower() == "cfm",
    )


def check_call(function: str, count: int) -> None:
    """Refuse an unknown function, or the wrong number of arguments."""
    if function not in operators.FUNCTIONS:
        names = [name for name in operators.FUNCTIONS if name.isalpha()]
        raise InputError(f"unknown function '{function}'", hint=suggest(function, names))
    arity = operators.FUNCTIONS[function][1]
    if count != arity and (arity != operators.ANY_NUMBER or count < 2):
        wanted = "2 or more" if arity == operators.ANY_NUMBER else arity
        raise InputError(f"{function}() takes {wanted} argument(s), not {count}")


def call(function: str, arguments: list[Term]) -> Term:
    """The function of these terms, worked out if they are all constant."""
    check_call(function, len(arguments))
    likely, factor = _likely(function, arguments)
    return Term(
        _folded(function, tuple(argument.expression for argument in arguments)),
        _dimension(function, [argument.dimension for argument in arguments]),
        likely=likely,
        factor=factor,
        vague=any(argument.vague for argument in arguments),
        tons=any(argument.tons for argument in arguments),
        is_air=any(argument.is_air for argument in arguments),
    )


def scaled(term: Term, factor: Expression, dimension: q.Dimension | None) -> Term:
    """The term times a factor that gives it another dimension."""
    expression = _folded("*", (term.expression, factor))
    return replace(term, expression=expression, dimension=dimension, likely=dimension, measure=None)


def _folded(function: str, expressions: tuple[Expression, ...]) -> Expression:
    numbers = [each for each in expressions if isinstance(each, Number)]
    if len(numbers) == len(expressions):
        value = evaluate(function, [each.value for each in numbers])
        # A set point a little off a bare number is as doubtful as the number.
        return Number(value, numbers[0].origin if function == "+" else None)
    if function == "*" and expressions[1] == Number(1.0):
        return expressions[0]
    return Call(function, expressions)


def evaluate(function: str, values: list[float]) -> float:
    """The function of plain numbers; NaN where it has no value."""
    code, arity = operators.FUNCTIONS[function]
    try:
        if arity == operators.ANY_NUMBER:
            return functools.reduce(lambda a, b: operators.apply(code, a, b, 0.0), values)
        return operators.apply(code, *[*values, 0.0, 0.0][:3])
    except (ArithmeticError, ValueError):
        return math.nan


def combined(first: q.Dimension, second: q.Dimension, sign: int) -> q.Dimension:
    """Of a product, or with a sign of -1 of a quotient."""
    kg, m, s, kelvin = (a + sign * b for a, b in zip(first, second, strict=True))
    return kg, m, s, kelvin


def _dimension(function: str, dimensions: list[q.Dimension | None]) -> q.Dimension | None:
    if function in _KEEP_DIMENSION or function in _COMPARE:
        found = list(dict.fromkeys(each for each in dimensions if each))
        if len(found) > 1:
            first, second = map(q.describe_dimension, found[:2])
            raise InputError(f"a {first} and a {second} are incompatible", hint="Check the equation's terms.")
        return found[0] if found and function in _KEEP_DIMENSION else None
    if function in ("*", "/") and dimensions[0] and dimensions[1]:
        return combined(dimensions[0], dimensions[1], 1 if function == "*" else -1)
    return None


def _likely(function: str, arguments: list[Term]) -> tuple[q.Dimension | None, float]:
    if function in _COMPARE or function in _LOGICAL:
        return PLAIN, 1.0
    if any(argument.likely is None for argument in arguments):
        return None, 1.0
    if function in ("*", "/"):
        first, second = arguments
        assert first.likely and second.likely
        factor = evaluate(function, [first.factor, second.factor])
        return combined(first.likely, second.likely, 1 if function == "*" else -1), factor
    with_units = [each for each in arguments[function == "if" :] if each.likely != PLAIN]
    if not with_units:
        return PLAIN, 1.0
    if function in (*_KEEP_DIMENSION, "if") and len({each.likely for each in with_units}) == 1:
        return with_units[0].likely, with_units[0].factor
    return None, 1.0
