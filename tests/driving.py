"""Drive units with given inputs."""

import numpy as np

import cosim


def model_of(block, /, *, step=60.0, **values):
    model = cosim.Model(step=step, stop=step)
    model.add("unit", block, **values)
    return model


def replay(model, inputs, outputs):
    """Step through the series in `inputs`. Names without a dot are ports of `unit`, or constants."""

    def full(name):
        return name if "." in name or name in model.constants else f"unit.{name}"

    rows = []
    with cosim.Simulation(model, [name for name in inputs if name in model.constants]) as simulation:
        for values in zip(*inputs.values(), strict=True):
            for name, value in zip(inputs, values, strict=True):
                simulation.set(full(name), value)
            simulation.step()
            rows.append([simulation.get(full(name)) for name in outputs])
        assert simulation.summary()["energy_balance_error"] < 1e-6
    return np.array(rows).T


def settled(block, /, *, step=60.0, steps=1, **values):
    """The outputs after some steps on constant inputs."""
    model = model_of(block, step=step, **values)
    model.set("simulation.stop", step * steps)
    result = cosim.run(model)
    assert result.summary["energy_balance_error"] < 1e-6
    return result.frame.iloc[-1].rename(lambda column: column.removeprefix("unit."))
