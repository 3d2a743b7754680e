import pytest

from cosim import InputError
from cosim.physics.media.liquids import viscosity_at
from cosim.physics.media.materials import FLUIDS, look_up

# CoolProp 8.1, INCOMP::MEG and INCOMP::MPG, mostly between the table's rows: density, specific heat and
# conductivity at 0 °C, viscosity in mPa.s at 0, 20 and 60 °C, and the freezing point.
COOLPROP = [
    ("10% ethylene glycol", 1013.6, 4037.4, 0.5233, 2.345, 1.275, 0.563, -3.36),
    ("12% ethylene glycol", 1016.6, 4003.6, 0.5155, 2.490, 1.343, 0.587, -4.15),
    ("18% ethylene glycol", 1025.9, 3898.0, 0.4919, 2.990, 1.576, 0.667, -6.89),
    ("25% ethylene glycol", 1037.0, 3762.9, 0.4648, 3.698, 1.899, 0.777, -10.97),
    ("33% ethylene glycol", 1049.7, 3592.5, 0.4348, 4.703, 2.344, 0.925, -17.05),
    ("37% ethylene glycol", 1055.9, 3502.7, 0.4204, 5.305, 2.604, 1.011, -20.74),
    ("42% ethylene glycol", 1063.3, 3388.2, 0.4030, 6.178, 2.973, 1.133, -26.01),
    ("48% ethylene glycol", 1071.9, 3249.3, 0.3832, 7.445, 3.497, 1.308, -33.31),
    ("53% ethylene glycol", 1078.7, 3133.1, 0.3675, 8.721, 4.010, 1.483, -40.24),
    ("58% ethylene glycol", 1085.2, 3015.2, 0.3528, 10.215, 4.594, 1.686, -47.92),
    ("60% ethylene glycol", 1087.9, 2966.9, 0.3472, 10.869, 4.845, 1.775, -51.20),
    ("10% propylene glycol", 1009.3, 4059.0, 0.5155, 2.745, 1.432, 0.614, -2.87),
    ("12% propylene glycol", 1011.4, 4033.6, 0.5065, 2.991, 1.533, 0.644, -3.63),
    ("18% propylene glycol", 1017.8, 3960.4, 0.4799, 3.922, 1.889, 0.742, -6.22),
    ("25% propylene glycol", 1025.8, 3872.2, 0.4496, 5.515, 2.445, 0.878, -9.79),
    ("33% propylene glycol", 1034.9, 3757.5, 0.4160, 8.309, 3.334, 1.073, -14.83),
    ("37% propylene glycol", 1039.3, 3693.1, 0.3998, 10.207, 3.901, 1.188, -17.92),
    ("42% propylene glycol", 1044.3, 3605.8, 0.3800, 13.119, 4.735, 1.350, -22.52),
    ("48% propylene glycol", 1049.5, 3492.5, 0.3571, 17.456, 5.938, 1.576, -29.46),
    ("53% propylene glycol", 1052.9, 3392.9, 0.3390, 21.798, 7.139, 1.803, -36.77),
    ("58% propylene glycol", 1055.3, 3290.8, 0.3217, 26.881, 8.593, 2.092, -45.82),
    ("60% propylene glycol", 1056.0, 3249.8, 0.3151, 29.173, 9.279, 2.236, -50.00),
]


def fluid(name):
    return look_up(name, FLUIDS, "fluid")


@pytest.mark.parametrize("row", COOLPROP, ids=lambda row: row[0])
def test_properties_match_their_source(row):
    name, density, cp, k, at_0, at_20, at_60, freezes = row
    found = fluid(name)
    assert (found.density, found.cp, found.k) == pytest.approx((density, cp, k), rel=0.002)
    viscosities = [1e3 * viscosity_at(t, found.viscosity, found.viscosity_ratio) for t in (0, 20, 60)]
    assert viscosities[1:] == pytest.approx([at_20, at_60], rel=0.01)
    assert viscosities[0] == pytest.approx(at_0, rel=0.09)  # Vogel's equation, beyond its two points
    assert found.freezing_point == pytest.approx(freezes, abs=0.3)  # straight lines between rows


@pytest.mark.parametrize(
    "name",
    ["30 % Propylene Glycol", "propylene-glycol-30", "PG30", "30% MPG by mass", "30,0 wt% propylene glycol"],
)
def test_names_as_people_write_them(name):
    assert fluid(name) == FLUIDS["propylene_glycol_30"]


def test_a_share_of_the_volume():
    # 30 l of glycol at 1.115 kg/l and 70 l of water hold 32.3 % of glycol by mass.
    assert fluid("30% ethylene glycol by volume").cp == pytest.approx(fluid("32.33% EG").cp, abs=0.2)


@pytest.mark.parametrize("name", ["5% ethylene glycol", "70% PG", "0.3 ethylene glycol", "propylene glycol"])
def test_nothing_is_guessed(name):
    with pytest.raises(InputError, match=r"no data|how much"):
        fluid(name)
