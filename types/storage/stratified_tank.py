"""Stratified tank for hot or chilled water, with any number of flows, sensors and heaters.

An upright cylinder is cut into equal, well-mixed nodes, numbered from the top. Heights are
fractions: 0 is the base and 1 the lid. By default flow 1 runs from top to bottom, which charges a
hot store and discharges a cold one, and flow 2 from bottom to top. For each node,

    C dT/dt = Σ ṁ cp (T_upstream − T) + k A / Δz · Σ (T_neighbour − T) + U A (T_ambient − T) + Q_heater

is solved exactly, with the other nodes at their step averages. At the end of the step a node that
is warmer than the one above mixes with it. Outputs are averages from before that mixing, so a
heated node can read warmer than those above it. The density maximum of water at 4 °C is ignored.

Few nodes or long steps blur the thermocline. In a .dck, opposed flows are `separate`, as in
TRNSYS; that stirs the tank more than real flows do, so elsewhere they are `netted`.
"""

from typing import Any

from cosim.block import OK, Block, Positions, Setup, array, count, element_names, q
from cosim.types.storage._defaults import warn_of_height
from cosim.types.storage._ported_tank import (
    PORTED_ENERGY,
    PortedColumn,
    PortedVessel,
    PortInputs,
    PortOutputs,
    admit,
    begin_ported,
    deliver,
    surfaces,
)
from cosim.types.storage._stratified import Layers, clear, couple, mix_inversions, node_at, solve, summarise

TOP, SIDE, BOTTOM = range(3)


class Parameters(PortedVessel):
    u_value = array(q.U_VALUE, 0.5, "Loss coefficient of the lid, wall and base", size=3, minimum=0)
    inlet_height = array(q.FRACTION, (1.0, 0.0), "Height of each inlet", size="ports", minimum=0, maximum=1)
    outlet_height = array(q.FRACTION, (0.0, 1.0), "Height of each outlet", size="ports", minimum=0, maximum=1)
    sensors = count(1, "Number of temperature sensors", maximum=1000)
    sensor_height = array(q.FRACTION, 0.5, "Height of each sensor", size="sensors", minimum=0, maximum=1)
    heaters = count(1, "Number of heaters", maximum=1000)
    heater_height = array(q.FRACTION, 0.0, "Height of each heater", size="heaters", minimum=0, maximum=1)


class Inputs(PortInputs):
    t_ambient = array(q.TEMPERATURE, 20.0, "Temperature outside the lid, wall and base", size=3)
    q_heater = array(q.POWER, 0.0, "Heat from each heater; negative cools", size="heaters")


class Outputs(PortOutputs):
    t_sensor = array(q.TEMPERATURE, 20.0, "Temperature at each sensor", size="sensors")


def _read_sensors(p: Parameters, y: Outputs) -> None:
    for sensor in range(p.sensors):
        y.t_sensor[sensor] = y.t_node[node_at(p.sensor_height[sensor], p.nodes)]


def load(setup: Setup) -> dict[str, Any]:
    warn_of_height(setup, "height", setup["height"])
    return {}


def start(p: Parameters, u: Inputs, x: Layers, y: Outputs, t: float, w: PortedColumn) -> int:
    for port in range(p.ports):
        w.inlet_index[port] = node_at(p.inlet_height[port], p.nodes)
        w.outlet_index[port] = node_at(p.outlet_height[port], p.nodes)
    begin_ported(p, x, y, w)
    _read_sensors(p, y)
    return OK


def step(
    p: Parameters, u: Inputs, x: Layers, x_end: Layers, y: Outputs, t: float, dt: float, w: PortedColumn
) -> int:
    lid, wall, between_nodes = surfaces(p)
    last = p.nodes - 1
    clear(w, between_nodes)
    couple(w, 0, p.u_value[TOP] * lid, u.t_ambient[TOP])
    couple(w, last, p.u_value[BOTTOM] * lid, u.t_ambient[BOTTOM])
    for node in range(p.nodes):
        couple(w, node, p.u_value[SIDE] * wall, u.t_ambient[SIDE])
    y.q_heating = 0.0
    for heater in range(p.heaters):
        w.heat[node_at(p.heater_height[heater], p.nodes)] += u.q_heater[heater]
        y.q_heating += u.q_heater[heater]
    admit(p, u, y, w, between_nodes)

    solve(w, x.temperature, x_end.temperature, y.t_node, dt)
    mix_inversions(w, x_end.temperature)

    summarise(p, x, x_end, y, w, dt)
    y.q_loss_top = p.u_value[TOP] * lid * (y.t_node[0] - u.t_ambient[TOP])
    y.q_loss_side = p.u_value[SIDE] * wall * p.nodes * (y.t_mean - u.t_ambient[SIDE])
    y.q_loss_bottom = p.u_value[BOTTOM] * lid * (y.t_node[last] - u.t_ambient[BOTTOM])
    y.q_loss = y.q_loss_top + y.q_loss_side + y.q_loss_bottom
    deliver(p, u, y, w)
    _read_sensors(p, y)
    return OK


def trnsys(unit: Positions) -> None:
    unit.set("opposed_flows", "separate")
    unit.parameters("volume", "height")
    nodes = unit.count("nodes")
    unit.parameters(*element_names("u_value", 3), "cp", "density", "conductivity")
    for port in (1, 2):
        unit.parameters(f"inlet_height[{port}]", f"outlet_height[{port}]")
        unit.inputs(f"t_in[{port}]", f"mdot_in[{port}]")
        unit.outputs(f"t_out[{port}]", f"mdot_out[{port}]")
    sensors = unit.count("sensors")
    unit.parameters(*element_names("sensor_height", sensors))
    heaters = unit.count("heaters")
    unit.parameters(*element_names("heater_height", heaters))
    unit.derivatives(*element_names("t_initial", nodes))
    unit.inputs(*element_names("t_ambient", 3), *element_names("q_heater", heaters))
    unit.outputs("t_mean", "q_delivered[1]", "q_delivered[2]", "q_loss_top", "q_loss_side", "q_loss_bottom")
    unit.outputs("q_heating", "q_stored", "q_imbalance")
    unit.outputs(*element_names("t_sensor", sensors), *element_names("t_node", nodes))


STRATIFIED_TANK = Block(
    number=158,
    name="stratified_tank",
    doc=__doc__,
    evidence="Matches TRNSYS output: within 0.005 K at all 10 nodes over 1440 steps, given the logged "
    "inflows.",
    parameters=Parameters,
    inputs=Inputs,
    state=Layers,
    outputs=Outputs,
    work=PortedColumn,
    load=load,
    start=start,
    step=step,
    energy=PORTED_ENERGY,
    trnsys=trnsys,
)
