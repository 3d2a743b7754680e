"""The one reader of delimited text: measurements, load profiles, case lists and property tables."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import filterfalse
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from cosim.data.table.cells import (
    is_gap,
    is_unit,
    looks_like_number,
    parse_number,
    parse_plain_numbers,
    proven_marks,
)
from cosim.data.table.slots import slot_columns
from cosim.data.text.dates import looks_like_date, split_period
from cosim.data.text.files import read_text
from cosim.errors import InputError, Place, suggest

MAX_COLUMNS = 10_000
MAX_CELLS = 50_000_000
_SAMPLE_ROWS = 200
_BLANKS, _ONE_COLUMN = " ", "\n"
_COMMENT = re.compile(r"\s*(?:#(?!N/A|NV|DIV|VALUE|REF|NUM)|!|//|```)")
_TOTAL = re.compile(
    r"(?:(?:grand )?totals?|sum|summe|mean|average|min(?:imum)?|max(?:imum)?):?", re.IGNORECASE
)
_UNIT = re.compile(r"[\[(].*[\])]|(?=.{,24}$).*[/°%:].*|-?|hours|hr|nav", re.IGNORECASE)

Row = list[str]


def plain_name(title: str) -> str:
    """A title as a name that equations can use: 'T in (°C)' gives T_in_C."""
    name = re.sub(r"\W+", "_", title.replace("²", "2").replace("³", "3")).strip("_")
    return f"_{name}" if name[:1].isdigit() else name


def without_unit(title: str) -> str:
    return re.sub(r"[\[(\uff08][^\[(\uff08]*[\])\uff09]$", "", title).rstrip() or title


def _folded(title: str) -> str:
    return plain_name(title).lower()


@dataclass(frozen=True)
class Table:
    """Cells as trimmed text. A column is given by its title, in any case, or by its index from 0."""

    path: Path
    titles: list[str]
    """Empty texts where the file has no header."""
    units: list[str]
    """From a row under the titles, or from brackets in them; else empty texts."""
    rows: list[Row]
    lines: list[int]
    """The line of the file that each row is on."""
    delimiter: str
    decimal: str = ""
    """The decimal mark, where the caller has said which it is."""
    preamble: Sequence[Row] = ()
    """The rows above the titles."""

    def taking(self, rows: Sequence[int]) -> "Table":
        """The table with these rows alone, in this order."""
        taken = replace(self, rows=[self.rows[row] for row in rows], lines=[self.lines[row] for row in rows])
        # The decimal mark may show only in a row that is left out.
        return replace(taken, decimal=self._mark) if len(rows) < len(self.rows) else taken

    def column(self, name: str) -> int:
        """The index of a column that a user names, by its title or by its number from 1."""
        return self.index(int(name) - 1 if name.isdecimal() and self.find(name) is None else name)

    def place(self, row: int) -> Place:
        return Place(str(self.path), self.lines[row])

    def find(self, title: str) -> int | None:
        """The column with this title; case, punctuation and a unit in brackets need not match."""

        def bare(text: str) -> str:
            return _folded(without_unit(without_unit(text)))  # EnergyPlus has two: "[J](Hourly)"

        for spell in (str, _folded, lambda text: _folded(without_unit(text)), bare):
            found = [index for index, each in enumerate(self.titles) if each and spell(each) == spell(title)]
            if len(found) > 1:
                message = f"columns {found[0] + 1} and {found[1] + 1} are both called '{title}'"
                raise InputError(message, Place(str(self.path)), "Rename one of them.")
            if found:
                return found[0]
        return None

    def index(self, column: str | int) -> int:
        found = self.find(column) if isinstance(column, str) else column
        if found is None:
            hint = (
                suggest(str(column), filter(None, self.titles)) if any(self.titles) else "It has no titles."
            )
            raise InputError(f"there is no column '{column}'", Place(str(self.path)), hint)
        if not 0 <= found < len(self.titles):
            message = f"there is no column {found + 1}: the file has {len(self.titles)}"
            raise InputError(message, Place(str(self.path)))
        return found

    def texts(self, column: str | int) -> list[str]:
        index = self.index(column)
        return [row[index] for row in self.rows]

    def is_numeric(self, column: str | int) -> bool:
        """Whether most of the column's filled cells are numbers."""
        cells = self.texts(column)
        sample = list(filterfalse(is_gap, _spread(cells))) or _spread(list(filterfalse(is_gap, cells)))
        return 2 * sum(map(looks_like_number, sample)) >= len(sample) > 0

    def numbers(self, column: str | int, *, gaps: bool = True) -> NDArray[np.float64]:
        """The column's values. A gap is NaN, or an error if `gaps` is false; other text is an error."""
        index = self.index(column)
        cells = self.texts(index)
        values = parse_plain_numbers(cells, self._mark)
        for row in np.flatnonzero(~np.isfinite(values)).tolist():
            values[row] = self.number(row, index)
        if not gaps and np.isnan(values).any():
            row = int(np.argmax(np.isnan(values)))
            raise InputError(f"{self.describe(index)} has no value", self.place(row))
        return values

    def number(self, row: int, column: str | int) -> float:
        index = self.index(column)
        cell = self.rows[row][index]
        try:
            return parse_number(cell, self._mark)
        except ValueError as error:
            hint = "Write numbers like 1234.5, and leave the cell empty where there is none."
            message = f"'{cell[:40]}' in {self.describe(index)} {error}"
            raise InputError(message, self.place(row), hint) from None

    def describe(self, index: int) -> str:
        return f"column '{self.titles[index]}'" if self.titles[index] else f"column {index + 1}"

    @cached_property
    def _mark(self) -> str:
        if self.decimal:
            return self.decimal
        if not any("," in "".join(row) for row in self.rows):
            return "."
        marks = proven_marks({cell for row in self.rows for cell in row if "," in cell or "." in cell})
        if marks:
            return marks.pop() if len(marks) == 1 else ""
        if not any("," in cell and looks_like_number(cell) for row in self.rows for cell in row):
            return "."
        return "," if self.delimiter == ";" else ""


def read_table(
    path: Path, *, header: bool | None = None, skip_lines: int = 0, decimal: str = "", delimiter: str = ""
) -> Table:
    """Read a table, finding its delimiter, decimal mark and header, and passing over title and blank rows.

    `header` is true where the file must have column titles, and false where data follow `skip_lines` at once.
    """
    numbered = list(enumerate(read_text(path).split("\n"), 1))[skip_lines:]
    numbered = [(number, line) for number, line in numbered if line.strip(' \t,;"\xa0')]
    if numbered and (declared := re.fullmatch(r'"?sep=(.)"?\s*', numbered[0][1], re.IGNORECASE)):
        delimiter, numbered = declared[1], numbered[1:]
    elif not delimiter:
        delimiter = find_delimiter([line for _, line in numbered if not _COMMENT.match(line)], decimal)
    lines, rows, comment = _split_rows(path, numbered, delimiter)
    if not rows:
        after = f" after line {skip_lines}" if skip_lines else ""
        raise InputError(f"the file has no data{after}", Place(str(path)))
    first, titles, units = (0, [], []) if header is False else _find_header(rows, bool(header))
    if header is None and not titles and len(comment) == len(rows[first]):
        titles = comment
    preamble = rows[: rows.index(titles)] if titles in rows[:first] else []
    while (
        titles
        and first < len(rows) - 1
        and "-" in "".join(rows[first])
        and not "".join(rows[first]).strip("-–— ")
    ):
        first += 1  # dashes under the titles, for no unit or as a rule
    # Loggers and TRNSYS's printers repeat the header when they append to a file.
    kept = [index for index in range(first, len(rows)) if rows[index] not in (titles, units)]
    is_series = kept and (_is_value(rows[kept[0]][0]) or any(map(looks_like_date, rows[kept[0]])))
    while len(kept) > 1 and is_series and _TOTAL.fullmatch(rows[kept[-1]][0]):
        kept.pop()
    if not kept:
        raise InputError("the file has column titles but no data", Place(str(path)))
    lines, rows = [lines[index] for index in kept], [rows[index] for index in kept]
    if delimiter == _BLANKS and titles:
        titles, rows = _rejoin_words(titles, rows)
    width = _width(path, titles, rows, lines, delimiter)
    if width * len(rows) > MAX_CELLS:
        raise InputError(f"the table has more than {MAX_CELLS:,} cells", Place(str(path)))
    for row in (titles, units, *rows):
        row += [""] * (width - len(row))
    bracketed = (title[len(without_unit(title)) :] for title in titles)
    units = [
        (unit or other).strip(" []()\uff08\uff09") for unit, other in zip(units, bracketed, strict=False)
    ]
    return Table(path, titles, units, rows, lines, delimiter, decimal, preamble)


def _spread(items: Sequence[str]) -> Sequence[str]:
    return items[:: max(1, len(items) // _SAMPLE_ROWS)]


def _is_value(cell: str) -> bool:
    return looks_like_number(cell) or looks_like_date(cell) or bool(split_period(cell))


def _usual(found: Iterable[bool]) -> bool:
    votes = list(found)
    return 2 * sum(votes) > len(votes)


def find_delimiter(lines: Sequence[str], decimal: str = "") -> str:
    """Tab, semicolon, bar or comma; a space for runs of blanks; a line feed for a single column."""
    sample = [re.sub(r'"[^"]*"', "0", line) for line in _spread(lines)]
    for delimiter in "\t;|":
        if _usual(delimiter in line for line in sample) and not _is_text_between_commas(delimiter, sample):
            return _BLANKS if delimiter == "\t" and _usual(map(_holds_several_numbers, sample)) else delimiter
    # In "00:00:00,100" the comma parts two cells more often than it begins the milliseconds.
    if _usual(re.search(r":\d\d,\d+\s*$", line) is not None for line in sample):
        return ","
    if _usual(looks_like_date(line.strip()) and ":" in line for line in sample):
        return _ONE_COLUMN
    words = [line.split() for line in sample]
    if _usual(len(row) > 1 and all(_is_value(word) and word[-1] != "," for word in row) for row in words):
        return _BLANKS
    if decimal == "," or not _usual("," in line for line in sample):
        spaced = _usual(len(row) > 1 and (_is_value(row[0]) or _is_value(row[-1])) for row in words)
        return _BLANKS if spaced else _ONE_COLUMN
    return _ONE_COLUMN if not decimal and _is_column_of_decimal_commas(lines, sample) else ","


def _is_text_between_commas(mark: str, sample: Sequence[str]) -> bool:
    """As the bar in "BZN|DE": the titles lack it, and have as many commas as every row."""
    counts = {line.count(",") for line in sample}
    return mark not in sample[0] and len(counts) == 1 and min(counts) > 1


def _is_column_of_decimal_commas(lines: Sequence[str], sample: Sequence[str]) -> bool:
    """It shows by a title without a comma, or else by whole numbers among its rows."""
    numeric = re.compile(r"\s*[-+−]?\d")
    values = [line.strip() for line in sample if numeric.match(line)]
    heads = [line for line in lines[:_SAMPLE_ROWS] if not numeric.match(line)]
    if not values or not all(re.fullmatch(r"[-+−]?\d+(,\d+)?", line) for line in values):
        return False
    return "," not in heads[-1] if heads else any("," not in line for line in values)


def _holds_several_numbers(line: str) -> bool:
    cells = (cell.split() for cell in line.split("\t") if not looks_like_number(cell.strip()))
    return any(len(words) > 1 and all(map(looks_like_number, words)) for words in cells)


def _split_rows(
    path: Path, numbered: list[tuple[int, str]], delimiter: str
) -> tuple[list[int], list[Row], Row]:
    """Line numbers, their rows without trailing empty cells, and the comment just above the first row."""
    lines: list[int] = []
    rows: list[Row] = []
    comment: Row = []
    opens_cell = re.compile(rf'(^|{re.escape(delimiter)}) ?"[^"]*$')
    pending = iter(numbered)
    for number, line in pending:
        if _COMMENT.match(line):
            comment = comment if rows else split_line(line.lstrip("#!/ ").replace('"', ""), delimiter)
            continue
        while line.count('"') % 2 and opens_cell.search(line):
            following = next(pending, None)
            if following is None or len(line) > csv.field_size_limit():
                raise InputError("a quotation mark is never closed", Place(str(path), number))
            line += " " + following[1]
        row = split_line(line, delimiter)
        if len(row) > MAX_COLUMNS:
            raise InputError(f"the row has more than {MAX_COLUMNS:,} columns", Place(str(path), number))
        if row:
            lines.append(number)
            rows.append(row)
    return lines, rows, comment


def split_line(line: str, delimiter: str) -> Row:
    if delimiter == _ONE_COLUMN:
        return [line.strip().strip('"').strip()]
    if '"' in line and len(line) < csv.field_size_limit():
        text = " ".join(line.split()) if delimiter == _BLANKS else line
        cells = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True), [])
    else:
        cells = line.split(None if delimiter == _BLANKS else delimiter)
    row = [cell.strip() for cell in cells]
    while row and not row[-1]:
        row.pop()
    return row


def _heads_a_day(row: Row) -> bool:
    """Whether these are titles, though most are times of day or numbers of periods."""
    slots = slot_columns(row)
    return bool(slots) and min(slots) > 0 and not any(map(_is_value, row[: min(slots)]))


def _first_data_row(rows: list[Row], body: list[Row], width: int) -> int | None:
    """The first row with values where the body has them; None in a table of text alone."""
    valued = [
        index
        for index in range(width)
        if 2 * sum(len(row) > index and _is_value(row[index]) for row in body) > len(body)
    ]

    def is_data(row: Row) -> bool:
        if _heads_a_day(row):
            return False
        values = [_is_value(row[index]) for index in valued if index < len(row) and not is_gap(row[index])]
        return bool(values) and (values[0] or (len(values) > 2 and all(values[1:])))

    # A short row of values above the titles, such as a serial number, is not yet the data.
    starts = (
        index
        for index, row in enumerate(rows)
        if is_data(row) and (len(row) == width or all(map(is_data, rows[index + 1 : index + 2])))
    )
    return next(starts, None) if valued else None


def _are_units(row: Row) -> bool:
    return not all(map(is_gap, row)) and all(_UNIT.fullmatch(cell) or is_unit(cell) for cell in row)


def _find_header(rows: list[Row], required: bool) -> tuple[int, Row, Row]:
    """The index of the first row of data, the titles and the units."""
    body = rows[len(rows) // 2 :][:_SAMPLE_ROWS]
    width = Counter(map(len, body)).most_common(1)[0][0]
    first = _first_data_row(rows, body, width)

    def is_full(row: Row) -> bool:
        return sum(not is_gap(cell) for cell in row) >= max(min(width, 2), width - 1)

    full = [index for index, row in enumerate(rows[: first or _SAMPLE_ROWS]) if is_full(row)]
    if first == 0 and not required:
        return 0, [], []
    if not first:
        top = full[0] if full else 0
        return top + 1, rows[top], []
    if not full:
        return first, [], []
    worded = [
        index for index in full if _heads_a_day(rows[index]) or not any(map(_is_value, rows[index]))
    ] or full
    top = worded[-1] - (worded[-1] - 1 in worded and _are_units(rows[worded[-1]]))
    if top + 1 < first and _are_units(rows[top + 1]):
        return top + 2, rows[top], rows[top + 1]
    return top + 1, rows[top], []


def _rejoin_words(titles: Row, rows: list[Row]) -> tuple[Row, list[Row]]:
    """Mend what splitting at blanks tore apart: a title and its unit, and a date and its time."""
    if len(titles) > len(rows[0]) or any(title[:1] in "[(" for title in titles):
        titles = re.findall(r"\S+(?: [\[(][^\])]*[\])])?", " ".join(titles))
    if len(titles) == len(rows[0]) - 1 and ":" in rows[0][1]:
        rows = [[" ".join(row[:2]), *row[2:]] for row in rows]
    return titles, rows


def _width(path: Path, titles: Row, rows: list[Row], lines: list[int], delimiter: str) -> int:
    if not titles:
        return max(map(len, rows))
    for row, line in zip(rows, lines, strict=True):
        # Between blanks, nothing shows which cell of a short row is missing.
        if len(row) > len(titles) or (delimiter == _BLANKS and len(row) < len(titles)):
            message = f"the row has {len(row)} cells, but there are {len(titles)} column titles"
            hint = (
                "If its numbers have decimal commas, separate the columns with semicolons."
                if delimiter == ","
                else None
            )
            raise InputError(message, Place(str(path), line), hint)
    return len(titles)
