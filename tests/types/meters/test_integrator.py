import pytest


@pytest.mark.parametrize(
    ("parameters", "expected"),
    [("2 0", [3, 6, 3, 6]), ("2 1", [3, 3, 6, 3]), ("-1 1", [3, 6, 9, 3]), ("9999 0", [3, 6, 9, 12])],
)
def test_the_integrator_resets_after_its_period(deck, parameters, expected):
    assert deck(24, parameters, [1], inputs=[3], period="741 745 1") == [pytest.approx(expected)]
