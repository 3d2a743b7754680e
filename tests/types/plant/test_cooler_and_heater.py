import pytest

from support import run_unit


def last(type, **values):
    return run_unit(type, stop=60, cp=4000, **values).frame.iloc[-1]


@pytest.mark.parametrize(
    ("values", "heat", "t_out"),
    [
        ({}, 2000, 2),
        ({"control": 0.5}, 1000, 4.5),
        ({"capacity": 400}, 400, 6),
        ({"mdot_in": 0.01}, 800, -13),
        ({"t_in": -20}, 0, -20),
    ],
)
def test_cooler(values, heat, t_out):
    row = last(206, **{"conductance": 100, "t_cooler": -13, "t_in": 7, "mdot_in": 0.1, **values})
    assert (row["unit.q_cooling"], row["unit.t_out"]) == pytest.approx((heat, t_out))


@pytest.mark.parametrize(
    ("values", "power", "t_out"),
    [({}, 2000, 25), ({"control": 0.2}, 400, 21), ({"t_limit": 22}, 800, 22), ({"t_limit": 10}, 0, 20)],
)
def test_flow_heater(values, power, t_out):
    row = last(216, capacity="2 kW", t_in=20, mdot_in=0.1, **values)
    assert (row["unit.power"], row["unit.t_out"]) == pytest.approx((power, t_out))
