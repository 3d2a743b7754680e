"""Glycols in water, after Melinder (2010) as CoolProp 8 gives them. docs/materials.md has the method."""

import re

import numpy as np

from cosim.block import InputError

# By percent of mass: density, specific heat and conductivity at 0 °C, viscosity at 20 °C, that over the
# viscosity at 60 °C, expansion at 0 °C, and the freezing point.
_TABLES = {
    "ethylene": {
        10: (1014.0, 4037.0, 0.523, 1.27e-3, 2.26, 0.7e-4, -3.4),
        15: (1021.0, 3952.0, 0.504, 1.45e-3, 2.32, 1.2e-4, -5.4),
        20: (1029.0, 3861.0, 0.484, 1.66e-3, 2.39, 1.7e-4, -7.9),
        25: (1037.0, 3763.0, 0.465, 1.90e-3, 2.44, 2.3e-4, -11.0),
        30: (1045.0, 3658.0, 0.446, 2.17e-3, 2.50, 2.7e-4, -14.6),
        35: (1053.0, 3548.0, 0.428, 2.47e-3, 2.56, 3.2e-4, -18.8),
        40: (1060.0, 3434.0, 0.410, 2.82e-3, 2.61, 3.5e-4, -23.8),
        45: (1068.0, 3319.0, 0.393, 3.22e-3, 2.65, 3.8e-4, -29.5),
        50: (1075.0, 3203.0, 0.377, 3.69e-3, 2.69, 4.1e-4, -36.0),
        55: (1081.0, 3086.0, 0.362, 4.24e-3, 2.71, 4.3e-4, -43.2),
        60: (1088.0, 2967.0, 0.347, 4.84e-3, 2.73, 4.5e-4, -51.2),
    },
    "propylene": {
        10: (1009.0, 4059.0, 0.515, 1.43e-3, 2.33, 0.5e-4, -2.9),
        15: (1015.0, 3997.0, 0.493, 1.70e-3, 2.46, 1.1e-4, -4.9),
        20: (1020.0, 3936.0, 0.471, 2.03e-3, 2.61, 1.8e-4, -7.2),
        25: (1026.0, 3872.0, 0.450, 2.45e-3, 2.78, 2.4e-4, -9.8),
        30: (1032.0, 3803.0, 0.428, 2.96e-3, 2.98, 3.1e-4, -12.8),
        35: (1037.0, 3726.0, 0.408, 3.61e-3, 3.19, 3.7e-4, -16.3),
        40: (1042.0, 3642.0, 0.388, 4.38e-3, 3.42, 4.3e-4, -20.6),
        45: (1047.0, 3550.0, 0.368, 5.31e-3, 3.64, 4.8e-4, -25.8),
        50: (1051.0, 3453.0, 0.350, 6.39e-3, 3.85, 5.2e-4, -32.2),
        55: (1054.0, 3352.0, 0.332, 7.68e-3, 4.03, 5.5e-4, -40.2),
        60: (1056.0, 3250.0, 0.315, 9.28e-3, 4.15, 5.7e-4, -50.0),
    },
}
_GRAVITY_WHEN_PURE = {"ethylene": 1.115, "propylene": 1.038}
_KINDS = {"ethylene": "ethylene", "eg": "ethylene", "meg": "ethylene"}
_KINDS |= {"propylene": "propylene", "pg": "propylene", "mpg": "propylene"}
_BY_VOLUME = {"volume", "vol", "v"}
_OTHER_WORDS = {"glycol", "by", "mass", "weight", "wt", "w", "percent", "in", "water", "solution"}


def read_name(name: str) -> tuple[str, float] | None:
    """The glycol and its percentage of the mass, from text such as "30% propylene glycol by volume"."""
    words = set(re.findall(r"[a-z]+", name.lower()))
    kinds = {_KINDS[word] for word in words if word in _KINDS}
    numbers = re.findall(r"\d+(?:[.,]\d+)?", name)
    if words - _KINDS.keys() - _BY_VOLUME - _OTHER_WORDS or not (kinds or "glycol" in words):
        return None
    if len(kinds) != 1 or len(numbers) != 1:
        hint = 'Write it like "25% ethylene glycol" or "30% propylene glycol".'
        raise InputError(f"'{name}' does not say which glycol, or how much of it", hint=hint)
    (kind,), percent = kinds, float(numbers[0].replace(",", "."))
    if words & _BY_VOLUME and percent <= 100:
        glycol = percent * _GRAVITY_WHEN_PURE[kind]
        percent = 100 * glycol / (glycol + 100 - percent)
    if not min(_TABLES[kind]) <= percent <= max(_TABLES[kind]):
        raise InputError(f"there are no data for '{name}'", hint="They cover 10 to 60 % of the mass.")
    return kind, percent


def properties(kind: str, percent: float) -> list[float]:
    """A row of the table, by straight lines between its neighbours."""
    table = _TABLES[kind]
    return [float(np.interp(percent, list(table), column)) for column in zip(*table.values(), strict=True)]
