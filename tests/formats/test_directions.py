"""Two directions of one fiber never pass silently for two fibers."""

import pytest

from controller.formats.weak_points import bridges
from tests.formats import files
from tests.formats.files import network, noted


def gml(header, *ways):
    nodes = "".join(f'node [ id "{name}" ] ' for name in "ABC")
    edges = "".join(f'edge [ source "{a}" target "{b}" ] ' for a, b in ways)
    return f"graph [ {header} {nodes}{edges}]"


@pytest.mark.parametrize(
    "text",
    [
        "a,b,km\nA,B,5\nB,A,5\nB,C,7\nC,B,7\n",
        "NODES (\nA\nB\nC\n)\nLINKS (\n1 ( A B )\n2 ( B A )\n3 ( B C )\n4 ( C B )\n)",
        'graph [ directed 1 node [ id "A" ] node [ id "B" ] node [ id "C" ] edge [ source "A" target "B" ] '
        'edge [ source "B" target "A" ] edge [ source "B" target "C" ] ]',
        gml("", "AB", "BA", "BC", "CB"),
        "a,b,km\nA,B,5\nB,A,6\nB,C,7\nC,B,7\n",
        {
            "nodes": [{"id": name} for name in "ABC"],
            "links": [{"source": a, "target": b} for a, b in ("AB", "BA", "BC", "CB")],
        },
        '<graphml><graph edgedefault="undirected"><node id="A"/><node id="B"/><node id="C"/>'
        + "".join(f'<edge source="{a}" target="{b}" directed="true"/>' for a, b in ("AB", "BA", "BC"))
        + "</graph></graphml>",
    ],
    ids=["csv", "sndlib", "gml", "mirrored gml", "csv with uneven lengths", "node-link", "graphml"],
)
def test_two_directions_are_one_fiber_and_give_no_protection(text):
    assert bridges(network(text, default_km=5)) == ["A-B", "B-C"]


PARTLY = ("AB", "BA", "BC")
KEPT = {
    "own": {"sites": [{"name": name} for name in "ABC"], "fibers": [{"a": a, "b": b} for a, b in PARTLY]},
    "csv": "a,b\nA,B\nB,A\nB,C\n",
    "sndlib": "NODES (\nA\nB\nC\n)\nLINKS (\n1 ( A B )\n2 ( B A )\n3 ( B C )\n)",
    "gml": gml("", *PARTLY),
    "node-link": {
        "directed": False,
        "nodes": [{"id": name} for name in "ABC"],
        "links": [{"source": a, "target": b} for a, b in PARTLY],
    },
    "graphml": '<graphml><graph edgedefault="undirected"><node id="A"/><node id="B"/><node id="C"/>'
    + "".join(f'<edge source="{a}" target="{b}"/>' for a, b in PARTLY)
    + "</graph></graphml>",
}


@pytest.mark.parametrize("kind", KEPT)
def test_an_opposite_pair_that_stays_two_fibers_is_named_with_the_way_out(kind):
    result = network(KEPT[kind], default_km=5)
    assert [fiber.name for fiber in result.fibers] == ["A-B", "B-A", "B-C"]
    assert noted(result, 'parallel fibers: "A-B"; if they are the two directions of one fiber, keep one')


@pytest.mark.parametrize(
    "text",
    ["name,a,b\n1,A,B\n2,B,A\n3,B,C\n4,C,B\n", gml("directed 0", "AB", "BA", "BC", "CB")],
    ids=["named", "declared undirected"],
)
def test_mirrored_links_that_the_file_tells_apart_stay_and_are_named(text):
    result = network(text, default_km=5)
    assert len(result.fibers) == 4
    assert noted(result, 'parallel fibers: "A-B", "B-C";')


@pytest.mark.parametrize("kind", files.NETWORKS)
def test_parallel_fibers_written_the_same_way_round_need_no_note(kind):
    assert not noted(network(files.NETWORKS[kind]), "both directions")
