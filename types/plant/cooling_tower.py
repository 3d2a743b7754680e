"""Open cooling tower with a single-speed fan, sized from one design point.

After Merkel, the air is taken as saturated at its wet bulb. The tower is then a counterflow
exchanger between the water and air of specific heat c_s = Δh_sat / ΔT_wet, with

    Q = ε · min(ṁ cp, ṁ_air c_s) · (T_in − T_wet)

Its conductance is the one that gives the design outlet temperature, and is the same at any water
flow. While the fan is off, natural draught moves `draught_air_fraction` of the air, and the
conductance is the one that gives `draught_capacity_fraction` of the design capacity. The fan draws
its power whenever it is on. Evaporated water is made up at the outlet temperature; the water is
not kept from freezing. Off design, the outlet is within about 0.2 K of Merkel's integral.
"""

import math

from cosim.block import OK, Block, Fields, Positions, q, real
from cosim.physics.climate.moist_air import saturation_enthalpy, saturation_temperature
from cosim.physics.heat.effectiveness import counterflow
from cosim.types.plant._towers import (
    IMPOSSIBLE_DESIGN,
    TOWER_ENERGY,
    TowerDesign,
    TowerInputs,
    TowerOutputs,
    full_air_flow,
    full_fan_power,
    load_design,
    saturation_slope,
)

BAD_DESIGN, BAD_DRAUGHT = 1, 2
_MOST_ITERATIONS = 50
_MOST_NTU = 1e9


class Parameters(TowerDesign):
    draught_air_fraction = real(
        q.FRACTION, 0.1, "Air flow with the fan off, over that at design", minimum=0, maximum=1
    )
    draught_capacity_fraction = real(
        q.FRACTION, 0.1, "Capacity with the fan off, over that at design", minimum=0, maximum=1
    )


class Inputs(TowerInputs):
    t_wet_bulb = real(q.TEMPERATURE, 20.0, "Wet bulb of the outdoor air", needs="weather.t_wet_bulb")
    control = real(q.SWITCH, 1.0, "The fan runs at 0.5 and above")


class Outputs(TowerOutputs):
    t_wet_bulb_out = real(q.TEMPERATURE, 20.0, "Wet bulb of the leaving air")


class Work(Fields):
    transfer_fan = real(q.MASS_FLOW, 0.0, "Conductance over the air's specific heat, with the fan on")
    transfer_draught = real(q.MASS_FLOW, 0.0, "The same with the fan off")


def _transfer(p: Parameters, air: float, capacity_fraction: float) -> float:
    """What gives this share of the design capacity, by the log-mean difference; -1 if nothing does."""
    fall = capacity_fraction * (p.design_t_in - p.design_t_out)
    if fall == 0.0 or air == 0.0:
        return 0.0
    heat = p.design_flow * p.cp * fall
    entering = saturation_enthalpy(p.design_t_wet_bulb, p.design_pressure)
    t_leaving = saturation_temperature(entering + heat / air, p.design_pressure)
    hot_end, cold_end = p.design_t_in - t_leaving, p.design_t_in - fall - p.design_t_wet_bulb
    if min(hot_end, cold_end) <= 0.0:
        return -1.0
    mean = (hot_end - cold_end) / math.log(hot_end / cold_end) if abs(hot_end - cold_end) > 1e-9 else hot_end
    return heat / mean / saturation_slope(p.design_t_wet_bulb, t_leaving, p.design_pressure)


def start(p: Parameters, u: Inputs, x: Fields, y: Outputs, t: float, w: Work) -> int:
    w.transfer_fan = _transfer(p, full_air_flow(p), 1.0)
    if p.design_t_out >= p.design_t_in or w.transfer_fan < 0.0:
        return BAD_DESIGN
    w.transfer_draught = _transfer(p, p.draught_air_fraction * full_air_flow(p), p.draught_capacity_fraction)
    y.t_out, y.t_wet_bulb_out = u.t_in, u.t_wet_bulb
    return BAD_DRAUGHT if w.transfer_draught < 0.0 else OK


def step(p: Parameters, u: Inputs, x: Fields, x_end: Fields, y: Outputs, t: float, dt: float, w: Work) -> int:
    fan = u.control >= 0.5
    y.power = full_fan_power(p) if fan else 0.0
    y.mdot_air = full_air_flow(p) * (1.0 if fan else p.draught_air_fraction)
    y.mdot_out = max(u.mdot_in, 0.0)
    y.t_out, y.t_wet_bulb_out, y.q_rejected = u.t_in, u.t_wet_bulb, 0.0
    transfer, water = w.transfer_fan if fan else w.transfer_draught, y.mdot_out * p.cp
    if transfer == 0.0 or water == 0.0:
        return OK
    for _ in range(_MOST_ITERATIONS):
        slope = saturation_slope(u.t_wet_bulb, y.t_wet_bulb_out, u.pressure)
        air = y.mdot_air * slope
        smaller = min(water, air)
        effectiveness = counterflow(min(transfer * slope / smaller, _MOST_NTU), smaller / max(water, air))
        y.q_rejected = effectiveness * smaller * (u.t_in - u.t_wet_bulb)
        change = u.t_wet_bulb + y.q_rejected / air - y.t_wet_bulb_out
        y.t_wet_bulb_out += change
        if abs(change) < 1e-8:
            break
    y.t_out = u.t_in - y.q_rejected / water
    return OK


def trnsys(unit: Positions) -> None:
    unit.parameters("design_pressure", "design_t_in", "design_t_out", "design_flow", "design_t_wet_bulb")
    unit.parameters("design_air_flow", "fan_power", "draught_air_fraction", "draught_capacity_fraction")
    unit.inputs("t_in", "mdot_in", "t_wet_bulb", "pressure", "control")
    unit.outputs("t_out", "mdot_out", "t_wet_bulb_out", "mdot_air", "power", "q_rejected")


COOLING_TOWER = Block(
    number=126,
    name="cooling_tower",
    doc=__doc__,
    evidence="Our own model behind the documented interface. It reproduces its design point.",
    parameters=Parameters,
    inputs=Inputs,
    outputs=Outputs,
    work=Work,
    load=load_design,
    start=start,
    step=step,
    failures={
        BAD_DESIGN: IMPOSSIBLE_DESIGN,
        BAD_DRAUGHT: "`draught_air_fraction` is too little air for `draught_capacity_fraction`",
    },
    energy=TOWER_ENERGY,
    trnsys=trnsys,
)
