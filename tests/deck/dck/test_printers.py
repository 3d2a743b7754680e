import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import cosim
from cosim.data.trnsys.fortran_output import Format, scientific
from cosim.errors import InputError
from validation.case import reference


def printer(timing="STEP START STOP", options="0 0 -1 -1 0 1", file='"p.out"', unit=1, labels="y"):
    lines = [
        f"UNIT {unit} TYPE 25",
        "PARAMETERS 10",
        f"{timing} {30 + unit} {options}",
        "INPUTS 1",
        "TIME",
        labels,
    ]
    return "\n".join([*lines, f"ASSIGN {file} {30 + unit}\n"])


def times(lines):
    return [float(line.split()[0]) for line in lines[1:]]


@given(st.lists(st.floats(allow_nan=False, allow_infinity=False) | st.floats(-1e6, 1e6), min_size=1))
def test_fast_formatting_equals_pythons(values):
    texts = scientific(np.array([values]), tidy_from_column=len(values))[0]
    assert [text.decode() for text in texts] == [f"{value + 0.0:+25.16E}" for value in values]


def test_rounding_error_of_unit_conversion_is_not_printed():
    texts = scientific(np.array([[50.00000000000001, 1 - 1e-16, 1 / 3]]), tidy_from_column=0)[0]
    assert [float(text) for text in texts] == [50, 1, 1 / 3]


@pytest.mark.parametrize(
    ("text", "values", "lines"),
    [
        ("(F8.2,1X,F8.2,1X,F8.2,1X,)", [8016.083, -5.14], [" 8016.08    -5.14"]),
        ("(1(F5.1,1X),2(I3,','))", [1, 2, 3, 4], ["  1.0   2,  3,", "  4,"]),
        ("(E11.4,ES11.3,1PE11.3)", [123.46] * 3, [" 0.1235E+03  1.235E+02  1.235E+02"]),
        ("(f4.2, sp, f6.1, g10.3)", [100, 2, 12.34], ["****  +2.0 +12.3"]),
    ],
)
def test_fortran_formats(text, values, lines):
    assert Format(text).lines(values) == lines


@pytest.mark.parametrize("text", ["F8.2", "(F8.2", "(A8)", "(1X)", "(F8.2,(1X))", "(9999(9999(F8.2)))"])
def test_wrong_formats_are_refused(text):
    with pytest.raises(InputError, match="FORMAT"):
        Format(text)


@pytest.mark.parametrize(
    ("timing", "origin", "expected"),
    [
        ("1 START STOP", 0, [0.5, 1.5, 2.5]),
        ("1 START STOP", 1, [0.5, 1, 2, 3]),
        ("STOP STOP STOP", 0, [3]),
        ("0.5 1 2", 0, [1, 1.5, 2]),
        ("1 10 20", 0, []),
    ],
)
def test_print_times(decks, timing, origin, expected):
    decks.run(printer(timing, f"0 {origin} -1 -1 0 1"), simulation="SIMULATION 0.5 3 0.25")
    assert times(decks.printed("p.out")) == expected


def test_monthly_printing(decks):
    decks.run(printer("-1 START STOP"), simulation="SIMULATION 0 2200 1")
    assert times(decks.printed("p.out")) == [0, 744, 1416, 2160]


def test_delimiters_and_units(decks):
    decks.run(
        printer(options="1 0 -1 -1 2 1", labels="=a,b\nh and more")
        + printer(options="0 0 -1 -1 1 -1", file="s", unit=2)
    )
    assert decks.printed("p.out")[:3] == [
        " TIME                    ,'=a_b                    ,",
        " HOURS              ,h                   ,",
        "  +0.0000000000000000E+00,  +0.0000000000000000E+00,",
    ]
    assert decks.printed("s")[1] == "  +1.0000000000000000E+00   +1.0000000000000000E+00"


def test_files_stay_in_the_output_folder_and_never_clash(decks):
    names = [
        '"..\\..\\up.out"',
        '"C:\\x\\UP.OUT"',
        "Results.csv",
        '"***.out "',
        '".."',
        f'"{decks.folder}/summary.json"',
    ]
    decks.run("".join(printer(file=name, unit=unit) for unit, name in enumerate(names, 1)))
    assert {path.name for path in decks.folder.iterdir()} == {"deck.dck", "out"}
    assert {path.name for path in decks.out.iterdir()} == {
        *("up.out", "UP-unit2.OUT", "Results-unit3.csv", "deck.out", "unit5.out", "summary-unit6.json"),
        *("results.csv", "summary.json", "report.html"),
    }


PRINTEGRATOR = """
UNIT 1 TYPE 46
PARAMETERS 6
30 {monthly} 1 {interval} 1 1
INPUTS 2
TIME two
TIME two
ASSIGN main.prt 30
ASSIGN months.prt 31
CONSTANTS 1
two = 2
"""


def test_printegrator_periods_and_monthly_file(decks):
    decks.run(PRINTEGRATOR.format(monthly=31, interval=500), simulation="SIMULATION 100 1100 0.5")

    def rows(name):
        return [(first, *map(float, rest)) for first, *rest in map(str.split, decks.printed(name)[2:-24])]

    assert rows("main.prt") == [("+1", 500, 800), ("+2", 1000, 1000), ("+3", 1100, 200)]
    assert rows("months.prt") == [("January", 744, 1288), ("February", 1100, 712)]
    assert [float(word) for word in decks.printed("main.prt")[-1].split()[1:]] == [0, 2000]


def test_printegrator_layout_is_that_of_trnsys(decks):
    real = reference("trnsys/runs/formats/type46/temp/ENERGY_BALANCE_MO_HP_60.Prt").read_text().splitlines()
    body = PRINTEGRATOR.format(monthly=-1, interval=-1).replace("INPUTS 2", "INPUTS 4")
    body = body.replace("TIME two\nTIME two", f"TIME two two two\n{real[1].removeprefix('Month')}")
    decks.run(body, simulation="SIMULATION 7300 17520 2/60")
    for ours, theirs in zip(decks.printed("main.prt"), real, strict=True):
        assert len(ours) == len(theirs)
        assert ours.split("\t")[0] == theirs.split("\t")[0]
        if "E+" in ours:
            assert float(ours.split("\t")[1]) == pytest.approx(float(theirs.split("\t")[1]), 1e-14)
        else:
            assert ours == theirs


def test_formatted_file_is_that_of_trnsys(tmp_path):
    real = reference("trnsys/runs/formats/type25-FORMAT/oneload.out").read_text().splitlines()
    start, *values = map(float, real[2].split())
    model = cosim.Model(start=start * 3600, stop=(start + 1) * 3600)
    texts = {"labels": real[0].split()[1:], "units": real[1].split()[1:], "format": f"({'F8.2,1X,' * 11})"}
    model.add("unit", 25, value=values, **texts)
    cosim.run(model, tmp_path)
    assert (tmp_path / "unit.out").read_text().splitlines()[:3] == real[:3]


PLOTTER = """
EQUATIONS 2
a = TIME
b = 2*TIME
UNIT 1 TYPE 65
PARAMETERS 12
1 2 0 1 0 1 1 12 {hide} 30 0 0
INPUTS 3
a 0,0 b
first none second
LABELS 3
"Left <b>" Right "My plot"
ASSIGN "***.plt" 30
"""


def test_plotter_writes_a_file_and_adds_charts(decks):
    decks.run(PLOTTER.format(hide=0))
    assert [float(word) for word in decks.printed("deck.plt")[-1].split()] == [2, 2, 0, 4]
    report = (decks.out / "report.html").read_text(encoding="utf-8")
    assert "My plot: Right" in report
    assert '"name":"second"' in report
    plots = cosim.load(decks.folder / "deck.dck").plots
    assert [(plot.title, plot.columns) for plot in plots] == [
        ("My plot: Left <b>", ("a",)),
        ("My plot: Right", ("b",)),
    ]
    assert not cosim.load(decks.write(PLOTTER.format(hide=-1))).plots


def test_a_long_run_records_only_what_it_prints(decks):
    body = PLOTTER.format(hide=-1) + "EQUATIONS 1\nunprinted = TIME"
    assert not cosim.load(decks.write(body)).recorded
    long_run = cosim.load(decks.write(body, simulation="SIMULATION 0 87600 0.01"))
    assert [entry.value for entry in long_run.recorded] == ["a", "b"]
