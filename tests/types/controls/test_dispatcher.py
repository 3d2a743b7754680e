import pytest

from support import run_unit


@pytest.mark.parametrize(
    ("values", "share"),
    [
        ({"strategy": "direct"}, 0),
        ({"strategy": "alternative"}, 1),
        ({"strategy": "alternative", "soc": 0.05}, 0),
        ({"strategy": "alternative", "peak": 0}, 0),
        ({"strategy": "full", "soc": 0}, 1),
        ({"strategy": "full", "cooling": 0}, 0),
        ({"strategy": "chiller_priority", "chiller_limit": "70 kW"}, 0.3),
        ({"strategy": "chiller_priority", "chiller_limit": "170 kW"}, 0),
        ({"strategy": "storage_priority", "capacity": "500 kWh"}, 0.5),  # 250 kWh over the 5 h left
        ({"strategy": "demand_limit", "power_limit": "30 kW", "other_power": "10 kW"}, 0.4),
        ({"strategy": "external", "share_request": 0.25}, 0.25),
    ],
)
def test_share_of_the_store_at_noon(values, share):
    result = run_unit(207, start="12 h", stop="721 min", **{"soc": 0.6, "q_load": "100 kW", **values})
    assert result.frame["unit.storage_share"].iloc[-1] == pytest.approx(share)


def test_a_full_store_does_not_toggle_the_chiller():
    result = run_unit(207, cooling=0, charge_allowed=1, soc="0.94 + 0.02 * mod(time/60 + 1, 2)")
    assert result.summary["units"]["unit"]["charges"] == 1
    assert result.frame["unit.charge"].sum() == 1


def test_a_spent_store_stays_off_when_its_charge_creeps_back():
    result = run_unit(207, soc="if(lt(time, 600), 0.09, 0.11)")
    assert result.frame["unit.discharge"].sum() == 0


@pytest.mark.parametrize("charging", ["forecast", "persistence"])
def test_charging_is_sized_to_the_expected_load(charging):
    values = {"capacity": "500 kWh", "expected_load": "100 kWh", "q_load": "10 kW", "soc": 0.5}
    windows = {"cooling": "le(time, 36000)", "charge_allowed": "gt(time, 36000)"}
    result = run_unit(207, stop="12 h", charging=charging, **values, **windows)
    assert result.frame["unit.soc_target"].iloc[-1] == pytest.approx(0.1 + 1.2 * 100 / 500)


@pytest.mark.parametrize(
    ("values", "name"),
    [
        ({"strategy": "chiller_priority"}, "chiller_limit"),
        ({"strategy": "storage_priority"}, "capacity"),
        ({"strategy": "demand_limit"}, "power_limit"),
        ({"charging": "persistence"}, "capacity"),
    ],
)
def test_a_rule_that_goes_by_a_default_size_says_so(values, name):
    def warned(**given):
        return any(f"`{name}`" in each for each in run_unit(207, **values, **given).summary["warnings"])

    assert warned()
    assert not warned(**{name: 5e7})
