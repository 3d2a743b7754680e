"""Fully mixed tank with any number of flows through it.

    ρ V cp dT/dt = Σ ṁ cp (T_in − T) + UA (T_ambient − T) + Q_heater

is solved exactly over the step. Each flow leaves as large as it came, at the step's mean
temperature. A negative flow counts as none.
"""

from cosim.block import OK, Block, Fields, Gain, Inlet, Loss, Outlet, Stored, array, count, q, real
from cosim.physics.lumped import first_order


class Parameters(Fields):
    volume = real(q.VOLUME, 1.0, "Fluid volume", above=0)
    density = real(q.DENSITY, 1000.0, "Fluid density", above=0)
    cp = real(q.SPECIFIC_HEAT, 4190.0, "Fluid specific heat", above=0)
    ua = real(q.CONDUCTANCE, 0.0, "Loss coefficient to the surroundings", minimum=0)
    t_initial = real(q.TEMPERATURE, 20.0, "Temperature at the start")
    ports = count(1, "Number of flows through the tank", minimum=1, maximum=100)


class Inputs(Fields):
    t_in = array(q.TEMPERATURE, 20.0, "Inlet temperature", size="ports")
    mdot_in = array(q.MASS_FLOW, 0.0, "Inlet flow", size="ports", minimum=0)
    t_ambient = real(q.TEMPERATURE, 20.0, "Temperature of the surroundings")
    q_heater = real(q.POWER, 0.0, "Heat put into the fluid; negative cools it")


class State(Fields):
    temperature = real(q.TEMPERATURE, 20.0, "Fluid temperature")


class Outputs(Fields):
    t_out = real(q.TEMPERATURE, 20.0, "Temperature of every outlet")
    mdot_out = array(q.MASS_FLOW, 0.0, "Outlet flow", size="ports")
    t_end = real(q.TEMPERATURE, 20.0, "Temperature at the end of the step")
    q_loss = real(q.POWER, 0.0, "Heat lost to the surroundings")
    energy = real(q.ENERGY, 0.0, "Energy gained since the start")


def start(p: Parameters, u: Inputs, x: State, y: Outputs, t: float) -> int:
    x.temperature = y.t_out = y.t_end = p.t_initial
    return OK


def step(p: Parameters, u: Inputs, x: State, x_end: State, y: Outputs, t: float, dt: float) -> int:
    conductance = p.ua
    heat = p.ua * u.t_ambient + u.q_heater
    for port in range(p.ports):
        flow = max(u.mdot_in[port], 0.0)
        conductance += flow * p.cp
        heat += flow * p.cp * u.t_in[port]
        y.mdot_out[port] = flow
    capacity = p.volume * p.density * p.cp
    t_end, t_mean = first_order(x.temperature, capacity, conductance, heat, dt)
    x_end.temperature = y.t_end = t_end
    y.t_out = t_mean
    y.q_loss = p.ua * (t_mean - u.t_ambient)
    y.energy = capacity * (t_end - p.t_initial)
    return OK


MIXED_TANK = Block(
    number=201,
    name="mixed_tank",
    doc=__doc__,
    evidence="Our own model. It matches the closed-form solution.",
    parameters=Parameters,
    inputs=Inputs,
    state=State,
    outputs=Outputs,
    start=start,
    step=step,
    energy=(
        Inlet("inlet", "t_in", "mdot_in", "cp", density="density"),
        Outlet("outlet", "t_out", "mdot_out", "cp"),
        Gain("q_heater"),
        Loss("q_loss"),
        Stored("energy"),
    ),
)
