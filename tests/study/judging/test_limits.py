import math

import pytest

import cosim
from cosim.model.model import make_entry
from cosim.study.judging.limits import Limit, read_limits, typed_limits

OPEN = math.inf


@pytest.fixture(scope="module")
def model():
    model = cosim.Model()
    model.constant("contract", "0.25 MW")
    model.total("pumping", integral="1 kW", unit="MWh")
    model.total("efficiency", mean="1 kW / 4 kW", unit="kW/ton")
    return model


@pytest.mark.parametrize(
    ("typed", "bounds"),
    [
        (["peak_kW=300"], (-OPEN, 300)),
        (["peak_kW <= 300"], (-OPEN, 300)),
        (["peak_kW>=20"], (20, OPEN)),
        (["peak_kW=>=20"], (20, OPEN)),
        (["peak_kW>=20", "peak_kW<300"], (20, 300)),
        (["peak_kW=-5..300"], (-5, 300)),
        (["peak_kW=0.1..0.3 MW"], (100, 300)),
        (["peak_kW=contract"], (-OPEN, 250)),
        (["peak_kW=0.8 * contract"], (-OPEN, 200)),
        (["peak_kW=none"], (-OPEN, OPEN)),
        (["unmet_hours=2 d"], (-OPEN, 48)),
        (["highest_supply_degC=50 degF"], (-OPEN, 10)),
        (["pumping=500 kWh"], (-OPEN, 0.5)),
        (["efficiency=1.1 kW/ton"], (-OPEN, 1.1)),
        (["range_dF=10 degF"], (-OPEN, 10)),
        (["range_dF=5 K"], (-OPEN, 9)),
    ],
)
def test_a_limit_is_in_the_unit_of_its_total(model, typed, bounds):
    (limit,) = read_limits(typed_limits(typed), model).values()
    assert limit.bounds == pytest.approx(bounds)


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ("peak_kW", "is not a limit"),
        ("peak_kW=", "is not a limit"),
        ("peak_kW=..", "is not a limit"),
        ("peak_kW=lots", "unknown name 'lots'"),
        ("peak_kW=300..20", "least is above its most"),
        ("peak_kW=3 m3", "Give it in kW"),
        ("cost=3 kW", "Give a plain number"),
    ],
)
def test_a_wrong_limit_is_refused_with_its_place(model, typed, message):
    with pytest.raises(cosim.InputError, match=f"--limit.*{message}"):
        read_limits(typed_limits([typed]), model)


def test_a_pair_or_a_table_gives_both_ends(model):
    table = {"a": make_entry((1, None)), "b": {"min": make_entry(2), "max": make_entry(3)}}
    limits = read_limits(table | {"store": {"cycles": make_entry(4)}}, model)
    bounds = {name: limit.bounds for name, limit in limits.items()}
    assert bounds == {"a": (1, OPEN), "b": (2, 3), "store.cycles": (-OPEN, 4)}


def test_a_breach_shows_enough_digits_to_be_seen_and_a_missing_total_is_one():
    assert Limit(high=300).breach("x", 300.0001) == "x is 300.0001, above the limit of 300."
    assert Limit(low=2e6).breach("x", 1_500_000.4) == "x is 1,500,000, below the limit of 2,000,000."
    assert not Limit(high=0.3).breach("x", 0.1 + 0.2)
    assert Limit(high=0).breach("x", None) and not Limit().breach("x", None)
