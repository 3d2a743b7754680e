"""What open and closed cooling towers share."""

from typing import Any

from cosim.block import Fields, Inlet, Loss, Outlet, Setup, loaded_real, q, real
from cosim.data.equipment.defaults import follow
from cosim.physics.climate.moist_air import CP_DRY_AIR, STANDARD_PRESSURE, saturation_enthalpy

IMPOSSIBLE_DESIGN = (
    "no tower meets this design point: the outlet must lie between the wet bulb and the inlet, "
    "and the air flow must be enough to carry the heat"
)
_LEAST_SPAN = 1e-3
_FLOW, _AIR_FLOW, _FAN_POWER = 5.0, 6.0, 1500.0


class TowerDesign(Fields):
    design_t_in = real(q.TEMPERATURE, 35.0, "Entering temperature at design", usual=(0.0, 60.0))
    design_t_out = real(q.TEMPERATURE, 29.5, "Leaving temperature at design", usual=(0.0, 50.0))
    design_t_wet_bulb = real(q.TEMPERATURE, 24.0, "Wet bulb of the air at design", usual=(-10.0, 35.0))
    design_flow = real(q.MASS_FLOW, _FLOW, "Flow of the fluid at design", above=0)
    design_air_flow = real(
        q.MASS_FLOW, _AIR_FLOW, "Flow of dry air at full speed; if left out, 1.2 times `design_flow`", above=0
    )
    design_pressure = real(q.PRESSURE, STANDARD_PRESSURE, "Air pressure at design", minimum=10e3)
    fan_power = real(
        q.POWER,
        _FAN_POWER,
        "Electric power at full speed; if left out, 250 W for each kg/s of air",
        minimum=0,
    )
    cp = real(q.SPECIFIC_HEAT, 4190.0, "Fluid specific heat", above=0)
    design_air_flow_left_out = loaded_real(q.MASS_FLOW, "See `follow`")
    fan_power_left_out = loaded_real(q.POWER, "See `follow`")


class TowerInputs(Fields):
    t_in = real(q.TEMPERATURE, 35.0, "Inlet temperature")
    mdot_in = real(q.MASS_FLOW, 0.0, "Inlet flow", minimum=0)
    pressure = real(q.PRESSURE, STANDARD_PRESSURE, "Air pressure", above=0)


class TowerOutputs(Fields):
    t_out = real(q.TEMPERATURE, 35.0, "Outlet temperature")
    mdot_out = real(q.MASS_FLOW, 0.0, "Outlet flow")
    mdot_air = real(q.MASS_FLOW, 0.0, "Flow of dry air")
    power = real(q.POWER, 0.0, "Electric power of the fan")
    q_rejected = real(q.POWER, 0.0, "Heat given to the air")


TOWER_ENERGY = (
    Inlet("inlet", "t_in", "mdot_in", "cp"),
    Outlet("outlet", "t_out", "mdot_out", "cp"),
    Loss("q_rejected"),
)


def _usual_air_flow(p: TowerDesign) -> float:
    return _AIR_FLOW * p.design_flow / _FLOW


def _usual_fan_power(p: TowerDesign) -> float:
    return _FAN_POWER * full_air_flow(p) / _AIR_FLOW


def full_air_flow(p: TowerDesign) -> float:
    """`design_air_flow`, as given or as it follows the fluid's flow."""
    return _usual_air_flow(p) if p.design_air_flow == p.design_air_flow_left_out else p.design_air_flow


def full_fan_power(p: TowerDesign) -> float:
    """`fan_power`, as given or as it follows the air flow."""
    return _usual_fan_power(p) if p.fan_power == p.fan_power_left_out else p.fan_power


def load_design(setup: Setup) -> dict[str, Any]:
    """The air flow and the fan follow the size of the tower."""
    return follow(setup, design_air_flow=_usual_air_flow, fan_power=_usual_fan_power)


def saturation_slope(t_from: float, t_to: float, pressure: float) -> float:
    """The specific heat of air that stays saturated between two temperatures."""
    span = t_to - t_from if abs(t_to - t_from) > _LEAST_SPAN else _LEAST_SPAN
    rise = saturation_enthalpy(t_from + span, pressure) - saturation_enthalpy(t_from, pressure)
    return max(rise / span, CP_DRY_AIR)
