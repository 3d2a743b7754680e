"""Mixing and splitting of flows of one fluid."""

from cosim.block import Array


def mix(temperatures: Array, flows: Array) -> tuple[float, float]:
    """Temperature and flow of the mixture. A negative flow counts as none; with none, the first inlet's."""
    total = excess = 0.0
    for inlet in range(len(flows)):
        flow = max(flows[inlet], 0.0)
        total += flow
        excess += flow * (temperatures[inlet] - temperatures[0])
    return temperatures[0] + (excess / total if total > 0.0 else 0.0), total


def source_share(t_set: float, t_source: float, t_bypass: float) -> float:
    """The share of a flow to send through a heat source so that it mixes with the rest to `t_set`.

    It is all of it while the source is too cold, and none if the bypass alone is warm enough.
    """
    wanted = t_set - t_bypass
    return wanted / max(t_source - t_bypass, wanted) if wanted > 0.0 else 0.0
