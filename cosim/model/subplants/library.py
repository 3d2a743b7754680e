"""Finds sub-plants: in users' files, and in the library that ships with cosim."""

from collections.abc import Collection, Sequence
from functools import lru_cache
from pathlib import Path

from cosim.block.registry import Registry
from cosim.data.text.files import read_bytes
from cosim.errors import InputError, MissingFileError, suggest
from cosim.model.model import Entry
from cosim.model.subplants.declaration import SubPlant, read_subplant
from cosim.model.toml_tables import MAX_DECK_BYTES, TomlTables

SHORT_NAMES = {"none": "no_store", "ice": "ice_store", "water": "water_store", "pcm": "pcm_store"}


def shipped_decks() -> Path:
    """The folder of examples, in a wheel or in a checkout."""
    package = Path(__file__).parents[2]
    return package / "decks" if (package / "decks").is_dir() else package.parent / "decks"


def library() -> dict[str, Path]:
    """The shipped sub-plants by name."""
    return {path.stem: path for path in sorted((shipped_decks() / "parts").glob("*.toml"))}


def names_file(entry: Entry) -> bool:
    """Whether a `use` is a path, and not a bare name."""
    return isinstance(entry.value, Path) or not str(entry.value).isidentifier()


def find_subplant(entry: Entry, folders: Sequence[Path] = (), in_use: Collection[Path] = ()) -> Path:
    """A bare name means a copy in one of `folders` if there is one, as users edit copies of the library."""
    if names_file(entry):
        if not entry.path.is_file():
            close = suggest(entry.path.name, [each.name for each in entry.path.parent.glob("*.toml")])
            hint = close if close.startswith("Did") else "A name in a deck starts at the deck's folder."
            raise MissingFileError(str(entry.path), hint=hint)
        return entry.path
    shipped = library()
    name = SHORT_NAMES.get(entry.value.lower(), entry.value)
    for path in (folder / f"{name}.toml" for folder in folders if folder != shipped_decks() / "parts"):
        if path.is_file() and (name not in shipped or _is_copy(path, in_use)):
            return path
    if name not in shipped:
        hint = suggest(name, [*shipped, *SHORT_NAMES]) + " `cosim types` lists them."
        raise InputError(f"unknown sub-plant '{entry.value}'", hint=hint)
    return shipped[name]


def named_subplant(word: str, registry: Registry) -> Path | None:
    """The file that a command's argument means; None if it means a block, or nothing that is known."""
    if word.lower().endswith(".toml"):
        return find_subplant(Entry(word))
    if word in library() and word not in (block.name for block in registry):
        return find_subplant(Entry(word), [Path()])
    return None


def _is_copy(path: Path, in_use: Collection[Path]) -> bool:
    return path.resolve() not in in_use and TomlTables(path).declares_ports


def load_subplant(path: Path) -> SubPlant:
    """Read once for as long as the file's content stays the same. Callers must not change it."""
    return _read(path, read_bytes(path, MAX_DECK_BYTES))


@lru_cache(maxsize=256)
def _read(path: Path, content: bytes) -> SubPlant:
    return read_subplant(path)
