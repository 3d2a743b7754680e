import contextlib

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import cosim
from cosim.data.table.reader import read_table
from cosim.data.table.timeline import read_times
from cosim.data.text.files import read_text
from cosim.errors import InputError
from support import run_unit

CLEAN = "time_s,T in (°C),load\n0,1.5,1200\n60,-2.25,13000.5\n120,3,7\n"
HOUR, DAY = 3600, 86400


@pytest.fixture
def write(tmp_path):
    def write(text, encoding="utf-8"):
        path = tmp_path / "data.csv"
        path.write_bytes(text.encode(encoding))
        return path

    return write


def assert_clean(path):
    table = read_table(path)
    assert read_times(table).seconds.tolist() == [0, 60, 120]
    assert table.numbers("t_in").tolist() == [1.5, -2.25, 3]
    assert table.numbers("LOAD").tolist() == [1200, 13000.5, 7]
    assert table.units[table.index("T in")] == "°C"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(write, encoding, line_end):
    assert_clean(write(CLEAN.replace("\n", line_end), encoding))


@pytest.mark.parametrize(
    "text",
    [
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace(",", ";").replace(".", ",").replace("13000", "13.000").replace("1200", "1.200"),
        CLEAN.replace(",", "\t").replace(".", ","),
        CLEAN.replace("13000.5", '"13,000.5"').replace("1200", '"1,200"'),
        CLEAN.replace(",", " , ").replace("-", "−"),
        CLEAN.replace("T in", "T_in").replace(",", "   "),
        "sep=|\n" + CLEAN.replace(",", "|"),
        "Rig 4,,\nSerial,12345\n,,\n\n" + CLEAN.replace("\n", "\n\n") + ",,\n",
        "# logged by the rig\n# " + CLEAN,
        CLEAN.replace(" (°C),load\n", ",load\ns,°C,W\n"),
        CLEAN.replace("120,", "time_s,T in (°C),load\n120,"),
        CLEAN.replace("\n", ",\n") + "Total,2.25,14207.5\n",
        CLEAN.replace("T in (°C)", '"T in\n(°C)"').upper(),
    ],
)
def test_files_as_people_save_them(write, text):
    assert_clean(write(text))


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("Größe °C;Fläche m²", "cp1252"),
        ("时间,干球温度", "gbk"),
        ("T(℃)", "gbk"),
        ("時刻,外気温度,ポンプの流量", "cp932"),
        ("시간,외기 온도,냉동기 전력", "cp949"),
        ("Время;Температура воды", "cp1251"),
    ],
)
def test_legacy_code_pages(write, text, encoding):
    assert read_text(write(text, encoding)) == text


def test_utf8_with_a_pasted_byte(tmp_path):
    (tmp_path / "mixed").write_bytes("°C m² caf".encode() + b"\xe9")
    assert read_text(tmp_path / "mixed") == "°C m² café"


def test_one_column_of_decimal_commas(write):
    assert read_table(write("load\n1,5\n2,25\n")).numbers(0).tolist() == [1.5, 2.25]
    assert read_table(write("a,b\n1,5\n2,25\n")).numbers("b").tolist() == [5, 25]


def test_a_case_list_keeps_its_text_and_lines(write):
    table = read_table(write("My cases\n\nstrategy,volume\nfull,5 m3\n\ndirect,\n"), header=True)
    assert (table.titles, table.rows) == (["strategy", "volume"], [["full", "5 m3"], ["direct", ""]])
    assert table.lines == [4, 6]


@pytest.mark.parametrize(
    "cells",
    [
        ("2024-01-31 23:00", "2024-02-01 00:30"),
        ("2024-01-31T23:00:00Z", "2024-02-01T00:30:00.000Z"),
        ("2024-01-31T23:00+01:00", "2024-02-01T01:30+02:00"),
        ("31.01.2024 23:00", "1.2.24 0:30"),
        ("31/01/2024 23:00", "01/02/2024 00:30"),
        ("1/31/2024 11:00 PM", "2/1/2024 12:30 AM"),
        ("Wed, 31 Jan 2024 23:00:00 GMT", "February 1st, 2024 00:30"),
        ("20240131 23:00", "20240131 24:30"),
        ("45322,958333333", "45323,020833333"),
        ("1706742000", "1706747400"),
    ],
)
def test_date_spellings(write, cells):
    found = read_times(read_table(write("Timestamp;x\n" + "".join(f"{cell};1\n" for cell in cells))))
    assert (found.seconds.tolist(), found.year) == ([30 * DAY + 23 * HOUR, 31 * DAY + 1800], 2024)


def test_date_and_time_in_two_columns(write):
    found = read_times(read_table(write("Date,Time,x\n03/01/2023,23:00,1\n03/02/2023,00:00,2\n")))
    assert (found.seconds.tolist(), found.columns) == ([60 * DAY - HOUR, 60 * DAY], (0, 1))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time,x\n0,1\n\n20,2\n10,3\n", r"csv:5: the time '10' is out of order"),
        ("time,x\n0,1\n10,warm\n20,3\n", r"csv:3: 'warm' in column 'x' is not a number"),
        ("time,x\n0,1\n10,1e999\n20,3\n", r"csv:3: .* too large"),
        ("time\tx\n0\t1,234\n10\t2,500\n", r"csv:2: '1,234' .* is ambiguous"),
        ("time,x\n01/02/2024 01:00,1\n01/02/2024 02:00,1\n", r"csv:2: the date .* is ambiguous"),
        ("time,x\n45322.5,1\n45322.75,1\n", r"csv:2: the times are ambiguous"),
        ("time,x\n0,1,5\n10,2,5\n", r"csv:2: the row has 3 cells.*decimal commas"),
        ("time x y\n0 1 2\n1 2\n2 3 4\n", r"csv:3: the row has 2 cells"),
        ('time,x\n0,"1\n10,2\n', r"csv:2: a quotation mark is never closed"),
        ("time (weeks),x\n0,1\n", r"'weeks' .* is not a known unit of time"),
        ("a,b\n0,1\n", r"no column of data.csv is known to hold the time"),
        ("time,x\n", "titles but no data"),
        ("\n\n", "no data"),
    ],
)
def test_faults_name_cause_and_line(write, text, message):
    with pytest.raises(InputError, match=message):
        run_unit("table", file=write(text))


@given(text=st.text('019.,;:-/" \t\n#etim(', max_size=60), header=st.sampled_from([None, True, False]))
def test_any_text_is_read_or_refused(tmp_path_factory, text, header):
    path = tmp_path_factory.getbasetemp() / "any.csv"
    path.write_text(text)
    with contextlib.suppress(InputError):
        table = read_table(path, header=header)
        assert {len(row) for row in table.rows} == {len(table.titles)}
        assert np.isfinite(read_times(table, 0).seconds).all()


def test_titles_are_ports_and_the_run_steps_at_the_rows(write):
    model = cosim.Model(times="data")
    model.add("data", "table", file=write("time_min,T in (°C)\n1,10\n2,20\n5,50\n"))
    model.record("data.T_in_C", "data.t_in_end")
    frame = cosim.run(model).frame
    assert frame.index.tolist() == [60, 120, 300]
    assert frame.to_numpy().tolist() == [[10, 10], [15, 20], [35, 50]]


@pytest.mark.parametrize(
    ("reading", "expected"),
    [
        ("instant", [2.5, 7.5, 15, 25]),
        ("mean_after", [0, 0, 10, 10]),
        ("mean_before", [10, 10, 30, 30]),
        ("smooth_before", [7.5, 15, 25, 30]),
    ],
)
def test_readings(write, reading, expected):
    result = run_unit("table", file=write("hour,x\n0,0\n1,10\n2,30\n"), reading=reading, step=1800, stop=7200)
    assert result.frame["unit.value[1]"].tolist()[1:] == expected
    assert not result.summary["warnings"]


@pytest.mark.parametrize("step", [7, 900, 5400, 3 * DAY])
def test_a_load_keeps_its_energy_at_any_step(write, step):
    loads = np.random.default_rng(1).integers(0, 1000, 24)
    path = write("".join(f"{load}\n" for load in loads))
    result = run_unit("table", file=path, interval="1 h", beyond="repeat", step=step, stop=3 * DAY)
    energy = result.frame["unit.value[1]"].to_numpy()[1:] @ np.diff(result.frame.index)
    assert energy == pytest.approx(3 * HOUR * loads.sum(), rel=1e-12)
    assert not result.summary["warnings"]


def test_gaps_and_a_run_beyond_the_data_are_reported(write):
    result = run_unit(
        "table", file=write("time_s,x,y\n0,1,5 kW\n60,,6 kW\n120,n/a,7 kW\n180,4,8 kW\n"), stop=600
    )
    assert result.frame["unit.value_end[1]"].tolist() == [1, 2, 3] + [4] * 8
    warnings = "\n".join(result.summary["warnings"])
    for words in ("2 gap(s) in column 'x'", "data.csv:3", "nearest row was held", "column 'y' was left out"):
        assert words in warnings


@pytest.mark.parametrize(("year", "first", "warned"), [(2024, 60, False), (0, 60, True), (2023, 425, False)])
def test_dated_rows_and_the_year_of_the_run(write, year, first, warned):
    model = cosim.Model(times="data", year=year, stop="2 years")
    model.add("data", "table", file=write("date,x\n2024-03-01,1\n2024-03-02,2\n"))
    result = cosim.run(model)
    assert result.frame.index[0] == first * DAY
    assert any("simulation.year = 2024" in each for each in result.summary["warnings"]) == warned
