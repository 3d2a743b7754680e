"""A deck as its lines up to END, without comments and with INCLUDEd files in place."""

import re
from pathlib import Path
from typing import NamedTuple

from cosim.data.text.files import read_text
from cosim.deck.dck.paths import Files
from cosim.errors import InputError, Place, collected, located
from cosim.model.expression import MAX_LENGTH

MAX_DECK_BYTES = 10_000_000
"""For a deck and all that it includes."""
MAX_LINES = 200_000
MAX_INCLUDE_DEPTH = 20
MAX_INCLUDES = 1000

_CODE = re.compile(r'(?:[^!"]++|"[^"]*+"|")*+')
_INCLUDE = re.compile(r'INC(?:L|LU|LUD|LUDE)?(?:\s*"([^"]*)".*|\s+([^\s="][^="]*))', re.IGNORECASE)


class Line(NamedTuple):
    text: str
    place: Place


def read_lines(path: Path, files: Files, errors: list[InputError], warnings: list[str]) -> list[Line]:
    source = _Source(files, errors)
    source.add(path, read_text(path, MAX_DECK_BYTES), ())
    if not source.has_end:
        warnings.append(f"{path} has no END statement; check that it is whole.")
    return source.lines


class _Source:
    def __init__(self, files: Files, errors: list[InputError]) -> None:
        self.lines: list[Line] = []
        self.has_end = False
        self._files = files
        self._errors = errors
        self._size = 0
        self._includes = 0

    def add(self, path: Path, text: str, parents: tuple[Path, ...]) -> None:
        self._size += len(text)
        if self._size > MAX_DECK_BYTES:
            limit = f"{MAX_DECK_BYTES / 1e6:g} MB"
            raise InputError(
                f"the deck and its includes are larger than the limit of {limit}", Place(str(path))
            )
        name = str(path)
        for number, raw in enumerate(text.split("\n"), 1):
            raw = raw.strip()
            if not raw or raw[0] in "*!":
                continue
            code = (_CODE.findall(raw)[0] if '"' in raw else raw.partition("!")[0]).rstrip()
            if code.upper() == "END":
                self.has_end = True
                return
            place = Place(name, number)
            if len(code) > MAX_LENGTH:
                raise InputError(f"the line is longer than the limit of {MAX_LENGTH:,} characters", place)
            if include := _INCLUDE.fullmatch(code):
                included = self._files.to_read(include[1] or include[2] or "", folder=path.parent)
                self._include(included, place, (*parents, path))
            elif len(self.lines) >= MAX_LINES:
                raise InputError(f"the deck is longer than the limit of {MAX_LINES:,} statement lines", place)
            else:
                self.lines.append(Line(code, place))

    def _include(self, path: Path, place: Place, parents: tuple[Path, ...]) -> None:
        self._includes += 1
        text = None
        with collected(self._errors), located(place, "INCLUDE"):
            text = read_text(path, MAX_DECK_BYTES)
        if self._includes > MAX_INCLUDES:
            raise InputError(f"the deck has more INCLUDEs than the limit of {MAX_INCLUDES}", place)
        if text is None:
            return
        if any(path.samefile(parent) for parent in parents):
            chain = " -> ".join(each.name for each in (*parents, path))
            raise InputError(f"the INCLUDEs form a cycle: {chain}", place, "Remove one of them.")
        if len(parents) > MAX_INCLUDE_DEPTH:
            raise InputError(f"INCLUDEs are nested deeper than the limit of {MAX_INCLUDE_DEPTH}", place)
        self.add(path, text, parents)
