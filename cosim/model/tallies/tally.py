"""A running figure, written as an equation that may read its own last value."""

from dataclasses import dataclass

from cosim.model.expression import Call, Clock, Expression, Name, Number

FAR = 1e30
"""Stands for infinity, which the engine takes for a fault."""


@dataclass(frozen=True)
class Tally:
    initial: float
    update: Expression


def of(function: str, *arguments: Expression | float) -> Call:
    """A call in which plain numbers may stand."""
    return Call(
        function, tuple(Number(each) if isinstance(each, int | float) else each for each in arguments)
    )


def minus(first: Expression | float, second: Expression | float) -> Call:
    return of("+", first, of("-", second))


class Tallies(dict[str, Tally]):
    """They are worked out in this order, so one can read those before it. Each method returns its name."""

    def now(self, name: str, value: Expression) -> Name:
        """The last step's value."""
        self[name] = Tally(0.0, value)
        return Name(name)

    def sum(self, name: str, value: Expression | float) -> Name:
        return self.now(name, of("+", Name(name), value))

    def integral(self, name: str, value: Expression | float) -> Name:
        """Over seconds."""
        return self.sum(name, of("*", value, Clock("dt")))

    def highest(self, name: str, value: Expression, when: Expression) -> Name:
        self[name] = Tally(-FAR, of("max", Name(name), of("if", when, value, -FAR)))
        return Name(name)

    def lowest(self, name: str, value: Expression, when: Expression) -> Name:
        self[name] = Tally(FAR, of("min", Name(name), of("if", when, value, FAR)))
        return Name(name)

    def latest(self, name: str, value: Expression, when: Expression, initial: float) -> Name:
        """The value in the last step for which `when` held."""
        self[name] = Tally(initial, of("if", when, value, Name(name)))
        return Name(name)
