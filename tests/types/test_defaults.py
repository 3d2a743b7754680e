"""A default follows the parameter that it belongs with, or a warning names what to give."""

import fmpy
import pytest

import cosim
from cosim.model.plant import resolve
from support import DECKS, run_unit

AT_ICE_RATING = {"ice_mode": 1, "t_set": -5, "t_in": -1, "t_condenser": 25, "mdot_in": 73500 / 4190 / 4}
WATER_COOLED = {"capacity_curve": [1.2944, 0, 0, -0.01, 0, 0], "eir_curve": [0.1168, 0, 0, 0.03, 0, 0]}
RATED_AT_25 = {"capacity_curve": [1.25, 0, 0, -0.01, 0, 0], "eir_curve": [0.25, 0, 0, 0.03, 0, 0]}
PARAFFIN = {"t_melt_low": 57, "t_melt_high": 58}
ITS_PROPERTIES = {
    "latent_heat": 2e5,
    "density": 800,
    "cp_solid": 2e3,
    "cp_liquid": 2e3,
    "k_solid": 0.2,
    "k_liquid": 0.2,
}


def alone(type, /, **values):
    model = cosim.Model(step=60, stop=600)
    model.add("unit", type, **values)
    return model


def last(type, /, **values):
    return cosim.run(alone(type, **values)).frame.iloc[-1].rename(lambda name: name.removeprefix("unit."))


def warnings(type, /, **values):
    return resolve(alone(type, **values)).warnings


@pytest.mark.parametrize(("cop", "for_ice"), [(2, 1.857), (2.8, 2.6), (6, 5.571)])
def test_the_cop_for_ice_follows_that_for_water(cop, for_ice):
    assert last(205, cop=cop, **AT_ICE_RATING).cop_actual == pytest.approx(for_ice, abs=1e-3)
    assert last(205, cop=cop, ice_cop=2.6, **AT_ICE_RATING).cop_actual == pytest.approx(2.6)


def test_an_equation_reads_the_value_that_followed():
    model = alone(205, cop=5.6)
    model.equation("read", "unit.ice_cop")
    model.record("read")
    assert cosim.run(model).frame["read"].iloc[-1] == pytest.approx(5.2)


def test_one_chiller_described_at_other_rating_points_makes_the_same_ice():
    water = last(205, t_in=12, mdot_in=1, t_condenser=28).q_available
    cop = last(205, t_in=6.67 + water / 4190 / 5, mdot_in=5, t_condenser=28).cop_actual
    moved = {"capacity": water, "cop": cop, "rating_point": [6.67, 28], "ice_rating_point": [-3, 35]}
    assert last(205, **moved, **AT_ICE_RATING).to_dict() == pytest.approx(
        last(205, **AT_ICE_RATING).to_dict()
    )


def test_water_cooled_curves_bring_their_rating_point():
    values = {"capacity": 5e5, "cop": 6, "part_load_curve": [0, 1, 0], "mdot_in": 10, **WATER_COOLED}
    out = last(205, t_condenser=29.44, **values)
    assert (out.q_available, out.cop_actual) == pytest.approx((5e5, 6))
    assert warnings(205, **values) == []
    out = last(205, t_condenser=35, rating_point=[6.67, 35], **values)
    assert (out.q_available, out.cop_actual) == pytest.approx((5e5, 6))


def test_curves_without_a_range_are_reported_only_far_from_their_rating():
    def reported(**values):
        return run_unit(205, mdot_in=1, **WATER_COOLED, **values).summary["warnings"]

    assert "`condenser_range`" in reported(t_condenser=5)[0]
    assert reported(t_condenser=20) == reported(t_condenser=5, condenser_range=[5, 35]) == []


@pytest.mark.parametrize("tower", [126, 510])
def test_a_tower_ten_times_the_size_does_ten_times_as_much(tower):
    small, large = last(tower, mdot_in=5, control=1), last(tower, design_flow=50, mdot_in=50, control=1)
    assert (large.t_out, large.power, large.mdot_air) == pytest.approx((small.t_out, 15e3, 60))
    assert last(tower, design_flow=50, design_air_flow=80, control=1).power == pytest.approx(20e3)
    assert last(tower, design_flow=50, fan_power=1500, control=1).power == 1500


def test_an_ice_tank_eight_times_the_size_has_four_times_the_surface():
    idle = {"t_initial": 0, "ice_fraction_initial": 1}
    large = {"volume": 8 * 6.336, "tubes": 8 * 2056, **idle}
    assert last(166, **large).q_loss == pytest.approx(4 * last(166, **idle).q_loss)
    assert last(166, tank_area=25.63, **large).q_loss == pytest.approx(last(166, **idle).q_loss)


@pytest.mark.parametrize(
    ("type", "given", "implied"),
    [
        (
            166,
            {"t_melt_low": -4, "k_solid": 0.3, "k_liquid": 0.1, "mdot_in_discharge": 5},
            {"k_transition": 0.2},
        ),
        (
            166,
            {"t_melt_low": -4, "cp_solid": 1e3, "cp_liquid": 2e3, "mdot_in_discharge": 5},
            {"cp_transition": 1500},
        ),
        (33, {"t_dew_point_in": 2}, {"given": "dew_point"}),
        (33, {"t_dew_point_in": 2, "relative_humidity_in": 0.9}, {"given": "relative_humidity"}),
        (69, {"cloud_cover_in": 0.8}, {"clouds": "given"}),
        (510, {"humidity_ratio": 0.002, "mdot_in": 5, "control": 1}, {"humidity_input": "humidity_ratio"}),
        (4, {"inlet_node": [5, 7], "mdot_source_in": 1, "t_source_in": 60}, {"inlets": "given"}),
    ],
)
def test_what_is_left_out_is_implied(type, given, implied):
    assert last(type, **given).to_dict() == pytest.approx(last(type, **given, **implied).to_dict(), abs=1e-6)


@pytest.mark.parametrize(
    ("type", "given", "fix"),
    [
        (205, RATED_AT_25, {"rating_point": [6.67, 25]}),
        (205, {"ice_mode": 1, "eir_curve": [1, 0, 0, 0, 0, 0]}, {"ice_eir_curve": [1, 0, 0, 0, 0, 0]}),
        (110, {"rated_flow": 50}, {"rated_power": 9e3}),
        (114, {"rated_flow": 0.03}, {"rated_power": 20}),
        (3, {"rated_power": 9e3}, {"rated_flow": 50}),
        (11, {"t_set": 50}, {"mode": "temper"}),
        (33, {"t_dew_point_in": 2, "t_wet_bulb_in": 9}, {"given": "dew_point"}),
        (1, {"eta0": 0.7, "a1": 5}, {"a2": 0}),
        (12, {"ua": 150}, {"capacitance": 1e7}),
        (12, {"ua": 5e4, "capacitance": 3e9, "mdot_in": 30}, {"coil_ua": 2e5}),
        (12, {"t_heating": 20}, {"heating_capacity": 5e4}),
        (88, {"area": 5000}, {"volume": 2e4, "capacity": 5e8}),
        (158, {"volume": 500}, {"height": 10}),
        (534, {"volume": 500}, {"height": 10}),
        (4, {"nodes": 50}, {"node_height": 0.04}),
        (166, {"volume": 60}, {"tubes": 2e4}),
        (166, {"coil_diameter": 1.4}, {"tubes": 68}),
        (166, {"inner_radius": 0.003}, {"outer_radius": 0.004}),
        (166, PARAFFIN, ITS_PROPERTIES),
        (203, PARAFFIN, ITS_PROPERTIES),
        (203, {"outer_radius": 0.01}, {"inner_radius": 0.009}),
        (204, {"mass": 2000}, {"tubes": 3000}),
        (202, {"volume": 2}, {"diameter": 0.4, "coil_area": 20}),
        (202, {"diameter": 1, "speed": 5}, {"helix_diameter": 0.8, "impeller_diameter": 0.4}),
        (202, {"material": "erythritol"}, {"t_empty": 100, "t_full": 130}),
    ],
)
def test_a_default_that_no_longer_suits_is_named_with_its_fix(type, given, fix):
    (warning,) = warnings(type, **given)
    assert all(f"`{name}" in warning.rpartition(". ")[2] for name in fix), warning
    assert warnings(type, **given, **fix) == []


def test_an_enthalpy_table_does_not_say_what_else_the_material_is(tmp_path):
    table = tmp_path / "wax.csv"
    table.write_text("temperature [degC],enthalpy [kJ/kg]\n40,0\n50,20\n55,30\n58,230\n65,244\n75,264\n")
    assert "Give `density`, `k_solid` and `k_liquid`" in warnings(204, enthalpy_table=table)[0]
    assert warnings(204, enthalpy_table=table, material="RT15") == []


@pytest.mark.parametrize(
    ("type", "given"), [(110, {"rated_flow": 4}), (158, {"volume": 10}), (12, {"ua": 2000})]
)
def test_a_default_that_still_suits_is_not_mentioned(type, given):
    assert warnings(type, **given) == []


@pytest.mark.parametrize(
    "deck",
    [*DECKS.glob("*.toml"), *DECKS.glob("*.dck"), *DECKS.glob("validation/*.toml")],
    ids=lambda deck: deck.name,
)
def test_no_shipped_deck_leaves_a_default_behind(deck):
    assert [each for each in resolve(cosim.load(deck)).warnings if "Give `" in each] == []


@pytest.mark.parametrize("unit", ["unit", None])
def test_an_fmus_host_gets_what_a_deck_would(tmp_path, unit):
    (tmp_path / "deck.toml").write_text(
        "[simulation]\nstep = 60\nstop = 60\n[units.unit]\ntype = 205\n"
        + "".join(f"{name} = {value}\n" for name, value in AT_ICE_RATING.items())
        + '[fmu]\nparameters = { cop = "unit.cop", ice_cop = "unit.ice_cop" }\n'
        + 'outputs = { cop_actual = "unit.cop_actual" }\n'
    )
    path = str(tmp_path / "chiller.fmu")
    cosim.export_fmu(cosim.load(tmp_path / "deck.toml"), path, unit=unit)

    def cop(**values):
        return fmpy.simulate_fmu(path, stop_time=60, output_interval=60, start_values=values)["cop_actual"][
            -1
        ]

    (start,) = (
        each.start for each in fmpy.read_model_description(path).modelVariables if each.name == "ice_cop"
    )
    assert float(start) == pytest.approx(2.6)
    assert [cop(), cop(cop=5.6), cop(cop=5.6, ice_cop=2.6)] == pytest.approx([2.6, 5.2, 2.6])
    assert cop(cop=5.6, ice_cop=float(start)) == pytest.approx(5.2), "some hosts write every start value back"
