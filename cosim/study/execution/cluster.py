"""Runs jobs on a Dask cluster. The workers need the same cosim, and no disk in common with anyone."""

import atexit
import itertools
import logging
import shutil
import tempfile
import threading
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from cosim.atomic import write_atomically
from cosim.block.registry import source_files
from cosim.data.text.files import read_bytes
from cosim.errors import InputError, Place, RunError
from cosim.study.execution.job import (
    Job,
    Outcome,
    file_digest,
    own_code,
    reported,
    run_job,
    warm_up,
)
from cosim.study.execution.workers import Numbered

_log = logging.getLogger("cosim")
_unpacking = threading.Lock()
_warm: set[object] = set()


class Cluster:
    def __init__(self, address: str) -> None:
        self._address = address
        self._client: Any = None
        self._contents: dict[str, Any] = {}

    def run(self, jobs: Iterator[Numbered]) -> Iterator[tuple[int, Outcome]]:
        first = next(jobs, None)
        if first is None:
            return
        self._client = self._client or self._connect()
        from distributed import KilledWorker, as_completed

        jobs = itertools.chain([first], jobs)
        numbers: dict[Any, int] = {}
        running: Any = as_completed(loop=self._client.loop)
        try:
            while True:
                room = 2 * sum(self._client.nthreads().values()) + 2 - len(numbers)
                for number, job in itertools.islice(jobs, max(room, 0)):
                    numbers[future := self._submit(job)] = number
                    running.add(future)
                if not numbers:
                    return
                future = next(running)
                try:
                    outcome = future.result()
                except KilledWorker:
                    outcome = Outcome(error="every worker that tried it died")
                yield numbers.pop(future), outcome
        except Exception as error:  # Dask passes on whatever the network or a worker's Python raises
            raise RunError(
                f"the cluster at {self._address} failed ({type(error).__name__}: {error}). "
                "Finished cases are saved; give the same command again to go on."
            ) from error

    def close(self) -> None:
        if self._client is not None:
            self._client.close()
        self._client, self._contents = None, {}

    def _connect(self) -> Any:
        place = Place("--scheduler")
        try:
            from distributed import Client
        except ImportError:
            raise InputError(
                "Dask is not installed", place, "Install cosim with its `cluster` extra."
            ) from None
        if not self._address.strip():
            raise InputError("the address is empty", place, "Write it like tcp://HOST:8786.")
        try:
            client: Any = Client(self._address, set_as_default=False)
        except (OSError, ValueError, TypeError) as error:
            hint = "Start one with `dask scheduler`, and give the address that it prints."
            raise InputError(f"no Dask scheduler answers at {self._address}", place, hint) from error
        if not client.nthreads():
            _log.info("The scheduler has no workers yet; waiting for one.")
        return client

    def _submit(self, job: Job) -> Any:
        sources = [path for folder in job.types for path in source_files(folder)]
        contents = {str(path): self._content(path) for path in [*job.files, *sources]}
        return self._client.submit(_run_copy, job, contents, pure=False)

    def _content(self, path: Path) -> Any:
        """Sent once. Unlike scattered data, a task's result is made again if its worker is lost."""
        digest = file_digest(path)
        if digest not in self._contents:
            self._contents[digest] = self._client.submit(
                _labelled, digest, read_bytes(path), key=f"file-{digest}"
            )
        return self._contents[digest]


def _labelled(digest: str, content: bytes) -> tuple[str, bytes]:
    return digest, content


@cache
def _scratch_folder() -> Path:
    from distributed import get_worker

    folder = Path(tempfile.mkdtemp(prefix="cosim-", dir=get_worker().local_directory))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder


def _run_copy(job: Job, contents: dict[str, tuple[str, bytes]]) -> Outcome:
    """On a worker: write the job's files, and run it on them."""
    if not job.code.startswith(own_code()):
        raise RunError("a worker has another version of cosim; install the same one everywhere")
    originals: dict[str, str] = {}

    def unpack(original: Path, copy: Path) -> Path:
        if not copy.exists():
            write_atomically(copy, contents[str(original)][1])
        originals[str(copy)] = str(original)
        return copy

    with _unpacking:
        root = _scratch_folder()
        files = [unpack(path, root / contents[str(path)][0] / path.name) for path in job.files]
        types = tuple(root / f"types-{hash(job.code):x}-{index}" for index in range(len(job.types)))
        for folder, copy in zip(job.types, types, strict=True):
            copy.mkdir(exist_ok=True)
            for path in map(Path, contents):
                if (
                    path.is_relative_to(folder)
                    and path.suffix == ".py"
                    and ".." not in path.relative_to(folder).parts
                ):
                    unpack(path, copy / path.relative_to(folder))
        job = replace(job, files=files, types=types)
        if (blocks := (job.code, *(unit.type for unit in job.model.units.values()))) not in _warm:
            with reported(Outcome()):
                warm_up(job)
                _warm.add(blocks)
    outcome = run_job(job)

    def as_at_home(text: str) -> str:
        for copy, original in originals.items():
            text = text.replace(copy, original)
        return text

    outcome.error = outcome.error and as_at_home(outcome.error)
    if outcome.summary:
        outcome.summary = {**outcome.summary, "warnings": list(map(as_at_home, outcome.summary["warnings"]))}
    return outcome
