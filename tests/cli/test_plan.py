"""`lightslice plan`."""

import json

import pytest
from lxml import etree

from tests.networks import link, network, one_link, slice_of
from tests.processes import run


def test_json_has_the_promised_fields_and_prints_zeros(write, network_file):
    plan = json.loads(run("plan", write(one_link()), "--network", network_file, "--json").stdout)
    assert (plan["status"], plan["spectrum_cost"], plan["lower_bound"]) == ("OPTIMAL", 12, 12)
    direct = next(split for split in plan["links"][0]["splits"] if split["fibers"] == ["A-C"])
    assert direct == {
        "sites": ["A", "C"],
        "fibers": ["A-C"],
        "mode": "200G",
        "first_slot": 0,
        "slot_count": 4,
        "rate_gbps": 200,
        "baud_gbd": 40,
        "modulation": "16QAM",
        "fec_overhead_pct": 15,
        "centre_frequency_mhz": 191_350_000,
        "itu_n": -280,
        "itu_m": 4,
        "length_km": 100,
        "latency_ms": 0.49,
    }


def test_a_refusal_is_status_1_with_its_reason_and_writes_nothing(write, tmp_path):
    bridge = write(network("A-B B-C"), "bridge.json")
    arguments = "plan", write(one_link()), "--network", bridge, "--json", "--payloads", tmp_path / "out"
    done = run(*arguments, status=1)
    refusal = json.loads(done.stdout)
    assert (refusal["status"], refusal["reason"]) == ("INFEASIBLE", "NO_DISJOINT_ROUTES")
    assert "link n3" in done.stderr
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("intent", "options", "words"),
    [
        (one_link(b="Cc"), (), 'slice.json: nodes[1].site: no site "Cc"; did you mean "C"?'),
        (one_link(bsr_percent=101), (), "slice.json: links[0].bsr_percent"),
        (one_link(), ("--time-limit", "0"), "--time-limit"),
        (one_link(), ("--k", "0"), "--k"),
        (one_link(), ("--sigma", "3"), "--sigma"),
        (one_link(), ("--engine", "best"), "--engine"),
    ],
)
def test_bad_input_is_status_2_and_names_the_place(write, network_file, intent, options, words):
    done = run("plan", write(intent), "--network", network_file, *options, status=2)
    assert words in done.stderr
    assert done.stdout == ""


def test_names_stay_text_in_file_names_and_payloads(write, tmp_path):
    odd = "../<b>&"
    plant = {"sites": [{"name": odd}, {"name": "B"}], "fibers": [{"name": "f", "a": odd, "b": "B", "km": 50}]}
    intent = slice_of("--><s>", link("l&]]>", "x", "y", 100, 0))
    intent["nodes"] = [{"name": "x", "site": odd}, {"name": "y", "site": "B"}]
    folder = tmp_path / "deep" / "out"
    run("plan", write(intent), "--network", write(plant, "network.json"), "--payloads", folder)
    files = list((tmp_path / "deep").rglob("*.xml"))
    assert [file.parent for file in files] == [folder] * 4
    for file in files:
        assert "lightslice:1:--><s>/l&]]>" in etree.parse(file).getroot().itertext()


def test_a_slip_in_an_output_path_overwrites_nothing(write, network_file, tmp_path):
    plan = "plan", write(one_link()), "--network", network_file
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    for option, value in (("--report", network_file), ("--report", "-"), ("--payloads", "")):
        assert run(*plan, option, value, status=2, cwd=tmp_path).stderr.startswith(f"{option}: give a")
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before
