import pytest
from study.fit.rig import DECK, measure

import cosim
from cosim.study.fit.calibrate import Measured, fit, replay

MATCH = {"tank.t_end": "t_out_C"}
VARY = {"size": ("100 l", "2 m3"), "tank.ua": (1, 200)}


def edit(path, change):
    lines = path.read_text().split("\n")
    change(lines)
    path.write_text("\n".join(lines))


@pytest.fixture
def model(tmp_path):
    (tmp_path / "rig.toml").write_text(DECK)
    return cosim.load(tmp_path / "rig.toml")


def test_it_finds_the_true_values_and_predicts_files_it_has_not_seen(model, tmp_path):
    files = [measure(tmp_path / f"{flow}.csv", flow, noise=0.05) for flow in (0.02, 0.05)]
    unseen = Measured(measure(tmp_path / "warm.csv", 0.1, t_initial=80), values={"tank.t_initial": 80})
    found = fit(model, VARY, MATCH, files, held_out=[unseen], leave_one_out=True)
    for name, truth in (("size", 500), ("tank.ua", 25)):
        low, high = found.estimate.parameters[name].interval
        assert 0.99 * truth < low < truth < high < 1.01 * truth
    assert found.values["size"].endswith(" l")
    assert [each.rmse for each in found.fitted + found.left_out] == pytest.approx([0.045] * 4, abs=0.01)
    assert found.held_out[0].rmse < 0.03 < 1 < found.before[2].rmse
    assert replay(model, unseen, MATCH, found.values)[0].rmse == found.held_out[0].rmse
    assert found.warnings == []


def test_files_that_are_left_or_held_out_do_not_steer_the_fit(model, tmp_path):
    first, second = measure(tmp_path / "a.csv"), measure(tmp_path / "b.csv", ua=50)
    assert fit(model, VARY, MATCH, [first], held_out=[second]).values["tank.ua"] == pytest.approx(25, 1e-3)
    found = fit(model, VARY, MATCH, [first, second], leave_one_out=True)
    assert [fold.values["tank.ua"] for fold in found.folds.values()] == pytest.approx([50, 25], 1e-3)
    assert found.left_out[0].rmse > 1.5 * found.fitted[0].rmse


def test_it_warns_of_a_bound_and_of_parameters_that_cannot_be_told_apart(model, tmp_path):
    file = measure(tmp_path / "a.csv", noise=0.05)
    found = fit(model, VARY | {"size": ("100 l", "400 l")}, MATCH, [file])
    assert any("size is at its upper bound, 400 l" in warning for warning in found.warnings)
    found = fit(model, VARY | {"tank.density": (700, 1300)}, MATCH, [file])
    assert [each.identifiable for each in found.estimate.parameters.values()] == [False, True, False]
    assert "size is not identifiable: tank.density can make up for it" in found.warnings[0]


def test_gaps_are_skipped_and_counted(model, tmp_path):
    def blank(lines):
        for row, mark in ((5, ""), (6, "NaN"), (40, "#N/A")):
            lines[row] = f"{lines[row].rpartition(',')[0]},{mark}"

    edit(file := measure(tmp_path / "a.csv"), blank)
    found = fit(model, VARY, MATCH, [file])
    assert (found.fitted[0].gaps, len(found.fitted[0].times)) == (3, 97)
    assert found.fitted[0].rmse < 1e-3
    assert "a.csv: 3 gap(s) in column 't_out_C' were skipped." in found.warnings


def test_times_out_of_order_name_the_row(model, tmp_path):
    edit(file := measure(tmp_path / "a.csv"), lambda lines: lines.insert(10, lines.pop(11)))
    with pytest.raises(cosim.InputError, match=r"a\.csv:12: .*out of order"):
        fit(model, VARY, MATCH, [file])


@pytest.mark.parametrize(("title", "column"), [("T [°F]", "T"), ("t_F", "t_F"), ("T", "T [degF]")])
def test_a_measured_columns_unit_is_converted(model, tmp_path, title, column):
    file = tmp_path / "a.csv"
    file.write_text(f"time_h,t_in_C,mdot_kg_s,{title}\n0,0,0,50\n1,0,0,50\n2,0,0,212\n", encoding="utf-8")
    (found,) = replay(model, file, {"tank.t_end": column})
    assert (found.times.tolist(), found.measured) == ([3600, 7200], pytest.approx([10, 100]))


def test_rows_are_scored_in_their_period_and_at_the_readers_times(model, tmp_path):
    model.set("data.time_shift", "1 d")
    period = Measured(measure(tmp_path / "a.csv"), start=86400 + 900, stop=86400 + 1500)
    (found,) = replay(model, period, MATCH, {"size": 0.5, "tank.ua": 25})
    assert (found.times - 86400).tolist() == [900, 1200, 1500]
    assert found.rmse < 1e-9


@pytest.mark.parametrize(
    ("vary", "message"),
    [
        ({"tank.u": (1, 2)}, "Did you mean 'ua'"),
        ({"sise": (1, 2)}, "Did you mean 'size'"),
        ({"tank.ua": (2, 1)}, "the lower one first"),
        ({"tank.ua": (-5, 1)}, "at least 0"),
        ({"tank.ua": ("1 kg", "2 kg")}, "incompatible"),
        ({"tank.ua": (1, 2, 3)}, "start lies outside"),
        ({"tank.ports": (1, 3)}, "count or a choice"),
        ({"tank.t_in[1]": (1, 3)}, "linked"),
        ({}, "no parameter to fit"),
    ],
)
def test_a_wrong_parameter_is_refused(model, tmp_path, vary, message):
    with pytest.raises(cosim.InputError, match=message):
        fit(model, vary, MATCH, [measure(tmp_path / "a.csv")])


def test_a_file_cannot_be_both_fitted_and_held_out(model, tmp_path):
    file = measure(tmp_path / "a.csv")
    with pytest.raises(cosim.InputError, match="used twice"):
        fit(model, VARY, MATCH, [file], held_out=[file])
    found = fit(model, VARY, MATCH, [Measured(file, stop=9000)], held_out=[Measured(file, start=9001)])
    assert found.held_out[0].rmse < 0.01
