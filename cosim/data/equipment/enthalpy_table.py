"""Reads a user's enthalpy curves into a material; docs/materials.md describes the file."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from cosim.block import Array, q
from cosim.block.units import Measure
from cosim.data.table.reader import Table, plain_name, read_table
from cosim.errors import InputError, Place, located
from cosim.physics.media.materials import EVEN, Shape, Substance

MAX_ROWS = 100_000
# Both curves together must stay under the number of corners that the conduction core follows in a step.
MOST_POINTS = 23
_END_SHARE = 0.05
_NOISE = 0.02
_CLOSE_ENOUGH = 2e-4
_STEP_WIDTH = 1e-3
_PLAUSIBLE_CP = (100.0, 30_000.0)
_TEMPERATURE = re.compile(r"(t|temp|temperature|theta)(_|$)")
_ENTHALPY = re.compile(r"(^|_)(h|enthalpy)(_|$)")
_COOLING = re.compile(r"cool|freez|solidif|crystall")
_DIRECTION = re.compile(rf"heat|melt|{_COOLING.pattern}")
_UNIT_ENDINGS = {"kj_kg": "kJ/kg", "j_kg": "J/kg", "j_g": "J/g", "wh_kg": "Wh/kg", "btu_lb": "Btu/lb"}
_UNIT_ENDINGS |= {"k": "K"} | {
    prefix + scale.lower(): f"deg{scale}" for scale in "CF" for prefix in ("", "deg", "deg_")
}
_LAYOUT = "Title the columns like: temperature [degC], enthalpy heating [kJ/kg], enthalpy cooling [kJ/kg]."

Curve = tuple[Array, Array]
"""Rising temperatures, and the enthalpies there."""


def with_table(base: Substance, path: Path, warnings: list[str]) -> Substance:
    """The material with the table's specific heats, latent heat and curves."""
    with located(Place(str(path))):
        (t, h), cooling = _read_curves(read_table(path))
        cp_solid, cp_liquid = _end_slope(t, h), _end_slope(t[::-1], h[::-1])
        for cp, end in ((cp_solid, "cold"), (cp_liquid, "warm")):
            if not _PLAUSIBLE_CP[0] <= cp <= _PLAUSIBLE_CP[1]:
                raise InputError(
                    f"the specific heat at the table's {end} end is {cp:.4g} J/(kg.K)",
                    hint="State the unit in the title, like 'enthalpy [kJ/kg]', and include rows for "
                    "the solid and for the liquid.",
                )
    ends = t[0], h[0], cp_solid, t[-1], h[-1], cp_liquid
    melting = _shape(t, h, ends, f"{path.name}, on heating,", warnings)
    freezing = None
    if cooling:
        # Each curve may have its own zero; the liquid is the same state on both.
        t_cooling, h_cooling = cooling
        h_cooling = h_cooling + _lines(t_cooling, ends)[1][-1] - h_cooling[-1]
        freezing = _shape(t_cooling, h_cooling, ends, f"{path.name}, on cooling,", warnings)
    if melting is None:
        return replace(base, cp_solid=cp_liquid, cp_liquid=cp_liquid, latent_heat=0.0, melting=EVEN)
    t_high = melting[-1][0]
    solid, liquid = _lines(np.array(t_high), ends)
    return replace(
        base,
        cp_solid=cp_solid,
        cp_liquid=cp_liquid,
        latent_heat=float(liquid - solid),
        t_melt_low=melting[0][0],
        t_melt_high=t_high,
        hysteresis=t_high - freezing[-1][0] if freezing else 0.0,
        freezing_range=freezing[-1][0] - freezing[0][0] if freezing else 0.0,
        supercooling=0.0,
        melting=melting,
        freezing=freezing,
    )


def _read_curves(table: Table) -> tuple[Curve, Curve | None]:
    if len(table.rows) > MAX_ROWS:
        raise InputError(f"{len(table.rows):,} rows are more than the limit of {MAX_ROWS:,}")
    names = [plain_name(title).lower() for title in table.titles]
    if any(names):
        enthalpies = [index for index, name in enumerate(names) if _ENTHALPY.search(name)]
        temperatures = [index for index, name in enumerate(names) if _TEMPERATURE.match(name)]
    else:
        temperatures, enthalpies = [0], list(range(1, len(names)))
    enthalpies = [index for index in enthalpies if any(table.texts(index))]
    cooling = [index for index in enthalpies if _COOLING.search(names[index])]
    heating = [index for index in enthalpies if index not in cooling]
    if not any(names) or not heating:
        heating, cooling = enthalpies[:1], enthalpies[1:]
    if not temperatures or len(heating) != 1 or len(cooling) > 1:
        raise InputError("it needs a column of temperatures, and one or two of enthalpies", hint=_LAYOUT)
    in_bins = "partial" in names[heating[0]]
    if len(temperatures) > 1 + in_bins:
        raise InputError("more than one column holds temperatures", hint=_LAYOUT)
    curves = [_read_curve(table, temperatures, column, in_bins) for column in heating + cooling]
    return curves[0], curves[1] if cooling else None


def _in_si(table: Table, column: int, quantity: q.Quantity) -> Array:
    name = plain_name(table.titles[column]).lower()
    stated = "" if _DIRECTION.search(table.units[column].lower()) else table.units[column]
    # People write units in any case, and with spaces: DEG C, KJ/KG.
    endings = (unit for ending, unit in _UNIT_ENDINGS.items() if name.endswith(f"_{ending}"))
    unit = _UNIT_ENDINGS.get(plain_name(stated).lower(), stated) or next(endings, "")
    values = table.numbers(column)
    if not unit:
        return values
    with located(Place(str(table.path)), table.describe(column)):
        zero, one = (Measure(value, unit).to(quantity) for value in (0.0, 1.0))
    return zero + (one - zero) * values


def _read_curve(table: Table, temperatures: list[int], column: int, in_bins: bool) -> Curve:
    edges = np.array([_in_si(table, each, q.TEMPERATURE) for each in temperatures])
    h = _in_si(table, column, q.SPECIFIC_ENERGY)
    rows = np.flatnonzero(~np.isnan(h))
    for row in rows[~(edges[:, rows] > -273.15).all(axis=0)]:
        raise InputError("the row has no possible temperature", table.place(row))
    if len(np.unique(edges[0, rows])) < 3:
        raise InputError(f"{table.describe(column)} needs values at three temperatures or more")
    rows = rows[np.lexsort((h[rows], edges[0, rows]))]
    low, high, h = edges[:, rows].min(axis=0), edges[:, rows].max(axis=0), h[rows]
    if in_bins:
        if len(temperatures) == 1:
            low, high = low - 0.5 * (low[1] - low[0]), low + 0.5 * (low[1] - low[0])
        for row in rows[1:][np.abs(low[1:] - high[:-1]) > 1e-6]:
            raise InputError("this temperature bin does not start where the one below ends", table.place(row))
        t, h, rows = np.append(low[0], high), np.append(0.0, np.cumsum(h)), np.append(rows[0], rows)
    else:
        t = low
    for row in rows[np.maximum.accumulate(h) - h > 0.1 * _NOISE * np.ptp(h)]:
        hint = "Give the total enthalpy, or put 'partial' in the title if each row is the heat of one bin."
        raise InputError(f"{table.describe(column)} falls as the temperature rises", table.place(row), hint)
    return t, h


def _end_slope(t: Array, h: Array) -> float:
    """Over the first rows, enough of them to average out the noise of a fine table."""
    span = np.abs(t - t[0])
    last = max(int(np.searchsorted(span, _END_SHARE * span[-1], "right")) - 1, int(np.argmax(span > 0)))
    return float((h[last] - h[0]) / (t[last] - t[0]))


def _lines(t: Array, ends: tuple[float, ...]) -> tuple[Array, Array]:
    """The enthalpies of the solid and of the liquid."""
    t_cold, h_cold, cp_solid, t_warm, h_warm, cp_liquid = ends
    return h_cold + cp_solid * (t - t_cold), h_warm + cp_liquid * (t - t_warm)


def _shape(t: Array, h: Array, ends: tuple[float, ...], label: str, warnings: list[str]) -> Shape | None:
    """The liquid fractions that give these enthalpies; None if nothing melts."""
    solid, liquid = _lines(t, ends)
    latent, noise = liquid - solid, _NOISE * np.ptp(h)
    melted = np.divide(h - solid, latent, out=np.zeros_like(h), where=latent > noise)
    melted = np.maximum.accumulate(np.clip(melted, 0.0, 1.0))
    if melted[-1] == 0.0:
        if np.abs(h - liquid).max() > noise:
            message = f"{label} does not rise faster in a melting range than at its ends"
            raise InputError(message, hint="Include rows for the solid and for the liquid.")
        return None
    melted = (melted - melted[0]) / max(1.0 - melted[0], _CLOSE_ENOUGH)
    melted[-1] = 1.0
    first = int(np.flatnonzero(melted <= _CLOSE_ENOUGH)[-1])
    last = int(np.argmax(melted >= 1.0 - _CLOSE_ENOUGH))
    t_range, fractions = t[first : last + 1].copy(), melted[first : last + 1].copy()
    fractions[[0, -1]] = 0.0, 1.0
    for index in range(len(t_range) - 2, -1, -1):
        if t_range[index] >= t_range[index + 1]:
            t_range[index] = t_range[index + 1] - _STEP_WIDTH
    kept = _corners(t_range, fractions)
    shown = np.interp(t, t_range[kept], fractions[kept])
    alone = (np.diff(t, prepend=-np.inf) > 0) & (np.diff(t, append=np.inf) > 0)
    if (misfit := np.abs(solid + shown * latent - h)[alone].max(initial=0.0)) > noise:
        warnings.append(
            f"{label} is followed only within {misfit / 1e3:.1f} kJ/kg. A table should reach from the solid "
            "to the liquid, and give back on cooling the heat that it takes on heating."
        )
    return tuple(zip(t_range[kept].tolist(), fractions[kept].tolist(), strict=True))


def _corners(t: Array, fractions: Array) -> list[int]:
    """The few points between which straight lines follow the curve best."""
    kept = [0, len(t) - 1]
    while len(kept) < MOST_POINTS:
        errors = np.abs(np.interp(t, t[kept], fractions[kept]) - fractions)
        if errors.max() <= _CLOSE_ENOUGH:
            break
        kept = sorted([*kept, int(errors.argmax())])
    return kept
