"""A measured column is compared in the unit of the output that it is matched to."""

import pandas as pd
import pytest

import cosim
from cosim.errors import InputError
from cosim.study.fit.calibrate import replay


def rig(**pump):
    model = cosim.Model(step="5 min", stop="1 h", year=2023)
    model.add("pump", "pump", rated_flow="1 kg/s", rated_power="1 kW", t_in="10 degC", **pump)
    model.add("meter", "tariff_meter", power="4 kW * (1 + gt(time, 30 min))", flat_price=1)
    return model


@pytest.fixture
def compare(tmp_path):
    def compared(title, cells, output, **pump):
        rows = [f"2023-01-01 00:{15 * row:02},{cell}" for row, cell in enumerate(cells)]
        (tmp_path / "test.csv").write_text("\n".join([f"time,{title}", *rows]), "utf-8")
        return replay(rig(**pump), tmp_path / "test.csv", {output: "2"})[0]

    return compared


@pytest.mark.parametrize(
    ("title", "cell", "output", "expected"),
    [
        ("Load (tons)", 1, "pump.power", 3516.853),
        ("load_MBH", 12, "pump.power", 3516.853),
        ("Value", "2 kW", "pump.power", 2000),
        ("supply_F", 50, "pump.t_out", 10),
        ("Supply (Deg F)", 50, "pump.t_out", 10),
        ("t_f", 50, "pump.t_out", 50),
        ("Flow (gpm)", 100, "pump.mdot_out", 6.30902),
    ],
)
def test_a_column_is_converted(compare, title, cell, output, expected):
    assert compare(title, [cell] * 4, output).measured == pytest.approx(expected, rel=1e-5)


def test_a_volume_flow_takes_the_density_of_its_fluid(compare):
    assert (
        1.03 < compare("flow_l_s", [1] * 4, "pump.mdot_out", fluid="25% ethylene glycol").measured[0] < 1.05
    )
    with pytest.raises(InputError, match="fluid is not known"):
        compare("flow_l_s", [1] * 4, "pump.mdot_out", cp=3600)


def test_energy_in_each_interval_meets_the_mean_power_of_that_interval(compare):
    found = compare("Use (kWh)", [1, 1, 2, 2], "meter.power")
    assert found.times.tolist() == [900, 1800, 2700, 3600]
    assert found.measured == pytest.approx([4e3, 4e3, 8e3, 8e3])
    assert found.simulated == pytest.approx(found.measured)


@pytest.mark.parametrize("title", ["Load (blorps)", "t_in_C"])
def test_a_unit_that_does_not_fit_is_named(compare, title):
    with pytest.raises(InputError, match=r"is in '(blorps|C)', which is not a unit of power"):
        compare(title, [1] * 4, "pump.power")


def test_a_frame_stands_in_for_a_file():
    frame = pd.DataFrame({"supply [degF]": [50.0, 59.0]}, index=[900, 1800])
    (found,) = replay(rig(), frame, {"pump.t_out": "supply"})
    assert (found.name, found.measured.tolist()) == ("DataFrame.csv", pytest.approx([10, 15]))
