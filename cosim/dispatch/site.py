"""Finds the units that a plan concerns, and what the site asks of them in each step."""

from dataclasses import dataclass, fields, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from cosim.block import Array, Inlet, Outlet
from cosim.block import quantities as q
from cosim.block.energy import Stream
from cosim.dispatch.bench import Bench, silenced, with_unit, with_values
from cosim.errors import InputError
from cosim.model.expression import Call, Expression, Name, Number
from cosim.model.plant import Plant
from cosim.model.unit import ResolvedUnit

SOC = "charge at the step's end"
MAX_STEPS = 2_000_000
_OVERSIZE = 5.0


@dataclass(frozen=True)
class Conditions:
    """Arrays with a value for each step, or for each interval of a plan."""

    seconds: Array
    load: Array
    """W of cooling that the chillers would give, were they large enough and the store idle."""
    other: Array
    """W on the meter besides the chillers'."""
    t_condenser: Array
    may_discharge: Array
    may_charge: Array

    def __getitem__(self, part: slice | NDArray[np.intp]) -> Self:
        return replace(self, **{each.name: getattr(self, each.name)[part] for each in fields(self)})

    def means(self, firsts: NDArray[np.intp]) -> Self:
        """Over the intervals that begin at these steps."""
        seconds = np.add.reduceat(self.seconds, firsts)
        sums = {
            each.name: np.add.reduceat(getattr(self, each.name) * self.seconds, firsts)
            for each in fields(self)
        }
        return replace(self, **{name: each / seconds for name, each in sums.items()} | {"seconds": seconds})


def evaporator(unit: ResolvedUnit) -> tuple[Stream, Stream]:
    """A chiller's first inlet and outlet."""
    return next(iter(unit.streams(Inlet).values())), next(iter(unit.streams(Outlet).values()))


def condenser_input(unit: ResolvedUnit) -> str | None:
    """A chiller's first temperature that is not its chilled fluid's."""
    own = ("t_set", evaporator(unit)[0].temperature)
    others = (name for name in unit.names("inputs") if name not in own)
    return next((name for name in others if unit.ports[name][1].quantity is q.TEMPERATURE), None)


def _is_chiller(unit: ResolvedUnit) -> bool:
    has_streams = bool(unit.streams(Inlet) and unit.streams(Outlet))
    return has_streams and {"t_set", "power"} <= unit.ports.keys() and evaporator(unit)[0].cp is not None


class Site:
    """The plant with its dispatcher in the planner's hands, and its chillers large enough for any load."""

    def __init__(self, plant: Plant, dispatcher: ResolvedUnit, *, compiled: bool) -> None:
        self.plant, self.dispatcher, self.compiled = plant, dispatcher, compiled
        settings = plant.settings
        if settings.steps > MAX_STEPS:
            raise InputError(
                f"a plan is limited to {MAX_STEPS:,} steps", hint="Use a longer step, or a shorter run."
            )
        self.times = np.append(settings.start, settings.step_ends(0, settings.steps))
        """The start, and the end of each step."""
        if outside := [name for name, unit in plant.units.items() if unit.block.external]:
            raise InputError(
                f"a plan needs to try steps again, which '{outside[0]}' cannot", hint="Use a rule."
            )
        self.meter = self._meter()
        billed = {port.unit for port in plant.ports_read([self._source(self.meter, "power")])}
        self.chillers = [name for name, unit in plant.units.items() if name in billed and _is_chiller(unit)]
        if not self.chillers:
            hint = "A chiller has an inlet, an outlet, `t_set` and `power`."
            raise InputError(f"a plan needs a chiller whose power is on {self.meter.name}", hint=hint)
        soc = self._undelayed(self._source(dispatcher, "soc"))
        self.stores = sorted({port.unit for port in plant.ports_read([soc])})
        if not self.stores:
            raise InputError("a plan needs the store's charge", hint="Link `soc` to previous(STORE.soc).")
        self.plant = replace(plant, equations=plant.equations | {SOC: soc})
        self._steered = with_unit(self.plant, silenced(dispatcher))
        for unit in map(plant.units.__getitem__, self.chillers):
            if isinstance(capacity := unit.setup.values.get("capacity"), float):
                self._steered = with_unit(self._steered, with_values(unit, capacity=_OVERSIZE * capacity))

    def _meter(self) -> ResolvedUnit:
        meters = [unit for unit in self.plant.units.values() if unit.block.name == "tariff_meter"]
        if len(meters) != 1:
            message = f"a plan needs one tariff meter, whose bill it makes least, and there are {len(meters)}"
            raise InputError(message, hint="Put all the site's electricity on one.")
        return meters[0]

    def _source(self, unit: ResolvedUnit, port: str) -> Expression:
        return unit.inputs[port].source if port in unit.inputs else Number(0.0)

    def _undelayed(self, expression: Expression) -> Expression:
        for _ in range(len(self.plant.equations) + 2):
            if isinstance(expression, Name) and expression.name in self.plant.equations:
                expression = self.plant.equations[expression.name]
            elif isinstance(expression, Call) and expression.function == "previous":
                expression = expression.arguments[0]
        return expression

    def bench(self, columns: list[str] | None = None) -> Bench:
        """At the run's start, with the store idle."""
        bench = Bench(self._steered, columns or (), compiled=self.compiled)
        self.steer(bench, 0.0, 0.0)
        return bench

    def steer(self, bench: Bench, share: float, rate: float) -> None:
        """Give the dispatcher's outputs for this share of the load and this rate of charge."""
        y = bench.view(self.dispatcher.name, "outputs")
        y.storage_share, y.chiller_share, y.discharge, y.direct = share, 1 - share, share > 0, share < 1
        y.charge, y.charge_rate = rate > 0, rate or 1.0

    @property
    def power_columns(self) -> list[str]:
        """The meter's power, and then what `cooling_and_power` takes."""
        columns = [f"{self.meter.name}.power"]
        for name in self.chillers:
            inlet, outlet = evaporator(self.plant.units[name])
            ports = (inlet.flow, inlet.cp, inlet.temperature, outlet.temperature, "power")
            columns += [f"{name}.{port}" for port in ports]
        return columns

    def conditions(self) -> Conditions:
        """From a run with the store idle. No value depends on what comes after its step."""
        own = [f"{self.dispatcher.name}.{port}" for port in ("cooling", "charge_allowed")]
        first = self.plant.units[self.chillers[0]]
        condenser = f"{first.name}.{condenser_input(first) or 't_set'}"
        rows = self.bench([*own, condenser, *self.power_columns]).run(self.times[1:])
        load, power = cooling_and_power(rows[:, 4:])
        may_discharge, may_charge = 1.0 * (rows[:, :2].T >= 0.5)
        return Conditions(
            np.diff(self.times), load, rows[:, 3] - power, rows[:, 2], may_discharge, may_charge
        )


def cooling_and_power(rows: Array) -> tuple[Array, Array]:
    """Of all the chillers together, in W."""
    flow, cp, t_in, t_out, power = (rows[:, first::5] for first in range(5))
    return np.maximum(flow * cp * (t_in - t_out), 0.0).sum(axis=1), power.sum(axis=1)
