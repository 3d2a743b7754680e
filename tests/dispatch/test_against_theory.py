"""The planner against closed forms and an exhaustive search, on blocks that it has never seen."""

import itertools

import numpy as np
import pytest
from dispatch.ideal_plant import COP, LOAD_KW, ideal_plant

import cosim
from cosim.dispatch.optimal import whole_schedule
from cosim.dispatch.planner import Planner
from cosim.dispatch.site import Site
from cosim.model.plant import resolve

TWO_PRICES = 'energy = [{ price = 0.3, hours = "12-20" }, { price = 0.1 }]\n'
DIRECT_DAY = LOAD_KW / COP * (8 * 0.3 + 16 * 0.1)


def schedule_of(model):
    plant = resolve(model)
    planner = Planner(Site(plant, plant.units["rules"], compiled=True))
    planner.price_around(planner.given.other + planner.given.load / COP)
    found = whole_schedule(planner, planner.probe.at(0), 0.0, None)
    return (found.charge - found.discharge) / 1e3


@pytest.mark.parametrize(
    ("strategy", "kwh", "shifted"),
    [("optimal", 400, 400), ("optimal", 2000, 800), ("predictive", 400, 400), ("monthly_limit", 400, 400)],
)
def test_a_two_price_day(tmp_path, kwh, shifted, strategy):
    summary = cosim.run(ideal_plant(tmp_path, TWO_PRICES, kwh=kwh, strategy=strategy)).summary
    assert summary["valid"]
    saved, most = DIRECT_DAY - summary["totals"]["cost"], shifted / COP * 0.2
    if strategy == "optimal":
        assert saved == pytest.approx(most, rel=1e-3)
        assert summary["totals"]["direct_cost"] == pytest.approx(DIRECT_DAY)
    else:
        assert 0 < saved <= most * 1.001


def test_the_schedule_of_a_two_price_day_is_exact(tmp_path):
    net = schedule_of(ideal_plant(tmp_path, TWO_PRICES))
    assert (net[:12].sum(), net[12:20].sum(), net[20:].sum()) == pytest.approx((400, -400, 0), abs=0.01)


OTHER_KW = np.array([10, 0, 35, 60, 35, 47.5])
PRICES = np.array([0.1, 0.1, 0.3, 0.1, 0.2, 0.2])
ENERGY = 'energy = [{ price = 0.3, hours = "2-3" }, { price = 0.2, hours = "4-6" }, { price = 0.1 }]\n'
SHARE = 6 / 744
DEMANDS = {
    "none": ("", lambda kw: 0),
    "flat": ("demand = [{ price = 60 }]", lambda kw: 60 * kw.max(axis=-1)),
    "by period": (
        'demand = [{ price = 10 }, { price = 90, hours = "4-6" }]',
        lambda kw: 10 * kw.max(axis=-1) + 90 * kw[..., 4:].max(axis=-1),
    ),
    "rising tiers": (
        "demand = [{ tiers = [{ up_to = 72.5, price = 1 }, { price = 90 }] }]",
        lambda kw: kw.max(axis=-1) + 89 * np.maximum(kw.max(axis=-1) - 72.5, 0),
    ),
    "a least demand": (
        "demand = [{ price = 60, minimum_kW = 72.5 }]",
        lambda kw: 60 * np.maximum(kw.max(axis=-1), 72.5),
    ),
    "a share of other hours": (
        'demand = [{ price = 60, hours = "4-6", other_hours_share = 0.5 }]',
        lambda kw: 30 * (kw[..., 4:].max(axis=-1) + kw.max(axis=-1)),
    ),
}


@pytest.mark.parametrize(("demand", "charged"), DEMANDS.values(), ids=DEMANDS)
def test_no_use_of_the_store_is_cheaper(tmp_path, demand, charged):
    def bill(net):
        kw = OTHER_KW + (LOAD_KW + net) / COP
        return kw @ PRICES + SHARE * charged(kw)

    other = " + ".join(f"{kw} kW * eql(time, {hour} h)" for hour, kw in enumerate(OTHER_KW, 1))
    model = ideal_plant(tmp_path, ENERGY + demand, kwh=150, other=other, step="1 h", stop="6 h")
    every = np.array(list(itertools.product(range(-100, 101, 25), repeat=6)))
    held = every.cumsum(axis=1)
    least = bill(every[(held.min(axis=1) >= 0) & (held.max(axis=1) <= 150)]).min()
    assert least < bill(np.zeros(6)) - 1
    assert bill(schedule_of(model)) == pytest.approx(least, rel=1e-4)
    assert cosim.run(model).totals["cost"] == pytest.approx(least, rel=2e-3)


def test_a_ratchet_makes_a_peak_worth_shaving_that_its_own_month_would_not_pay_for(tmp_path):
    """The spike is in dear hours, with only dearer ones to charge in before it."""
    energy = 'energy = [{ price = 0.1, hours = "2-3" }, { price = 1.1 }]\n'
    settings = {"step": "1 h", "start": "31 Jan", "stop": "1 Mar", "other": "50 kW * eql(time, 723 h)"}
    peaks = []
    for ratchet in (0, 1):
        tariff = f"{energy}demand = [{{ price = 3, ratchet = {ratchet} }}]"
        peaks.append(cosim.run(ideal_plant(tmp_path, tariff, **settings)).totals["peak_kW"])
    assert peaks == pytest.approx([100, 50], abs=1)


def test_an_outside_controller_sets_the_rate_of_charge(tmp_path):
    with cosim.Simulation(ideal_plant(tmp_path, TWO_PRICES, strategy="external")) as simulation:
        for rate, soc in ((0.5, 50 / 400), (0, 50 / 400), (1, 150 / 400)):
            simulation.set("rules.charge_request", rate)
            simulation.step(4)
            assert simulation.get("tank.soc") == pytest.approx(soc)
