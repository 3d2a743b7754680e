"""Chiller described by performance curves, with separate data for making ice.

With x the leaving temperature and y the temperature entering the condenser, both in °C, each
temperature curve is c1 + c2 x + c3 x² + c4 y + c5 y² + c6 x y, as in EnergyPlus's electric EIR chiller.

    Q_available = capacity · capacity_curve(x, y)
    Q = min(ṁ cp (T_in − T_set), Q_available)
    P = Q_available / cop · eir_curve(x, y) · part_load_curve(Q / Q_available)

The curves are scaled to 1 at the rating point. An overloaded chiller works at the temperature that
it really reaches. Below `min_part_load` it cycles, so power falls in proportion to the load.
Outside a curve's range the edge value is used, and the hours are counted and reported.

While `ice_mode` is on, the `ice_` data apply. The defaults are the air-cooled screw chiller of the
US DOE reference buildings (EnergyPlus, RefBldgSecondarySchoolNew2004). Its curves are published
from 0 °C up; **the default ice data are assumed**, by extending them to brine temperatures. Use the
maker's ice ratings where you have them.
"""

import math

from cosim.block import (
    OK,
    Array,
    Block,
    Fields,
    Findings,
    Gain,
    Inlet,
    Loss,
    Outlet,
    array,
    count,
    q,
    real,
)
from cosim.physics.time.calendar import DAY, HOUR

_CAPACITY_CURVE = (1.0433811, 0.0407077, 0.0004506, -0.0041514, -8.86e-05, -0.0003467)
_EIR_CURVE = (0.5961915, -0.0099496, 0.0007888, 0.0004506, 0.0004875, -0.0007623)
BAD_RANGE, BAD_RATING, BAD_CURVE = 1, 2, 3
_BISECTIONS = 3
_SECANTS = 3
_MANY_STARTS = 24


class Parameters(Fields):
    capacity = real(q.POWER, 100e3, "Cooling capacity at the rating point", minimum=0)
    cop = real(q.NUMBER, 2.8, "Coefficient of performance at the rating point", above=0)
    cp = real(q.SPECIFIC_HEAT, 4190.0, "Specific heat of the chilled fluid", above=0)
    rating_point = array(
        q.TEMPERATURE, (6.67, 35.0), "Leaving and condenser temperature of the rating", size=2
    )
    capacity_curve = array(q.NUMBER, _CAPACITY_CURVE, "Capacity against temperatures", size=6)
    eir_curve = array(q.NUMBER, _EIR_CURVE, "Power per unit of cooling against temperatures", size=6)
    leaving_range = array(q.TEMPERATURE, (0.0, 20.0), "Leaving temperatures that the curves cover", size=2)
    condenser_range = array(
        q.TEMPERATURE, (0.0, 50.0), "Condenser temperatures that the curves cover", size=2
    )
    part_load_curve = array(q.NUMBER, (0.0727, 0.953, -0.0266), "Power against part load: 1, x, x²", size=3)
    min_part_load = real(q.FRACTION, 0.15, "Part load below which the chiller cycles", above=0, maximum=1)
    ice_capacity_ratio = real(q.NUMBER, 0.735, "Capacity at the ice rating point over `capacity`", above=0)
    ice_cop = real(q.NUMBER, 2.6, "Coefficient of performance at the ice rating point", above=0)
    ice_rating_point = array(q.TEMPERATURE, (-5.0, 25.0), "Leaving and condenser temperature for ice", size=2)
    ice_capacity_curve = array(q.NUMBER, _CAPACITY_CURVE, "Capacity curve when making ice", size=6)
    ice_eir_curve = array(q.NUMBER, _EIR_CURVE, "Power curve when making ice", size=6)
    ice_leaving_range = array(q.TEMPERATURE, (-8.0, 20.0), "Leaving temperatures of the ice curves", size=2)
    unmet_margin = real(
        q.TEMPERATURE_DIFFERENCE,
        1.0,
        "Leaving this far above the set point counts as load not met",
        minimum=0,
    )


class Inputs(Fields):
    t_in = real(q.TEMPERATURE, 12.0, "Entering temperature")
    mdot_in = real(q.MASS_FLOW, 0.0, "Flow", minimum=0)
    t_set = real(q.TEMPERATURE, 6.67, "Wanted leaving temperature")
    t_condenser = real(q.TEMPERATURE, 35.0, "Air or water entering the condenser")
    control = real(q.SWITCH, 1.0, "The chiller may run at 0.5 and above")
    ice_mode = real(q.SWITCH, 0.0, "The ice data apply at 0.5 and above")


class State(Fields):
    running = count(0, "Whether it ran in the last step")
    starts = count(0, "Starts so far")
    starts_today = count(0, "Starts since noon")
    most_starts = count(0, "Most starts from one noon to the next")
    time_running = real(q.TIME, 0.0, "Time run")
    time_outside = real(q.TIME, 0.0, "Time run outside the curves' range")
    time_unmet = real(q.TIME, 0.0, "Time run without reaching the set point")


class Outputs(Fields):
    t_out = real(q.TEMPERATURE, 12.0, "Leaving temperature")
    mdot_out = real(q.MASS_FLOW, 0.0, "Flow")
    power = real(q.POWER, 0.0, "Electric power")
    q_cooling = real(q.POWER, 0.0, "Heat taken from the fluid")
    q_rejected = real(q.POWER, 0.0, "Heat given off at the condenser")
    q_available = real(q.POWER, 0.0, "Capacity at present temperatures")
    part_load = real(q.FRACTION, 0.0, "Cooling over capacity")
    cop_actual = real(q.NUMBER, 0.0, "Cooling over power; 0 when off")


def _surface(c: Array, x: float, y: float) -> float:
    return float(c[0] + x * (c[1] + c[2] * x + c[5] * y) + y * (c[3] + c[4] * y))


def _within(value: float, limits: Array) -> float:
    return float(min(max(value, limits[0]), limits[1]))


def _part_load_power(c: Array, part_load: float) -> float:
    return float((c[0] + part_load * (c[1] + c[2] * part_load)) / (c[0] + c[1] + c[2]))


def _reached(
    t_in: float, t_set: float, drop: float, curve: Array, limits: Array, t_condenser: float
) -> float:
    """The leaving temperature at full load, where `drop` times the curve is the fall in temperature."""
    low, high = t_set, t_in
    for iteration in range(_BISECTIONS + _SECANTS):
        short = t_in - low - drop * _surface(curve, _within(low, limits), t_condenser)
        spare = drop * _surface(curve, _within(high, limits), t_condenser) - (t_in - high)
        if short <= 0.0 or spare <= 0.0:
            return low if short <= 0.0 else high
        middle = low + (high - low) * (0.5 if iteration < _BISECTIONS else short / (short + spare))
        if t_in - middle > drop * _surface(curve, _within(middle, limits), t_condenser):
            low = middle
        else:
            high = middle
    return middle


def start(p: Parameters, u: Inputs, x: State, y: Outputs, t: float) -> int:
    for limits in (p.leaving_range, p.ice_leaving_range, p.condenser_range):
        if limits[0] > limits[1]:
            return BAD_RANGE
    for curve, point in (
        (p.capacity_curve, p.rating_point),
        (p.eir_curve, p.rating_point),
        (p.ice_capacity_curve, p.ice_rating_point),
        (p.ice_eir_curve, p.ice_rating_point),
    ):
        if _surface(curve, point[0], point[1]) <= 0.0:
            return BAD_RATING
    if p.part_load_curve[0] + p.part_load_curve[1] + p.part_load_curve[2] <= 0.0:
        return BAD_RATING
    y.t_out = u.t_in
    return OK


def step(p: Parameters, u: Inputs, x: State, x_end: State, y: Outputs, t: float, dt: float) -> int:
    ice = u.ice_mode >= 0.5
    point = p.ice_rating_point if ice else p.rating_point
    capacity_curve = p.ice_capacity_curve if ice else p.capacity_curve
    eir_curve = p.ice_eir_curve if ice else p.eir_curve
    limits = p.ice_leaving_range if ice else p.leaving_range
    rated = p.capacity * (p.ice_capacity_ratio if ice else 1.0) / _surface(capacity_curve, point[0], point[1])
    t_condenser = _within(u.t_condenser, p.condenser_range)

    y.mdot_out = max(u.mdot_in, 0.0)
    capacity_rate = y.mdot_out * p.cp
    load = capacity_rate * (u.t_in - u.t_set) if u.control >= 0.5 else 0.0
    t_leaving = u.t_set
    y.q_available = rated * _surface(capacity_curve, _within(t_leaving, limits), t_condenser)
    if load > y.q_available > 0.0:
        t_leaving = _reached(u.t_in, u.t_set, rated / capacity_rate, capacity_curve, limits, t_condenser)
        y.q_available = rated * _surface(capacity_curve, _within(t_leaving, limits), t_condenser)
    y.t_out = u.t_in
    y.q_cooling = y.power = y.part_load = y.cop_actual = 0.0
    running = load > 0.0 and p.capacity > 0.0
    if running:
        eir = _surface(eir_curve, _within(t_leaving, limits), t_condenser) / _surface(
            eir_curve, point[0], point[1]
        )
        y.q_cooling = min(load, y.q_available)
        y.part_load = y.q_cooling / y.q_available
        steady = max(y.part_load, p.min_part_load)
        power_per_load = (
            eir / (p.ice_cop if ice else p.cop) * _part_load_power(p.part_load_curve, steady) / steady
        )
        if y.q_available <= 0.0 or power_per_load <= 0.0:
            return BAD_CURVE
        y.power = y.q_cooling * power_per_load
        y.cop_actual = 1.0 / power_per_load
        y.t_out = u.t_in - y.q_cooling / capacity_rate
        x_end.time_running = x.time_running + dt
        if t_condenser != u.t_condenser or _within(t_leaving, limits) != t_leaving:
            x_end.time_outside = x.time_outside + dt
    if load > 0.0 and y.t_out > u.t_set + p.unmet_margin + 1e-9:
        x_end.time_unmet = x.time_unmet + dt
    y.q_rejected = y.q_cooling + y.power
    _count_starts(x, x_end, running and y.part_load > 1e-4, t, dt)
    return OK


def _count_starts(x: State, x_end: State, running: bool, t: float, dt: float) -> None:
    if math.floor(t / DAY + 0.5) != math.floor((t + dt) / DAY + 0.5):
        x_end.starts_today = 0
    x_end.running = 1 if running else 0
    if running and not x.running:
        x_end.starts += 1
        x_end.starts_today += 1
        x_end.most_starts = max(x.most_starts, x_end.starts_today)


def review(p: Parameters, x: State, y: Outputs) -> Findings:
    findings = Findings(
        details={
            "hours_run": x.time_running / HOUR,
            "hours_outside_curves": x.time_outside / HOUR,
            "hours_load_not_met": x.time_unmet / HOUR,
            "starts": x.starts,
            "most_starts_in_24_h": x.most_starts,
        }
    )
    if x.time_outside:
        findings.warnings.append(
            f"ran {x.time_outside / HOUR:.1f} h of {x.time_running / HOUR:.1f} h outside the range "
            "of its curves, where the edge values were used."
        )
    if x.time_unmet:
        findings.warnings.append(f"load not met: it missed its set point for {x.time_unmet / HOUR:.1f} h.")
    if x.most_starts > _MANY_STARTS:
        findings.warnings.append(
            f"started {x.most_starts} times in one day; its control may need a dead band."
        )
    return findings


CHILLER = Block(
    number=205,
    name="chiller",
    doc=__doc__,
    evidence="Our own model. It reproduces its curves. Rated as NREL's water-cooled chiller measured at "
    "-5 °C, the default ice curves follow its pull-down from 7 °C within 3 % in cooling and 6 % in power, "
    "as means over bands of temperature. The effect of the condenser's temperature is not checked.",
    parameters=Parameters,
    inputs=Inputs,
    state=State,
    outputs=Outputs,
    start=start,
    step=step,
    review=review,
    failures={
        BAD_RANGE: "a temperature range must give its lower end first",
        BAD_RATING: "every curve must be positive at its rating point",
        BAD_CURVE: "a curve is not positive at these temperatures; narrow its range",
    },
    energy=(
        Inlet("inlet", "t_in", "mdot_in", "cp"),
        Outlet("outlet", "t_out", "mdot_out", "cp"),
        Gain("power"),
        Loss("q_rejected"),
    ),
)
