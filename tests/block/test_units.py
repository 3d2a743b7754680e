import pytest

from cosim.block import InputError, q
from cosim.block.units import parse_measure


@pytest.mark.parametrize(
    ("text", "quantity", "expected"),
    [
        ("5 m3", q.VOLUME, 5),
        ("5 m³", q.VOLUME, 5),
        ("500l", q.VOLUME, 0.5),
        ("5min", q.TIME, 300),
        ("7d", q.TIME, 604800),
        ("1e3 s", q.TIME, 1000),
        ("-4 degC", q.TEMPERATURE, -4),
        ("−4 °C", q.TEMPERATURE, -4),
        ("50 °F", q.TEMPERATURE, 10),
        ("293.15 K", q.TEMPERATURE, 20),
        ("2 K", q.TEMPERATURE_DIFFERENCE, 2),
        ("2 degC", q.TEMPERATURE_DIFFERENCE, 2),
        ("9 degF", q.TEMPERATURE_DIFFERENCE, 5),
        ("3.6 kJ/(h.m2.K)", q.U_VALUE, 1),
        ("3.6 kJ/h.m².°C", q.U_VALUE, 1),
        ("2 W/m^2/K", q.U_VALUE, 2),
        ("2 W m-2 K-1", q.U_VALUE, 2),
        ("4.19 kJ/kg/K", q.SPECIFIC_HEAT, 4190),
        ("3600 kg/h", q.MASS_FLOW, 1),
        ("1 kWh", q.ENERGY, 3.6e6),
        ("1 TR", q.POWER, 3516.853),
        ("30 deg", q.ANGLE, 30),
        ("30°", q.ANGLE, 30),
        ("120 rpm", q.FREQUENCY, 2),
        ("2 1/h", q.FREQUENCY, 2 / 3600),
        ("50 %", q.FRACTION, 0.5),
    ],
)
def test_conversion(text, quantity, expected):
    assert parse_measure(text).to(quantity) == pytest.approx(expected)


@pytest.mark.parametrize("text", ["5", "1e3", "2 * x", "x", "2/3"])
def test_not_a_measure(text):
    assert parse_measure(text) is None


@pytest.mark.parametrize("text", ["5 kg", "5 bananas", "5 m^9^9^9^9", "5 m3)", "5 volt"])
def test_refused(text):
    with pytest.raises(InputError):
        parse_measure(text).to(q.VOLUME)
