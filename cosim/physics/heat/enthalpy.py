"""A phase-change material's temperature as a function of its specific enthalpy.

The curve has three straight pieces: solid, transition and liquid. Enthalpy is zero for the solid
at the start of melting. The melting range may have no width.
"""

import math
from typing import NamedTuple

SOLID, TRANSITION, LIQUID = 0.0, 1.0, 2.0
_BLEND = 0.02


class Curve(NamedTuple):
    t_solidus: float
    t_liquidus: float
    h_liquidus: float
    """Latent heat, plus the sensible heat of the melting range."""
    cp_solid: float
    cp_liquid: float


class Piece(NamedTuple):
    """Temperature is `intercept + slope h` for enthalpies from `low` to `high`."""

    intercept: float
    slope: float
    low: float
    high: float


def melting_curve(
    t_solidus: float,
    t_liquidus: float,
    latent_heat: float,
    cp_solid: float,
    cp_transition: float,
    cp_liquid: float,
) -> Curve:
    """From temperatures in °C, the latent heat in J/kg, and specific heats in J/(kg K)."""
    h_liquidus = latent_heat + cp_transition * (t_liquidus - t_solidus)
    return Curve(t_solidus, t_liquidus, h_liquidus, cp_solid, cp_liquid)


def phase_at(curve: Curve, enthalpy: float) -> float:
    """SOLID, TRANSITION or LIQUID, for an enthalpy in J/kg."""
    return (1.0 if enthalpy > 0.0 else 0.0) + (1.0 if enthalpy >= curve.h_liquidus else 0.0)


def piece_of(curve: Curve, phase: float) -> Piece:
    """The straight piece that holds in a phase. The solid's and the liquid's have no outer end."""
    # Selections without branches, so that a loop over cells can use vector instructions.
    solid, liquid = phase == SOLID, phase == LIQUID
    solid_slope, liquid_slope = 1.0 / curve.cp_solid, 1.0 / curve.cp_liquid
    range_slope = (curve.t_liquidus - curve.t_solidus) / curve.h_liquidus
    liquid_intercept = curve.t_liquidus - liquid_slope * curve.h_liquidus
    return Piece(
        liquid_intercept if liquid else curve.t_solidus,
        liquid_slope if liquid else solid_slope if solid else range_slope,
        curve.h_liquidus if liquid else -math.inf if solid else 0.0,
        math.inf if liquid else 0.0 if solid else curve.h_liquidus,
    )


def temperature_at(curve: Curve, enthalpy: float) -> float:
    """In °C, for an enthalpy in J/kg."""
    piece = piece_of(curve, phase_at(curve, enthalpy))
    return piece.intercept + piece.slope * enthalpy


def enthalpy_at(curve: Curve, temperature: float) -> float:
    """At a sharp melting point itself, the material is liquid."""
    if temperature >= curve.t_liquidus:
        return curve.h_liquidus + curve.cp_liquid * (temperature - curve.t_liquidus)
    if temperature <= curve.t_solidus:
        return curve.cp_solid * (temperature - curve.t_solidus)
    return curve.h_liquidus * (temperature - curve.t_solidus) / (curve.t_liquidus - curve.t_solidus)


def liquid_fraction(curve: Curve, enthalpy: float) -> float:
    """From 0 to 1, in proportion to the enthalpy across the melting range."""
    return min(max(enthalpy * (1.0 / curve.h_liquidus), 0.0), 1.0)


def by_phase(melted: float, solid: float, transition: float, liquid: float) -> float:
    """A property that has one value in each phase, at the liquid fraction `melted`.

    It changes over the first and last 2 % of melting, so that rounding cannot make it jump.
    """
    as_solid = max(1.0 - melted * (1.0 / _BLEND), 0.0)
    as_liquid = max(1.0 - (1.0 - melted) * (1.0 / _BLEND), 0.0)
    return transition + as_solid * (solid - transition) + as_liquid * (liquid - transition)
