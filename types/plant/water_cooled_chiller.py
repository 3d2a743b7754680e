"""Water-cooled chiller described by a maker's tables.

It works as the air-cooled chiller (Type 655) does, and reads the same two files, with the cooling
water's entering temperature in place of the outdoor air's. The cooling water takes the heat removed
and the power. The chiller stays off without cooling water, or with a trickle that its rated
capacity would warm by 200 K. Outside the map the edge values are used, and the hours are reported.

A map may begin with a line `2` and a line with the lengths of its axes. These are skipped; what
TRNSYS makes of them is not known.
"""

from cosim.block import OK, Block, Gain, Inlet, Outlet, Positions, q, real
from cosim.data.equipment.chiller_files import load_maps
from cosim.physics.chiller_map import (
    MapInputs,
    MapOutputs,
    MapParameters,
    MapState,
    chill,
    review_hours,
)


class Parameters(MapParameters):
    cop = real(q.NUMBER, 5.5, "Rated coefficient of performance", above=0)
    cp_condenser = real(q.SPECIFIC_HEAT, 4190.0, "Specific heat of the cooling water", above=0)


class Inputs(MapInputs):
    t_condenser_in = real(q.TEMPERATURE, 30.0, "Entering temperature of the cooling water")
    mdot_condenser_in = real(q.MASS_FLOW, 0.0, "Flow of the cooling water", minimum=0)


class Outputs(MapOutputs):
    t_condenser_out = real(q.TEMPERATURE, 30.0, "Leaving temperature of the cooling water")
    mdot_condenser_out = real(q.MASS_FLOW, 0.0, "Flow of the cooling water")


# A trickle of cooling water would leave absurdly hot, so it counts as none.
_MOST_WARMING = 200.0


def start(p: Parameters, u: Inputs, x: MapState, y: Outputs, t: float) -> int:
    y.t_out, y.t_condenser_out = u.t_in, u.t_condenser_in
    return OK


def step(p: Parameters, u: Inputs, x: MapState, x_end: MapState, y: Outputs, t: float, dt: float) -> int:
    y.mdot_condenser_out = max(u.mdot_condenser_in, 0.0)
    capacity_rate = y.mdot_condenser_out * p.cp_condenser
    cooled = capacity_rate * _MOST_WARMING > p.capacity
    chill(p, u, x_end, y, u.t_condenser_in, cooled, dt)
    y.t_condenser_out = u.t_condenser_in + (y.q_rejected / capacity_rate if cooled else 0.0)
    return OK


def trnsys(unit: Positions) -> None:
    unit.parameters("capacity", "cop")
    unit.file("map_file")
    unit.file("part_load_file")
    unit.parameters("cp", "cp_condenser", "condenser_count", "set_point_count", "part_load_count")
    unit.inputs("t_in", "mdot_in", "t_condenser_in", "mdot_condenser_in", "t_set", "control")
    unit.outputs("t_out", "mdot_out", "t_condenser_out", "mdot_condenser_out", "power", "q_rejected")
    unit.outputs("q_available", "cop_actual", "q_load", "q_cooling", "part_load", "power_fraction")


WATER_COOLED_CHILLER = Block(
    number=666,
    name="water_cooled_chiller",
    doc=__doc__,
    evidence="Follows the documented interface. It shares its equations with Type 655.",
    parameters=Parameters,
    inputs=Inputs,
    state=MapState,
    outputs=Outputs,
    start=start,
    step=step,
    load=load_maps,
    review=review_hours,
    energy=(
        Inlet("inlet", "t_in", "mdot_in", "cp"),
        Outlet("outlet", "t_out", "mdot_out", "cp"),
        Inlet("condenser_inlet", "t_condenser_in", "mdot_condenser_in", "cp_condenser"),
        Outlet("condenser_outlet", "t_condenser_out", "mdot_condenser_out", "cp_condenser"),
        Gain("power"),
    ),
    trnsys=trnsys,
)
