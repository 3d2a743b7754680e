"""A liquid's viscosity, and film coefficients in and around a coil."""

import math

GRAVITY = 9.81
_VOGEL_OFFSET = 120.0
_COLDEST = -50.0
_VOGEL_SPAN = 1.0 / (20.0 + _VOGEL_OFFSET) - 1.0 / (60.0 + _VOGEL_OFFSET)


def viscosity_at(temperature: float, at_20: float, ratio: float) -> float:
    """Vogel's equation through the viscosities at 20 and 60 °C."""
    distance = 1.0 / (20.0 + _VOGEL_OFFSET) - 1.0 / (max(temperature, _COLDEST) + _VOGEL_OFFSET)
    return at_20 * math.pow(ratio, -distance / _VOGEL_SPAN)


def helix_nusselt(reynolds: float, prandtl: float, diameter_over_helix: float) -> float:
    """Laminar flow in a helical tube, after Xin and Ebadian (1997)."""
    dean = reynolds * math.sqrt(diameter_over_helix)
    return (2.153 + 0.318 * math.pow(dean, 0.643)) * math.pow(prandtl, 0.177)


def free_cylinder_nusselt(rayleigh: float) -> float:
    """Free convection from a horizontal cylinder, after Morgan (1975).

    The largest of his power laws is the one for the range in question, and has no jumps.
    """
    creeping = max(0.18, 0.675 * math.pow(rayleigh, 0.058), 1.02 * math.pow(rayleigh, 0.148))
    laminar = max(0.85 * math.pow(rayleigh, 0.188), 0.48 * math.pow(rayleigh, 0.25))
    return max(creeping, laminar, 0.125 * math.pow(rayleigh, 0.333))
