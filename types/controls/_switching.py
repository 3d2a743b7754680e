"""On/off control with hysteresis."""

from cosim.block import Fields, count, q, real

HEATING, COOLING = 1.0, -1.0


class Sticking(Fields):
    max_switches = count(5, "Changes within one step after which the output is held; best odd", maximum=1000)


class Band(Sticking):
    dead_band = real(q.TEMPERATURE_DIFFERENCE, 2.0, "Width of the band around a set point", minimum=0)


def latch(was_on: float, signal: float, on_at: float, off_below: float) -> float:
    """1 or 0: it comes on when the signal reaches `on_at`, and stays on until it is below `off_below`."""
    return 1.0 if signal >= (off_below if was_on >= 0.5 else on_at) else 0.0


def call_for(action: float, was_on: float, temperature: float, t_set: float, dead_band: float) -> float:
    """The call for HEATING or COOLING of a thermostat whose band is centred on its set point."""
    return latch(was_on, action * (t_set - temperature), 0.5 * dead_band, -0.5 * dead_band)
