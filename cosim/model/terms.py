"""Folds the constants of an equation, and follows its dimensions."""

import functools
import math
from dataclasses import dataclass, field, replace

from cosim.block import quantities as q
from cosim.block.setup import ColumnUnit
from cosim.block.units import Measure
from cosim.errors import InputError, suggest
from cosim.model import operators
from cosim.model.expression import Call, Expression, Number, Port

PLAIN: q.Dimension = (0, 0, 0, 0)
KEEPING_DIMENSION = ("+", "-", "max", "min", "abs", "previous")
COMPARISONS = ("gt", "lt", "ge", "le", "eql", "ne")
_LOGICAL = ("and", "or", "not", "ae")


@dataclass(frozen=True, eq=False)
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
    has_plain_number: bool = True
    """Its size rests on something with no unit, which may be there to convert one."""
    quantity: q.Quantity = q.ANY
    """As it was declared, for a term that is not made of others."""
    function: str = ""
    arguments: tuple["Term", ...] = field(default=(), repr=False)
    """What it was made of, before it was folded or given an equation's name."""
    column: tuple[Port, ColumnUnit] | None = None
    """It is a file's column, in the file's unit."""
    reach: int = 0
    """How many terms lead to such columns; 0 if it has none that are still to be converted."""


def known(expression: Expression, quantity: q.Quantity) -> Term:
    """A value whose declaration gives its quantity."""
    dimension, vague = quantity.dimension, quantity.dimension is None
    return Term(
        expression,
        dimension,
        likely=dimension or PLAIN,
        vague=vague,
        has_plain_number=vague,
        quantity=quantity,
    )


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
        has_plain_number=False,
        quantity=q.TEMPERATURE if measure.has_offset else q.ANY,
    )


def is_difference(term: Term) -> bool:
    """Whether kelvins are a difference, and not a temperature: a common shift of its temperatures cancels."""
    if term.vague:
        return False
    shifted = [_with_temperatures(term, degrees) for degrees in (10.0, 11.0)]
    return abs(shifted[1] - shifted[0]) < 1e-9


def _with_temperatures(term: Term, degrees: float) -> float:
    if not term.function:
        value = term.expression.value if isinstance(term.expression, Number) else 1.0
        return degrees + value if term.quantity is q.TEMPERATURE else value
    if term.function in ("if", "max", "min", "abs", "previous"):
        choices = term.arguments[term.function == "if" :]
        return _with_temperatures(min(choices, key=lambda each: each.likely == PLAIN), degrees)
    return evaluate(term.function, [_with_temperatures(each, degrees) for each in term.arguments])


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
    sizing = _sizing(function, arguments)
    reach = sum(each.reach for each in sizing) if function in (*KEEPING_DIMENSION, "*", "/", "if") else 0
    folded = _folded(function, tuple(argument.expression for argument in arguments))
    if (
        function in ("*", "/")
        and isinstance(folded, Number)
        and all(each.likely == PLAIN for each in arguments)
    ):
        folded = _with_origin(folded, arguments[: 2 if function == "*" else 1])
    return Term(
        folded,
        _dimension(function, [argument.dimension for argument in arguments]),
        likely=likely,
        factor=factor,
        vague=any(argument.vague for argument in arguments),
        tons=any(argument.tons for argument in arguments),
        is_air=any(argument.is_air for argument in arguments),
        has_plain_number=any(each.has_plain_number for each in sizing),
        function=function,
        arguments=tuple(arguments),
        reach=reach + 1 if reach else 0,
    )


def _sizing(function: str, arguments: list[Term]) -> list[Term]:
    """Those that the result's size follows. The 0 and the 1 of a switch or a limit convert nothing."""
    if function in COMPARISONS or function in _LOGICAL:
        return []
    if function in ("*", "/"):
        return arguments
    return [each for each in arguments[function == "if" :] if each.expression not in (Number(0), Number(1))]


def _with_origin(product: Number, factors: list[Term]) -> Number:
    """A margin or a share of a bare number is as doubtful as the number. A larger factor converts a unit."""
    numbers = (each.expression for each in factors if isinstance(each.expression, Number))
    for origin in (each.origin for each in numbers if each.origin and each.value):
        if origin.value and 0.2 <= product.value / origin.value <= 2:
            return Number(product.value, origin)
    return product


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
    if function in KEEPING_DIMENSION or function in COMPARISONS:
        found = list(dict.fromkeys(each for each in dimensions if each))
        if len(found) > 1:
            first, second = map(q.describe_dimension, found[:2])
            raise InputError(
                f"{q.one(first)} and {q.one(second)} are incompatible", hint="Check the equation's terms."
            )
        return found[0] if found and function in KEEPING_DIMENSION else None
    if function in ("*", "/") and dimensions[0] and dimensions[1]:
        return combined(dimensions[0], dimensions[1], 1 if function == "*" else -1)
    return None


def _likely(function: str, arguments: list[Term]) -> tuple[q.Dimension | None, float]:
    if function in COMPARISONS or function in _LOGICAL:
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
    if function in (*KEEPING_DIMENSION, "if") and len({each.likely for each in with_units}) == 1:
        return with_units[0].likely, with_units[0].factor
    return None, 1.0
