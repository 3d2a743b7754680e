import math

import pytest

from support import last_outputs


@pytest.mark.parametrize("step", [1, 3600])
def test_tank_is_exact_at_any_step(step):
    out = last_outputs(201, step=step, t_in=60, mdot_in=0.1, ua=81, t_ambient=10)
    settled = (419 * 60 + 81 * 10) / 500
    assert out.t_end == pytest.approx(settled + (20 - settled) * math.exp(-500 * 3600 / 4.19e6), rel=1e-11)
