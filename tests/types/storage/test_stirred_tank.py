import math

import numpy as np
import pytest

import cosim
from cosim.physics.media.liquids import free_cylinder_nusselt
from support import run_unit

COIL_MASS = 990 * math.pi * 0.0115**2 * 0.71 / (math.tau * 0.0125)
STEADY_PROPERTIES = {"viscosity_ratio": 1, "fluid_viscosity_ratio": 1}


def test_a_step_at_the_inlet_arrives_after_the_dwell_time():
    frame = run_unit(202, step=1, stop=150, t_in=60, mdot_in=COIL_MASS / 96, wall_k=1e-9).frame
    assert frame["unit.t_out"].loc[:96].max() == pytest.approx(20, abs=1e-4)
    assert frame["unit.t_out"].loc[97:].min() == pytest.approx(60, abs=1e-4)


@pytest.mark.parametrize("step", [1, 17, 600])
def test_the_outlet_follows_the_exponential_of_the_coil(step):
    values = {"volume": 1e6, "speed": 5, "t_in": 60, "mdot_in": 0.1, **STEADY_PROPERTIES}
    last = run_unit(202, step=step, stop=3600, **values).frame.iloc[-5:]
    units = last["unit.u_coil"] * 0.71 / (0.1 * 4190)
    np.testing.assert_allclose(last["unit.t_out"], 20 + 40 * np.exp(-units), atol=0.02)


def test_the_overall_coefficient_is_that_of_the_published_correlations():
    viscosity, k, cp, flow, speed = 1.002e-3, 0.635, 4190, 0.1, 8
    prandtl = viscosity * cp / k
    dean = 4 * flow / (math.pi * 0.023 * viscosity) * math.sqrt(0.023 / 0.242)
    inner = (2.153 + 0.318 * dean**0.643) * prandtl**0.177 * k / 0.023
    outer = 0.74 * (990 * speed * 0.125**2 / viscosity) ** 0.59 * prandtl ** (1 / 3) * k / 0.295
    expected = 1 / (1 / outer + 0.0125 * math.log(25 / 23) / 16 + 25 / 23 / inner)
    frame = run_unit(202, speed="480 rpm", mdot_in=flow, **STEADY_PROPERTIES).frame
    assert frame["unit.u_coil"].iloc[-1] == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize(
    ("rayleigh", "factor", "power"),
    [(1e-4, 0.675, 0.058), (1, 1.02, 0.148), (1e3, 0.85, 0.188), (1e6, 0.48, 0.25)],
)
def test_free_convection_takes_morgans_law_for_each_range(rayleigh, factor, power):
    assert free_cylinder_nusselt(rayleigh) == pytest.approx(factor * rayleigh**power)


def test_the_impeller_warms_a_tank_at_rest():
    frame = run_unit(202, speed="600 rpm", viscous_power_number=0).frame
    power = 0.72 * 990 * 10**3 * 0.125**5
    assert frame["unit.energy"].iloc[-1] == pytest.approx(power * 3600)


def test_the_dead_volume_stays_cold_until_it_is_stirred_in():
    result = run_unit(202, stop=14_400, t_in=60, mdot_in=0.1, speed="5 * gt(time, 7200)")
    at_rest, stirred = result.frame.loc[7200], result.frame.iloc[-1]
    assert at_rest["unit.t_tank"] > 58
    assert at_rest["unit.t_dead"] < 22
    assert stirred["unit.t_dead"] == pytest.approx(60, abs=0.05)
    assert result.summary["energy_balance_error"] < 1e-9


def test_it_cools_by_its_loss_law():
    values = {"t_initial": 60, "ua": 0.435, "loss_exponent": 0.32, "dead_fraction": 0}
    t_end = run_unit(202, step=3600, stop=86_400, **values).frame["unit.t_tank"].iloc[-1]
    capacity = (0.0416 * 990 + COIL_MASS) * 4190
    assert t_end - 20 == pytest.approx(
        (40**-0.32 + 0.32 * 0.435 * 86_400 / capacity) ** (-1 / 0.32), rel=2e-3
    )


def test_a_cold_tank_charges_downwards():
    values = {"t_empty": 12, "t_full": 6, "t_initial": 12, "t_in": 7.5, "mdot_in": 0.1, "dead_fraction": 0}
    assert run_unit(202, stop=36_000, **values).frame["unit.soc"].iloc[-1] == pytest.approx(0.75, abs=1e-3)


def test_refuses_an_empty_working_range():
    with pytest.raises(cosim.InputError, match="t_full must differ"):
        run_unit(202, t_empty=60)
