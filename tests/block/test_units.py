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
        *[
            (f"569{unit}", q.POWER, 2_001_090)
            for unit in ("TR", "RT", "ton", " tons", " Tons of refrigeration")
        ],
        *[(text, q.POWER, 351_685.3) for text in ("1200MBH", "1.2MMBtu/h", "1200 kBTU/hr", "1.2e6 Btu/h")],
        *[
            (f"2000{unit}", q.ENERGY, 2.5321344e10)
            for unit in ("ton_hr", "ton-h", " Ton-Hrs", "TRh", "ton.h")
        ],
        ("100 kBtu", q.ENERGY, 1.055056e8),
        ("1 therm", q.ENERGY, 1.055056e8),
        ("1 ton", q.MASS, 907.18474),
        ("0.6 kW/ton", q.COP, 5.861422),
        ("12 EER", q.COP, 3.516853),
        ("240 gpm", q.VOLUME_FLOW, 0.01514165),
        ("2000cfm", q.VOLUME_FLOW, 0.9438949),
        ("54 M3/H", q.VOLUME_FLOW, 0.015),
        ("10000 Gal", q.VOLUME, 37.85412),
        ("44 deg F", q.TEMPERATURE, 20 / 3),
        *[(f"60 ft{head}", q.PRESSURE, 179_344) for head in ("", " head", " of head", "H2O", " wg")],
        ("20 mH2O", q.PRESSURE, 196_133),
        ("1 Btu/h-ft2-F", q.U_VALUE, 5.678264),
        ("1 Btu/lb°F", q.SPECIFIC_HEAT, 4186.8),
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


@pytest.mark.parametrize(
    ("text", "quantity", "message"),
    [
        ("1200MBtu/h", q.POWER, "Write kBtu or MMBtu"),
        ("2000 ton-h", q.POWER, "incompatible with a power"),
        ("0.6 kW/ton", q.FRACTION, "is no fraction"),
        ("5 tuns", q.POWER, "unknown unit 'tuns'"),
    ],
)
def test_a_refusal_names_its_cause(text, quantity, message):
    for _ in ("asked", "cached"):
        with pytest.raises(InputError, match=message):
            parse_measure(text).to(quantity)
