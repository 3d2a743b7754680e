"""Runs a block as Python, behind the same C entry point that a compiled block has."""

import ctypes
import traceback
from types import FrameType
from typing import NoReturn

import numpy as np

from cosim.block import Array
from cosim.engine.memory import PlacedUnit
from cosim.engine.slots import RAISED, START
from cosim.engine.views import make_view
from cosim.errors import InputError, RunError

_ENTRY = ctypes.CFUNCTYPE(
    ctypes.c_int32, ctypes.c_void_p, ctypes.c_void_p, ctypes.c_int64, ctypes.c_double, ctypes.c_double
)


def interrupt(frame: FrameType | None) -> None:
    """For a signal handler: raise KeyboardInterrupt, but not where the compiled loop calls into Python.

    It would be printed and lost there, so the unit raises it in its next call.
    """
    unit = frame.f_locals.get("self") if frame and frame.f_code.co_name in ("<lambda>", "call") else None
    if not isinstance(unit, PythonUnit):
        raise KeyboardInterrupt
    unit._start = unit._step = _interrupted


def _interrupted(*arguments: object) -> NoReturn:
    raise KeyboardInterrupt


class PythonUnit:
    def __init__(self, placed: PlacedUnit, memory: Array) -> None:
        block = placed.unit.block
        self.external = block.external(placed.unit.setup) if block.external else None
        self.error: BaseException | None = None
        self._start = self.external.start if self.external else block.start
        self._step = self.external.step if self.external else block.step
        p, u, x = (
            make_view(placed, base, memory, writable=False) for base in ("parameters", "inputs", "state")
        )
        first, end, y, w = (
            make_view(placed, base, memory, writable=True)
            for base in ("state", "state_end", "outputs", "work")
        )
        self._start_views, self._step_views = (p, u, first, y), (p, u, x, end, y)
        self._work = (w,) if block.fields["work"] else ()
        self._entry = _ENTRY(lambda memory, table, phase, t, dt: self.call(phase, t, dt))
        self.address = ctypes.cast(self._entry, ctypes.c_void_p).value or 0

    def call(self, phase: int, t: float, dt: float) -> int:
        """The block's status. An exception cannot cross the compiled loop, so it is kept and gives RAISED."""
        try:
            with np.errstate(all="ignore"):
                if phase == START:
                    status = self._start(*self._start_views, t, *self._work) if self._start else 0
                else:
                    status = self._step(*self._step_views, t, dt, *self._work) if self._step else 0
            if not isinstance(status, int | np.integer):
                raise TypeError("start and step must return a status, such as OK")
        except BaseException as error:  # nothing may unwind through compiled frames, not even Ctrl-C
            self.error = error
            return RAISED
        return int(status)

    def describe_error(self) -> str:
        """The kept exception, with its line in the block. A Ctrl-C is raised again."""
        error = self.error
        if not isinstance(error, Exception):
            raise error or KeyboardInterrupt
        if isinstance(error, InputError | RunError):
            return str(error)
        frames = traceback.extract_tb(error.__traceback__)[1:]
        where = f" ({frames[0].filename}:{frames[0].lineno})" if frames else ""
        return f"{type(error).__name__}: {error}{where}"
