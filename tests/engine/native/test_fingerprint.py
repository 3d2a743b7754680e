"""A cached kernel is never used after something that went into it has changed."""

import pytest

from cosim.engine.native.fingerprint import Fingerprint
from cosim.errors import InputError
from support import run_unit

BLOCK = """
import numba, numpy as np
from numba.extending import overload
from cosim.block import OK, Block, Fields, q, real

class Outputs(Fields):
    value = real(q.NUMBER, 0.0, "The gain")

{helper}

def step(p, u, x, x_end, y, t, dt):
    y.value = scaled(dt / 60.0)
    return OK

GAIN = Block(number=901, name="gain", outputs=Outputs, step=step)
"""
PLAIN = "def scaled(value):\n    return FACTOR * value"
HELPERS = {
    "plain": PLAIN,
    "jit": f"@numba.njit\n{PLAIN}",
    "vectorize": f"@numba.vectorize\n{PLAIN}",
    "typed vectorize": f"@numba.vectorize(['f8(f8)'])\n{PLAIN}",
    "overload": "def scaled(x): ...\n@overload(scaled)\ndef _(x):\n    return lambda x: FACTOR * x",
    "wrapped": f"import functools\n@functools.wraps(np.trapezoid)\n{PLAIN}",
}


def declared(helper, factor):
    namespace = {"__name__": "notebook", "FACTOR": factor}
    exec(BLOCK.format(helper=helper), namespace)
    return namespace


def gain(namespace):
    return run_unit(namespace["GAIN"], stop=60).frame["unit.value"].iloc[-1]


def parts(namespace):
    return Fingerprint([namespace["step"]]).parts


@pytest.mark.parametrize("helper", HELPERS.values(), ids=HELPERS)
def test_a_constant_behind_any_kind_of_helper_counts(helper):
    first = declared(helper, 2.0)
    before = parts(first)
    assert [gain(first), gain(declared(helper, 3.0))] == [2, 3]
    assert before == parts(first) == parts(declared(helper, 2.0))


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("njit", "njit(fastmath=True)"),
        ("njit('f8(f8)')", "njit('f4(f4)')"),
        ("cfunc('f8(f8)')", "cfunc('f4(f4)')"),
    ],
)
def test_numbas_options_count(one, other):
    assert parts(declared(f"@numba.{one}\n{PLAIN}", 2.0)) != parts(declared(f"@numba.{other}\n{PLAIN}", 2.0))


@pytest.mark.parametrize("kind", ["plain", "overload", "jit", "vectorize"])
def test_a_constant_that_is_changed_under_a_block_counts(kind, tmp_path, monkeypatch):
    monkeypatch.setenv("COSIM_CACHE", str(tmp_path))  # so that numba really compiles the helper twice
    namespace = declared(HELPERS[kind], 5.0)
    assert gain(namespace) == 5
    namespace["FACTOR"] = 7.0
    if kind == "vectorize":
        with pytest.raises(InputError, match="define it again"):
            gain(namespace)
    else:
        assert gain(namespace) == 7
