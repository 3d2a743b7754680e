"""Fuzzes the .dck reader: `python tests/deck/dck/fuzz.py DECK_FOLDER -max_total_time=300`. Needs atheris."""

import contextlib
import sys
import tempfile
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["cosim"]):
    import cosim
    from cosim.block.registry import Registry
    from cosim.deck.toml_writer import write_toml
    from cosim.errors import InputError
    from cosim.model.plant import resolve

    Registry()


def try_deck(folder, content):
    """Only reading may refuse it: a deck that resolves must also resolve once converted."""
    (folder / "deck.dck").write_bytes(content)
    model = None
    with contextlib.suppress(InputError):
        loaded = cosim.load(folder / "deck.dck")
        resolve(loaded)
        model = loaded
    if model:
        write_toml(model, folder / "deck.toml")
        resolve(cosim.load(folder / "deck.toml"))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        atheris.Setup(sys.argv, lambda content: try_deck(Path(name), content))
        atheris.Fuzz()
