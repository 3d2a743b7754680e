"""Compiles with numba into LLVM bitcode that has one C entry point and needs only libm and libc."""

import re
import warnings
from collections.abc import Callable, Sequence
from types import FunctionType
from typing import Any
from weakref import WeakKeyDictionary

import llvmlite.binding as llvm
import numba
from numba import types
from numba.extending import register_jitable
from numba.np.ufunc.ufuncbuilder import UFuncDispatcher

from cosim.block import Block
from cosim.engine.native.codegen import host_machine, optimise
from cosim.engine.native.explain import explain
from cosim.engine.native.fingerprint import Fingerprint, overloads
from cosim.engine.native.numba_types import Section, view_maker
from cosim.engine.native.pointers import call_block
from cosim.engine.slots import BASES, RAISED, START, slots_of

_OPTIONS = {"error_model": "numpy", "_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
_C_TYPES = {
    "doubles": (types.CPointer(types.float64), "ptr"),
    "integers": (types.CPointer(types.int64), "ptr"),
    "integer": (types.int64, "i64"),
    "double": (types.float64, "double"),
}
_C_LIBRARY = re.compile(
    r"llvm\..*|mem(cpy|move|set)|a?(sin|cos|tan)h?|atan2|exp(2|m1)?|log(2|10|1p)?|pow|sqrt|cbrt|hypot|fmod"
    r"|floor|ceil|trunc|rint|fabs|copysign|erfc?|nextafter"
)
_registered: WeakKeyDictionary[FunctionType, list[str | bytes]] = WeakKeyDictionary()
_vectorized: WeakKeyDictionary[Any, list[str | bytes]] = WeakKeyDictionary()
"""Each with the fingerprint that it had when it was compiled."""


def compile_function(
    function: Callable[..., Any], arguments: Sequence[str], helpers: Sequence[FunctionType], symbol: str
) -> bytes:
    """Bitcode of `int32 symbol(arguments)`, which returns RAISED where the function raises."""
    for helper in helpers:
        _register(helper)
    for decorated in Fingerprint(helpers).decorated:
        _refresh(decorated)
    signature = types.int64(*(_C_TYPES[argument][0] for argument in arguments))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", numba.NumbaWarning)
        compiled = numba.njit(signature, **_OPTIONS)(function).overloads[signature.args]
    module = llvm.parse_assembly(compiled.library.get_llvm_str())
    module.link_in(llvm.parse_assembly(_c_entry(symbol, compiled.fndesc.mangled_name, arguments)))
    for value in (*module.functions, *module.global_variables):
        if not value.is_declaration and value.name != symbol:
            value.linkage = "internal"
    optimise(module, host_machine())
    outside = [value.name for value in (*module.functions, *module.global_variables) if value.is_declaration]
    if missing := [name for name in outside if not _C_LIBRARY.fullmatch(name)]:
        raise TypeError(f"it needs '{missing[0]}' from the Python or numba runtime")
    return bytes(module.as_bitcode())


def _register(helper: FunctionType) -> None:
    """numba compiles a helper once in a process, with the constants it had then, unless made to forget."""
    if helper is call_block:
        return
    parts = Fingerprint([helper]).parts
    if helper not in _registered:
        register_jitable(**_OPTIONS)(helper)
    elif _registered[helper] != parts:
        for function, template in overloads():
            if helper is function or helper is template._overload_func:
                template._impl_cache.clear()
    _registered[helper] = parts


def _refresh(decorated: Any) -> None:
    """What numba holds of a user's jit or vectorize function, here or on disk, may have old constants."""
    if hasattr(decorated, "recompile"):
        decorated.recompile()
    elif isinstance(decorated, UFuncDispatcher):
        decorated.cache.flush()
        parts = Fingerprint([decorated.py_func]).parts
        if _vectorized.setdefault(decorated, parts) != parts:
            name = decorated.py_func.__name__
            raise TypeError(f"numba keeps the old constants of the vectorized '{name}', so define it again")


def _c_entry(symbol: str, inner: str, arguments: Sequence[str]) -> str:
    """numba returns results through a pointer, and a code that is not 0 for an exception."""
    listed = ", ".join(f"{_C_TYPES[argument][1]} %a{index}" for index, argument in enumerate(arguments))
    return f"""
        declare i32 @"{inner}"(ptr, ptr, {listed})
        define i32 @"{symbol}"({listed}) {{
          %result = alloca i64
          %exception = alloca ptr
          %code = call i32 @"{inner}"(ptr %result, ptr %exception, {listed})
          %returned = icmp eq i32 %code, 0
          %wide = load i64, ptr %result
          %status = trunc i64 %wide to i32
          %answer = select i1 %returned, i32 %status, i32 {RAISED}
          ret i32 %answer
        }}"""


def compile_block(block: Block, helpers: Sequence[FunctionType], symbol: str) -> bytes:
    """Bitcode of one C function for both `start` and `step`. What numba refuses is an InputError."""
    try:
        return compile_function(
            _entry(block), ("doubles", "integers", "integer", "double", "double"), helpers, symbol
        )
    except Exception as error:  # numba lets through whatever its analysis of the user's code raises
        raise explain(block, error) from error


def _entry(block: Block) -> Callable[..., Any]:
    slots = slots_of(block)

    def view(section: str, base: str, *, writable: bool) -> Any:
        name = {"state": "state values at the start of the step"}.get(base, section)
        return view_maker(Section(name, tuple(slots[section].items()), writable), BASES.index(base))

    p, u, x = (view(section, section, writable=False) for section in ("parameters", "inputs", "state"))
    x_first, y, w = (view(section, section, writable=True) for section in ("state", "outputs", "work"))
    x_end = view("state", "state_end", writable=True)
    start, step = (
        numba.njit(**_OPTIONS)(getattr(f, "py_func", f) or _nothing) for f in (block.start, block.step)
    )

    def entry(m: Any, at: Any, phase: int, t: float, dt: float) -> Any:
        if phase == START:
            return start(p(m, at), u(m, at), x_first(m, at), y(m, at), t)
        return step(p(m, at), u(m, at), x(m, at), x_end(m, at), y(m, at), t, dt)

    def entry_with_work(m: Any, at: Any, phase: int, t: float, dt: float) -> Any:
        if phase == START:
            return start(p(m, at), u(m, at), x_first(m, at), y(m, at), t, w(m, at))
        return step(p(m, at), u(m, at), x(m, at), x_end(m, at), y(m, at), t, dt, w(m, at))

    return entry_with_work if block.fields["work"] else entry


def _nothing(*arguments: Any) -> int:
    return 0
