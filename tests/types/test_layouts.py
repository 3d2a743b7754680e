"""TRNSYS's positions and units, through small decks. Hours, kg/h, kJ/h and kJ/kg.K throughout."""

import pytest

import cosim


@pytest.fixture
def outputs(tmp_path):
    def run(number, parameters, inputs, read, derivatives=()):
        lines = ["SIMULATION 0 1 1", f"UNIT 1 TYPE {number}"]
        for keyword, values in (("PARAMETERS", parameters), ("INPUTS", inputs), ("DERIVATIVES", derivatives)):
            if values:
                links = "0,0 " * len(values) if keyword == "INPUTS" else ""
                lines += [f"{keyword} {len(values)}", links, " ".join(map(str, values))]
        lines += [f"EQUATIONS {len(read)}", *(f"out{each} = [1,{each}]" for each in read), "END"]
        (tmp_path / "unit.dck").write_text("\n".join(lines))
        model = cosim.load(tmp_path / "unit.dck")
        model.record(*(f"out{each}" for each in read))
        return dict(zip(read, cosim.run(model).frame.iloc[-1], strict=True))

    return run


SIDES = [60, 100, 10, 200]
EXCHANGED = {1: 35, 2: 100, 3: 22.5, 4: 200, 5: 10000, 6: 0.5}
TANK_4 = [0.2, 4, 1000, 0, 0.5, 0.5, 1, 1, 1, 60, 5, 100, 2, 2, 10, 5, 0, 0, 20, 100]
TANK_534 = [1, 1, 0, 4, 1000, 0, 3, 0, 0, 0, 0, 0, 0, 1, 2, 1, 0, 0]
CASES = [
    (2, [5, 100], [25, 20, 20, 1, 10, 2], {1: 1}),
    (2, [0, 100], [25, 20, 20, 0, 10, 2], {1: 0}),
    (165, [5, 100], [31, 20, 20, 10, 2], {1: 1}),
    (106, [5, 2], [50, 60], {1: 1}),
    (166, [5, 2], [30, 20, 25], {1: 0, 2: 1, 3: 1}),
    (108, [5, 0, 1, 1, 1, 1], [17, 20, 18, 16, 25, 27], {1: 0, 2: 1, 3: 0, 4: 0, 5: 0, 6: 1}),
    (1502, [2, 5, 2, 0], [15, 0, 20, 10], {1: 1, 2: 0}),
    (1503, [2, 5, 2, 0], [15, 0, 20, 10], {1: 0, 2: 1}),
    (115, [5], [40, 50, 10], {1: 0.75, 2: 0.25}),
    (953, [5], [40, 50, 10, 1], {1: 0.75, 2: 0.25}),
    (23, [1, 0], [5, 4, 1, 0, 9, 0, 2, 4, 0, -1, 1, 1, 10], {1: 2.5, 2: 1, 3: 2.5, 4: 2, 5: 0.5, 6: 0, 7: 1}),
    (3, [100, 4, 400, 0.5], [20, 0, 0.5], {1: 20.5, 2: 50, 3: 200}),
    (3, [100, 4, 400, 0, 0.1, 0, 0.8], [20, 0, 0.5], {3: 120}),
    (110, [100, 4, 400, 0, 2, 0.5, 1], [20, 0, 0.5, 0.6, 0.9], {1: 20.6, 2: 50, 3: 400, 4: 120, 5: 40}),
    (114, [100, 4, 400, 1], [20, 0, 1, 0.6, 0.9], {1: 20.4, 2: 100, 3: 400, 4: 160, 5: 0}),
    (11, [1], [10, 100, 50, 300], {1: 40, 2: 400}),
    (11, [2], [10, 100, 0.3], {1: 10, 2: 70, 3: 10, 4: 30}),
    (11, [3], [10, 100, 50, 300, 0.25], {1: 30, 2: 150}),
    (11, [4, 7], [10, 100, 50, 40], {2: 75, 4: 25, 5: 0.75}),
    (647, [3], [10, 100, 0.2, 0.3, 0.5], {2: 20, 4: 30, 5: 10, 6: 50}),
    (649, [3], [10, 100, 20, 100, 45, 200], {1: 30, 2: 400}),
    (91, [0.5, 4, 4], SIDES, EXCHANGED),
    (5, [2, 4, 2, 0], [*SIDES, 400], {1: 35, 3: 35, 6: 0.5}),
    (31, [0.1, 1, 0, 1000, 4, 20], [20, 100, 5], {1: 20, 2: 100, 3: 0, 4: 0, 5: 0, 6: 20, 7: 0}),
    (682, [4], [20, 100, -4000, -999, 999], {1: 10, 2: 100, 3: 4000, 4: 0, 5: 0, 6: 0}),
    (682, [4], [20, 100, 4000, -999, 22], {1: 22, 4: 800, 6: 3200}),
    (1226, [], [1000, 0.9, 1], {1: 900, 2: 1000}),
    (700, [9000, 4], [20, 100, 1, 30, 0.8, 0.9], {1: 30, 2: 100, 3: 4000, 4: 500, 5: 500, 6: 5000}),
    (122, [8000, 4, 0.2], [20, 100, 1, 30, 0.8, 0.9], {6: 5000, 7: 0.5}),
    (88, [0, 100, 1, 1, 1, 100, 1, 20, 0.01, 2500], [0, 0, 0, 0, 0, 0, 100, 200, 100, 1], {1: 22, 2: 0.015}),
    (126, [1, 35, 30, 9e3, 24, 9e3, 500, 0.1, 0.1], [35, 9e3, 24, 1, 1], {1: 30, 4: 9e3, 5: 500, 6: 188550}),
    (
        510,
        [2, 35, 30, 9e3, 4, 24, 24, 12e3, 1, 500, 2, 0, 1],
        [35, 9e3, 24, 0, 100, 1, 1, 0],
        {1: 30, 4: 500},
    ),
]


@pytest.mark.parametrize(("number", "parameters", "inputs", "expected"), CASES)
def test_positions_and_units(outputs, number, parameters, inputs, expected):
    assert outputs(number, parameters, inputs, expected) == pytest.approx(expected, rel=1e-9, abs=1e-9)


@pytest.mark.parametrize(
    ("number", "parameters", "inputs", "expected"),
    [
        (4, [1, *TANK_4], [0, 0, 0, 0, 20, 1, 1], {1: 20, 3: 40.125, 7: 100, 8: 100, 9: 100, 12: 30.0625}),
        (
            158,
            [1, 1, 2, 0, 0, 0, 4, 1000, 0, 1, 0, 0, 1, 1, 0.1, 1, 0.9],
            [0, 0, 0, 0, 20, 20, 20, 4000],
            {1: 20, 3: 41, 5: 30.5, 11: 4000, 12: 4000, 13: 0, 14: 20, 15: 41, 16: 20},
        ),
        (
            534,
            [-1, 2, 1, 0, 0, *TANK_534],
            [0, 0, 20, 20, 20, 20, 20, -1, 4000, 0],
            {1: 41, 3: 30.5, 10: 4000, 12: 4000, 14: 0, 15: 41, 16: 20},
        ),
    ],
)
def test_tank_positions_and_units(outputs, number, parameters, inputs, expected):
    assert outputs(number, parameters, inputs, expected, [40, 20]) == pytest.approx(
        expected, rel=1e-9, abs=1e-9
    )


def test_chiller_positions_and_units(outputs):
    air = {1: 7, 2: 100, 3: 500, 4: 8000, 5: 4, 6: 2000, 7: 2000, 8: 0.25, 9: 0.25, 10: 2500}
    assert outputs(655, [8000, 4, -1, -1, 4, 1, 1, 1], [12, 100, 7, 30, 1], air) == pytest.approx(air)
    water = {1: 7, 2: 100, 3: 35, 4: 250, 5: 500, 6: 2500, 7: 8000, 8: 4, 9: 2000, 10: 2000, 11: 0.25}
    assert outputs(666, [8000, 4, -1, -1, 4, 2, 1, 1, 1], [12, 100, 30, 250, 7, 1], water) == pytest.approx(
        water
    )


@pytest.mark.parametrize(
    ("number", "parameters", "inputs", "read", "message"),
    [
        (11, [6], [0] * 6, [1], "mode 6 .* is not implemented"),
        (1502, [2, 5, 2, 1, 1, 2], [0] * 4, [1], "stage exceptions .* are not implemented"),
        (110, [100, 4, 400, 0, 3, 1], [0] * 5, [1], "announces 3 power coefficient"),
        (534, [-1, 2, 1, 1, 0, *TANK_534], [0] * 10, [1], "immersed heat exchangers are not implemented"),
        (4, [1, *TANK_4], [0] * 7, [1], "needs DERIVATIVES"),
        (510, [2, 35, 30, 9e3, 4, 24, 24, 12e3, 1, 500, 1, 1], [1] * 8, [3], "output 3"),
    ],
)
def test_what_is_not_implemented_is_refused_by_name(outputs, number, parameters, inputs, read, message):
    with pytest.raises(cosim.InputError, match=message):
        outputs(number, parameters, inputs, read)
