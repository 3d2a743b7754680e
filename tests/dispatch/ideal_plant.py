"""A plant of a user's own blocks, to work out by hand: 100 kW of load, a COP of 4, no losses."""

import cosim
from cosim.block import OK, Block, Fields, Gain, Inlet, Loss, Outlet, Stored, q, real

CP, COP, LOAD_KW = 4000.0, 4.0, 100.0


class ChillerParameters(Fields):
    capacity = real(q.POWER, 2e5, "Most cooling")
    cp = real(q.SPECIFIC_HEAT, CP, "Specific heat")


class ChillerInputs(Fields):
    t_in = real(q.TEMPERATURE, 12.0, "Entering")
    mdot_in = real(q.MASS_FLOW, 0.0, "Flow")
    t_set = real(q.TEMPERATURE, 7.0, "Set point")


class ChillerOutputs(Fields):
    t_out = real(q.TEMPERATURE, 7.0, "Leaving")
    mdot_out = real(q.MASS_FLOW, 0.0, "Flow")
    power = real(q.POWER, 0.0, "Electricity")
    rejected = real(q.POWER, 0.0, "Heat")


def chill(p, u, x, x_end, y, t, dt):
    cooling = min(max(u.mdot_in * p.cp * (u.t_in - u.t_set), 0.0), p.capacity)
    y.t_out = u.t_in - cooling / max(u.mdot_in * p.cp, 1e-9)
    y.mdot_out, y.power, y.rejected = u.mdot_in, cooling / COP, cooling * (1 + 1 / COP)
    return OK


class StoreParameters(Fields):
    size = real(q.ENERGY, 1e9, "Cooling when full")
    cp = real(q.SPECIFIC_HEAT, CP, "Specific heat")


class StoreInputs(Fields):
    t_cold = real(q.TEMPERATURE, 7.0, "Charging flow")
    mdot_cold = real(q.MASS_FLOW, 0.0, "Its flow")
    t_warm = real(q.TEMPERATURE, 12.0, "Discharging flow")
    mdot_warm = real(q.MASS_FLOW, 0.0, "Its flow")


class StoreState(Fields):
    cold = real(q.ENERGY, 0.0, "Cooling held")


class StoreOutputs(Fields):
    t_top = real(q.TEMPERATURE, 12.0, "Back from charging")
    mdot_top = real(q.MASS_FLOW, 0.0, "Its flow")
    t_bottom = real(q.TEMPERATURE, 7.0, "Back from discharging")
    mdot_bottom = real(q.MASS_FLOW, 0.0, "Its flow")
    soc = real(q.FRACTION, 0.0, "Charge")
    energy = real(q.ENERGY, 0.0, "Heat held")


def store(p, u, x, x_end, y, t, dt):
    y.mdot_top, y.mdot_bottom = u.mdot_cold, u.mdot_warm
    x_end.cold = x.cold + p.cp * dt * (u.mdot_cold * (12.0 - u.t_cold) - u.mdot_warm * (u.t_warm - 7.0))
    y.soc, y.energy = x_end.cold / p.size, -x_end.cold
    return OK


CHILLER = Block(
    number=901,
    name="my_chiller",
    parameters=ChillerParameters,
    inputs=ChillerInputs,
    outputs=ChillerOutputs,
    step=chill,
    energy=(
        Inlet("inlet", "t_in", "mdot_in", "cp"),
        Outlet("outlet", "t_out", "mdot_out", "cp"),
        Gain("power"),
        Loss("rejected"),
    ),
)
STORE = Block(
    number=902,
    name="my_store",
    parameters=StoreParameters,
    inputs=StoreInputs,
    state=StoreState,
    outputs=StoreOutputs,
    step=store,
    energy=(
        Inlet("cold", "t_cold", "mdot_cold", "cp"),
        Outlet("top", "t_top", "mdot_top", "cp"),
        Inlet("warm", "t_warm", "mdot_warm", "cp"),
        Outlet("bottom", "t_bottom", "mdot_bottom", "cp"),
        Stored("energy"),
    ),
)


def ideal_plant(folder, tariff, *, kwh=400, other="0", strategy="optimal", **settings):
    """The store starts empty, and is charged at up to 100 kW."""
    (folder / "tariff.toml").write_text(tariff)
    model = cosim.Model(**{"step": "15 min", "stop": "1 d"} | settings)
    model.add("tank", STORE, size=f"{kwh} kWh", cold="valves.charging", warm="valves.discharging")
    model.add("chiller", CHILLER, inlet="valves.to_chiller")
    model.add(
        "valves",
        use="store_valves",
        charge_flow="5 kg/s",
        pump_head=0,
        pump={"cp": CP},
        t_in=12,
        mdot_in=5,
        from_chiller="chiller.outlet",
        charged="tank.top",
        discharged="tank.bottom",
        share="rules.storage_share",
        charge="rules.charge",
        charge_rate="rules.charge_rate",
    )
    model.add(
        "rules",
        "dispatcher",
        strategy=strategy,
        capacity=f"{kwh} kWh",
        soc_empty=0,
        soc_full=1,
        soc="previous(tank.soc)",
        q_load=f"{LOAD_KW} kW",
        charge_allowed=1,
    )
    model.add("meter", "tariff_meter", tariff=folder / "tariff.toml", power=f"chiller.power + {other}")
    return model
