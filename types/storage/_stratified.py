"""A column of well-mixed nodes, counted from the top, as in a stratified tank.

Each node follows its exact exponential over the step, while its neighbours stand at their step
averages. That makes the averages a tridiagonal system, solved directly; energy is conserved to
rounding, and no temperature overshoots, at any step.

A step is `clear`, then any number of `couple`, `carry` and additions to `heat`, then `solve`.
"""

from cosim.block import Array, Fields, array, count, q, real
from cosim.physics.lumped import first_order

MOST_NODES = 1000


class Vessel(Fields):
    volume = real(q.VOLUME, 1.0, "Fluid volume", above=0)
    nodes = count(10, "Number of well-mixed layers", minimum=1, maximum=MOST_NODES)
    density = real(q.DENSITY, 1000.0, "Fluid density", above=0)
    cp = real(q.SPECIFIC_HEAT, 4190.0, "Fluid specific heat", above=0)
    t_initial = array(q.TEMPERATURE, 20.0, "Temperature at the start, from the top down", size="nodes")


class Layers(Fields):
    temperature = array(q.TEMPERATURE, 20.0, "Temperature of each node", size="nodes")


class Column(Fields):
    capacity = array(q.HEAT_CAPACITY, 0.0, "Heat capacity of the node", size="nodes")
    conductance = array(q.CONDUCTANCE, 0.0, "From the node to fixed temperatures", size="nodes")
    heat = array(q.POWER, 0.0, "What would flow in from those at 0 °C, and any gain", size="nodes")
    down = array(q.CONDUCTANCE, 0.0, "What carries heat into the node from the one above", size="nodes")
    up = array(q.CONDUCTANCE, 0.0, "What carries heat out of the node into the one above", size="nodes")
    end_response = array(q.ANY, 0.0, "Rise by the end of the step, per watt", size="nodes")
    sweep = array(q.NUMBER, 0.0, "Weight of the node below, in the elimination", size="nodes")


class ColumnOutputs(Fields):
    t_node = array(q.TEMPERATURE, 20.0, "Temperature of each node, from the top down", size="nodes")
    t_mean = real(q.TEMPERATURE, 20.0, "Mean temperature of the tank")
    t_end = real(q.TEMPERATURE, 20.0, "Mean temperature at the end of the step")
    q_loss = real(q.POWER, 0.0, "Heat lost to the surroundings")
    q_heating = real(q.POWER, 0.0, "Heat from all the heaters")
    q_stored = real(q.POWER, 0.0, "Rate at which the stored energy rises")
    energy = real(q.ENERGY, 0.0, "Energy gained since the start")


def node_at(height_fraction: float, nodes: int) -> int:
    """The node, from 0 at the top, at a height between 0 (the base) and 1 (the lid)."""
    return max(nodes - 1 - int(height_fraction * nodes), 0)


def begin(p: Vessel, x: Layers, y: ColumnOutputs, w: Column) -> None:
    """Set the first state and outputs, once the capacities are known."""
    for node in range(p.nodes):
        x.temperature[node] = y.t_node[node] = p.t_initial[node]
    summarise(p, x, x, y, w, 1.0)


def clear(w: Column, between_nodes: float) -> None:
    """Begin a step with nothing but the conductance `between_nodes`, in W/K."""
    for node in range(len(w.heat)):
        w.conductance[node] = w.heat[node] = 0.0
        w.down[node] = w.up[node] = between_nodes


def couple(w: Column, node: int, conductance: float, temperature: float) -> None:
    """Tie a node to a fixed temperature: the surroundings, or an inflow."""
    w.conductance[node] += conductance
    w.heat[node] += conductance * temperature


def carry(w: Column, inlet: int, outlet: int, capacity_rate: float, t_in: float) -> None:
    """A flow that enters one node and travels, node by node, to leave from another."""
    couple(w, inlet, capacity_rate, t_in)
    for node in range(inlet + 1, outlet + 1):
        w.down[node] += capacity_rate
    for node in range(outlet + 1, inlet + 1):
        w.up[node] += capacity_rate


def net_flows(w: Column, between_nodes: float) -> None:
    """Let opposed flows cancel, so that only their difference passes between two nodes."""
    for node in range(len(w.heat)):
        opposed = min(w.down[node], w.up[node]) - between_nodes
        w.down[node] -= opposed
        w.up[node] -= opposed


def solve(w: Column, before: Array, after: Array, mean: Array, dt: float) -> None:
    """Write each node's temperature at the end of the step, and its average over the step."""
    last = len(before) - 1
    known_total = known_capacity = -1.0
    end_response = mean_response = 0.0
    for node in range(last + 1):
        above = w.down[node] if node > 0 else 0.0
        below = w.up[node + 1] if node < last else 0.0
        total = w.conductance[node] + above + below
        if total != known_total or w.capacity[node] != known_capacity:
            known_total, known_capacity = total, w.capacity[node]
            end_response, mean_response = first_order(0.0, known_capacity, total, 1.0, dt)
        w.end_response[node] = end_response
        mean[node] = before[node] + mean_response * (w.heat[node] - total * before[node])
        pivot = 1.0
        if node > 0:
            mean[node] += mean_response * above * mean[node - 1]
            pivot -= mean_response * above * w.sweep[node - 1]
        mean[node] /= pivot
        w.sweep[node] = mean_response * below / pivot
    for node in range(last - 1, -1, -1):
        mean[node] += w.sweep[node] * mean[node + 1]
    for node in range(last + 1):
        inflow = w.heat[node] - w.conductance[node] * before[node]
        if node > 0:
            inflow += w.down[node] * (mean[node - 1] - before[node])
        if node < last:
            inflow += w.up[node + 1] * (mean[node + 1] - before[node])
        after[node] = before[node] + w.end_response[node] * inflow


def mix_inversions(w: Column, temperature: Array) -> None:
    """Merge each node that is warmer than the one above with it, until the column is stable."""
    for bottom in range(1, len(temperature)):
        top, capacity, mixed = bottom, w.capacity[bottom], temperature[bottom]
        while top > 0 and mixed > temperature[top - 1]:
            top -= 1
            capacity += w.capacity[top]
            mixed += (temperature[top] - mixed) * w.capacity[top] / capacity
        for node in range(top, bottom + 1):
            temperature[node] = mixed


def summarise(p: Vessel, x: Layers, x_end: Layers, y: ColumnOutputs, w: Column, dt: float) -> None:
    """Write the mean temperatures and the stored energy, once `y.t_node` and `x_end` are known."""
    mean = end = rise = gained = 0.0
    for node in range(p.nodes):
        mean += w.capacity[node] * y.t_node[node]
        end += w.capacity[node] * x_end.temperature[node]
        rise += w.capacity[node] * (x_end.temperature[node] - x.temperature[node])
        gained += w.capacity[node] * (x_end.temperature[node] - p.t_initial[node])
    capacity = p.volume * p.density * p.cp
    y.t_mean, y.t_end, y.q_stored, y.energy = mean / capacity, end / capacity, rise / dt, gained
