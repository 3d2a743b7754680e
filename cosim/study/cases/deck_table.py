"""A deck's `[sweep]` or `[optimize]` table, with the command line's options laid over it."""

import math
from collections.abc import Collection, Mapping
from typing import Any

from cosim.block import quantities as q
from cosim.errors import InputError, Place, located, suggest
from cosim.model.model import Entry, Model
from cosim.model.scope import Scope
from cosim.study.cases.variables import flattened


class DeckTable:
    def __init__(self, model: Model, name: str, keys: Collection[str], options: Mapping[str, Any]) -> None:
        self.model = model
        self._name = name
        self._entries: dict[str, Any] = dict(model.extras.get(name, {}))
        for key in self._entries:
            if key not in keys:
                raise InputError(f"unknown key '{key}' in [{name}]", self._place(key), suggest(key, keys))
        for key, value in options.items():
            if value is not None:
                self._entries[key] = Entry(value, Place(f"--{key.replace('_', '-')}"))

    def _place(self, key: str) -> Place | None:
        return next((entry.place for entry in flattened({key: self._entries[key]}).values()), None)

    def entry(self, key: str) -> Entry | None:
        """None if the key is left out, and an error if it holds a table."""
        entry = self._entries.get(key)
        if entry is None or isinstance(entry, Entry):
            return entry
        raise InputError(f"'{key}' must be one value, not a table", self._place(key))

    def table(self, *keys: str) -> Mapping[str, Any]:
        """The table under these keys; empty if it is left out."""
        table = self._entries
        for key in keys:
            table = table.get(key, {})
            if isinstance(table, Entry):
                hint = f"Write [{self._name}.{'.'.join(keys)}] on a line of its own."
                raise InputError(f"'{key}' must be a table", table.place, hint)
        return table

    def number(self, key: str, default: float, lowest: float = 0.0, highest: float = math.inf) -> float:
        """A plain number within bounds. The deck may work it out from its constants."""
        if (entry := self.entry(key)) is None:
            return default
        with located(entry.place, key):
            value = Scope(self.model).number(entry.value, q.NUMBER)
            if not (math.isfinite(value) and lowest <= value <= highest):
                most = f" and at most {highest:,.10g}" if highest < math.inf else ""
                raise InputError(f"{value:g} is out of bounds", hint=f"It must be at least {lowest:g}{most}.")
        return value

    def seed(self) -> int:
        """1 unless the deck or an option gives another."""
        return round(self.number("seed", 1, 0, 2**53))
