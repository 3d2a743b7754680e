"""Type 205 against its rating, its published curves and a measured pull-down."""

import json

import pandas as pd
import pytest

import cosim
from support import last_outputs, run_unit
from validation.case import reference


def test_chiller_meets_its_rating():
    out = last_outputs(205, mdot_in=1e5 / 4190 / 5.33)
    assert (out.t_out, out.q_cooling, out.power) == pytest.approx((6.67, 1e5, 1e5 / 2.8))
    ice = last_outputs(205, ice_mode=1, t_set=-5, t_in=-1, t_condenser=25, mdot_in=73500 / 4190 / 4)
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

    out = last_outputs(205, t_in=20, mdot_in=4, t_set=5, t_condenser=28)
    assert out.t_out > 10
    assert out.q_cooling == pytest.approx(
        1e5 * curve("cap_ft", out.t_out, 28) / curve("cap_ft", 6.67, 35), rel=1e-5
    )
    assert out.cop_actual == pytest.approx(
        2.8 * curve("eir_ft", 6.67, 35) / curve("eir_ft", out.t_out, 28), rel=1e-5
    )


def test_making_ice_on_water_curves_is_counted():
    values = {"t_in": -1, "t_set": -5, "mdot_in": 1, "stop": 7200, "fluid": "25% ethylene glycol"}
    summary = run_unit(205, **values).summary
    assert summary["units"]["unit"]["hours_outside_curves"] == 2
    assert "2.0 h outside the range" in summary["warnings"][-1]
    assert run_unit(205, ice_mode=1, **values).summary["warnings"] == []


def test_chiller_reports_unmet_load_and_toggling():
    assert "load not met" in run_unit(205, mdot_in=30).summary["warnings"][0]
    assert "started 30 times" in run_unit(205, mdot_in=1, control="mod(time/60, 2)").summary["warnings"][0]
