import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import cosim
from cosim.physics.heat.convection import laminar_coil_nusselt, tube_nusselt
from support import rmse, run_unit

HOUR, DAY = 3600.0, 86400.0
# Equations see the end of the step, so these switch on whole hours at any step size.
DAILY = {
    "mdot_in_charge": "6 * lt(mod(time - 1, 86400), 36000)",
    "t_in_charge": -5,
    "mdot_in_discharge": "2 * gt(mod(time - 1, 86400), 50400)",
    "t_in_discharge": 8,
}


def run(**values):
    return run_unit(166, **values)


def outputs(**values):
    return run(**values).frame.rename(columns=lambda name: name.removeprefix("unit."))


def ratios(low, high):
    return st.floats(np.log(low), np.log(high)).map(np.exp)


@given(
    step=ratios(1, 3600),
    flow=ratios(1e-9, 300),
    values=st.fixed_dictionaries(
        {
            "geometry": st.sampled_from(["pcm_in_cylinders", "pcm_around_tubes"]),
            "t_melt_low": st.sampled_from([0, -1e-9, -3]),
            "t_initial": st.sampled_from([-10, -1, 0, 20]),
            "ice_fraction_initial": st.sampled_from([-1, 0, 0.37, 1]),
            "k_transition": ratios(0.05, 50),
            "latent_heat": ratios(1e3, 1e6),
            "volume": ratios(0.05, 50),
            "wall_density": st.sampled_from([0, 8000]),
            "u_tank": st.sampled_from([0, 2, 200]),
            "axial_cells": st.integers(1, 12),
            "radial_cells": st.integers(1, 40),
            "coil_diameter": st.sampled_from([0, 1]),
            "mixing_rate": st.sampled_from([0, 0.01, 100]),
            "supercooling": st.sampled_from([0, 3]),
            "max_substep": st.sampled_from([900, 3600]),
            "front": st.sampled_from(["placed", "averaged"]),
        }
    ),
)
def test_any_store_conserves_energy_and_stays_between_its_sources(step, flow, values):
    swing = f"5 + 15 * sin(time / {step} * 47)"
    result = run(
        step=step, stop=40 * step, t_in_discharge=swing, mdot_in_discharge=flow, t_ambient=20, **values
    )
    frame = result.frame
    assert abs(result.summary["energy_balance"]["units_kWh"]["unit"]["residual"]) < 1e-7
    assert frame[["unit.t_out", "unit.t_wall_mean"]].stack().between(-10 - 1e-6, 20 + 1e-6).all()
    assert frame["unit.soc"].between(0, 1).all()
    shares = frame[["unit.solid_fraction", "unit.transition_fraction", "unit.liquid_fraction"]]
    assert shares.sum(axis=1).to_numpy() == pytest.approx(1)


def test_a_day_of_cooling_hardly_depends_on_the_step():
    heat = [
        outputs(step=step, stop=3 * DAY, **DAILY)["q_discharge"][1:].mean() for step in (3600, 900, 300, 60)
    ]
    errors = np.abs(np.array(heat[:-1]) / heat[-1] - 1)
    assert errors[0] < 0.01
    assert (np.diff(errors) < 0).all()


@pytest.mark.parametrize(("t_melt_low", "closer"), [(0, 3), (-0.05, 2)])
def test_six_rings_follow_a_fine_grid_through_partial_cycles(t_melt_low, closer):
    """A melting range blurs the front, so placing it gains less."""
    t_in = "if(lt(time, 18001), -5, if(lt(time, 25201), 8, if(lt(time, 27001), -5, 8)))"
    values = {"stop": 12 * HOUR, "t_initial": 0, "axial_cells": 3, "t_melt_low": t_melt_low}
    values |= {"mdot_in_charge": 8, "t_in_charge": t_in}
    fine = outputs(radial_cells=400, front="averaged", **values)["t_out"]
    placed, averaged = (
        outputs(radial_cells=6, front=each, **values)["t_out"] for each in ("placed", "averaged")
    )
    assert rmse(placed, fine) < rmse(averaged, fine) / closer


def test_a_split_step_equals_short_steps():
    values = {"stop": 6 * HOUR, "mdot_in_discharge": 3, "mixing_rate": 0.005, "ice_fraction_initial": 0.8}
    long, short = outputs(step=HOUR, max_substep=300, **values), outputs(step=300, **values)
    assert long["soc"].to_numpy() == pytest.approx(short["soc"].to_numpy()[::12])
    assert long["t_out"].to_numpy()[1:] == pytest.approx(short["t_out"].to_numpy()[1:].reshape(6, 12).mean(1))


def test_a_loops_trial_calls_leave_no_trace():
    looped = cosim.Model(step=1800, stop=DAY, tolerance=1e-10, max_iterations=500)
    looped.add("tank", 166, mdot_in_discharge=8, t_in_discharge="0.5 * tank.t_out + 6 * cos(time / 120)")
    looped.record("tank.t_in_discharge", "tank.t_out", "tank.soc")
    result = cosim.run(looped)
    assert result.summary["unconverged_steps"] == 0
    direct = cosim.Model(step=1800, stop=DAY)
    direct.add("tank", 166, mdot_in_discharge=8)
    with cosim.Simulation(direct) as simulation:
        for t_in, *expected in result.frame.to_numpy()[1:]:
            simulation.set("tank.t_in_discharge", t_in)
            simulation.step()
            assert [simulation.get("tank.t_out"), simulation.get("tank.soc")] == pytest.approx(
                expected, abs=1e-7
            )


def test_the_outlet_rises_without_jumps_with_the_inlet():
    model = cosim.Model(step=HOUR, stop=DAY)
    model.add("tank", 166, mdot_in_discharge=10, ice_fraction_initial=0.3, t_initial=0)
    inlets, outlets = np.linspace(-10, 20, 601), []
    with cosim.Simulation(model) as simulation:
        saved = simulation.save()
        for t_in in inlets:
            simulation.restore(saved)
            simulation.set("tank.t_in_discharge", t_in)
            simulation.step()
            outlets.append(simulation.get("tank.t_out"))
    slopes = np.diff(outlets) / np.diff(inlets)
    assert ((slopes > 0) & (slopes < 1)).all()


def test_a_partial_recharge_leaves_fresh_ice_on_the_tubes():
    """At the same state of charge, ice on the tubes cools better than ice behind a ring of water."""
    hours = "time / 3600"
    flow = {"mdot_in_discharge": 30, "u_tank": 0, "t_initial": 0, "ice_fraction_initial": 1, "stop": 9 * HOUR}
    melted = outputs(t_in_discharge=3, **flow)
    recharged = outputs(t_in_discharge=f"3 - 6 * gt({hours}, 6) * le({hours}, 7)", **flow)
    again = recharged.loc[7.25 * HOUR]
    assert again["soc"] > recharged.loc[6 * HOUR, "soc"]
    alike = melted.iloc[(melted["soc"] - again["soc"]).abs().argmin()]
    assert again["q_discharge"] > 1.3 * alike["q_discharge"]


def test_two_flows_act_as_their_mixture():
    both = outputs(mdot_in_charge=1, t_in_charge=-4, mdot_in_discharge=3, t_in_discharge=12)
    mixed = outputs(mdot_in_discharge=4, t_in_discharge=8)
    assert both["t_out_charge"].to_numpy() == pytest.approx(mixed["t_out_discharge"].to_numpy())
    assert (both["q_discharge"] - both["q_charge"]).to_numpy() == pytest.approx(
        mixed["q_discharge"].to_numpy()
    )


def test_tanks_in_parallel_share_the_flow():
    one, more = outputs(mdot_in_discharge=2), outputs(mdot_in_discharge=5, tanks=2.5)
    assert more["t_out"].to_numpy() == pytest.approx(one["t_out"].to_numpy())
    for name in ("energy", "q_loss"):
        assert more[name].to_numpy() == pytest.approx(2.5 * one[name].to_numpy())


def test_an_idle_store_melts_by_its_ambient_gain():
    last = outputs(step=HOUR, stop=DAY, t_initial=0, ice_fraction_initial=1).iloc[-1]
    gain = 8.002 / 3.6 * 25.63 * 21
    assert last["q_loss"] == pytest.approx(-gain)
    assert last["soc"] == pytest.approx(1 - gain * DAY / (6.336 * 917 * 333_300))


@pytest.mark.parametrize(
    ("values", "soc"),
    [
        ({}, 1),
        ({"t_initial": 0}, 0),
        ({"t_initial": -1, "t_melt_low": -4}, 0.25),
        ({"ice_fraction_initial": 0}, 0),
        ({"ice_fraction_initial": 0.37}, 0.37),
        ({"ice_fraction_initial": 0.37, "t_initial": 12, "geometry": "pcm_in_cylinders"}, 0.37),
        ({"ice_fraction_initial": 0.001, "supercooling": 3}, 0.001),
    ],
)
def test_the_first_state_of_charge(values, soc):
    assert outputs(stop=60, **values)["soc"].iloc[0] == pytest.approx(soc)


def test_supercooled_water_freezes_at_once_when_it_is_cold_enough():
    values = {"t_initial": 3, "mdot_in_charge": 5, "u_tank": 0, "stop": 3 * HOUR, "supercooling": 2}
    assert outputs(t_in_charge=-1.9, **values)["soc"].max() == 0
    frame = outputs(t_in_charge=-3, **values)
    first_ice = (frame["soc"] > 0).idxmax()
    assert frame.loc[first_ice + 900, "t_out"] > frame.loc[first_ice, "t_out"] + 0.1


def test_mixing_keeps_the_outlet_colder_while_the_last_ice_melts():
    values = {"t_initial": 0, "ice_fraction_initial": 0.8, "mdot_in_discharge": 4, "stop": 5 * HOUR}
    still, mixed = (outputs(t_in_discharge=15, mixing_rate=rate, **values) for rate in (0, "20 1/h"))
    assert (
        np.interp(-0.05, -mixed["soc"], mixed["t_out"]) < np.interp(-0.05, -still["soc"], still["t_out"]) - 1
    )


def test_cycles_are_counted():
    summary = run(step=900, stop=4 * DAY, **DAILY).summary
    assert summary["warnings"] == []
    assert 2 < summary["units"]["unit"]["cycles"] < 3


@pytest.mark.parametrize("idle", ["mdot_in_charge", "mdot_in_discharge"])
def test_a_store_that_never_cycles_is_reported(idle):
    (warning,) = run(step=HOUR, stop=30 * DAY, **{**DAILY, idle: 0}).summary["warnings"]
    assert "never cycled" in warning


@pytest.mark.parametrize("name", ["inner_radius", "t_melt_low"])
def test_parameters_that_do_not_go_together_are_refused(name):
    with pytest.raises(cosim.InputError, match=name):
        run(**{name: 1})


def test_a_dck_gives_the_appendix_in_its_order_and_units(tmp_path):
    (tmp_path / "tank.dck").write_text(
        """VERSION 17
        SIMULATION 0 2 0.25
        UNIT 1 TYPE 166 store
        PARAMETERS 27
        2 917 2.04 3.125 4.21 8.1 5.058 2.016 -1 0 333.3 920 2.3 1.26 1036 3.87 -4 8.002
        2056 2.222 6.336 25.63 0.00635 0.007938 50 10 0.1
        INPUTS 7
        0,0 0,0 0,0 0,0 0,0 0,0 0,0
        -3 3600 12 10800 2.304 2.35 21
        END
        """
    )
    model = cosim.load(tmp_path / "tank.dck")
    (name,) = model.units
    model.record(f"{name}.*")
    flows = {"t_in_charge": -3, "mdot_in_charge": 1, "t_in_discharge": 12, "mdot_in_discharge": 3}
    expected = outputs(step=900, stop=2 * HOUR, t_melt_low=-1, **flows)
    assert cosim.run(model).frame.to_numpy() == pytest.approx(expected.to_numpy())


def test_film_correlations_meet_their_limits():
    assert tube_nusselt(0, 50, 0.01) == pytest.approx(laminar_coil_nusselt(0, 50, 0.01), rel=1e-3)
    dittus_boelter = 0.023 * 2e4**0.8 * 3**0.4
    assert tube_nusselt(2e4, 3, 0.01) == pytest.approx(dittus_boelter, rel=0.1)
    for reynolds in (2300, 1e4):
        assert tube_nusselt(reynolds - 1e-6, 7, 0.01) == pytest.approx(tube_nusselt(reynolds + 1e-6, 7, 0.01))
