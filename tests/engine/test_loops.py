"""The solver against closed forms, and what it says when a loop will not settle."""

import dataclasses
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import cosim
from cosim.engine.schedule import schedule


def equations(stop=10, **texts):
    model = cosim.Model(step=1, stop=stop, tolerance=1e-10)
    for name, text in texts.items():
        model.equation(name, text)
    return model


def two_tanks(step, **settings):
    model = cosim.Model(step=step, stop="2 h", **settings)
    model.add("hot", 201, t_initial=60, t_in="cold.t_out", mdot_in=0.2)
    model.add("cold", 201, t_initial=20, inlet="hot.outlet")
    return model


def test_linear_loop_reaches_its_fixed_point():
    last = cosim.run(equations(a="0.5*b + time", b="0.25*a - 1")).frame.iloc[-1]
    assert last["a"] == pytest.approx((10 - 0.5) / (1 - 0.125), rel=1e-9)


@pytest.mark.parametrize("gain", [0.98, -0.98, -1, -3])
def test_acceleration_solves_loops_that_plain_substitution_does_not(gain):
    model = equations(a=f"{gain}*a + time")
    result = cosim.run(model)
    assert result.summary["unconverged_steps"] == 0
    assert result.frame["a"].iloc[-1] == pytest.approx(10 / (1 - gain), rel=1e-8)
    model.set("simulation.acceleration", "none")
    model.set("simulation.max_iterations", 20)
    assert cosim.run(model).summary["unconverged_steps"] == 10


@pytest.mark.parametrize("gain", [0.7, 0.85, 0.97])
def test_acceleration_does_not_leap_over_a_plateau_for_ever(gain):
    # A chiller is off below 7, holds 7 up to its capacity, and is overloaded beyond.
    chilled = "min(a, max(7, a - 3))"
    result = cosim.run(equations(stop=200, a=f"{gain}*{chilled} + {1 - gain}*(7 + 9*sin(97*time)) + 1"))
    assert result.summary["unconverged_steps"] == 0


def test_two_tanks_converge_to_the_closed_form_at_second_order():
    exact = 40 + 20 * math.exp(-2 * 0.2 * 7200 / 1000)
    errors = [
        abs(cosim.run(two_tanks(step, tolerance=1e-12)).frame["hot.t_end"].iloc[-1] - exact)
        for step in (600, 60)
    ]
    assert errors[1] < 1e-3
    assert errors[0] / errors[1] == pytest.approx(100, rel=0.05)


@pytest.mark.parametrize("step", [1, 300, 3600])
def test_energy_is_conserved_across_links_at_any_step(step):
    result = cosim.run(two_tanks(step, tolerance=1e-11))
    assert result.summary["energy_balance_error"] < 1e-8
    assert (result.frame["hot.t_end"] + result.frame["cold.t_end"]).to_numpy() == pytest.approx(80)


def test_the_balance_notices_energy_lost_on_a_link():
    model = two_tanks(60)
    model.set("cold.cp", 3500)
    summary = cosim.run(model).summary
    assert summary["energy_balance_error"] > 0.05
    assert "hot.outlet[1]" in summary["invalid_reasons"][0]


def test_unconverged_loop_is_reported_once_with_names_time_and_iterates():
    model = two_tanks(3600, max_iterations=2, acceleration="none")
    summary = cosim.run(model).summary
    verdict, warning = [each for each in summary["warnings"] if "converge" in each]
    assert summary["invalid_reasons"][0] == verdict
    assert summary["unconverged_steps"] == 2
    for part in ("in 2 step(s)", "t = 3600 s (1 Jan 01:00)", "cold.t_out -> hot.t_in[1]: ", ", then "):
        assert part in warning


def test_flip_flop_is_diagnosed_and_the_run_goes_on():
    model = cosim.Model(step=60, stop="1 h")
    model.equation("heater_on", "lt(tank.t_out, 21)")
    model.add("tank", 201, volume=0.1, ua=50, t_ambient=0, q_heater="20000 * heater_on")
    result = cosim.run(model)
    verdict, warning = result.summary["warnings"]
    assert result.summary["invalid_reasons"] == [verdict]
    assert "Flip-flop" in warning
    assert "heater_on" in warning
    assert result.summary["steps"] == 60
    assert set(result.frame["heater_on"]) == {0, 1}
    assert result.summary["energy_balance_error"] < 1e-9


def test_previous_delays_by_one_step_and_breaks_a_loop():
    result = cosim.run(equations(total="previous(total) + gt(time, 0)", late="previous(previous(time))"))
    assert result.summary["loops"] == []
    assert list(result.frame["total"]) == list(range(11))
    assert list(result.frame["late"].iloc[2:]) == list(range(9))


def test_last_step_is_cut_to_end_at_stop():
    assert list(cosim.run(equations(stop=2.5, length="dt")).frame["length"].iloc[1:]) == [1, 1, 0.5]


def test_nan_names_its_origin_and_keeps_the_rows_before():
    model = equations(root="sqrt(4.5 - time)", twice="2 * root")
    with pytest.raises(cosim.RunError, match=r"root became NaN at t = 5 s") as caught:
        cosim.run(model)
    assert list(caught.value.result.frame.index) == [0, 1, 2, 3, 4]


@given(st.lists(st.tuples(st.integers(0, 11), st.integers(0, 11)), max_size=30))
def test_only_links_inside_a_loop_point_backwards(links):
    groups = schedule(12, links, keep_order=False)
    order = [node for group in groups for node in group.nodes]
    loop_of = {node: index for index, group in enumerate(groups) if group.is_loop for node in group.nodes}
    assert sorted(order) == list(range(12))
    for source, target in links:
        assert order.index(source) < order.index(target) or loop_of[source] == loop_of[target]


def test_a_ring_is_torn_once_whatever_the_deck_order():
    ring = list(np.random.default_rng(1).permutation(50))
    links = list(zip(ring, ring[1:] + ring[:1], strict=True))
    (group,) = schedule(50, links, keep_order=False)
    assert sum(group.nodes.index(source) > group.nodes.index(target) for source, target in links) == 1


def test_a_unit_that_cannot_repeat_a_step_is_reported_only_in_a_loop():
    model = two_tanks(600)
    model.units["cold"].type = dataclasses.replace(model.registry.find(201), sticks=0)
    (warning,) = (text for text in cosim.run(model).summary["warnings"] if "lag" in text)
    assert "cold.t_in[1]" in warning
    model.set("hot.t_in", 20)
    assert cosim.run(model).summary["warnings"] == []
