"""Thermostats and controllers."""

import numpy as np
import pytest
from driving import model_of, replay, settled

import cosim

SWING = [20, 18.9, 20.9, 21.1, 19.1, 18.9]
HEATS = [0, 1, 1, 0, 0, 1]


@pytest.mark.parametrize(
    ("block", "set_point", "output", "sign"),
    [
        ("aquastat", "t_set", "control", 1),
        ("heating_stages", "t_set", "control", 1),
        ("thermostat", "t_heating", "heating", 1),
        ("five_stage_thermostat", "t_heating", "heating[3]", 1),
        ("cooling_stages", "t_set", "control", -1),
        ("thermostat", "t_cooling", "cooling", -1),
        ("five_stage_thermostat", "t_cooling", "cooling[2]", -1),
    ],
)
def test_band_is_centred_on_the_set_point(block, set_point, output, sign):
    centre = 20 if sign > 0 else 40
    measured = [centre + sign * (value - 20) for value in SWING]
    (signal,) = replay(model_of(block, **{set_point: centre}), {"t_measured": measured}, [output])
    assert list(signal) == HEATS


def test_stages_come_on_in_turn_and_the_lockout_stops_them():
    inputs = {"t_measured": [18, 12, 12], "lockout": [0, 0, 1]}
    signals = replay(model_of(1502, t_set=[20, 15]), inputs, ["control[1]", "control[2]", "active"])
    assert signals.T.tolist() == [[1, 0, 1], [1, 1, 1], [0, 0, 0]]


def test_a_later_stage_can_replace_an_earlier_one():
    model = model_of(108, dead_band=0.2, keep_heating_1_in_2=0, keep_heating_2_in_3=0, keep_cooling_1_in_2=0)
    outputs = ["heating[1]", "heating[2]", "heating[3]", "cooling[1]", "cooling[2]"]
    signals = replay(model, {"t_measured": [19, 17, 15, 26, 28]}, outputs)
    assert ["".join(f"{on:.0f}" for on in row) for row in signals.T] == [
        "10000",
        "01000",
        "10100",
        "00010",
        "00001",
    ]


def test_thermostat_never_heats_and_cools_at_once():
    out = settled("thermostat", t_measured=20, t_heating=25, t_cooling=15)
    assert (out.heating, out.cooling, out.active) == (1, 0, 1)


@pytest.mark.parametrize(("number", "values"), [(165, {}), (2, {"was_on": "unit.control"})])
def test_differential_control(number, values):
    inputs = {"upper": [29, 30, 22, 21.9, 29, 40, 40, 25], "monitored": [0, 0, 0, 0, 0, 0, 101, 0]}
    (signal,) = replay(model_of(number, **values), inputs, ["control"])
    assert list(signal) == [0, 1, 1, 0, 0, 1, 0, 0]


def test_a_thermostat_that_defeats_itself_is_held_and_the_step_converges():
    model = cosim.Model(step=60, stop=600)
    model.add("stat", "aquastat", t_measured="50 + 20*stat.control")
    assert cosim.run(model).summary["unconverged_steps"] == 0


def test_tempering_mode_other_than_1_stops_the_run():
    with pytest.raises(cosim.RunError, match="mode other than 1 is not implemented"):
        settled(953, mode="gt(time, 0) * 2")


def test_pid_parts():
    model = model_of("pid", step=10, gain=2, integral_time=100, derivative_time=20, maximum=99, set_point=5)
    parts = replay(model, {"measured": [4, 3]}, ["proportional", "integral", "derivative", "control"])
    kick = 2 * 20 * 10 / (20 + 10 * 10)
    assert pytest.approx(np.array([[2, 0.2, 0, 2.2], [4, 0.6, kick, 4.6 + kick]])) == parts.T


def test_pid_acts_a_step_late_if_asked():
    inputs = {"measured": [-0.1, -0.2, -0.3]}
    (signal,) = replay(model_of("pid", timing="next_step", integral_time=0), inputs, ["control"])
    assert list(signal) == [0, 0.1, 0.2]


def test_pid_status_threshold_and_switch():
    inputs = {"measured": [-0.1, -0.5, -2, 1, -0.5], "enabled": [1, 1, 1, 1, 0]}
    signal, status = replay(model_of("pid", integral_time=0, threshold=0.2), inputs, ["control", "status"])
    assert (list(signal), list(status)) == ([0, 0.5, 1, 0, 0], [3, 1, 9, 7, 0])


@pytest.mark.parametrize(("tracking_time", "recovers"), [(-1, True), (0, False)])
def test_pid_does_not_wind_up(tracking_time, recovers):
    model = model_of("pid", integral_time=120, tracking_time=tracking_time)
    (signal,) = replay(model, {"measured": [-5] * 100 + [0.5]}, ["control"])
    assert (signal[-1] < 1) == recovers


@pytest.mark.parametrize("step", [60, 3600])
def test_pid_holds_a_zone_without_offset(step):
    model = cosim.Model(step=step, stop="3 d")
    model.add("pid", "pid", set_point=21, measured="zone.t_zone", gain=3000, maximum=8000)
    model.add("zone", "lumped_zone", t_ambient=0, t_initial=10, q_equipment="pid.control")
    result = cosim.run(model)
    assert result.summary["unconverged_steps"] == 0
    assert result.frame["pid.control"].iloc[-1] == pytest.approx(150 * 21, rel=1e-3)
    assert result.frame["zone.t_zone"].iloc[-1] == pytest.approx(21, abs=1e-3)
