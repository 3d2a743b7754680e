"""Integrating printer: writes the integrals of its inputs, period by period, in TRNSYS's format.

Each row has the month's name, or the period's number (with a FORMAT, its last hour), and then
Σ value · Δt with Δt in hours. A column listed in `instantaneous` has its last value instead. A run
that stops within a period prints that part too. The file closes with the extremes of the steps and
of the periods, and the totals. `monthly_file` gets the same table by calendar months.
"""

import numpy as np

from cosim.block import Array, Block, InputError, Positions, Setup, array, choice, count, q, real, text
from cosim.data.trnsys.fortran_output import Format, exponential
from cosim.data.trnsys.printed import (
    Columns,
    Periods,
    Values,
    bind_columns,
    bind_interval,
    cells,
    column_labels,
    join_lines,
)
from cosim.physics.time.calendar import HOUR, MONTH_NAMES, date

_UNIT_WIDTH = 300


class Parameters(Columns):
    file = text("", "Name of the file in the output folder; by default, the unit's name with .out")
    monthly_file = text("", "Name of a second file, by months; by default, there is none")
    interval = real(q.TIME, 86400.0, "Length of a period; 0 means every step", minimum=0, fixed=True)
    months = count(0, "Calendar months in a period, in place of the interval")
    origin = choice(
        ("start", "midnight"), "start", "Count periods from the run's start or from time 0", fixed=True
    )
    instantaneous = array(q.NUMBER, (), "Columns, from 1, that are not integrated", minimum=1, fixed=True)
    format = text("", "Fortran FORMAT of a row; by default, 16 digits")


class Extremes:
    """The highest and lowest of each column, with the last time that each was reached."""

    def __init__(self, columns: int) -> None:
        self.best = np.full((2, columns), -np.inf)
        self.when = np.zeros((2, columns))

    def add(self, times: Array, values: Array) -> None:
        for side, signed in enumerate((values[::-1], -values[::-1])):
            better = signed.max(axis=0) >= self.best[side]
            self.best[side, better] = signed.max(axis=0)[better]
            self.when[side, better] = times[::-1][signed.argmax(axis=0)][better]


class Integrals:
    def __init__(self, setup: Setup, file_name: str, months: int) -> None:
        self.file_name = file_name
        self._setup = setup
        self._months = months
        self._format = Format(setup["format"]) if setup["format"] else None
        self._periods = Periods(setup, setup["interval"], months, 0.0 if setup["origin"] else setup.start)
        self._labels = column_labels(setup)
        self._units = cells(setup["units"] or ["Label not available"] * len(self._labels), "\t", _UNIT_WIDTH)
        numbers = np.arange(1, len(self._labels) + 1)
        if not np.isin(setup["instantaneous"], numbers).all():
            raise InputError(f"a column that is not integrated must be one of 1 to {len(numbers)}")
        self._integrated = ~np.isin(numbers, setup["instantaneous"])
        self._steps, self._rows = Extremes(len(numbers)), Extremes(len(numbers))
        self._total = np.zeros(len(numbers))
        self._time: float | None = None
        self._unprinted: Array | None = None
        """The row of a period that has not ended yet."""

    def rows(self, times: Array, values: Array) -> str:
        before, self._time = self._time, float(times[-1])
        if before is None:
            first = "Month " if self._months else "Period"
            return join_lines([f" \t{self._units}", first + "\t" + cells(self._labels, "\t")])
        self._steps.add(times / HOUR, values)
        amounts = values * np.diff(times, prepend=before)[:, None] / HOUR
        self._total += amounts.sum(axis=0)
        if self._unprinted is not None:
            amounts[0] += self._unprinted
        ends = np.diff(self._periods.completed(np.concatenate([[before], times]))) > 0
        lasts = np.flatnonzero(np.append(ends[:-1], True))
        sums = np.where(
            self._integrated, np.add.reduceat(amounts, np.append(0, lasts[:-1] + 1)), values[lasts]
        )
        self._unprinted = None if ends[-1] else sums[-1]
        return self._period_lines(times[ends], sums[: ends.sum()])

    def finish(self) -> str:
        last = (
            ""
            if self._unprinted is None
            else self._period_lines(np.array([self._time]), self._unprinted[None])
        )
        lines = []
        for kind, extremes in (("Instantaneous", self._steps), ("Integrated", self._rows)):
            for side, (word, sign) in enumerate((("Maximum", 1), ("Minimum", -1))):
                lines += ["  ", f"\t{word} {kind} Values", f"\t{self._units}"]
                lines += [
                    _line(f"{word} Value", sign * extremes.best[side]),
                    _line(f"Time of {word}", extremes.when[side]),
                ]
        lines += ["  ", "\tSum (note: sums are set to zero for inputs that were not integrated.)"]
        return last + join_lines([*lines, f"\t{self._units}", _line("Total", self._total * self._integrated)])

    def _period_lines(self, times: Array, sums: Array) -> str:
        if not len(times):
            return ""
        ends = times / HOUR
        self._rows.add(ends, sums)
        lines = []
        for end, row in zip(ends.tolist(), sums, strict=True):
            if self._months:
                month, _, _ = date(end * HOUR - self._setup.step * 0.99, self._setup.year)
                lines.append(_line(MONTH_NAMES[month - 1].title().ljust(9), row))
            elif self._format:
                lines += self._format.lines([end, *row])
            else:
                lines.append(_line(f"{self._periods.number(end * HOUR):+8}", row))
        return join_lines(lines)


def _line(title: str, values: Array) -> str:
    numbers = (
        f" {'+' * (value >= 0)}{exponential(value, 16, exponent_digits=3)}\t" for value in values.tolist()
    )
    return f"{title}\t{''.join(numbers)}"


def printer(setup: Setup) -> list[Integrals]:
    main = Integrals(setup, setup["file"] or f"{setup.name}.out", setup["months"])
    return [main, Integrals(setup, setup["monthly_file"], 1)] if setup["monthly_file"] else [main]


def load(setup: Setup) -> dict[str, float]:
    printer(setup)  # so that `cosim check` sees a wrong FORMAT or column
    return {}


def trnsys(unit: Positions) -> None:
    bind_columns(unit)
    unit.output_file("file", required=True)
    unit.output_file("monthly_file")
    unit.mode("origin", {0: "start", 1: "midnight"})
    bind_interval(unit)
    if skipped := [unit.take() for _ in range(round(unit.take()))]:
        unit.set("instantaneous", skipped)
    if unit.labels:
        unit.set("units", unit.labels)
    if unit.format:
        unit.set("format", unit.format)


PRINTEGRATOR = Block(
    number=46,
    name="printegrator",
    doc=__doc__,
    evidence="Its monthly file matches TRNSYS output. Rows with a FORMAT follow the documented interface.",
    parameters=Parameters,
    inputs=Values,
    load=load,
    printer=printer,
    trnsys=trnsys,
)
