import pytest
from hypothesis import given
from hypothesis import strategies as st

from support import last_outputs


@given(st.floats(-20, 40), st.floats(-20, 40), st.floats(0, 10), st.sampled_from(["cooling", "heating"]))
def test_valve_branches_sum_to_the_inlet_and_hold_a_reachable_set_point(t_in, t_return, flow, action):
    out = last_outputs(208, stop=60, t_in=t_in, t_return=t_return, mdot_in=flow, action=action)
    assert 0 <= out.mdot_branch <= flow
    assert out.mdot_bypass >= 0
    assert out.mdot_branch + out.mdot_bypass == pytest.approx(flow)
    if flow and (t_return < 5 < t_in if action == "cooling" else t_in < 5 < t_return):
        assert out.t_out == pytest.approx(5)
