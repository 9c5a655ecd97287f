import unicodedata

import pytest

from controller.formats.modes import builtin_modes
from controller.formats.network import network_to_json, read_network
from controller.model.network import Fiber, Site
from controller.model.spectrum import Grid
from tests.formats import files
from tests.formats.files import network, problems

TWO_SITES = "sites: [{name: A}, {name: B}]\n"
ONE_FIBER = TWO_SITES + "fibers: [{a: A, b: B, km: 1}]\n"


def test_only_sites_and_fibers_are_required():
    result = network(ONE_FIBER)
    assert result.grid == Grid(12_500, 320, 191_325_000)
    assert result.modes == builtin_modes("flex-at")


def test_every_key_arrives_and_reads_back_from_another_folder(tmp_path):
    (tmp_path / "table.csv").write_text(files.MODE_TABLE, encoding="utf-8")
    (tmp_path / "lab.yaml").write_text(
        "modes: table.csv\n"
        "sites: [{name: A, lon: 9.8, lat: 52.39, transponders: 0, modes: [short], max_passband_ghz: 75},\n"
        "        {name: B}]\n"
        "fibers: [{a: A, b: B, km: 120, srlgs: [duct-7], reserved_slots: [[0, 1], [4, 4]]}]\n"
    )
    result = read_network(tmp_path / "lab.yaml")
    assert result.name == "lab"
    assert [mode.name for mode in result.modes] == ["länger", "short"]
    assert result.sites[0] == Site("A", 9.8, 52.39, 0, frozenset({"short"}), 75_000)
    assert result.fibers == (Fiber("A-B", "A", "B", 120, ("duct-7",), 0b10011),)
    assert network(network_to_json(result)) == result


def test_unnamed_fibers_leave_given_names_alone():
    fibers = "fibers: [{a: A, b: B, km: 1}, {a: A, b: B, km: 2}, {name: A-B, a: A, b: B, km: 3}]"
    assert files.lengths(network(TWO_SITES + fibers)) == {"A-B#2": 1, "A-B#3": 2, "A-B": 3}


@pytest.mark.parametrize(
    "name", ["NO", "010", "on", "1.50", "1e3", "12", "0x1F", "2024-01-02", "12:30", "Null"]
)
def test_yaml_names_stay_as_written(name):
    result = network(f"sites:\n- name: {name}\n- name: B\nfibers:\n- a: {name}\n  b: B\n  km: 010\n")
    assert (result.sites[0].name, result.fibers[0].km) == (name, 10)


def test_both_spellings_of_an_accent_are_one_site():
    result = network(files.OWN.replace("name: Düren", unicodedata.normalize("NFD", "name: Düren")))
    assert result == network(files.OWN)
    assert files.slice_file(unicodedata.normalize("NFD", files.SLICE)).intent.nodes[0].site == "Düren"


def test_all_problems_come_at_once():
    text = """\
grid: {start_thz: 191.33}
sites: [{name: Hamburg, lon: 9}, {name: B, transponder: 4}, {name: B}]
fibers:
  - {a: B, b: Hambrug, km: 5}
  - {a: B, b: Hamburg, km: .inf}
  - {a: B, b: Hamburg, km: -1}
  - {a: B, b: Hamburg, km: 1, reserved_slots: [[7, 0]]}
"""
    found = problems(network, text)
    assert [problem.partition(": ")[0] for problem in found] == [
        "grid.start_thz",
        "sites[0]",
        "sites[1].transponder",
        "sites[2].name",
        "fibers[0].b",
        "fibers[1].km",
        "fibers[2].km",
        "fibers[3].reserved_slots[0]",
    ]
    assert found[0].endswith("the nearest is 191.33125")
    assert found[2].endswith('did you mean "transponders"?')
    assert found[4].endswith('no site "Hambrug"; did you mean "Hamburg"?')


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (ONE_FIBER + "grid: {slot_ghz: 50}", "no whole number of the grid's 50 GHz slots"),
        (ONE_FIBER + "grid: {slot_ghz: 10}", "grid.slot_ghz: 10 GHz is off the ITU raster"),
        (ONE_FIBER + "modes: flex_at", 'did you mean "flex-at"'),
        (ONE_FIBER + "modes: gone.csv", "cannot be read"),
        (ONE_FIBER + TWO_SITES, 'line 3: the key "sites" stands twice'),
        ('{"sites": [{"name": "A", "name": "B"}], "fibers": []}', 'sites[0]: the key "name" stands twice'),
        ('{"sites": [{"name": "A", "lon": NaN, "lat": 0}], "fibers": []}', "must be a finite number"),
        ('{"sites": [{"name": "A\\u001b"}], "fibers": []}', "may not hold the character U+001B"),
        ('{"sites": [{"name": "A\\uffff"}], "fibers": []}', "may not hold the character U+FFFF"),
        (ONE_FIBER.replace("name: A", "name: A, modes: [100G-QPSK-2]"), "sites[0].modes[0]: no mode"),
        (ONE_FIBER.replace("km: 1", "km: 1, reserved_slots: [[0, 320]]"), "within slots 0 to 319"),
    ],
)
def test_a_bad_file_is_refused_for_its_cause(text, words):
    [problem] = problems(network, text)
    assert words in problem


def test_a_bad_option_is_named_by_its_flag():
    assert problems(network, ONE_FIBER, slots=0, default_km=float("nan")) == [
        "--slots: must be at least 1, not 0",
        "--default-km: must be a finite number, not nan",
    ]
