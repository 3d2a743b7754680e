"""Enthalpy curves of any shape, with hysteresis between melting and freezing.

A cell's state is its enthalpy and temperature. They give its liquid fraction ξ through

    h = cp_solid θ + ξ (latent_heat + (cp_liquid − cp_solid) θ),  θ = T − t_melt_high

so enthalpy is a function of state, and no closed cycle makes or loses energy. From its present
state, a cell melts or freezes along a scaled copy of the full curve:

    warming:  1 − ξ = (1 − ξ₀) (1 − melting(T)) / (1 − melting(T₀))
    cooling:      ξ = ξ₀ freezing(T) / freezing(T₀)

That path is straight between the curves' points, as the conduction core needs.
"""

import math
from typing import NamedTuple

from cosim.block import Array, Fields, Setup, array, file, loaded_array, q, real, text
from cosim.physics.heat.enthalpy import Piece

RANGE_REVERSED, LATENT_HEAT_NEGATIVE = 1, 2
MATERIAL_FAILURES = {
    RANGE_REVERSED: "t_melt_high must not be below t_melt_low",
    LATENT_HEAT_NEGATIVE: "latent_heat is too small for the difference between cp_liquid and cp_solid",
}
TRACE = 1e-9
_NARROWEST_RANGE = 1e-3
_SHORTEST_PIECE = 1e-6


class Material(Fields):
    material = text("", "A name in the library; it supplies each property that the deck leaves out")
    enthalpy_table = file("Your own enthalpy curves, in place of the material's", required=False)
    density = real(q.DENSITY, 0.0, "Density of the material", above=0)
    cp_solid = real(q.SPECIFIC_HEAT, 0.0, "Specific heat of the solid", above=0)
    cp_liquid = real(q.SPECIFIC_HEAT, 0.0, "Specific heat of the liquid", above=0)
    k_solid = real(q.CONDUCTIVITY, 0.0, "Conductivity of the solid", above=0)
    k_liquid = real(q.CONDUCTIVITY, 0.0, "Conductivity of the liquid", above=0)
    latent_heat = real(q.SPECIFIC_ENERGY, 0.0, "Latent heat at t_melt_high", minimum=0)
    t_melt_low = real(q.TEMPERATURE, 0.0, "Temperature at which melting starts")
    t_melt_high = real(q.TEMPERATURE, 0.0, "Temperature at which melting ends")
    hysteresis = real(q.TEMPERATURE_DIFFERENCE, 0.0, "How far below t_melt_high freezing starts")
    freezing_range = real(q.TEMPERATURE_DIFFERENCE, 0.0, "Its width; 0 is as wide as melting", minimum=0)
    melting_shape = loaded_array(q.FRACTION, "Places in the range, and their liquid fractions", dimensions=2)
    freezing_shape = loaded_array(q.FRACTION, "The same for freezing", dimensions=2)


def _most_points(setup: Setup) -> int:
    return len(setup["melting_shape"]) + len(setup["freezing_shape"])


class Curves(Fields):
    """Work memory: both curves on one set of temperatures."""

    points = real(q.NUMBER, 0.0, "How many of the temperatures are in use")
    t_point = array(q.TEMPERATURE, 0.0, "Temperatures, rising", size=_most_points)
    on_melting = array(q.FRACTION, 0.0, "Liquid fraction on the melting curve", size=_most_points)
    on_freezing = array(q.FRACTION, 0.0, "Liquid fraction on the freezing curve", size=_most_points)
    t_reference = real(q.TEMPERATURE, 0.0, "Temperature at which the solid's enthalpy is zero")
    solid_slope = real(q.SPECIFIC_HEAT, 0.0, "Specific heat of the solid")
    liquid_slope = real(q.SPECIFIC_HEAT, 0.0, "Specific heat of the liquid")
    latent_at_reference = real(q.SPECIFIC_ENERGY, 0.0, "Latent heat at t_reference")


class Path(NamedTuple):
    """Where a cell can go from its state, which is corner number `corner`, set in among the points."""

    enthalpy: float
    temperature: float
    corner: int
    freezing_scale: float
    melting_scale: float


def lay_curves(p: Material, c: Curves) -> int:
    """Put both curves on one set of temperatures. The status is 0, or a key of MATERIAL_FAILURES."""
    if p.t_melt_low > p.t_melt_high:
        return RANGE_REVERSED
    c.t_reference, c.latent_at_reference = p.t_melt_high, p.latent_heat
    c.solid_slope, c.liquid_slope = p.cp_solid, p.cp_liquid
    melting_range = max(p.t_melt_high - p.t_melt_low, _NARROWEST_RANGE)
    freezing_range = max(p.freezing_range, _NARROWEST_RANGE) if p.freezing_range > 0.0 else melting_range
    melt_low, freeze_low = p.t_melt_high - melting_range, p.t_melt_high - p.hysteresis - freezing_range
    melting, freezing = p.melting_shape, p.freezing_shape
    points = next_melting = next_freezing = 0
    while next_melting < len(melting) or next_freezing < len(freezing):
        t_melting = t_freezing = math.inf
        if next_melting < len(melting):
            t_melting = melt_low + melting_range * melting[next_melting, 0]
        if next_freezing < len(freezing):
            t_freezing = freeze_low + freezing_range * freezing[next_freezing, 0]
        temperature = min(t_melting, t_freezing)
        next_melting += not t_melting > temperature + TRACE
        next_freezing += not t_freezing > temperature + TRACE
        if _latent(c, temperature) < 0.0:
            return LATENT_HEAT_NEGATIVE
        c.t_point[points] = temperature
        c.on_melting[points] = _fraction_at(melting, (temperature - melt_low) / melting_range)
        c.on_freezing[points] = _fraction_at(freezing, (temperature - freeze_low) / freezing_range)
        points += 1
    c.on_melting[0] = c.on_freezing[0] = 0.0
    c.on_melting[points - 1] = c.on_freezing[points - 1] = 1.0
    c.points = points
    return 0


def _fraction_at(shape: Array, place: float) -> float:
    for row in range(1, len(shape)):
        if place < shape[row, 0]:
            share = max(place - shape[row - 1, 0], 0.0) / (shape[row, 0] - shape[row - 1, 0])
            return float(shape[row - 1, 1] + share * (shape[row, 1] - shape[row - 1, 1]))
    return 1.0


def _latent(c: Curves, temperature: float) -> float:
    return c.latent_at_reference + (c.liquid_slope - c.solid_slope) * (temperature - c.t_reference)


def enthalpy_of(c: Curves, temperature: float, melted: float) -> float:
    """In J/kg at the liquid fraction `melted`, from the solid at `t_melt_high`."""
    return c.solid_slope * (temperature - c.t_reference) + melted * _latent(c, temperature)


def melted_share(c: Curves, enthalpy: float, temperature: float) -> float:
    """The liquid fraction that a state implies. Without latent heat, the temperature decides."""
    latent = _latent(c, temperature)
    if abs(latent) < 1.0:
        return 1.0 if temperature >= c.t_reference else 0.0
    return min(max((enthalpy - enthalpy_of(c, temperature, 0.0)) / latent, 0.0), 1.0)


def _full_curves(c: Curves, temperature: float) -> tuple[int, float, float]:
    """The number of points below a temperature, and the melting and freezing curves there."""
    t_point, points = c.t_point, int(c.points)
    if temperature <= t_point[0]:
        return 0, 0.0, 0.0
    if temperature >= t_point[points - 1]:
        return points, 1.0, 1.0
    index = 1
    while t_point[index] < temperature:
        index += 1
    back = (t_point[index] - temperature) / (t_point[index] - t_point[index - 1])
    melting, freezing = c.on_melting, c.on_freezing
    return (
        index,
        melting[index] - back * (melting[index] - melting[index - 1]),
        freezing[index] - back * (freezing[index] - freezing[index - 1]),
    )


def warmed_to(c: Curves, temperature: float) -> float:
    """The enthalpy on the melting curve."""
    return enthalpy_of(c, temperature, _full_curves(c, temperature)[1])


def path_from(c: Curves, enthalpy: float, temperature: float) -> Path:
    """Scale the melting and freezing curves so that both pass through a cell's state."""
    index, melting, freezing = _full_curves(c, temperature)
    melted = melted_share(c, enthalpy, temperature)
    # Curves that cross can leave a cell past the end of one: it then completes by the next point.
    freezing_scale = melted / freezing if freezing > TRACE else 0.0
    melting_scale = (1.0 - melted) / (1.0 - melting) if melting < 1.0 - TRACE else 0.0
    return Path(enthalpy, temperature, index, freezing_scale, melting_scale)


def _corner(c: Curves, path: Path, number: int) -> tuple[float, float]:
    if number == path.corner:
        return path.enthalpy, path.temperature
    if number < path.corner:
        temperature = c.t_point[number]
        melted = path.freezing_scale * c.on_freezing[number]
        return min(enthalpy_of(c, temperature, melted), path.enthalpy), temperature
    temperature = c.t_point[number - 1]
    melted = 1.0 - path.melting_scale * (1.0 - c.on_melting[number - 1])
    return max(enthalpy_of(c, temperature, melted), path.enthalpy), temperature


def line_through(enthalpy: float, temperature: float, cp: float, low: float, high: float) -> Piece:
    """The piece of constant specific heat through a state, for enthalpies from `low` to `high`."""
    return Piece(temperature - enthalpy / cp, 1.0 / cp, low, high)


def path_piece(c: Curves, path: Path, number: int) -> Piece:
    """The piece that ends at corner `number`. A cell that warms sets out on `path.corner + 1`."""
    if number <= 0:
        high, t_high = _corner(c, path, 0)
        return line_through(high, t_high, c.solid_slope, -math.inf, high)
    low, t_low = _corner(c, path, number - 1)
    if number > c.points:
        return line_through(low, t_low, c.liquid_slope, low, math.inf)
    high, t_high = _corner(c, path, number)
    if high - low < _SHORTEST_PIECE:
        return line_through(low, t_low, c.solid_slope, low, max(low, high))
    slope = (t_high - t_low) / (high - low)
    return Piece(t_low - slope * low, slope, low, high)


def absorb(c: Curves, path: Path, gain: float, gain_per_kelvin: float) -> tuple[float, float]:
    """The end enthalpy and temperature of a cell that takes `gain − gain_per_kelvin T` a kilogram."""
    warming = gain > gain_per_kelvin * path.temperature
    number = path.corner + warming
    while True:
        line = path_piece(c, path, number)
        rise = gain - gain_per_kelvin * (line.intercept + line.slope * path.enthalpy)
        enthalpy = path.enthalpy + rise / (1.0 + gain_per_kelvin * line.slope)
        if not (enthalpy > line.high if warming else enthalpy < line.low):
            return enthalpy, line.intercept + line.slope * enthalpy
        number += 1 if warming else -1


def t_after_nucleation(c: Curves, enthalpy: float) -> float:
    """The temperature on the freezing curve to which a supercooled liquid jumps."""
    t_top = c.t_point[int(c.points) - 1]
    liquid = path_from(c, enthalpy_of(c, t_top, 1.0), t_top)
    return absorb(c, liquid, enthalpy - liquid.enthalpy, 0.0)[1]
