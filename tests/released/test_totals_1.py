"""A plant's own totals, its unmet load and its verdict keep their names."""

import pytest

import cosim


def test_the_summary_has_its_released_keys():
    model = cosim.Model(step="1 h", start="2023-07-15", stop="2023-07-16", timezone="UTC", unmet_margin=1)
    model.add("coil", "flow_load", t_in=9, mdot_in=1, q_load="10 kW", t_supply=7)
    for kind in ("sum", "integral", "mean", "peak", "lowest"):
        model.total(kind, **{kind: "coil.q_cooling"}, when=1, unit="kWh" if kind == "integral" else "kW")
    model.total("running", hours="coil.q_cooling")
    result = cosim.run(model)
    own = {"sum": 240, "integral": 240, "mean": 10, "peak": 10, "lowest": 10, "running": 24}
    unmet = {"unmet_hours": 24, "load_hours": 24, "unmet_kWh": 24 * 2 * 4.19}
    assert result.totals == pytest.approx(own | unmet)
    assert (result.summary["valid"], result.summary["invalid_reasons"]) == (True, [])
    assert {"loads", "stored_kWh", "mass_balance_error"} <= set(result.summary)
    assert result.dated.index[0].year == 2023
