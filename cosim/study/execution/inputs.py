"""What a case's results depend on besides its model: cosim, the libraries, and the files that blocks read."""

import ast
import contextlib
import hashlib
import importlib.util
import os
import sys
from collections.abc import Iterable, Iterator
from functools import cache, lru_cache
from pathlib import Path

import cosim.types
from cosim.block import Block
from cosim.cache import cache_folder
from cosim.engine.native.fingerprint import Fingerprint
from cosim.engine.native.kernels import is_built_in
from cosim.watching import Stamps, installed_package, is_ours, note, spelt, stamp_of

_WITHOUT_EFFECT = ("cli", "report", "decks", "types")
"""Parts of the package that change no summary; the blocks are found by their own path."""


def digest_of(*facts: object) -> str:
    """Of anything that has a faithful `repr`."""
    return hashlib.sha256(repr(facts).encode(errors="replace")).hexdigest()


@cache
def own_code() -> str:
    """Changes with the source of the engine and the built-in blocks."""
    package = Path(cosim.__file__).parent
    paths = [
        path for path in package.rglob("*.py") if path.relative_to(package).parts[0] not in _WITHOUT_EFFECT
    ]
    paths += [path for root in cosim.types.__path__ for path in Path(root).glob("*/**/*.py")]
    sources = sorted(path.read_bytes().replace(b"\r\n", b"\n") for path in paths)
    return hashlib.sha256(b"".join(sources)).hexdigest()


@cache
def environment() -> str:
    """Changes with Python, and with the name, version and entry points of every installed package.

    A library can matter without being imported, since what it once worked out is cached.
    """
    releases = {path for folder in sys.path for path in Path(folder).glob("*-*-info")}
    releases |= {path for folder in sys.path for path in Path(folder).glob("*.egg-info")}
    installed = sorted({(path.name, stamp_of(path / "entry_points.txt")) for path in releases})
    return digest_of(sys.version, sys.prefix, installed)


def compiled_constants(blocks: Iterable[Block]) -> str:
    """Changes with the values compiled into users' blocks, wherever those came from."""
    users = [block for block in blocks if block.compiled and not is_built_in(block)]
    return digest_of([Fingerprint(filter(None, (block.start, block.step))).parts for block in users])


def with_imports(stamps: Stamps) -> Stamps:
    """Also the modules that these sources import: one that was loaded before is not opened again."""
    found = dict(stamps)
    pending = [path for path in found if path.endswith(".py") and not installed_package(Path(path))]
    while pending:
        source = pending.pop()
        for name in _imports_of(Path(source), found[source]):
            if file := getattr(sys.modules.get(name), "__file__", None):
                is_new = file not in found
                note(Path(file), found)
                if is_new and file in found and file.endswith(".py"):
                    pending.append(file)
    return found


@lru_cache(maxsize=1024)
def _imports_of(source: Path, stamp: str) -> list[str]:
    package = ".".join(reversed([each.name for each in _packages_above(source)]))
    names: list[str] = []
    with contextlib.suppress(OSError, SyntaxError, ValueError):
        for node in ast.walk(ast.parse(source.read_bytes())):
            if isinstance(node, ast.Import):
                names += [alias.name for alias in node.names]
            elif isinstance(node, ast.ImportFrom):
                with contextlib.suppress(ImportError):
                    module = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
                    names += [module, *(f"{module}.{alias.name}" for alias in node.names)]
    return [name for name in names if name.partition(".")[0] != "cosim"]


def _packages_above(source: Path) -> Iterator[Path]:
    for folder in source.parents:
        if not (folder / "__init__.py").exists():
            return
        yield folder


def beyond(stamps: Stamps, known: Iterable[Path]) -> Stamps:
    """Without the cache, and without these files and folders."""
    left_out = {Path(spell(path)) for path in (*known, cache_folder()) for spell in (spelt, os.path.realpath)}
    return {
        path: stamp
        for path, stamp in stamps.items()
        if left_out.isdisjoint((Path(path), *Path(path).parents))
    }


def own_files(stamps: Stamps) -> Stamps:
    """Those that belong to neither an installed package nor cosim."""
    return {
        path: stamp
        for path, stamp in stamps.items()
        if not (installed_package(Path(path)) or is_ours(Path(path)))
    }


def whereabouts(read: Stamps, sources: Iterable[Path]) -> str:
    """Changes with what leads blocks to their own files: in a copy of the project they would find others."""
    if not own_files(read):
        return ""
    return digest_of(Path.cwd(), os.environ.get("PYTHONPATH"), [path.absolute() for path in sources])


def unchanged(stamps: Stamps, today: Stamps) -> bool:
    """Whether every file is as it was. `today` keeps the stamps taken, for the next call."""
    for path in stamps.keys() - today.keys():
        today[path] = stamp_of(Path(path))
    return all(today[path] == stamp for path, stamp in stamps.items())
