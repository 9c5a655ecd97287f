import copy
import re

import pytest

from controller.formats.network import network_to_json, read_network
from controller.formats.options import NetworkOptions
from controller.formats.topologies.catalog import catalog_names, read_named
from controller.formats.weak_points import bridges, islands, parting_risk_groups
from tests.formats import files
from tests.formats.files import DEGREE_KM, gnpy, lengths, network, noted, problems


@pytest.mark.parametrize("kind", files.NETWORKS)
def test_every_format_gives_the_same_sites_and_fibers(kind):
    result = network(files.NETWORKS[kind])
    assert [site.name for site in result.sites] == ["Düren", "B", "C"]
    assert lengths(result) == {"Düren-B": DEGREE_KM, "Düren-B#2": DEGREE_KM, "B-C": 222.45}
    assert noted(result, "great-circle") == (kind not in ("csv", "gnpy"))


@pytest.mark.parametrize("kind", files.NETWORKS)
def test_options_set_grid_and_modes_and_the_result_reads_back(kind):
    result = network(files.NETWORKS[kind], modes="fix-rt", slot_ghz=50, slots=12, start_thz=192)
    assert (result.grid.slot_mhz, result.grid.slots, result.grid.start_mhz) == (50_000, 12, 192_000_000)
    assert len(result.modes) == 3
    assert network(network_to_json(result)) == result


def test_detour_factor_scales_only_lengths_from_coordinates():
    result = network(files.GML.replace("source 1 target 2", "source 1 target 2 km 300"), detour_factor=1.5)
    assert lengths(result) == {"Düren-B": 166.84, "Düren-B#2": 166.84, "B-C": 300}
    assert noted(result, "2 fibers without a length: used the great-circle distance times 1.5")


def test_sites_without_coordinates_are_named_with_the_way_out():
    text = files.GML.replace("Longitude 0 Latitude 3.5", "")
    [problem] = problems(network, text)
    assert 'no coordinates for "C"' in problem and "--default-km" in problem
    assert lengths(network(text, default_km=70)) == {"Düren-B": DEGREE_KM, "Düren-B#2": DEGREE_KM, "B-C": 70}


def ring(count, position):
    nodes = "".join(f"N{i} ( {position(i)} )\n" for i in range(count))
    links = "".join(f"L{i} ( N{i} N{(i + 1) % count} ) 0 0 0 0 ( )\n" for i in range(count))
    return f"NODES (\n{nodes})\nLINKS (\n{links})\n"


@pytest.mark.parametrize(
    "text",
    [
        files.SNDLIB.replace("0.00 3.50", "283.00 248.00"),
        files.SNDLIB_XML.replace("geographical", "pixel"),
        ring(12, lambda i: f"{3 * i}.00 {i}.00"),
        "graph [ node [ id 0 graphics [ x 5 y 7 ] ] node [ id 1 ] edge [ source 0 target 1 ] ]",
    ],
    ids=["off the globe", "declared", "whole numbers", "drawing"],
)
def test_pixels_are_refused_until_a_length_is_given(text):
    [problem] = problems(network, text)
    assert "pixels" in problem and "--default-km" in problem
    result = network(text, default_km=50)
    assert set(lengths(result).values()) == {50}
    assert {site.lon for site in result.sites} == {None}


def test_a_few_whole_degrees_are_degrees():
    assert lengths(network(ring(3, lambda i: f"0 {i}")))["N0-N1"] == DEGREE_KM


def test_one_latitude_off_the_globe_is_a_slip_and_not_pixels():
    assert problems(network, files.GML.replace("3.5", "95")) == ["line 6, lat: must be at most 90, not 95"]


def test_repeated_labels_become_unique_without_taking_a_real_name():
    result = network(files.GML.replace('"Düren"', '"B"').replace('"C"', '"B#2"'))
    assert [site.name for site in result.sites] == ["B", "B#3", "B#2"]
    assert noted(result, 'made unique: "B#3"')


def test_gml_entities_are_decoded_and_bare_ampersands_stay():
    result = network(files.GML.replace("Düren", "D&#252;ren &amp; R&reg"))
    assert result.sites[0].name == "Düren & R&reg"


def test_loops_and_zero_lengths_in_a_graph_are_noted():
    result = network(files.GML.replace("target 2 ]", "target 2 distance 0 ] edge [ source 2 target 2 ]"))
    assert lengths(result) == {"Düren-B": DEGREE_KM, "Düren-B#2": DEGREE_KM, "B-C": 0.1}
    assert noted(result, 'one site: "C-C"') and noted(result, '0.1 km: "B-C"') and noted(result, "read as km")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            files.SNDLIB.replace("( B C )", "( B Duren )").replace("L2", "L1").replace("1.50", "north"),
            [
                'line 10, latitude: must be a number, not "north"',
                'line 16: link "L1" is already named at line 15',
                'line 17: no site "Duren"; did you mean "Düren"?',
            ],
        ),
        (files.SNDLIB.partition("  L3")[0], ['line 14: the LINKS section has no closing ")"']),
        (
            files.SNDLIB_XML.replace('id="C"', 'id="B"'),
            ['line 7: site "B" is already named at line 6', 'line 12: no site "C"'],
        ),
        (files.GML.rstrip("]\n") + "]", ['line 2: not valid GML: this "[" is never closed']),
        (files.GML.replace("id 1", "id 1 id 1"), ['line 5: key "id" is already named at line 5']),
        (files.GRAPHML.replace('target="n2"', ""), ["line 12: the edge needs a source and a target"]),
        (
            "name,a,b,km\nf,A,B,-5\nf,B,C,inf\ng,C,C,1\nh,D,,1\n",
            [
                'line 3, km: must be a number, not "inf"',
                "line 5, b: is required",
                'line 3, name: fiber "f" is already named at line 2, name',
                "line 2, km: must be more than 0, not -5",
                'line 4, b: the fiber joins site "C" to itself',
            ],
        ),
        ("name,a,km\nf,A,5\n", ["line 1: the header has no column b"]),
    ],
)
def test_problems_have_the_foreign_files_own_places(text, expected):
    assert problems(network, text, default_km=1) == expected


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (files.SLICE, "looks like a slice"),
        (files.SLICE.replace("Düren", "A").replace("site: C}", "site: B}, {}"), "looks like a slice"),
        (files.IETF, "looks like a slice"),
        (files.equipment(), "give it with --modes"),
        ("<html/>", "neither an SNDlib network nor GraphML"),
        ("A,B,120\nB,C,80\n", "a header such as a,b,km"),
    ],
)
def test_a_file_of_another_kind_is_called_so(content, words):
    [problem] = problems(network, content)
    assert words in problem


def test_fiber_list_takes_common_headers_units_risks_and_coordinates():
    result = network(
        "Link ID;From;To;Length (m);SRLG;Reserved slots;From lon;From lat;To lon;To lat;Owner\n"
        'west;A;B;1500,5;"duct 7; bridge";0-2, 5;;;;;us\n'
        "east;B;C;;;;0;1,5;0;2,5;them\n"
    )
    assert lengths(result) == {"west": 1.5005, "east": DEGREE_KM}
    assert (result.fibers[0].srlgs, result.fibers[0].reserved) == (("duct 7", "bridge"), 0b100111)
    assert noted(result, 'columns not used: "Owner"')


def test_gnpy_lengths_add_up_in_any_unit():
    line = ("A", (1, "mi"), "Edfa", (500, "m"), "Fused", 2, "B")
    result = network(gnpy(line, roadms="AB"))
    assert lengths(result) == {"A-B": 4.109344}
    assert noted(result, 'only one direction is in the file; taken as two-way: "A-B"')


def test_gnpy_directions_pair_up_by_length_and_the_longer_counts():
    result = network(gnpy(("A", 90, "B"), ("A", 10, "B"), ("B", 11, "A"), ("B", 90, "A"), roadms="AB"))
    assert lengths(result) == {"A-B": 11, "A-B#2": 90}
    assert noted(result, "differ in length")


def test_gnpy_line_between_transceivers_in_yang_form():
    elements = [
        {"uid": "A", "type": "Transceiver"},
        {"uid": "span", "type": "RamanFiber", "params": {"length": "80.0", "length_units": "km"}},
        {"uid": "spare", "type": "Fiber", "params": {"length": "5.0", "length_units": "km"}},
        {"uid": "B", "type": "Transceiver"},
    ]
    connections = [{"from_node": "A", "to_node": "span"}, {"from_node": "span", "to_node": "B"}]
    result = network({"gnpy-network-topology:topology": {"elements": elements, "connections": connections}})
    assert lengths(result) == {"A-B": 80}
    assert noted(result, 'on no line from site to site: "spare"')


def test_gnpy_types_and_units_may_carry_their_yang_module():
    text = files.NETWORKS["gnpy"]
    prefixed = re.sub('("(?:type|length_units)": ")', r"\1gnpy-network-topology:", text)
    assert prefixed != text and network(prefixed) == network(text)


def test_gnpy_problems_come_at_once():
    data = copy.deepcopy(gnpy(("A", -1, (5, "leagues"), "Splitter", "B"), roadms="AB"))
    data["connections"] += [{"from_node": "e6", "to_node": "e4"}, {"from_node": "e4", "to_node": "roadm C"}]
    assert [problem.partition(":")[0] for problem in problems(network, data)] == [
        "elements[4].params.length",
        "elements[5].params.length_units",
        "elements[6].type",
        "connections[9].to_node",
        "elements[6]",
        "elements[4]",
    ]


def test_named_networks_have_great_circle_lengths():
    result = read_network("sndlib/germany50")
    assert (len(result.sites), len(result.fibers)) == (50, 88)
    assert result.fiber_named["Duesseldorf-Essen"].km == pytest.approx(29.1, abs=0.1)
    longer = read_network("SNDlib/Germany50", NetworkOptions(detour_factor=2))
    assert longer.fiber_named["Duesseldorf-Essen"].km == pytest.approx(58.2, abs=0.2)


@pytest.mark.parametrize("name", ["sndlib/atlanta", "sndlib/india35"])
def test_named_networks_with_pixels_are_refused(name):
    assert "pixels" in problems(read_network, name)[0]


def test_every_listed_network_reads():
    names = [name for name in catalog_names() if name.startswith(("sndlib/", "topozoo/"))]
    assert len(names) > 200
    for name in names:
        result = read_network(name, NetworkOptions(default_km=100))
        assert len(result.fibers) == len(read_named(name).fibers)
        assert noted(result, "great-circle") != noted(result, "pixels"), name


def test_each_of_topohubs_collections_can_be_named():
    for name in {name.partition("/")[0]: name for name in reversed(catalog_names())}.values():
        assert len(read_network(name).sites) == len(read_named(name).sites) > 1


@pytest.mark.parametrize("name", ["sndlib/germany5", "germany50", "sndlib/../sndlib/germany50"])
def test_an_unknown_name_gets_the_nearest(name):
    assert 'did you mean "sndlib/germany50"' in problems(read_network, name)[0]


def test_risk_groups_that_part_the_network():
    rows = "A,B,1,ring;one\nB,C,1,ring\nC,A,1,apart\nC,D,1,one\nD,E,1,duct;apart\nD,E,2,duct\n"
    assert parting_risk_groups(network(f"a,b,km,SRLG IDs\n{rows}")) == ["ring", "duct"]


def test_risk_groups_that_only_look_alike_are_pointed_out():
    result = network("a,b,km,srlgs\nA,B,1,Duct 7\nA,B,2,duct 7\nA,B,3,duct 8\n")
    assert result.notes == ('taken as different risk groups, though they look alike: "Duct 7", "duct 7"',)


def test_wider_slots_in_the_default_number_are_pointed_out():
    assert noted(network(files.FIBER_LIST, modes="fix-at", slot_ghz=50), "320 slots spans 16 THz")
    assert network(files.FIBER_LIST, modes="fix-at", slot_ghz=50, slots=80).notes == ()


def test_a_bad_coordinate_is_not_also_called_missing():
    assert problems(network, files.GML.replace("Latitude 1.5", "Latitude north")) == [
        'line 5, latitude: must be a number, not "north"'
    ]


def test_bridges_and_islands():
    result = network("a,b,km\nA,B,1\nB,C,1\nC,A,1\nC,D,1\nD,E,1\nD,E,2\nX,Y,1\n")
    assert bridges(result) == ["C-D", "X-Y"]
    assert islands(result) == [["X", "Y"]]
