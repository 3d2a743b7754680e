"""Measurements made from the closed form of a mixed tank, so that the right answer is known."""

import numpy as np

DECK = """
format_version = 1
title = "Tank <rig>"
[simulation]
times = "data"
[constants]
measurements = "none.csv"
size = "300 l"
factor = 1
[units.data]
type = 9
file = "measurements"
[units.tank]
type = 201
volume = "size"
ua = 60
t_initial = 20
t_ambient = 10
t_in = "data.t_in_C"
mdot_in = "factor * data.mdot_kg_s"
"""


def measure(path, flow=0.05, t_in=60.0, noise=0.0, t_initial=20.0, ua=25.0):
    """A tank of 500 l."""
    times = np.arange(0, 30001, 300.0)
    conductance = flow * 4190 + ua
    settled = (flow * 4190 * t_in + ua * 10) / conductance
    t_out = settled + (t_initial - settled) * np.exp(-times * conductance / (500 * 4190))
    t_out += np.random.default_rng(1).normal(0, noise, len(times))
    rows = [f"{t:g},{t_in},{flow},{value!r}" for t, value in zip(times, t_out.tolist(), strict=True)]
    path.write_text("\n".join(["time_s,t_in_C,mdot_kg_s,t_out_C", *rows]))
    return path
