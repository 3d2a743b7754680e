"""A DataFrame or a Series stands wherever a table file does."""

import pickle
import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import cosim
from cosim.study.execution.job import make_job, run_job
from support import DECKS

LOADS = [100.0, 200.0, 300.0, 400.0]
HOURS = pd.date_range("2023-01-01", periods=4, freq="h")


def metered(data, *, site="", **table):
    model = cosim.Model(step="1 h", stop="4 h", year=2023, timezone=site)
    model.add("data", "table", file=data, reading="mean_after", **table)
    model.add("meter", "tariff_meter", power="data.value[1]", flat_price=1)
    model.record("meter.power")
    return model


def kilowatts(model):
    result = cosim.run(model)
    return (result.frame["meter.power"] / 1000).tolist()[1:], result.summary["warnings"]


def with_units(data, units):
    data.attrs["units"] = units
    return data


@pytest.mark.parametrize(
    "data",
    [
        pd.Series(LOADS, HOURS, name="load_kW"),
        with_units(pd.Series(LOADS, HOURS), "kW"),
        with_units(pd.DataFrame({0: LOADS}, HOURS), {0: "kWh"}),
        pd.DataFrame({'Load, "all" (kW)': LOADS, "on": True}, HOURS),
        pd.Series(LOADS, HOURS.to_period(), name="load_kW"),
        pd.Series(LOADS, HOURS - HOURS[0], name="load_kW"),
        pd.Series(LOADS, [0, 3600, 7200, 10800], name="load_kW"),
        pd.Series(LOADS, pd.RangeIndex(4, name="hour"), name="load_kW"),
        pd.DataFrame({"time": HOURS, "load_kW": LOADS}, [7, 8, 9, 10]),
        pd.DataFrame({"when": HOURS, "load_kW": LOADS}),
        pd.Series(LOADS, HOURS, name="load_kW")[::-1],
    ],
)
def test_every_kind_of_index_gives_the_same_load(data):
    assert kilowatts(metered(data)) == (pytest.approx(LOADS), [])


def test_a_zoned_index_is_moved_to_the_site_s_time():
    series = pd.Series(LOADS, HOURS.tz_localize("Europe/Berlin").tz_convert("UTC"), name="load_kW")
    assert kilowatts(metered(series, site="Europe/Berlin")) == (pytest.approx(LOADS), [])
    assert "the times are in UTC" in "".join(kilowatts(metered(series))[1])


def test_rows_that_are_only_counted_need_an_interval():
    series = pd.Series([100, np.nan, 300, 400], name="load_kW")
    found, warnings = kilowatts(metered(series, interval="1 h"))
    assert found == pytest.approx(LOADS)
    assert "1 gap(s)" in warnings[0]
    with pytest.raises(cosim.InputError, match=r"no column of Series\.csv is known to hold the time"):
        cosim.run(metered(series))


def test_a_series_still_serves_as_a_list():
    model = cosim.Model(step="1 h", stop="1 h")
    model.add("unit", "schedule", periods=["00:00-01:00", "01:00-02:00"], values=pd.Series([16, 21]))
    assert cosim.run(model).frame["unit.value"].iloc[-1] == 16


def test_the_office_takes_a_series():
    model = cosim.load(DECKS / "hot_office.toml", {"store": "none", "simulation.stop": "4 h"})
    model.set("load", pd.Series(LOADS, HOURS, name="CHW Load (RT)"))
    model.record("office.load")
    assert cosim.run(model).frame["office.load"].iloc[-1] == pytest.approx(400 * 3516.853)


def test_a_case_follows_the_numbers_and_can_go_to_a_worker():
    series = pd.Series(LOADS, HOURS, name="load_kW")
    first, same, other = (make_job(metered(each)) for each in (series, series.copy(), 2 * series))
    assert first.key == same.key != other.key
    assert run_job(pickle.loads(pickle.dumps(other))).summary["totals"]["cost"] == pytest.approx(2000)


def test_a_python_fmu_carries_the_numbers(tmp_path):
    cosim.export_fmu(
        metered(pd.Series(LOADS, HOURS, name="load_kW")), tmp_path / "plant.fmu", runtime="python"
    )
    with zipfile.ZipFile(tmp_path / "plant.fmu") as fmu:
        (name,) = (each for each in fmu.namelist() if each.endswith(".csv"))
        assert b"2023-01-01T03:00:00,400.0" in fmu.read(name)


def test_nothing_is_left_when_the_program_ends():
    script = "import pandas, cosim.data.table.frames as f; print(f.frame_file(pandas.Series([1.0])))"
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert done.stdout.strip().endswith("Series.csv")
    assert not Path(done.stdout.strip()).parents[1].exists()
