"""The format of a plant as the compiled loop reads it: one integer array, and one array of doubles.

The integer array, `code`, begins with a header that points to tables of fixed-width rows. An
"address" is an index into the doubles, `memory`. Each `X_END` is one past a table's last row.
"""

# The header of `code`.
(GROUPS, GROUPS_END, NODES, NODES_END, DELAYS, DELAYS_END, TERMS, TERMS_END) = range(8)
(RECORD, RECORD_END, SETUP, SETUP_END, STATE, STATE_SIZE, OUTPUTS, OUTPUTS_END) = range(8, 16)
(MAX_ITERATIONS, TALLIES, TALLIES_END, WATCHES, WATCHES_END, HEADER_SIZE) = range(16, 22)

# A group is a run of nodes: one algebraic loop, or else nodes that are each called once.
(GROUP_NODES, GROUP_NODES_END, GROUP_LOOP, GROUP_TEARS, GROUP_TEARS_END, GROUP_PLAIN_SWEEPS) = range(6)
GROUP_SIZE = 6
NOT_A_LOOP = -1

# A node is a unit or an equation. BODY is a unit's layout table, or an equation's instructions.
(NODE_FUNCTION, NODE_BODY, NODE_BODY_END, NODE_LINKS, NODE_LINKS_END, NODE_STATE, NODE_STATE_END) = range(7)
(NODE_OUTPUTS, NODE_OUTPUTS_END, NODE_STICKS, NODE_NOTES, NODE_RESTARTS, NODE_SIZE) = range(7, 13)
EQUATION, NO_FUNCTION = -1, -2
NEVER_STICKS = -1

# A link copies one value to an input. In later sweeps of a loop it copies NEXT, which is its source
# unless it is accelerated.
(LINK_SOURCE, LINK_TARGET, LINK_NEXT, LINK_NOTES, LINK_READ_AT_START, LINK_SIZE) = range(6)

# A tear is a link of a loop that points backwards and is accelerated. FLOW is that of an outlet whose
# temperature it carries, or else ONE.
(TEAR_SOURCE, TEAR_TARGET, TEAR_NOTES, TEAR_FLOW, TEAR_SIZE) = range(5)

# An instruction of an equation: result = operation(a, b, c), all addresses.
(OPERATION, RESULT, FIRST, SECOND, THIRD, INSTRUCTION_SIZE) = range(6)

# A delay copies a value when a step ends, for `previous()`.
(DELAY_SOURCE, DELAY_TARGET, DELAY_SIZE) = range(3)

# An energy term integrates a product of three values. Where GROSS is not -1, the signed sum of the
# terms since the last such one is integrated there as an absolute value.
(TERM_A, TERM_B, TERM_C, TERM_SIGN, TERM_INTEGRAL, TERM_GROSS, TERM_SIZE) = range(7)

# Tallies are instructions that run after each step. A watch then checks a value, unless its GATE is 0,
# against the limits in its notes. EXCESS is the furthest that it has been past one.
(WATCH_VALUE, WATCH_GATE, WATCH_NOTES, WATCH_SIZE) = range(4)
(LOW_LIMIT, HIGH_LIMIT, EXCESS, TIME_OUTSIDE, FIRST_OUTSIDE, WATCH_NOTES_SIZE) = range(6)

# The header of `memory`. TIME is the end of the last step, or of the one being solved.
(TIME, DT, ONE, TOLERANCE, STEPS, UNCONVERGED, FAILED_NODE, FAILED_DETAIL) = range(8)
(CONTROLLER_TOLERANCE, MEMORY_HEADER_SIZE) = range(8, 10)

# Notes in `memory` on each loop, ...
(LOOP_SWEEPS, LOOP_FAILURES, LOOP_FIRST_FAILURE, LOOP_DEPTH, LOOP_NORM, LOOP_ACCELERATED) = range(6)
(LOOP_SETBACKS, LOOP_RESUMES, LOOP_NOTES_SIZE) = range(6, 9)
# ... on each node of a loop that can switch (its last outputs follow), ...
(FLIPS, FLIP_FLOPS, FIRST_FLIP_FLOP, LAST_OUTPUTS) = range(4)
# ... on each link inside a loop, for its two ends at the first failure, ...
(FAILED_INPUT, FAILED_SOURCE, LINK_NOTES_SIZE) = range(3)
# ... and on each tear, for `acceleration`: single values, then four rows as long as the history.
HISTORY = 4
(LOWEST, HIGHEST, WEIGHT, PROPOSAL, REMAINDER, LAST_RESIDUAL, LAST_ANSWER) = range(7)
(RESIDUAL_CHANGES, ANSWER_CHANGES, RESIDUAL_BASIS, ANSWER_BASIS, TEAR_NOTES_SIZE) = range(
    7, 8 + 4 * HISTORY, HISTORY
)

# What the loop returns. FAILED_DETAIL then holds the block's status, or the bad value's address.
(DONE, BLOCK_FAILED, NOT_FINITE) = range(3)
