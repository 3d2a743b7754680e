"""Converts a file's column where it is used, unless the deck scales it by hand, and then checks that."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

from cosim.block import quantities as q
from cosim.block.setup import ColumnUnit
from cosim.block.units import Measure
from cosim.errors import Finding, InputError, Place
from cosim.model.conversion import Density
from cosim.model.expression import Number, Port
from cosim.model.terms import COMPARISONS, KEEPING_DIMENSION, PLAIN, Term, call, combined, known

_LARGEST_TERM = 300
_MOST_FACTORS = 8
_ROUNDING = 0.02
"""People write 3500 for a ton, and 0.063 for a gallon a minute."""
_LIQUID_DENSITIES = (900.0, 1100.0)
_AIR_DENSITIES = (1.1, 1.3)
_SPECIFIC_HEATS = (950.0, 4300.0)
_CONVERSIONS = (1e3, 1e6, 3600.0, 3.6e6, 3516.85, 293.071, 4000.0, 15.85, 15850.0)
"""Factors that are there to convert a unit, and hardly for any other reason; and so are their inverses."""
_LEAST_OFFSET = 100.0


@dataclass(frozen=True)
class _Path:
    """What lies between a field and one of the columns in its value."""

    wanted: q.Dimension
    """Of the column, going by the units of all else."""
    wanted_if_scaled: q.Dimension
    """The same if the constants are there to give it a unit, as in `1 kW * column`."""
    plain: tuple[float, ...] = ()
    """The factors that have no unit."""
    measured: tuple[float, ...] = ()
    added: tuple[Term, ...] = ()
    beside_column: bool = False
    """It multiplies another column, whose own conversion may change `wanted`."""


@dataclass(frozen=True)
class _Need:
    """How a column's numbers become what is wanted."""

    scale: float
    offset: float
    per_second: bool
    by_density: bool


class FileUnits:
    """For one value of a deck."""

    def __init__(self, written: object, place: Place | None, density: Density, findings: list[Finding]):
        self._written, self._place, self._density, self._findings = written, place, density, findings
        self._quantity = q.ANY

    def given_to(self, term: Term, quantity: q.Quantity) -> Term:
        """The term for a field. One of no particular quantity gets the numbers as they are written."""
        if not term.reach or quantity.dimension is None or (term.column and quantity is q.NUMBER):
            return term
        self._quantity = quantity
        found = self._followed(term, _Path(quantity.dimension, quantity.dimension))
        return term if found is term else replace(found, dimension=None, likely=None, reach=0)

    def matched(self, function: str, arguments: list[Term]) -> Term:
        """A call. A column that is added to or compared with a known quantity is converted to it."""
        whole = call(function, arguments)
        reading = [each for each in arguments if each.reach]
        if not reading or function not in ("+", "max", "min", *COMPARISONS):
            return whole
        anchors = [each for each in arguments if not each.reach and each.likely not in (None, PLAIN)]
        plain: tuple[float, ...] = ()
        if sure := [each for each in anchors if not (each.has_plain_number or _is_offset(each))]:
            wanted = sure[0].likely
        elif function in COMPARISONS and anchors and anchors[0].likely == _dimension(reading[0]):
            # The other side may have been brought to the column's unit.
            wanted, plain = anchors[0].likely, (_to(anchors[0].factor, -1),)
        elif function in COMPARISONS and len(reading) > 1:
            wanted = _dimension(reading[0])
        else:
            return whole
        if wanted is None:
            return whole
        self._quantity = q.with_dimension(wanted)
        added = tuple(each for each in arguments if function == "+" and isinstance(each.expression, Number))
        path = _Path(wanted, wanted, plain, added=added)
        return replace(call(function, [self._followed(each, path) for each in arguments]), reach=0)

    def _followed(self, term: Term, path: _Path) -> Term:
        if not term.reach:
            return term
        if term.reach > _LARGEST_TERM:
            self._find("is too long for the units of its columns to be followed", "Convert them by hand.")
            return term
        if term.column:
            return self._column(term, *term.column, path)
        arguments = [
            self._followed(each, inner) if inner else each
            for each, inner in zip(term.arguments, _paths(term, path), strict=True)
        ]
        if all(new is old for new, old in zip(arguments, term.arguments, strict=True)):
            return term
        return call(term.function, arguments)

    def _column(self, term: Term, port: Port, column: ColumnUnit, path: _Path) -> Term:
        path = replace(path, plain=path.plain + ((column.scale,) if column.scale != 1.0 else ()))
        try:
            own = Measure(1.0, column.unit).dimension
        except InputError as error:
            if not (path.plain or path.measured or column.offset):
                self._find(f"takes {column.label} as it is written: {error.message}", _STATE_IT)
            return term
        need = self._need(column, path.wanted)
        if path.plain or (need and _is_shifted(column, need, path)):
            self._check(column, path, need)
        elif need or (need := self._need(column, own) if path.beside_column else None):
            return self._converted(term, port, column, need)
        elif path.measured and (need := self._need(column, path.wanted_if_scaled)):
            self._compare(column, path.measured, need)
        else:
            self._refuse_dimension(column, own)
        return term

    def _need(self, column: ColumnUnit, wanted: q.Dimension) -> _Need | None:
        measure = Measure(1.0, column.unit)
        for per_second, by_density in itertools.product((False, True), repeat=2):
            found = combined(measure.dimension, (0, 0, 1, 0), -per_second)
            is_volume = found in (q.VOLUME.dimension, q.VOLUME_FLOW.dimension)
            found = combined(found, (1, -3, 0, 0), by_density and is_volume)
            if found == wanted and (column.rate or not per_second):
                break
        else:
            return None
        if found != q.TEMPERATURE.dimension:
            return _Need(measure.to(q.ANY), 0.0, per_second, by_density)
        is_difference = column.is_difference or self._quantity is q.TEMPERATURE_DIFFERENCE
        offset = 0.0 if is_difference else Measure(0.0, column.unit).to(q.TEMPERATURE)
        return _Need(measure.to(q.TEMPERATURE_DIFFERENCE), offset, False, False)

    def _converted(self, term: Term, port: Port, column: ColumnUnit, need: _Need) -> Term:
        scale = need.scale * (self._density_for(port, column) if need.by_density else 1.0)
        if (scale, need.offset, need.per_second) == (1.0, 0.0, False):
            return term
        source = Term(Port(port.unit, column.rate) if need.per_second else port, vague=True)
        found = call("*", [source, Term(Number(scale))])
        if Measure(1.0, column.unit).is_power_per_ton and self._quantity is q.COP:
            return call("/", [Term(Number(1.0)), found])
        return call("+", [found, Term(Number(need.offset))]) if need.offset else found

    def _density_for(self, port: Port, column: ColumnUnit) -> float:
        """A deck that has long taken litres of brine as kilograms must still run."""
        is_air = column.unit.lower() == "cfm"
        usual = sum(_AIR_DENSITIES if is_air else _LIQUID_DENSITIES) / 2
        try:
            return self._density(replace(known(port, q.VOLUME_FLOW), is_air=is_air)) or usual
        except InputError as error:
            self._find(
                f"takes {column.label} at {usual:g} kg/m3, as the fluid is not known", error.hint or ""
            )
            return usual

    def _check(self, column: ColumnUnit, path: _Path, need: _Need | None) -> None:
        factors = path.plain + path.measured
        if need:
            self._compare(column, path.plain, need)
            is_temperature = self._quantity is q.TEMPERATURE and not path.beside_column
            if is_temperature and need.offset and not (column.offset or path.added):
                self._find(f"takes {column.label} as °C, but it is in {column.unit}", _LEAVE_IT)
        elif need := self._need(column, path.wanted_if_scaled):
            self._compare(column, factors, need)
        elif need := self._with_specific_heat(column, path):
            self._compare(column, path.plain, need, with_heat=True)
        elif _is_conversion(math.prod(factors)) and path.wanted_if_scaled != PLAIN:
            self._refuse_dimension(column, Measure(1.0, column.unit).dimension)

    def _with_specific_heat(self, column: ColumnUnit, path: _Path) -> _Need | None:
        """In `flow * 4190 * rise`, the plain number has a dimension."""
        assert q.SPECIFIC_HEAT.dimension
        wanted = combined(path.wanted, q.SPECIFIC_HEAT.dimension, -1)
        return self._need(column, wanted) if wanted == q.MASS_FLOW.dimension else None

    def _compare(
        self, column: ColumnUnit, factors: tuple[float, ...], need: _Need, *, with_heat: bool = False
    ) -> None:
        """Some of the factors must make the conversion. The others may be shares or growth."""
        needed = need.scale / (column.interval if need.per_second else 1.0)
        low, high = needed * (1 - _ROUNDING), needed * (1 + _ROUNDING)
        densities = _AIR_DENSITIES if column.unit.lower() == "cfm" else _LIQUID_DENSITIES
        for applies, (least, most) in ((need.by_density, densities), (with_heat, _SPECIFIC_HEATS)):
            low, high = (low * least, high * most) if applies else (low, high)
        sizes = [abs(each) for each in factors if each and math.isfinite(each)][:_MOST_FACTORS]
        whole = math.prod(sizes)
        is_degrees = Measure(1.0, column.unit).dimension == q.TEMPERATURE.dimension
        for count in range(len(sizes) + 1):
            for part in map(math.prod, itertools.combinations(sizes, count)):
                spare = whole / part
                if low <= part <= high and not _is_conversion(spare, (1.8,) if is_degrees else _CONVERSIONS):
                    return
        if 0.0 in factors:
            return
        needed *= sum(densities) / 2 if need.by_density else 1.0
        every = f" in each {column.interval / 60:g} min" if need.per_second else ""
        self._find(
            f"multiplies {column.label} by {whole:.4g}, but that is in {column.unit}{every}, "
            f"which takes {needed:.4g}{' times a specific heat' if with_heat else ''}",
            _LEAVE_IT,
        )

    def _refuse_dimension(self, column: ColumnUnit, own: q.Dimension) -> None:
        what = "" if self._quantity is q.ANY else f" as {q.one(self._quantity.name)}"
        self._find(
            f"takes {column.label}{what}, but {column.unit} is a unit of {q.describe_dimension(own)}",
            _STATE_IT,
        )

    def _find(self, message: str, hint: str) -> None:
        if not any(each.message.endswith(message) for each in self._findings):
            self._findings.append(Finding(f"'{self._written}' {message}", self._place, hint))


_AS_WRITTEN = 'give the table unit = "none" if its numbers are right as they are used'
_LEAVE_IT = (
    "Leave out the plain factors and the table's scale and offset, to have it converted; "
    f'write a share like "50 %"; or {_AS_WRITTEN}.'
)
_STATE_IT = f"Choose another column, correct its title, or {_AS_WRITTEN}."


def _paths(term: Term, path: _Path) -> Iterator[_Path | None]:
    """For each argument; None where the column's unit does not reach the result."""
    function, arguments = term.function, term.arguments
    for index, argument in enumerate(arguments):
        if not argument.reach:
            yield None
        elif function in ("*", "/"):
            yield _through_product(path, arguments[1 - index], function == "/", below=bool(index))
        elif function == "+":
            constants = (each for each in arguments if isinstance(each.expression, Number))
            yield replace(path, added=(*path.added, *constants))
        else:
            yield path if function in KEEPING_DIMENSION or (function == "if" and index) else None


def _through_product(path: _Path, other: Term, divides: bool, *, below: bool) -> _Path | None:
    dimension = _dimension(other)
    if dimension is None:
        return None
    power, turn = (-1 if divides and not below else 1), (-1 if divides and below else 1)

    def left(wanted: q.Dimension) -> q.Dimension:
        return combined(PLAIN, combined(wanted, dimension, -power), turn)

    def turned(factors: tuple[float, ...], more: list[float]) -> tuple[float, ...]:
        return tuple(each**turn if each else 0.0 for each in (*factors, *(_to(x, power) for x in more)))

    is_constant = isinstance(other.expression, Number)
    factors = [] if other.reach else list(_factors(other))
    return replace(
        path,
        wanted=left(path.wanted),
        wanted_if_scaled=combined(PLAIN, path.wanted_if_scaled, turn)
        if is_constant
        else left(path.wanted_if_scaled),
        plain=turned(path.plain, [value for value, is_plain in factors if is_plain]),
        measured=turned(path.measured, [value for value, is_plain in factors if not is_plain]),
        beside_column=path.beside_column or bool(other.reach),
    )


def _to(value: float, power: int) -> float:
    return float(value**power) if value else 0.0


def _factors(term: Term, depth: int = _MOST_FACTORS) -> Iterator[tuple[float, bool]]:
    """The constants that a term is a product of, and whether each is a plain number."""
    if term.function in ("*", "/") and depth:
        yield from _factors(term.arguments[0], depth - 1)
        for value, is_plain in _factors(term.arguments[1], depth - 1):
            yield _to(value, -1 if term.function == "/" else 1), is_plain
    elif isinstance(term.expression, Number):
        yield term.expression.value, term.has_plain_number
    elif term.has_plain_number:
        yield term.factor, True


def _dimension(term: Term) -> q.Dimension | None:
    """With the columns in it in their own units."""
    if not term.reach or term.reach > _LARGEST_TERM:
        return term.likely
    if term.column:
        try:
            return Measure(1.0, term.column[1].unit).dimension
        except InputError:
            return None
    found = [_dimension(each) for each in term.arguments[term.function == "if" :]]
    if term.function in ("*", "/"):
        first, second = found
        return combined(first, second, 1 if term.function == "*" else -1) if first and second else None
    return next((each for each in found if each != PLAIN), PLAIN)


def _is_offset(term: Term) -> bool:
    """A constant such as 273.15 K."""
    is_large = isinstance(term.expression, Number) and abs(term.expression.value) > _LEAST_OFFSET
    return is_large and term.likely == q.TEMPERATURE.dimension


def _is_shifted(column: ColumnUnit, need: _Need, path: _Path) -> bool:
    by_equation = any(each.has_plain_number or _is_offset(each) for each in path.added)
    return bool(column.offset) or bool(need.offset and by_equation)


def _is_conversion(factor: float, known_factors: tuple[float, ...] = _CONVERSIONS) -> bool:
    size = max(abs(factor), 1 / abs(factor)) if factor else 0.0
    return any(math.isclose(size, each, rel_tol=_ROUNDING) for each in known_factors)
