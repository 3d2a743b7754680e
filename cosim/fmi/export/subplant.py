"""Cuts a sub-plant out of its deck, so that it can be exported as a block is."""

import contextlib

from cosim.block.energy import Inlet
from cosim.errors import InputError
from cosim.model.expression import Number
from cosim.model.flat import FlatModel
from cosim.model.model import Entry
from cosim.model.plant import resolve
from cosim.model.scope import Scope

Lists = dict[str, list[tuple[str, Entry]]]
"""Inputs, outputs and parameters, each as its name in the FMU and its name in the model."""


def cut_out(whole: FlatModel, name: str) -> tuple[FlatModel, Lists]:
    """It keeps the deck's parameters and fluid, and loses its links.

    A parameter that sizes an array or chooses a file is fixed at export, and is not shown.
    """
    part, within, scope = whole.subplants[name], f"{name}.", Scope(whole)
    model = whole.copy()
    model.title, model.is_excerpt, model.sole_unit = f"{part.name}: {part.summary}", True, name
    model.recorded, model.plots, model.design_week, model.extras, model.findings = [], [], None, {}, []
    model.units = {key: unit for key, unit in model.units.items() if key.startswith(within)}
    model.subplants = {key: each for key, each in model.subplants.items() if f"{key}.".startswith(within)}
    for stream in part.streams:
        if isinstance(stream, Inlet):
            model.streams[within + stream.name] = within + stream.temperature, within + stream.flow
    for key, entry in whole.equations.items():
        term = scope.definition(key)
        is_input = key.removeprefix(within) in part.fields["inputs"] and key.startswith(within)
        if is_input and not (term and isinstance(term.expression, Number)):
            model.equations[key] = Entry(
                part.fields["inputs"][key.removeprefix(within)].default or 0, entry.place
            )
        elif not key.startswith(within) and not term:
            del model.equations[key]
    inputs, parameters = (
        [within + key for key in part.fields[section]] for section in ("inputs", "parameters")
    )
    inputs, parameters = ([key for key in keys if key in model.declared] for keys in (inputs, parameters))
    parameters = [key for key in parameters if model.declared[key].kind in ("real", "choice")]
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


def _add_ports_of_main(model: FlatModel, name: str, inputs: list[str], parameters: list[str]) -> None:
    """Those that the sub-plant does not set itself."""
    main = f"{name}.{model.subplants[name].main}"
    if not (unit := model.units.get(main)) or not (block := model.known_block(unit)):
        return
    inlets = [
        port for each in block.energy if isinstance(each, Inlet) for port in (each.temperature, each.flow)
    ]
    for section, found in (("inputs", inputs), ("parameters", parameters)):
        for key, declared in block.fields[section].items():
            entry = unit.entries.get(key)
            is_own = (
                key in inlets
                or f"{name}.{key}" in model.declared
                or (entry and entry.within.startswith(f"{name}."))
            )
            if declared.numeric and not (is_own or declared.fixed or declared.shape):
                found.append(f"{name}.{key}")
                if entry and section == "inputs":
                    _unlink(model, main, key)


def _unlink(model: FlatModel, unit: str, key: str) -> None:
    with contextlib.suppress(InputError):
        if isinstance(Scope(model).term(model.units[unit].entries[key]).expression, Number):
            return
    del model.units[unit].entries[key]


def _can_be_set(model: FlatModel, names: list[str]) -> bool:
    try:
        resolve(model, names)
    except InputError:
        return False
    return True
