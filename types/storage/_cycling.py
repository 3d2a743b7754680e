"""Counts how far a store's flow has charged and discharged it, to warn of one that stands idle."""

from cosim.block import Fields, Findings, q, real
from cosim.block.setup import IDLE_STORE

_JUDGED_AFTER = 3 * 86400.0
_LEAST_CYCLE = 0.05


class Cycling(Fields):
    last_soc = real(q.FRACTION, 0.0, "State of charge")
    charged = real(q.NUMBER, 0.0, "Sum of its rises while the fluid charged the store")
    discharged = real(q.NUMBER, 0.0, "Sum of its falls while the fluid discharged the store")
    elapsed = real(q.TIME, 0.0, "Time since the start")


def count_cycles(x: Cycling, x_end: Cycling, soc: float, q_charging: float, dt: float) -> None:
    """Only the sign of `q_charging` matters: what the surroundings alone do is no cycle."""
    rise = soc - x.last_soc
    x_end.last_soc = soc
    x_end.charged = x.charged + (max(rise, 0.0) if q_charging > 0.0 else 0.0)
    x_end.discharged = x.discharged + (max(-rise, 0.0) if q_charging < 0.0 else 0.0)
    x_end.elapsed = x.elapsed + dt


def review_cycles(p: Fields, x: Cycling, y: Fields) -> Findings:
    """Report the full cycles, and warn if three days or more made less than a twentieth of one."""
    cycles = float(min(x.charged, x.discharged))
    findings = Findings(details={"cycles": cycles})
    if x.elapsed >= _JUDGED_AFTER and cycles < _LEAST_CYCLE:
        findings.unless_expected[IDLE_STORE] = (
            f"the store never cycled in {x.elapsed / 86400:.0f} days: its flow charged {x.charged:.0%} and "
            f"discharged {x.discharged:.0%} of it. Check the controls, and that the inlet temperature "
            "crosses the store's working range."
        )
    return findings
