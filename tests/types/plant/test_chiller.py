"""The building, tank, chiller, valve and comfort meter against sums worked by formula."""

import json
import math

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import cosim
from support import run_unit
from validation.case import reference


def last(type, **values):
    return run_unit(type, **values).frame.iloc[-1].rename(lambda column: column.removeprefix("unit."))


@pytest.mark.parametrize("step", [1, 3600])
def test_tank_is_exact_at_any_step(step):
    out = last(201, step=step, t_in=60, mdot_in=0.1, ua=81, t_ambient=10)
    settled = (419 * 60 + 81 * 10) / 500
    assert out.t_end == pytest.approx(settled + (20 - settled) * math.exp(-500 * 3600 / 4.19e6), rel=1e-11)


@pytest.mark.parametrize("step", [1, 3600])
def test_building_is_exact_at_any_step(step):
    out = last(12, step=step, t_in=5, mdot_in=2, t_ambient=30, q_gains=2e4, irradiance=500, solar_aperture=10)
    coil = 8380 * (1 - math.exp(-10000 / 8380))
    settled = (3000 * 30 + coil * 5 + 25000) / (3000 + coil)
    assert out.t_end == pytest.approx(
        settled + (21 - settled) * math.exp(-(3000 + coil) * 3600 / 2e8), rel=1e-11
    )


def test_building_thermostats_supply_just_the_load():
    cooled = last(12, t_initial=23, t_cooling=23, t_in=5, mdot_in=2, t_ambient=30)
    assert (cooled.t_end, cooled.q_cooling) == pytest.approx((23, 21000), rel=1e-3)
    heated = last(12, t_ambient=1, heating_capacity=1e5)
    assert (heated.t_end, heated.q_heating) == pytest.approx((21, 60000))
    assert last(12, t_ambient=1, heating_capacity=1e4).q_heating == 1e4


def test_chiller_meets_its_rating():
    out = last(205, mdot_in=1e5 / 4190 / 5.33)
    assert (out.t_out, out.q_cooling, out.power) == pytest.approx((6.67, 1e5, 1e5 / 2.8))
    ice = last(205, ice_mode=1, t_set=-5, t_in=-1, t_condenser=25, mdot_in=73500 / 4190 / 4)
    assert (ice.q_cooling, ice.cop_actual) == pytest.approx((73500, 2.6))


def test_ice_curves_follow_a_measured_pull_down():
    # The rating is this run's typical point, so only the warmer bands are a prediction.
    file = reference("chillers", "nrel_measured_ice_making.csv")
    model = cosim.Model(times="data")
    model.add("data", 9, file=file)
    rating = {"capacity": 63e3, "ice_capacity_ratio": 1, "ice_cop": 3.44, "ice_rating_point": [-5, 23.9]}
    links = {"t_in": "t_evap_in_C", "mdot_in": "mdot_evap_kg_s", "t_condenser": "t_cond_in_C"}
    links = {port: f"data.{column}_end" for port, column in links.items()}
    model.add("chiller", 205, ice_mode=1, t_set=-30, cp=3830, **rating, **links)
    ours, measured = cosim.run(model).frame.iloc[1:], pd.read_csv(file, index_col="time_s").iloc[1:]
    bands = pd.cut(measured["t_evap_out_C"], [-8, -5, -4, -2, 0, 3, 8]).to_numpy()
    for port, column, stated in (("q_cooling", "q_evap_W", 0.03), ("power", "power_W", 0.06)):
        ratios = (ours[f"chiller.{port}"] / measured[column]).groupby(bands, observed=True).mean()
        assert list(ratios) == pytest.approx([1] * 6, abs=stated)


def test_chiller_follows_the_published_curves():
    data = json.loads(reference("chillers", "eir_curves.json").read_text())["doe_reference_air_cooled_screw"]

    def curve(name, x, y):
        return sum(c * term for c, term in zip(data[name], (1, x, x * x, y, y * y, x * y), strict=True))

    out = last(205, t_in=20, mdot_in=4, t_set=5, t_condenser=28)
    assert out.t_out > 10
    assert out.q_cooling == pytest.approx(
        1e5 * curve("cap_ft", out.t_out, 28) / curve("cap_ft", 6.67, 35), rel=1e-5
    )
    assert out.cop_actual == pytest.approx(
        2.8 * curve("eir_ft", 6.67, 35) / curve("eir_ft", out.t_out, 28), rel=1e-5
    )


def test_making_ice_on_water_curves_is_counted():
    values = {"t_in": -1, "t_set": -5, "mdot_in": 1, "stop": 7200}
    summary = run_unit(205, **values).summary
    assert summary["units"]["unit"]["hours_outside_curves"] == 2
    assert "2.0 h outside the range" in summary["warnings"][0]
    assert run_unit(205, ice_mode=1, **values).summary["warnings"] == []


def test_chiller_reports_unmet_load_and_toggling():
    assert "load not met" in run_unit(205, mdot_in=30).summary["warnings"][0]
    assert "started 30 times" in run_unit(205, mdot_in=1, control="mod(time/60, 2)").summary["warnings"][0]


@given(st.floats(-20, 40), st.floats(-20, 40), st.floats(0, 10), st.sampled_from(["cooling", "heating"]))
def test_valve_branches_sum_to_the_inlet_and_hold_a_reachable_set_point(t_in, t_return, flow, action):
    out = last(208, stop=60, t_in=t_in, t_return=t_return, mdot_in=flow, action=action)
    assert 0 <= out.mdot_branch <= flow
    assert out.mdot_bypass >= 0
    assert out.mdot_branch + out.mdot_bypass == pytest.approx(flow)
    if flow and (t_return < 5 < t_in if action == "cooling" else t_in < 5 < t_return):
        assert out.t_out == pytest.approx(5)


def test_comfort_counts_warm_and_cold_apart_while_occupied():
    totals = run_unit(
        211, stop=3 * 3600, t_room="if(le(time, 3600), 26, 20.5)", occupied="le(time, 7200)"
    ).totals
    assert totals == pytest.approx({"warm_Kh": 2, "cold_Kh": 0.5, "discomfort_Kh": 2.5})


def test_parameters_that_do_not_go_together_are_bad_input():
    with pytest.raises(cosim.InputError, match="t_low must not be above t_high"):
        run_unit(211, t_low=25)
