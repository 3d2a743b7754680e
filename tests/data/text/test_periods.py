import pytest

from cosim.data.text.periods import doubtful_hours, parse_periods


@pytest.mark.parametrize(
    ("text", "hours"),
    [
        ("4-9pm", (16, 21)),
        ("4:30 to 9 P.M.", (16.5, 21)),
        ("11-7pm", (11, 19)),
        ("12-6pm", (12, 18)),
        ("10-6am", (22, 30)),
        ("8am-5", (8, 17)),
        ("06:00-9pm", (6, 21)),
        ("M-F noon-midnight", (12, 24)),
        ("jun 4-9pm", (16, 21)),
        ("22-6", (22, 30)),
    ],
)
def test_hours_as_a_rate_sheet_has_them(text, hours):
    (period,) = parse_periods(text)
    assert (period.begin / 3600, period.end / 3600) == hours


def test_only_a_span_that_lacks_am_and_pm_is_doubted():
    texts = ["9-5", "weekdays 8:00-5:00", "9-5pm", "9am-5", "22-6", "10:00-06:00", "7-22", "12 dec-3 jan"]
    assert [warning.split("'")[1] for warning in doubtful_hours(texts)] == ["9-5", "8:00-5:00"]
