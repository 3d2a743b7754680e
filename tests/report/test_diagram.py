import re
from itertools import combinations
from xml.etree import ElementTree

from hypothesis import given
from hypothesis import strategies as st

import cosim
from cosim.model.plant import resolve
from cosim.report.diagram.drawing import diagram
from cosim.report.diagram.network import Box, Network, network


def ring(count):
    model = cosim.Model()
    for index in range(count):
        model.add(f"tank{index}", 201, inlet=f"tank{(index - 1) % count}.outlet")
    return model


def test_fluid_is_told_from_signals_and_links_are_traced_through_equations():
    model = ring(3)
    model.equation("first", "tank0.t_out + 0.1 * second")
    model.equation("second", "0.1 * first")
    model.add("comfort", 211, t_room="second")
    found = network(resolve(model))
    assert set(found.fluid) == {("tank0", "tank1"), ("tank1", "tank2"), ("tank2", "tank0")}
    assert set(found.signals) == {("tank0", "comfort")}


def test_a_large_plant_is_drawn_by_type():
    model = ring(2000)
    model.add("comfort", 211, t_room="tank7.t_out")
    picture = ElementTree.fromstring(diagram(network(resolve(model))))
    assert [box.find("text").text for box in picture.iter("g")] == ["2,000 × mixed tank", "1 × comfort meter"]


links = st.sets(st.tuples(st.integers(0, 14), st.integers(0, 14)).filter(lambda ends: ends[0] != ends[1]))


@given(links, links)
def test_every_box_and_link_is_drawn_and_no_boxes_overlap(fluid, signals):
    names = [f"<unit&{'x' * index}" for index in range(15)]
    fluid, signals = ({(names[a], names[b]): ["port"] for a, b in each} for each in (fluid, signals - fluid))
    boxes = {name: Box(name, "1 type", stores=False) for name in names}
    picture = ElementTree.fromstring(diagram(Network(boxes, fluid, signals, by_type=False)))
    assert [box.find("text").text for box in picture.iter("g")] == names
    assert len(picture.findall(".//path[@data-ends]")) == len(fluid) + len(signals)
    placed = [
        (*map(float, re.findall(r"-?\d+", box.get("transform"))), float(box.find("rect").get("width")))
        for box in picture.iter("g")
    ]
    for (x0, y0, width0), (x1, y1, width1) in combinations(placed, 2):
        assert abs(x0 - x1) > (width0 + width1) / 2 or abs(y0 - y1) > 34
