import pytest

import cosim


def test_any_value_can_name_a_property_in_the_library():
    model = cosim.Model(step=100, stop=100)
    model.constant("cp", "propylene_glycol_30.cp")
    model.add("tank", 201, cp="cp", density="water.density", q_heater="10 * ice.latent_heat / 333.3")
    t_end = cosim.run(model).frame["tank.t_end"].iloc[-1]
    assert t_end == pytest.approx(20 + 1e4 * 100 / (1000 * 3803))


def test_a_unit_of_the_same_name_wins():
    model = cosim.Model(step=100, stop=100)
    model.add("ice", 201, t_initial=3)
    model.equation("seen", "ice.t_out")
    model.record("seen")
    assert cosim.run(model).frame["seen"].iloc[-1] == 3


@pytest.mark.parametrize(
    ("value", "message"), [("water.cpp", "Did you mean 'cp'"), ("water.k", "incompatible")]
)
def test_a_wrong_property_is_refused(value, message):
    model = cosim.Model()
    model.add("tank", 201, cp=value)
    with pytest.raises(cosim.InputError, match=message):
        cosim.run(model)
