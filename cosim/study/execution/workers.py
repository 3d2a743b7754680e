"""Runs jobs on this machine's cores."""

import contextlib
import multiprocessing
import os
import signal
from collections.abc import Iterator
from multiprocessing.connection import wait
from typing import Any, Protocol

from cosim.study.execution.job import Job, Outcome, reported, run_job, warm_up

Numbered = tuple[int, Job]


class Workers(Protocol):
    def run(self, jobs: Iterator[Numbered]) -> Iterator[tuple[int, Outcome]]:
        """Yields outcomes as they come, and takes only as many jobs as keep the workers busy."""

    def close(self) -> None: ...


def count_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class ThisProcess:
    def run(self, jobs: Iterator[Numbered]) -> Iterator[tuple[int, Outcome]]:
        return ((number, run_job(job)) for number, job in jobs)

    def close(self) -> None:
        pass


class Processes:
    """In the standard library's pools, one worker that dies fails or hangs the cases of all the others."""

    def __init__(self, count: int) -> None:
        self._count = count
        self._idle: list[_Worker] = []
        self._busy: dict[Any, tuple[_Worker, Numbered, bool]] = {}
        self._warm: set[frozenset[object]] = set()

    def run(self, jobs: Iterator[Numbered]) -> Iterator[tuple[int, Outcome]]:
        waiting = next(jobs, None)
        while waiting or self._busy:
            if waiting and len(self._busy) < self._count:
                self._send(waiting, retried=False)
                waiting = next(jobs, None)
                continue
            for pipe in wait(list(self._busy)):
                worker, numbered, retried = self._busy.pop(pipe)
                try:
                    outcome = worker.pipe.recv()
                    self._idle.append(worker)
                except (EOFError, OSError):
                    outcome = Outcome(error=f"its process died twice (exit status {worker.stop()})")
                    if not retried:
                        self._send(numbered, retried=True)
                        continue
                yield numbered[0], outcome

    def close(self) -> None:
        for worker in self._idle + [worker for worker, _, _ in self._busy.values()]:
            worker.stop()
        self._idle, self._busy = [], {}

    def _send(self, numbered: Numbered, *, retried: bool) -> None:
        worker = self._idle.pop() if self._idle else _Worker()
        self._busy[worker.pipe] = worker, numbered, retried
        job = numbered[1]
        if (blocks := frozenset(unit.type for unit in job.model.units.values())) not in self._warm:
            with reported(Outcome()):  # the worker meets the same fault, and reports it
                warm_up(job)
                self._warm.add(blocks)
        with contextlib.suppress(OSError):  # a dead worker is found when its answer is read
            worker.pipe.send(job)


class _Worker:
    def __init__(self) -> None:
        context = multiprocessing.get_context("spawn")
        self.pipe, far_end = context.Pipe()
        self._process = context.Process(target=_serve, args=(far_end,), daemon=True)
        self._process.start()
        far_end.close()

    def stop(self) -> int | None:
        self.pipe.close()
        self._process.kill()
        self._process.join()
        return self._process.exitcode


def _serve(pipe: Any) -> None:
    """Ends when the pipe closes, so a study that is killed leaves no process behind."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    with contextlib.suppress(EOFError, OSError):
        while True:
            pipe.send(run_job(pipe.recv()))
