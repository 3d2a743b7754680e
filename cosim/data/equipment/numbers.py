"""Equipment data files: lines of numbers, each followed by any comment."""

import math
import re
from itertools import takewhile
from pathlib import Path
from typing import NoReturn

from cosim.data.text.files import read_text
from cosim.errors import InputError, Place

MAX_BYTES = 5_000_000
_NUMBER = re.compile(r"[-+]?(?:\d+(?:[.,]\d*)?|\.\d+)(?:[eEdD][-+]?\d+)?")


def _leading_numbers(line: str, *, decimal_commas: bool) -> list[str]:
    words = re.findall(r'[^\s;"]+' if decimal_commas else r'[^\s,;"]+', line)
    return list(takewhile(_NUMBER.fullmatch, words))


def _has_decimal_commas(lines: list[str]) -> bool:
    """Commas separate numbers, unless no number has a point and some line cannot be read that way."""
    if any("." in word for line in lines for word in _leading_numbers(line, decimal_commas=False)):
        return False
    rows = (_leading_numbers(line, decimal_commas=True) for line in lines)
    return any(re.search(r",\d+ | \S+,\d|^0,\d\d", " ".join(row)) for row in rows)


class NumberLines:
    """A cursor over the lines, from the first that begins with a number. Comment lines are left out."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._lines: list[tuple[int, list[float]]] = []
        self._next = 0
        lines = [line.partition("!")[0] for line in read_text(path, MAX_BYTES).replace("−", "-").split("\n")]
        decimal_commas = _has_decimal_commas(lines)
        for number, line in enumerate(lines, start=1):
            words = _leading_numbers(line, decimal_commas=decimal_commas)
            values = [float(word.lower().replace("d", "e").replace(",", ".")) for word in words]
            if not all(map(math.isfinite, values)):
                raise InputError("a number is too large", Place(str(path), number))
            if values or (self._lines and line.strip(' \t,;"')[:1] not in "#*"):
                self._lines.append((number, values))

    def peek(self, ahead: int = 0) -> list[float]:
        """The numbers of a coming line; none past the end."""
        index = self._next + ahead
        return self._lines[index][1] if index < len(self._lines) else []

    def take(self, what: str, count: int = 0) -> list[float]:
        """The next line; or `count` numbers from as many whole lines as they fill."""
        values: list[float] = []
        while len(values) < max(count, 1):
            if self._next == len(self._lines):
                raise InputError(f"the file ends before {what}", Place(str(self._path)))
            line = self.peek()
            self._next += 1
            if not line:
                self.refuse(f"{what} should be here, but this is not a number", "Start a comment with !.")
            values += line
        if count and len(values) > count:
            self.refuse(f"{what} should be {count} number(s), not {len(values)}")
        return values

    def refuse(self, reason: str, hint: str = "") -> NoReturn:
        """Blame the line taken last."""
        raise InputError(reason, Place(str(self._path), self._lines[self._next - 1][0]), hint)
