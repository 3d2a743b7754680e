"""The enthalpy method for a fluid that flows along a tube wall with rings of PCM behind it.

The tube is cut into slices. Each has a fluid node, a wall node and rings of PCM, numbered away
from the wall: outwards for PCM around a tube, inwards for PCM in a cylinder. Heat is conducted
only across the rings. All amounts are per metre of one tube.

A step is implicit, with conductivities from its start. While every cell stays on one straight
piece of its enthalpy curve, a slice is linear. `prepare` eliminates the rings once a step, and finds
the wall temperatures for which that holds. Each call of `advance` is then a march along the fluid and
a back-substitution. A slice whose wall ends outside those limits is solved by following the path from
one corner of the curves to the next (Katzenelson's method), which ends because the equations are
monotone. Enthalpies are updated from the heat flows, so energy is conserved to rounding.

A block has the counts `axial_cells` and `radial_cells`, and inherits `TubeState` and `TubeWork`.
`start` calls `lay_rings` and fills the state. `step` does this:

    if is_stale(x, w, tube, dt):
        ...  # fill w.resistivity and w.phase from x
        prepare(x, w, tube, dt, piece, material)
    q_ambient = advance(x, x_end, w, tube, flow, dt, piece, material)

`prepare` leaves a copy of `x` in `w`. So a step is split by preparing from `x_end` and advancing
from `w`, once for each part.

`piece(material, phase, ring, cell)` gives a straight piece of that cell's curve. Pieces are
numbered upwards in steps of 1, must join and never fall, and the outermost two have no end.
"""

import math
from collections.abc import Callable
from typing import NamedTuple, TypeVar

from cosim.block import Fields, array, grid, q, real
from cosim.physics.heat.cylinders import shell_shape
from cosim.physics.heat.enthalpy import Piece

Material = TypeVar("Material")
PieceFunction = Callable[[Material, float, int, int], Piece]

_AXIAL, _RADIAL = "axial_cells", "radial_cells"
# Values that decay towards zero would end as denormal numbers, which are very slow.
_NEGLIGIBLE = 1e-30
_MOST_CORNERS_A_RING = 50
_MOST_SUBSTEPS = 10_000


class Tube(NamedTuple):
    wall_capacity: float
    fluid_capacity: float
    wall_resistance: float
    """From the middle of the wall to the PCM."""
    t_ambient: float
    pcm_to_ambient: float
    """Conductance from the last ring."""
    fluid_to_ambient: float


class Flow(NamedTuple):
    t_in: float
    capacity_rate: float
    """Mass flow in one tube times specific heat, over the length of a slice."""
    conductance: float
    """From the fluid to the middle of the wall."""


class TubeState(Fields):
    enthalpy = grid(q.SPECIFIC_ENERGY, "Specific enthalpy of each PCM cell", rows=_RADIAL, columns=_AXIAL)
    t_wall = array(q.TEMPERATURE, 0.0, "Wall temperature of each slice", size=_AXIAL)
    t_fluid = array(q.TEMPERATURE, 0.0, "Temperature of the fluid leaving each slice", size=_AXIAL)


class TubeWork(TubeState):
    """Its fields of `TubeState` hold the state that was prepared for."""

    ring_mass = array(q.ANY, 0.0, "Mass of each ring", size=_RADIAL)
    near_shape = array(q.ANY, 0.0, "Resistance over resistivity, near face to middle", size=_RADIAL)
    far_shape = array(q.ANY, 0.0, "Resistance over resistivity, middle to far face", size=_RADIAL)

    resistivity = grid(q.ANY, "One over each cell's conductivity", rows=_RADIAL, columns=_AXIAL)
    phase = grid(q.ANY, "The piece of its curve that each cell ends on", rows=_RADIAL, columns=_AXIAL)
    link = grid(q.ANY, "Conductance to the node on the wall's side", rows=_RADIAL, columns=_AXIAL)
    offset = grid(q.ANY, "A cell's temperature when that node is at 0 °C", rows=_RADIAL, columns=_AXIAL)
    gain = grid(q.ANY, "Its rise for each kelvin of that node", rows=_RADIAL, columns=_AXIAL)
    admittance = array(q.ANY, 0.0, "The rings take admittance × t_wall − source", size=_AXIAL)
    source = array(q.ANY, 0.0, "See admittance", size=_AXIAL)
    t_lowest = array(q.ANY, 0.0, "Coldest wall that leaves every cell on its piece", size=_AXIAL)
    t_highest = array(q.ANY, 0.0, "Warmest such wall", size=_AXIAL)

    t_ring = array(q.ANY, 0.0, "Temperatures of the ring being worked on", size=_AXIAL)
    q_ring = array(q.ANY, 0.0, "Heat flows into the ring being worked on", size=_AXIAL)
    path = array(q.ANY, 0.0, "Enthalpies on the way to a slice's solution", size=_RADIAL)

    prepared_dt = real(q.ANY, 0.0, "The step that was prepared for")
    prepared_t_ambient = real(q.ANY, 0.0, "The ambient temperature that was prepared for")


def substeps(dt: float, longest: float) -> int:
    """How many equal parts keep a step within `longest`."""
    return int(min(max(math.ceil(dt / longest - 1e-9), 1), _MOST_SUBSTEPS))


def lay_rings(w: TubeWork, wall_radius: float, far_radius: float, density: float) -> None:
    """Rings of equal thickness. `far_radius` is 0 for PCM in a cylinder."""
    rings = len(w.ring_mass)
    thickness = (far_radius - wall_radius) / rings
    for ring in range(rings):
        near = wall_radius + ring * thickness
        middle = near + 0.5 * thickness
        w.ring_mass[ring] = density * math.tau * middle * abs(thickness)
        w.near_shape[ring] = shell_shape(near, middle)
        w.far_shape[ring] = shell_shape(middle, near + thickness) if ring < rings - 1 else 0.0
    w.prepared_dt = -1.0


def is_stale(x: TubeState, w: TubeWork, tube: Tube, dt: float) -> bool:
    """Whether `prepare` last saw another state, step or ambient temperature."""
    if w.prepared_dt != dt or w.prepared_t_ambient != tube.t_ambient:
        return True
    t_wall, t_fluid, kept_wall, kept_fluid = x.t_wall, x.t_fluid, w.t_wall, w.t_fluid
    changes = 0
    for cell in range(len(t_wall)):
        changes += (t_wall[cell] != kept_wall[cell]) | (t_fluid[cell] != kept_fluid[cell])
    if changes:
        return True
    enthalpy, kept = x.enthalpy.flat, w.enthalpy.flat
    for index in range(x.enthalpy.size):
        changes += enthalpy[index] != kept[index]
    return changes > 0


def prepare(
    x: TubeState, w: TubeWork, tube: Tube, dt: float, piece: PieceFunction[Material], material: Material
) -> None:
    """Link the rings by their resistivities, and eliminate them."""
    link_rings(w, tube)
    eliminate_rings(x, w, tube, dt, piece, material)


def eliminate_rings(
    x: TubeState, w: TubeWork, tube: Tube, dt: float, piece: PieceFunction[Material], material: Material
) -> None:
    """The second half of `prepare`, for a block that changes `w.link` after `link_rings`."""
    rings, cells = x.enthalpy.shape
    admittance, source, t_lowest, t_highest = w.admittance, w.source, w.t_lowest, w.t_highest
    for cell in range(cells):
        t_lowest[cell], t_highest[cell] = -math.inf, math.inf
        admittance[cell] = tube.pcm_to_ambient
        source[cell] = tube.pcm_to_ambient * tube.t_ambient
    for ring in range(rings - 1, -1, -1):
        inertia, per_mass = w.ring_mass[ring] / dt, dt / w.ring_mass[ring]
        enthalpy, phase, link = x.enthalpy[ring], w.phase[ring], w.link[ring]
        offset, gain = w.offset[ring], w.gain[ring]
        for cell in range(cells):
            line = piece(material, phase[cell], ring, cell)
            before, near, taken, given = enthalpy[cell], link[cell], admittance[cell], source[cell]
            offset[cell], gain[cell], admittance[cell], source[cell] = _eliminate(
                line, before, inertia, near, taken, given
            )
            t_lowest[cell], t_highest[cell] = _limits(
                line, before, inertia, per_mass, near, taken, given, t_lowest[cell], t_highest[cell]
            )
    _remember(x, w, tube, dt)


def advance(
    x: TubeState,
    x_end: TubeState,
    w: TubeWork,
    tube: Tube,
    flow: Flow,
    dt: float,
    piece: PieceFunction[Material],
    material: Material,
) -> float:
    """Write the end state, and return the mean heat gain from the surroundings.

    The outlet's temperature over the step is the last of `x_end.t_fluid`.
    """
    cells = len(x.t_fluid)
    t_fluid, t_wall, fluid_before, wall_before = x_end.t_fluid, x_end.t_wall, x.t_fluid, x.t_wall
    admittance, source, t_lowest, t_highest = w.admittance, w.source, w.t_lowest, w.t_highest
    per_second, upstream = 1.0 / dt, flow.t_in
    for cell in range(cells):
        before = fluid_before[cell], wall_before[cell]
        fluid, wall = _fluid_and_wall(
            tube, flow, per_second, upstream, before, admittance[cell], source[cell]
        )
        if not t_lowest[cell] <= wall <= t_highest[cell]:
            fluid, wall = _settle(x, x_end, w, tube, flow, dt, piece, material, cell, upstream, fluid, wall)
        t_fluid[cell], t_wall[cell], upstream = fluid, wall, fluid
    _substitute(x, x_end, w, tube, dt)
    t_last_ring = w.t_ring
    pcm_deficit = fluid_deficit = 0.0
    for cell in range(cells):
        pcm_deficit += tube.t_ambient - t_last_ring[cell]
        fluid_deficit += tube.t_ambient - t_fluid[cell]
        t_fluid[cell], t_wall[cell] = _flushed(t_fluid[cell]), _flushed(t_wall[cell])
    return (tube.pcm_to_ambient * pcm_deficit + tube.fluid_to_ambient * fluid_deficit) / cells


def _flushed(value: float) -> float:
    return 0.0 if abs(value) < _NEGLIGIBLE else value


def link_rings(w: TubeWork, tube: Tube) -> None:
    """Fill `w.link` from `w.resistivity`, with each cell's temperature at its middle."""
    rings, cells = w.link.shape
    link, own, near = w.link[0], w.resistivity[0], w.near_shape[0]
    for cell in range(cells):
        link[cell] = 1.0 / (tube.wall_resistance + near * own[cell])
    for ring in range(1, rings):
        link, own, previous = w.link[ring], w.resistivity[ring], w.resistivity[ring - 1]
        near, far = w.near_shape[ring], w.far_shape[ring - 1]
        for cell in range(cells):
            link[cell] = 1.0 / (far * previous[cell] + near * own[cell])


def _remember(x: TubeState, w: TubeWork, tube: Tube, dt: float) -> None:
    enthalpy, kept = x.enthalpy.flat, w.enthalpy.flat
    for index in range(x.enthalpy.size):
        kept[index] = enthalpy[index]
    t_wall, t_fluid, kept_wall, kept_fluid = x.t_wall, x.t_fluid, w.t_wall, w.t_fluid
    for cell in range(len(t_wall)):
        kept_wall[cell], kept_fluid[cell] = t_wall[cell], t_fluid[cell]
    w.prepared_dt, w.prepared_t_ambient = dt, tube.t_ambient


def _eliminate(
    line: Piece, enthalpy: float, inertia: float, link: float, admittance: float, source: float
) -> tuple[float, float, float, float]:
    """A cell's offset and gain, then the admittance and source of it and all behind it."""
    behind = inertia + admittance * line.slope
    scale = 1.0 / (behind + link * line.slope)
    offset = scale * (inertia * (line.intercept + line.slope * enthalpy) + line.slope * source)
    return offset, scale * link * line.slope, scale * link * behind, link * offset


def _limits(
    line: Piece,
    enthalpy: float,
    inertia: float,
    per_mass: float,
    link: float,
    admittance: float,
    source: float,
    lowest: float,
    highest: float,
) -> tuple[float, float]:
    """The temperatures of the node before a cell that keep it on its piece, and between those given."""
    margin, slope = _rounding(link, per_mass), max(line.slope, _NEGLIGIBLE)
    per_both = 1.0 / (link * slope)
    per_slope, per_link = per_both * link, per_both * slope
    low = max(line.low - margin, (lowest - line.intercept) * per_slope)
    high = min(line.high + margin, (highest - line.intercept) * per_slope)
    # The cell's heat balance, solved for the temperature of that node.
    rise = inertia + (link + admittance) * line.slope
    at_zero = (link + admittance) * line.intercept - inertia * enthalpy - source
    return (at_zero + rise * low) * per_link, (at_zero + rise * high) * per_link


def _fluid_and_wall(
    tube: Tube,
    flow: Flow,
    per_second: float,
    upstream: float,
    before: tuple[float, float],
    admittance: float,
    source: float,
) -> tuple[float, float]:
    t_fluid, t_wall = before
    wall_inertia, fluid_inertia = tube.wall_capacity * per_second, tube.fluid_capacity * per_second
    admittance += wall_inertia
    source += wall_inertia * t_wall
    wall_scale = 1.0 / (flow.conductance + admittance)
    passed = flow.conductance * wall_scale
    scale = 1.0 / (flow.capacity_rate + fluid_inertia + tube.fluid_to_ambient + passed * admittance)
    still = scale * (fluid_inertia * t_fluid + tube.fluid_to_ambient * tube.t_ambient + passed * source)
    fluid = still + scale * flow.capacity_rate * upstream
    return fluid, wall_scale * source + passed * fluid


def _rounding(link: float, per_mass: float) -> float:
    """How far beyond its piece rounding can leave a cell's enthalpy."""
    return 1e-8 + 1e-12 * link * per_mass


def _substitute(x: TubeState, x_end: TubeState, w: TubeWork, tube: Tube, dt: float) -> None:
    """Work from the walls through the rings."""
    rings, cells = x.enthalpy.shape
    t_ring, q_ring, t_wall = w.t_ring, w.q_ring, x_end.t_wall
    offset, gain, link = w.offset[0], w.gain[0], w.link[0]
    for cell in range(cells):
        t_ring[cell] = offset[cell] + gain[cell] * t_wall[cell]
        q_ring[cell] = link[cell] * (t_wall[cell] - t_ring[cell])
    for ring in range(rings):
        per_mass = dt / w.ring_mass[ring]
        before, after = x.enthalpy[ring], x_end.enthalpy[ring]
        if ring < rings - 1:
            offset, gain, link = w.offset[ring + 1], w.gain[ring + 1], w.link[ring + 1]
            for cell in range(cells):
                t_next = offset[cell] + gain[cell] * t_ring[cell]
                q_next = link[cell] * (t_ring[cell] - t_next)
                after[cell] = _flushed(before[cell] + per_mass * (q_ring[cell] - q_next))
                t_ring[cell], q_ring[cell] = t_next, q_next
        else:
            for cell in range(cells):
                q_next = tube.pcm_to_ambient * (t_ring[cell] - tube.t_ambient)
                after[cell] = _flushed(before[cell] + per_mass * (q_ring[cell] - q_next))


def _settle(
    x: TubeState,
    x_end: TubeState,
    w: TubeWork,
    tube: Tube,
    flow: Flow,
    dt: float,
    piece: PieceFunction[Material],
    material: Material,
    cell: int,
    upstream: float,
    t_fluid: float,
    t_wall: float,
) -> tuple[float, float]:
    """Correct one slice's fluid and wall: find the pieces on which it ends, and eliminate it for them."""
    before, after, path, phase = x.enthalpy, x_end.enthalpy, w.path, w.phase
    offset, gain, link, mass = w.offset, w.gain, w.link, w.ring_mass
    rings = len(path)
    for ring in range(rings):
        line = piece(material, phase[ring, cell], ring, cell)
        path[ring] = min(max(before[ring, cell], line.low), line.high)
    for _ in range(_MOST_CORNERS_A_RING * rings):
        t_ring = offset[0, cell] + gain[0, cell] * t_wall
        q_ring = link[0, cell] * (t_wall - t_ring)
        first, reach, turn = -1, math.inf, 0.0
        for ring in range(rings):
            if ring < rings - 1:
                t_next = offset[ring + 1, cell] + gain[ring + 1, cell] * t_ring
                q_next = link[ring + 1, cell] * (t_ring - t_next)
            else:
                t_next, q_next = tube.t_ambient, tube.pcm_to_ambient * (t_ring - tube.t_ambient)
            per_mass = dt / mass[ring]
            target = after[ring, cell] = before[ring, cell] + per_mass * (q_ring - q_next)
            t_ring, q_ring = t_next, q_next
            line = piece(material, phase[ring, cell], ring, cell)
            if max(line.low - target, target - line.high) > _rounding(link[ring, cell], per_mass):
                rising = target > line.high
                share = ((line.high if rising else line.low) - path[ring]) / (target - path[ring])
                if share < reach:
                    first, reach, turn = ring, share, 1.0 if rising else -1.0
        if first < 0:
            break
        phase[first, cell] += turn
        admittance, source = tube.pcm_to_ambient, tube.pcm_to_ambient * tube.t_ambient
        for ring in range(rings - 1, -1, -1):
            line = piece(material, phase[ring, cell], ring, cell)
            moved = path[ring] + reach * (after[ring, cell] - path[ring])
            path[ring] = min(max(moved, line.low), line.high)
            offset[ring, cell], gain[ring, cell], admittance, source = _eliminate(
                line, before[ring, cell], mass[ring] / dt, link[ring, cell], admittance, source
            )
        w.admittance[cell], w.source[cell] = admittance, source
        # The limits belonged to the old pieces, so any further call in this step checks the slice here.
        w.t_lowest[cell] = math.inf
        t_fluid, t_wall = _fluid_and_wall(
            tube, flow, 1.0 / dt, upstream, (x.t_fluid[cell], x.t_wall[cell]), admittance, source
        )
    return t_fluid, t_wall
