"""Writes numbers as Fortran does, for files that TRNSYS users' scripts read."""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cosim.errors import InputError

FIELD_WIDTH = 25
MAX_FORMAT_ITEMS = 10_000

_POWERS = np.array([float(10**power) for power in range(23)])  # all that a double holds exactly
_FOUR_DIGITS = np.array([f"{number:04}" for number in range(10_000)], dtype="S4")
_EXPONENTS = np.array([f"E{exponent:+03}" for exponent in range(-6, 15)], dtype="S4")
_FIELD = np.dtype([("sign", "S3"), ("first", "u1"), ("point", "S1"), ("digits", "S4", 4), ("exponent", "S4")])
_ITEM = re.compile(
    r"""[\s,:]*+(?:(?P<repeat>\d{1,4})?\s*+(?:(?P<open>\()|(?P<kind>ES|[FEDGI])(?P<width>\d{1,3})"""
    r"""(?:\.(?P<digits>\d{1,2})(?:E(?P<exponent>\d))?)?|(?P<blank>X)|(?P<scale>P))"""
    r"""|(?P<close>\))|(?P<sign>S[PS]?)|(?P<line>/)|'(?P<single>[^']*)'|"(?P<double>[^"]*)")""",
    re.IGNORECASE,
)


def _exact_product(a: NDArray[np.float64], b: NDArray[np.float64]) -> NDArray[np.int64]:
    """The whole number nearest to a·b, where that exceeds 2**53, by Dekker's (1971) splitting."""
    a_high, b_high = (each * 134217729.0 - (each * 134217729.0 - each) for each in (a, b))
    a_low, b_low = a - a_high, b - b_high
    product = a * b
    rest = ((a_high * b_high - product) + a_high * b_low + a_low * b_high) + a_low * b_low
    whole: NDArray[np.int64] = product.astype(np.int64) + np.rint(rest).astype(np.int64)
    return whole


def scientific(values: NDArray[np.float64], tidy_from_column: int) -> NDArray[np.bytes_]:
    """Each value as `  +1.2345678901234567E+02`, several times faster than Python formats it.

    In the later columns, a value within rounding error of 15 digits is written as that, so that
    50 kg/h is still 50 after its way through kg/s.
    """
    size = np.abs(values)
    in_range = (size >= 1e-6) & (size < 1e14)
    size = np.where(in_range, size, 1.0)
    exponent = np.clip(np.floor(np.log10(size)).astype(np.int64), -6, 14)
    short = np.rint(size * _POWERS[14 - exponent]) / _POWERS[14 - exponent]
    tidy = np.abs(short - size) <= 2 * np.spacing(size)
    tidy[:, :tidy_from_column] = False
    size = np.where(tidy, short, size)
    digits = _exact_product(size, _POWERS[16 - exponent]) * in_range
    odd = (values != 0) & ((digits < 10**16) | (digits >= 10**17))
    fields = np.empty(values.shape, _FIELD)
    fields["sign"], fields["point"] = np.where(values < 0, b"  -", b"  +"), b"."
    fields["exponent"] = _EXPONENTS[exponent + 6]
    for group in (3, 2, 1, 0):
        digits, last = np.divmod(digits, 10_000)
        fields["digits"][..., group] = _FOUR_DIGITS[last]
    fields["first"] = digits + ord("0")
    texts = fields.view(f"S{FIELD_WIDTH}")
    rest = np.where(in_range, np.copysign(size, values), values)[odd]
    # Fortran would drop the E of a three-digit exponent, which nothing else can read.
    texts[odd] = [f"{value:+{FIELD_WIDTH}.16E}" for value in rest.tolist()]
    return texts


def exponential(value: float, digits: int, before_point: int = 0, exponent_digits: int = 2) -> str:
    """`0.1234E+03`, or with a digit before the point `1.2340E+02`."""
    mantissa, _, power = f"{abs(value):.{max(digits + before_point - 1, 0)}E}".partition("E")
    if not power:
        return f"{value:E}"
    if not before_point:
        mantissa = f"0.{mantissa.replace('.', '')}"
    exponent = int(power) + (1 if value and not before_point else 0)
    return f"{'-' * (value < 0)}{mantissa}E{exponent:+0{exponent_digits + 1}}"


class _Edit(NamedTuple):
    kind: str
    width: int
    digits: int
    exponent_digits: int
    before_point: int
    plus: bool

    def write(self, value: float) -> str:
        pad = ""
        if not math.isfinite(value):
            text = f"{value:F}"
        elif self.kind == "I":
            text = str(round(value))
        elif self.kind == "F":
            text = f"{value * 10**self.before_point:#.{self.digits}f}"
        elif self.kind == "G" and (value == 0 or 0.1 <= abs(value) < 10**self.digits - 0.5):
            text, pad = f"{value:#.{self.digits}g}", " " * (self.exponent_digits + 2)
        else:
            before_point = 1 if self.kind == "ES" else self.before_point
            text = exponential(value, self.digits, before_point, self.exponent_digits)
        text = f"+{text}{pad}" if self.plus and text[0] != "-" else text + pad
        if len(text) > self.width > 0:
            text = re.sub(r"^([-+]?)0\.", r"\1.", text)
        return "*" * self.width if len(text) > self.width > 0 else text.rjust(self.width)


class Format:
    """A FORMAT such as `(F8.2,1X,3(ES12.4,','))`."""

    def __init__(self, text: str) -> None:
        self._items: list[_Edit | str] = []
        self._again = 0
        """Where the format starts again when there are more values than fields."""
        text, position, plus, scale = text.strip(), 0, False, 0
        groups: list[tuple[int, int]] = []
        while position == 0 or groups:
            item = _ITEM.match(text, position)
            if not item or not (groups or item["open"]) or (item["scale"] and int(item["repeat"] or 0) > 1):
                hint = "Use F, E, ES, G, I, X, 1P, SP, / and quoted text, in brackets."
                raise InputError(f"cannot read the FORMAT at '{text[position:][:20]}'", hint=hint)
            position, repeat = item.end(), int(item["repeat"] or 1)
            if item["open"]:
                groups.append((len(self._items), repeat))
            elif item["close"]:
                first, times = groups.pop()
                self._add(self._items[first:], times - 1)
                self._again = first if len(groups) == 1 else self._again
            elif item["kind"]:
                numbers = int(item["width"]), int(item["digits"] or 0), int(item["exponent"] or 2)
                self._add([_Edit(item["kind"].upper(), *numbers, scale, plus)], repeat)
            elif item["scale"]:
                scale = repeat
            elif item["sign"]:
                plus = item["sign"].upper() == "SP"
            elif item["blank"]:
                self._add([" "], repeat)
            else:
                self._add(["\n" if item["line"] else item["single"] or item["double"] or ""], 1)
        if not any(isinstance(item, _Edit) for item in self._items[self._again :]):
            raise InputError("the FORMAT has no field for a number")

    def _add(self, items: Sequence[_Edit | str], times: int) -> None:
        if len(self._items) + len(items) * times > MAX_FORMAT_ITEMS:
            raise InputError(f"the FORMAT has more items than the limit of {MAX_FORMAT_ITEMS:,}")
        self._items += list(items) * times

    def lines(self, values: Sequence[float]) -> list[str]:
        parts, done, items = [], 0, self._items
        while True:
            for item in items:
                if isinstance(item, str):
                    parts.append(item)
                elif done == len(values):
                    break
                else:
                    parts.append(item.write(values[done]))
                    done += 1
            if done == len(values):
                return [line.rstrip(" ") for line in "".join(parts).split("\n")]
            parts.append("\n")
            items = self._items[self._again :]
