"""The control of a valve that blends hot water down to a set point."""

from cosim.block import OK, Fields, Positions, q, real
from cosim.physics.heat.junctions import source_share


class TemperingInputs(Fields):
    t_set = real(q.TEMPERATURE, 45.0, "Wanted temperature of the blend")
    t_source = real(q.TEMPERATURE, 60.0, "Temperature leaving the heat source")
    t_bypass = real(q.TEMPERATURE, 10.0, "Temperature of the cold fluid that bypasses it")


class TemperingShares(Fields):
    source_share = real(q.FRACTION, 0.0, "Share of the flow to send through the heat source")
    bypass_share = real(q.FRACTION, 1.0, "Share of the flow to send past it")


def temper(
    p: Fields, u: TemperingInputs, x: Fields, x_end: Fields, y: TemperingShares, t: float, dt: float
) -> int:
    y.source_share = source_share(u.t_set, u.t_source, u.t_bypass)
    y.bypass_share = 1.0 - y.source_share
    return OK


def tempering_layout(unit: Positions) -> None:
    unit.take()
    unit.inputs("t_set", "t_source", "t_bypass")
    unit.outputs("source_share", "bypass_share")
