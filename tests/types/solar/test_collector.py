import numpy as np
import pytest

import cosim
from support import rmse, run_unit
from validation.case import reference


@pytest.mark.parametrize(("reference_name", "weight"), [("inlet", 0), ("mean", 0.5), ("outlet", 1)])
def test_a_collector_at_its_test_flow_lies_on_its_curve(reference_name, weight):
    values = {"area": 2, "mdot_in": 0.04, "t_in": 60, "irradiance": 900, "reference": reference_name}
    last = run_unit("collector", **values).frame.iloc[-1]
    excess = 40 + weight * (last["unit.t_out"] - 60)
    assert last["unit.q_gain"] == pytest.approx(2 * (0.8 * 900 - 3.6 * excess - 0.014 * excess**2))


def test_a_collector_without_flow_stagnates():
    for flow in (0, 1e-7):
        excess = run_unit("collector", irradiance=900, mdot_in=flow).frame["unit.t_out"].iloc[-1] - 20
        assert 3.6 * excess + 0.014 * excess**2 == pytest.approx(0.8 * 900, rel=1e-3)


def test_collector_and_weather_match_a_week_of_trnsys(tmp_path):
    folder = reference("trnsys/runs/collector-kassel")
    (tmp_path / "unused.txt").write_text("-\n0 0\n")
    files = {f"Gruppe2_Tout{inlet}.txt": tmp_path / "unused.txt" for inlet in (20, 60)}
    ours = cosim.run(cosim.load(folder / "SDHW.dck", files=files)).frame["Collector_T_in_20.t_out"].to_numpy()
    theirs = np.loadtxt(folder / "Tout_sim", skiprows=1)[:, 1]
    assert rmse(ours[1:], theirs[1:]) < 0.3
    np.testing.assert_allclose(ours[1:12], theirs[1:12], atol=1e-6)
