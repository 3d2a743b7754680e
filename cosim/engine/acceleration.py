"""Anderson acceleration of a loop: Wegstein's secant step, taken for all its torn links together.

A sweep maps the values used on the torn links to the answers that come back. The last few changes
of that map give the combination of answers whose residual is least, and that is used next. The
changes are kept from step to step, since a plant's slopes vary far more slowly than its values.
"""

import math

from cosim.engine import program as at
from cosim.engine.native.pointers import Doubles, Integers

_INDEPENDENT = 1e-6
"""A change is used if this share of its square lies outside the newer ones."""
_LONGEST_STRIDE = 200.0
"""In residuals."""
_LONGEST_FIRST_STRIDE = 0.5
"""As a share of the value. The slopes are then the last step's, and a pump may have switched since."""
_NO_NORM = -1.0
_SWEEPS_BEFORE_DOUBT = 10
PLAIN_SWEEPS_WITH_SWITCHES = 3
"""A loop with on/off logic starts plainly, so that an overshoot does not trip a thermostat."""


def propose(code: Integers, memory: Doubles, group: int, sweep: int) -> None:
    """Write the next value of each smooth torn link into its notes."""
    notes, first, end = (
        code[group + at.GROUP_LOOP],
        code[group + at.GROUP_TEARS],
        code[group + at.GROUP_TEARS_END],
    )
    norm = largest = 0.0
    for row in range(first, end, at.TEAR_SIZE):
        own, used, answer = (
            code[row + at.TEAR_NOTES],
            memory[code[row + at.TEAR_TARGET]],
            memory[code[row + at.TEAR_SOURCE]],
        )
        if sweep == 1:
            memory[own + at.WEIGHT] = 1.0 / (1.0 + abs(used))
        residual = (answer - used) * memory[own + at.WEIGHT]
        memory[own + at.PROPOSAL], memory[own + at.REMAINDER] = answer, residual
        norm += residual * residual
        largest = max(largest, abs(residual))
    if sweep == 1:
        memory[notes + at.LOOP_NORM] = _NO_NORM
        memory[notes + at.LOOP_SETBACKS], memory[notes + at.LOOP_RESUMES] = (
            0.0,
            code[group + at.GROUP_PLAIN_SWEEPS],
        )
    if not memory[at.TOLERANCE] < largest < math.inf:
        memory[notes + at.LOOP_NORM] = _NO_NORM
        if sweep > _SWEEPS_BEFORE_DOUBT:
            _pause(memory, notes, sweep)  # it may be crossing the tolerance to and fro
        return
    depth = int(memory[notes + at.LOOP_DEPTH])
    follows = memory[notes + at.LOOP_NORM] != _NO_NORM
    if follows:
        depth = min(depth + 1, at.HISTORY)
        if memory[notes + at.LOOP_ACCELERATED] and norm > memory[notes + at.LOOP_NORM]:
            depth = 0  # a valve has saturated or a switch has flipped
            _pause(memory, notes, sweep)
    _remember(code, memory, first, end, follows)
    accelerated = depth > 0 and sweep > memory[notes + at.LOOP_RESUMES]
    memory[notes + at.LOOP_DEPTH], memory[notes + at.LOOP_NORM] = depth, norm
    memory[notes + at.LOOP_ACCELERATED] = 1.0 if accelerated else 0.0
    if accelerated:
        _combine(code, memory, first, end, depth)
        longest = _LONGEST_STRIDE * largest
        _limit(code, memory, first, end, longest if follows else min(longest, _LONGEST_FIRST_STRIDE))


def _pause(memory: Doubles, notes: int, sweep: int) -> None:
    """Ever longer runs of plain sweeps keep a setback from repeating."""
    memory[notes + at.LOOP_RESUMES] = sweep + memory[notes + at.LOOP_SETBACKS] ** 2
    memory[notes + at.LOOP_SETBACKS] += 1.0


def _remember(code: Integers, memory: Doubles, first: int, end: int, follows: bool) -> None:
    for row in range(first, end, at.TEAR_SIZE):
        own, answer = code[row + at.TEAR_NOTES], memory[code[row + at.TEAR_SOURCE]]
        residual = answer - memory[code[row + at.TEAR_TARGET]]
        if follows:
            for age in range(at.HISTORY - 1, 0, -1):
                memory[own + at.RESIDUAL_CHANGES + age] = memory[own + at.RESIDUAL_CHANGES + age - 1]
                memory[own + at.ANSWER_CHANGES + age] = memory[own + at.ANSWER_CHANGES + age - 1]
            memory[own + at.RESIDUAL_CHANGES] = residual - memory[own + at.LAST_RESIDUAL]
            memory[own + at.ANSWER_CHANGES] = answer - memory[own + at.LAST_ANSWER]
        memory[own + at.LAST_RESIDUAL], memory[own + at.LAST_ANSWER] = residual, answer


def _dot(code: Integers, memory: Doubles, first: int, end: int, a: int, b: int) -> float:
    total = 0.0
    for row in range(first, end, at.TEAR_SIZE):
        total += memory[code[row + at.TEAR_NOTES] + a] * memory[code[row + at.TEAR_NOTES] + b]
    return total


def _subtract(
    code: Integers, memory: Doubles, first: int, end: int, residual: int, answer: int, age: int
) -> None:
    """Take from one pair of columns the part that lies along the basis pair of that age."""
    share = _dot(code, memory, first, end, residual, at.RESIDUAL_BASIS + age)
    for row in range(first, end, at.TEAR_SIZE):
        own = code[row + at.TEAR_NOTES]
        memory[own + residual] -= share * memory[own + at.RESIDUAL_BASIS + age]
        memory[own + answer] -= share * memory[own + at.ANSWER_BASIS + age]


def _combine(code: Integers, memory: Doubles, first: int, end: int, depth: int) -> None:
    """Least squares by Gram-Schmidt, newest change first, so that old ones only fill what is left."""
    found = 0
    for age in range(depth):
        residuals, answers = at.RESIDUAL_BASIS + found, at.ANSWER_BASIS + found
        for row in range(first, end, at.TEAR_SIZE):
            own = code[row + at.TEAR_NOTES]
            memory[own + residuals] = memory[own + at.RESIDUAL_CHANGES + age] * memory[own + at.WEIGHT]
            memory[own + answers] = memory[own + at.ANSWER_CHANGES + age]
        whole = _dot(code, memory, first, end, residuals, residuals)
        for newer in range(found):
            _subtract(code, memory, first, end, residuals, answers, newer)
        left = _dot(code, memory, first, end, residuals, residuals)
        if not left > _INDEPENDENT * whole:
            continue
        scale = 1.0 / math.sqrt(left)
        for row in range(first, end, at.TEAR_SIZE):
            memory[code[row + at.TEAR_NOTES] + residuals] *= scale
            memory[code[row + at.TEAR_NOTES] + answers] *= scale
        _subtract(code, memory, first, end, at.REMAINDER, at.PROPOSAL, found)
        found += 1
        if found * at.TEAR_SIZE == end - first:
            break


def _limit(code: Integers, memory: Doubles, first: int, end: int, longest: float) -> None:
    """A proposal that strides too far, or out of its input's bounds, gives way to the plain answer.

    So does one for the temperature of a stream at rest, as nothing would bring it back.
    """
    for row in range(first, end, at.TEAR_SIZE):
        own, answer = code[row + at.TEAR_NOTES], memory[code[row + at.TEAR_SOURCE]]
        proposal = memory[own + at.PROPOSAL]
        stride = abs(proposal - answer) * memory[own + at.WEIGHT]
        at_rest = memory[code[row + at.TEAR_FLOW]] == 0.0 and memory[own + at.LAST_RESIDUAL] == 0.0
        if at_rest or not (
            stride <= longest and memory[own + at.LOWEST] <= proposal <= memory[own + at.HIGHEST]
        ):
            memory[own + at.PROPOSAL] = answer
