"""What commands print: errors, warnings and progress."""

import functools
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import typer

from cosim.errors import InputError, RunError

FAILED, BAD_INPUT, INTERRUPTED = 1, 2, 130
_MOST_ERRORS = 50
_QUIET_SECONDS = 0.5


def say_errors(problems: list[InputError]) -> None:
    """On standard error, and only the first 50."""
    for problem in problems[:_MOST_ERRORS]:
        typer.echo(f"error: {problem}", err=True)
    if more := problems[_MOST_ERRORS:]:
        typer.echo(f"... and {len(more)} more.", err=True)


def say_warnings(warnings: Iterable[str]) -> None:
    """On standard error, a line each."""
    for warning in warnings:
        typer.echo(f"warning: {warning}", err=True)


def guarded(command: Callable[..., None]) -> Callable[..., None]:
    """Turn the errors that users can cause into a message and an exit status."""

    @functools.wraps(command)
    def guarded_command(*arguments: Any, **options: Any) -> None:
        try:
            command(*arguments, **options)
        except InputError as error:
            say_errors(error.problems)
            raise typer.Exit(BAD_INPUT) from None
        except BrokenPipeError:
            raise
        except (RunError, OSError) as error:
            typer.echo(f"error: {error}", err=True)
            raise typer.Exit(FAILED) from None
        except KeyboardInterrupt as interrupt:
            typer.echo(f"Interrupted.{interrupt}", err=True)
            raise typer.Exit(INTERRUPTED) from None

    return guarded_command


@contextmanager
def progress_bar(title: str) -> Iterator[Callable[[int, int], None]]:
    """A function of (done, total) that draws a bar on a terminal, once the work has lasted a while."""
    began = time.monotonic()
    bar: Any = None

    def update(done: int, total: int) -> None:
        nonlocal bar
        if bar is None and sys.stderr.isatty() and time.monotonic() - began > _QUIET_SECONDS:
            from rich.console import Console
            from rich.markup import escape
            from rich.progress import Progress

            bar = Progress(console=Console(stderr=True), transient=True)
            bar.add_task(escape(title))
            bar.start()
        if bar is not None:
            bar.update(bar.task_ids[0], completed=done, total=total)

    try:
        yield update
    finally:
        if bar is not None:
            bar.stop()
