import pytest

from cosim.physics.climate import moist_air


def test_saturation_matches_the_ashrae_table():
    for t, pressure in ((-20, 103.26), (0.01, 611.66), (20, 2338.8), (50, 12349.9), (100, 101419)):
        assert moist_air.saturation_pressure(t) == pytest.approx(pressure, rel=3e-4)


@pytest.mark.parametrize("t", [-30, -1, 0.5, 4, 25, 60])
@pytest.mark.parametrize("humidity", [0.02, 0.5, 1])
def test_moist_air_functions_invert_one_another(t, humidity):
    ratio = moist_air.ratio_from_relative_humidity(t, humidity, 9e4)
    t_wet, t_dew = moist_air.wet_bulb(t, ratio, 9e4), moist_air.dew_point(ratio, 9e4)
    assert t_dew - 1e-6 <= t_wet <= t
    assert moist_air.ratio_from_wet_bulb(t, t_wet, 9e4) == pytest.approx(ratio)
    assert moist_air.saturation_ratio(t_dew, 9e4) == pytest.approx(ratio)
    assert moist_air.saturation_temperature(moist_air.saturation_enthalpy(t, 9e4), 9e4) == pytest.approx(t)
