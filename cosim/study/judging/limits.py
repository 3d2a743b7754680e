"""Bounds on a study's results, as a deck, the command line or Python writes them."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from cosim.block import quantities as q
from cosim.block.units import Measure, parse_measure
from cosim.errors import InputError, Place, located
from cosim.model.model import Entry, Model
from cosim.model.scope import Scope
from cosim.model.tallies.totals import unit_in_name

_FORMS = 'Write 300 for at most 300, ">= 20" for at least 20, or "20..300".'
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Limit:
    """In the unit of the result. None leaves a side to the study's default, and infinity lifts it."""

    low: float | None = None
    high: float | None = None
    place: Place | None = None

    def breach(self, name: str, value: float | None) -> str:
        """Why the value is not allowed; empty if it is."""
        low, high = self.bounds
        if value is None:
            return f"It has no {name} to hold to its limit." * (math.isfinite(low) or math.isfinite(high))
        for side, bound, excess in (("above", high, value - high), ("below", low, low - value)):
            if excess > _ROUNDING * abs(bound):
                digits = next(count for count in range(5, 18) if f"{value:.{count}g}" != f"{bound:.{count}g}")
                digits = max(digits, len(f"{abs(value):.0f}"), len(f"{abs(bound):.0f}"))
                return f"{name} is {value:,.{digits}g}, {side} the limit of {bound:,.{digits}g}."
        return ""

    @property
    def bounds(self) -> tuple[float, float]:
        """With infinity for an open side."""
        return -math.inf if self.low is None else self.low, math.inf if self.high is None else self.high


Limits = dict[str, Limit]


def typed_limits(texts: Sequence[str]) -> dict[str, Any]:
    """From each NAME=MOST, NAME<=MOST, NAME>=LEAST or NAME=LEAST..MOST typed in a shell."""
    table: dict[str, list[Entry]] = {}
    for text in texts:
        if not (match := re.fullmatch(r"\s*([\w.]+)\s*(?:=(?=.)|(?=[<>]))(.+)", text)):
            hint = 'Write peak_kW=300 for at most 300, or in quotes "peak_kW>=20" for at least 20.'
            raise InputError(f"'{text}' is not a limit", Place("--limit"), hint)
        table.setdefault(match[1], []).append(Entry(match[2], Place(f"--limit {match[1]}")))
    return dict(table)


def read_limits(table: Mapping[str, Any], model: Model, within: str = "") -> Limits:
    """Each value is an entry, a table of `min` and `max`, or a list of entries that all hold."""
    limits: Limits = {}
    for key, given in table.items():
        name = within + key
        if isinstance(given, Mapping) and not given.keys() & {"min", "max"}:
            limits |= read_limits(given, model, f"{name}.")  # TOML reads `store.cycles` as a table
            continue
        limit = Limit()
        for side, entry in _sides(given):
            with located(entry.place, f"the limit on {name}"):
                if side not in ("min", "max"):
                    raise InputError(f"unknown key '{side}'", hint="Use min and max.")
                bound = _bound(name, entry.value, model)
                bound = -bound if bound == math.inf and side == "min" else bound
                limit = replace(limit, place=entry.place, **{"low" if side == "min" else "high": bound})
                if limit.bounds[0] > limit.bounds[1]:
                    raise InputError("its least is above its most", hint="Put the lower end first.")
        limits[name] = limit
    return limits


def _sides(given: Any) -> list[tuple[str, Entry]]:
    if isinstance(given, Mapping):
        return [(side, each if isinstance(each, Entry) else Entry(each)) for side, each in given.items()]
    if isinstance(given, list):
        return [side for each in given for side in _sides(each)]
    value = given.value
    if isinstance(value, list) and len(value) == 2:
        ends = [each.value for each in value]
    elif not isinstance(value, str):
        ends = [None, math.inf if value is None else value]
    elif match := re.fullmatch(r"\s*([<>])=?(.*)", value):
        ends = [match[2], None] if match[1] == ">" else [None, match[2]]
    elif ".." in value:
        ends = [each.strip() or None for each in value.split("..", 1)]
        if (measure := parse_measure(str(ends[1]))) and re.fullmatch(r"[-+.\d]+", str(ends[0])):
            ends[0] = f"{ends[0]} {measure.unit}"
    else:
        ends = [None, value]
    if ends == [None, None]:
        raise InputError(f"'{value}' is not a limit", given.place, _FORMS)
    return [
        (side, Entry(end, given.place))
        for side, end in zip(("min", "max"), ends, strict=True)
        if end is not None
    ]


def _bound(name: str, value: Any, model: Model) -> float:
    """A plain number is in the result's own unit; one with a unit is converted to that."""
    if str(value).strip().lower() in ("none", "inf"):
        return math.inf
    if value == -math.inf:
        return -math.inf
    if isinstance(value, bool) or not isinstance(value, int | float | str) or value != value:
        raise InputError("it is not a number", hint=_FORMS)
    scope = Scope(model)
    term, number = scope.term(value), scope.number(value, q.ANY)
    if not math.isfinite(number):
        raise InputError("it is not a finite number", hint=_FORMS)
    declared = scope.model.totals.get(name, {}).get("unit")
    unit = str(declared.value) if declared else unit_in_name(name)
    if not any(dimension := term.dimension or term.likely or ()) and not (term.measure and unit):
        return number
    if not unit or Measure(1.0, unit).dimension != dimension:
        hint = f"Give it in {unit}." if unit else "Give a plain number, as the study's table shows it."
        raise InputError(f"'{str(value).strip()}' is in a unit that {name} does not have", hint=hint)
    if dimension == q.TEMPERATURE.dimension and not Measure(1.0, unit).has_offset:
        number = scope.number(value, q.TEMPERATURE_DIFFERENCE)
    offset = Measure(0.0, unit).to(q.ANY)
    return (number - offset) / (Measure(1.0, unit).to(q.ANY) - offset)
