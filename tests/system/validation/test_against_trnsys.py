"""Single Types, fed with the inputs that TRNSYS logged, against the outputs that it logged.

TRNSYS iterated to a relative tolerance of 0.001, so linked values in its logs differ by up to that.
"""

import numpy as np
import pandas as pd
import pytest
from driving import model_of, replay

import cosim
from support import rmse
from validation import trnsys_runs
from validation.case import reference

PER_HOUR = 1 / 3600
KJ_PER_HOUR = 1 / 3.6


def run_file(*parts):
    return reference("trnsys", "runs", *parts)


@pytest.fixture(scope="module")
def heater_log():
    files = [run_file("dewh-tank158", f"TRNSYS_Out_{name}.dat") for name in ("Detailed", "HP", "TankTemps")]
    log = pd.concat([pd.read_csv(file, sep=r"\s+") for file in files], axis=1)
    return log.loc[1:, ~log.columns.duplicated()]


@pytest.fixture(scope="module")
def chiller_log():
    def columns(name):
        return np.loadtxt(run_file("chiller-air", name), skiprows=1, encoding="gbk").T

    _, ambient, _, supply, back = columns("Project11.plt")[:, 1:]
    _, _, _, pumps, chillers = np.diff(columns("cen_simple_energy.xls")) * 4000
    cooling = np.diff(columns("Q_cooling_kwh.xls")[1]) * 4000
    rows = np.loadtxt(
        run_file("chiller-air", "load_15min_max2.csv"), skiprows=12865, usecols=0, delimiter=","
    )
    load = (rows[: len(ambient)] + rows[1 : len(ambient) + 1]) / 2 * KJ_PER_HOUR
    names = ["ambient", "supply", "back", "pumps", "chillers", "cooling", "load"]
    log = pd.DataFrame(dict(zip(names, (ambient, supply, back, pumps, chillers, cooling, load), strict=True)))
    return log.assign(on=(pumps > 1).astype(float))


def test_stratified_tank(heater_log):
    tank = model_of(
        158,
        step=180,
        volume=0.3,
        height=1.331,
        u_value=3.324999 * KJ_PER_HOUR,
        cp=4182,
        density=992,
        conductivity=2.224001 * KJ_PER_HOUR,
        t_initial=45,
        opposed_flows="separate",
        sensor_height=0.33,
    )
    inputs = {
        "t_in[1]": heater_log.T_w_o_HP,
        "mdot_in[1]": heater_log.m_w_i_HP * PER_HOUR,
        "t_in[2]": heater_log.T_mains,
        "mdot_in[2]": heater_log.Tank_FlowRate * PER_HOUR,
    } | {f"t_ambient[{surface}]": heater_log.T_amb for surface in (1, 2, 3)}
    ours = replay(tank, inputs, [*(f"t_node[{node}]" for node in range(1, 11)), "t_sensor[1]", "t_out[2]"])
    theirs = heater_log[[*(f"Node{node}" for node in range(1, 11)), "TempBottom", "Tank_TempOut"]]
    assert np.abs(ours.T - theirs.to_numpy()).max() < 0.005


@pytest.mark.parametrize("number", [115, 953])
def test_tempering_controllers(heater_log, number):
    drawn = heater_log[heater_log.HW_Flow > 0]
    inputs = {"t_source": drawn.Tank_TempOut, "t_bypass": drawn.T_mains}
    (share,) = replay(model_of(number, t_set=45), inputs, ["source_share"])
    assert share == pytest.approx(drawn.Tank_FlowRate / drawn.HW_Flow, abs=2e-4)


def test_mixer(heater_log):
    inputs = {
        "t_in[1]": heater_log.Tank_TempOut,
        "mdot_in[1]": heater_log.Tank_FlowRate * PER_HOUR,
        "t_in[2]": heater_log.T_mains,
        "mdot_in[2]": (heater_log.HW_Flow - heater_log.Tank_FlowRate).clip(lower=0) * PER_HOUR,
    }
    (mixed,) = replay(model_of(649), inputs, ["t_out"])
    assert mixed == pytest.approx(heater_log.HW_Temp, abs=0.013)


def test_cooling_stage_switches_in_the_same_steps(tmp_path):
    # TRNSYS may switch on an iterate that it does not log, so this takes the whole deck.
    trnsys_runs.water_heater(tmp_path)
    folders = (tmp_path, run_file("dewh-tank158"))
    ours, theirs = (trnsys_runs.printed(folder / "TRNSYS_Out_Signals.dat")[:, 4] for folder in folders)
    assert np.count_nonzero(np.diff(theirs)) == 13
    assert list(ours) == list(theirs)


def test_simple_pump():
    _, power, flow = np.loadtxt(run_file("pump-schedule", "trnOut_PumpData.txt"), skiprows=2).T
    pump = model_of(3, rated_flow=100 * PER_HOUR, rated_power=60 * KJ_PER_HOUR, power_curve=[0.5])
    (ours,) = replay(pump, {"control": flow / 100}, ["power"])
    assert ours == pytest.approx(power * KJ_PER_HOUR, rel=1e-12)


def test_a_year_of_solar_water_heating():
    """Types 2, 4, 11 and 91, of which TRNSYS logged only annual totals."""
    model = cosim.load(run_file("sdhw-kassel", "SDHW.trd"), {"l_rohr": 5})
    model.record("f_sol_in", "Q_Bedarf")
    last = cosim.run(model).frame.iloc[-1]
    _, fraction, _, demand, _ = np.loadtxt(run_file("sdhw-kassel", "f_sol_3x3.txt"), skiprows=1, max_rows=1)
    assert last["f_sol_in"] == pytest.approx(fraction, abs=0.006)
    assert last["Q_Bedarf"] == pytest.approx(demand, rel=0.005)


def test_pipe(chiller_log):
    pipe = model_of(31, step=900, diameter=0.4, length=100, u_value=3 * KJ_PER_HOUR, t_initial=10)
    flow = chiller_log.on * 4 * 146000 * PER_HOUR
    t_in = chiller_log.supply + chiller_log.load / (4 * 146000 * PER_HOUR * 4190)
    (ours,) = replay(pipe, {"t_in": t_in, "mdot_in": flow, "t_ambient": chiller_log.ambient}, ["t_out"])
    assert np.abs(ours - chiller_log.back).max() < 1e-4


def chiller_data(**values):
    folder = run_file("chiller-air")
    files = {"map_file": folder / "Samp_C.Dat", "part_load_file": folder / "Samp_PLR.Dat"}
    return {"capacity": 3110000 * KJ_PER_HOUR, "cop": 4.8, "t_set": 7} | files | values


def test_air_cooled_chiller(chiller_log):
    running = chiller_log[chiller_log.cooling > 1]
    chiller = model_of(655, step=900, **chiller_data(mdot_in=40))
    inputs = {"t_in": 7 + running.cooling / 4 / (40 * 4190), "t_ambient": running.ambient}
    (power,) = replay(chiller, inputs, ["power"])
    assert 4 * power == pytest.approx(running.chillers, rel=1e-9)


def test_loop_of_pump_chiller_pipes_and_load(chiller_log):
    model = cosim.Model(step=900, stop=900)
    for name in ("on", "ambient"):
        model.constant(name, 0)
    # TRNSYS's deck has four equal pumps and chillers in parallel.
    model.add("pump", 114, inlet="back", control="on", rated_flow=584000 * PER_HOUR, rated_power=110800 / 3.6)
    chiller = chiller_data(capacity=4 * 3110000 * KJ_PER_HOUR, control="on", t_ambient="ambient")
    model.add("chiller", 655, inlet="pump", **chiller)
    pipe = {
        "diameter": 0.4,
        "length": 100,
        "u_value": 3 * KJ_PER_HOUR,
        "t_initial": 10,
        "t_ambient": "ambient",
    }
    model.add("supply", 31, inlet="chiller", **pipe)
    model.add("load", 682, inlet="supply")
    model.add("back", 31, inlet="load", **pipe)
    inputs = {"on": chiller_log.on, "ambient": chiller_log.ambient, "load.q_load": chiller_log.load}
    outputs = ["supply.t_out", "back.t_out", "chiller.power", "chiller.q_cooling"]
    supply, back, power, cooling = replay(model, inputs, outputs)
    assert max(rmse(supply, chiller_log.supply), rmse(back, chiller_log.back)) < 1e-4
    assert power.sum() == pytest.approx(chiller_log.chillers.sum(), rel=1e-3)
    assert cooling.sum() == pytest.approx(chiller_log.cooling.sum(), rel=1e-3)
