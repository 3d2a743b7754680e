import json
from pathlib import Path

import pytest
from study_support import invoke
from subplant_support import deck, findings, write

import cosim
from cosim.block import q
from cosim.model.plant import resolve
from cosim.model.subplants.library import SHORT_NAMES, library, load_subplant
from support import DECKS

OFFICE = DECKS / "hot_office.toml"
TANKS = {"none": None, "ice": "ice_on_coil", "water": "stratified_tank", "pcm": "lumped_pcm_store"}


@pytest.mark.parametrize("name", library())
def test_every_port_is_explained(name):
    part = load_subplant(library()[name])
    assert part.summary.endswith(".")
    assert all(each.meaning for fields in part.fields.values() for each in fields.values())
    assert all(each.meaning for each in part.energy)


def test_the_stores_have_the_same_ports():
    def ports(name):
        part = load_subplant(library()[name])
        found = {
            (kind, key, each.quantity) for kind in part.fields for key, each in part.fields[kind].items()
        }
        return (found - {("parameters", "fluid", q.ANY)}) | {(type(each), each.name) for each in part.energy}

    assert all(ports(name) == ports("no_store") for name in SHORT_NAMES.values())


@pytest.mark.parametrize("store", TANKS)
def test_only_the_chosen_store_is_built(store):
    plant = resolve(cosim.load(OFFICE, {"store": store}))
    tanks = {name: unit.block.name for name, unit in plant.units.items() if unit.block.name in TANKS.values()}
    assert tanks == ({"store.tank": TANKS[store]} if TANKS[store] else {})
    assert plant.findings == []


@pytest.mark.parametrize("name", library())
def test_an_edited_copy_is_the_one_that_is_used(name):
    invoke("examples", name)
    path = Path(f"{name}.toml")
    write(path, path.read_text("utf-8") + '\n[units.added]\ntype = "clock"\n')
    needed = load_subplant(path).fields
    values = {
        key: "load.csv" if each.kind == "file" else 1
        for key, each in (needed["parameters"] | needed["inputs"]).items()
        if each.default is None
    }
    model = cosim.load(deck(f'units.a.use = "{name}"'), {f"a.{key}": value for key, value in values.items()})
    assert "a.added" in model.flattened().units


@pytest.mark.parametrize("folder", ["site", "site/parts"])
def test_a_copy_also_serves_the_parts_that_use_it_and_its_short_name(folder):
    invoke("examples", "hot_office", "--out", "site")
    for name in ("store_valves", "ice"):
        path = Path(invoke("examples", name, "--out", folder).splitlines()[0].removeprefix("Wrote "))
        write(path, path.read_text("utf-8") + '\n[units.added]\ntype = "clock"\n')
    assert "store.valves.added" in cosim.load("site/hot_office.toml").flattened().units
    assert "store.added" in cosim.load("site/hot_office.toml", {"store": "ice"}).flattened().units


def test_a_deck_that_happens_to_have_a_part_s_name_does_not_hide_it():
    path = deck('units.a = { use = "chiller_plant", capacity = "1 kW" }', name="chiller_plant.toml")
    assert findings(path) == findings(write("other.toml", path.read_text("utf-8")))


def test_types_lists_and_describes_them_like_blocks():
    listing = invoke("types")
    assert all(f"use  {name} " in listing for name in library())
    assert invoke("types", "ice") == invoke("types", "ice_store")
    assert "| `rise` | K | 10 K | above 0 | At 1 kg/s |" in invoke("types", "booster.toml")
    assert "Did you mean 'ice_store'?" in invoke("types", "ice_stor", status=2)
    listed = json.loads(invoke("types", "--sub-plants", "--json"))
    assert [each["name"] for each in listed] == list(library())
    (block,), (part,) = (json.loads(invoke("types", name, "--json")) for name in ("pump", "booster.toml"))
    assert block.keys() == part.keys()
    assert (part["parameters"][0]["default"], part["inputs"][0]["usually"]) == (10, "timer.value")


def night_load(**constants):
    model = cosim.Model(step="15 min", stop="5 h")
    for name, value in constants.items():
        model.constant(name, value)
    model.add("load", "mixed_tank", volume="5 m3", t_initial=12, q_heater="60 kW", inlet="plant.outlet")
    model.add("pump", "pump", rated_flow="3 kg/s", inlet="load.outlet")
    sizes = {"store_capacity": "2000 kWh", "chiller_capacity": "300 kW"}
    model.add("plant", use="storage_plant", inlet="pump.outlet", **sizes)
    model.record("plant.t_out", "plant.store.t_chiller")
    return cosim.run(model).frame.iloc[2:]


def test_a_load_is_not_sent_the_brine_that_makes_ice():
    frame = night_load()
    assert frame["plant.store.t_chiller"].to_numpy() == pytest.approx(-5)
    assert frame["plant.t_out"].to_numpy() == pytest.approx(7, abs=0.01)


def test_a_storage_plant_charges_at_the_decks_temperature():
    assert night_load(t_charge="-7 degC")["plant.store.t_chiller"].to_numpy() == pytest.approx(-7)


def test_a_return_colder_than_the_supply_is_named():
    with pytest.raises(cosim.InputError, match="It comes from design_load, t_return, t_supply"):
        resolve(cosim.load(OFFICE, {"t_return": "5 degC", "store": "none"}))


def test_a_part_of_ones_own_is_known_by_its_name(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write("parts/mine.toml", library()["chiller_plant"].read_text("utf-8"))
    assert "Air-cooled chillers" in invoke("types", "mine")
    path = deck('units.a = { type = "mine", capacity = "50 kW" }')
    assert list(resolve(cosim.load(path)).units) == ["a.chiller"]


@pytest.mark.parametrize(("end", "is_named"), [("19 h", True), ("9pm", False)])
def test_dear_hours_that_end_at_another_time_than_the_stores_are_named(end, is_named):
    values = {"peak_hours": "weekdays 4-9pm", "peak_end": end, "simulation.stop": "3 d"}
    warnings = cosim.run(cosim.load(OFFICE, values)).summary["warnings"]
    assert any("never end then" in each for each in warnings) == is_named
