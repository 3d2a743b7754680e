"""Constants, and values set from outside, that nothing reads."""

import re
from collections.abc import Iterator
from typing import Any

from cosim.errors import Finding, suggest
from cosim.model.expression import split_name
from cosim.model.model import Entry
from cosim.model.scope import Scope


def used_names(names: Scope) -> set[str]:
    """The constants and equations that something reads, directly or through others."""
    model = names.model
    # A sub-plant may ignore a value, so that it can stand in for one that needs it.
    roots = {
        *model.declared,
        *model.equations,
        *words_in([model.extras, model.recorded]),
    } & names.entries.keys()
    return roots | reached(names, [*_values(names), *(names.entries[name] for name in roots)])


def _values(names: Scope) -> list[Entry]:
    model = names.model
    tables = [model.settings, *model.totals.values(), *(unit.entries for unit in model.units.values())]
    return [*model.consumed, *(entry for table in tables for entry in table.values())]


def unused_values(names: Scope) -> list[Finding]:
    """A .dck's own spare constants are left alone, as the tools that write decks leave many."""
    model, used = names.model, used_names(names)
    # Setting a value from outside may rightly leave the deck's own constant idle.
    replaced = [each.replaces for each in (*_values(names), *names.entries.values()) if each.replaces]
    was_used = reached(names, replaced)
    findings = []
    for name, entry in model.constants.items():
        if name in used or name in names.live or entry.value == "":
            continue
        if entry.replaces:
            findings.append(Finding(f"'{name}' is set, but nothing uses it", entry.place, _hint(names, name)))
        elif not (model.is_trnsys or name in was_used):
            findings.append(Finding(f"nothing uses the constant '{name}'", entry.place, _hint(names, name)))
    return findings


def reached(names: Scope, values: list[Entry]) -> set[str]:
    """The constants and equations that these values read, directly or through others."""
    return set(names.behind(values))


def words_in(value: Any, pattern: str = r"[^\W\d]\w*") -> Iterator[str]:
    """Of the tables that other commands read. Going by words can only take too many."""
    if isinstance(value, dict | list):
        for each in value.values() if isinstance(value, dict) else value:
            yield from words_in(each, pattern)
    elif isinstance(value, Entry):
        yield from words_in(value.value, pattern)
    else:
        yield from re.findall(pattern, str(value))


def _hint(names: Scope, name: str) -> str:
    model, last = names.model, split_name(name)[1]
    for owner, unit in model.units.items():
        block = model.known_block(unit)
        if block and (
            block.section_of(last) in ("parameters", "inputs") or (last == "fluid" and block.energy)
        ):
            return f'Give it to a unit, as in {last} = "{last}" under [units.{owner}], or remove it.'
    left_out = {split_name(each)[1]: each for each in model.defaulted}
    if last in left_out:
        return f'Give it to a sub-plant, as in {left_out[last]} = "{last}", or remove it.'
    close = suggest(last, left_out)
    return close if close.startswith("Did") else "Use it in a unit or an equation, or remove it."
