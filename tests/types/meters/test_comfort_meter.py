import pytest

import cosim
from support import run_unit


def test_comfort_counts_warm_and_cold_apart_while_occupied():
    totals = run_unit(
        211, stop=3 * 3600, t_room="if(le(time, 3600), 26, 20.5)", occupied="le(time, 7200)"
    ).totals
    assert totals == pytest.approx({"warm_Kh": 2, "cold_Kh": 0.5, "discomfort_Kh": 2.5})


def test_parameters_that_do_not_go_together_are_bad_input():
    with pytest.raises(cosim.InputError, match="t_low must not be above t_high"):
        run_unit(211, t_low=25)
