"""Printer: writes its inputs to a text file in TRNSYS's format.

The first row is at `start`, and then there is one every `interval`, or every `months` calendar
months, until `stop`. A row has the time in hours and the values of that step; nothing is averaged.

The file goes into the output folder, and each run starts it afresh: TRNSYS's append mode, and its
optional header about the simulation, have no effect. Automatic units are written as `NAV`.
"""

import numpy as np

from cosim.block import Array, Block, Positions, Setup, choice, count, q, real, text
from cosim.data.trnsys.printed import (
    DELIMITERS,
    Delimited,
    Periods,
    Table,
    Values,
    bind_columns,
    bind_interval,
    bind_units,
)


class Parameters(Delimited):
    file = text("", "Name of the file in the output folder; by default, the unit's name with .out")
    interval = real(q.TIME, 0.0, "Time between rows; 0 prints every step", minimum=0, fixed=True)
    months = count(0, "Calendar months between rows, in place of the interval")
    start = real(q.TIME, 0.0, "Time of the first row", fixed=True)
    stop = real(q.TIME, 1e12, "Time after which no row is printed", fixed=True)
    origin = choice(
        ("start", "midnight"), "start", "Count intervals from the first row or from time 0", fixed=True
    )
    header = choice(("labels", "none"), "labels", "Whether the file begins with the labels", fixed=True)
    format = text("", "Fortran FORMAT of a row; by default, 17 digits")


class Printer(Table):
    def __init__(self, setup: Setup) -> None:
        name = setup["file"] or f"{setup.name}.out"
        super().__init__(setup, name, labelled=setup["header"] == 0, layout=setup["format"])
        first = max(setup["start"], setup.start)
        self._window = first - setup.step / 2, setup["stop"] + setup.step / 2
        self._periods = Periods(setup, setup["interval"], setup["months"], 0.0 if setup["origin"] else first)
        self._last = -np.inf

    def rows(self, times: Array, values: Array) -> str:
        inside = (times > self._window[0]) & (times < self._window[1])
        if not inside.any():
            return ""
        times, values = times[inside], values[inside]
        completed = self._periods.completed(times)
        due = np.diff(completed, prepend=self._last) > 0
        self._last = completed[-1]
        return super().rows(times[due], values[due])


def load(setup: Setup) -> dict[str, float]:
    Printer(setup)  # so that `cosim check` sees a wrong FORMAT
    return {}


def trnsys(unit: Positions) -> None:
    bind_columns(unit)
    bind_interval(unit)
    unit.parameters("start", "stop")
    unit.output_file("file", required=True)
    if unit.format:
        unit.set("format", unit.format)
    # Decks from before TRNSYS 16 end the list here, or after the next parameter.
    bind_units(unit, unit.take() if unit.remaining else 0)
    if unit.remaining:
        unit.mode("origin", {0: "start", 1: "midnight"})
        unit.take()  # overwrite or append
        unit.take()  # a header about the simulation
    if unit.remaining:
        unit.mode("delimiter", dict(enumerate(DELIMITERS)))
    if unit.remaining and unit.take() < 0:
        unit.set("header", "none")


PRINTER = Block(
    number=25,
    name="printer",
    doc=__doc__,
    evidence="Matches TRNSYS output, with each delimiter and with a FORMAT.",
    parameters=Parameters,
    inputs=Values,
    load=load,
    printer=Printer,
    trnsys=trnsys,
)
