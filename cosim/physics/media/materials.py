"""The library of materials and fluids. docs/materials.md gives the source of every figure."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from cosim.block import InputError, q
from cosim.errors import suggest
from cosim.physics.media import glycols

Shape = tuple[tuple[float, float], ...]
"""Temperatures, each with the liquid fraction there. It is stretched over the range in use."""

EVEN: Shape = ((0.0, 0.0), (1.0, 1.0))


@dataclass(frozen=True, kw_only=True)
class Substance:
    density: float
    cp_solid: float
    cp_liquid: float
    k_solid: float
    k_liquid: float
    viscosity: float
    """Of the liquid at 20 °C and a shear rate of 1/s."""
    viscosity_ratio: float = 1.0
    """The viscosity at 20 °C over that at 60 °C."""
    flow_index: float = 1.0
    expansion: float
    latent_heat: float = 0.0
    t_melt_low: float = 0.0
    t_melt_high: float = 0.0
    hysteresis: float = 0.0
    freezing_range: float = 0.0
    supercooling: float = 0.0
    melting: Shape = EVEN
    freezing: Shape | None = None
    freezing_point: float | None = None
    """Of a fluid that can freeze."""

    @property
    def cp(self) -> float:
        """Of the liquid, in J/(kg K)."""
        return self.cp_liquid

    @property
    def k(self) -> float:
        """Of the liquid, in W/(m K)."""
        return self.k_liquid


def _liquid(
    density: float,
    cp: float,
    k: float,
    viscosity: float,
    ratio: float,
    expansion: float,
    freezing_point: float | None = None,
) -> Substance:
    return Substance(
        density=density,
        cp_solid=cp,
        cp_liquid=cp,
        k_solid=k,
        k_liquid=k,
        viscosity=viscosity,
        viscosity_ratio=ratio,
        expansion=expansion,
        freezing_point=freezing_point,
    )


def _by_kelvin(t_first: float, *percentages: float) -> Shape:
    return tuple((t_first + step, percent / 100) for step, percent in enumerate(percentages))


def _glycol(kind: str, percent: float) -> Substance:
    return _liquid(*glycols.properties(kind, percent))


FLUIDS = {
    "water": _liquid(1000.0, 4190.0, 0.598, 1.002e-3, 2.15, 2.1e-4, 0.0),
    "hot_water": _liquid(990.0, 4190.0, 0.635, 1.002e-3, 2.15, 4.2e-4, 0.0),
    **{f"ethylene_glycol_{percent}": _glycol("ethylene", percent) for percent in (25, 30, 50)},
    **{f"propylene_glycol_{percent}": _glycol("propylene", percent) for percent in (30, 50)},
    "thermal_oil": _liquid(987.0, 1847.0, 0.121, 49.2e-3, 5.8, 7.2e-4),
    "air": _liquid(1.2, 1007.0, 0.0259, 1.82e-5, 0.906, 3.4e-3),
}

_PARAFFIN = replace(
    _liquid(770.0, 2000.0, 0.2, 4e-3, 2.3, 9e-4), latent_heat=180e3, t_melt_low=8.0, t_melt_high=10.0
)

MATERIALS = {
    "ice": replace(
        FLUIDS["water"],
        density=917.0,
        cp_solid=2040.0,
        cp_liquid=4210.0,
        k_solid=2.25,
        k_liquid=0.56,
        latent_heat=333.3e3,
    ),
    "paraffin": _PARAFFIN,
    "rt15": replace(
        _PARAFFIN,
        latent_heat=145e3,
        t_melt_low=5.5,
        t_melt_high=19.5,
        hysteresis=1.0,
        melting=_by_kelvin(
            5.5, 0, 1.3, 4.5, 8.8, 16.5, 25.1, 33.5, 43.5, 53.3, 62.9, 73.1, 84.3, 96, 99.5, 100
        ),
    ),
    "rt35": replace(
        _PARAFFIN,
        latent_heat=123.9e3,
        t_melt_low=27.5,
        t_melt_high=36.5,
        freezing_range=10.0,
        melting=_by_kelvin(27.5, 0, 0.9, 5.1, 15, 31.3, 50.4, 69, 85.5, 96.5, 100),
        freezing=_by_kelvin(26.5, 0, 0.8, 3.1, 8.6, 19.2, 34.4, 52.1, 70.5, 87.7, 99.6, 100),
    ),
    "erythritol": Substance(
        density=1450.0,
        cp_solid=1380.0,
        cp_liquid=2760.0,
        k_solid=0.73,
        k_liquid=0.326,
        viscosity=0.02,
        expansion=5e-4,
        latent_heat=310.5e3,
        t_melt_low=117.0,
        t_melt_high=121.0,
        supercooling=20.0,
    ),
    "paraffin_emulsion": replace(
        _liquid(940.0, 2900.0, 0.33, 0.078, 1.0, 8e-4),
        flow_index=0.56,
        latent_heat=71e3,
        t_melt_low=30.0,
        t_melt_high=50.0,
    ),
}

LIBRARY = FLUIDS | MATERIALS

_PROPERTIES = {
    "density": q.DENSITY,
    **dict.fromkeys(("cp", "cp_solid", "cp_liquid"), q.SPECIFIC_HEAT),
    **dict.fromkeys(("k", "k_solid", "k_liquid"), q.CONDUCTIVITY),
    "viscosity": q.VISCOSITY,
    **dict.fromkeys(("viscosity_ratio", "flow_index"), q.NUMBER),
    "expansion": q.EXPANSION,
    "latent_heat": q.SPECIFIC_ENERGY,
    **dict.fromkeys(("t_melt_low", "t_melt_high"), q.TEMPERATURE),
    **dict.fromkeys(("hysteresis", "freezing_range", "supercooling"), q.TEMPERATURE_DIFFERENCE),
}


def property_of(substance: Substance, wanted: str) -> tuple[float, q.Quantity]:
    """What a deck means by `water.cp`."""
    if wanted not in _PROPERTIES:
        raise InputError(f"a material or fluid has no property '{wanted}'", hint=suggest(wanted, _PROPERTIES))
    return getattr(substance, wanted), _PROPERTIES[wanted]


def look_up(name: str, entries: Mapping[str, Substance], what: str) -> Substance:
    """Case, spaces and hyphens do not matter. An error calls the name a `what`, such as "fluid"."""
    key = "_".join(name.lower().replace("-", " ").split())
    if key in entries:
        return entries[key]
    if mixture := glycols.read_name(name):
        return _glycol(*mixture)
    hint = suggest(key, entries) + (
        ' Glycol is written like "25% ethylene glycol".' if what == "fluid" else ""
    )
    raise InputError(f"unknown {what} '{name}'", hint=hint)


def as_material(substance: Substance) -> dict[str, float]:
    """The parameters of a block that holds it."""
    return {name: getattr(substance, name) for name in _PROPERTIES if name not in ("cp", "k")}


def as_fluid(substance: Substance) -> dict[str, float]:
    """The parameters of a block that it flows through."""
    names = ("density", "k", "viscosity", "viscosity_ratio")
    return {"cp": substance.cp} | {f"fluid_{name}": getattr(substance, name) for name in names}
