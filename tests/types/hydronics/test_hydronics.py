"""Pumps, junctions, exchangers and the pipe, against closed forms."""

import math

import numpy as np
import pytest
from driving import model_of, replay, settled
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad

import cosim

CP = 4190


@pytest.mark.parametrize(("control", "speed"), [(-1, 0), (0, 0), (0.5, 0.5), (3, 1)])
def test_pump_follows_the_cube_law(control, speed):
    out = settled("pump", rated_flow=2, rated_power=800, control=control, motor_heat_to_fluid=0.5)
    assert (out.mdot_out, out.power) == pytest.approx((2 * speed, 800 * speed**3))
    assert out.q_fluid == pytest.approx(out.power * (0.9 - 0.6 + 0.5 * 0.1))


def test_pump_at_a_crawl_does_not_boil_the_fluid():
    out = settled("pump", power_curve=[1], control=1e-9, t_in=20)
    assert (out.t_out, out.power) == pytest.approx((70, 200))


@pytest.mark.parametrize(("control", "running"), [(0.49, 0), (0.5, 1)])
def test_constant_speed_pump_is_off_or_at_full_flow(control, running):
    out = settled("constant_speed_pump", control=control)
    assert (out.mdot_out, out.power) == (running, 200 * running)


def test_simple_pump_warms_the_fluid():
    out = settled("simple_pump", control=0.5, heat_to_fluid=0.4, t_in=20)
    assert out.t_out == pytest.approx(20 + 0.4 * 100 / (0.5 * CP))


def test_mixer_counts_its_inlets_and_ignores_a_negative_flow():
    result = cosim.run(model_of("mixer", t_in=[10, 40, 90], mdot_in=[2, 1, "-1 + 0*time"]))
    assert tuple(result.frame.iloc[-1]) == pytest.approx((20, 3))


@given(st.lists(st.floats(-1, 5), min_size=1, max_size=5), st.floats(0, 10))
def test_splitter_branches_sum_to_the_inlet(shares, flow):
    out = settled("splitter", share=[f"{share} + 0*time" for share in shares], mdot_in=flow)
    branches = out.filter(like="mdot_out").to_numpy()
    assert branches.min() >= 0
    assert branches.sum() == pytest.approx(flow)


def test_splitter_divides_in_proportion():
    assert list(settled("splitter", share=[1, 3], mdot_in=2).filter(like="mdot_out")) == [0.5, 1.5]


@pytest.mark.parametrize(
    ("mode", "values", "first"),
    [
        ("divert", {"control": 0.25}, 0.75),
        ("divert", {"control": 7}, 0),
        ("temper", {"t_source": 80}, 0.5),
        ("temper", {"t_source": 30}, 1),
        ("temper", {"t_source": 5}, 1),
        ("temper_or_bypass", {"t_source": 30}, 1),
        ("temper_or_bypass", {"t_source": 5}, 0),
        ("temper", {"t_set": 5}, 0),
    ],
)
def test_tee_divides(mode, values, first):
    out = settled("tee", mode=mode, t_in=10, mdot_in=1, **values)
    assert list(out.filter(like="mdot_out")) == pytest.approx([first, 1 - first])


@pytest.mark.parametrize(("mode", "expected"), [("join", (40, 4)), ("select", (30, 1.5))])
def test_tee_mixes(mode, expected):
    out = settled("tee", mode=mode, t_in=[10, 50], mdot_in=[1, 3], control=0.25)
    assert (out.t_out, out["mdot_out[1]"]) == pytest.approx(expected)


def shells(ntu, ratio, number):
    root = math.sqrt(1 + ratio**2)
    one = 2 / (1 + ratio + root * (1 + math.exp(-ntu / number * root)) / (1 - math.exp(-ntu / number * root)))
    growth = ((1 - one * ratio) / (1 - one)) ** number
    return (growth - 1) / (growth - ratio)


# For 2 transfer units, with the source's capacity rate half the load's.
TEXTBOOK = {
    "parallel": (1 - math.exp(-3)) / 1.5,
    "counterflow": (1 - math.exp(-1)) / (1 - 0.5 * math.exp(-1)),
    "crossflow_load_mixed": 2 * (1 - math.exp(-0.5 * (1 - math.exp(-2)))),
    "crossflow_source_mixed": 1 - math.exp(-2 * (1 - math.exp(-1))),
    "crossflow_unmixed": 1 - math.exp(2 * 2**0.22 * (math.exp(-0.5 * 2**0.78) - 1)),
    "crossflow_mixed": 1 / (1 / (1 - math.exp(-2)) + 0.5 / (1 - math.exp(-1)) - 0.5),
    "shell_and_tube": shells(2, 0.5, 3),
}


@pytest.mark.parametrize("arrangement", TEXTBOOK)
def test_exchanger_matches_the_textbook(arrangement):
    sides = {"t_source_in": 60, "t_load_in": 10, "mdot_source_in": 1, "arrangement": arrangement, "shells": 3}
    out = settled("heat_exchanger", mdot_load_in=2, ua=2 * CP, **sides)
    assert out.q_transferred == pytest.approx(TEXTBOOK[arrangement] * CP * 50)
    # With one side all but dry, or equal flows and a boundless area, the formulas divide 0 by 0.
    assert settled("heat_exchanger", mdot_load_in=1e-200, **sides).t_load_out == pytest.approx(60)
    assert 0.5 <= settled("heat_exchanger", mdot_load_in=1, ua=1e30, **sides).effectiveness_actual <= 1 + 1e-9


def test_balanced_counterflow():
    out = settled("heat_exchanger", mdot_source_in=1, mdot_load_in=1, ua=3 * CP)
    assert out.effectiveness_actual == pytest.approx(0.75)


def test_simple_exchanger_is_limited_by_the_smaller_capacity_rate():
    sides = {"t_source_in": 10, "t_load_in": 30, "mdot_source_in": 1, "mdot_load_in": 1}
    out = settled("simple_exchanger", cp_source=2000, **sides)
    assert (out.q_transferred, out.t_source_out) == pytest.approx((-0.8 * 2000 * 20, 26))


PIPE = {"diameter": math.sqrt(0.04 / math.pi), "length": 10}  # holds 100 kg


@pytest.mark.parametrize("step", [1, 7, 60, 300])
def test_pipe_delays_a_front_without_blurring_it(step):
    steps = 300 // step
    model = model_of("pipe", step=step, u_value=0, t_in=60, **PIPE)
    (t_out,) = replay(model, {"mdot_in": [1] * steps}, ["t_out"])
    hot_share = np.clip((step * np.arange(1, steps + 1) - 100) / step, 0, 1)
    assert t_out == pytest.approx(20 + 40 * hot_share)


@pytest.mark.parametrize("step", [10, 3600])
def test_pipe_loses_heat_as_the_closed_form_says(step):
    ua = 20 * math.pi * PIPE["diameter"] * 10
    out = settled("pipe", step=step, steps=40, u_value=20, t_in=60, mdot_in=1, **PIPE)
    assert out.t_out == pytest.approx(20 + 40 * math.exp(-ua / CP), abs=1e-3)
    # A segment keeps only its mean temperature, which costs a little when one fills the pipe.
    assert out.t_mean == pytest.approx(20 + 40 * quad(lambda z: math.exp(-z * ua / CP), 0, 1)[0], abs=2e-3)
    resting = settled("pipe", step=step, steps=3, u_value=20, t_initial=60, **PIPE)
    assert resting.energy == pytest.approx(100 * CP * 40 * math.expm1(-3 * step * ua / (100 * CP)))


@given(st.lists(st.tuples(st.floats(5, 90), st.floats(0, 3)), min_size=1, max_size=30), st.integers(1, 4))
def test_pipe_with_few_segments_stays_within_its_inlet_temperatures(inflows, segments):
    t_in, mdot_in = zip(*inflows, strict=True)
    model = model_of("pipe", segments=segments, **PIPE)
    (t_out,) = replay(model, {"t_in": t_in, "mdot_in": mdot_in}, ["t_out"])
    assert min(20, *t_in) - 1e-9 <= t_out.min() <= t_out.max() <= max(20, *t_in) + 1e-9


def test_tempered_draw_holds_its_set_point_and_the_loop_converges():
    model = cosim.Model(step="5 min", stop="30 min")
    model.add("valve", "tempering_controller", t_source="tank.t_out", t_set=45, t_bypass=10)
    model.add("cold", "splitter", t_in=10, mdot_in=0.1, share=["valve.source_share", "valve.bypass_share"])
    model.add(
        "tank", "stratified_tank", inlet=["cold.outlet[1]"], inlet_height=0, outlet_height=1, t_initial=70
    )
    model.add("tap", "mixer", inlet=["tank.outlet", "cold.outlet[2]"])
    result = cosim.run(model)
    assert result.summary["unconverged_steps"] == 0
    assert result.frame["tap.t_out"].iloc[1:].to_numpy() == pytest.approx(45, abs=1e-3)
