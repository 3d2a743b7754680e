from pathlib import Path

import pytest
from fmi.hosts import Host, needs_compiler, problems
from study_support import invoke
from subplant_support import FED, deck, in_folder_of_parts, write  # noqa: F401

import cosim
from cosim.fmi.export.interface import make_interface
from support import DECKS

pytestmark = needs_compiler
RUNTIMES = pytest.mark.parametrize("runtime", ["native", "python"])


def exported(tmp_path, *arguments):
    """None of the files that went in is left for the host."""
    invoke("export", *arguments, "-o", "made.fmu")
    for pattern in ("*.toml", "*.csv"):
        for path in list(Path().rglob(pattern)):
            path.unlink()
    return tmp_path / "made.fmu"


@RUNTIMES
def test_a_deck_of_sub_plants(runtime, tmp_path):
    deck(
        f'units.a = {{ use = "pair.toml", {FED} }}',
        'units.b = { use = "metered.toml", copies = 2 }',
        'units.c = { use = "chiller_plant", capacity = "200 kW", inlet = "a.outlet" }',
        'fmu.parameters = ["a.first_rise", "c.cop"]',
        'fmu.inputs = ["a.share"]',
        'fmu.outputs = ["a.*", "b.power", "c.power"]',
    )
    values = {"a.first_rise": 4, "c.cop": 4, "a.share": 0.5}
    expected = cosim.Simulation(cosim.load("deck.toml", values))
    expected.step()
    with Host(exported(tmp_path, "deck.toml", "--runtime", runtime)) as host:
        host.start(values).step(3600)
        assert (host.get("a.t_out"), host.get("b.power")) == pytest.approx((29, 4000))
        assert host.outputs() == pytest.approx([expected.get(name) for name in host.names("output")])


@RUNTIMES
@pytest.mark.parametrize(
    "source", [["booster.toml"], ["deck.toml", "--unit", "a.first"]], ids=["file", "unit"]
)
def test_a_sub_plant_has_the_variables_that_it_declares(source, runtime, tmp_path):
    deck(f'units.a = {{ use = "pair.toml", first.share = "time / 1 d", {FED} }}')
    with Host(exported(tmp_path, *source, "--runtime", runtime)) as host:
        names = [host.names(role) for role in ("parameter", "input", "output")]
        assert names == [["rise"], ["share", "t_in", "mdot_in"], ["heat", "t_out", "mdot_out"]]
        outputs = host.start({"rise": 4}).step(60, {"share": 0.5, "t_in": 10, "mdot_in": 2})
        assert outputs == pytest.approx([8380, 11, 2])


@pytest.mark.parametrize(("name", "runtime"), [("ice_store", "native"), ("water_store", "python")])
def test_a_store_by_name_gives_what_the_simulator_does(name, runtime, tmp_path):
    file = exported(tmp_path, name, "--runtime", runtime, "--set", "charge_power=100 kW")
    assert problems(file) == []
    model = cosim.Model(step="5 min")
    model.add("store", use=name, capacity="500 kWh", charge_power="100 kW")
    inputs = {"share": 1, "t_in": 14, "mdot_in": 3}
    expected = cosim.Simulation(model, [f"store.{key}" for key in inputs])
    for key, value in inputs.items():
        expected.set(f"store.{key}", value)
    with Host(file) as host:
        first = host.start({"capacity": 500 * 3.6e6}).step(300, inputs)
        for _ in range(11):
            host.step(300)
        expected.step(12)
        assert host.outputs() == pytest.approx([expected.get(f"store.{key}") for key in host.names("output")])
        assert host.get("soc") < first[host.names("output").index("soc")] - 0.05


@pytest.mark.parametrize("example", ["hot_office", "ice_plant"])
def test_every_sub_plant_of_an_example_can_be_cut_out(example):
    flat = cosim.load(DECKS / f"{example}.toml").flattened()
    for name, part in flat.subplants.items():
        interface = make_interface(flat, name)
        assert all(unit.startswith(f"{name}.") for unit in interface.plant.units)
        assert part.fields["outputs"].keys() <= {variable.name for variable in interface.variables}


def test_what_decides_the_units_is_no_parameter():
    write(
        "part.toml",
        'parameters.n = { quantity = "number", default = 2 }\nunits.p = { type = 110, copies = "n" }',
    )
    assert "n" not in [variable.name for variable in make_interface(cosim.load("part.toml")).variables]
    deck('units.a.use = "part.toml"', 'fmu.parameters = ["a.n"]')
    assert "decides which units are built" in invoke("export", "deck.toml", status=2)


def test_a_choice_whose_numbers_would_mean_other_words_is_no_parameter():
    text = 'parameters.rule = { choices = [%s], default = "direct" }\n'
    text += 'units.d = { type = 207, strategy = "rule" }'
    for words, is_offered in (('"direct", "alternative"', True), ('"direct", "full"', False)):
        variables = make_interface(cosim.load(write("part.toml", text % words))).variables
        assert ("rule" in [variable.name for variable in variables]) == is_offered


def test_a_specific_heat_that_would_reach_only_one_unit_is_not_offered(tmp_path):
    write(
        "skid.toml",
        """
        main = "chiller"
        inlets.inlet = { meaning = "Return" }
        outlets.outlet = { from = "chiller.outlet", meaning = "Supply" }
        units.pump = { type = "pump", rated_flow = "100 kW / (fluid.cp * 5 K)", inlet = "inlet" }
        units.chiller = { type = "chiller", inlet = "pump.outlet" }
        """,
    )
    with Host(exported(tmp_path, "skid.toml")) as host:
        assert {"cop", "cp"} & set(host.names("parameter")) == {"cop"}


def test_a_default_that_follows_a_parameter_keeps_its_value(tmp_path):
    write(
        "sized.toml",
        """
        parameters.rated = { quantity = "power", default = "10 kW", meaning = "Rating" }
        parameters.most = { quantity = "power", default = "2 * rated", meaning = "Limit" }
        inputs.wanted = { quantity = "power", default = "3 * rated", meaning = "Request" }
        outputs.given = { quantity = "power", from = "min(wanted, most)", meaning = "Result" }
        """,
    )
    with Host(exported(tmp_path, "sized.toml")) as host:
        host.start({"rated": 12e3}).step(3600)
        assert (host.get("wanted"), host.get("given")) == pytest.approx((30e3, 24e3))
