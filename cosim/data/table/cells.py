"""Numbers as people and spreadsheets write them in the cells of a table."""

import math
import re
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

_GAPS = frozenset(
    [
        *("", "-", "--", "---", "–", "—", "?", "na", "n/a", "n.a.", "n/e", "nan", "-nan", "null", "none"),
        *("#n/a", "#nv", "#value!", "#div/0!", "#num!", "#ref!", "??", "???", "????"),
        # What building systems and historians write for a reading that they lack.
        *("missing", "no data", "data loss", "no sample", "bad", "bad input", "comm fail", "i/o timeout"),
        *("no value", "offline", "unreliable"),
    ]
)
_PLAIN = str.maketrans("−–\uff0d\uff0e\xa0\u202f\u2009'\u2019", "---.     ")
_NUMBER_LIKE = re.compile(r"[-+]?(?:\d{1,3}(?:[ ,.]\d{3})+|\d+|(?=[.,]\d))(?:[.,]\d*)?(?:[eEdD][-+]?\d+)?")
_GROUPED = {
    ".": re.compile(r"[-+]?[1-9]\d{0,2}(?:[ ,]\d{3})+(?:\.\d*)?"),
    ",": re.compile(r"[-+]?[1-9]\d{0,2}(?:[ .]\d{3})+(?:,\d*)?"),
}
_LONGEST_NUMBER = 400
_UNIT = re.compile(
    r"[kMG]?(?:W|Wh|J|g|Pa|VA|VAr|VArh)|[kM]Wh?(?:th?|el?|r)|(?:k|MM?)?Btu(?:/?hr?)?|MM?BH"
    r"|tons?(?:[-_ .]?h(?:rs?|ours?)?)?|TRh?|RTh?|therms?"
    r"|deg ?[CF]?|[°º] ?[CF]|℃|[CKFsmhl]|m[23²³]|min|bar|psi[ag]?|gpm|cfm|ppm|Hz|%|[^\s/]{1,8}/[^\s/]{1,8}",
    re.IGNORECASE,
)
# A building system may follow the unit with the point's status: "72.5 °F {ok}".
_WITH_UNIT = re.compile(
    r"(?P<sign>[-+−]?)(?P<money>[$€£]?) ?(?P<number>[-−]?\d(?:[\d.,]*\d)?(?:[eE][-+]?\d+)?)"
    r"\s?(?P<unit>(?:[^\W\d_]|[°%℃$€£])[^\s{:]{0,11}(?: [A-Za-z]{1,3})?)?(?: \{[\w, ]*\})?"
)


def is_gap(cell: str) -> bool:
    return cell.lower() in _GAPS


def is_unit(text: str) -> bool:
    """Whether the text is a unit that meters and building systems commonly write."""
    return bool(_UNIT.fullmatch(text))


def split_unit(cell: str) -> tuple[str, str]:
    """The number and the unit in "100 kW" or "$2.50". Any other cell is returned whole, with no unit."""
    found = _WITH_UNIT.fullmatch(cell) if len(cell) < _LONGEST_NUMBER else None
    unit = (found["money"] or found["unit"] or "") if found else ""
    if not found or not unit or (cell[-len(unit) - 1 :][:1].isdigit() and re.search(r"\d\d", unit)):
        return cell, ""
    return found["sign"] + found["number"], unit


def looks_like_number(cell: str) -> bool:
    return len(cell) < _LONGEST_NUMBER and bool(_NUMBER_LIKE.fullmatch(cell.translate(_PLAIN)))


def proven_marks(cells: Iterable[str]) -> set[str]:
    """The decimal marks that some cell shows beyond doubt: 1,5 does, and 1,500 does not."""
    marks: set[str] = set()
    for cell in cells:
        mark, other = (",", ".") if cell.rfind(",") > cell.rfind(".") else (".", ",")
        if mark in cell and mark not in marks and looks_like_number(cell):
            plain = cell.translate(_PLAIN)
            if cell.count(mark) > 1:
                marks.add(other)
            elif not _GROUPED[other].fullmatch(plain) or " " in plain:
                marks.add(mark)
    return marks


def parse_plain_numbers(cells: Sequence[str], mark: str) -> NDArray[np.float64]:
    """A quick pass over the usual spellings. What is not finite in the result is left for `parse_number`."""
    never = "." if mark == "," else "," if mark else ".,"

    def plain(cell: str) -> float:
        try:
            return (
                math.nan
                if "_" in cell or never[0] in cell or never[-1] in cell
                else float(cell.replace(",", "."))
            )
        except ValueError:
            return math.nan

    return np.fromiter(map(plain, cells), np.float64, len(cells))


def parse_number(cell: str, mark: str) -> float:
    """The cell's value, NaN for a gap. `mark` is the decimal mark, or empty where the file leaves it open.

    A ValueError says what is wrong with the cell.
    """
    if is_gap(cell):
        return math.nan
    if not looks_like_number(cell):
        raise ValueError("is not a number")
    plain = cell.translate(_PLAIN)
    if not mark:
        if not (marks := proven_marks([cell])) and ("," in cell or "." in cell):
            raise ValueError("is ambiguous: its mark could be a decimal or a thousands separator")
        mark = marks.pop() if marks else "."
    if _GROUPED[mark].fullmatch(plain):
        plain = plain.replace(" ", "").replace("," if mark == "." else ".", "")
    try:
        value = float(plain.replace(",", ".").lower().replace("d", "e"))
    except ValueError:
        raise ValueError("is not a number") from None
    if math.isinf(value):
        raise ValueError("is too large")
    return value
