"""No kind of mistake hides another kind in the same file."""

import pytest

from tests.formats import files
from tests.formats.files import modes, network, problems, slice_file


def places(read, content):
    return [problem.partition(": ")[0] for problem in problems(read, content)]


def test_a_network_with_every_kind_of_mistake():
    text = """\
name: lab
name: again
grid: {slot_ghz: 50, slots: 80, start_thz: 191.3211}
sites: [{name: A}, {name: A}, {name: B}]
fibers:
  - {a: A, b: Q, km: -1}
  - {a: A, b: B, km: .nan}
  - {a: A, b: B, km: 1, reserved_slots: [[70, 80]]}
"""
    assert places(network, text) == [
        "line 2",
        "grid.start_thz",
        "modes",
        "sites[1].name",
        "fibers[0].b",
        "fibers[0].km",
        "fibers[1].km",
        "fibers[2].reserved_slots[0]",
    ]


@pytest.mark.parametrize(
    ("grid", "place"),
    [("{slot_ghz: 33}", "grid.slot_ghz"), ("{slots: many}", "grid.slots"), ("flex", "grid")],
)
def test_a_bad_grid_causes_no_further_problems(grid, place):
    assert places(network, f"{files.OWN}grid: {grid}\n") == [place]


@pytest.mark.parametrize(
    ("read", "text", "expected"),
    [
        (
            slice_file,
            files.SLICE.replace("600", "-1") + "name: again\n",
            ["line 5", "links[0].bandwidth_gbps"],
        ),
        (
            network,
            '{"sites": [{"name": "A", "name": "B"}], "fibers": [{"a": "B", "b": "C", "km": 1}]}',
            ["sites[0]", "fibers[0].b"],
        ),
        (network, "a;b;km\nA;B;1;2\nB;C;1.200\nC;D;-1\n", ["line 2", "line 3, km", "line 4, km"]),
        (
            modes,
            files.MODE_TABLE.replace("4320", "4,320").replace("480", "0"),
            ["line 2", "line 3, reach_km"],
        ),
    ],
    ids=["slice", "json", "fiber list", "mode table"],
)
def test_a_repeated_key_or_a_broken_row_hides_nothing(read, text, expected):
    assert places(read, text) == expected


@pytest.mark.parametrize(("read", "words"), [(network, "not a network"), (slice_file, "not a slice")])
def test_an_unrelated_document_gets_one_line(read, words):
    [problem] = problems(read, {"path-request": [], "synchronization": []})
    assert problem.startswith(words)


def test_misspelt_sections_still_get_their_hints():
    assert 'fibres: no key "fibres"; did you mean "fibers"?' in problems(network, "site: []\nfibres: []\n")


def test_a_bad_value_hides_no_other_problem_of_its_site_or_fiber():
    text = """\
grid: {slots: 40}
sites: [{name: A, lat: 9, transponders: -1, modes: [none]}, {name: B}]
fibers: [{a: A, b: B, km: -1, reserved_slots: [[30, 45]]}]
"""
    assert places(network, text) == [
        "sites[0]",
        "sites[0].modes[0]",
        "sites[0].transponders",
        "fibers[0].reserved_slots[0]",
        "fibers[0].km",
    ]
