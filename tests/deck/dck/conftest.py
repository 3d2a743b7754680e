import pytest

import cosim
from cosim.errors import InputError
from cosim.model.plant import resolve


class Decks:
    """Writes decks into a test's folder and runs them."""

    def __init__(self, folder):
        self.folder = folder
        self.out = folder / "out"

    def write(self, body, name="deck.dck", simulation="SIMULATION 0 2 1"):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(f"{simulation}\n{body}\n", encoding="utf-8")
        return path

    def run(self, body, values=None, simulation="SIMULATION 0 2 1", **options):
        return cosim.run(cosim.load(self.write(body, simulation=simulation), values, **options), self.out)

    def faults(self, body, values=None, simulation="SIMULATION 0 2 1", **options):
        with pytest.raises(InputError) as caught:
            resolve(cosim.load(self.write(body, simulation=simulation), values, **options))
        return "\n".join(map(str, caught.value.problems))

    def printed(self, name):
        return (self.out / name).read_bytes().decode().split("\r\n")[:-1]


@pytest.fixture
def decks(tmp_path):
    return Decks(tmp_path)
