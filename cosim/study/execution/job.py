"""One case, in a form that another process or another machine can run."""

import contextlib
import hashlib
import os
import re
import threading
import traceback
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

import cosim.types
from cosim.block import Block
from cosim.block.registry import Registry, source_files
from cosim.data.text.files import read_bytes
from cosim.deck.files import file_entries
from cosim.deck.recipe import Recipe
from cosim.engine.machine import Machine
from cosim.errors import InputError, RunError
from cosim.model.model import Entry, Model
from cosim.model.plant import resolve
from cosim.results.digest import Digest
from cosim.runner import recorded_columns, run_plant
from cosim.study.cases.variables import Values

_setting_up = threading.Lock()
"""A Dask worker may run cases in threads, and loading users' blocks changes the import path."""


@dataclass
class Outcome:
    summary: Mapping[str, Any] | None = None
    error: str | None = None
    bad_input: bool = False
    digest: Digest | None = None


@dataclass
class Job:
    model: Model
    """Without its registry, as users' blocks cannot be pickled, and without its files' names."""
    types: tuple[Path, ...]
    files: list[Path]
    """In the order of `file_entries`."""
    code: str
    """Changes with cosim's source and with the users' blocks."""
    compiled: bool = True
    folder: Path | None = None
    """Where to write the run's files, if anywhere."""

    @property
    def key(self) -> str:
        """Changes with anything that can change the results, but not with comments or unused constants."""
        model = self.model
        tables = [model.settings, model.equations]
        tables += [unit.entries for unit in model.units.values()]
        values = [{name: _plain(entry) for name, entry in table.items()} for table in tables]
        values.append(_constants_named_in(repr(values), model))
        units = [(name, unit.type) for name, unit in model.units.items()]
        files = [(path.suffix, file_digest(path)) for path in self.files]
        inputs = repr((self.code, self.compiled, units, values, files, model.warnings))
        return hashlib.sha256(inputs.encode(errors="replace")).hexdigest()[:32]


def load_case(recipe: Recipe, values: Values) -> Model:
    """The name `weather` stands for --weather, unless the deck has a constant of that name."""
    model = recipe.with_values({name: values[name] for name in values if name != "weather"}).load()
    if entry := values.get("weather"):
        if "weather" in model.constants:
            model.set("weather", entry)
        else:
            warnings = len(model.warnings)
            model.set_weather(entry.path)
            if len(model.warnings) > warnings:
                raise InputError("no unit of the deck reads weather", entry.place)
    return model


def make_job(model: Model, *, compiled: bool = True, folder: Path | None = None) -> Job:
    bare = model.copy()
    slots = list(file_entries(bare))
    files = [table[key].path for table, key in slots]
    if not all(map(os.path.isfile, files)):
        resolve(model)  # says which is missing, and where it was named
    for table, key in slots:
        table[key] = Entry(Path("file"), table[key].place)
    del bare.registry
    bare.extras = {}
    for unit in bare.units.values():
        unit.type = unit.type.name if isinstance(unit.type, Block) else unit.type
    types = model.registry.folders
    code = own_code() + "".join(file_digest(path) for each in types for path in source_files(each))
    return Job(bare, types, files, code, compiled, folder)


def file_digest(path: Path) -> str:
    status = path.stat()
    return _content_digest(path.resolve(), (status.st_mtime_ns, status.st_ctime_ns, status.st_size))


@lru_cache(maxsize=1024)
def _content_digest(path: Path, version: object) -> str:
    return hashlib.sha256(read_bytes(path)).hexdigest()


@cache
def own_code() -> str:
    """Changes with the source of the engine and the built-in blocks."""
    package = Path(cosim.__file__).parent
    folders = [package / name for name in ("block", "data", "engine", "fmi", "model", "physics")]
    paths = [path for folder in folders for path in folder.rglob("*.py")]
    paths += [path for root in cosim.types.__path__ for path in Path(root).glob("*/*.py")]
    sources = sorted(path.read_bytes().replace(b"\r\n", b"\n") for path in paths)
    return hashlib.sha256(b"".join(sources)).hexdigest()


def _plain(entry: Entry) -> Any:
    value = entry.value
    return [_plain(each) for each in value] if isinstance(value, list) else (value, entry.initial)


def _constants_named_in(text: str, model: Model) -> dict[str, Any]:
    """Directly or through others. Going by words can only take too many."""
    found: dict[str, Any] = {}
    pending = [text]
    while pending:
        for name in set(re.findall(r"[^\W\d]\w*", re.sub(r"\\.", " ", pending.pop()))) - found.keys():
            if name in model.constants:
                found[name] = _plain(model.constants[name])
                pending.append(repr(found[name]))
    return dict(sorted(found.items()))


@lru_cache(maxsize=8)
def _registry(types: tuple[Path, ...], code: str) -> Registry:
    return Registry(types)


def _model_of(job: Job) -> Model:
    model = job.model.copy()
    model.registry = _registry(job.types, job.code)
    for (table, key), path in zip(list(file_entries(model)), job.files, strict=True):
        table[key] = Entry(path, table[key].place)
    return model


def warm_up(job: Job) -> None:
    """Check the case, and leave its machine code and parsed data in the cache for every worker."""
    with _setting_up:
        Machine(resolve(_model_of(job)), compiled=job.compiled).close()


def run_job(job: Job) -> Outcome:
    outcome = Outcome()
    with reported(outcome):
        with _setting_up:
            plant = resolve(_model_of(job))
        digest = Digest(plant, recorded_columns(plant)) if job.folder else None
        outcome.summary = run_plant(plant, job.folder, compiled=job.compiled, digest=digest).summary
        outcome.digest = digest
    return outcome


@contextlib.contextmanager
def reported(outcome: Outcome) -> Iterator[None]:
    """Note a failure in the outcome, so that the other cases go on."""
    try:
        yield
    except (InputError, RunError) as error:
        outcome.error, outcome.bad_input = str(error), isinstance(error, InputError)
    except (Exception, SystemExit) as error:  # the hooks of a user's block can raise anything
        outcome.error = traceback.format_exception_only(error)[-1].strip()
