"""Places the front between solid and liquid within its ring, in place of an averaged conductivity.

The melting point belongs at the front, not in the middle of the ring that holds it. So that ring's
links are rewritten: towards the wall lies only the layer that is growing, and behind the front only
the other phase. The layer is as thick as it will be halfway through the step, by Stefan's
quasi-steady law. Only conductances change, so energy is still conserved.

A front's *depth* is its ring's index plus the share of that ring's mass that it has passed. Each slice
remembers how deep freezing and melting last went: a front that has turned round starts again from the
near face of a partly frozen ring, whose enthalpy alone cannot tell that.

A block calls `measure_rings` at the start, and `place_fronts` between `link_rings` and `eliminate_rings`.
"""

import math
from typing import NamedTuple

from cosim.block import Fields, array, q
from cosim.physics.heat.cylinders import shell_shape
from cosim.physics.heat.enthalpy import LIQUID, SOLID, TRANSITION, Curve
from cosim.types.storage._conduction import Tube, TubeState, TubeWork

_AXIAL, _RADIAL = "axial_cells", "radial_cells"
_AT_REST_KELVIN = 1e-4
_TRACE = 1e-6
# What is left of a link that the front will pass; with none, its conductance would be infinite.
_LEAST_SHARE = 0.02
_NO_FRONT = -1.0
_LEAD_IN, _FULL_LEAD_IN_KELVIN = 0.1, 0.1


class Resistivities(NamedTuple):
    solid: float
    liquid: float


class Depths(Fields):
    ice_depth = array(q.NUMBER, 0.0, "Rings that freezing last passed in each slice", size=_AXIAL)
    melt_depth = array(q.NUMBER, 0.0, "Rings that melting last passed in each slice", size=_AXIAL)


class FrontWork(TubeWork, Depths):
    """Each stage of `place_fronts` leaves its results here, so that the arithmetic runs as vectors."""

    face_shape = array(q.ANY, 0.0, "Resistance over resistivity, wall to near face", size=_RADIAL)
    widening = array(q.ANY, 0.0, "Square of far over near radius, less 1", size=_RADIAL)
    per_latent_heat = array(q.ANY, 0.0, "One over the heat that melts each ring", size=_RADIAL)

    front_ring = array(q.ANY, 0.0, "The ring that holds each slice's front; negative if none", size=_AXIAL)
    layer = array(q.ANY, 0.0, "Share of that ring between its near face and the front", size=_AXIAL)
    to_front = array(q.ANY, 0.0, "Resistance from the wall to the front", size=_AXIAL)
    across = array(q.ANY, 0.0, "Resistance of the ring as the growing phase", size=_AXIAL)
    push = array(q.ANY, 0.0, "Share of the ring that a step would pass, times resistance", size=_AXIAL)
    front_widening = array(q.ANY, 0.0, "The widening of that ring", size=_AXIAL)
    advance = array(q.ANY, 0.0, "Share of the ring that the front is expected to pass", size=_AXIAL)
    layer_shape = array(q.ANY, 0.0, "The layer's resistance over resistivity, at mid-step", size=_AXIAL)


def measure_rings(w: FrontWork, wall_radius: float, far_radius: float, curve: Curve) -> None:
    """Describe the rings that `lay_rings` has laid between the same radii."""
    thickness = (far_radius - wall_radius) / len(w.widening)
    for ring in range(len(w.widening)):
        near = wall_radius + ring * thickness
        w.face_shape[ring] = shell_shape(wall_radius, near)
        w.widening[ring] = (1.0 + thickness / near) ** 2 - 1.0
        w.per_latent_heat[ring] = 1.0 / (w.ring_mass[ring] * curve.h_liquidus)


def copy_depths(source: Depths, target: Depths) -> None:
    """From a state to the work memory, or back."""
    ice, melt, ice_copy, melt_copy = source.ice_depth, source.melt_depth, target.ice_depth, target.melt_depth
    for cell in range(len(ice)):
        ice_copy[cell], melt_copy[cell] = ice[cell], melt[cell]


def lead_in(curve: Curve, t_wall: float, t_in: float) -> float:
    """The share of a step to take on its own first, if the inlet is about to start a front or turn it round.

    The walls tell where the fronts are heading, so the flow is given a moment to reach them. The share
    grows from nothing with the inlet's drive, so that the outlet never jumps.
    """
    melts = t_in - curve.t_liquidus if t_wall <= curve.t_liquidus + _AT_REST_KELVIN else 0.0
    freezes = curve.t_solidus - t_in if t_wall >= curve.t_solidus - _AT_REST_KELVIN else 0.0
    drive = max(melts, freezes)
    return _LEAD_IN * min(drive / _FULL_LEAD_IN_KELVIN, 1.0) if drive > _AT_REST_KELVIN else 0.0


class _Side(NamedTuple):
    """Melting or freezing, as a front of that kind sees the material."""

    t_front: float
    sign: float
    """1 for melting, -1 for freezing."""
    growing: float
    """Resistivity of the phase that grows."""
    yielding: float
    kelvins: float
    """Latent heat over the specific heat of the phase that yields."""
    base: float
    scale: float


def place_fronts(
    x: TubeState, w: FrontWork, tube: Tube, curve: Curve, phases: Resistivities, dt: float
) -> None:
    """Rewrite the links at the front nearest to each slice's wall, and bring the depths in `w` up to date."""
    solid, liquid, latent = phases.solid, phases.liquid, curve.h_liquidus
    melting = _Side(curve.t_liquidus, 1.0, liquid, solid, latent / curve.cp_solid, 1.0, -1.0 / latent)
    freezing = _Side(curve.t_solidus, -1.0, solid, liquid, latent / curve.cp_liquid, 0.0, 1.0 / latent)
    for side in (melting, freezing):
        if _find_fronts(x, w, side):
            _measure_layers(x, w, tube, side, dt)
            _look_ahead(w)
            _relink(x, w, tube, side, curve.t_liquidus - curve.t_solidus)


def _drive(side: _Side, t_wall: float) -> float:
    return side.sign * (t_wall - side.t_front)


def _left(side: _Side, enthalpy: float) -> float:
    """What a cell has yet to take or give before the front has passed it, in latent heats."""
    return side.base + side.scale * enthalpy


def _sensible(side: _Side, left: float) -> float:
    """How far a cell of the yielding phase is beyond the melting range."""
    return side.kelvins * max(left - 1.0, 0.0)


def _find_fronts(x: TubeState, w: FrontWork, side: _Side) -> bool:
    """Count the rings that each front has passed. False if no wall drives a front of this kind."""
    t_wall, front_ring, driven = x.t_wall, w.front_ring, 0
    for cell in range(len(t_wall)):
        moves = _drive(side, t_wall[cell]) > _AT_REST_KELVIN
        front_ring[cell] = 0.0 if moves else _NO_FRONT
        driven += moves
    for ring in range(len(w.ring_mass) if driven else 0):
        enthalpy = x.enthalpy[ring]
        for cell in range(len(t_wall)):
            passed = (front_ring[cell] == ring) & (_left(side, enthalpy[cell]) <= _TRACE)
            front_ring[cell] += 1.0 if passed else 0.0
    return driven > 0


def _measure_layers(x: TubeState, w: FrontWork, tube: Tube, side: _Side, dt: float) -> None:
    enthalpy, t_wall, link, front_ring = x.enthalpy, x.t_wall, w.link, w.front_ring
    near_shape, face_shape, widening, per_latent_heat = (
        w.near_shape,
        w.face_shape,
        w.widening,
        w.per_latent_heat,
    )
    layer, across, to_front, push, front_widening = w.layer, w.across, w.to_front, w.push, w.front_widening
    own, other = (w.melt_depth, w.ice_depth) if side.sign > 0.0 else (w.ice_depth, w.melt_depth)
    for cell in range(len(t_wall)):
        ring = int(front_ring[cell])
        if ring < 0:
            continue
        if ring >= len(near_shape):
            own[cell], other[cell], front_ring[cell] = ring, 0.0, _NO_FRONT
            continue
        share = max(1.0 - _left(side, enthalpy[ring, cell]), 0.0)
        grown, own[cell], other[cell] = _layer(ring, share, own[cell], other[cell])
        whole = 2.0 * side.growing * near_shape[ring]
        resistance = tube.wall_resistance + side.growing * face_shape[ring] + whole * grown
        q_behind = 0.0
        if ring < len(near_shape) - 1:
            q_behind = link[ring + 1, cell] * _sensible(side, _left(side, enthalpy[ring + 1, cell]))
        push[cell] = max(_drive(side, t_wall[cell]) - resistance * q_behind, 0.0) * dt * per_latent_heat[ring]
        layer[cell], across[cell], to_front[cell], front_widening[cell] = (
            grown,
            whole,
            resistance,
            widening[ring],
        )


def _layer(ring: int, share: float, own: float, other: float) -> tuple[float, float, float]:
    """How much of the growing phase's `share` of a ring lies at its near face; then the two depths.

    `own` is how deep this kind of front last went, and `other` the opposite kind.
    """
    own_here = ring < own < ring + 1
    if other <= ring:
        other = 0.0
    elif other < ring + 1 and not (own_here and own > other):
        other = max(other, ring + 1 - share)
        share -= ring + 1 - other
    if ring + share > _TRACE:
        own = max(own, ring + share) if own_here else ring + share
    return max(share, 0.0), own, other


def _look_ahead(w: FrontWork) -> None:
    to_front, across, push, layer, widening = w.to_front, w.across, w.push, w.layer, w.front_widening
    advance, layer_shape = w.advance, w.layer_shape
    for cell in range(len(push)):
        at_end = math.sqrt(to_front[cell] ** 2 + 2.0 * across[cell] * push[cell])
        advance[cell] = 2.0 * push[cell] / max(to_front[cell] + at_end, 1e-30)
        # ln(ratio) / 4π by Borchardt's approximation, which is quick and stays finite at a cylinder's axis.
        ratio = max(1.0 + widening[cell] * (layer[cell] + 0.5 * advance[cell]), 0.0)
        layer_shape[cell] = 1.5 / math.pi * abs(ratio - 1.0) / (ratio + 4.0 * math.sqrt(ratio) + 1.0)


def _relink(x: TubeState, w: FrontWork, tube: Tube, side: _Side, melting_range: float) -> None:
    enthalpy, t_wall, link, resistivity, phase = x.enthalpy, x.t_wall, w.link, w.resistivity, w.phase
    mass, near_shape, far_shape, face_shape = w.ring_mass, w.near_shape, w.far_shape, w.face_shape
    front_ring, layer_shape, advance = w.front_ring, w.layer_shape, w.advance
    for cell in range(len(t_wall)):
        ring, shape = int(front_ring[cell]), layer_shape[cell]
        if ring < 0:
            continue
        left = _left(side, enthalpy[ring, cell])
        sharp, middle = side.growing * shape, resistivity[ring, cell] * near_shape[ring]
        # Sensible heat or a melting range blurs the front. Over half a ring, the middle is right.
        blur = melting_range + _sensible(side, left)
        to_front = tube.wall_resistance + side.growing * face_shape[ring] + sharp
        blurred = min(blur * to_front / (_drive(side, t_wall[cell]) * middle), 1.0) if blur > 0.0 else 0.0
        before = far_shape[ring - 1] * resistivity[ring - 1, cell] if ring > 0 else tube.wall_resistance
        link[ring, cell] = 1.0 / (before + sharp + blurred * (middle - sharp))
        beyond = side.yielding * max(near_shape[ring] + far_shape[ring] - shape, 0.0)
        far = beyond + blurred * (resistivity[ring, cell] * far_shape[ring] - beyond)

        # The layer's resistance already covers the rings that the front will pass in this step.
        room, swept = 0.0, (1.0 - blurred) * advance[cell] * mass[ring]
        for index in range(ring + 1, len(mass)):
            room += left * mass[index - 1]
            kept = 1.0 if swept <= room else max(4.0 * room / swept - 3.0, _LEAST_SHARE)
            link[index, cell] = 1.0 / (kept * (far + resistivity[index, cell] * near_shape[index]))
            left = _left(side, enthalpy[index, cell])
            if swept <= room or left <= _TRACE:
                break
            # A good first guess at the pieces spares the solver its search.
            phase[index - 1, cell], phase[index, cell] = LIQUID if side.sign > 0.0 else SOLID, TRANSITION
            far = resistivity[index, cell] * far_shape[index]
