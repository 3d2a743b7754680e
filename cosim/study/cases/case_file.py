"""Reads a table of cases: names on top, then a case on each row. An empty cell keeps the deck's value."""

import csv
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from cosim.data.table.cells import looks_like_number, parse_number, proven_marks
from cosim.data.table.reader import split_line, without_unit
from cosim.data.text.files import read_text
from cosim.deck.recipe import typed_entry
from cosim.errors import InputError, Place
from cosim.model.model import make_entry
from cosim.study.cases.sampling import check_count
from cosim.study.cases.variables import Values

_NAME = re.compile(r"[^\W\d]\w*(\.\w+(\[\d+\])?)?")
_NUMBER_AND_UNIT = re.compile(r"(.*?\d)((?:\s*[^\W\d]|\s*[°%]).*)?")


def read_cases(path: Path) -> list[Values]:
    """A line of names, then a case a line. The separator and the decimal mark are found from the file."""
    numbered = enumerate(read_text(path).replace("\xa0", " ").split("\n"), 1)
    lines = {number: line for number, line in numbered if line.strip(' \t,;"') and not line.startswith("# ")}
    check_count(len(lines) - 1)
    top, delimiter, columns = _header(lines, path)
    rows = {number: _cells(line, delimiter, path, number) for number, line in lines.items() if number > top}
    if not rows:
        raise InputError("the file has names but no cases", Place(str(path), top))
    marks = proven_marks(_number_in(cell) for row in rows.values() for cell in row)
    mark = "," if delimiter == ";" and "." not in marks else "." if "," not in marks else ""
    cases = []
    for number, row in rows.items():
        place = Place(str(path), number)
        if len(row) > len(columns) or any(
            cell and not name for cell, (name, _) in zip(row, columns, strict=False)
        ):
            raise InputError("a cell has no name above it", place, "Put quotes around a value with a comma.")
        cases.append(
            {
                name: replace(typed_entry(_value(cell, unit, mark, place), place), folder=path.parent)
                for cell, (name, unit) in zip(row, columns, strict=False)
                if cell
            }
        )
    return cases


def cases_of_rows(rows: Sequence[Mapping[str, Any]]) -> list[Values]:
    """The same from Python. A unit in a name, as in "tank.volume (l)", is that of its plain numbers."""
    if not rows:
        raise InputError("there are no cases", Place("cases"))
    cases: list[Values] = [{} for _ in rows]
    for case, row in zip(cases, rows, strict=True):
        for title, value in row.items():
            name, unit = _name_and_unit(title)
            is_plain = unit and looks_like_number(str(value))
            case[name] = make_entry(f"{value} {unit}" if is_plain else value, Place("cases"))
    return cases


def _header(lines: dict[int, str], path: Path) -> tuple[int, str, list[tuple[str, str]]]:
    """Its line, the delimiter, and each column's name and unit: the widest row of names near the top."""
    found = []
    for number, line in list(lines.items())[:10]:
        delimiter = max(",;\t|", key=line.count)
        columns = [_name_and_unit(title) for title in _cells(line, delimiter, path, number)]
        names = [name for name, _ in columns if name]
        if names and all(map(_NAME.fullmatch, names)):
            found.append((number, delimiter if len(columns) > 1 or delimiter in line else "\n", columns))
            if len(names) > 1:
                if len(set(names)) < len(names):
                    raise InputError("two columns have the same name", Place(str(path), number))
                return found[-1]
    if not found:
        hint = "Begin with a row like 'strategy,tank.volume (m3)'."
        raise InputError("the file has no row of names", Place(str(path)), hint)
    return found[0]


def _name_and_unit(title: str) -> tuple[str, str]:
    name = title if _NAME.fullmatch(title) else without_unit(title)
    return name, title[len(name) :].strip()[1:-1].strip()


def _cells(line: str, delimiter: str, path: Path, number: int) -> list[str]:
    try:
        return split_line(line, delimiter)
    except csv.Error as error:
        raise InputError(f"the row cannot be read: {error}", Place(str(path), number)) from None


def _number_in(cell: str) -> str:
    if looks_like_number(cell):
        return cell
    match = _NUMBER_AND_UNIT.fullmatch(cell[:200])
    is_measure = match and looks_like_number(match[1]) and cell[len(match[1]) :].startswith(" ")
    return match[1] if match and is_measure else ""


def _value(cell: str, unit: str, mark: str, place: Place) -> str:
    if not (written := _number_in(cell)):
        return cell
    try:
        number = parse_number(written, mark)
    except ValueError as error:
        raise InputError(f"'{written}' {error}", place, "Write numbers like 1234.5.") from None
    return f"{number:.15g} {cell[len(written) :].strip() or unit}".strip()
