"""The step loop. It is compiled once and runs any plant, from the arrays that `program` describes."""

import math

from cosim.engine import program as at
from cosim.engine.acceleration import propose
from cosim.engine.native.pointers import Doubles, Integers, call_block
from cosim.engine.slots import START, STEP
from cosim.model.operators import FIRST_COMPARISON, apply

EQUATION_FLIPS = 8
"""An equation whose comparisons change this often in a step is held, and reported as a flip-flop."""


def run(
    code: Integers,
    memory: Doubles,
    functions: Integers,
    phase: int,
    times: Doubles,
    count: int,
    rows: Doubles,
) -> int:
    """Start the plant at `times[0]`, or take `count` steps that end at `times`. Each writes a row.

    After a failed step, time and state are those of the last good one.
    """
    if phase == START:
        status = _start(code, memory, functions, times[0])
        _record(code, memory, rows, 0)
        return status
    for index in range(count):
        t = memory[at.TIME]
        dt = times[index] - t
        memory[at.TIME], memory[at.DT] = times[index], dt
        status = _solve_step(code, memory, functions, t, dt)
        state, size = code[at.STATE], code[at.STATE_SIZE]
        if status != at.DONE:
            memory[at.TIME] = t
            _copy(memory, state, state + size, size)
            return status
        _copy(memory, state + size, state, size)
        _integrate_energy(code, memory, dt)
        _evaluate(code, memory, code[at.TALLIES], code[at.TALLIES_END])
        _watch(code, memory, dt)
        _record(code, memory, rows, index)
        _pass_delays(code, memory)
        memory[at.STEPS] += 1.0
    return at.DONE


def _copy(memory: Doubles, source: int, target: int, size: int) -> None:
    for index in range(size):
        memory[target + index] = memory[source + index]


def _fail(memory: Doubles, status: int, node: int, detail: int) -> int:
    memory[at.FAILED_NODE], memory[at.FAILED_DETAIL] = node, detail
    return status


def _start(code: Integers, memory: Doubles, functions: Integers, t: float) -> int:
    memory[at.TIME] = t
    _evaluate(code, memory, code[at.SETUP], code[at.SETUP_END])
    # Equations and printers go round again, to see the first outputs of units later in the order.
    for again in range(2):
        for node in range(code[at.NODES], code[at.NODES_END], at.NODE_SIZE):
            if again and not code[node + at.NODE_RESTARTS]:
                continue
            for link in range(code[node + at.NODE_LINKS], code[node + at.NODE_LINKS_END], at.LINK_SIZE):
                if code[link + at.LINK_READ_AT_START]:
                    memory[code[link + at.LINK_TARGET]] = memory[code[link + at.LINK_SOURCE]]
            status = _call(code, memory, functions, node, START, t, 0.0)
            if status != at.DONE:
                return status
            result = code[node + at.NODE_OUTPUTS]
            if code[node + at.NODE_FUNCTION] == at.EQUATION and not math.isfinite(memory[result]):
                memory[result] = 0.0  # such as a ratio of two totals that are both still zero
        _pass_delays(code, memory)
    _copy(memory, code[at.STATE], code[at.STATE] + code[at.STATE_SIZE], code[at.STATE_SIZE])
    return _check_outputs(code, memory)


def _solve_step(code: Integers, memory: Doubles, functions: Integers, t: float, dt: float) -> int:
    unconverged = False
    for group in range(code[at.GROUPS], code[at.GROUPS_END], at.GROUP_SIZE):
        for node in range(code[group + at.GROUP_NODES], code[group + at.GROUP_NODES_END], at.NODE_SIZE):
            for link in range(code[node + at.NODE_LINKS], code[node + at.NODE_LINKS_END], at.LINK_SIZE):
                value = memory[code[link + at.LINK_SOURCE]]
                if not math.isfinite(value):
                    return _fail(memory, at.NOT_FINITE, node, code[link + at.LINK_SOURCE])
                memory[code[link + at.LINK_TARGET]] = value
            status = _call(code, memory, functions, node, STEP, t, dt)
            if status != at.DONE:
                return status
            if code[node + at.NODE_NOTES] >= 0:
                # A change from the last step counts, so an odd number of flips ends in the other state.
                flipped = _switched(code, memory, node) and _is_controller(code, node)
                memory[code[node + at.NODE_NOTES] + at.FLIPS] = 1.0 if flipped else 0.0
        notes = code[group + at.GROUP_LOOP]
        if notes != at.NOT_A_LOOP:
            failures = memory[notes + at.LOOP_FAILURES]
            status = _iterate(code, memory, functions, group, t, dt)
            if status != at.DONE:
                return status
            unconverged |= memory[notes + at.LOOP_FAILURES] > failures
    if unconverged:
        memory[at.UNCONVERGED] += 1.0
    return _check_outputs(code, memory)


def _call(
    code: Integers, memory: Doubles, functions: Integers, node: int, phase: int, t: float, dt: float
) -> int:
    function, body = code[node + at.NODE_FUNCTION], code[node + at.NODE_BODY]
    if function >= 0:
        status = call_block(functions[function], memory, code, body, phase, t, dt)
        if status != 0:
            return _fail(memory, at.BLOCK_FAILED, node, status)
    elif function == at.EQUATION:
        _evaluate(code, memory, body, code[node + at.NODE_BODY_END])
    return at.DONE


def _evaluate(code: Integers, memory: Doubles, first: int, end: int) -> None:
    for row in range(first, end, at.INSTRUCTION_SIZE):
        a, b, c = memory[code[row + at.FIRST]], memory[code[row + at.SECOND]], memory[code[row + at.THIRD]]
        memory[code[row + at.RESULT]] = apply(code[row + at.OPERATION], a, b, c)


def _moved(source: float, target: float, tolerance: float, slack: float) -> bool:
    return not abs(source - target) <= tolerance + (tolerance + slack) * abs(target)


def _is_controller(code: Integers, node: int) -> bool:
    return code[node + at.NODE_NOTES] >= 0 and code[node + at.NODE_FUNCTION] != at.EQUATION


def _iterate(code: Integers, memory: Doubles, functions: Integers, group: int, t: float, dt: float) -> int:
    """Sweep a loop, after its first pass, calling only nodes whose inputs moved, until none has."""
    notes, tolerance = code[group + at.GROUP_LOOP], memory[at.TOLERANCE]
    first, end = code[group + at.GROUP_NODES], code[group + at.GROUP_NODES_END]
    memory[notes + at.LOOP_SWEEPS] += 1.0
    for sweep in range(1, code[at.MAX_ITERATIONS] + 1):
        settled, flip_flop = True, False
        propose(code, memory, group, sweep)
        for node in range(first, end, at.NODE_SIZE):
            links, links_end = code[node + at.NODE_LINKS], code[node + at.NODE_LINKS_END]
            moved, slack = False, memory[at.CONTROLLER_TOLERANCE] if _is_controller(code, node) else 0.0
            for link in range(links, links_end, at.LINK_SIZE):
                used = memory[code[link + at.LINK_TARGET]]
                moved |= _moved(memory[code[link + at.LINK_SOURCE]], used, tolerance, slack)
                moved |= _moved(memory[code[link + at.LINK_NEXT]], used, tolerance, slack)
            if not moved:
                continue
            if _is_held(code, memory, node):
                flip_flop |= code[node + at.NODE_FUNCTION] == at.EQUATION
                continue
            settled = False
            if sweep == code[at.MAX_ITERATIONS]:
                break
            for link in range(links, links_end, at.LINK_SIZE):
                value = memory[code[link + at.LINK_NEXT]]
                if not math.isfinite(value):
                    return _fail(memory, at.NOT_FINITE, node, code[link + at.LINK_SOURCE])
                memory[code[link + at.LINK_TARGET]] = value
            state, size = (
                code[node + at.NODE_STATE],
                code[node + at.NODE_STATE_END] - code[node + at.NODE_STATE],
            )
            _copy(memory, state, state + code[at.STATE_SIZE], size)
            status = _call(code, memory, functions, node, STEP, t, dt)
            if status != at.DONE:
                return status
            if code[node + at.NODE_NOTES] >= 0 and _switched(code, memory, node):
                memory[code[node + at.NODE_NOTES] + at.FLIPS] += 1.0
        if settled:
            if flip_flop:
                _note_failure(code, memory, group, t + dt)
            return at.DONE
        if sweep < code[at.MAX_ITERATIONS]:
            memory[notes + at.LOOP_SWEEPS] += 1.0
    _note_failure(code, memory, group, t + dt)
    return at.DONE


def _is_held(code: Integers, memory: Doubles, node: int) -> bool:
    notes = code[node + at.NODE_NOTES]
    return notes >= 0 and memory[notes + at.FLIPS] >= memory[code[node + at.NODE_STICKS]]


def _switched(code: Integers, memory: Doubles, node: int) -> bool:
    """Whether a unit's outputs, or an equation's comparisons, differ from those of its last call."""
    last = code[node + at.NODE_NOTES] + at.LAST_OUTPUTS
    switched = False
    if code[node + at.NODE_FUNCTION] == at.EQUATION:
        for row in range(code[node + at.NODE_BODY], code[node + at.NODE_BODY_END], at.INSTRUCTION_SIZE):
            if code[row + at.OPERATION] >= FIRST_COMPARISON:
                switched |= memory[last] != memory[code[row + at.RESULT]]
                memory[last] = memory[code[row + at.RESULT]]
                last += 1
    else:
        for output in range(code[node + at.NODE_OUTPUTS], code[node + at.NODE_OUTPUTS_END]):
            switched |= memory[last] != memory[output]
            memory[last] = memory[output]
            last += 1
    return switched


def _note_failure(code: Integers, memory: Doubles, group: int, time: float) -> None:
    notes = code[group + at.GROUP_LOOP]
    memory[notes + at.LOOP_FAILURES] += 1.0
    is_first = memory[notes + at.LOOP_FAILURES] == 1.0
    if is_first:
        memory[notes + at.LOOP_FIRST_FAILURE] = time
    for node in range(code[group + at.GROUP_NODES], code[group + at.GROUP_NODES_END], at.NODE_SIZE):
        if code[node + at.NODE_FUNCTION] == at.EQUATION and _is_held(code, memory, node):
            own = code[node + at.NODE_NOTES]
            memory[own + at.FLIP_FLOPS] += 1.0
            if memory[own + at.FLIP_FLOPS] == 1.0:
                memory[own + at.FIRST_FLIP_FLOP] = time
        for link in range(code[node + at.NODE_LINKS], code[node + at.NODE_LINKS_END], at.LINK_SIZE):
            if is_first and code[link + at.LINK_NOTES] >= 0:
                memory[code[link + at.LINK_NOTES] + at.FAILED_INPUT] = memory[code[link + at.LINK_TARGET]]
                memory[code[link + at.LINK_NOTES] + at.FAILED_SOURCE] = memory[code[link + at.LINK_SOURCE]]


def _check_outputs(code: Integers, memory: Doubles) -> int:
    finite = True
    for address in range(code[at.OUTPUTS], code[at.OUTPUTS_END]):
        finite &= math.isfinite(memory[address])
    if not finite:
        for address in range(code[at.OUTPUTS], code[at.OUTPUTS_END]):
            if not math.isfinite(memory[address]):
                return _fail(memory, at.NOT_FINITE, -1, address)
    return at.DONE


def _pass_delays(code: Integers, memory: Doubles) -> None:
    for row in range(code[at.DELAYS], code[at.DELAYS_END], at.DELAY_SIZE):
        memory[code[row + at.DELAY_TARGET]] = memory[code[row + at.DELAY_SOURCE]]


def _integrate_energy(code: Integers, memory: Doubles, dt: float) -> None:
    net = 0.0
    for row in range(code[at.TERMS], code[at.TERMS_END], at.TERM_SIZE):
        energy = (
            memory[code[row + at.TERM_A]] * memory[code[row + at.TERM_B]] * memory[code[row + at.TERM_C]] * dt
        )
        memory[code[row + at.TERM_INTEGRAL]] += energy
        net += code[row + at.TERM_SIGN] * energy
        if code[row + at.TERM_GROSS] >= 0:
            memory[code[row + at.TERM_GROSS]] += abs(net)
            net = 0.0


def _watch(code: Integers, memory: Doubles, dt: float) -> None:
    for row in range(code[at.WATCHES], code[at.WATCHES_END], at.WATCH_SIZE):
        value, notes = memory[code[row + at.WATCH_VALUE]], code[row + at.WATCH_NOTES]
        low, high = memory[notes + at.LOW_LIMIT], memory[notes + at.HIGH_LIMIT]
        if not low <= value <= high and memory[code[row + at.WATCH_GATE]] > 0.0:
            excess = value - (low if value < low else high)
            if abs(excess) > abs(memory[notes + at.EXCESS]):
                memory[notes + at.EXCESS] = excess
            if memory[notes + at.TIME_OUTSIDE] == 0.0:
                memory[notes + at.FIRST_OUTSIDE] = memory[at.TIME]
            memory[notes + at.TIME_OUTSIDE] += dt


def _record(code: Integers, memory: Doubles, rows: Doubles, row: int) -> None:
    first = code[at.RECORD]
    width = code[at.RECORD_END] - first
    for column in range(width):
        rows[row * width + column] = memory[code[first + column]]
