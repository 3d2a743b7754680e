"""A fit as the deck's `[fit]` table and the command line ask for it."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from cosim.block import quantities as q
from cosim.errors import InputError, located, suggest
from cosim.model.model import Entry, Model, make_entry
from cosim.model.scope import Scope
from cosim.study.cases.deck_table import DeckTable
from cosim.study.cases.variables import flattened
from cosim.study.fit.calibrate import Fit, Measured, fit

_PERIOD_KEYS = ("score_from", "score_until")
_KEYS = ("vary", "match", "files", "held_out", "leave_one_out", "constant", *_PERIOD_KEYS)
_FILE_KEYS = ("file", "name", "weight", "set", *_PERIOD_KEYS)


@dataclass(frozen=True)
class Request:
    """What is given here replaces the table's key of the same name."""

    vary: Mapping[str, Entry]
    match: Mapping[str, str]
    files: Sequence[Path]
    held_out: Sequence[Path]
    options: Mapping[str, Any]


def fit_deck(model: Model, request: Request, *, compiled: bool, progress: Callable[[int, int], None]) -> Fit:
    """Fit as the deck's `[fit]` table says. What the request gives takes its place."""
    table = DeckTable(model, "fit", _KEYS, request.options)
    ranges = request.vary or flattened(table.table("vary"))
    match = request.match or {
        name: str(entry.value) for name, entry in flattened(table.table("match")).items()
    }
    leave_one_out = table.entry("leave_one_out") or Entry(False)
    if not isinstance(leave_one_out.value, bool):
        raise InputError("leave_one_out must be true or false", leave_one_out.place)
    constant = table.entry("constant")
    if constant:
        model.copy().set(str(constant.value), constant)
    return fit(
        model,
        {name: _bounds(name, entry) for name, entry in ranges.items()},
        match,
        _files(table, "files", request.files),
        held_out=_files(table, "held_out", request.held_out),
        leave_one_out=leave_one_out.value,
        constant=str(constant.value) if constant else None,
        compiled=compiled,
        progress=progress,
    )


def _bounds(name: str, entry: Entry) -> list[Entry]:
    ends = entry.value.split("..") if isinstance(entry.value, str) else []
    if len(ends) != 2 or not all(map(str.strip, ends)) or ends[1].startswith("."):
        hint = 'Write LOW..HIGH, with or without a unit, as in "1..50 W/K".'
        raise InputError(f"'{name}' needs a range to be fitted in", entry.place, hint)
    return [Entry(end.strip(), entry.place) for end in ends]


def _files(table: DeckTable, key: str, typed: Sequence[Path]) -> list[Measured]:
    listed = Entry(list(typed)) if typed else table.entry(key) or Entry([])
    with located(listed.place, key):
        items = listed.value if isinstance(listed.value, list) else [listed.value]
        return [
            _measured(item if isinstance(item, dict) else {"file": item}, listed, table) for item in items
        ]


def _measured(item: dict[str, Any], listed: Entry, table: DeckTable) -> Measured:
    for key in item.keys() - _FILE_KEYS:
        raise InputError(f"unknown key '{key}'", hint=suggest(key, _FILE_KEYS))
    if not isinstance(item.get("file"), str | Path) or not isinstance(item.get("set", {}), dict):
        hint = 'Write "run.csv", or { file = "run.csv", set = { "tank.t_initial" = 5 } }.'
        raise InputError("this is not a measured file", hint=hint)
    scope = Scope(table.model)

    def time(key: str, default: float) -> float:
        entry = Entry(item[key], listed.place) if key in item else table.entry(key)
        if entry is None:
            return default
        with located(entry.place, key):
            return scope.number(entry.value, q.TIME)

    return Measured(
        listed.folder / item["file"],
        time("score_from", -math.inf),
        time("score_until", math.inf),
        _settings(item.get("set", {}), listed),
        scope.number(item.get("weight", 1), q.NUMBER),
        str(item.get("name", "")),
    )


def _settings(table: dict[str, Any], listed: Entry, prefix: str = "") -> dict[str, Entry]:
    entries: dict[str, Entry] = {}
    for key, value in table.items():
        if isinstance(value, dict):
            entries |= _settings(value, listed, f"{prefix}{key}.")
        else:
            entries[prefix + key] = make_entry(value, listed.place, listed.folder)
    return entries
