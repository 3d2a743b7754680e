import pytest
from mistakes import PLANTS

import cosim

HOURS = 4
SECONDS = 3600 * HOURS


def new_model():
    return cosim.Model(step="15 min", stop=f"{HOURS} h")


def mass_warnings(summary):
    return [text for text in summary["warnings"] if "mass balance" in text]


@pytest.mark.parametrize("plant", ["heating", "solar", "tower", "primary_secondary"])
def test_sound_plants_balance(plant):
    summary = cosim.run(cosim.load(PLANTS / f"{plant}.toml")).summary
    assert summary["mass_balance"]["throughput_kg"] > 500
    assert summary["mass_balance_error"] < 1e-6


@pytest.mark.parametrize("compiled", [True, False])
def test_doubled_flow_at_0_degrees_carries_no_energy_but_is_seen(compiled):
    model = new_model()
    model.add("source", "mixed_tank", t_initial=0, t_in=0, mdot_in=0.2)
    for name in ("left", "right"):
        model.add(name, "mixed_tank", t_initial=0, inlet="source.outlet")
    summary = cosim.run(model, compiled=compiled).summary
    assert summary["energy_balance_error"] < 1e-9
    assert summary["mass_balance_error"] == pytest.approx(1.0)
    assert summary["mass_balance"]["links_kg"] == {"source.outlet[1]": pytest.approx(0.2 * SECONDS)}
    assert "source.outlet" in mass_warnings(summary)[0]
    assert not summary["valid"]


def test_too_much_flow_does_not_hide_too_little():
    model = new_model()
    model.add("first", "pump", rated_flow=1, t_in=0)
    model.add("second", "pump", rated_flow=2, control=f"lt(time, {SECONDS / 2 + 1})", inlet="first.outlet")
    summary = cosim.run(model).summary
    assert summary["mass_balance"]["links_kg"]["first.outlet"] == pytest.approx(SECONDS)
    assert mass_warnings(summary)


def test_a_flow_that_an_equation_changes_is_a_boundary():
    model = new_model()
    model.add("tank", "mixed_tank", t_in=10, mdot_in=1)
    model.add("one_of_four", "flow_load", t_in="tank.t_out", mdot_in="tank.mdot_out / 4")
    assert cosim.run(model).summary["mass_balance_error"] == 0
