"""Whole decks against the files that TRNSYS printed for them."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

import cosim
from cosim.data.text.files import read_text
from cosim.model.expression import Port
from cosim.physics.time.calendar import HOUR, date
from validation.case import Case, Figure, at_most, reference, within, within_percent

Rows = NDArray[np.float64]
_HOURS_IN_YEAR = 8760


def printed(path: Path) -> Rows:
    """Without the labels, and without the initial row, which TRNSYS leaves partly undefined."""
    return np.loadtxt(read_text(path).splitlines()[2:], ndmin=2)


def _rmse(ours: Rows, theirs: Rows) -> float:
    """Of the worst column."""
    return float(np.sqrt(np.mean((ours - theirs) ** 2, axis=0)).max())


def _rebuild_weather(path: Path, hours: Rows, dry_bulb: Rows) -> Path:
    """An EPW file from logged step means, which lie on straight lines between the hourly records."""
    records = np.full(_HOURS_IN_YEAR, dry_bulb.mean())
    for row in np.flatnonzero(np.isclose(hours, np.round(hours))):
        records[round(hours[row]) - 1] = 1.5 * dry_bulb[row] - 0.5 * dry_bulb[row - 1]
    records[int(hours[0]) - 1] = 1.5 * dry_bulb[0] - 0.5 * dry_bulb[1]
    lines = [
        "LOCATION,Rebuilt,-,-,-,0,0,0,0,0",
        *["COMMENTS 1,"] * 6,
        "DATA PERIODS,1,1,Data,Monday,1/1,12/31",
    ]
    for hour, value in enumerate(records):
        month, day, _ = date(hour * HOUR, 0)
        lines.append(f"2001,{month},{day},{hour % 24 + 1},0,-,{value:.4f},0,50,101325,0,0,300" + ",0" * 22)
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")
    return path


def _totals(names: Sequence[str], theirs: Rows, ours: Rows, unit: str) -> list[Figure]:
    triples = zip(names, theirs.tolist(), ours.tolist(), strict=True)
    return [Figure(name, published, own, unit, within_percent(0.5)) for name, published, own in triples]


def pump_schedule(out: Path) -> Case:
    folder, name = reference("trnsys/runs/pump-schedule"), "trnOut_PumpData.txt"
    cosim.run(cosim.load(folder / "ExampleTRNSYSmodel.dck"), out)
    pairs = zip(*(read_text(each / name).splitlines() for each in (out, folder)), strict=True)
    differing = sum(ours != theirs for ours, theirs in pairs)
    figure = Figure("Lines of the printer file that differ", None, differing, "", at_most(0))
    return Case("pump-schedule", [figure], text="Types 3, 14, 25 and 65 for a day. The deck is run as it is.")


def water_heater(out: Path) -> Case:
    folder = reference("trnsys/runs/dewh-tank158")
    detailed, tank = "TRNSYS_Out_Detailed.dat", "TRNSYS_Out_TankTemps.dat"
    theirs = printed(folder / detailed)
    weather = _rebuild_weather(out / "weather.epw", theirs[:, 0], theirs[:, 11])
    model = cosim.load(folder / "TRNSYS_HPF_PVF_MX_W15.dck", weather=weather)
    for name, unit in model.units.items():
        for key, entry in list(unit.entries.items()):
            if isinstance(entry.value, Port) and entry.value.port == "t_mains":
                model.set(f"{name}.{key}", {"from": "logged.value", "initial": entry.initial})
    log = {"columns": ["T_mains"], "time_column": "TIME", "time_unit": "h", "reading": "mean_before"}
    model.add("logged", "table", file=folder / detailed, **log)
    cosim.run(model, out)
    ours = printed(out / detailed)

    def energies(rows: Rows) -> Rows:
        drawn = rows[:, 2] * 4.182 * (rows[:, 1] - theirs[:, 10])
        return np.array([each.sum() * 0.05 / HOUR for each in (rows[:, 5], rows[:, 6], drawn)])

    nodes = _rmse(printed(out / tank)[:, 1:], printed(folder / tank)[:, 1:])
    return Case(
        "dewh-tank158",
        [
            Figure("RMSE of the worst of 10 tank nodes", None, nodes, "K", at_most(0.1)),
            *_totals(
                ("Heat pump heat", "Heat pump electricity", "Hot water"),
                energies(theirs),
                energies(ours),
                "kWh",
            ),
        ],
        text="A heat pump water heater (Types 9, 15, 42, 158, 647, 649, 953, 1503) for 72 h. Its weather "
        "file is not public, so dry bulb is rebuilt from the logged column, and the logged mains "
        "temperature is replayed.",
    )


def air_cooled_plant(out: Path) -> Case:
    folder = reference("trnsys/runs/chiller-air")
    theirs = printed(folder / "Project11.plt")
    weather = _rebuild_weather(out / "weather.epw", theirs[:, 0], theirs[:, 1])
    cosim.run(cosim.load(folder / "Project11.dck", weather=weather), out)
    ours = printed(out / "Project11.plt")

    def energies(results: Path) -> Rows:
        electricity, cooling = (
            printed(results / name)[-1] for name in ("cen_simple_energy.xls", "Q_cooling_kwh.xls")
        )
        return np.array([each / 1000 for each in (cooling[1], electricity[4], electricity[1])])

    return Case(
        "chiller-air",
        [
            Figure(
                "RMSE of the supply temperature", None, _rmse(ours[:, 3], theirs[:, 3]), "K", at_most(0.1)
            ),
            Figure(
                "RMSE of the return temperature", None, _rmse(ours[:, 4], theirs[:, 4]), "K", at_most(0.1)
            ),
            *_totals(
                ("Cooling", "Chiller electricity", "All electricity"), energies(folder), energies(out), "MWh"
            ),
        ],
        text="Four air-cooled chillers (Types 9, 15, 24, 31, 114, 647, 649, 655, 682) for 139 days. Its "
        "weather file is not public, so dry bulb is rebuilt from the logged column.",
    )


def collector(out: Path) -> Case:
    folder = reference("trnsys/runs/collector-kassel")
    theirs = printed(folder / "Tout_sim")
    (out / "unused.txt").write_text("-\n" + "0 0\n" * (len(theirs) + 2), encoding="utf-8")
    files = {f"Gruppe2_Tout{inlet}.txt": out / "unused.txt" for inlet in (20, 60)}
    values = {"Collector_T_in_60.t_in": 60, "Collector_T_in_60.a2": 0.05 / 3.6}
    frame = cosim.run(cosim.load(folder / "SDHW.dck", values, files=files)).frame
    cool, hot = (frame[f"Collector_T_in_{inlet}.t_out"].to_numpy()[1:] for inlet in (20, 60))
    night = frame["Weather_Type109.solar_zenith"].to_numpy()[1:] >= 90
    days = theirs[:, 2].reshape(7, -1)
    air = frame["Weather_Type109.t_dry_bulb"].to_numpy()[1:].reshape(7, -1)
    change, warmer = ((each[1:] - each[0]).ravel() for each in (days, air))
    unexplained = _rmse(change, warmer * (change @ warmer) / (warmer @ warmer))
    cause = (
        "the earlier revision seems to have fed this collector the first day's sunshine on all seven days. "
        f"On the other six, sunny or not, TRNSYS's column is that of the first to {unexplained:.2f} K, after "
        "a linear correction for the air temperature. On the first day we are "
        f"{_rmse(hot[: days.shape[1]], days[0]):.2f} K off."
    )
    return Case(
        "collector-kassel",
        [
            Figure(
                "RMSE of Outlet20, day and night",
                None,
                _rmse(cool, theirs[:, 1]),
                "K",
                at_most(0.3),
                in_sample=True,
            ),
            Figure(
                "RMSE of Outlet60, by night",
                None,
                _rmse(hot[night], theirs[night, 2]),
                "K",
                at_most(0.3),
                in_sample=True,
            ),
            Figure(
                "RMSE of Outlet60, day and night", None, _rmse(hot, theirs[:, 2]), "K", at_most(0.3), cause
            ),
        ],
        text="Two collectors (Types 1 and 109) for a week. The output is from an earlier revision of the "
        "deck: Outlet20 fits the first collector as written, and the second's inlet (60 °C) and a2 "
        "(0.05) are inferred from its first night row. Type 109's curve within an hour and its Perez "
        "coefficients were chosen on this week.",
    )


_PIPES = (
    (5, 5, 0.04),
    (10, 5, 0.04),
    (15, 5, 0.04),
    (10, 2.5, 0.04),
    (10, 5, 0.04),
    (10, 10, 0.04),
    (10, 5, 0.02),
    (10, 5, 0.04),
    (10, 5, 0.13),
)


def solar_hot_water(out: Path) -> Case:
    folder = reference("trnsys/runs/sdhw-kassel")
    theirs = np.loadtxt(read_text(folder / "f_sol_3x3.txt").splitlines()[1::2])
    figures = []
    for pipes, row in dict(zip(_PIPES, theirs, strict=True)).items():
        values = dict(zip(("l_rohr", "d_iso", "lambda_iso"), pipes, strict=True))
        cosim.run(cosim.load(folder / "SDHW.trd", values), out)
        ours = np.loadtxt(out / "f_sol.txt", skiprows=1)
        name = "Solar fraction, " + ", ".join(f"{key} = {value}" for key, value in values.items())
        figures.append(Figure(name, float(row[1]), float(ours[1]), "", within(0.01)))
    return Case(
        "sdhw-kassel",
        figures,
        text="A solar hot water system (Types 1, 2, 3, 4, 9, 11, 24, 31, 91, 109) for a year, with seven "
        "pipe layouts.",
    )


RUNS = (pump_schedule, water_heater, air_cooled_plant, collector, solar_hot_water)
