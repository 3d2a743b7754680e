"""When a run is not valid."""

import json

import pytest

import cosim
from cosim.block import OK, Block, Findings
from cosim.runner import StoppedRunError
from support import cli, run_unit


def reasons(type, **values):
    summary = run_unit(type, step=900, stop=86400, **values).summary
    assert summary["valid"] == (not summary["invalid_reasons"])
    return " ".join(summary["invalid_reasons"])


@pytest.mark.parametrize(
    ("values", "reason"),
    [
        ({"t_in": -15}, "freezing point of 0 °C"),
        ({"t_in": 0}, ""),
        ({"t_in": -8, "fluid": "25% ethylene glycol"}, ""),
        ({"t_in": -15, "fluid": "25% ethylene glycol"}, "freezing point of -11 °C"),
        ({"t_in": -15, "cp": 3600}, ""),
        ({"t_in": 120}, "boiling point of 100 °C"),
        ({"t_in": 120, "cp": 3600}, "boiling point"),
        ({"t_in": 120, "cp": 2000}, ""),
        ({"t_in": -15, "mdot_in": 0}, ""),
        ({"mdot_in": 0, "t_initial": 1, "t_ambient": -20, "ua": 500}, "freezing"),
    ],
)
def test_a_liquid_must_stay_liquid(values, reason):
    found = reasons("mixed_tank", **{"mdot_in": 0.5} | values)
    assert reason in found and bool(found) == bool(reason)


def test_a_circuit_under_pressure_boils_later():
    model = cosim.Model(stop="1 h", boiling_point="300 degF")
    model.add("tank", "mixed_tank", t_in=140, mdot_in=1)
    assert cosim.run(model).summary["valid"]


@pytest.mark.parametrize(
    ("values", "is_far"),
    [
        ({"t_condenser": 55}, False),
        ({"t_condenser": 70}, True),
        ({"t_condenser": "if(lt(time, 1 h), 70, 35)"}, False),
        ({"t_set": 44, "t_in": 50}, True),
    ],
)
def test_a_chiller_far_outside_its_curves(values, is_far):
    assert ("far outside" in reasons("chiller", mdot_in=2, **values)) == is_far


@pytest.mark.parametrize(("failing", "is_valid"), [(1, True), (3, False)])
def test_a_few_unconverged_steps_are_borne(failing, is_valid):
    model = cosim.Model(step=1, stop=200)
    model.equation("x", f"if(le(time, {failing}), x + 1, 0)")
    summary = cosim.run(model).summary
    assert (summary["unconverged_steps"], summary["valid"]) == (failing, is_valid)


def test_a_block_can_call_a_run_invalid_and_cannot_be_silenced():
    block = Block(number=900, name="mine", step=lambda *_: OK, review=lambda *_: Findings(invalid=["burst."]))
    assert reasons(block, compiled=False, warnings=0) == "unit: burst."


def test_a_run_that_stops_early_is_not_valid():
    model = cosim.Model(step=1, stop=10)
    model.equation("x", "1 / (5 - time)")
    with pytest.raises(StoppedRunError) as stopped:
        cosim.run(model)
    assert not stopped.value.result.summary["valid"]


def test_the_change_in_stored_energy_is_stated():
    summary = run_unit("mixed_tank", ua=0, q_heater="2 kW").summary
    assert summary["stored_kWh"] == pytest.approx({"unit": 2})


def test_the_terminal_and_the_report_say_so_first(tmp_path):
    deck = tmp_path / "deck.toml"
    deck.write_text('simulation.stop = "1 h"\nunits.tank = { type = 201, t_in = -15, mdot_in = 1 }')
    done = cli("run", deck, "--out", tmp_path)
    assert next(line for line in done.stderr.splitlines() if "ompiling" not in line).startswith("invalid: ")
    assert done.stdout.startswith("NOT VALID")
    assert json.loads((tmp_path / "summary.json").read_text())["valid"] is False
    page = (tmp_path / "report.html").read_text("utf-8")
    assert page.index("This run is not valid") < page.index("Energy balance error")
