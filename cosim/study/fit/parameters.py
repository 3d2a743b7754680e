"""Reads the names and bounds of the parameters to fit."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from cosim.block import quantities as q
from cosim.block.units import ZERO_CELSIUS, Measure, parse_measure
from cosim.errors import InputError, collected, located, raise_all, suggest
from cosim.model.conversion import check_bounds
from cosim.model.expression import Number, split_name
from cosim.model.model import Entry, Model, make_entry
from cosim.model.plant import Plant, resolve
from cosim.model.scope import Scope
from cosim.study.fit.estimate import Range


@dataclass(frozen=True)
class Parameter:
    range: Range
    typed_unit: str
    """As the user wrote it in a bound; empty for SI."""

    def written(self, value: float) -> float | str:
        """A value as a deck takes it, with the unit that its bounds were typed in."""
        return f"{value!r} {self.typed_unit}" if self.typed_unit else value


def resolve_parameters(model: Model, parameters: Mapping[str, Sequence[Any]]) -> dict[str, Parameter]:
    """Check each (low, high) or (low, high, start) against the model, and report all faults at once."""
    plant, scope = resolve(model), Scope(model)
    errors: list[InputError] = []
    resolved = {}
    for name, given in parameters.items():
        entry = make_entry(given)
        bounds = entry.value if isinstance(entry.value, list) else []
        with collected(errors), located(bounds[0].place if bounds else entry.place, f"cannot fit '{name}'"):
            if len(bounds) not in (2, 3):
                raise InputError("it needs a lower and an upper bound, and may have a start")
            resolved[name] = _resolve(name, bounds, model, plant, scope)
    raise_all(errors)
    return resolved


def _resolve(name: str, bounds: list[Entry], model: Model, plant: Plant, scope: Scope) -> Parameter:
    measures = [measure for entry in bounds if (measure := parse_measure(str(entry.value)))]
    unit = measures[0].unit if measures else ""
    owner, port = split_name(name := scope.locate(name))
    declared = scope.model.declared.get(name)
    if declared:
        if declared.kind != "real":
            raise InputError("it is not a real number", hint="Try its values one by one with --set.")
        quantity, current = declared.quantity, scope.number(name, declared.quantity)
    elif owner and not scope.knows(name):
        if owner not in plant.units:
            raise InputError(f"unknown unit '{owner}'", hint=suggest(owner, plant.units))
        current = _current_value(plant, owner, port)
        declared = plant.units[owner].ports[port][1]
        quantity = declared.quantity
    else:
        if not scope.knows(name):
            raise InputError("there is no such constant", hint=suggest(name, model.constants))
        measure = scope.term(name).measure
        is_celsius = any(
            Measure(0, each.unit).to(q.TEMPERATURE) > -ZERO_CELSIUS
            for each in filter(None, [measure, *measures])
            if each.dimension == q.TEMPERATURE.dimension
        )
        quantity = q.TEMPERATURE if is_celsius else q.with_dimension(measure.dimension if measure else None)
        current = scope.number(name, quantity)
    # A bare number takes the unit of the other bound, as in `1..5 m3`.
    numbers = [scope.number(_with_unit(entry.value, unit), quantity) for entry in bounds]
    if not all(map(math.isfinite, numbers)) or numbers[0] >= numbers[1]:
        raise InputError("the bounds must be finite, and the lower one first")
    if numbers[2:] and not numbers[0] <= numbers[2] <= numbers[1]:
        raise InputError("the start lies outside the bounds")
    for number in numbers if declared else ():
        assert declared is not None
        check_bounds(declared, number)
    zero, one = (Measure(value, unit).to(quantity) if unit else value for value in (0.0, 1.0))
    low, high, start = (float(f"{(each - zero) / (one - zero):.12g}") for each in [*numbers, current][:3])
    return Parameter(Range(low, high, start, unit or ("" if quantity.unit == "1" else quantity.unit)), unit)


def _with_unit(value: Any, unit: str) -> Any:
    try:
        return Measure(float(value), unit) if unit else value
    except (TypeError, ValueError):
        return value


def _current_value(plant: Plant, owner: str, port: str) -> float:
    unit = plant.units[owner]
    section, declared = unit.ports.get(port, (None, None))
    if declared is None or section == "outputs" or declared.loaded:
        hint = suggest(port, [*unit.names("parameters"), *unit.names("inputs")])
        raise InputError(f"{unit.block} has no parameter '{port}'", hint=hint)
    if declared.kind != "real":
        raise InputError("it is a count or a choice", hint="Try its values one by one with --set.")
    if section == "inputs":
        source = unit.inputs[port].source if port in unit.inputs else Number(float(declared.default))
        if not isinstance(source, Number):
            raise InputError("this input is linked", hint="Fit a constant in its equation instead.")
        return source.value
    field, _, index = port.partition("[")
    return float(unit.setup[field][int(index[:-1]) - 1] if index else unit.setup[field])
