"""Finds all the code and constants that a function depends on, so that a cache is never stale."""

import sys
from collections.abc import Callable, Iterable, Iterator
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from cosim.cache import package_stamp

_LIBRARIES = {"numpy", "numba", "scipy", "pandas"}
_WRAPPED = ("py_func", "_dispatcher", "gufunc_builder", "nb_func", "_pyfunc", "_defn")
"""Where numba's decorators keep the function: jit, vectorize, guvectorize, cfunc and intrinsic."""
_OPTIONS = ("targetoptions", "locals", "_sig", "signature")


def _package_of(value: object) -> str:
    """`functools.wraps` can give a function another's `__module__`, but not its globals."""
    if isinstance(value, FunctionType):
        name = value.__globals__.get("__name__")
    else:
        name = value.__name__ if isinstance(value, ModuleType) else getattr(value, "__module__", None)
    return str(name).partition(".")[0]


def _is_library(value: object) -> bool:
    return _package_of(value) in _LIBRARIES or _package_of(value) in sys.stdlib_module_names


def overloads() -> Iterator[tuple[object, Any]]:
    """Each function that was given an implementation with numba's `overload`, and numba's record of that."""
    if templates := sys.modules.get("numba.core.typing.templates"):
        for function, kind in templates.builtin_registry.globals:
            yield from (
                (function, each) for each in getattr(kind, "templates", ()) if hasattr(each, "_overload_func")
            )


def _nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _nested(constant)


class Fingerprint:
    def __init__(self, roots: Iterable[Callable[..., Any]]) -> None:
        self.functions: list[FunctionType] = []
        """The plain Python functions reached, which numba has to compile too."""
        self.decorated: list[Any] = []
        """What numba's decorators made of some of them, each after those that it calls."""
        self.parts: list[str | bytes] = []
        self._seen: set[object] = set()
        implemented = ((function, each._overload_func) for function, each in overloads())
        self._overloads = [
            (function, each) for function, each in implemented if _package_of(each) not in ("numba", "cosim")
        ]
        for root in roots:
            self._add(root, ())

    def _add(self, value: Any, names: tuple[str, ...]) -> None:
        for function, implementation in self._overloads:
            if function is value:
                self._add_function(implementation)
        if _package_of(type(value)) == "numba" and self._add_decorated(value, names):
            return
        if isinstance(value, FunctionType) and not _is_library(value):
            self._add_function(value)
        elif isinstance(value, ModuleType):
            self.parts += [value.__name__, self._release_of(value)]
            if not _is_library(value) and (value, names) not in self._seen:
                self._seen.add((value, names))
                self._add_members(vars(value), names)
        elif isinstance(value, np.ndarray | np.generic):
            self.parts += [f"{value.dtype}{value.shape}", value.tobytes()]
        elif isinstance(value, tuple | list):
            self.parts.append(f"{len(value)}{getattr(value, '_fields', '')}")
            for element in value:
                self._add(element, names)
        elif callable(value):
            self.parts.append(f"{getattr(value, '__module__', '')}.{getattr(value, '__name__', value)}")
            self.parts.append(self._release_of(value))
            if isinstance(value, type):
                self.parts.append(repr((getattr(value, "_fields", ""), getattr(value, "__members__", ""))))
        else:
            self.parts.append(repr(sorted(map(repr, value)) if isinstance(value, frozenset) else value))

    def _release_of(self, value: object) -> str:
        return package_stamp(_package_of(value)) if _package_of(value) in _LIBRARIES else ""

    def _add_decorated(self, wrapper: Any, names: tuple[str, ...]) -> bool:
        """Options such as `fastmath`, and signatures that were spelt out, change the results too."""
        inner = next((getattr(wrapper, name) for name in _WRAPPED if hasattr(wrapper, name)), None)
        if inner is None:
            return False
        for option in (getattr(wrapper, name, None) for name in _OPTIONS):
            items = option.items() if isinstance(option, dict) else [("", option)]
            self.parts += sorted(
                f"{key} {sorted(each) if isinstance(each, set) else each}" for key, each in items
            )
        if getattr(wrapper, "_frozen", False) or not getattr(wrapper, "_can_compile", True):
            self.parts.append(
                str(getattr(wrapper, "nopython_signatures", None) or getattr(wrapper, "types", ""))
            )
        self._add(inner, names)
        if wrapper not in self.decorated:
            self.decorated.append(wrapper)
        return True

    def _add_members(self, namespace: dict[str, Any], names: tuple[str, ...]) -> None:
        for name in names:
            if name in namespace:
                self.parts.append(name)
                self._add(namespace[name], names)

    def _add_function(self, function: FunctionType) -> None:
        if function in self._seen:
            self.parts.append(str(self.functions.index(function)))
            return
        self._seen.add(function)
        self.functions.append(function)
        codes = list(_nested(function.__code__))
        names = tuple(dict.fromkeys(name for code in codes for name in code.co_names))
        for code in codes:
            self.parts += [code.co_code, repr((code.co_names, code.co_varnames, code.co_argcount))]
            # Leave out the docstring and nested code, which have no effect or are counted above.
            kept = [each for each in code.co_consts if not isinstance(each, CodeType)]
            self._add(tuple(None if each is function.__doc__ else each for each in kept), ())
        cells = [cell.cell_contents for cell in function.__closure__ or ()]
        self._add((function.__defaults__, list((function.__kwdefaults__ or {}).items()), cells), names)
        self._add_members(function.__globals__, names)
