import pytest

from cosim.physics.media.liquids import viscosity_at
from cosim.physics.media.materials import LIBRARY


@pytest.mark.parametrize(
    ("name", "temperature", "published", "tolerance"),
    [
        ("water", 40, 0.653e-3, 0.01),
        ("water", 80, 0.354e-3, 0.01),
        ("thermal_oil", 40, 16.32e-6 * 1030, 0.1),
        ("thermal_oil", 120, 2.11e-6 * 972, 0.2),
    ],
)
def test_viscosity_away_from_its_two_points(name, temperature, published, tolerance):
    fluid = LIBRARY[name]
    assert viscosity_at(temperature, fluid.viscosity, fluid.viscosity_ratio) == pytest.approx(
        published, rel=tolerance
    )
