"""The geometry of tubes and upright tanks."""

import math


def shell_shape(first_radius: float, second_radius: float) -> float:
    """A cylindrical shell's resistance per metre, times its conductivity."""
    return abs(math.log(second_radius / first_radius)) / math.tau


def cylinder(volume: float, height: float) -> tuple[float, float]:
    """Cross-section and perimeter of an upright cylinder."""
    section = volume / height
    return section, 2.0 * math.sqrt(math.pi * section)
