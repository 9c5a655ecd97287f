"""`lightslice device discover` and `check`."""

import json
import sys

import pytest
import yaml

from controller.cli.main import main
from controller.formats.network import read_network
from controller.lifecycle.plant import plant_of
from drivers.emulator import Traits
from tests.drivers.scripted import PASSWORD_VARIABLE

NETWORK = """
sites: [{name: A, transponders: 2}, {name: B, transponders: 2}]
fibers: [{a: A, b: B, km: 80}]
"""


@pytest.fixture
def run(monkeypatch, capsys):
    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["lightslice", "device", *map(str, arguments)])
        with pytest.raises(SystemExit) as ending:
            main()
        return ending.value.code, *capsys.readouterr()

    return run


@pytest.fixture
def network(tmp_path):
    (tmp_path / "net.yaml").write_text(NETWORK)
    return tmp_path / "net.yaml"


@pytest.fixture
def bench(new_bench, network):
    return new_bench({"B-shelf": Traits(bond=False)}, plant=plant_of(read_network(network)))


def login(device):
    keys = ["--username", device.username, "--key-file", device.key_file, "--host-key", device.host_key]
    return [device.host, "--port", device.port, *keys]


def test_drafts_with_their_blanks_filled_pass_the_check(run, bench, network, tmp_path):
    before, entries = bench.configurations(), []
    for name in ("A-roadm", "A-shelf"):
        status, out, _ = run(
            "discover", *login(bench.devices[name]), "--name", name, "--site", "A", "--network", network
        )
        assert status == 0
        entries += yaml.safe_load(out)["devices"]
    assert "# mode 1: 100G-QPSK-27, 100 Gb/s, 33.34 GBd, QPSK, FEC 27%, 37.5 GHz; matches 100G-QPSK-27" in out
    path = tmp_path / "drafted.yaml"
    path.write_text(yaml.safe_dump({"devices": entries}))
    status, _, err = run("check", "--inventory", path, "--network", network)
    assert (status, "devices[0].degrees[0].fiber: is required" in err) == (2, True)

    entries[0]["degrees"][0]["fiber"] = "A-B"
    for entry, real in zip(entries[1]["transponders"], bench.devices["A-shelf"].transponders, strict=True):
        assert (entry["line_port"], tuple(entry["client_ports"])) == (real.line_port, real.client_ports)
        entry.update(roadm="A-roadm", add=real.add, drop=real.drop)
    path.write_text(yaml.safe_dump({"devices": entries}))
    status, out, _ = run("check", "--inventory", path, "--network", network)
    assert (status, "note: fiber A-B is on no ROADM of site B" in out) == (0, True)
    assert bench.configurations() == before


def test_check_names_each_fault_on_its_device(run, bench, network, tmp_path):
    document = yaml.safe_load((tmp_path / "lab/inventory.yaml").read_text())
    roadm, shelf, _, plain = document["devices"]
    roadm["degrees"][0].update(input="DEG1-OUT", output="DEG1-IN")
    shelf["transponders"][1]["name"] = "OCH-L22"
    plain["transponders"][0]["client_ports"] = []
    (tmp_path / "lab/copy.yaml").write_text(json.dumps(document))
    bench.lab.disconnect("B-roadm")
    status, out, err = run("check", "--inventory", tmp_path / "lab/copy.yaml", "--network", network, "--json")
    assert (status, err.splitlines()[-1]) == (1, "4 of 4 devices failed the check")
    problems = [each["problems"][0] for each in json.loads(out)["devices"]]
    assert problems[0] == "DEG1-OUT is a line output, and the inventory uses it as a line input"
    assert problems[1] == "it has no component OCH-L22; did you mean OCH-L2?"
    assert problems[2].startswith("cannot connect to 127.0.0.1 port")
    assert problems[3].startswith("OCH-L1 can carry no mode of the table; without the bond module")


def test_discover_shows_an_unknown_host_key_and_goes_no_further(run, scripted, tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    server = scripted()
    status, out, err = run(
        "discover", "127.0.0.1", "--port", server.port, "--username", "u", "--password-env", PASSWORD_VARIABLE
    )
    assert (status, out, server.passwords) == (1, "", [])
    assert server.public_key() in err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "give the device's address, or --from-file"),
        (["127.0.0.1", "--password-env", "UNSET_VARIABLE"], "--username: is required"),
        (["--from-file", __file__], "not valid XML"),
        (["--from-file", __file__, "--timeout", "nan"], "--timeout: must be more than 0"),
    ],
)
def test_discover_refuses_bad_input(run, arguments, message):
    status, _, err = run("discover", *arguments)
    assert (status, message in err) == (2, True)


def test_port_roles_are_read_from_a_real_agents_properties(run, samples):
    _, out, _ = run("discover", "--from-file", samples / "cnit-emulated-roadm.xml", "--json")
    pairs = [(each["input"], each["output"]) for each in json.loads(out)["device"]["degrees"]]
    assert pairs == [("12", "2"), ("13", "3"), ("14", "4"), ("111", "101")]


def test_real_agents_transponder_is_drafted_with_its_modes(run, samples):
    _, out, _ = run("discover", "--from-file", samples / "cnit-emulated-transponder.xml", "--json")
    draft = json.loads(out)
    (transponder,) = draft["device"]["transponders"]
    assert (transponder["name"], transponder["line_port"]) == ("channel-1", "transceiver-1")
    assert [(mode["id"], mode["description"]) for mode in draft["modes"]] == [(1, "FEC1"), (2, "FEC2")]
    assert draft["notes"] == ["channel-1 counts as taken while logical channel 1 exists"]


def test_check_finds_an_entry_with_another_s_address_and_notes_a_bare_site(run, bench, network, tmp_path):
    document = yaml.safe_load((tmp_path / "lab/inventory.yaml").read_text())
    _, first, _, second = document["devices"]
    second.update({key: first[key] for key in ("port", "host_key")})
    (path := tmp_path / "lab/twins.yaml").write_text(yaml.safe_dump(document))
    status, out, _ = run("check", "--inventory", path, "--network", network)
    assert (status, "B-shelf: it has the address of A-shelf, and both use OCH-L1" in out) == (1, True)

    path.write_text(yaml.safe_dump({"devices": document["devices"][:3]}))
    status, out, _ = run("check", "--inventory", path, "--network", network)
    assert (status, "note: site B has no transponder" in out) == (0, True)
