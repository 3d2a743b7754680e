"""What the PCM stores with hysteresis share: their ports, and their use of the conduction core.

A block describes a metre of its tube in `Work`, calls `fill` at the start and `exchange` in each step.
"""

import math

from cosim.block import OK, Fields, Inlet, Loss, Outlet, Stored, choice, grid, q, real
from cosim.physics.heat.cylinders import shell_shape
from cosim.physics.heat.enthalpy import Piece
from cosim.types.storage._conduction import (
    Flow,
    Tube,
    TubeState,
    TubeWork,
    advance,
    prepare,
    substeps,
)
from cosim.types.storage._cycling import Cycling, count_cycles
from cosim.types.storage._fluids import Fluid
from cosim.types.storage._hysteresis import (
    MATERIAL_FAILURES,
    Curves,
    Material,
    Path,
    lay_curves,
    line_through,
    melted_share,
    path_from,
    path_piece,
    t_after_nucleation,
    warmed_to,
)

AUTOMATIC, COLD, HEAT = range(3)
RADII_CROSSED = 3
STORE_FAILURES = MATERIAL_FAILURES | {RADII_CROSSED: "outer_radius must be larger than inner_radius"}
STORE_ENERGY = (
    Inlet("inlet", "t_in", "mdot_in", "cp", fluid="fluid"),
    Outlet("outlet", "t_out", "mdot_out", "cp"),
    Loss("q_loss"),
    Stored("energy"),
)
_HEAT_STORES_MELT_ABOVE = 25.0
_SEED = 1e-6
_MOST_UNITS_A_SLICE = 5.0
_SUPERCOOLED = -1.0
_AXIAL, _RADIAL = "axial_cells", "radial_cells"


class Store(Fluid, Material):
    supercooling = real(
        q.TEMPERATURE_DIFFERENCE, 0.0, "How far a melt cools past its freezing point first", minimum=0
    )
    duty = choice(
        ("automatic", "cold", "heat"),
        "automatic",
        "What is stored; automatic is heat if it melts above 25 °C",
    )
    ua = real(q.CONDUCTANCE, 0.0, "Loss coefficient from the PCM to the surroundings", minimum=0)
    t_initial = real(q.TEMPERATURE, 20.0, "Temperature at the start, on the melting curve")
    max_substep = real(q.TIME, 150.0, "Longer steps are cut into equal parts", minimum=1)


class StoreInputs(Fields):
    t_in = real(q.TEMPERATURE, 20.0, "Inlet temperature")
    mdot_in = real(q.MASS_FLOW, 0.0, "Inlet flow", minimum=0)
    t_ambient = real(q.TEMPERATURE, 20.0, "Temperature of the surroundings")


class StoreState(TubeState, Cycling):
    t_cell = grid(q.TEMPERATURE, "Temperature of each PCM cell", rows=_RADIAL, columns=_AXIAL)


class StoreOutputs(Fields):
    t_out = real(q.TEMPERATURE, 20.0, "Outlet temperature")
    mdot_out = real(q.MASS_FLOW, 0.0, "Outlet flow")
    q_fluid = real(q.POWER, 0.0, "Heat that the flow brings in; negative when it takes heat out")
    q_loss = real(q.POWER, 0.0, "Heat lost to the surroundings")
    t_pcm = real(q.TEMPERATURE, 20.0, "Mean temperature of the PCM at the end of the step")
    liquid_fraction = real(q.FRACTION, 0.0, "Melted share of the PCM at the end of the step")
    soc = real(q.FRACTION, 0.0, "State of charge: the frozen share of a cold store, the melted of a hot one")
    energy_pcm = real(q.ENERGY, 0.0, "Energy gained by the PCM since the start")
    energy = real(q.ENERGY, 0.0, "Energy gained by the whole store since the start")


class StoreWork(TubeWork, TubeState, Curves):
    """Its `TubeState` is the start of the substep."""

    length = real(q.LENGTH, 0.0, "Of all tubes together")
    wall_capacity = real(q.ANY, 0.0, "Heat capacity of a metre of wall")
    fluid_capacity = real(q.ANY, 0.0, "Heat capacity that follows the fluid, for a metre of tube")
    pcm_side_resistance = real(q.ANY, 0.0, "From the middle of the wall to the PCM")
    fluid_side_resistance = real(q.ANY, 0.0, "From the middle of the wall to its wetted face")
    first_shape = real(q.ANY, 0.0, "Resistance over resistivity, from the wall to the first ring")
    enthalpy_initial = real(q.SPECIFIC_ENERGY, 0.0, "Of the PCM at the start")
    path_temperature = grid(q.ANY, "See Path", rows=_RADIAL, columns=_AXIAL)
    path_index = grid(q.ANY, "See Path; negative while supercooled", rows=_RADIAL, columns=_AXIAL)
    freezing_scale = grid(q.ANY, "See Path", rows=_RADIAL, columns=_AXIAL)
    melting_scale = grid(q.ANY, "See Path", rows=_RADIAL, columns=_AXIAL)


def lay_wall(p: Store, w: StoreWork, inner: float, outer: float, wall_k: float, wall_rho_cp: float) -> None:
    """Resistances and capacities for a metre of tube, from its radii in m and its wall's properties."""
    middle = 0.5 * (inner + outer)
    w.fluid_side_resistance = shell_shape(inner, middle) / wall_k
    w.pcm_side_resistance = shell_shape(middle, outer) / wall_k
    w.wall_capacity = wall_rho_cp * math.pi * (outer**2 - inner**2)
    w.fluid_capacity = p.fluid_density * p.cp * math.pi * inner**2


def far_radius(p: Store, w: StoreWork, mass: float, outer: float) -> float:
    """Of the annulus that holds a tube's share of the PCM."""
    return math.sqrt(outer**2 + mass / (p.density * w.length * math.pi))


def fill(p: Store, x: StoreState, y: StoreOutputs, w: StoreWork) -> int:
    """Start everything at `t_initial`, on the melting curve. The status is that of `lay_curves`."""
    status = lay_curves(p, w)
    if status != OK:
        return status
    w.enthalpy_initial = warmed_to(w, p.t_initial)
    rings, cells = x.enthalpy.shape
    for cell in range(cells):
        x.t_fluid[cell] = x.t_wall[cell] = p.t_initial
        for ring in range(rings):
            x.enthalpy[ring, cell], x.t_cell[ring, cell] = w.enthalpy_initial, p.t_initial
    _take_stock(p, x, y, w)
    y.t_out = p.t_initial
    x.last_soc = y.soc
    return OK


def exchange(
    p: Store,
    u: StoreInputs,
    x: StoreState,
    x_end: StoreState,
    y: StoreOutputs,
    w: StoreWork,
    nusselt: float,
    dt: float,
) -> None:
    """One step, in parts of at most `max_substep`, at this Nusselt number inside the tube."""
    parts = substeps(dt, p.max_substep)
    mdot, cells, part = max(u.mdot_in, 0.0), len(x.t_fluid), dt / parts
    rate = mdot * p.cp * cells / w.length
    film = 1.0 / (1.0 / (math.pi * nusselt * p.fluid_k) + w.fluid_side_resistance)
    t_out = q_ambient = 0.0
    for _ in range(parts):
        behind = w.pcm_side_resistance + w.first_shape * _set_out(p, x_end, w)
        boost = _profile_factor(1.0 / (1.0 / film + behind), rate)
        w.near_shape[0] = w.first_shape / boost
        wall_resistance = w.pcm_side_resistance / boost
        tube = Tube(w.wall_capacity, w.fluid_capacity, wall_resistance, u.t_ambient, p.ua / w.length, 0.0)
        prepare(w, w, tube, part, _cell_piece, w)
        q_ambient += advance(w, x_end, w, tube, Flow(u.t_in, rate, boost * film), part, _cell_piece, w)
        _read_temperatures(x_end, w)
        t_out += x_end.t_fluid[cells - 1]
    _take_stock(p, x_end, y, w)
    y.t_out, y.mdot_out = t_out / parts, mdot
    y.q_fluid = mdot * p.cp * (u.t_in - y.t_out)
    y.q_loss = -w.length * q_ambient / parts
    count_cycles(x, x_end, y.soc, y.q_fluid if _stores_heat(p) else -y.q_fluid, dt)


def _profile_factor(conductance: float, rate: float) -> float:
    """The core takes a slice's fluid at its outlet; conductances times this give the exact exponential."""
    units = conductance / max(rate, conductance / _MOST_UNITS_A_SLICE)
    return math.expm1(units) / units


def _stores_heat(p: Store) -> bool:
    return p.duty == HEAT or (p.duty == AUTOMATIC and p.t_melt_high > _HEAT_STORES_MELT_ABOVE)


def _is_seeded(p: Store, x: StoreState, w: StoreWork, cell: int) -> bool:
    """Whether a slice holds crystals, or is cold enough to form them."""
    t_nucleation = p.t_melt_high - p.hysteresis - p.supercooling
    for ring in range(len(w.ring_mass)):
        temperature = x.t_cell[ring, cell]
        if temperature <= t_nucleation or melted_share(w, x.enthalpy[ring, cell], temperature) < 1.0 - _SEED:
            return True
    return False


def _set_out(p: Store, x: StoreState, w: StoreWork) -> float:
    """Make `x` the start of a substep, with each cell's path. Returns the first ring's mean resistivity."""
    rings, cells = x.enthalpy.shape
    resistivity = 0.0
    for cell in range(cells):
        w.t_wall[cell], w.t_fluid[cell] = x.t_wall[cell], x.t_fluid[cell]
        seeded = p.supercooling == 0.0 or _is_seeded(p, x, w, cell)
        for ring in range(rings):
            enthalpy, temperature = x.enthalpy[ring, cell], x.t_cell[ring, cell]
            melted = melted_share(w, enthalpy, temperature)
            if seeded and p.supercooling > 0.0 and melted >= 1.0 - _SEED:
                temperature = max(t_after_nucleation(w, enthalpy), temperature)
            path = path_from(w, enthalpy, temperature)
            w.enthalpy[ring, cell], w.path_temperature[ring, cell] = enthalpy, temperature
            w.path_index[ring, cell] = path.corner if seeded else _SUPERCOOLED
            w.freezing_scale[ring, cell], w.melting_scale[ring, cell] = (
                path.freezing_scale,
                path.melting_scale,
            )
            w.phase[ring, cell] = path.corner + (x.t_wall[cell] > temperature)
            w.resistivity[ring, cell] = 1.0 / (p.k_solid + melted * (p.k_liquid - p.k_solid))
        resistivity += w.resistivity[0, cell] / cells
    return resistivity


def _cell_piece(w: StoreWork, phase: float, ring: int, cell: int) -> Piece:
    enthalpy, temperature = w.enthalpy[ring, cell], w.path_temperature[ring, cell]
    if w.path_index[ring, cell] == _SUPERCOOLED:
        return line_through(enthalpy, temperature, w.liquid_slope, -math.inf, math.inf)
    index = int(w.path_index[ring, cell])
    path = Path(enthalpy, temperature, index, w.freezing_scale[ring, cell], w.melting_scale[ring, cell])
    return path_piece(w, path, int(phase))


def _read_temperatures(x: StoreState, w: StoreWork) -> None:
    rings, cells = x.enthalpy.shape
    for ring in range(rings):
        for cell in range(cells):
            line = _cell_piece(w, w.phase[ring, cell], ring, cell)
            x.t_cell[ring, cell] = line.intercept + line.slope * x.enthalpy[ring, cell]


def _take_stock(p: Store, x: StoreState, y: StoreOutputs, w: StoreWork) -> None:
    rings, cells = x.enthalpy.shape
    mass = gained = t_pcm = melted = sensible = 0.0
    for cell in range(cells):
        sensible += w.wall_capacity * (x.t_wall[cell] - p.t_initial)
        sensible += w.fluid_capacity * (x.t_fluid[cell] - p.t_initial)
        for ring in range(rings):
            share, enthalpy, temperature = w.ring_mass[ring], x.enthalpy[ring, cell], x.t_cell[ring, cell]
            mass += share
            gained += share * (enthalpy - w.enthalpy_initial)
            t_pcm += share * temperature
            melted += share * melted_share(w, enthalpy, temperature)
    y.t_pcm, y.liquid_fraction = t_pcm / mass, min(melted / mass, 1.0)
    y.soc = y.liquid_fraction if _stores_heat(p) else 1.0 - y.liquid_fraction
    y.energy_pcm = gained * w.length / cells
    y.energy = y.energy_pcm + sensible * w.length / cells
