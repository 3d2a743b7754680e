import pytest
from mistakes import PLANTS, assert_named, findings_of, written

import cosim

MISTAKES = {
    "a specific heat of its own": (
        ("heating", 'volume = "2 m3"', 'volume = "2 m3", cp = "3.6 kJ/(kg.K)"'),
        ("buffer", "3600 J/(kg.K) in buffer, but 4190", "Name the fluid once"),
    ),
    "a specific heat against the named fluid": (
        ("solar", 'type = "simple_exchanger"', 'type = "simple_exchanger", cp_source = 4190'),
        ("exchanger", "4190 J/(kg.K) in exchanger, but 3642", "Remove cp_source"),
    ),
    "with links port by port": (
        ("port_by_port", 'q_load = "-20 kW"', 'q_load = "-20 kW", cp = 3500'),
        ("radiators", "3500 J/(kg.K) in radiators, but 4190 in boiler and tank", "Name the fluid once"),
    ),
    "a specific heat that is not the named fluid's": (
        ("heating", 'volume = "2 m3"', 'volume = "2 m3", fluid = "water", cp = 3400'),
        ("buffer", "but that of water is 4190", "name the fluid that it belongs to"),
    ),
    "two names": (
        ("ice_loop", 'volume = "1 m3"', 'volume = "1 m3", fluid = "water"'),
        (
            "buffer",
            "'buffer' holds water, but 'pump' on the same circuit holds 25% ethylene",
            "heat exchanger",
        ),
    ),
    "water below 0": (
        ("tower", '"6.5 degC"', '"28 degF"'),
        ("chiller", "chiller.t_set is -2.222 °C, but its water", "name a fluid that stays liquid"),
    ),
    "weak glycol, at night only": (
        ("ice_loop", "25% ethylene", "10% ethylene"),
        ("chiller", "-5 °C, but its 10% ethylene glycol freezes at -3.4 °C", "Raise it"),
    ),
    "a set point in a constant": (
        ("heating", '"70 degC"', '"-3 degC"'),
        ("t_flow", "t_flow makes boiler.t_set -3 °C", "Raise it"),
    ),
    "a tank that starts frozen": (
        ("heating", '"50 degC"', '"-5 degC"'),
        ("buffer", "buffer.t_initial is -5 °C", "Raise it"),
    ),
    "no condenser temperature": (
        ("chilled_loop", ', t_condenser = "95 degF"', ""),
        ("chiller", "chiller.t_condenser is not given, so it stays at 35 °C", "weather.t_dry_bulb"),
    ),
    "no wet bulb": (
        ("tower", ', t_wet_bulb = "weather.t_wet_bulb"', ""),
        ("tower", "tower.t_wet_bulb is not given", "weather.t_wet_bulb"),
    ),
    "no sun": (
        ("solar", ', irradiance = "weather.global_horizontal"', ""),
        ("collector", "collector.irradiance is not given", "sunlight"),
    ),
    "default price": (
        ("chilled_loop", "flat_price = 0.12, ", ""),
        ("meter", "meter.tariff is not given, so every kWh costs the default price", "give flat_price"),
    ),
    "a pump off the meter": (
        ("tower", " + tower_pump.power", ""),
        ("meter", "tower_pump is on no meter", "Add tower_pump.power"),
    ),
    "the only chiller off the meter": (
        ("tower", '"chiller.power + ', '"chiller.q_cooling + '),
        ("meter", "chiller is on no meter", "Add chiller.power"),
    ),
    "a pump on the meter twice": (
        ("tower", " + tower.power", " + tower.power + tower_pump.power"),
        ("meter", "counts tower_pump.power twice", "includes that of its units"),
    ),
    "a load with nothing to draw": (
        ("tower", 'q_load = "500 kW", ', ""),
        ("coils", "coils.q_load is not given", "Link it"),
    ),
    "a threshold of outdoor air in bare degrees Fahrenheit": (
        ("tower", '"6.5 degC"', '"if(gt(weather.t_dry_bulb, 80), 6 degC, 8 degC)"'),
        ("chiller", "the threshold for weather.t_dry_bulb is 80 °C", '"80 degF"'),
    ),
    "the same, of chilled water": (
        ("tower", '"6.5 degC"', '"if(lt(55, previous(buffer.t_out)), 6 degC, 8 degC)"'),
        ("chiller", "the threshold for buffer.t_out is 55 °C", '"55 degF"'),
    ),
    "a COP in bare kW/ton": (
        ("tower", '"700 kW"', '"700 kW", cop = 1.2'),
        ("chiller", "chiller.cop is 1.2", '"1.2 kW/ton"'),
    ),
    "unused constant": (
        ("heating", 't_set = "t_flow"', 't_set = "70 degC"'),
        ("t_flow", "nothing uses the constant 't_flow'", "or remove it"),
    ),
    "a constant that no unit was given": (
        ("heating", "[constants]", "[constants]\nefficiency = 0.9"),
        ("efficiency", "nothing uses the constant 'efficiency'", "under [units.boiler]"),
    ),
}


@pytest.mark.parametrize(("mistake", "finding"), MISTAKES.values(), ids=MISTAKES)
def test_a_mistake_is_named_with_its_line_and_fix(tmp_path, mistake, finding):
    assert_named(written(tmp_path, *mistake), *finding, alone=True)


def test_a_constant_that_only_an_unused_one_reads_is_unused(tmp_path):
    deck = written(tmp_path, "heating", "[constants]", '[constants]\nfirst = 1\nsecond = "2 * first"')
    assert len(findings_of(cosim.load(deck))) == 2


def test_setting_a_value_can_leave_a_constant_unused():
    values = {"t_flow": "75 degC", "boiler.t_set": "65 degC"}
    (found,) = findings_of(cosim.load(PLANTS / "heating.toml", values))
    assert "'t_flow' is set, but nothing uses it" in found


def test_replacing_the_only_use_of_a_constant_is_no_mistake():
    assert not findings_of(cosim.load(PLANTS / "heating.toml", {"boiler.t_set": "65 degC"}))


def test_the_default_price_may_be_written_out(tmp_path):
    assert not findings_of(cosim.load(written(tmp_path, "chilled_loop", "0.12", "0.15")))


def test_a_library_specific_heat_tells_the_freezing_point():
    model = cosim.Model(step="1 h", stop="2 h")
    model.add("chiller", "chiller", cp="propylene_glycol_30.cp", t_in=-8, mdot_in=5, t_set=-12)
    assert not findings_of(model)
    model.set("chiller.t_set", -14)
    assert "propylene glycol 30, going by its specific heat, freezes at -12.8 °C" in findings_of(model)[0]


def test_a_silenced_unit_has_no_findings(tmp_path):
    deck = written(tmp_path, "chilled_loop", 't_set = "44 degF"', "t_set = 44, warnings = 0")
    assert not findings_of(cosim.load(deck))
