import pandas as pd
import pytest

import cosim
from cosim.model.plant import resolve
from cosim.runner import run_plant


def model_of(**settings):
    model = cosim.Model(**{"step": "1 h"} | settings)
    model.equation("hours", "time / 3600")
    return model


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({"start": "2024-02-29", "stop": "2024-02-29 01:00"}, ["2024-02-29 00:00:00", "2024-02-29 01:00:00"]),
        ({"stop": 0.5, "step": 0.5}, ["2001-01-01 00:00:00.000", "2001-01-01 00:00:00.500"]),
        (
            {"start": "1153 d", "stop": "1154 d", "step": "1 d"},
            ["2004-02-28 00:00:00", "2004-03-01 00:00:00"],
        ),
        (
            {"start": "2023-11-05 01:00", "stop": "2023-11-05 02:00", "timezone": "America/Chicago"},
            ["2023-11-05 01:00:00-05:00", "2023-11-05 01:00:00-06:00", "2023-11-05 02:00:00-06:00"],
        ),
    ],
)
def test_the_file_and_the_frame_carry_the_same_dates(tmp_path, settings, expected):
    result = cosim.run(model_of(**settings), tmp_path)
    rows = pd.read_csv(tmp_path / "results.csv")
    assert (list(rows), rows["datetime"].tolist()) == (["time_s", "hours", "datetime"], expected)
    assert [each.timestamp() for each in result.dated.index] == [
        pd.Timestamp(each).timestamp() for each in expected
    ]
    assert (result.frame.index.name, list(result.frame)) == ("time_s", ["hours"])
    assert result.dated["hours"].tolist() == result.frame["hours"].tolist()


def test_parquet_has_the_dates_too(tmp_path):
    pytest.importorskip("pyarrow")
    model = model_of(start="2023-07-15", stop="2023-07-17", timezone="Europe/Berlin")
    result = run_plant(resolve(model), tmp_path, parquet=True, keep_rows=True)
    assert pd.read_parquet(tmp_path / "results.parquet")["datetime"].tolist() == result.dated.index.tolist()
    assert len(result.dated.loc["2023-07-16"]) == 24


def test_results_read_back_as_a_table_even_beside_an_equation_of_that_name(tmp_path):
    model = model_of(start="2023-07-15", stop="2023-07-16", timezone="Europe/Berlin")
    model.equation("datetime", "2 * hours")
    first = cosim.run(model, tmp_path).frame
    again = cosim.Model(times="data")
    again.add("data", "table", file=tmp_path / "results.csv")
    again.record("data.datetime_end")
    assert cosim.run(again).frame["data.datetime_end"].to_dict() == first["datetime"].to_dict()
