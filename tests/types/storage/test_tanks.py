"""The three stratified tanks."""

import math

import numpy as np
import pytest
from driving import model_of, replay, settled
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import gamma

import cosim

CP = 4190
SEALED = {"u_value": 0, "conductivity": 0}


def nodes(out):
    return out.filter(like="t_node").to_numpy()


def test_charging_converges_to_tanks_in_series():
    errors = []
    for step in (40, 20):
        model = model_of("stratified_tank", step=step, t_initial=10, t_in=[60], **SEALED)
        (mean,) = replay(model, {"mdot_in": [1] * (1000 // step)}, ["t_end"])
        exact = 10 + 50 * np.mean([gamma.cdf(10, node) for node in range(1, 11)])
        errors.append(abs(mean[-1] - exact))
    assert errors[1] < 0.02
    assert errors[0] / errors[1] == pytest.approx(4, rel=0.1)


def test_one_node_is_the_mixed_tank():
    shared = {"step": 900, "steps": 5, "t_in": [60], "mdot_in": [0.1], "q_heater": 500}
    area = 2 * 0.5 + 2 * math.sqrt(math.pi * 0.5) * 2
    assert settled(158, nodes=1, **shared).t_end == pytest.approx(settled(201, ua=0.5 * area, **shared).t_end)


def test_conduction_levels_two_nodes():
    out = settled(158, nodes=2, t_initial=[60, 20], u_value=0, conductivity=50, step=600, steps=100)
    rate = 2 * 50 * 0.5 / 1 / (500 * CP)
    assert nodes(out)[0] - 40 == pytest.approx(20 * math.exp(-rate * 99.5 * 600), rel=1e-4)


def test_an_inversion_mixes_only_as_far_as_it_must():
    out = settled(158, nodes=5, t_initial=[70, 40, 30, 65, 10], steps=2, **SEALED)
    assert nodes(out) == pytest.approx([70, 45, 45, 45, 10])


def test_equal_opposed_flows_leave_a_cold_store_unstirred_unless_separate():
    store = {"t_initial": [12] * 5 + [5] * 5, "t_in": [12, 5], "mdot_in": 1, "steps": 10} | SEALED
    assert nodes(settled(158, **store)) == pytest.approx(store["t_initial"])
    assert nodes(settled(158, opposed_flows="separate", **store))[5] > 7


@given(
    st.sampled_from([1, 60, 3600]),
    st.sampled_from(["netted", "separate"]),
    st.lists(st.floats(0, 1), min_size=4, max_size=4),
    st.lists(st.sampled_from([0, 1e-9, 0.05, 2, 500]), min_size=2, max_size=2),
)
def test_no_overshoot_at_any_step_flow_or_port_height(step, opposed, heights, flows):
    ports = {"inlet_height": heights[:2], "outlet_height": heights[2:], "t_in": [5, 80], "mdot_in": flows}
    out = settled(158, step=step, steps=4, opposed_flows=opposed, **ports)
    assert 5 - 1e-6 <= nodes(out).min() <= nodes(out).max() <= 80 + 1e-6


def test_sensors_and_heaters_sit_at_their_heights():
    out = settled(
        158, nodes=4, sensor_height=[1, 0.6, 0], heater_height=[0.6], q_heater=250 * CP / 30, **SEALED
    )
    assert list(out.filter(like="t_sensor")) == pytest.approx([20, 21, 20])


def test_detailed_tank_equals_the_stratified_one_on_equal_data():
    shared = {"steps": 20, "t_in": [60, 10], "mdot_in": [0.5, 0.2]}
    assert nodes(settled(534, **shared)) == pytest.approx(nodes(settled(158, **shared)))


@pytest.mark.parametrize(("flow", "gap"), [(-1, 0), (0, 40), (0.5, 40 * math.exp(-2 * 0.5 * 595 / 500))])
def test_detailed_tank_mixes_at_the_rate_given(flow, gap):
    losses = {"u_top": 0, "u_side": 0, "u_bottom": 0, "conductivity": 0}
    out = settled(534, nodes=2, t_initial=[20, 60], mdot_mixing=flow, step=10, steps=60, **losses)
    assert np.diff(nodes(out))[0] == pytest.approx(gap, abs=0.01)


TANK_FILE = [
    "Title 16",
    "2 1 0 0",
    3,
    2,
    0,
    4.0,
    990,
    1.8,
    3,
    0.0003,
    3.6,
    7.2,
    10.8,
    14.4,
    1.8,
    1,
    2,
    1,
    0,
    36,
]


def tank_file(folder, changes=()):
    path = folder / "tank.dat"
    path.write_text("\n".join(str(dict(changes).get(line, value)) for line, value in enumerate(TANK_FILE, 1)))
    return path


def test_detailed_tank_reads_its_file(tmp_path):
    shared = {"nodes": 2, "t_in": [60], "mdot_in": [0.1], "t_initial": 40, "steps": 5}
    data = {"volume": 3, "cp": 4000, "density": 990, "conductivity": 1, "inlet_node": 2, "outlet_node": 1}
    data |= {"u_top": 1, "u_side": [2, 3], "u_bottom": 4, "ua_flue": [0, 10]}
    expected = settled(534, **shared, **data).to_numpy()
    assert settled(534, file=tank_file(tmp_path), **shared).to_numpy() == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize(
    ("changes", "values", "message"),
    [
        ({2: "3 1 0 0"}, {}, r"dat:2: the file is for 3 nodes"),
        ({3: -1}, {}, r"dat:3: volume must be above 0"),
        ({5: 2}, {}, r"dat:5: fluid code 2 is not implemented"),
        ({16: 3}, {}, r"dat:16: inlet mode 3 of port 1 is not implemented"),
        ({18: 5}, {}, r"dat:18: the outlet_node of port 1 must be"),
        ({20: ""}, {}, r"ends before ua_flue"),
        ({}, {"volume": 5}, r"'volume' is given, but the data file sets it"),
    ],
)
def test_detailed_tank_refuses(tmp_path, changes, values, message):
    with pytest.raises(cosim.InputError, match=message):
        settled(534, nodes=2, ports=1, file=tank_file(tmp_path, changes), **values)


HEATER = {"volume": 0.4, "nodes": 4, "u_value": 0}


def test_element_heats_the_nodes_above_it_to_the_set_point_and_stops():
    out = settled(4, element_node=[2, 1], thermostat_node=[2, 1], step=900, steps=30, **HEATER)
    assert nodes(out) == pytest.approx([60, 60, 20, 20])
    assert out.q_heating == 0


@pytest.mark.parametrize(("t_initial", "heat"), [(56, 0), (54, 3000)])
def test_element_waits_for_its_dead_band(t_initial, heat):
    assert settled(4, t_initial=t_initial, **HEATER).q_heating == heat


def test_element_comes_on_within_the_step_of_a_draw():
    # Left alone, the top node would fall from 60 to 10 + 50/e, and pass 55 on the way.
    out = settled(4, t_initial=[60, 10, 10, 10], mdot_load_in=100 / 900, step=900, **HEATER)
    assert out.q_heating == pytest.approx(3000 * (1 - 5 / (50 - 50 / math.e)))


@pytest.mark.parametrize(("elements", "heat"), [("upper_first", [0, 1500]), ("independent", [2000, 1500])])
def test_lower_element_waits_for_the_upper(elements, heat):
    two = {
        "element_node": [4, 1],
        "thermostat_node": [4, 1],
        "element_power": [2000, 3000],
        "control": [1, 0.5],
    }
    assert list(settled(4, elements=elements, **two, **HEATER).filter(like="q_element")) == heat


@pytest.mark.parametrize(
    ("values", "entered"),
    [
        ({"inlets": "stratifying"}, 2),
        ({"inlets": "fixed"}, 1),
        ({"inlets": "fixed", "element_power": 0}, 0),
        ({"inlets": "given", "inlet_node": [4, 4]}, 3),
    ],
)
def test_source_flow_enters_where_the_mode_says(values, entered):
    layers = [80, 60, 40, 20]
    out = settled(4, t_initial=layers, t_source_in=43, mdot_source_in=0.01, **values, **HEATER)
    assert np.flatnonzero(np.abs(nodes(out) - layers) > 1e-9)[0] == entered


def test_boiling_is_vented():
    out = settled(4, t_source_in=130, mdot_source_in=1, element_power=0, steps=30, **HEATER)
    assert out.t_end == pytest.approx(100)
    assert out.q_loss == pytest.approx(out.q_source)


@pytest.mark.parametrize(("number", "values"), [(4, {"element_node": 11}), (534, {"inlet_node": 1.5})])
def test_a_node_that_does_not_exist_is_refused(number, values):
    with pytest.raises(cosim.InputError, match="must be a whole number"):
        settled(number, **values)
