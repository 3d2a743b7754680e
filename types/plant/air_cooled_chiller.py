"""Air-cooled chiller described by a maker's tables.

Capacity and COP are the rated ones times ratios from the map, interpolated linearly at the set
point and the outdoor dry bulb. With f from the part-load table:

    Q = min(ṁ cp (T_in − T_set), Q_available)
    P = Q_available / COP · f(Q / Q_available)

Outside the map the edge values are used, and the hours are counted and reported.

`map_file` has a line of set points, a line of outdoor temperatures, and then a line with the
capacity ratio and the COP ratio for each pair, the outdoor temperature changing fastest.
`part_load_file` has a line of part loads, and then a line with f for each. Temperatures are in °C
and must rise; `!` starts a comment. These are the files of the TESS library.
"""

from cosim.block import OK, Block, Gain, Inlet, Loss, Outlet, Positions, q, real
from cosim.data.equipment.chiller_files import load_maps
from cosim.physics.chiller_map import (
    MapInputs,
    MapOutputs,
    MapParameters,
    MapState,
    chill,
    review_hours,
)


class Inputs(MapInputs):
    t_ambient = real(q.TEMPERATURE, 35.0, "Outdoor dry bulb")


def start(p: MapParameters, u: Inputs, x: MapState, y: MapOutputs, t: float) -> int:
    y.t_out = u.t_in
    return OK


def step(
    p: MapParameters, u: Inputs, x: MapState, x_end: MapState, y: MapOutputs, t: float, dt: float
) -> int:
    chill(p, u, x_end, y, u.t_ambient, True, dt)
    return OK


def trnsys(unit: Positions) -> None:
    unit.parameters("capacity", "cop")
    unit.file("map_file")
    unit.file("part_load_file")
    unit.parameters("cp", "condenser_count", "set_point_count", "part_load_count")
    unit.inputs("t_in", "mdot_in", "t_set", "t_ambient", "control")
    unit.outputs("t_out", "mdot_out", "power", "q_available", "cop_actual", "q_load", "q_cooling")
    unit.outputs("part_load", "power_fraction", "q_rejected")


AIR_COOLED_CHILLER = Block(
    number=655,
    name="air_cooled_chiller",
    doc=__doc__,
    evidence="Matches TRNSYS output: power to 1e-9 over 5634 steps, given the logged load.",
    parameters=MapParameters,
    inputs=Inputs,
    state=MapState,
    outputs=MapOutputs,
    start=start,
    step=step,
    load=load_maps,
    review=review_hours,
    energy=(
        Inlet("inlet", "t_in", "mdot_in", "cp"),
        Outlet("outlet", "t_out", "mdot_out", "cp"),
        Gain("power"),
        Loss("q_rejected"),
    ),
    trnsys=trnsys,
)
