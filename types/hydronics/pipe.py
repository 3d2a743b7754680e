"""Pipe or duct in plug flow, which delays the fluid and loses heat on the way.

The fluid that enters in one step becomes a segment, and pushes as much out at the far end. Every
part of it approaches the surroundings' temperature for just as long as it is in the pipe:

    T − T_ambient ∝ exp(−4 U t / (ρ cp d))

The outlet is the mean of what left during the step, or at rest the temperature of the last
segment. When there are too many segments, the two most alike are merged. The wall has no heat
capacity, and there is no mixing along the pipe.
"""

import math

from cosim.block import (
    OK,
    Block,
    Fields,
    Inlet,
    Loss,
    Outlet,
    Positions,
    Setup,
    Stored,
    array,
    count,
    q,
    real,
)


def _room(setup: Setup) -> int:
    return int(setup["segments"]) + 1


class Parameters(Fields):
    diameter = real(q.LENGTH, 0.05, "Inside diameter", above=0)
    length = real(q.LENGTH, 10.0, "Length", above=0)
    u_value = real(q.U_VALUE, 1.0, "Loss coefficient, per area of the inside surface", minimum=0)
    density = real(q.DENSITY, 1000.0, "Fluid density", above=0)
    cp = real(q.SPECIFIC_HEAT, 4190.0, "Fluid specific heat", above=0)
    t_initial = real(q.TEMPERATURE, 20.0, "Temperature at the start")
    segments = count(25, "Most segments kept apart", minimum=1, maximum=1000)


class Inputs(Fields):
    t_in = real(q.TEMPERATURE, 20.0, "Inlet temperature")
    mdot_in = real(q.MASS_FLOW, 0.0, "Inlet flow", minimum=0)
    t_ambient = real(q.TEMPERATURE, 20.0, "Temperature of the surroundings")


class State(Fields):
    used = count(1, "Number of segments in the pipe")
    mass = array(q.MASS, 0.0, "Mass of each segment, from the outlet", size=_room)
    temperature = array(q.TEMPERATURE, 20.0, "Temperature of each segment", size=_room)


class Outputs(Fields):
    t_out = real(q.TEMPERATURE, 20.0, "Outlet temperature")
    mdot_out = real(q.MASS_FLOW, 0.0, "Outlet flow")
    q_loss = real(q.POWER, 0.0, "Heat lost to the surroundings")
    q_carried = real(q.POWER, 0.0, "Heat that the flow leaves in the pipe")
    q_stored = real(q.POWER, 0.0, "Rate at which the stored energy rises")
    t_mean = real(q.TEMPERATURE, 20.0, "Mean temperature of the fluid in the pipe")
    energy = real(q.ENERGY, 0.0, "Energy gained since the start")


def _content(p: Parameters) -> float:
    return 0.25 * math.pi * p.diameter**2 * p.length * p.density


def _lost(first: float, spread: float) -> float:
    """The mean of 1 - exp(-z) for z from `first` to `first + spread`."""
    within = 1.0 + math.expm1(-spread) / spread if spread > 1e-5 else spread * (0.5 - spread / 6.0)
    before = -math.expm1(-first)
    return before + (1.0 - before) * within


def _append(x: State, mass: float, temperature: float) -> None:
    x.mass[x.used], x.temperature[x.used] = mass, temperature
    x.used += 1


def _merge_most_alike(x: State) -> None:
    best, least = 0, math.inf
    for index in range(x.used - 1):
        first, second = x.mass[index], x.mass[index + 1]
        blurred = first * second / (first + second) * (x.temperature[index + 1] - x.temperature[index]) ** 2
        if blurred < least:
            best, least = index, blurred
    x.mass[best] += x.mass[best + 1]
    x.temperature[best] += (x.temperature[best + 1] - x.temperature[best]) * x.mass[best + 1] / x.mass[best]
    x.used -= 1
    for index in range(best + 1, x.used):
        x.mass[index], x.temperature[index] = x.mass[index + 1], x.temperature[index + 1]


def start(p: Parameters, u: Inputs, x: State, y: Outputs, t: float) -> int:
    x.used = 0
    _append(x, _content(p), p.t_initial)
    y.t_out = y.t_mean = p.t_initial
    return OK


def step(p: Parameters, u: Inputs, x: State, x_end: State, y: Outputs, t: float, dt: float) -> int:
    content = _content(p)
    decay = 4.0 * p.u_value * dt / (p.density * p.cp * p.diameter)
    y.mdot_out = max(u.mdot_in, 0.0)
    moved = y.mdot_out * dt
    lost_in_step = -math.expm1(-decay)

    # These sums are of mass times temperature; `left` counts from the surroundings' temperature.
    ahead = left = lost = before = 0.0
    x_end.used = 0
    for index in range(x.used):
        mass, excess = x.mass[index], x.temperature[index] - u.t_ambient
        leaving = min(max(moved - ahead, 0.0), mass)
        if leaving > 0.0:
            share = _lost(decay * ahead / moved, decay * leaving / moved)
            left += leaving * excess * (1.0 - share)
            lost += leaving * excess * share
        if leaving < mass:
            lost += (mass - leaving) * excess * lost_in_step
            _append(x_end, mass - leaving, x.temperature[index] - excess * lost_in_step)
        ahead += mass
        before += mass * (x.temperature[index] - p.t_initial)

    if moved > 0.0:
        excess = u.t_in - u.t_ambient
        staying = min(moved, ahead)
        transit = decay * staying / moved
        share, through_share = _lost(0.0, transit), -math.expm1(-transit)
        _append(x_end, staying, u.t_in - excess * share)
        left += (moved - staying) * excess * (1.0 - through_share)
        lost += excess * (staying * share + (moved - staying) * through_share)
        y.t_out = u.t_ambient + left / moved
    else:
        y.t_out = x.temperature[0] - (x.temperature[0] - u.t_ambient) * _lost(0.0, decay)
    if x_end.used > p.segments:
        _merge_most_alike(x_end)

    after = 0.0
    for index in range(x_end.used):
        after += x_end.mass[index] * (x_end.temperature[index] - p.t_initial)
    y.energy = p.cp * after
    y.q_stored = p.cp * (after - before) / dt
    y.q_loss = p.cp * lost / dt
    y.q_carried = y.mdot_out * p.cp * (u.t_in - y.t_out)
    if decay > 1e-9:
        y.t_mean = u.t_ambient + lost / (decay * content)
    else:
        y.t_mean = p.t_initial + 0.5 * (before + after) / content
    return OK


def trnsys(unit: Positions) -> None:
    unit.parameters("diameter", "length", "u_value", "density", "cp", "t_initial")
    unit.inputs("t_in", "mdot_in", "t_ambient")
    unit.outputs("t_out", "mdot_out", "q_loss", "q_carried", "energy", "t_mean", "q_stored")


PIPE = Block(
    number=31,
    name="pipe",
    doc=__doc__,
    evidence="Matches TRNSYS output: within 0.0001 K over 13344 steps, at rest and with more flow in a "
    "step than the pipe holds. At lower flows it matches the closed-form solution.",
    parameters=Parameters,
    inputs=Inputs,
    state=State,
    outputs=Outputs,
    start=start,
    step=step,
    energy=(
        Inlet("inlet", "t_in", "mdot_in", "cp", density="density"),
        Outlet("outlet", "t_out", "mdot_out", "cp"),
        Loss("q_loss"),
        Stored("energy"),
    ),
    trnsys=trnsys,
)
