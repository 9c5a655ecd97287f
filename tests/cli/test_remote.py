"""The commands that call a controller."""

import json

import pytest

from tests.formats.files import IETF
from tests.harness import NEVER, routes_of
from tests.networks import one_link
from tests.ports import reserved_address
from tests.processes import run


@pytest.fixture
def lab(start_lab):
    return start_lab(hold_off_s=NEVER)


@pytest.fixture
def call(lab):
    def called(*arguments, status=0):
        return run(*arguments, status=status, LIGHTSLICE_SERVER=lab.address)

    return called


def test_each_change_returns_once_the_light_agrees(lab, call, write):
    lab.devices.tune_slowly("A-shelf", 0.5)
    assert "slice s is ACTIVE" in call("slice", "create", write(one_link())).stdout
    assert lab.delivered_gbps() == 200

    found = json.loads(call("slice", "get", "s", "--json").stdout)
    assert (found["name"], found["state"], found["plan"]["spectrum_cost"]) == ("s", "ACTIVE", 12)
    found["links"][0]["bandwidth_gbps"] = 400
    call("slice", "update", write(found))
    assert lab.delivered_gbps() == 400
    assert "has changed since" in call("slice", "update", write(found), status=1).stderr

    assert json.loads(call("slice", "delete", "s", "--json").stdout) == {"name": "s", "deleted": True}
    assert (lab.devices.traffic(), json.loads(call("slice", "list", "--json").stdout)) == ({}, [])


def test_no_wait_returns_while_lasers_tune_and_wait_can_time_out(lab, call, write):
    lab.devices.tune_slowly("A-shelf", NEVER)
    assert "PROVISIONING" in call("slice", "create", write(one_link()), "--no-wait").stdout
    assert "still PROVISIONING" in call("slice", "wait", "s", "active", "--timeout", "0.1", status=1).stderr


def test_a_failed_set_up_is_status_1_and_names_the_device(lab, call, write):
    lab.devices.refuse_edits("B-roadm")
    done = call("slice", "create", write(one_link()), "--json", status=1)
    assert json.loads(done.stdout)["state"] == "FAILED"
    assert "device B-roadm" in done.stderr
    assert "was undone" in call("slice", "wait", "s", status=1).stderr
    assert "has failed" in call("slice", "wait", "s", "active", status=1).stderr
    call("slice", "wait", "s", "failed")


def test_a_slice_that_is_cut_before_it_lights_is_status_1(lab, call, write):
    lab.devices.tune_slowly("A-shelf", NEVER)
    lab.client.create_slice(intent := one_link(bsr_percent=0), request_id="once")
    lab.cut("A-C")
    done = call("slice", "create", write(intent), "--request-id", "once", status=1)
    assert "left it DOWN" in done.stderr
    assert "link n3: no light on A > C from slot 0" in done.stdout


def test_a_mistyped_name_gets_the_likeliest_one(call):
    assert 'did you mean "A-D"' in call("fiber", "drain", "D-A", status=1).stderr
    assert 'did you mean "A-C"' in call("fiber", "drain", "C-A", status=1).stderr


def test_a_typed_token_wins_over_the_environment(lab, tmp_path):
    (file := tmp_path / "token").write_text("good")
    listing = "slice", "list", "--server", lab.address
    run(*listing, "--token-file", file, LIGHTSLICE_TOKEN="not a token")
    run(*listing, "--token", "good", LIGHTSLICE_TOKEN_FILE=str(tmp_path / "missing"))
    assert "give one" in run(*listing, "--token", "good", "--token-file", file, status=2).stderr


def test_the_server_s_objections_keep_their_place_and_status(lab, call, write):
    assert "slice.json: nodes[1].site" in call("slice", "create", write(one_link(b="Z")), status=2).stderr
    refusal = call("slice", "create", write(one_link(gbps=5000)), "--json", status=1)
    assert json.loads(refusal.stdout)["reason"] == "TOO_FEW_SPLITS"
    assert 'no slice "s"' in call("slice", "get", "s", status=1).stderr


def test_the_server_s_objections_have_their_place_in_an_ietf_request(call, write):
    said = call("slice", "create", write(IETF), status=2).stderr
    assert said.endswith('slice-service[0].sdps.sdp[0], site: no site "Düren"\n')


def test_a_cut_shows_in_status_list_and_watch(lab, call):
    lab.create(one_link())
    newest = lab.events()[-1].sequence
    lab.cut("A-C")
    assert "failed fibers: A-C" in call("status").stdout
    assert "DEGRADED" in call("slice", "list").stdout
    line = call("slice", "watch", "s", "--after", newest, "--count", 1, "--json").stdout
    event = json.loads(line)
    assert (event["kind"], event["delivered_gbps"], event["suspected_fibers"]) == (
        "LINK_DEGRADED",
        200,
        ["A-C"],
    )


def test_drain_undrain_and_reoptimize(lab, call):
    lab.create(one_link())
    assert "<config" in call("fiber", "drain", "A-C", "--dry-run").stdout
    assert not lab.fiber("A-C").drained
    assert "drained and clear" in call("fiber", "drain", "A-C").stdout
    assert routes_of(lab.get()) == ["ABC", "ADEC"]
    fibers = json.loads(call("fiber", "list", "--json").stdout)
    assert [(fiber["name"], fiber["spectrum"]) for fiber in fibers if fiber["drained"]] == [("A-C", [])]
    call("fiber", "undrain", "A-C")
    call("slice", "reoptimize", "s")
    assert routes_of(lab.get()) == ["ABC", "AC"]


def test_no_controller_is_status_1_and_names_the_address():
    address = reserved_address()
    assert address in run("slice", "list", "--server", address, "--retry", "0", status=1).stderr
