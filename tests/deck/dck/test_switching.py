"""In which step an on/off controller switches follows TRNSYS's iteration."""

import pytest

LOOP = """
TOLERANCES 0.001 {tolerance}
UNIT 1 TYPE 1503 stat
PARAMETERS 4
1 {flips} 2 0
INPUTS 3
T 0,0 0,0
0 0 59
EQUATIONS 1
T = {temperature}
"""


def signals(decks, tolerance=0.001, flips=5, temperature="61 - 10*[1,1]"):
    body = LOOP.format(tolerance=tolerance, flips=flips, temperature=temperature)
    return decks.run(body, simulation="SIMULATION 0 4 1").frame["stat.active"].tolist()[1:]


@pytest.mark.parametrize(("flips", "expected"), [(5, [1, 0, 1, 0]), (4, [0, 0, 0, 0])])
def test_an_odd_number_of_flips_ends_in_the_other_state(decks, flips, expected):
    assert signals(decks, flips=flips) == expected


@pytest.mark.parametrize(("tolerance", "first"), [(0.001, 0), (1e-5, 1)])
def test_a_change_within_the_tolerance_does_not_call_a_controller_again(decks, tolerance, first):
    # The first pass gives 59.99, and the loop then settles at 60.02, past the threshold of 60.
    temperature = "59.99 + 0.03*[2,1] + 0*[1,1]\nUNIT 2 TYPE 3\nPAR 4 1 1 0 0\nINP 3\nlate 0,0 0,0\n0 0 0"
    temperature += "\nEQUATIONS 1\nlate = gt(TIME, 0) + 0*[1,1]"
    assert signals(decks, tolerance, temperature=temperature)[:2] == [first, 1]
