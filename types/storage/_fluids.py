"""A store's heat transfer fluid as parameters, and defaults taken from the library."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

from cosim.block import Fields, q, real, text
from cosim.block.fields import fields_of
from cosim.physics.media.materials import FLUIDS, LIBRARY, as_fluid, as_material

Section = TypeVar("Section", bound=type[Fields])


class Fluid(Fields):
    fluid = text("", "A name in the library; it supplies each fluid property that the deck leaves out")
    cp = real(q.SPECIFIC_HEAT, 0.0, "Fluid specific heat", above=0)
    fluid_density = real(q.DENSITY, 0.0, "Fluid density", above=0)
    fluid_k = real(q.CONDUCTIVITY, 0.0, "Fluid conductivity", above=0)


class ViscousFluid(Fluid):
    fluid_viscosity = real(q.VISCOSITY, 0.0, "Fluid dynamic viscosity at 20 °C", above=0)
    fluid_viscosity_ratio = real(q.NUMBER, 0.0, "That over its viscosity at 60 °C", minimum=0.1, maximum=1000)


def defaults_from(material: str, fluid: str) -> Callable[[Section], Section]:
    """Make two entries the declared defaults of a block's parameters, so that its manual shows them."""

    def apply(parameters: Section) -> Section:
        values = as_material(LIBRARY[material]) | as_fluid(FLUIDS[fluid])
        defaults: dict[str, object] = {**values, "material": material, "fluid": fluid}
        for name, declared in fields_of(parameters).items():
            if name in defaults:
                setattr(parameters, name, replace(declared, default=defaults[name]))
        return parameters

    return apply
