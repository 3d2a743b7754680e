"""A chiller whose capacity and COP come from a table, and its part-load power from another."""

from cosim.block import Array, Fields, Findings, count, file, loaded_array, q, real
from cosim.physics.time.calendar import HOUR
from cosim.physics.time.series import row_at

_UNMET_MARGIN = 1.0


class MapParameters(Fields):
    capacity = real(q.POWER, 100e3, "Rated cooling capacity", minimum=0)
    cop = real(q.NUMBER, 3.0, "Rated coefficient of performance", above=0)
    cp = real(q.SPECIFIC_HEAT, 4190.0, "Specific heat of the chilled fluid", above=0)
    map_file = file("Capacity and COP against temperatures; without it both are constant", required=False)
    part_load_file = file("Power against part load; without it power is proportional", required=False)
    set_point_count = count(0, "Set points in the map; 0 for as many as are on their line")
    condenser_count = count(0, "Condenser temperatures in the map; 0 likewise")
    part_load_count = count(0, "Part loads in their file; 0 likewise")
    set_points = loaded_array(q.TEMPERATURE, "Set points of the map")
    condenser_temperatures = loaded_array(q.TEMPERATURE, "Condenser temperatures of the map")
    capacity_ratios = loaded_array(q.NUMBER, "Capacity over the rated one", dimensions=2)
    cop_ratios = loaded_array(q.NUMBER, "COP over the rated one", dimensions=2)
    part_loads = loaded_array(q.FRACTION, "Part loads of the table")
    power_fractions = loaded_array(q.FRACTION, "Power over that at full load")


class MapInputs(Fields):
    t_in = real(q.TEMPERATURE, 12.0, "Entering temperature of the chilled fluid")
    mdot_in = real(q.MASS_FLOW, 0.0, "Flow of the chilled fluid", minimum=0)
    t_set = real(q.TEMPERATURE, 6.67, "Wanted leaving temperature")
    control = real(q.SWITCH, 1.0, "The chiller may run at 0.5 and above")


class MapState(Fields):
    time_running = real(q.TIME, 0.0, "Time run")
    time_outside = real(q.TIME, 0.0, "Time run outside the map")
    time_unmet = real(q.TIME, 0.0, "Time spent well above the set point")


class MapOutputs(Fields):
    t_out = real(q.TEMPERATURE, 12.0, "Leaving temperature of the chilled fluid")
    mdot_out = real(q.MASS_FLOW, 0.0, "Flow of the chilled fluid")
    power = real(q.POWER, 0.0, "Electric power")
    q_load = real(q.POWER, 0.0, "Cooling that would reach the set point; 0 when off")
    q_cooling = real(q.POWER, 0.0, "Heat taken from the chilled fluid")
    q_rejected = real(q.POWER, 0.0, "Heat given off at the condenser")
    q_available = real(q.POWER, 0.0, "Capacity at present temperatures; 0 when off")
    part_load = real(q.FRACTION, 0.0, "Cooling over capacity")
    power_fraction = real(q.FRACTION, 0.0, "Power over that at full load")
    cop_actual = real(q.NUMBER, 0.0, "Cooling over power; 0 when off")


def _bracket(axis: Array, value: float) -> tuple[int, int, float]:
    """The points on each side of a value, and the weight of the second; the edge holds beyond it."""
    low = max(row_at(axis, value), 0)
    if low == len(axis) - 1:
        return low, low, 0.0
    return low, low + 1, max((value - axis[low]) / (axis[low + 1] - axis[low]), 0.0)


def _along(values: Array, place: tuple[int, int, float]) -> float:
    return float(values[place[0]] + place[2] * (values[place[1]] - values[place[0]]))


def _across(values: Array, row: tuple[int, int, float], column: tuple[int, int, float]) -> float:
    first = _along(values[row[0]], column)
    return first + row[2] * (_along(values[row[1]], column) - first)


def _outside(axis: Array, value: float) -> bool:
    return len(axis) > 1 and not axis[0] <= value <= axis[len(axis) - 1]


def chill(
    p: MapParameters, u: MapInputs, x_end: MapState, y: MapOutputs, t_condenser: float, able: bool, dt: float
) -> None:
    y.t_out, y.mdot_out = u.t_in, max(u.mdot_in, 0.0)
    y.power = y.q_load = y.q_cooling = y.q_available = y.part_load = y.power_fraction = y.cop_actual = 0.0
    capacity_rate = y.mdot_out * p.cp
    wanted = u.control >= 0.5 and capacity_rate > 0.0
    if wanted and able:
        row, column = _bracket(p.set_points, u.t_set), _bracket(p.condenser_temperatures, t_condenser)
        y.q_load = capacity_rate * max(u.t_in - u.t_set, 0.0)
        y.q_available = p.capacity * _across(p.capacity_ratios, row, column)
        y.q_cooling = min(y.q_load, y.q_available)
        if y.q_cooling > 0.0:
            y.part_load = y.q_cooling / y.q_available
            y.power_fraction = _along(p.power_fractions, _bracket(p.part_loads, y.part_load))
            y.power = y.power_fraction * y.q_available / (p.cop * _across(p.cop_ratios, row, column))
            y.cop_actual = y.q_cooling / y.power if y.power > 0.0 else 0.0
            y.t_out = u.t_in - y.q_cooling / capacity_rate
            x_end.time_running += dt
            if _outside(p.set_points, u.t_set) or _outside(p.condenser_temperatures, t_condenser):
                x_end.time_outside += dt
    if wanted and y.t_out > u.t_set + _UNMET_MARGIN:
        x_end.time_unmet += dt
    y.q_rejected = y.q_cooling + y.power


def review_hours(p: MapParameters, x: MapState, y: MapOutputs) -> Findings:
    run, outside, unmet = x.time_running / HOUR, x.time_outside / HOUR, x.time_unmet / HOUR
    findings = Findings(
        details={"hours_run": run, "hours_outside_curves": outside, "hours_load_not_met": unmet}
    )
    if outside:
        findings.warnings.append(
            f"ran {outside:.1f} h of {run:.1f} h outside its map, where the edge values were used."
        )
    if unmet:
        findings.warnings.append(
            f"load not met: it was more than {_UNMET_MARGIN:g} K above its set point for {unmet:.1f} h."
        )
    return findings
