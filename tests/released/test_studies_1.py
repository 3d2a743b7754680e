"""The Python studies, their limits and the columns of their verdict keep their names."""

import inspect

import pytest
from typer.main import get_command

import cosim
from cosim.cli import app

SHARED = "limits out jobs strict compiled"
ARGUMENTS = {
    cosim.compare: f"model vary {SHARED}",
    cosim.sweep: f"model vary samples seed cases scheduler {SHARED}",
    cosim.optimize: "model vary capital baseline discomfort_limit lifetime_years discount_rate maintenance "
    f"budget seed scheduler {SHARED}",
    cosim.Model.get: "self name",
    cosim.Result.plot: "self columns start stop",
}


@pytest.mark.parametrize("function", ARGUMENTS)
def test_no_argument_is_gone(function):
    released, today = ARGUMENTS[function].split(), list(inspect.signature(function).parameters)
    assert today[:2] == released[:2] and set(released) <= set(today)


@pytest.mark.parametrize("study", ["compare", "sweep", "optimize"])
def test_each_study_has_its_limit_and_its_verdict(study):
    assert any("--limit" in each.opts for each in get_command(app).commands[study].params)
    model = cosim.Model(step="1 h", stop="1 h")
    model.add("meter", "tariff_meter", flat_price=1)
    limits = {"peak_kW": (2, 4), "cost": ">= 0", "electricity_kWh": {"min": 0, "max": 9}, "fixed_cost": 1}
    frame = getattr(cosim, study)(model, {"meter.power": "1..5 kW step 2"}, limits=limits, jobs=1)
    assert cosim.run(model).valid and frame["valid"].all()
    assert frame.loc[frame["eligible"], ["meter.power", "reason"]].to_numpy().tolist() == [["3 kW", ""]]
    assert {"notes", "warnings"} <= set(frame.attrs)
    if study == "optimize":
        assert frame["best"][0] and frame.attrs["best"] == {"meter.power": "3 kW"}
