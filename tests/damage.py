"""Makes ordinary mistakes in the shipped decks and their parts, and sees what becomes of each.

The mistakes are made in the files' TOML, with no knowledge of the checks. To try them all, not a sample:

    PYTHONPATH=tests python -m damage
"""

import copy
import itertools
import random
import re
import shutil
import tempfile
import tomllib
from collections import Counter, defaultdict
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
import tomlkit

import cosim
from cosim.block import Inlet, q
from cosim.block.registry import Registry
from cosim.block.units import parse_measure
from cosim.model.plant import resolve
from cosim.model.subplants.library import library, load_subplant
from cosim.runner import run_plant
from support import DECKS

BEFORE, DURING, HARMLESS, MISSED = OUTCOMES = ("before", "during", "harmless", "missed")
SUMMER_DAYS = {"simulation.start": "185 d", "simulation.stop": "189 d"}
US_UNITS = {q.TEMPERATURE: "degF", q.POWER: "TR", q.ENERGY: "ton-h", q.VOLUME: "gal", q.VOLUME_FLOW: "gpm"}
GPM_IN_KG_S = 15.85
BLOCKS = Registry(())
INLETS = {
    term.name
    for each in (*BLOCKS, *map(load_subplant, library().values()))
    for term in each.energy
    if isinstance(term, Inlet)
}
GONE = object()


def leaves(data, path=()):
    if isinstance(data, dict | list):
        for key, value in data.items() if isinstance(data, dict) else enumerate(data):
            yield from leaves(value, (*path, key))
    else:
        yield path, data


def edited(data, changes):
    data = copy.deepcopy(data)
    for (*parents, key), value in changes.items():
        table = data
        for parent in parents:
            table = table.setdefault(parent, {}) if isinstance(table, dict) else table[parent]
        if value is GONE:
            del table[key]
        else:
            table[key] = value
    return data


def values(data):
    """What a user sets: constants, the keys of units, and the defaults of a part."""
    for path, value in leaves(data):
        if path[0] in ("constants", "units") or path[-1] == "default":
            yield path, path[1] if path[0] != "units" else path[2], value


def links(data):
    found = {path: value for path, key, value in values(data) if path[0] == "units" and key in INLETS}
    return found | {("outlets", name, "from"): each["from"] for name, each in data.get("outlets", {}).items()}


def block_of(unit):
    return BLOCKS.find(unit["type"]) if "type" in unit else None


def rewritten(data, pattern, new):
    found = ((path, value) for path, value in leaves(data) if isinstance(value, str) and path[-1] != "type")
    return {path: re.sub(pattern, new, value) for path, value in found if re.search(pattern, value)}


def unlinked_inlet(data):
    yield from ({path: GONE} for path in links(data) if path[0] == "units")
    for path, key, _ in values(data):
        if path[0] == "units" and re.match("(t|mdot)_in($|_)", key):
            yield {path: GONE}


def no_pump(data):
    """A pipe takes its place, and whatever read its power reads 0."""
    for name, unit in data["units"].items():
        if "pump" in getattr(block_of(unit), "name", ""):
            pipe = {"type": "pipe"} | {key: unit[key] for key in ("inlet", "cp", "fluid") if key in unit}
            yield rewritten(data, rf"(?<![\w.]){name}\.power", "0") | {("units", name): pipe}


def outlet_feeds_two(data):
    for (path, _), (_, other) in itertools.permutations(links(data).items(), 2):
        yield {path: other}


def outlet_feeds_none(data):
    for path, source in links(data).items():
        tee = {"type": "splitter", "inlet": source, "share": [0.5, 0.5]}
        yield {("units", "new_tee"): tee, path: "new_tee.outlet[1]"}


def two_fluids(data):
    for name, unit in data["units"].items():
        if links(data) and (block := block_of(unit)) and block.energy:
            for key in sorted(block.fields["parameters"].keys() & {"cp", "cp_source", "cp_load"}):
                yield {("units", name, key): "3500 J/(kg.K)"}
    for path, source in links(data).items():
        ends = [path[1], source.partition(".")[0]]
        if path[0] == "units" and not any("exchanger" in each or each not in data["units"] for each in ends):
            fluids = ("40% propylene glycol", "30% ethylene glycol")
            yield {("units", name, "fluid"): fluid for name, fluid in zip(ends, fluids, strict=True)}


def swapped(data):
    """Two pipes that enter one unit, or that leave one unit, change places."""
    for (first, one), (second, other) in itertools.combinations(links(data).items(), 2):
        if first[:2] == second[:2] or one.partition(".")[0] == other.partition(".")[0]:
            yield {first: other, second: one}


def frozen(data):
    """A chilled set point or inlet goes below the freezing point of any fluid that is shipped in a deck."""
    names = "t_set|t_supply|t_charge|t_chilled|t_glycol|t_tank_set|t_in_charge"
    for path, key, value in values(data):
        measure = parse_measure(str(value))
        if re.fullmatch(names, key) and measure and measure.magnitude < 10:
            yield {path: "-16 degC"}


def no_condenser(data):
    yield from ({path: GONE} for path, key, _ in values(data) if path[0] == "units" and key == "t_condenser")
    if "t_condenser" in data.get("inputs", {}):
        yield {("inputs", "t_condenser", "usually"): GONE}
    if "weather" in data["units"]:
        renamed = {("units", "weather"): GONE, ("units", "outdoors"): data["units"]["weather"]}
        yield rewritten(data, r"\bweather\.", "outdoors.") | renamed


def bare_us_number(data):
    """Every temperature, flow, capacity and volume, whether or not it is then implausible in SI."""
    for path, _, value in values(data):
        measure = parse_measure(value) if isinstance(value, str) else None
        try:
            dimension = measure and measure.dimension
        except cosim.InputError:
            continue
        if dimension == q.MASS_FLOW.dimension:
            yield {path: round(measure.to(q.MASS_FLOW) * GPM_IN_KG_S, 2)}
        for quantity, unit in US_UNITS.items():
            if dimension == quantity.dimension and measure.has_offset == (quantity is q.TEMPERATURE):
                zero, one = (parse_measure(f"{each} {unit}").to(quantity) for each in (0, 1))
                yield {path: round((measure.to(quantity) - zero) / (one - zero), 2)}


def unused_constant(data):
    """The user misspells a constant's name, or adds one and forgets to use it."""
    for name, value in data.get("constants", {}).items():
        yield {("constants", name): GONE, ("constants", name + name[-1]): value}
    yield {("constants", "my_own_cop"): 3.1}


def default_price(data):
    yield from ({path: GONE} for path, key, _ in values(data) if path[0] == "units" and key == "tariff")


KINDS = (
    unlinked_inlet,
    no_pump,
    outlet_feeds_two,
    outlet_feeds_none,
    two_fluids,
    swapped,
    frozen,
    no_condenser,
    bare_us_number,
    unused_constant,
    default_price,
)


@dataclass
class Subject:
    """A copy of a shipped deck, with one of its stores chosen."""

    deck: Path
    store: str | None = None

    def plant(self):
        simulation = tomllib.loads(self.deck.read_text("utf-8"))["simulation"]
        changes = SUMMER_DAYS if simulation.get("stop") == "1 year" else {}
        return resolve(cosim.load(self.deck, changes | ({"store": self.store} if self.store else {})))

    @cached_property
    def flat(self):
        return cosim.load(self.deck, {"store": self.store} if self.store else {}).flattened()

    def mistakes(self, kind):
        """But for those in a default that the deck replaces, which would count as harmless for nothing."""
        for file in (self.deck, *sorted({path for _, path in self.flat.uses.values()})):
            owners = [name for name, (_, path) in self.flat.uses.items() if path == file]
            for changes in kind({"units": {}} | tomllib.loads(file.read_text("utf-8"))):
                defaults = {f"{name}.{path[1]}" for name in owners for path in changes if "default" in path}
                if not defaults or defaults & self.flat.defaulted:
                    yield file, changes

    @cached_property
    def sound(self):
        plant = self.plant()
        assert not plant.findings
        return run_plant(plant, keep_rows=True)

    def outcome(self, file, changes):
        sound, text = self.sound, file.read_text("utf-8")
        file.write_text(tomlkit.dumps(edited(tomllib.loads(text), changes)), "utf-8")
        try:
            plant = self.plant()
            if plant.findings:
                return BEFORE
            damaged = run_plant(plant, keep_rows=True)
        except cosim.InputError:
            return BEFORE
        except cosim.RunError:
            return DURING
        finally:
            file.write_text(text, "utf-8")
        if complaints(damaged) - complaints(sound):
            return DURING
        return HARMLESS if is_same(sound, damaged) else MISSED


def complaints(result):
    """Without their figures, so that an old warning with new numbers does not count."""
    texts = result.summary["warnings"] + result.summary.get("invalid_reasons", [])
    return {re.sub(r"[-+]?\d[\d.,e+-]*", "", text) for text in texts}


def is_same(sound, damaged):
    """Within 0.1 %. A deck with no totals is judged by the mean of each column that it records."""
    first, second = (each.totals or each.frame.mean().to_dict() for each in (sound, damaged))
    return all(np.isclose(value, second.get(name, np.nan), 1e-3, 1e-6) for name, value in first.items())


def subjects(folder):
    """The parts are copied beside the decks, where they win over the library."""
    shutil.copytree(DECKS, folder, dirs_exist_ok=True)
    decks = [*sorted(folder.glob("*.toml")), *sorted(folder.glob("validation/*.toml"))]
    shutil.copytree(DECKS / "parts", folder, dirs_exist_ok=True)
    for deck in decks:
        stores = tomllib.loads(deck.read_text("utf-8")).get("optimize", {}).get("vary", {}).get("store")
        yield from (Subject(deck, store) for store in stores or [None])


def trial(folder, most=None, seed=0, kinds=KINDS):
    """Kind, outcome and description of up to `most` mistakes of each kind in each deck, with its parts."""
    for subject, kind in itertools.product(list(subjects(folder)), kinds):
        mistakes = list(subject.mistakes(kind))
        # A seed each, so that editing one deck leaves the others' samples as they are.
        generator = random.Random(f"{seed} {subject.deck.name} {subject.store} {kind.__name__}")
        for file, changes in generator.sample(mistakes, min(most or len(mistakes), len(mistakes))):
            shown = {
                ".".join(map(str, path)): "gone" if new is GONE else new for path, new in changes.items()
            }
            where = f"{subject.deck.stem} {subject.store or ''} {file.name}"
            yield kind.__name__, subject.outcome(file, changes), f"{where} {shown}"


def table(results):
    counts = defaultdict(Counter)
    for kind, outcome, _ in results:
        counts[kind][outcome] += 1
    counts["all"] = sum(counts.values(), Counter())
    rows = [("", *OUTCOMES), *((kind, *(each[name] for name in OUTCOMES)) for kind, each in counts.items())]
    lines = [f"{name:20}" + "".join(f"{cell:>10}" for cell in cells) for name, *cells in rows]
    return "\n".join(lines + [f"{kind}: {text}" for kind, outcome, text in results if outcome == MISSED])


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        print(table(list(trial(Path(scratch)))))
