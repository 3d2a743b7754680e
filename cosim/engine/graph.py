"""A plant as nodes joined by links. Each equation becomes a node with its own instructions."""

import math
from dataclasses import dataclass, field

from cosim.block import quantities as q
from cosim.engine import program as at
from cosim.engine.memory import Memory, PlacedUnit
from cosim.model import operators
from cosim.model.expression import Call, Clock, Expression, Name, Number, Port
from cosim.model.plant import Plant
from cosim.model.tallies.tally import Tallies

Instruction = tuple[int, int, int, int, int]


@dataclass
class Link:
    source: int
    target: int
    label: str
    """The input that it feeds."""
    smooth: bool = True
    bounds: tuple[float, float] = (-math.inf, math.inf)
    has_initial: bool = False
    notes: int = -1


@dataclass
class Node:
    name: str
    outputs: range
    unit: PlacedUnit | None = None
    links: list[Link] = field(default_factory=list)
    instructions: list[Instruction] = field(default_factory=list)
    notes: int = -1

    @property
    def comparisons(self) -> int:
        return sum(row[at.OPERATION] >= operators.FIRST_COMPARISON for row in self.instructions)


class Graph:
    def __init__(
        self, plant: Plant, placed: dict[str, PlacedUnit], memory: Memory, header: list[int]
    ) -> None:
        self._placed = placed
        self._memory = memory
        self.nodes: list[Node] = []
        self.delays: list[tuple[int, int]] = []
        self.setup: list[Instruction] = []
        """Instructions that work out live parameters at the start."""
        self.labels: dict[int, str] = {at.TIME: "time", at.DT: "dt"}
        """What each address that a link can read is called."""
        self.switches: set[int] = set()
        self.tallies: dict[str, int] = {}
        # Named equations follow the outputs, so that the check for NaN covers them too.
        self.named = {name: memory.reserve() for name in plant.equations}
        header[at.OUTPUTS_END] = memory.size
        self.named |= {name: memory.constant(value) for name, value in plant.live.items()}
        self.labels |= {address: name for name, address in self.named.items()}
        for each in placed.values():
            self._add_unit(each)
        for name, expression in plant.equations.items():
            if isinstance(expression, Number):
                memory.write(self.named[name], expression.value)
            else:
                self._add_equation(name, expression, self.named[name])

    def add_tallies(self, tallies: Tallies) -> list[Instruction]:
        """Returns the instructions that bring them up to date."""
        self.tallies = {name: self._memory.reserve() for name in tallies}
        rows: list[Instruction] = []
        for name, tally in tallies.items():
            self._memory.write(self.tallies[name], tally.initial)
            self._emit(tally.update, rows, None, self.tallies[name])
        return rows

    def _add_unit(self, placed: PlacedUnit) -> None:
        unit, first = placed.unit, placed.bases["outputs"]
        node = Node(unit.name, range(first, first + placed.sizes["outputs"]), placed)
        for name in unit.names("outputs"):
            self.labels[placed.address(name)] = f"{unit.name}.{name}"
            if unit.ports[name][1].quantity is q.SWITCH:
                self.switches.add(placed.address(name))
        for name, given in unit.inputs.items():
            if not isinstance(given.source, Number):
                declared, label = unit.ports[name][1], f"{unit.name}.{name}"
                node.links.append(
                    Link(
                        self._source(given.source, label),
                        placed.address(name),
                        label,
                        smooth=declared.quantity is not q.SWITCH,
                        bounds=(max(declared.minimum, declared.above), declared.maximum),
                        has_initial=given.initial is not None,
                    )
                )
        for name, expression in unit.live_parameters.items():
            self._emit(expression, self.setup, None, placed.address(name))
        self.nodes.append(node)

    def _source(self, expression: Expression, label: str) -> int:
        """The address at which an expression's value will be."""
        match expression:
            case Number():
                return self._memory.constant(expression.value)
            case Name():
                return self.tallies.get(expression.name) or self.named[expression.name]
            case Clock():
                return at.TIME if expression.name == "time" else at.DT
            case Port():
                return self._placed[expression.unit].address(expression.port)
        assert isinstance(expression, Call)
        address = self._memory.reserve()
        self.labels[address] = f"the equation for {label}"
        if expression.function == "previous":
            argument = expression.arguments[0]
            # A delay of a delay goes through an equation, so that the order of the copies is free.
            nested = isinstance(argument, Call) and argument.function == "previous"
            source = self._source(Call("+", (argument, Number(0.0))) if nested else argument, label)
            self.delays.append((source, address))
        else:
            self._add_equation(self.labels[address], expression, address)
        return address

    def _add_equation(self, name: str, expression: Expression, result: int) -> None:
        node = Node(name, range(result, result + 1))
        self._emit(expression, node.instructions, node, result)
        if node.comparisons:
            self.switches.add(result)
        self.nodes.append(node)

    def _emit(self, expression: Expression, rows: list[Instruction], node: Node | None, result: int) -> None:
        inputs: dict[int, int] = {}

        def operand(part: Expression) -> int:
            if isinstance(part, Call) and part.function != "previous":
                code, arity = operators.FUNCTIONS[part.function]
                first, *others = (operand(argument) for argument in part.arguments)
                for rest in [[other] for other in others] if arity == operators.ANY_NUMBER else [others]:
                    second, third = [*rest, at.ONE, at.ONE][:2]
                    rows.append((code, self._memory.reserve(), first, second, third))
                    first = rows[-1][at.RESULT]
                return first
            source = self._source(part, node.name if node else "")
            if node is None or isinstance(part, Number):
                return source
            if source not in inputs:
                inputs[source] = self._memory.reserve()
                node.links.append(Link(source, inputs[source], node.name))
            return inputs[source]

        value = operand(expression)
        if isinstance(expression, Call) and rows and rows[-1][at.RESULT] == value:
            code, _, first, second, third = rows.pop()
            rows.append((code, result, first, second, third))
        else:
            rows.append((operators.COPY, result, value, at.ONE, at.ONE))
