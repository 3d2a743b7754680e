import numpy as np
import pytest

import cosim
from cosim.model.model import Plot


@pytest.fixture
def model():
    model = cosim.Model("<i>", step="1 h", start="2023-07-15", stop="2023-07-18", timezone="Europe/Berlin")
    model.add("tank", "mixed_tank", t_initial=30)
    model.add("meter", "tariff_meter", power="5 kW", flat_price=0.2)
    model.record("tank.*", "meter.power")
    return model


def test_a_plot_is_of_the_decks_plots_with_dates_on_the_clock_and_units(model):
    model.plots = [Plot("<a href='x'>Both", ("tank.t_end", "meter.power"))]
    figure = cosim.run(model).plot()
    assert [(trace.name, trace.y[0]) for trace in figure.data] == [("tank.t_end", 30), ("meter.power", 5)]
    assert [figure.layout[axis].title.text for axis in ("yaxis", "yaxis2")] == ["°C", "kW"]
    assert figure.data[0].x[0] == np.datetime64("2023-07-15T00:00")
    assert "<a" not in figure.layout.annotations[0].text


def test_a_plot_takes_columns_and_a_period(model):
    result = cosim.run(model)
    (trace,) = result.plot(["meter.power"], start="2023-07-17 12:00").data
    assert (trace.x[0], len(trace.x)) == (np.datetime64("2023-07-17T12:00"), 13)
    assert {trace.name for trace in result.plot("tank.*").data} == set(result.frame.filter(like="tank."))
    with pytest.raises(cosim.InputError, match=r"Did you mean 'meter\.power'"):
        result.plot("meter.powr")
    with pytest.raises(cosim.InputError, match="no rows in that period"):
        result.plot(start="1 Mar", stop="2 Mar")


def test_a_result_shows_itself_briefly_and_text_stays_text(model):
    result = cosim.run(model)
    assert repr(result).startswith("<Result '<i>': 3 d from") and len(repr(result)) < 100
    shown = result._repr_html_()
    assert "&lt;i&gt;" in shown and "<i>" not in shown and ">360<" in shown and "alert" not in shown


def test_an_invalid_run_is_hard_to_miss(model, caplog):
    assert cosim.run(model).valid and not caplog.text
    model.set("tank.q_heater", "50 kW")
    result = cosim.run(model)
    assert not result.valid and "This run is not valid" in caplog.text
    assert repr(result).startswith("<INVALID Result") and "boiling" in repr(result)
    assert result._repr_html_().index("boiling") < result._repr_html_().index("Total")
