"""Puts the capital and the yearly bill of a design on one scale."""

import math
from dataclasses import dataclass

from cosim.block import quantities as q
from cosim.errors import InputError, located
from cosim.model.model import Entry, Model
from cosim.model.scope import Scope
from cosim.model.subplants.library import SHORT_NAMES, library
from cosim.model.terms import Term
from cosim.physics.time.calendar import month_start


@dataclass(frozen=True)
class Economics:
    capital: Entry | None
    lifetime_years: float
    discount_rate: float
    maintenance: float
    """A year's upkeep, as a share of the capital."""

    @property
    def recovery_factor(self) -> float:
        """The yearly payment that repays a capital of 1 over the lifetime."""
        if self.discount_rate == 0.0:
            return 1.0 / self.lifetime_years
        return self.discount_rate / -math.expm1(-self.lifetime_years * math.log1p(self.discount_rate))

    def capital_of(self, model: Model) -> float:
        """The capital formula at this model's values; 0 without a formula."""
        if self.capital is None:
            return 0.0
        with located(self.capital.place, "capital"):
            scope = Scope(_with_numbered_words(model))
            _refuse_prices(scope.term(self.capital.value))
            capital = scope.number(self.capital.value, q.ANY)
            if not math.isfinite(capital):
                raise InputError("this is not a finite number", hint="Look for a division by zero.")
        return capital

    def running_cost(self, capital: float, yearly_bill: float) -> float:
        """For one year: the bill, and maintenance as a share of the capital."""
        return yearly_bill + self.maintenance * capital

    def annualised_cost(self, capital: float, yearly_bill: float) -> float:
        """The running cost, plus the yearly payment that recovers the capital."""
        return self.running_cost(capital, yearly_bill) + self.recovery_factor * capital


def _refuse_prices(term: Term) -> None:
    """`1200 / 1 ton` is a price for a watt, and is no money when multiplied by a plain count of kW."""
    if term.function in ("+", "if"):
        for each in term.arguments:
            _refuse_prices(each)
    elif term.likely and term.likely[0] < 0 and not term.vague:
        hint = 'Where it multiplies a number of kW, write a price for a ton as "1200 * 1 kW / 1 ton".'
        raise InputError("a term is a price for a unit of size, and no amount of money", hint=hint)


def _with_numbered_words(model: Model) -> Model:
    """Lets the capital depend on a choice, as in `ne(strategy, direct) * store_price`."""
    model = model.flattened()
    words = [*SHORT_NAMES, *library()] if model.subplants else []
    for unit in model.units.values():
        with located(unit.place):
            parameters = model.block_of(unit).fields["parameters"]
        words += [word for declared in parameters.values() for word in declared.choices]
    numbers: dict[str, int] = {}
    for word in words:
        if word not in model.equations and word not in model.constants:
            model.constants[word] = Entry(
                numbers.setdefault(SHORT_NAMES.get(word, word), 1000 + len(numbers))
            )
    return model


def years_between(start: float, stop: float, year: int) -> float:
    """A span in seconds over the length of the run's first year."""
    return (stop - start) / month_start(12, year)
