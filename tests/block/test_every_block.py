"""What must hold for every registered block, those added later included."""

import math
import zlib

import numpy as np
import pytest

import cosim
from cosim.block import Inlet, q
from cosim.block.registry import Registry
from cosim.model.plant import resolve
from support import sample_model

BLOCKS = [block for block in Registry() if block.step]
WITH_STREAMS = [block for block in BLOCKS if any(isinstance(term, Inlet) for term in block.energy)]
WITH_BALANCE = [block for block in BLOCKS if block.energy]


def each(blocks):
    return pytest.mark.parametrize("block", blocks, ids=lambda block: block.name)


def driven(block, step, steps, flow=None):
    """The block with every input swinging, and every flow held at `flow` if that is given."""
    model = sample_model(block)
    for name, value in (("start", 0), ("step", step), ("stop", step * steps), ("times", "")):
        model.set(f"simulation.{name}", value)
    model.record("unit.*")
    unit = resolve(model).units["unit"]
    for index, name in enumerate(unit.names("inputs")):
        declared = unit.ports[name][1]
        wave = f"sin({(37 + 11 * index) / step} * time)"
        usual = float(np.ravel(declared.default)[0])
        if declared.quantity is q.MASS_FLOW:
            value = f"max(0, 0.2 + 0.3*{wave})" if flow is None else f"{flow} + 0*time"
        elif declared.quantity is q.TEMPERATURE and usual > -273:
            value = f"{usual} + 12*{wave}"
        elif declared.quantity is q.SWITCH:
            value = f"max(gt({wave}, -0.5), {max(declared.minimum, 0)})"
        elif name in unit.inputs:
            continue
        else:
            value = f"min({usual} * (1 + 0.3*{wave}), {min(declared.maximum, 1e300)})"
        model.set(f"unit.{name}", value)
    return model


@each(BLOCKS)
def test_is_documented(block):
    assert block.summary
    assert block.evidence
    assert all(declared.meaning for section in block.fields.values() for declared in section.values())


@each(BLOCKS)
def test_compiled_equals_python(block):
    model = driven(block, 300, 6)
    compiled, plain = cosim.run(model).frame, cosim.run(model, compiled=False).frame
    np.testing.assert_allclose(compiled, plain, rtol=1e-9, atol=1e-6)


@each(BLOCKS)
def test_a_repeated_step_gives_the_same_answer(block):
    simulation = cosim.Simulation(driven(block, 300, 20))
    simulation.step(5)
    saved = simulation.save()
    columns = list(resolve(driven(block, 300, 20)).columns)
    answers = []
    for _ in range(2):
        simulation.restore(saved)
        simulation.step(5)
        answers.append([simulation.get(column) for column in columns])
    assert answers[0] == answers[1]


@each(WITH_STREAMS)
@pytest.mark.parametrize("flow", [0, 1e-300, 1e-12, -1e-3])
def test_finite_at_no_flow_and_no_heat_through_a_dry_port(block, flow):
    result = cosim.run(driven(block, 600, 12, flow))
    assert np.isfinite(result.frame.to_numpy()).all()
    if (
        not any(block.section_of(term.flow) == "outputs" for term in block.energy if isinstance(term, Inlet))
        and flow >= 0
    ):
        assert abs(result.summary["energy_balance"]["units_kWh"]["unit"]["streams"]) < 1e-8


@each(WITH_BALANCE)
@pytest.mark.parametrize("step", [1, 3600])
def test_balance_closes_across_the_parameter_range(block, step):
    random = np.random.default_rng(zlib.crc32(block.name.encode()))
    base = driven(block, step, 30)
    unit = resolve(base).units["unit"]
    accepted = 0
    for trial in range(12):
        model = base.copy()
        for name, declared in block.fields["parameters"].items():
            if trial == 0 or declared.fixed or declared.shape or random.random() < 0.5:
                continue
            usual = unit.setup[name]
            if declared.kind == "choice":
                value = int(random.integers(len(declared.choices)))
            elif declared.quantity is q.TEMPERATURE:
                value = usual + random.uniform(-8, 8)
            else:
                value = (usual or 0.1) * math.exp(random.uniform(-2.5, 2.5))
            if declared.admits(value):
                model.set(f"unit.{name}", value)
        try:
            summary = cosim.run(model).summary
        except cosim.InputError:  # parameters that do not go together
            continue
        accepted += 1
        assert summary["energy_balance_error"] < 1e-6, {
            k: v.value for k, v in model.units["unit"].entries.items()
        }
    assert accepted >= 2
