"""Warnings of a store's defaults that no longer suit what its deck has set."""

import math
from typing import Any

from cosim.block import Fields, Setup
from cosim.data.equipment.defaults import left_out, listed, warn_out_of_scale, wrote
from cosim.data.equipment.material import load_material
from cosim.physics.media.materials import LIBRARY, look_up

_MOST_SURFACE = 1.3
_SAME_SUBSTANCE_KELVIN = 5.0


def warn_of_height(setup: Setup, name: str, height: float) -> None:
    """The parameter `name` sets a tank's `height`, and so its surface and its loss."""
    volume = setup["volume"]
    surface = 2.0 * (volume / height + math.sqrt(math.pi * volume * height))
    excess = surface / (3.0 * (math.tau * volume**2) ** (1 / 3))
    if excess > _MOST_SURFACE and not wrote(setup, name):
        setup.warnings.append(
            f"by default its {volume:.4g} m3 stand {height:.3g} m high, with {excess:.1f} times the surface, "
            f"and so the loss, of a compact tank. Give `{name}`."
        )


def warn_of_tubes(setup: Setup, fields: type[Fields], content: str) -> None:
    """The default tubes suit only the default of `content`, the parameter that says how much PCM there is."""
    if not wrote(setup, "tubes", "tube_length"):
        warn_out_of_scale(setup, fields, content, 2.0, "tubes", "tube_length")


def warn_of_radii(setup: Setup, fields: type[Fields]) -> None:
    """One radius changed alone makes a tube's wall several times as thick."""
    warn_out_of_scale(setup, fields, "inner_radius", 1.25, "outer_radius")
    warn_out_of_scale(setup, fields, "outer_radius", 1.25, "inner_radius")


def warn_of_substance(setup: Setup, substance: str, t_melt_low: float, t_melt_high: float) -> None:
    """A melting point far from that of the default `substance` is another material's."""
    ends = ("t_melt_low", "t_melt_high")
    moved = [name for name in ends if wrote(setup, name) and _is_far(setup[name], t_melt_low, t_melt_high)]
    left = left_out(setup, *ends, "latent_heat", "density", "cp_solid", "cp_liquid", "k_solid", "k_liquid")
    if moved and left:
        setup.warnings.append(
            f"`{moved[0]}` is {setup[moved[0]]:g} °C, but the defaults are those of {substance}. "
            f"Give {listed(left)}."
        )


def checked_material(setup: Setup) -> dict[str, Any]:
    """`load_material`, with a warning if an unnamed material takes properties from one that it is not."""
    values, name = load_material(setup), setup["material"]
    if wrote(setup, "material"):
        return values
    usual, t_melt = look_up(name, LIBRARY, "material"), (setup.values | values)["t_melt_high"]
    left = left_out(setup, "density", "k_solid", "k_liquid")
    if not setup["enthalpy_table"]:
        warn_of_substance(setup, name, usual.t_melt_low, usual.t_melt_high)
    elif left and _is_far(t_melt, usual.t_melt_low, usual.t_melt_high):
        setup.warnings.append(
            f"`enthalpy_table` melts at {t_melt:.3g} °C, but the other defaults are those of {name}. "
            f"Give {listed(left)}, or name a `material`."
        )
    return values


def _is_far(t_melt: float, t_melt_low: float, t_melt_high: float) -> bool:
    return not t_melt_low - _SAME_SUBSTANCE_KELVIN <= t_melt <= t_melt_high + _SAME_SUBSTANCE_KELVIN
