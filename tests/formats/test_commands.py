import json
import subprocess
import sys

import pytest

from controller.formats.modes import builtin_modes
from tests.formats import files


@pytest.fixture
def run(tmp_path):
    def run(*arguments, status=0, **texts):
        for name, text in texts.items():
            (tmp_path / name).write_text(text, encoding="utf-8")
        command = [sys.executable, "-X", "utf8", "-m", "controller.cli", *arguments]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, encoding="utf-8")
        assert done.returncode == status, done.stderr
        return done

    return run


def test_show_points_out_bridges_islands_and_where_lengths_came_from(run):
    done = run("network", "show", "net", net=files.GML.replace("  edge", '  node [ id 9 label "X" ] edge', 1))
    assert "lab: 4 sites, 3 fibers" in done.stdout
    assert ["Düren-B#2", "Düren", "B", "111.23"] in [line.split() for line in done.stdout.splitlines()]
    assert "no link can be protected: B-C\n" in done.stdout and "joins to the rest: X\n" in done.stdout
    assert "great-circle" in done.stderr


def test_show_json_reads_back_the_same(run):
    first = run(
        "network", "show", "sndlib/polska", "--json", "--detour-factor", "1.3", "--slots", "48"
    ).stdout
    assert json.loads(first)["grid"]["slots"] == 48
    assert run("network", "show", "saved", "--json", saved=first).stdout == first


def test_bad_input_gives_file_place_and_cause(run):
    done = run("network", "show", "net", "--json", net="a,b,km\nA,B,-1\nB,C,0\n", status=2)
    assert (done.stdout, done.stderr.splitlines()) == (
        "",
        ["net: line 2, km: must be more than 0, not -1", "net: line 3, km: must be more than 0, not 0"],
    )


def test_list_marks_the_networks_that_need_a_length(run):
    rows = {
        row["name"]: row for row in json.loads(run("network", "list", "sndlib", "--json").stdout)["networks"]
    }
    assert rows["sndlib/polska"] == {
        "name": "sndlib/polska",
        "sites": 12,
        "fibers": 18,
        "needs_default_km": False,
    }
    assert rows["sndlib/atlanta"]["needs_default_km"]


def test_a_derived_table_can_be_given_to_a_network(run):
    table = run("modes", "fix-rt", "--span-km", "50", "--csv").stdout
    shown = run("network", "show", "net", "--modes", "table", "--json", net=files.OWN, table=table).stdout
    rows = json.loads(shown)["modes"]
    assert rows == json.loads(run("modes", "table", "--json").stdout)["modes"]
    assert rows[0]["reach_km"] % 50 == 0 and rows[0]["reach_km"] > builtin_modes("fix-rt")[0].reach_km


def test_modes_shows_the_default_table(run):
    rows = [line.split() for line in run("modes").stdout.splitlines()]
    assert ["400G-32QAM-27", "400", "53.34", "32QAM", "27", "62.5", "240"] in rows


def test_our_own_files_load_no_foreign_reader(tmp_path):
    (tmp_path / "net").write_text('{"sites": [{"name": "A"}], "fibers": []}')
    script = (
        "import sys, controller.formats.slices; from controller.formats.network import read_network;"
        "read_network('net'); print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, text=True).split()
    heavy = {
        "lxml",
        "networkx",
        "topohub",
        "yaml",
        "controller.formats.topologies",
        "controller.formats.branches",
    }
    assert "controller.formats.network_file" in loaded and not heavy.intersection(loaded)


@pytest.mark.parametrize(
    ("text", "place"),
    [(json.dumps(files.IETF), "slice-service[0].sdps.sdp[0], site"), (files.SLICE, "slice: nodes[0].site")],
    ids=["ietf", "own"],
)
def test_an_unknown_site_has_its_place_in_the_users_file(run, text, place):
    done = run("plan", "slice", "--network", "net", slice=text, net="a,b,km\nB,C,5\n", status=2)
    assert done.stderr.endswith(f'{place}: no site "Düren"\n')


def ietf_link(*bounds):
    return json.dumps(files.request(files.service(files.group(files.p2p("1", "3", *bounds)))))


@pytest.mark.parametrize(
    ("text", "place", "other"),
    [
        (files.SLICE.replace("600", "-1"), "nodes[0].site", "links[0].bandwidth_gbps: must be"),
        (files.SLICE.split("links")[0] + "links: []", "nodes[0].site", "slice: links: "),
        (ietf_link(), "sdps.sdp[0], site", "bandwidth"),
        (ietf_link(files.gbps(10**9)), "sdps.sdp[0], site", "bandwidth"),
    ],
    ids=["own", "own without links", "ietf without bandwidth", "ietf with too much"],
)
def test_an_unknown_site_is_listed_with_the_other_problems(run, text, place, other):
    done = run("plan", "slice", "--network", "net", slice=text, net="a,b,km\nB,C,5\n", status=2)
    first, second = done.stderr.splitlines()
    assert other in first and second.endswith(f'{place}: no site "Düren"')


def test_a_bad_slice_is_not_blamed_for_the_coding_of_an_accent(run):
    text = files.SLICE.replace("600", "-1").replace("ü", "u\u0308")
    done = run("plan", "slice", "--network", "net", slice=text, net="a,b,km\nDüren,C,5\n", status=2)
    assert done.stderr == "slice: links[0].bandwidth_gbps: must be more than 0, not -1\n"
