"""Buoyant mixing of the melt between the slices of a tube, once the solid no longer shuts it in."""

import math

from cosim.physics.heat.enthalpy import LIQUID, Curve, liquid_fraction, phase_at, piece_of
from cosim.types.storage._conduction import TubeState, TubeWork

_RATED_AT_KELVIN = 5.0


def mix_melt(x: TubeState, w: TubeWork, curve: Curve, supercooled: bool, rate: float, dt: float) -> None:
    """Move the free liquid towards its mean enthalpy. The total does not change.

    A cell's liquid is free as far as it and all rings behind it have melted. `rate` holds where
    the walls and the last rings differ by 5 K on average, and goes with the square of that.
    """
    enthalpy, t_wall, mass = x.enthalpy, x.t_wall, w.ring_mass
    rings, cells = enthalpy.shape
    lowest = -math.inf if supercooled else curve.h_liquidus
    difference = free_mass = free_heat = 0.0
    for cell in range(cells):
        last = piece_of(curve, LIQUID if supercooled else phase_at(curve, enthalpy[rings - 1, cell]))
        difference += t_wall[cell] - (last.intercept + last.slope * enthalpy[rings - 1, cell])
        free = 1.0
        for ring in range(rings - 1, -1, -1):
            free *= 1.0 if supercooled else liquid_fraction(curve, enthalpy[ring, cell])
            if free == 0.0:
                break
            free_mass += free * mass[ring]
            free_heat += free * mass[ring] * (max(enthalpy[ring, cell], lowest) - curve.h_liquidus)
    if free_mass == 0.0:
        return
    mean = curve.h_liquidus + free_heat / free_mass
    share = -math.expm1(-dt * rate * (difference / (cells * _RATED_AT_KELVIN)) ** 2)
    for cell in range(cells):
        free = 1.0
        for ring in range(rings - 1, -1, -1):
            free *= 1.0 if supercooled else liquid_fraction(curve, enthalpy[ring, cell])
            if free == 0.0:
                break
            enthalpy[ring, cell] += share * free * (mean - max(enthalpy[ring, cell], lowest))
