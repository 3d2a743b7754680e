"""The figures of docs/validation.md that need no reference data. Known misses are pinned too."""

import numpy as np
import pytest

from validation.systems import erythritol_store, glycol_pilot, rt15_store, stirred_tank


def test_stirred_tank_with_water():
    case = stirred_tank.water()
    assert case.misses == []
    assert case["Effectiveness, at rest"].ours == pytest.approx(51.7, abs=0.2)
    assert case["Effectiveness, 600 rpm"].ours == pytest.approx(86.5, abs=0.2)
    assert case["Impeller heat, 600 rpm"].ours == pytest.approx(21.5, rel=0.03)


def test_stirred_tank_with_emulsion():
    case = stirred_tank.emulsion()
    assert case.misses == ["U at 600 rpm over U at rest"]
    assert case["U at 600 rpm over U at rest"].ours == pytest.approx(5.51, abs=0.01)
    assert case["Effectiveness, 400 rpm"].ours == pytest.approx(58, abs=0.2)


def test_rt15_ramps():
    case = rt15_store.ramps()
    assert case.misses == ["Heat from 10 to 17 °C"]
    assert case["Heat from 10 to 17 °C"].ours == pytest.approx(112.7, abs=0.5)
    # PCM, its sensible heat, the tubes and the water in them.
    assert case["Heat from 4 to 22 °C, 6 h"].ours == pytest.approx(145 + 18 * (2 + 0.09 + 0.254), rel=1e-3)
    assert (rt15_store.width(12), rt15_store.width(6)) == pytest.approx((1.77, 2.66), abs=0.02)


def test_the_faster_ramp_takes_its_heat_later():
    slow, fast = (np.gradient(rt15_store.loop(hours)[1]) for hours in (12, 6))
    early, late = rt15_store.TEMPERATURES == 9, rt15_store.TEMPERATURES == 18.5
    assert fast[early] < slow[early]
    assert fast[late] > slow[late]


def test_erythritol_cycle():
    case = erythritol_store.cycle()
    assert case.misses == ["Charge: heat kept by the PCM"]
    assert [figure.ours for figure in case.figures[:5]] == pytest.approx(
        [4.51, 7.66, 1.40, 5.36, 4.92], rel=0.01
    )


def test_erythritol_at_other_flows_and_temperatures():
    case = erythritol_store.table_d()
    assert {name: case[name].ours for name in case.misses} == pytest.approx(
        {
            "Charge, 1.25 l/min (run 9): heat": 11.54,
            "Discharge, 1.25 l/min, 45 °C (run 10): heat": 5.05,
            "Discharge, 2.5 l/min, 60 °C (run 11): time": 2.09,
        },
        rel=0.01,
    )
    assert case["Discharge at half flow, times longer"].ours == pytest.approx(1.61, abs=0.01)


def test_erythritol_upscaling():
    assert erythritol_store.upscaling().misses == []


def test_glycol_pilot():
    case = glycol_pilot.cycle()
    assert case.misses == ["Charge lost to the room, with 0.00125 W/K"]
    assert case["Back to 7 °C after"].ours == pytest.approx(21.7, abs=0.1)
    assert case["Charge lost to the room"].ours == pytest.approx(26.7, abs=0.1)


def test_the_pilots_bath_cycles_within_its_band():
    bath = glycol_pilot.pilot()["bath.t_out"].loc[13_000:18_000]
    assert (bath.min(), bath.max()) == pytest.approx((-8.25, -5.75), abs=0.02)
