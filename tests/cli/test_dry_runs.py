"""The three dry runs print what the real run sends, and change nothing."""

import json
import re

from lxml import etree

import lightslice
from tests.networks import one_link
from tests.processes import run

DEVICES = ["A-roadm", "A-shelf", "B-roadm", "C-roadm", "C-shelf"]
MEANING = ("40 GBd", "16QAM", "FEC 15%", "slots 0-3")


def leaves(xml):
    """Each leaf's value, under the names of its ancestors. Prefixes and trailing zeros are free."""
    return {
        (
            *[etree.QName(each).localname for each in (leaf, *leaf.iterancestors())][:-1],
            re.sub(r"\.0+$", "", leaf.text.rpartition(":")[2]),
        )
        for leaf in etree.fromstring(xml.encode()).iter("{*}*")
        if not len(leaf) and leaf.text
    }


def test_plan_writes_the_edits_that_light_the_slice(start_lab, write, network_file, tmp_path):
    printed = run("plan", write(one_link()), "--network", network_file, "--payloads", tmp_path / "out").stdout
    files = sorted((tmp_path / "out").iterdir())
    assert [file.name for file in files] == [f"{device}.xml" for device in DEVICES]
    assert all(word in printed for word in (*DEVICES, *MEANING))
    lab = start_lab()
    before = lab.configurations()
    lab.create(one_link())
    for file in files:
        added = leaves(lab.devices.running(file.stem)) - leaves(before[file.stem])
        assert added
        assert added == leaves(file.read_text()) - leaves(before[file.stem])


def test_a_server_s_dry_run_gives_the_same_edits_and_changes_nothing(start_lab, write, network_file):
    lab = start_lab()
    before = lab.configurations()
    file = write(one_link())
    offline = json.loads(run("plan", file, "--network", network_file, "--payloads", "-", "--json").stdout)
    online = json.loads(run("slice", "create", file, "--dry-run", "--json", "--server", lab.address).stdout)
    for ours, theirs in zip(offline["payloads"], online["payloads"], strict=True):
        # A server leaves out what the device has already.
        present = leaves(before[ours["device"]])
        assert (ours["device"], ours["notes"]) == (theirs["device"], theirs["notes"])
        assert leaves(ours["xml"]) - present == leaves(theirs["xml"]) - present
    assert (lab.configurations(), list(lab.client.list_slices()), lab.events()) == (before, [], [])


def test_serving_dry_prints_each_edit_with_its_device_and_meaning(background, network_file):
    server = background(
        "serve", "--network", network_file, "--dry-run", "--listen", "127.0.0.1:0", "--http", "127.0.0.1:0"
    ).listening()
    with lightslice.connect(server.address) as client:
        payloads = client.create_slice(one_link(), validate_only=True).payloads
        assert "<config" not in server.log.read_text()
        client.create_slice(one_link(), wait=True)
        assert 'operation="remove"' not in server.log.read_text()
        client.delete_slice("s", wait=True)
    assert server.stop() == 0
    printed = server.log.read_text()
    assert sorted(payload.device for payload in payloads) == DEVICES
    assert all(payload.xml.strip() in printed for payload in payloads)
    assert all(word in printed for word in (*DEVICES, *MEANING, 'operation="remove"'))
