"""GML, GraphML and node-link JSON give what their attributes say, and name those that stay unread."""

import networkx as nx
import pytest

from controller.formats.network import read_network
from tests.formats.files import DEGREE_KM, lengths, network, noted, problems

WRITERS = {
    "gml": lambda graph: "\n".join(nx.generate_gml(graph)),
    "graphml": lambda graph: "\n".join(nx.generate_graphml(graph)),
    "node-link": lambda graph: nx.node_link_data(graph, edges="edges"),
}
every_writer = pytest.mark.parametrize("write", WRITERS.values(), ids=WRITERS)
writers_of_lists = pytest.mark.parametrize(
    "write", [WRITERS["gml"], WRITERS["node-link"]], ids=["gml", "json"]
)


def graph_of(kind=nx.MultiGraph, **edges):
    return kind([(a, b, attributes) for (a, b), attributes in edges.items()])


def described(result):
    return {fiber.name: (fiber.km, fiber.srlgs, fiber.reserved) for fiber in result.fibers}


@every_writer
def test_edges_keep_name_length_risk_groups_and_reservations(write):
    graph = graph_of(
        AB={"name": "north", "km": 40, "srlgs": "duct;bridge", "reserved_slots": "0-2; 5"},
        BC={"length_m": 1500, "SRLG": "duct"},
        CD={"miles": 10, "srlgs": "['duct', 'road']"},
    )
    result = network(write(graph))
    assert described(result) == {
        "north": (40, ("duct", "bridge"), 0b100111),
        "B-C": (1.5, ("duct",), 0),
        "C-D": (16.09344, ("duct", "road"), 0),
    }
    assert result.notes == ()


@writers_of_lists
def test_risk_groups_may_be_a_list(write):
    graph = graph_of(AB={"srlgs": ["duct", 7]}, BC={"srlgs": ["duct"]}, CD={"srlgs": []})
    result = network(write(graph), default_km=1)
    assert [fiber.srlgs for fiber in result.fibers] == [("duct", "7"), ("duct",), ()]


def test_reservations_may_be_pairs_but_two_bare_numbers_are_ambiguous():
    def read(slots):
        return network(WRITERS["node-link"](graph_of(AB={"km": 1, "reserved_slots": slots})))

    assert read([[0, 2], [5, 5]]).fibers[0].reserved == 0b100111
    assert problems(read, [0, 2]) == [
        'edges[0], reserved_slots: may mean a range or two slots; write "0-2" or "0; 2"'
    ]
    assert problems(read, "[0, 2]") == ['edges[0], reserved_slots: write ranges as "0-7; 20", not "[0, 2]"']


@every_writer
def test_attributes_that_stay_unread_share_one_note(write):
    graph = graph_of(AB={"km": 5, "weight": 400}, BC={"km": 6, "link_speed": "10G"})
    graph.nodes["A"]["transponders"] = 4
    result = network(write(graph))
    assert lengths(result) == {"A-B": 5, "B-C": 6}
    assert result.notes == ('attributes not used: node "transponders"; edge "link_speed", "weight"',)


def test_a_named_networks_routing_needs_no_note():
    assert not noted(read_network("sndlib/polska"), "not used")


@every_writer
def test_a_fiber_has_the_risks_and_reservations_of_both_its_directions(write):
    graph = graph_of(
        nx.DiGraph,
        AB={"km": 5, "name": "out", "srlgs": "duct", "reserved_slots": "0"},
        BA={"km": 5, "name": "back", "srlgs": "road", "reserved_slots": "2"},
    )
    result = network(write(graph))
    assert described(result) == {"out": (5, ("duct", "road"), 0b101)}
    assert noted(result, 'the opposite direction names the fiber: "back"')


def test_mirrored_rows_that_agree_are_one_fiber():
    result = network("name,a,b,km,srlgs\nx,A,B,5,duct\nx,B,A,5,duct\ny,B,C,7,\ny,C,B,7,\n")
    assert described(result) == {"x": (5, ("duct",), 0), "y": (7, (), 0)}


@every_writer
def test_repeated_edge_names_become_unique(write):
    result = network(write(graph_of(AB={"km": 5, "name": "ring"}, BC={"km": 6, "name": "ring"})))
    assert lengths(result) == {"ring": 5, "ring#2": 6}
    assert noted(result, 'made unique: "ring#2"')


@writers_of_lists
def test_a_layout_for_drawing_gives_no_lengths(write):
    graph = graph_of(AB={})
    nx.set_node_attributes(graph, {"A": [-1.0, 0.25], "B": [0.5, 1.0]}, "pos")
    [problem] = problems(network, write(graph))
    assert "within -1 to 1" in problem and "--default-km" in problem
    assert lengths(network(write(graph), default_km=50)) == {"A-B": 50}

    nx.set_node_attributes(graph, {"A": {"lon": 0, "lat": 0}, "B": {"lon": 0, "lat": 1}})
    assert lengths(network(write(graph))) == {"A-B": DEGREE_KM}
