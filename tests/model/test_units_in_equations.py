import pytest

import cosim
from cosim.model.plant import resolve


def model_of(key, text):
    model = cosim.Model(step="1 h", stop="1 h")
    for name, value in {"load": "200 kW", "t_cold": "41 degF", "count": 4, "n": 4, "h": 2}.items():
        model.constant(name, value)
    model.add("tank", "mixed_tank", **{key: text})
    model.record(f"tank.{key}")
    return model


@pytest.mark.parametrize(
    ("key", "text", "value"),
    [
        ("volume", "load * 5 l/kW", 1),
        ("volume", "5 l/kW * load", 1),
        ("volume", "1 h * load / (1000 kg/m3 * 4 kJ/(kg.K) * 9 K)", 20),
        ("volume", "2m3+500l", 2.5),
        ("volume", "1e3 l * 50 %", 0.5),
        ("volume", "8 m3 / count", 2),
        ("volume", "(2 m)^3", 8),
        ("ua", "0.5 W/(m2.K) * 10 m2", 5),
        ("ua", "0.5 W/m2.K * 10 m²", 5),
        ("q_heater", "10 kWh / 30 min", 20_000),
        ("q_heater", "1 kW * time / 1 h", 1000),
        ("q_heater", "max(load - 150 kW, -1 kW)", 50_000),
        ("q_heater", "2 * 10 TR", 70_337.06),
        ("q_heater", "3600 kJ/h * h", 2000),
        ("t_ambient", "t_cold + 2 K", 7),
        ("t_ambient", "t_cold + 9 dF", 10),
        ("t_ambient", "50 degF - 1 K", 9),
        ("t_ambient", "max(-4 degF, -30 degC)", -20),
        ("t_ambient", "if(lt(t_cold, 50 degF), 20 °C, 0 degC)", 20),
    ],
)
def test_the_value(key, text, value):
    result = cosim.run(model_of(key, text), compiled=False)
    assert result.frame[f"tank.{key}"].iloc[-1] == pytest.approx(value)
    assert not [each for each in result.summary["warnings"] if "nothing uses" not in each]


@pytest.mark.parametrize(
    ("key", "text", "words"),
    [
        ("volume", "load * 5 l", "incompatible with a volume"),
        ("volume", "1 m3 + 1 kg", "are incompatible"),
        ("volume", "load * 5 lier/kW", "unknown unit"),
        ("volume", "1 m3 * lod", "Did you mean 'load'?"),
        ("volume", "8 m3/n", "put a space on each side"),
        ("t_ambient", "t_cold + 9 degF", 'Write "9 dF"'),
        ("t_ambient", "t_cold - 9 degF", 'Write "9 dF"'),
        ("t_ambient", "max(t_cold, 280 K)", "Write temperatures in degC"),
    ],
)
def test_what_is_wrong_or_unclear_is_refused(key, text, words):
    with pytest.raises(cosim.InputError) as caught:
        resolve(model_of(key, text))
    assert words in str(caught.value)


@pytest.mark.parametrize(
    ("key", "text", "words"),
    [("volume", "8 m3/count", "takes 'count' as a unit"), ("q_heater", "3 * 2 kWh", "looks like a")],
)
def test_what_may_be_meant_is_a_finding(key, text, words):
    assert words in "".join(resolve(model_of(key, text)).warnings)
