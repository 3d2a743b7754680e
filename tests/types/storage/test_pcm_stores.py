"""Types 203 and 204, and what they share with Type 202: hysteresis, state of charge and the review."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cosim
from cosim.physics.media.materials import MATERIALS
from support import run_unit

HOUR = 3600.0
STORES = [202, 203, 204]
TUBE_STORES = [203, 204]
# Melts evenly from 8 to 10 °C, and freezes from 7 to 5 °C.
LAGGING = {"material": "paraffin", "fluid": "water", "hysteresis": 3}


def held(type, temperatures, t_initial, hours=200, step=HOUR, **values):
    """The state after the inlet has been held at each temperature in turn."""
    t_in = "+".join(
        f"{t} * gt(time, {index * hours * HOUR}) * le(time, {(index + 1) * hours * HOUR})"
        for index, t in enumerate(temperatures)
    )
    stop = len(temperatures) * hours * HOUR
    values = {"mdot_in": 0.3, "t_in": t_in, "t_initial": t_initial, **values}
    if type == 202:
        values |= {"speed": 5, "power_number": 0, "viscous_power_number": 0}
    result = run_unit(type, step=step, stop=stop, max_substep=600, **values)
    assert result.summary["energy_balance_error"] < 1e-9
    return result.frame.loc[[index * hours * HOUR for index in range(1, len(temperatures) + 1)]]


@pytest.mark.parametrize("type", STORES)
def test_melts_along_one_curve_and_freezes_along_the_other(type):
    melted = held(type, [8.5, 9, 12, 8, 6.5, 2], 0, **LAGGING)["unit.liquid_fraction"]
    assert list(melted) == pytest.approx([0.25, 0.5, 1, 1, 0.75, 0], abs=1e-4)


@pytest.mark.parametrize("type", STORES)
def test_a_partial_cycle_follows_the_scaled_curves(type):
    melted = held(type, [9, 7.5, 6, 9], 0, **LAGGING)["unit.liquid_fraction"]
    assert list(melted) == pytest.approx([0.5, 0.5, 0.25, 1 - 0.75 * 0.5], abs=1e-4)


@pytest.mark.parametrize("type", TUBE_STORES)
def test_the_heat_taken_is_sensible_plus_latent(type):
    gained = held(type, [140], 20, material="erythritol", mass=50)["unit.energy_pcm"].iloc[-1]
    assert gained == pytest.approx(50 * (1380 * 101 + 310_500 + 2760 * 19), rel=1e-6)


@settings(max_examples=12, deadline=None)
@given(
    type=st.sampled_from(STORES),
    material=st.sampled_from(sorted(MATERIALS)),
    turns=st.lists(st.floats(-0.5, 1.5), min_size=1, max_size=5),
    hysteresis=st.floats(-2, 8),
    freezing_range=st.floats(0, 12),
)
def test_a_closed_cycle_leaves_no_energy_behind(type, material, turns, hysteresis, freezing_range):
    low, high = MATERIALS[material].t_melt_low - 5, MATERIALS[material].t_melt_high + 1
    temperatures = [low + turn * (high - low) for turn in turns] + [high + 20, low - 40]
    values = {"material": material, "hysteresis": hysteresis, "freezing_range": freezing_range}
    energy = held(type, temperatures, low - 40, hours=40, **values)["unit.energy"]
    assert abs(energy.iloc[-1]) < 1e-6 * energy.max()


@settings(max_examples=25, deadline=None)
@given(
    type=st.sampled_from(STORES),
    material=st.sampled_from(sorted(MATERIALS)),
    step=st.sampled_from([1, 60, HOUR]),
    flow=st.sampled_from([1e-4, 0.05, 50]),
)
def test_stays_between_the_temperatures_it_is_given(type, material, step, flow):
    middle = MATERIALS[material].t_melt_high
    t_in = f"{middle} - 30 + 60 * gt(sin({7 / step} * time), 0)"
    values = {"t_in": t_in, "t_initial": middle - 30, "mdot_in": flow, "max_substep": HOUR}
    result = run_unit(type, step=step, stop=200 * step, material=material, **values)
    assert result.summary["energy_balance_error"] < 1e-6
    assert result.frame["unit.t_out"].between(middle - 30 - 1e-6, middle + 30 + 1e-6).all()
    assert result.frame["unit.soc"].between(0, 1).all()


@pytest.mark.parametrize("cells", [1, 4])
def test_the_lumped_store_has_the_effectiveness_of_its_resistances(cells):
    inner, outer, length, mass, flow = 0.001175, 0.001675, 4.097 / (math.tau * 0.001675), 27.86, 0.1
    far = math.sqrt(outer**2 + mass / (770 * length * math.pi))
    radii = np.linspace(outer, far, 20_001)
    rise = (far**2 * np.log(radii / outer) - (radii**2 - outer**2) / 2) / (math.tau * (far**2 - outer**2))
    pcm = np.trapezoid(rise * radii, radii) / np.trapezoid(radii, radii) / 0.2
    resistance = 1 / (math.pi * 4.364 * 0.598) + math.log(outer / inner) / (math.tau * 0.24) + pcm
    sharp = {"material": "paraffin", "t_melt_low": 10, "latent_heat": 1e9, "t_initial": 9.999}
    t_out = run_unit(203, axial_cells=cells, t_in=20, mdot_in=flow, **sharp).frame["unit.t_out"].iloc[-1]
    assert t_out - 10 == pytest.approx(10 * math.exp(-length / (resistance * flow * 4190)), rel=1e-3)


def test_the_shell_and_tube_store_agrees_with_the_ice_store():
    shared = {"tubes": 100, "tube_length": 2, "inner_radius": 0.005, "outer_radius": 0.006, "wall_k": 0.35}
    shared |= {"wall_density": 920, "wall_cp": 2300, "cp": 3800, "fluid_density": 1030, "fluid_k": 0.45}
    shared |= {"fluid_viscosity": 0.005, "t_initial": 5, "axial_cells": 30, "radial_cells": 10}
    times = {"step": 60, "stop": 4 * HOUR}
    ice = run_unit(166, volume=0.2, u_tank=0, t_in_charge=-6, mdot_in_charge=0.3, **shared, **times).frame
    shared |= {"material": "ice", "fluid_viscosity_ratio": 1, "mass": 0.2 * 917}
    ours = run_unit(204, t_in=-6, mdot_in=0.3, **shared, **times).frame
    assert 0.3 < ice["unit.soc"].iloc[-1] < 0.95
    np.testing.assert_allclose(ours["unit.soc"], ice["unit.soc"], atol=0.01)


def test_a_melt_supercools_then_warms_as_it_crystallises():
    values = {"axial_cells": 1, "radial_cells": 1, "t_initial": 130, "ua": 2, "stop": 12 * HOUR}
    frame = run_unit(204, material="erythritol", **values).frame
    liquid = frame[frame["unit.liquid_fraction"] > 1 - 1e-9]
    assert liquid["unit.t_pcm"].min() == pytest.approx(121 - 20, abs=0.1)
    assert frame["unit.t_pcm"].iloc[len(liquid) + 5] > 119


def test_a_melt_with_crystals_left_does_not_supercool():
    values = {"axial_cells": 1, "radial_cells": 1, "t_initial": 120.9, "ua": 2, "stop": 8 * HOUR}
    assert run_unit(204, material="erythritol", **values).frame["unit.t_pcm"].min() > 119


@pytest.mark.parametrize("type", STORES)
def test_the_result_hardly_depends_on_the_step(type):
    values = {"t_in": "if(le(time, 7200), 140, 10)", "mdot_in": 0.04, "t_initial": 10, "stop": 3 * HOUR}
    values |= {"t_in": "if(le(time, 7200), 60, 10)"} if type != 204 else {}
    energies = [
        run_unit(type, step=step, **values).frame["unit.energy"].loc[[HOUR, 2 * HOUR, 3 * HOUR]].to_numpy()
        for step in (1, 60, 900, HOUR)
    ]
    for energy in energies[1:]:
        np.testing.assert_allclose(energy, energies[0], atol=0.03 * energies[0].max())


@pytest.mark.parametrize(
    ("values", "soc"),
    [({"material": "rt15"}, 1), ({"material": "rt35"}, 0), ({"material": "rt15", "duty": "heat"}, 0)],
)
def test_a_frozen_store_is_full_if_it_stores_cold(values, soc):
    assert run_unit(203, t_initial=0, **values).frame["unit.soc"].iloc[-1] == pytest.approx(soc)


def test_the_lumped_store_scales_with_its_mass():
    small = run_unit(203, t_in=3, mdot_in=0.05).frame
    large = run_unit(203, t_in=3, mdot_in=50, mass=27_860).frame
    np.testing.assert_allclose(large["unit.t_out"], small["unit.t_out"], atol=1e-7)


@pytest.mark.parametrize(("type", "cold", "hot"), [(202, 20, 60), (203, 3, 22), (204, 60, 135)])
def test_warns_of_a_store_that_never_cycled(type, cold, hot):
    def warnings(t_in, days):
        result = run_unit(type, step=HOUR, stop=days * 24 * HOUR, t_in=t_in, mdot_in=0.1, ua=0.1)
        return [warning for warning in result.summary["warnings"] if "never cycled" in warning]

    assert warnings(cold, 4)
    assert warnings(hot, 4)
    assert not warnings(hot, 1)
    assert not warnings(f"if(lt(mod(time, 86400), 43200), {cold}, {hot})", 4)


@pytest.mark.parametrize("type", STORES)
@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"inner_radius": 0.1}, "outer_radius must be larger"),
        ({"t_melt_low": 200}, "t_melt_high must not be below"),
        ({"material": "erythritol", "latent_heat": 10}, "latent_heat is too small"),
        ({"material": "RT 51"}, "unknown material 'RT 51'"),
        ({"fluid": "rt15"}, "unknown fluid 'rt15'"),
    ],
)
def test_refuses_parameters_that_do_not_go_together(type, values, message):
    with pytest.raises(cosim.InputError, match=message):
        run_unit(type, **values)
