"""Runs an imported FMU through FMPy, as the start and step of a unit."""

import contextlib
import ctypes
import itertools
import os
import tempfile
import weakref
from collections import deque
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import Any

from cosim.block import OK, Setup
from cosim.errors import InputError, RunError
from cosim.fmi.importing.archive import Archive
from cosim.fmi.importing.ports import Port
from cosim.scratch import Scratch

_WARNING, _DISCARD, _FATAL = 1, 2, 4
_KEPT_MESSAGES = 5
_listeners: "weakref.WeakValueDictionary[int, ImportedFmu]" = weakref.WeakValueDictionary()
_keys = itertools.count(1)


@cache
def _fmi2_logger() -> Any:
    """One for all instances and never freed, as FMPy keeps a single pointer to it for the whole process."""
    from fmpy import fmi2

    def log(key: int | None, name: bytes, status: int, category: bytes, message: bytes) -> None:
        if listener := _listeners.get(key or 0):
            listener.hear(status, message)
        else:  # an FMU that the user's own code runs
            fmi2.printLogMessage(key, name, status, category, message)

    return fmi2.fmi2CallbackLoggerTYPE(log)


class _Transfer:
    """Moves the values of ports of one FMI type, in one call."""

    def __init__(self, fmu: Any, fmi: int, kind: str, ports: list[Port]) -> None:
        from fmpy import fmi2, fmi3

        element = getattr(fmi2 if fmi == 2 else fmi3, f"fmi{fmi}{kind}")
        self._cells = [
            (port.name, None if port.index is None else port.index + each, port.scale, port.offset)
            for port in ports
            for each in range(port.length)
        ]
        self._whole = element not in (ctypes.c_double, ctypes.c_float)
        self._is_switch = kind == "Boolean"
        self._values = (element * len(self._cells))()
        references = (ctypes.c_uint32 * len(ports))(*(port.variable.valueReference for port in ports))
        self._arguments = (fmu.component, references, len(ports), self._values, len(self._cells))[: 2 + fmi]
        self._get, self._set = (getattr(fmu, f"fmi{fmi}{verb}{kind}") for verb in ("Get", "Set"))

    def send(self, view: Any) -> None:
        for place, (name, index, scale, offset) in enumerate(self._cells):
            value = getattr(view, name) if index is None else getattr(view, name)[index]
            if self._whole:
                self._values[place] = int(value >= 0.5) if self._is_switch else round(value)
            else:
                self._values[place] = (value - offset) / scale
        self._set(*self._arguments)

    def receive(self, view: Any) -> None:
        self._get(*self._arguments)
        for value, (name, index, scale, offset) in zip(self._values, self._cells, strict=True):
            if index is None:
                setattr(view, name, value * scale + offset)
            else:
                getattr(view, name)[index] = value * scale + offset


class _Loaded:
    """What has to be freed, apart from its owner so that it is freed even if `close` is never called."""

    def __init__(self) -> None:
        self._scratch = Scratch(Path(tempfile.gettempdir()), "cosim-fmu-held-")
        self.folder = self._scratch.path
        self.fmu: Any = None
        self.free_states: Callable[[], None] = lambda: None
        self.is_running = False
        self.is_lost = False
        """After a fatal status, the standard allows no further call."""

    def unload(self) -> None:
        fmu, self.fmu = self.fmu, None
        if fmu is not None and fmu.component and not self.is_lost:
            with contextlib.suppress(Exception):
                self.free_states()
                if self.is_running:
                    fmu.terminate()
            fmu.freeInstance()
        self.is_running = self.is_lost = False

    def release(self) -> None:
        self.unload()
        self._scratch.remove()


class ImportedFmu:
    """Each has its own copy of the library, so even an FMU that allows one instance can be used twice."""

    def __init__(self, archive: Archive, ports: list[Port], setup: Setup, warnings: list[str]) -> None:
        self._archive, self._ports, self._setup, self._warnings = archive, ports, setup, warnings
        self._fmi = archive.fmi
        self._state_word = "FMUstate" if archive.fmi == 2 else "FMUState"
        self._messages: deque[str] = deque(maxlen=_KEPT_MESSAGES)
        self._loaded = _Loaded()
        self.close = weakref.finalize(self, self._loaded.release)
        self._key = next(_keys)
        _listeners[self._key] = self
        self._time = self._checkpoint_time = self._length = float("nan")
        self._checkpoint = ctypes.c_void_p()
        self._states: list[ctypes.c_void_p] = []
        warnings.clear()
        archive.unpack(self._loaded.folder)

    def hear(self, status: int, message: bytes | None) -> None:
        """The FMU's logger: it keeps errors to explain a failure, and the first few distinct warnings."""
        words = (message or b"").decode(errors="replace").strip()
        if status > _WARNING:
            self._messages.append(words)
        elif status == _WARNING and len(self._warnings) < _KEPT_MESSAGES:
            self._warnings += {f"the FMU warned: {words}"} - set(self._warnings)

    def start(self, p: Any, u: Any, x: Any, y: Any, t: float) -> int:
        """Make a fresh instance, and initialise it at `t` with the parameters and first inputs."""
        self._loaded.unload()
        with self._explained():
            fmu = self._instantiate()
            experiment = self._archive.description.defaultExperiment
            times = {
                "tolerance": float(experiment.tolerance) if experiment and experiment.tolerance else None,
                "startTime": t,
                "stopTime": self._setup.stop if self._setup.stop > t else None,
            }
            self._inputs, self._outputs = self._transfers("inputs"), self._transfers("outputs")
            if self._fmi == 2:
                fmu.setupExperiment(**times)
            self._send_parameters(p)
            fmu.enterInitializationMode(**({} if self._fmi == 2 else times))
            for transfer in self._inputs:
                transfer.send(u)
            fmu.exitInitializationMode()
            self._loaded.is_running = True
            for transfer in self._outputs:
                transfer.receive(y)
        self._time = t
        self._checkpoint_time = self._length = float("nan")
        return OK

    def step(self, p: Any, u: Any, x: Any, x_end: Any, y: Any, t: float, dt: float) -> int:
        """Bring the FMU back to `t` if this step was tried before, then advance it."""
        if not self._archive.description.coSimulation.canHandleVariableCommunicationStepSize:
            if abs(dt - self._length) > 1e-6 * dt:
                raise RunError(
                    f"the FMU takes steps of one length, and this is {dt:g} s, not {self._length:g} s"
                )
            self._length = dt
        with self._explained():
            self._go_to(t, dt)
            for transfer in self._inputs:
                transfer.send(u)
            self._time = float("nan")  # until the step has succeeded
            answer = self._loaded.fmu.doStep(t, dt, not self._archive.can_roll_back)
            if self._fmi == 3 and answer[1]:
                raise RunError("the FMU asked to end the simulation")
            self._time = t + dt
            for transfer in self._outputs:
                transfer.receive(y)
        return OK

    def save(self) -> object:
        """Bytes where the FMU can serialise its state; otherwise good only for this instance."""
        if not self._archive.can_roll_back:
            raise InputError(f"unit '{self._setup.name}': {self._archive.path.name} cannot save its state")
        if not self._loaded.is_running:
            return None
        with self._explained():
            self._states.append(self._on_state("get"))
            if not self._archive.description.coSimulation.canSerializeFMUstate:
                return self._time, (os.getpid(), self._key, len(self._states) - 1)
            saved = self._on_state("serialize", self._states[-1])
            self._on_state("free", self._states.pop())
            return self._time, saved

    def restore(self, saved: Any) -> None:
        """A state that the FMU could not serialise is good only in the instance that saved it."""
        if saved is None:
            return
        time, state = saved
        if not isinstance(state, bytes) and state[:2] != (os.getpid(), self._key):
            raise InputError(
                f"unit '{self._setup.name}': its FMU can restore only a state that it saved itself"
            )
        with self._explained():
            if isinstance(state, bytes):
                handle = self._on_state("deSerialize" if self._fmi == 2 else "deserialize", state)
                self._on_state("set", handle)
                self._on_state("free", handle)
            else:
                self._on_state("set", self._states[state[2]])
        self._time, self._checkpoint_time = time, float("nan")

    def _go_to(self, t: float, dt: float) -> None:
        """A loop calls for the same step again and again, each time from the state at its start."""
        if t == self._checkpoint_time:
            self._on_state("set", self._checkpoint)
        elif not abs(t - self._time) <= 1e-3 * dt:
            raise RunError("the FMU cannot go back to the start of a step that failed")
        elif self._setup.in_loop and self._archive.can_roll_back:
            # The standard lets a state be written over, but some FMUs then leak the old one.
            if self._checkpoint:
                self._on_state("free", self._checkpoint)
            self._checkpoint.value = None
            self._checkpoint.value, self._checkpoint_time = self._on_state("get").value, t

    def _on_state(self, verb: str, *arguments: Any) -> Any:
        return getattr(self._loaded.fmu, verb + self._state_word)(*arguments)

    def _instantiate(self) -> Any:
        from fmpy import calloc, fmi2, fmi3, free
        from fmpy.logging import addLoggerProxy

        description, folder = self._archive.description, self._loaded.folder
        with contextlib.chdir(Path.cwd()):  # FMPy moves to the library's folder, and stays if loading fails
            fmu = self._loaded.fmu = (fmi2.FMU2Slave if self._fmi == 2 else fmi3.FMU3Slave)(
                guid=description.guid,
                modelIdentifier=description.coSimulation.modelIdentifier,
                unzipDirectory=str(folder),
                instanceName=self._setup.name,
                libraryPath=str(folder / self._archive.library),
            )
        if self._fmi == 2:
            callbacks = fmi2.fmi2CallbackFunctions()
            callbacks.logger, callbacks.componentEnvironment = _fmi2_logger(), self._key
            callbacks.allocateMemory = fmi2.fmi2CallbackAllocateMemoryTYPE(calloc)
            callbacks.freeMemory = fmi2.fmi2CallbackFreeMemoryTYPE(free)
            addLoggerProxy(ctypes.byref(callbacks))
            fmu.instantiate(callbacks=callbacks)
        else:
            key = self._key
            fmu.instantiate(logMessage=lambda _, status, category, text: _tell(key, status, text))
        free_state = getattr(fmu, f"free{self._state_word}")
        checkpoint = self._checkpoint = ctypes.c_void_p()
        states = self._states = []
        self._loaded.free_states = lambda: _free_all(free_state, [checkpoint, *states])
        return fmu

    def _transfers(self, section: str, wanted: Callable[[Port], bool] = lambda port: True) -> list[_Transfer]:
        by_kind: dict[str, list[Port]] = {}
        for port in self._ports:
            if port.section == section and port.declared.numeric and wanted(port):
                whole = "Integer" if self._fmi == 2 else "Int64"
                by_kind.setdefault(
                    whole if port.variable.type == "Enumeration" else port.variable.type, []
                ).append(port)
        return [_Transfer(self._loaded.fmu, self._fmi, kind, ports) for kind, ports in by_kind.items()]

    def _send_parameters(self, p: Any) -> None:
        """Only those that differ from the FMU's own, which may follow from the ones that do."""

        def is_changed(port: Port) -> bool:
            value, default = getattr(p, port.name), port.declared.default
            if port.declared.choices:
                return bool(port.declared.choices[value] != default)
            if port.index is None:
                return bool(value != default)
            places = range(port.index, port.index + port.length)
            return any(value[place] != default[place % len(default)] for place in places)

        for transfer in self._transfers("parameters", is_changed):
            transfer.send(p)
        for port in self._ports:
            if not port.declared.numeric and self._setup[port.name] != port.declared.default:
                self._loaded.fmu.setString([port.variable.valueReference], [self._setup[port.name]])

    @contextlib.contextmanager
    def _explained(self) -> Iterator[None]:
        """Join the FMU's own words to the status that it returned."""
        self._messages.clear()
        try:
            yield
        except Exception as error:  # FMPy raises plain Exceptions
            status = getattr(error, "status", 0)
            self._loaded.is_lost |= status == _FATAL
            self._loaded.is_running &= status <= _DISCARD
            said = f" It said: {' '.join(self._messages)}" if self._messages else ""
            raise RunError(f"{self._archive.path.name}: {error}{said}".rstrip(".")) from error


def _tell(key: int, status: int, message: bytes | None) -> None:
    if listener := _listeners.get(key):
        listener.hear(status, message)


def _free_all(free_state: Callable[[Any], None], states: list[ctypes.c_void_p]) -> None:
    for state in filter(None, states):
        free_state(state)
