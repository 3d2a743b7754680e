from pathlib import Path

import pytest

import cosim
from support import DECKS


@pytest.fixture(scope="module")
def office():
    return cosim.load(DECKS / "hot_office.toml", {"store": "ice", "design_load": "100 TR"})


@pytest.fixture
def model():
    model = cosim.Model("<b>$x$", start="15 Jul", stop="last")
    model.constant("last", "2023-07-22")
    model.constant("warm", "68 degF")
    model.constant("sizes", ["1 kW", 2])
    model.constant("plan", "full")
    model.equation("ramp", "time / 2")
    model.add("chiller", "chiller", cop=5.6, t_set="warm - 13 K", t_in="ramp")
    model.add("dispatcher", 207, strategy="plan")
    return model


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("warm", pytest.approx(20)),
        ("WARM", pytest.approx(20)),
        ("sizes", [1000, 2]),
        ("plan", "full"),
        ("last", "2023-07-22"),
        ("dispatcher.strategy", "full"),
        ("chiller.t_set", pytest.approx(7)),
        ("chiller.ice_cop", pytest.approx(5.2)),
        ("chiller.rating_point[2]", pytest.approx(35)),
        ("simulation.start", 195 * 86400),
        ("simulation.step", 300),
        ("simulation.year", 2023),
        ("simulation.order", "automatic"),
    ],
)
def test_get_gives_the_value_in_force(model, name, value):
    assert model.get(name) == value


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("wram", "Did you mean 'warm'"),
        ("chiler.cop", "Did you mean 'chiller'"),
        ("chiller.capacty", "Did you mean 'capacity'"),
        ("chiller.rating_point[3]", "has no parameter"),
        ("simulation.stp", "unknown setting"),
        ("ramp", "changes during the run"),
        ("chiller.t_in", "changes during the run"),
        ("chiller.power", "changes during the run"),
    ],
)
def test_get_refuses_what_has_no_one_value(model, name, message):
    with pytest.raises(cosim.InputError, match=message):
        model.get(name)


def test_get_follows_set_and_does_not_pass_off_a_faulty_equation_as_text(model):
    model.set("warm", "2 * 12 K")
    assert model.get("chiller.t_set") == 11
    model.set("warm", "2 * wrong")
    with pytest.raises(cosim.InputError, match="unknown name 'wrong'"):
        model.get("warm")


def test_get_reaches_into_sub_plants(office):
    assert office.get("store") == office.get("store.use") == "ice"
    assert office.get("chiller.capacity") == pytest.approx(351_685, abs=1)
    assert office.get("chiller_kW") == pytest.approx(351.685, abs=1e-3)
    assert office.get("office.profile.file") == Path(DECKS / "loads" / "hot_office.csv")
    for name in office.constants:
        assert isinstance(office.get(name), float | str)


def test_a_model_shows_itself_briefly_and_text_stays_text(model):
    model.add("broken", "no <such> type")
    assert repr(model) == "<Model '<b>$x$', units: 3, constants: 4, equations: 1>"
    shown = model._repr_html_()
    assert "&lt;b&gt;" in shown and "no &lt;such&gt; type" in shown and "<b>" not in shown
    assert "68 degF" in shown and "(chiller)" in shown
