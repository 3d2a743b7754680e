"""Gives meaning to the names in a model's values: folds constants and follows dimensions."""

import functools
import graphlib
import math
from collections.abc import Callable, Collection
from dataclasses import dataclass

from cosim.block import quantities as q
from cosim.block.units import Measure, parse_measure
from cosim.errors import InputError, collected, located, suggest
from cosim.model import operators
from cosim.model.expression import Call, Clock, Expression, Name, Number, Port, parse_expression, walk
from cosim.model.model import Entry, Model
from cosim.physics.media.materials import LIBRARY, library_property

_TIME = q.TIME.dimension
_KEEP_DIMENSION = ("+", "-", "max", "min", "abs", "previous")
_COMPARE = ("gt", "lt", "ge", "le", "eql", "ne")


@dataclass(frozen=True)
class Term:
    """An expression with its constants folded. A name left in it is an equation or a live constant."""

    expression: Expression
    dimension: q.Dimension | None = None
    measure: Measure | None = None


def _no_ports(port: Port) -> tuple[Port, q.Quantity]:
    raise InputError(f"'{port}' changes during the run, but a constant is needed here")


class Scope:
    """The constants and equations of a model.

    Live constants are not folded, so that a stepping program or an FMU's host can set them.
    """

    def __init__(self, model: Model, live: Collection[str] = ()) -> None:
        self._model = model
        self._entries = model.constants | model.equations
        self.live = frozenset(live)
        self.find_port: Callable[[Port], tuple[Port, q.Quantity]] = _no_ports
        self.used_as_text: set[str] = set()
        self.live_defaults: dict[str, Term] = {}
        self.live_quantities: dict[str, q.Quantity] = {}
        self._terms: dict[str, Term] = {}
        self._parsed: dict[str, Expression | Measure] = {}
        self._faults: dict[str, InputError] = {}
        self._varying: set[str] = set()
        for name in model.constants.keys() & model.equations.keys():
            raise InputError(f"'{name}' is both a constant and an equation", model.equations[name].place)
        self._fold_constants()

    @property
    def equations(self) -> list[str]:
        """The named equations that change during the run."""
        return [name for name in self._model.equations if name in self._varying]

    def definition(self, name: str) -> Term:
        """What a named equation is set equal to."""
        entry = self._entries[name]
        with located(entry.place, f"equation '{name}'"):
            return self._term(self._parsed[name])

    def faults(self) -> list[InputError]:
        """What is wrong with names that nothing may have used. A constant can also be a word or a path."""
        return [
            fault
            for name, fault in self._faults.items()
            if name in self._model.equations or (name not in self.used_as_text and not self._is_text(name))
        ]

    def term(self, value: object) -> Term:
        return self._term(_parse(value))

    def convert(self, value: object, quantity: q.Quantity) -> Expression:
        """The value as an expression in the quantity's unit."""
        term = self.term(value)
        if isinstance(term.expression, Name) and term.expression.name in self.live:
            self.live_quantities.setdefault(term.expression.name, quantity)
        if term.measure is not None:
            return Number(term.measure.to(quantity))
        if term.dimension and quantity.dimension and term.dimension != quantity.dimension:
            raise InputError(
                f"'{value}' is a {q.describe_dimension(term.dimension)}, "
                f"which is incompatible with a {quantity.name}",
                hint="Use another source, or convert it with an equation.",
            )
        return term.expression

    def number(self, value: object, quantity: q.Quantity) -> float:
        expression = self.convert(value, quantity)
        if not isinstance(expression, Number):
            raise InputError(f"'{value}' can change, but a fixed value is needed here")
        return expression.value

    def follow(self, entry: Entry, words: Collection[str] = ()) -> Entry:
        """The entry that a text or list stands for, through any constants that it names."""
        seen = set()
        while isinstance(name := entry.value, str) and name not in words and name in self._model.constants:
            if name in seen:
                break
            seen.add(name)
            entry = self._model.constants[name]
        self.used_as_text |= seen
        return entry

    def follow_list(self, entry: Entry) -> list[Entry] | None:
        """The elements of a list, or of a constant that is one; None for any other value."""
        value = entry.value
        if isinstance(value, str) and value in self._model.constants:
            value = self._model.constants[value].value
        return value if isinstance(value, list) else None

    def knows(self, name: str) -> bool:
        return name in self._entries

    def keep_live(self, name: str, default: float, quantity: q.Quantity) -> Name:
        """Give a live constant that holds a word the number of that word."""
        self.live_defaults[name] = Term(Number(default))
        self.live_quantities[name] = quantity
        return Name(name)

    def live_default(self, name: str) -> float:
        if name not in self.live_defaults:
            raise self._faults[name]
        term = self.live_defaults[name]
        if term.measure is not None:
            return term.measure.to(self.live_quantities.get(name, q.ANY))
        return term.expression.value if isinstance(term.expression, Number) else 0.0

    def with_live_defaults(self, expression: Expression) -> Number:
        """The value of an expression of live constants, while they are as the deck gives them."""
        if isinstance(expression, Call):
            arguments = [Term(self.with_live_defaults(argument)) for argument in expression.arguments]
            expression = _call(expression.function, arguments).expression
        if isinstance(expression, Name):
            return Number(self.live_default(expression.name))
        assert isinstance(expression, Number)
        return expression

    def _is_text(self, name: str) -> bool:
        value = self._entries[name].value
        if "cycle" in self._faults[name].message:
            return False
        return not isinstance(value, str) or not (parse_measure(value) or set(value) & set("+*^("))

    def _fold_constants(self) -> None:
        needs: dict[str, set[str]] = {}
        for name, entry in self._entries.items():
            needs[name] = set()
            try:
                with located(entry.place, f"'{name}'"):
                    parsed = self._parsed[name] = _parse(entry.value)
            except InputError as error:
                self._faults[name] = error
                continue
            for node in _nodes(parsed):
                if isinstance(node, Name) and node.name in self._entries:
                    needs[name].add(node.name)
                elif _varies(node, self._entries) and name in self._model.equations and name not in self.live:
                    self._varying.add(name)
        for name in self._in_dependency_order(needs):
            if name in self._model.equations and needs[name] & self._varying and name not in self.live:
                self._varying.add(name)
            if name not in self._varying and name not in self._faults:
                self._fold(name)

    def _in_dependency_order(self, needs: dict[str, set[str]]) -> list[str]:
        try:
            return list(graphlib.TopologicalSorter(needs).static_order())
        except graphlib.CycleError:
            import networkx as nx

        graph: nx.DiGraph[str] = nx.DiGraph((name, other) for name in needs for other in needs[name])
        for members in nx.strongly_connected_components(graph):
            first = min(members)
            if len(members) == 1 and first not in needs[first]:
                continue
            if members <= self._model.equations.keys():
                self._varying |= members  # an algebraic loop, which the engine iterates
            else:
                cycle = [edge[0] for edge in nx.find_cycle(graph.subgraph(members), first)]
                message = f"constants form a cycle: {' -> '.join([*cycle, cycle[0]])}"
                fault = InputError(message, self._entries[cycle[0]].place, "Give one of them a value.")
                self._faults |= dict.fromkeys(members, fault)
            for name in members:
                needs[name] -= members
        return list(graphlib.TopologicalSorter(needs).static_order())

    def _fold(self, name: str) -> None:
        errors: list[InputError] = []
        with collected(errors), located(self._entries[name].place, f"'{name}'"):
            if name in self.live:
                varies = name in self._model.equations and any(
                    _varies(node, self._entries) for node in _nodes(self._parsed[name])
                )
                default = Term(Number(0.0)) if varies else self._term(self._parsed[name])
                self.live_defaults[name] = default
                self._terms[name] = Term(Name(name), default.dimension)
                return
            term = self._term(self._parsed[name])
            if isinstance(term.expression, Number) and not math.isfinite(term.expression.value):
                raise InputError("this is not a finite number", hint="Look for a division by zero.")
            if any(_varies(node, self._entries) or self._is_equation(node) for node in walk(term.expression)):
                raise InputError("a constant cannot change during the run", hint="Make it an equation.")
            self._terms[name] = term
        if errors:
            self._faults[name] = errors[0]

    def _is_equation(self, node: Expression) -> bool:
        return isinstance(node, Name) and node.name in self._varying

    def _term(self, node: Expression | Measure) -> Term:
        match node:
            case Measure():
                return Term(Number(node.to(q.ANY)), node.dimension, node)
            case Number():
                return Term(node)
            case Clock():
                return Term(node, _TIME)
            case Name():
                return self._named(node.name)
            case Port() if node.unit in LIBRARY and node.unit not in self._model.units:
                value, quantity = library_property(node.unit, node.port)
                return Term(Number(value), quantity.dimension)
            case Port():
                port, quantity = self.find_port(node)
                return Term(port, quantity.dimension)
        return _call(node.function, [self._term(argument) for argument in node.arguments])

    def _named(self, name: str) -> Term:
        if name in self._faults:
            raise self._faults[name]
        if name in self._varying:
            return Term(Name(name))
        if name in self._terms:
            return self._terms[name]
        if name in ("time", "dt"):
            return Term(Clock(name), _TIME)
        known = [*self._entries, "time", "dt"]
        hint = f"Name one of its ports: {name}.PORT." if name in self._model.units else suggest(name, known)
        raise InputError(f"unknown name '{name}'", hint=hint)


def _nodes(parsed: Expression | Measure) -> list[Expression]:
    return [] if isinstance(parsed, Measure) else list(walk(parsed))


def _varies(node: Expression, defined: Collection[str]) -> bool:
    return (
        isinstance(node, Port | Clock)
        or (isinstance(node, Name) and node.name in ("time", "dt") and node.name not in defined)
        or (isinstance(node, Call) and node.function == "previous")
    )


def _parse(value: object) -> Expression | Measure:
    if isinstance(value, Expression | Measure):
        return value
    if isinstance(value, int | float):
        return Number(float(value) if abs(value) < 1e308 else math.inf)
    if isinstance(value, str):
        return parse_measure(value) or parse_expression(value)
    shown = "a list" if isinstance(value, list) else f"'{value}'"
    raise InputError(f"{shown} is not a number, a value with a unit, or an equation")


def check_call(function: str, count: int) -> None:
    if function not in operators.FUNCTIONS:
        known = [name for name in operators.FUNCTIONS if name.isalpha()]
        raise InputError(f"unknown function '{function}'", hint=suggest(function, known))
    arity = operators.FUNCTIONS[function][1]
    if count != arity and (arity != operators.ANY_NUMBER or count < 2):
        wanted = "2 or more" if arity == operators.ANY_NUMBER else arity
        raise InputError(f"{function}() takes {wanted} argument(s), not {count}")


def _call(function: str, arguments: list[Term]) -> Term:
    check_call(function, len(arguments))
    dimension = _dimension(function, [argument.dimension for argument in arguments])
    expressions = tuple(argument.expression for argument in arguments)
    values = [each.value for each in expressions if isinstance(each, Number)]
    if len(values) == len(expressions):
        return Term(Number(evaluate(function, values)), dimension)
    if function == "*" and expressions[1] == Number(1.0):
        return Term(expressions[0], dimension)
    return Term(Call(function, expressions), dimension)


def evaluate(function: str, values: list[float]) -> float:
    code, arity = operators.FUNCTIONS[function]
    try:
        if arity == operators.ANY_NUMBER:
            return functools.reduce(lambda a, b: operators.apply(code, a, b, 0.0), values)
        return operators.apply(code, *[*values, 0.0, 0.0][:3])
    except (ArithmeticError, ValueError):
        return math.nan


def _dimension(function: str, dimensions: list[q.Dimension | None]) -> q.Dimension | None:
    """A plain number may stand for any quantity, so a product with one has no known dimension."""
    if function in _KEEP_DIMENSION or function in _COMPARE:
        known = list(dict.fromkeys(each for each in dimensions if each))
        if len(known) > 1:
            first, second = map(q.describe_dimension, known[:2])
            raise InputError(f"a {first} and a {second} are incompatible", hint="Check the equation's terms.")
        return known[0] if known and function in _KEEP_DIMENSION else None
    if function in ("*", "/") and dimensions[0] and dimensions[1]:
        sign = 1 if function == "*" else -1
        kg, m, s, kelvin = (a + sign * b for a, b in zip(dimensions[0], dimensions[1], strict=True))
        return kg, m, s, kelvin
    return None
