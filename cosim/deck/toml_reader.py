"""Reads our own deck format; docs/decks.md is its reference."""

from collections.abc import Collection, Iterable
from pathlib import Path
from typing import Any

from cosim.data.text.files import read_text
from cosim.data.text.toml_text import KeyLines, check_format_version, parse_toml
from cosim.errors import InputError, Place, collected, located, raise_all, suggest
from cosim.model.model import SETTINGS, Entry, Model, Plot, Unit, check_name, make_entry

FORMAT_VERSION = 1
MAX_DECK_BYTES = 20_000_000
EXTRA_TABLES = ("fmu", "optimize", "sweep", "fit")
_TOP_LEVEL = (
    "format_version",
    "title",
    "simulation",
    "constants",
    "equations",
    "units",
    "output",
    *EXTRA_TABLES,
)


def read_toml(path: Path, types: Iterable[str | Path] = ()) -> Model:
    return _Reader(path).read(types)


class _Reader:
    def __init__(self, path: Path) -> None:
        self._path = path
        self._errors: list[InputError] = []
        text = read_text(path, MAX_DECK_BYTES)
        self._data = parse_toml(text, str(path))
        self._lines = KeyLines(text)

    def read(self, types: Iterable[str | Path]) -> Model:
        with located(self._place("format_version")):
            check_format_version(self._data, FORMAT_VERSION, "deck")
        self._check_keys(self._data, _TOP_LEVEL)
        model = Model(str(self._data.get("title", self._path.stem)), types=types)
        model.source = self._path
        self._check_keys(self._table("simulation"), SETTINGS, "simulation")
        model.settings = self._entries("simulation")
        model.constants = self._entries("constants")
        model.equations = self._entries("equations")
        for table in ("constants", "equations", "units"):
            for name in self._table(table):
                with collected(self._errors):
                    check_name(name, self._place(table, name))
        for name in self._table("units"):
            with collected(self._errors):
                model.units[name] = self._unit(name)
        self._read_output(model)
        model.extras = {name: self._nested_entries(name) for name in EXTRA_TABLES if name in self._data}
        if not (model.units or model.equations or self._errors):
            raise InputError("the deck has no units", Place(str(self._path), 1), "Add a [units.NAME] table.")
        raise_all(self._errors)
        return model

    def _place(self, *path: str | int) -> Place:
        return Place(str(self._path), self._lines.line(*path))

    def _check_keys(self, table: dict[str, Any], known: Collection[str], *path: str | int) -> None:
        for key in table:
            if key not in known:
                self._errors.append(
                    InputError(f"unknown key '{key}'", self._place(*path, key), suggest(key, known))
                )

    def _table(self, *path: str) -> dict[str, Any]:
        table = self._data
        for key in path:
            table = table.get(key, {})
            if not isinstance(table, dict):
                hint = f"Write [{'.'.join(path)}] on a line of its own."
                self._errors.append(InputError(f"'{key}' must be a table", self._place(*path), hint))
                return {}
        return table

    def _entries(self, *path: str) -> dict[str, Entry]:
        entries = {}
        for key, value in self._table(*path).items():
            with collected(self._errors):
                entries[key] = make_entry(value, self._place(*path, key), self._path.parent)
        return entries

    def _nested_entries(self, *path: str) -> dict[str, Any]:
        """A table whose values, at any depth, are entries that know their line."""
        return {
            key: self._nested_entries(*path, key)
            if isinstance(value, dict)
            else Entry(value, self._place(*path, key), self._path.parent)
            for key, value in self._table(*path).items()
        }

    def _unit(self, name: str) -> Unit:
        entries = self._entries("units", name)
        kind = entries.pop("type", None)
        if name == "simulation":
            raise InputError("a unit cannot be called 'simulation'", self._place("units", name), "Rename it.")
        if kind is None or type(kind.value) not in (int, str):
            hint = "Give a number or a name from `cosim types`, such as type = 201."
            raise InputError(f"unit '{name}' has no type", self._place("units", name, "type"), hint)
        return Unit(kind.value, entries, kind.place)

    def _names(self, value: Any, *path: str | int) -> list[str]:
        names = [value] if isinstance(value, str) else value
        if isinstance(names, list) and all(isinstance(name, str) for name in names):
            return names
        self._errors.append(
            InputError("a list of names is needed", self._place(*path), 'Write ["unit.port", ...].')
        )
        return []

    def _read_output(self, model: Model) -> None:
        output = self._table("output")
        self._check_keys(output, ("record", "design_week", "plots"), "output")
        for name in self._names(output.get("record", []), "output", "record"):
            model.recorded.append(Entry(name, self._place("output", "record")))
        if "design_week" in output:
            model.design_week = Entry(output["design_week"], self._place("output", "design_week"))
        for title, columns in self._table("output", "plots").items():
            path = ("output", "plots", title)
            model.plots.append(Plot(title, tuple(self._names(columns, *path)), self._place(*path)))
