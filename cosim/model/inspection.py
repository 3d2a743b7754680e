"""Answers questions about a model without running it: the value in force under a name, and an overview."""

import contextlib
from pathlib import Path
from typing import Any

import numpy as np

from cosim import notebook
from cosim.data.calendar.moments import parse_moment
from cosim.errors import InputError, located, suggest
from cosim.model.expression import Number, split_name
from cosim.model.model import SETTINGS, Entry, Model, known_name
from cosim.model.plant import resolve
from cosim.model.scope import Scope
from cosim.model.settings import Settings, resolve_settings
from cosim.model.unit import ResolvedUnit, read_value, resolve_unit

_LONGEST_VALUE = 80


def value_in_force(model: Model, name: str) -> Any:
    """See `Model.get`. Where it can, it resolves only what the name needs, so a half-built model answers."""
    scope = Scope(model)
    if name.partition(".")[0] == "simulation" and "." in name:
        return _setting(scope, known_name(name.partition(".")[2], SETTINGS, "setting"))
    if model.sole_unit and name.partition(".")[0] != model.sole_unit:
        name = f"{model.sole_unit}.{name}"
    if "." not in name:
        return _named(
            scope, known_name(name, [each for each in scope.entries if "." not in each], "constant")
        )
    owner, key = split_name(name)
    owner = known_name(owner, [*scope.model.units, *scope.model.subplants], "unit")
    if key == "use" and owner in scope.model.uses:
        return str(scope.follow(scope.model.uses[owner][0]).value)
    if scope.knows(full := scope.locate(f"{owner}.{key}")):
        return _named(scope, full)
    owner, key = split_name(full)
    if part := scope.model.subplants.get(owner):
        known = [*part.fields["parameters"], *part.fields["inputs"]]
        if key in known:
            raise InputError(f"'{name}' is left to the units inside", hint=f"Ask for {owner}.UNIT.{key}.")
        raise InputError(f"unit '{owner}' has no parameter or input '{key}'", hint=suggest(key, known))
    return _of_unit(scope, owner, key)


def _settings(scope: Scope) -> Settings:
    follows_data = (pacing := scope.model.settings.get("times")) and pacing.value
    return resolve(scope.model).settings if follows_data else resolve_settings(scope.model.settings, scope)


def _setting(scope: Scope, key: str) -> Any:
    settings = _settings(scope)
    words = {
        "acceleration": "anderson" if settings.accelerate else "none",
        "order": "deck" if settings.keep_order else "automatic",
        "times": scope.model.settings.get("times", Entry("")).value,
    }
    return words[key] if key in words else getattr(settings, key)


def _named(scope: Scope, name: str) -> Any:
    entry, declared = scope.entries[name], scope.model.declared.get(name)
    if declared and declared.kind in ("file", "weather"):
        return written.path if (written := scope.follow(entry)).value else None
    if declared and declared.kind == "choice":
        return declared.choices[round(_fixed(name, read_value("", name, declared, entry, scope)))]
    if (listed := scope.follow_list(entry)) is not None:
        return [_number_or_text(scope, name, each, each) for each in listed]
    if name in scope.model.equations:
        return _fixed(name, scope.term(name).expression)
    return _number_or_text(scope, name, name, scope.follow(entry))


def _number_or_text(scope: Scope, name: str, value: object, written: Entry) -> Any:
    """Only its use tells a word or a file's name from a faulty equation."""
    if isinstance(written.value, Path):
        return written.path
    with contextlib.suppress(InputError):
        if parse_moment(str(written.value)):
            return str(written.value)
    try:
        return _fixed(name, scope.term(value).expression)
    except InputError as fault:
        if any(str(fault) == str(each) for each in Scope(scope.model).faults()):
            resolve(scope.model)
        return str(written.value)


def _fixed(name: str, expression: object) -> float:
    if not isinstance(expression, Number):
        raise _changes(name)
    return expression.value


def _changes(name: str) -> InputError:
    return InputError(f"'{name}' changes during the run", hint="Record it, and read it from `result.frame`.")


def _of_unit(scope: Scope, owner: str, key: str) -> Any:
    written = scope.model.units[owner]
    with located(written.place, f"unit '{owner}'"):
        unit = resolve_unit(owner, written, scope.model.block_of(written), scope, _settings(scope))
    field, _, element = key.partition("[")
    section = unit.block.section_of(field)
    if section == "outputs":
        raise _changes(f"{owner}.{key}")
    if section not in ("parameters", "inputs") or (element and key not in unit.ports):
        known = [name for name, each in unit.block.fields["parameters"].items() if not each.loaded]
        hint = suggest(key, [*known, *unit.block.fields["inputs"]])
        raise InputError(f"unit '{owner}' has no parameter or input '{key}'", hint=hint)
    declared = unit.block.fields[section][field]
    value = unit.setup[field] if section == "parameters" else _inputs(scope, unit, field, key)
    if isinstance(value, np.ndarray):
        value = value.tolist()[int(element[:-1]) - 1] if element else value.tolist()
    if declared.choices and not isinstance(value, list):
        return declared.choices[round(value)]
    return float(value) if declared.kind == "real" and not isinstance(value, list) else value


def _inputs(scope: Scope, unit: ResolvedUnit, field: str, key: str) -> Any:
    """An inlet can link them too, which only the whole plant tells."""
    linked = resolve(scope.model).units[unit.name].inputs
    names, declared = unit.elements("inputs", field), unit.block.fields["inputs"][field]
    values = np.resize(np.asarray(declared.default, dtype=np.float64), len(names))
    for index, name in enumerate(names):
        if name in linked and key in (field, name):
            values[index] = _fixed(f"{unit.name}.{name}", linked[name].source)
    return values if declared.shape else values[0]


def overview(model: Model) -> str:
    """The model as written, in HTML. Nothing is checked, so a faulty model shows too."""
    settings = ", ".join(f"{name} {_as_written(entry)}" for name, entry in model.settings.items())
    units = [[name, _kind(model, name)] for name in model.units]
    tables = [
        notebook.table([title, "As written"], [[name, _as_written(entry)] for name, entry in entries.items()])
        for title, entries in (("Constant", model.constants), ("Equation", model.equations))
    ]
    return notebook.panel(model.title or "Model", settings, notebook.table(["Unit", "Type"], units), *tables)


def _kind(model: Model, name: str) -> str:
    unit = model.units[name]
    if isinstance(unit.type, Entry):
        return f"use = {_as_written(unit.type)}"
    try:
        return str(model.block_of(unit))
    except InputError:
        return str(unit.type)


def _as_written(entry: Entry) -> str:
    value = entry.value
    text = f"[{', '.join(map(_as_written, value))}]" if isinstance(value, list) else str(value)
    return text if len(text) <= _LONGEST_VALUE else f"{text[:_LONGEST_VALUE]}…"
