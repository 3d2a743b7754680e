"""Mean Nusselt numbers for flow along tubes. All are continuous, and finite at zero flow."""

import math

_LAMINAR_BELOW = 2300.0
_TURBULENT_ABOVE = 1e4


def tube_nusselt(reynolds: float, prandtl: float, diameter_over_length: float) -> float:
    """A straight tube: Hausen's laminar formula, Gnielinski's turbulent one, and a line between."""
    graetz = min(reynolds, _LAMINAR_BELOW) * prandtl * diameter_over_length
    laminar = 3.66 + 0.0668 * graetz / (1.0 + 0.04 * math.pow(graetz, 2 / 3))
    if reynolds <= _LAMINAR_BELOW:
        return laminar
    share = min((reynolds - _LAMINAR_BELOW) / (_TURBULENT_ABOVE - _LAMINAR_BELOW), 1.0)
    return laminar + share * (_gnielinski(max(reynolds, _TURBULENT_ABOVE), prandtl) - laminar)


def laminar_coil_nusselt(reynolds: float, prandtl: float, diameter_over_coil: float) -> float:
    """A coiled tube, whose secondary flow stirs the fluid (Manlapaz and Churchill, 1981)."""
    dean = reynolds * math.sqrt(diameter_over_coil)
    swirl = dean**2 * prandtl
    creeping = 3.657 + 4.343 * (swirl / (swirl + 957.0)) ** 2
    return math.pow(creeping**3 + 1.158 * math.pow(dean / (1.0 + 0.477 / prandtl), 1.5), 1 / 3)


def _gnielinski(reynolds: float, prandtl: float) -> float:
    friction = 0.125 / (0.79 * math.log(reynolds) - 1.64) ** 2
    damping = 1.0 + 12.7 * math.sqrt(friction) * (math.pow(prandtl, 2 / 3) - 1.0)
    return friction * (reynolds - 1000.0) * prandtl / damping
