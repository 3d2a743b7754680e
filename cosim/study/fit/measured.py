"""Reads measured columns, in SI, at the times at which a plant sees their rows."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from cosim.block import Array
from cosim.block import quantities as q
from cosim.block.energy import Stream
from cosim.data.table import series
from cosim.data.table.columns import read_column
from cosim.data.table.measures import RATE_OF, dimension_of, in_si, is_money, per_second
from cosim.data.table.reader import read_table, without_unit
from cosim.data.table.time_column import END
from cosim.data.table.timeline import Timeline, read_times
from cosim.errors import InputError, Place
from cosim.model.expression import split_name
from cosim.model.fluids import fluid_in
from cosim.model.plant import Plant


@dataclass(frozen=True)
class Readings:
    times: Array
    values: Array
    """NaN marks a gap."""
    since: Array | None = None
    """For means, such as a meter's energy as a power: when each began."""


class MeasuredFile:
    """Where a unit of the plant reads the file too, its way of reading and its times hold."""

    def __init__(self, path: Path, plant: Plant) -> None:
        setups = (unit.setup for unit in plant.units.values() if unit.setup.times is not None)
        reader = next(
            (setup for setup in setups if "time_column" in setup.values and _reads(setup.values, path)), None
        )
        self._plant = plant
        self.rows: Timeline = (
            series.read_rows(reader)
            if reader
            else read_times(read_table(path), site_zone=plant.settings.timezone)
        )
        self.warnings = [] if reader else self.rows.warnings
        """Those that no unit of the plant gives."""
        before = reader and any("before" in word for word in reader["reading"])
        self._ending = self.rows.marks == END if self.rows.marks else bool(before)

    def read(self, column: str, output: str) -> Readings:
        """The unit is in brackets after `column`, or else the file's, or else SI."""
        table, times, quantity = self.rows.table, self.rows.seconds, self._plant.columns[output]
        bare = without_unit(column)
        numbered = bare.isdecimal() and table.find(bare) is None
        index = table.index(int(bare) - 1 if numbered else column)
        found = read_column(table, index)
        stated = column[len(bare) :].strip(" []()") if column != table.titles[index] else ""
        unit, values, since = stated or found.unit, found.values, None
        if unit in ("", "-", "1") or is_money(unit) or quantity.dimension is None:
            return Readings(times, values)
        dimension, wanted = dimension_of(unit), quantity
        if dimension in RATE_OF and quantity.dimension in RATE_OF.values():
            intervals = self.rows.intervals(self.rows.spacing(), ending=self._ending)
            values, unit = per_second(values, times, intervals, ending=self._ending), f"({unit})/s"
            since = times - intervals * self._ending
            times = since + intervals
        density = 1.0
        if dimension in (q.VOLUME.dimension, q.VOLUME_FLOW.dimension) and quantity is q.MASS_FLOW:
            wanted, density = q.VOLUME_FLOW, self._density(output)
        try:
            return Readings(times, density * in_si(values, unit, wanted), since)
        except InputError as error:
            written = stated or found.unit
            message = f"{table.describe(index)} is in '{written}', which is not a unit of {quantity.name}"
            hint = f"Match another output, or state the unit: '{bare} [{quantity.unit}]'."
            raise InputError(message, Place(str(table.path)), hint) from error

    def _density(self, output: str) -> float:
        owner, port = split_name(self._plant.canonical(output))
        unit = self._plant.units.get(owner)
        streams = [each for each in unit.block.energy if isinstance(each, Stream)] if unit else []
        if stream := next((each for each in streams if each.flow == port.partition("[")[0]), None):
            if density := self._plant.densities.get((owner, stream.cp)):
                return density
            if water := fluid_in([cp] if (cp := self._plant.circuits.cp((owner, stream.cp))) else []):
                return water.substance.density
        hint = 'Name the circuit\'s fluid, as in fluid = "25% ethylene glycol", or give the flow in kg/s.'
        raise InputError(f"a volume flow is matched to {output}, whose fluid is not known", hint=hint)


def _reads(parameters: dict[str, object], path: Path) -> bool:
    return any(isinstance(value, Path) and value.resolve() == path.resolve() for value in parameters.values())


def simulated_at(readings: Readings, times: Array, values: Array) -> Array:
    """A run's values at the readings' times, or their means over the readings' intervals."""
    if readings.since is None:
        return np.interp(readings.times, times, values)
    total = np.concatenate([[0.0], np.cumsum(values[1:] * np.diff(times))])
    amounts = np.interp(readings.times, times, total) - np.interp(readings.since, times, total)
    return np.asarray(amounts / (readings.times - readings.since))
