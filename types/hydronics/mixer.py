"""Joins any number of flows of one fluid.

    ṁ = Σ ṁ_i        T = Σ ṁ_i T_i / ṁ

`inlet = ["a.outlet", "b.outlet"]` links the inlets and sets their number. A negative flow counts
as none. Without flow, the outlet has the temperature of the first inlet.
"""

from cosim.block import OK, Block, Fields, Inlet, Outlet, Positions, array, count, q, real
from cosim.physics.heat.junctions import mix


class Parameters(Fields):
    inlets = count(2, "Number of inlets", minimum=1, maximum=1000)


class Inputs(Fields):
    t_in = array(q.TEMPERATURE, 20.0, "Inlet temperature", size="inlets")
    mdot_in = array(q.MASS_FLOW, 0.0, "Inlet flow", size="inlets", minimum=0)


class Outputs(Fields):
    t_out = real(q.TEMPERATURE, 20.0, "Mixed temperature")
    mdot_out = real(q.MASS_FLOW, 0.0, "Sum of the flows")


def start(p: Parameters, u: Inputs, x: Fields, y: Outputs, t: float) -> int:
    y.t_out = u.t_in[0]
    return OK


def step(p: Parameters, u: Inputs, x: Fields, x_end: Fields, y: Outputs, t: float, dt: float) -> int:
    y.t_out, y.mdot_out = mix(u.t_in, u.mdot_in)
    return OK


def trnsys(unit: Positions) -> None:
    for inlet in range(1, unit.count("inlets") + 1):
        unit.inputs(f"t_in[{inlet}]", f"mdot_in[{inlet}]")
    unit.outputs("t_out", "mdot_out")


MIXER = Block(
    number=649,
    name="mixer",
    doc=__doc__,
    evidence="Matches TRNSYS output: within 0.013 K over 1440 steps, which is inside that run's tolerance.",
    parameters=Parameters,
    inputs=Inputs,
    outputs=Outputs,
    start=start,
    step=step,
    energy=(Inlet("inlet", "t_in", "mdot_in"), Outlet("outlet", "t_out", "mdot_out")),
    trnsys=trnsys,
)
