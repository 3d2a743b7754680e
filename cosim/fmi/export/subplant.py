"""Cuts a sub-plant out of its deck, so that it can be exported as a block is."""

import contextlib

from cosim.block import Block
from cosim.block.energy import Inlet
from cosim.block.units import Measure
from cosim.errors import InputError
from cosim.model.expression import Number, split_name
from cosim.model.flat import FlatModel
from cosim.model.model import Entry
from cosim.model.plant import resolve
from cosim.model.scope import Scope

Lists = dict[str, list[tuple[str, Entry]]]
"""Inputs, outputs and parameters, each as its name in the FMU and its name in the model."""


def cut_out(whole: FlatModel, name: str) -> tuple[FlatModel, Lists]:
    """It keeps the deck's parameters and fluid, and loses its links.

    A parameter that sizes an array or chooses a file is fixed at export, and is not shown. Nor is one that
    follows from others, so that it goes on following them.
    """
    part, within = whole.subplants[name], f"{name}."
    model = whole.copy()
    model.title, model.is_excerpt, model.sole_unit = f"{part.name}: {part.summary}", True, name
    model.plots, model.design_week, model.extras, model.findings = [], None, {}, []
    model.recorded, model.totals = [Entry(f"{name}.*")], {}
    # The other sub-plants keep their names and constants, from which this one's may follow.
    model.units = {key: unit for key, unit in model.units.items() if key.startswith(within)}
    _cut_links(model, name, Scope(whole))
    inputs, parameters = (
        [within + key for key in part.fields[section] if within + key in model.declared]
        for section in ("inputs", "parameters")
    )
    parameters = [key for key in parameters if model.declared[key].kind in ("real", "choice")]
    behind = Scope(model).behind
    parameters = [key for key in parameters if behind([model.constants[key]]).keys().isdisjoint(parameters)]
    if part.main:
        _add_ports_of_main(model, name, inputs, parameters)
    if not _can_be_set(model, [*inputs, *parameters]):
        parameters = [key for key in parameters if _can_be_set(model, [*inputs, key])]
    outputs = [within + key for key in resolve(model).outputs_of(name)]
    lists = {"inputs": inputs, "parameters": parameters, "outputs": outputs}
    return model, {
        role: [(key.removeprefix(within), Entry(key, part.place)) for key in keys]
        for role, keys in lists.items()
    }


def _cut_links(model: FlatModel, name: str, scope: Scope) -> None:
    """Whatever the deck made to change during the run falls back to its default."""
    within = f"{name}."

    def is_link(entry: Entry) -> bool:
        if entry.within.startswith(within):
            return False
        if isinstance(entry.value, list):
            return any(map(is_link, entry.value))
        with contextlib.suppress(InputError):
            return not isinstance(scope.term(entry).expression, Number)
        return True

    inlets = [each for each in model.subplants[name].streams if isinstance(each, Inlet)]
    model.streams |= {within + each.name: (within + each.temperature, within + each.flow) for each in inlets}
    inputs = {within + key for key in model.subplants[name].fields["inputs"]}
    for key, entry in list(model.equations.items()):
        if term := scope.definition(key):
            if key in inputs:
                model.equations[key] = Entry(term.expression, entry.place)
            continue
        if not key.startswith(within):
            del model.equations[key]
        elif key in model.declared and (key in inputs or is_link(entry)):
            owner = f"{split_name(key)[0]}."
            model.equations[key] = Entry(model.declared[key].default or 0, entry.place, within=owner)
    for unit in model.units.values():
        if block := model.known_block(unit):
            unit.entries = {
                key: entry
                for key, entry in unit.entries.items()
                if not (key.partition("[")[0] in _linkable(block) and is_link(entry))
            }


def _linkable(block: Block) -> set[str]:
    """A choice is left alone, as its word is no link."""
    inputs = {key for key, declared in block.fields["inputs"].items() if not declared.choices}
    return inputs | {each.name for each in block.energy if isinstance(each, Inlet)}


def _add_ports_of_main(model: FlatModel, name: str, inputs: list[str], parameters: list[str]) -> None:
    """Those that the sub-plant does not set itself."""
    main = f"{name}.{model.subplants[name].main}"
    if not (unit := model.units.get(main)) or not (block := model.known_block(unit)):
        return
    fed = [each for each in block.energy if isinstance(each, Inlet) and each.name in unit.entries]
    inlets = [port for each in fed for port in (each.temperature, each.flow)]
    for section, found in (("inputs", inputs), ("parameters", parameters)):
        for key, declared in block.fields[section].items():
            entry = unit.entries.get(key)
            is_own = (
                key in inlets
                or f"{name}.{key}" in model.declared
                or (entry and entry.within.startswith(f"{name}."))
                or (entry and isinstance(entry.value, Measure))  # a property of the circuit's fluid
                or (key == "cp" and len(model.units) > 1)  # it would not reach the others
            )
            if declared.numeric and not (is_own or declared.fixed or declared.shape):
                found.append(f"{name}.{key}")


def _can_be_set(model: FlatModel, names: list[str]) -> bool:
    try:
        resolve(model, names)
    except InputError:
        return False
    return True
