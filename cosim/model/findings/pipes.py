"""Mistakes in the pipework."""

from collections import Counter
from collections.abc import Collection, Iterator

import networkx as nx

from cosim.block.energy import Inlet, Outlet, Stored
from cosim.errors import Finding
from cosim.model.circuits import End
from cosim.model.expression import Port
from cosim.model.findings.survey import Survey, listed
from cosim.model.unit import ResolvedUnit

_MOST_PUMPS_COMPARED = 50


def check(survey: Survey) -> Iterator[Finding]:
    """A unit on its own is being tested, or driven from outside, so it is left alone."""
    circuits = survey.circuits
    if len({name for name, _ in circuits.streams}) < 2:
        return
    loose = _loose_outlets(survey)
    yield from _unlinked_inlets(survey, loose)
    yield from _doubled_outlets(survey, loose)
    for end in loose:
        hint = "Link it to the inlet that takes this flow back."
        yield Finding(
            f"{survey.label(end)} feeds no inlet, so the circuit is open", survey.end_place(end), hint
        )
    yield from _loops_without_pump(survey)
    yield from _crossed_branches(survey)
    yield from _crossed_circuits(survey)
    yield from _inverted_tanks(survey)


def _is_dry(survey: Survey, end: End) -> bool:
    """Whether the deck says nothing of what enters."""
    unit, inlet = survey.plant.units[end[0]], survey.circuits.streams[end]
    port = inlet.flow if survey.circuits.takes_flow(end) else inlet.temperature
    return unit.ports.get(port, ("",))[0] == "inputs" and not survey.is_given(unit, port)


def _loose_outlets(survey: Survey) -> list[End]:
    """Where fluid enters the plant from outside it may leave too. In a closed circuit it may not."""
    circuits, units = survey.circuits, survey.plant.units
    sources = [
        given.source
        for end in circuits.ends(Inlet)
        if end not in circuits.feeds
        for port in (circuits.streams[end].temperature, circuits.streams[end].flow)
        if (given := units[end[0]].inputs.get(port))
    ]
    read = survey.ports_read(sources)
    loose = []
    for network in nx.weakly_connected_components(circuits.paths):
        entrances = [
            end for end in network if isinstance(circuits.streams[end], Inlet) and end not in circuits.feeds
        ]
        if not network & circuits.feeds.keys() or not all(_is_dry(survey, end) for end in entrances):
            continue
        for end in network - circuits.fed.keys():
            stream = circuits.streams[end]
            is_real = isinstance(stream, Outlet) and units[end[0]].ports[stream.temperature][0] == "outputs"
            if is_real and end[0] in survey.units and Port(end[0], stream.flow) not in read:
                loose.append(end)
    return sorted(loose)


def _unlinked_inlets(survey: Survey, loose: list[End]) -> Iterator[Finding]:
    circuits = survey.circuits
    linked = {end[0] for pair in circuits.feeds.items() for end in pair}
    with_streams = {name for name, _ in circuits.streams}
    wet = {end[0] for end in circuits.ends(Inlet) if not _is_dry(survey, end)}
    for end in circuits.ends(Inlet):
        unit, inlet = survey.plant.units[end[0]], circuits.streams[end]
        if not unit.warns:
            continue
        label = survey.label(end)
        candidates = f'"{survey.label(loose[0])}"' if len(loose) == 1 else '"UNIT.outlet"'
        hint = f"Write {label.rpartition('.')[2].partition('[')[0]} = {candidates}"
        hint += (
            ", or give its temperature and flow."
            if circuits.takes_flow(end)
            else ", or give its temperature."
        )
        if not _is_dry(survey, end):
            flow = unit.inputs.get(inlet.flow)
            is_piped = flow and isinstance(flow.source, Port) and flow.source.unit in with_streams
            if flow and is_piped and not survey.is_given(unit, inlet.temperature):
                yield Finding(f"{label} has a flow but no temperature", flow.place, hint)
            continue
        is_expected = end in circuits.draws_from or any(
            each in circuits.fed for each in circuits.paths.successors(end)
        )
        # A store or a building does something with no flow at all; other equipment does not.
        is_idle = unit.name not in wet and end not in circuits.pumps and not _holds_heat(unit)
        if is_expected or is_idle or (loose and unit.name not in linked | wet):
            effect = "nothing flows there" if circuits.takes_flow(end) else "it draws fluid from nowhere"
            yield Finding(f"{label} is not linked, so {effect}", survey.end_place(end), hint)


def _holds_heat(unit: ResolvedUnit) -> bool:
    return any(isinstance(term, Stored) for term in unit.block.energy)


def _doubled_outlets(survey: Survey, loose: list[End]) -> Iterator[Finding]:
    circuits = survey.circuits
    for outlet, inlets in circuits.fed.items():
        # A pump that is only given a temperature may be reading a sensor.
        taking = [end for end in inlets if circuits.takes_flow(end) or end[1] in circuits.units[end[0]].feeds]
        if len(taking) > 1 and outlet[0] in survey.units:
            hint = "Divide the flow with a splitter."
            if loose:
                hint = f"Supply and return may be swapped: one of them should take {survey.label(loose[0])}."
            message = (
                f"{survey.label(outlet)} feeds {len(taking)} inlets, {listed(map(survey.label, taking))}"
            )
            yield Finding(f"{message}, which multiplies its flow", survey.end_place(taking[-1]), hint)


def _loops(paths: "nx.DiGraph[End]", without: Collection[End] = ()) -> list[list[End]]:
    paths = paths.subgraph(set(paths) - set(without)).copy()
    return sorted(sorted(each) for each in nx.strongly_connected_components(paths) if len(each) > 1)


def _loops_without_pump(survey: Survey) -> Iterator[Finding]:
    circuits = survey.circuits
    for loop in _loops(circuits.paths, circuits.pumps):
        inlets = [end for end in loop if end in circuits.feeds and end[0] in survey.units]
        if inlets:
            names = listed(survey.label(end).rpartition(".")[0] for end in inlets)
            hint = "Put a pump in it, or look for a supply and a return that are swapped."
            yield Finding(
                f"nothing sets the flow in the loop of {names}: it has no pump",
                survey.end_place(inlets[0]),
                hint,
            )


def _crossed_branches(survey: Survey) -> Iterator[Finding]:
    circuits = survey.circuits
    for branch, back in circuits.branches.items():
        if branch in circuits.fed and back in circuits.feeds and branch[0] in survey.units:
            others = [end for end in circuits.streams if end[0] == branch[0] and end not in (branch, back)]
            if not nx.has_path(nx.restricted_view(circuits.paths, others, []), branch, back):
                message = f"what leaves by {survey.label(branch)} does not come back to {survey.label(back)}"
                yield Finding(
                    message, survey.end_place(back), "Look for a supply and a return that are swapped."
                )


def _crossed_circuits(survey: Survey) -> Iterator[Finding]:
    """Two circuits that meet in one unit become one long loop if that unit's outlets are swapped."""
    circuits = survey.circuits
    for loop in _loops(circuits.paths):
        pumps = [end for end in loop if end in circuits.pumps]
        ways = Counter(end[0] for end in loop if end in circuits.feeds and circuits.streams[end].cp)
        twice = [end for end in loop if end in circuits.feeds and ways[end[0]] > 1 and end[0] in survey.units]
        if not twice or not 1 < len(pumps) <= _MOST_PUMPS_COMPARED:
            continue
        paths = circuits.paths.subgraph(loop)
        without = {pump: {end for each in _loops(paths, [pump]) for end in each} for pump in pumps}
        if bound := [
            pump
            for pump in pumps
            if any(
                pump != other and pump not in without[other] and other not in without[pump] for other in pumps
            )
        ]:
            names = listed(end[0] for end in bound)
            message = f"{names} are in series, in a loop that passes twice through {twice[0][0]}"
            hint = "Supply and return may be swapped: each flow leaves by the outlet of its own inlet."
            yield Finding(message, survey.end_place(twice[0]), hint)


def _inverted_tanks(survey: Survey) -> Iterator[Finding]:
    """Chilled water that enters a layered store at the top mixes it."""
    for name, unit in survey.units.items():
        inlets, outlets = (unit.setup.values.get(key, ()) for key in ("inlet_height", "outlet_height"))
        if survey.model.is_trnsys or len(unit.streams(Inlet)) < 2 or not len(inlets) == len(outlets) > 1:
            continue
        for key, enters, leaves in zip(unit.streams(Inlet), inlets, outlets, strict=False):
            sources = survey.circuits.upstream(
                (name, key), lambda each: "q_cooling" in each.ports or _holds_heat(each)
            )
            if enters > leaves and sources and all("t_set" in each.ports for each in sources):
                message = f"chilled fluid from {sources[0].name} enters {name} at the top, by {key}"
                hint = "Supply and return may be swapped: it should enter at the bottom."
                yield Finding(message, survey.end_place((name, key)), hint)
