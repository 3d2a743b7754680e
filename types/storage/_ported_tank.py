"""A stratified tank of equal nodes whose flows enter and leave at fixed ports."""

from cosim.block import Fields, Gain, Inlet, Loss, Outlet, Stored, array, choice, count, q, real
from cosim.physics.heat.cylinders import cylinder
from cosim.types.storage._stratified import (
    Column,
    ColumnOutputs,
    Layers,
    Vessel,
    begin,
    carry,
    net_flows,
)

NETTED, SEPARATE = range(2)


class PortedVessel(Vessel):
    height = real(q.LENGTH, 2.0, "Height of the fluid", above=0)
    conductivity = real(q.CONDUCTIVITY, 0.6, "Thermal conductivity between the nodes", minimum=0)
    ports = count(2, "Number of flows through the tank", maximum=100)
    opposed_flows = choice(
        ("netted", "separate"), "netted", "Whether a flow up and a flow down cancel, or each stirs the tank"
    )


class PortInputs(Fields):
    t_in = array(q.TEMPERATURE, 20.0, "Inlet temperature", size="ports")
    mdot_in = array(q.MASS_FLOW, 0.0, "Inlet flow", size="ports", minimum=0)


class PortOutputs(ColumnOutputs):
    t_out = array(q.TEMPERATURE, 20.0, "Outlet temperature", size="ports")
    mdot_out = array(q.MASS_FLOW, 0.0, "Outlet flow", size="ports")
    q_delivered = array(q.POWER, 0.0, "Heat that each flow takes from the tank", size="ports")
    q_delivered_total = real(q.POWER, 0.0, "Heat that all the flows take from the tank")
    q_loss_top = real(q.POWER, 0.0, "Heat lost through the lid")
    q_loss_side = real(q.POWER, 0.0, "Heat lost through the wall")
    q_loss_bottom = real(q.POWER, 0.0, "Heat lost through the base")
    q_imbalance = real(q.POWER, 0.0, "What the energy balance fails to account for: rounding")


class PortedColumn(Column):
    inlet_index = array(q.NUMBER, 0.0, "Node of each inlet, from 0", size="ports")
    outlet_index = array(q.NUMBER, 0.0, "Node of each outlet, from 0", size="ports")


PORTED_ENERGY = (
    Inlet("inlet", "t_in", "mdot_in", "cp", density="density"),
    Outlet("outlet", "t_out", "mdot_out", "cp"),
    Gain("q_heating"),
    Loss("q_loss"),
    Stored("energy"),
)


def begin_ported(p: PortedVessel, x: Layers, y: PortOutputs, w: PortedColumn) -> None:
    """Start with nodes of equal capacity, once the ports' nodes are known."""
    for node in range(p.nodes):
        w.capacity[node] = p.volume * p.density * p.cp / p.nodes
    begin(p, x, y, w)
    for port in range(p.ports):
        y.t_out[port] = y.t_node[int(w.outlet_index[port])]


def surfaces(p: PortedVessel) -> tuple[float, float, float]:
    """Area of the lid, area of one node's wall, and the conductance between two nodes."""
    section, perimeter = cylinder(p.volume, p.height)
    thickness = p.height / p.nodes
    return section, perimeter * thickness, p.conductivity * section / thickness


def admit(p: PortedVessel, u: PortInputs, y: PortOutputs, w: PortedColumn, between_nodes: float) -> None:
    """Carry each flow from its inlet to its outlet. A negative flow counts as none."""
    for port in range(p.ports):
        y.mdot_out[port] = max(u.mdot_in[port], 0.0)
        carry(w, int(w.inlet_index[port]), int(w.outlet_index[port]), y.mdot_out[port] * p.cp, u.t_in[port])
    if p.opposed_flows == NETTED:
        net_flows(w, between_nodes)


def deliver(p: PortedVessel, u: PortInputs, y: PortOutputs, w: PortedColumn) -> None:
    """Write the outlets, once the other heat rates are known."""
    y.q_delivered_total = 0.0
    for port in range(p.ports):
        y.t_out[port] = y.t_node[int(w.outlet_index[port])]
        y.q_delivered[port] = y.mdot_out[port] * p.cp * (y.t_out[port] - u.t_in[port])
        y.q_delivered_total += y.q_delivered[port]
    y.q_imbalance = y.q_heating - y.q_loss - y.q_delivered_total - y.q_stored
