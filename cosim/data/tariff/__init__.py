"""Electricity tariffs, read from our TOML form or from OpenEI's URDB JSON; see docs/tariffs.md."""

from pathlib import Path

from cosim.data.tariff.rates import Tariff, flat_tariff
from cosim.data.tariff.toml_form import read_toml_tariff
from cosim.data.tariff.urdb import read_urdb
from cosim.data.text.files import read_text

__all__ = ["Tariff", "flat_tariff", "read_tariff"]

MAX_TARIFF_BYTES = 5_000_000


def read_tariff(path: Path) -> Tariff:
    text = read_text(path, MAX_TARIFF_BYTES)
    is_json = path.suffix.lower() == ".json" or "".join(text[:200].split()).startswith(("{", "[{"))
    return (read_urdb if is_json else read_toml_tariff)(text, str(path))
