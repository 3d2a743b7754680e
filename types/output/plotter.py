"""Plotter: writes its inputs at every step to a text file in TRNSYS's format, if it is given one.

In a .dck it also adds a chart for each of its two axes to the report, unless the deck switches the
plot off. The charts show what feeds the inputs: ports in SI, and equations as they are. Their axes
fit the data. A TOML deck asks for charts in `[output.plots]`.
"""

from cosim.block import Block, Positions, Setup, text
from cosim.data.trnsys.printed import DELIMITERS, Delimited, Table, Values, bind_columns, bind_units

_AXIS_SETTINGS = 6


class Parameters(Delimited):
    file = text("", "Name of the file in the output folder; by default, there is none")


def printer(setup: Setup) -> Table:
    return Table(setup, setup["file"] or None)


def trnsys(unit: Positions) -> None:
    bind_columns(unit)
    left = max(0, min(round(unit.take()), unit.input_count))
    for _ in range(1 + _AXIS_SETTINGS):
        unit.take()
    if unit.take() >= 0:
        *axes, title = [*unit.labels, "", "", ""][:3]
        for axis, inputs in zip(axes, (range(left), range(left, unit.input_count)), strict=True):
            unit.plot(": ".join(dict.fromkeys(filter(None, (title, axis)))), inputs)
    unit.output_file("file")
    if unit.remaining:
        bind_units(unit, unit.take())
    if unit.remaining:
        unit.mode("delimiter", dict(enumerate(DELIMITERS)))


PLOTTER = Block(
    number=65,
    name="plotter",
    doc=__doc__,
    evidence="Its file matches TRNSYS output.",
    parameters=Parameters,
    inputs=Values,
    printer=printer,
    trnsys=trnsys,
)
