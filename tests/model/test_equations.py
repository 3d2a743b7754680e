import pytest
from hypothesis import given
from hypothesis import strategies as st

import cosim
from cosim.model.expression import parse_expression

CASES = {
    "2 + 3*x - 4/x": 6,
    "x - 1 - 1": 0,
    "8/x/x": 2,
    "-x^2": -4,
    "x^3^2": 512,
    "10**-x*3": 0.03,
    "x*-1": -2,
    "max(1, x, 1.5) + MIN(x, 7)": 4,
    "int(-x*1.4)": -2,
    "mod(-7, x)": -1,
    "sin(15*x) + cos(30*x) + tan(22.5*x)": 2,
    "asin(1/x) + acos(1/x) + atan(x - 1)": 135,
    "ln(exp(x)) + log(50*x) + sqrt(8*x) + abs(-x)": 10,
    "gt(x,2) + 2*ge(x,2) + 4*lt(x,2) + 8*le(x,2) + 16*eql(x,2) + 32*ne(x,2)": 26,
    "and(x,0) + 2*or(x,0) + 4*not(x) + 8*ae(x, 2.1, 0.2)": 10,
    "if(gt(x, 5), 1/(x-2), 7)": 7,
}


@pytest.mark.parametrize("x", ["2", "time"], ids=["folded", "compiled"])
def test_every_operator(x):
    model = cosim.Model(step=2, stop=2)
    model.equation("x", x)
    for index, text in enumerate(CASES):
        model.equation(f"e{index}", text)
    model.record(*(f"e{index}" for index in range(len(CASES))))
    assert dict(zip(CASES, cosim.run(model).frame.iloc[-1], strict=True)) == pytest.approx(CASES)


@given(st.text("0123456789.e+-*/^(),[] abmax", max_size=25))
def test_any_text_is_evaluated_or_refused(text):
    model = cosim.Model(step=1, stop=1)
    model.equation("a", "time")
    model.equation("x", text)
    try:
        summary = cosim.run(model).summary
    except (cosim.InputError, cosim.RunError) as error:
        assert "x" in str(error)
    else:
        assert summary["steps"] == 1


def test_limits():
    assert len(parse_expression("+".join(["a"] * 5000)).arguments) == 5000
    with pytest.raises(cosim.InputError, match="nested deeper"):
        parse_expression("abs(" * 5000 + "1" + ")" * 5000)


def test_a_long_chain_of_constants():
    model = cosim.Model(step=1, stop=1)
    for index in range(3000):
        model.constant(f"c{index}", f"c{index + 1} + 1")
    model.constant("c3000", 0)
    model.equation("x", "c0 * time")
    assert cosim.run(model).frame["x"].iloc[-1] == 3000
