import pytest

import cosim


@pytest.fixture
def deck(tmp_path):
    def run(number, parameters, outputs, *, inputs=(), period="0 4 1", file=""):
        """The outputs of one unit, in TRNSYS's units and without the initial row."""
        lines = [
            f"SIMULATION {period}",
            f"UNIT 1 TYPE {number}",
            f"PARAMETERS {len(parameters.split())}",
            parameters,
        ]
        if inputs:
            lines += [
                f"INPUTS {len(inputs)}",
                *(f"in{index}" for index in range(len(inputs))),
                "0 " * len(inputs),
            ]
        equations = [f"in{index} = {value}" for index, value in enumerate(inputs)]
        equations += [f"out{output} = [1,{output}]" for output in outputs]
        if isinstance(file, str):
            (tmp_path / "data.txt").write_text(file)
            file = "data.txt"
        lines += [f"EQUATIONS {len(equations)}", *equations, f'ASSIGN "{file}" 30']
        (tmp_path / "deck.dck").write_text("\n".join(lines))
        model = cosim.load(tmp_path / "deck.dck")
        model.record(*(f"out{output}" for output in outputs))
        frame = cosim.run(model).frame.iloc[1:]
        return [frame[f"out{output}"].tolist() for output in outputs]

    return run
