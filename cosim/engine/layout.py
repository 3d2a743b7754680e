"""Lays a plant out as the two arrays of `program`. Nothing here is compiled, so any deck starts at once."""

import itertools
from collections.abc import Iterable, Sequence

import numpy as np

from cosim.block import Block, Outlet
from cosim.engine import program as at
from cosim.engine.acceleration import PLAIN_SWEEPS_WITH_SWITCHES
from cosim.engine.balance import Balance, MassBalance
from cosim.engine.graph import Graph, Link, Node
from cosim.engine.liquids import LiquidWatch
from cosim.engine.loop import EQUATION_FLIPS
from cosim.engine.memory import Memory, place_units
from cosim.engine.schedule import Group, schedule
from cosim.errors import InputError, suggest
from cosim.model.expression import split_name
from cosim.model.plant import Plant


class Layout:
    """`code` and `memory` are complete but for the table of functions, one for each of `callees`.

    Without `tallies` it keeps none of the figures that only a summary needs.
    """

    def __init__(
        self, plant: Plant, columns: Sequence[str] = (), *, compiled: bool = True, tallies: bool = False
    ) -> None:
        self.plant = plant
        self._compiled = compiled
        self._memory = Memory()
        self._code = [0] * at.HEADER_SIZE
        self.units = place_units(plant.units.values(), self._memory, self._code)
        self.graph = Graph(plant, self.units, self._memory, self._code)
        self.balance = Balance(self.units, plant.circuits, self._memory)
        self.mass_balance = MassBalance(self.units, plant.circuits, self._memory)
        self.liquids = LiquidWatch(plant, self.units, self._memory)
        if tallies:
            self._code[at.TALLIES : at.TALLIES + 2] = self._append(self.graph.add_tallies(plant.tallies))
            self._code[at.WATCHES : at.WATCHES + 2] = self._append(self.liquids.rows)
        self._callees: dict[Block | str, int] = {}
        self.node_at: dict[int, Node] = {}
        """Each node by its row's position in `code`."""
        self.loops: list[tuple[int, list[Node]]] = []
        """The address of each loop's notes, and its nodes in calling order."""
        self._delayed = {target for _, target in self.graph.delays}
        self._flow_at = {
            placed.address(outlet.temperature): placed.address(outlet.flow)
            for placed in self.units.values()
            for outlet in placed.unit.streams(Outlet).values()
        }
        nodes = self.graph.nodes
        self._owner = {address: index for index, node in enumerate(nodes) for address in node.outputs}
        pairs = [
            (self._owner[link.source], index)
            for index, node in enumerate(nodes)
            for link in node.links
            if link.source in self._owner
        ]
        equations = {index for index, node in enumerate(nodes) if node.unit is None}
        self._add_schedule(schedule(len(nodes), pairs, equations, keep_order=plant.settings.keep_order))
        self._code[at.DELAYS : at.DELAYS + 2] = self._append(self.graph.delays)
        self._code[at.TERMS : at.TERMS + 2] = self._append(self.balance.rows + self.mass_balance.rows)
        self._code[at.SETUP : at.SETUP + 2] = self._append(self.graph.setup)
        self._code[at.RECORD : at.RECORD + 2] = self._append([[at.TIME, *map(self.address, columns)]])
        self._code[at.MAX_ITERATIONS] = plant.settings.max_iterations
        self._memory.write(at.TOLERANCE, plant.settings.tolerance)
        self._memory.write(at.CONTROLLER_TOLERANCE, plant.settings.controller_tolerance)
        self._memory.write(at.DT, plant.settings.step)
        self.code = np.array(self._code, dtype=np.int64)
        self.memory = self._memory.build()

    @property
    def callees(self) -> list[Block | str]:
        """A compiled block, which all its units share, or the name of a unit that runs as Python."""
        return list(self._callees)

    def address(self, name: str) -> int:
        """Of an equation, a live constant, or a unit's parameter, input or output."""
        name = self.plant.canonical(name)
        if name in self.graph.named:
            return self.graph.named[name]
        owner, port = split_name(name)
        if part := self.plant.subplants.get(owner):
            raise InputError(
                f"unit '{owner}' has no port '{port}'", hint=suggest(port, part.fields["outputs"])
            )
        if owner not in self.units:
            hint = suggest(owner, self.units) if owner else suggest(name, self.graph.named)
            raise InputError(f"unknown name '{name}'", hint=hint)
        unit = self.units[owner].unit
        if unit.canonical(port) not in unit.ports:
            raise InputError(f"unit '{owner}' has no port '{port}'", hint=suggest(port, unit.ports))
        return self.units[owner].address(unit.canonical(port))

    def _append(self, rows: Iterable[Sequence[int]]) -> tuple[int, int]:
        first = len(self._code)
        self._code += itertools.chain.from_iterable(rows)
        return first, len(self._code)

    def _add_schedule(self, groups: list[Group]) -> None:
        order = [index for group in groups for index in group.nodes]
        self._position = {index: position for position, index in enumerate(order)}
        rows, tears = [], []
        for group in groups:
            members = set(group.nodes) if group.is_loop else set()
            self._tears: list[tuple[int, int, int, int]] = []
            rows += [self._node_row(index, members) for index in group.nodes]
            tears.append(self._append(self._tears))
        first, _ = self._code[at.NODES : at.NODES + 2] = self._append(rows)
        self.node_at = {
            first + at.NODE_SIZE * self._position[index]: self.graph.nodes[index] for index in order
        }
        group_rows = []
        for group, own_tears in zip(groups, tears, strict=True):
            notes = self._memory.reserve(at.LOOP_NOTES_SIZE) if group.is_loop else at.NOT_A_LOOP
            if group.is_loop:
                self.loops.append((notes, [self.graph.nodes[index] for index in group.nodes]))
            end = first + at.NODE_SIZE * len(group.nodes)
            switches = any(self.graph.nodes[index].notes >= 0 for index in group.nodes)
            group_rows.append((first, end, notes, *own_tears, PLAIN_SWEEPS_WITH_SWITCHES * switches))
            first = end
        self._code[at.GROUPS : at.GROUPS + 2] = self._append(group_rows)

    def _node_row(self, index: int, loop: set[int]) -> list[int]:
        node = self.graph.nodes[index]
        sticks = at.NEVER_STICKS
        if node.unit is None:
            function, body, state = at.EQUATION, self._append(node.instructions), (0, 0)
            watched = node.comparisons
            if watched:
                sticks = self._memory.constant(EQUATION_FLIPS)
        else:
            block = node.unit.unit.block
            node.unit.unit.setup.in_loop = bool(loop)
            function, body = self._function(node.name, block), self._append([node.unit.table()])
            state = node.unit.bases["state"], node.unit.bases["state"] + node.unit.sizes["state"]
            watched = len(node.outputs)
            if isinstance(block.sticks, str):
                sticks = node.unit.address(block.sticks)
            elif block.sticks is not None:
                sticks = self._memory.constant(block.sticks)
        if loop and sticks != at.NEVER_STICKS:
            node.notes = self._memory.reserve(at.LAST_OUTPUTS + watched)
        restarts = function < 0
        links = self._append([self._link_row(link, index, loop, restarts) for link in node.links])
        return [
            function,
            *body,
            *links,
            *state,
            node.outputs.start,
            node.outputs.stop,
            sticks,
            node.notes,
            restarts,
        ]

    def _function(self, name: str, block: Block) -> int:
        if not (block.step or block.external):
            return at.NO_FUNCTION
        native = self._compiled and block.compiled and not block.external
        return self._callees.setdefault(block if native else name, len(self._callees))

    def _link_row(self, link: Link, index: int, loop: set[int], restarts: bool) -> list[int]:
        owner = self._owner.get(link.source)
        torn, following = False, link.source
        if owner in loop:
            link.notes = self._memory.reserve(at.LINK_NOTES_SIZE)
            torn = self._position[owner] >= self._position[index]
        node, settings = self.graph.nodes[index], self.plant.settings
        lags = node.unit and node.notes >= 0 and settings.controller_tolerance
        if (
            torn
            and link.smooth
            and link.source not in self.graph.switches
            and settings.accelerate
            and not lags
        ):
            notes = self._memory.reserve(at.TEAR_NOTES_SIZE)
            self._memory.write(notes + at.LOWEST, np.array(link.bounds))
            self._tears.append((link.source, link.target, notes, self._flow_at.get(link.source, at.ONE)))
            following = notes + at.PROPOSAL
        has_value = restarts or not (torn or link.source in self._delayed)
        return [link.source, link.target, following, link.notes, has_value and not link.has_initial]
