"""Reads measured columns, in SI, at the times at which a plant sees their rows."""

from pathlib import Path

import numpy as np

from cosim.block import Array
from cosim.block import quantities as q
from cosim.block.units import Measure
from cosim.data.table import series
from cosim.data.table.reader import Table, plain_name, read_table, without_unit
from cosim.data.table.timeline import read_times
from cosim.errors import InputError, Place
from cosim.model.plant import Plant

_UNIT_ENDINGS = {
    **{unit: unit for unit in ("C", "degC", "F", "degF", "K", "W", "kW", "MW", "J", "kJ", "MJ", "Wh", "kWh")},
    **{
        "MWh": "MWh",
        "kg_h": "kg/h",
        "kg_min": "kg/min",
        "pct": "%",
        "percent": "%",
        "kPa": "kPa",
        "bar": "bar",
    },
}


def read_rows(path: Path, plant: Plant) -> tuple[Table, Array]:
    """Where a unit of the plant reads the file too, its way of reading and its times hold."""
    setups = (unit.setup for unit in plant.units.values() if unit.setup.times is not None)
    reader = next(
        (setup for setup in setups if "time_column" in setup.values and _reads(setup.values, path)), None
    )
    rows = (
        series.read_rows(reader)
        if reader
        else read_times(read_table(path), site_zone=plant.settings.timezone)
    )
    return rows.table, rows.seconds


def _reads(parameters: dict[str, object], path: Path) -> bool:
    return any(isinstance(value, Path) and value.resolve() == path.resolve() for value in parameters.values())


def read_column(table: Table, column: str, quantity: q.Quantity) -> Array:
    """NaN marks a gap. The unit is in brackets after `column`, or else in the file's title, or else SI."""
    bare = without_unit(column)
    numbered = bare.isdecimal() and table.find(bare) is None
    index = table.index(int(bare) - 1 if numbered else column)
    values = table.numbers(index)
    title = plain_name(table.titles[index]).lower()
    endings = (unit for ending, unit in _UNIT_ENDINGS.items() if title.endswith(f"_{ending.lower()}"))
    stated = column[len(bare) :].strip(" []()") or table.units[index]
    unit = stated or next((each for each in endings if Measure(1, each).dimension == quantity.dimension), "")
    if unit in ("", "-", "1") or quantity.dimension is None:
        return values
    try:
        zero, one = (Measure(value, unit).to(quantity) for value in (0.0, 1.0))
    except InputError as error:
        message = f"{table.describe(index)} is in '{unit}', which is not a unit of {quantity.name}"
        hint = f"Match another output, or state the unit: '{bare} [{quantity.unit}]'."
        raise InputError(message, Place(str(table.path)), hint) from error
    return np.asarray(zero + (one - zero) * values)
