from types import ModuleType

import pytest

from cosim import InputError
from validation import Case, Curve, Figure, Plot, at_most, between, within, within_percent
from validation.page import write_page


def system(*cases):
    module = ModuleType("rig", "A rig (Type 1).\n\nFrom a paper.")
    module.CASES = [lambda case=case: case for case in cases]
    return module


@pytest.mark.parametrize(
    ("band", "inside", "outside"),
    [(within(2), 8.1, 7.9), (within_percent(10), 10.9, 11.1), (at_most(3), 3, 3.1), (between(4, 5), 4, 3.9)],
)
def test_a_band_tells_a_hit_from_a_miss(band, inside, outside):
    verdicts = [Figure("x", 10, ours, band=band).met for ours in (inside, outside, float("nan"))]
    assert verdicts == [True, False, False]


def test_the_page_states_errors_verdicts_causes_and_origins(tmp_path):
    pytest.importorskip("matplotlib")
    figures = [
        Figure("Heat", 5.0, 5.2, "kWh", within_percent(10)),
        Figure("Effectiveness", 60, 68, "%", within(6), cause="The coil is fouled."),
        Figure("RMSE", None, 0.412, "K", at_most(0.5), in_sample=True),
    ]
    plots = [
        Plot("h", "°C", [Curve("ours", [0, 1], [2, 3]), Curve("measured", [0, 1], [2, 4], "points")]),
        Plot("", "kWh", [Curve("ours", list("abcde"), range(5), "bars")]),
    ]
    rig = system(Case("Discharge", figures, plots, fitted={"UA": "4 W/K"}))
    page = write_page([rig], tmp_path).read_text(encoding="utf-8")
    assert "| [A rig (Type 1)](#a-rig-type-1) | 1 | 1 | 1 |" in page
    assert "| Heat | 5 kWh | 5.2 kWh | +4.0 % | ±10 % | met |" in page
    assert "| Effectiveness | 60 % | 68 % | +8 points | ±6 points | **missed** |" in page
    assert "| RMSE |  | 0.412 K |  | at most 0.5 K | met in sample |" in page
    assert "**Missed** (Effectiveness): The coil is fouled." in page
    assert "- **Assumed:** none.\n- **Fitted:** UA: 4 W/K." in page
    picture = (tmp_path / "validation" / "rig-1.svg").read_bytes()
    write_page([rig], tmp_path)
    assert (tmp_path / "validation" / "rig-1.svg").read_bytes() == picture


def test_a_miss_without_a_cause_writes_no_page(tmp_path):
    with pytest.raises(InputError, match="'Heat' misses its band"):
        write_page([system(Case("Charge", [Figure("Heat", 5, 9, "kWh", within(1))]))], tmp_path)
    assert not list(tmp_path.iterdir())
