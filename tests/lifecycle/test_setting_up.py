"""Create and delete: all or nothing, whatever the devices do."""

import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

import lightslice
from tests.harness import NEVER, eventually, numbers_of, routes_of, state_of
from tests.networks import ladder, link, network, one_link, slice_of


def test_delete_leaves_every_device_as_it_was(start_lab):
    lab = start_lab()
    before = lab.configurations()
    created = lab.create(one_link())
    assert (state_of(created), routes_of(created), lab.delivered_gbps()) == ("ACTIVE", ["ABC", "AC"], 200)
    assert lab.held() == (12, 4)
    lab.check_at_rest()
    lab.delete()
    assert (lab.configurations(), lab.held(), lab.devices.traffic()) == (before, (0, 0), {})


def test_two_nodes_on_one_site_need_no_light(start_lab):
    lab = start_lab()
    intent = {**one_link(), "nodes": [{"name": "A", "site": "B"}, {"name": "C", "site": "B"}]}
    created = lab.create(intent)
    assert (state_of(created), created.link_status[0].delivered_gbps, lab.held()) == ("ACTIVE", 200, (0, 0))


def test_slices_in_opposite_directions_and_reserved_slots_never_overlap(start_lab):
    plant = network("A-B", slots=12)
    plant["fibers"][0]["reserved_slots"] = [[4, 7]]
    lab = start_lab(plant)
    first = lab.create(one_link("A", "B", bsr_percent=0, name="there"))
    second = lab.create(one_link("B", "A", bsr_percent=0, name="back"))
    assert {each.plan.links[0].splits[0].first_slot for each in (first, second)} == {0, 8}
    lab.delete("there")
    with pytest.raises(lightslice.RefusedError) as refusal:
        lab.create(one_link("A", "B", gbps=400, bsr_percent=0))
    assert refusal.value.reason == "NO_SPECTRUM"
    assert lab.devices.traffic() == {"back/n3": 200}


@pytest.mark.parametrize("device", ["B-roadm", "C-shelf"])
def test_a_refusal_by_one_device_is_undone_on_all(start_lab, device):
    lab = start_lab()
    before = lab.configurations()
    lab.devices.refuse_edits(device)
    with pytest.raises(lightslice.ChangeFailedError, match=device) as failure:
        lab.create(one_link())
    assert state_of(failure.value.slice) == "FAILED"
    assert (lab.configurations(), lab.held()) == (before, (0, 0))
    lab.devices.heal()
    lab.delete()
    assert state_of(lab.create(one_link())) == "ACTIVE"


def test_an_undo_that_fails_keeps_its_slots_and_is_retried(start_lab):
    lab = start_lab()
    before = lab.configurations()
    lab.devices.refuse_edits("C-shelf")
    lab.devices.refuse_edits("B-roadm", after=1)
    with pytest.raises(lightslice.ChangeFailedError, match="still trying: device B-roadm"):
        lab.create(one_link())
    assert lab.fiber("A-B").spectrum[0].slice == "s"
    lab.devices.heal()
    eventually(lambda: lab.held() == (0, 0))
    assert (lab.configurations(), state_of(lab.get())) == (before, "FAILED")


def test_a_delete_waits_for_a_lost_device_and_then_finishes(start_lab):
    lab = start_lab()
    before = lab.configurations()
    lab.create(one_link())
    lab.devices.disconnect("B-roadm")
    with pytest.raises(lightslice.ChangeFailedError, match="DELETING: still trying: device B-roadm"):
        lab.delete()
    lab.devices.heal()
    eventually(lambda: not list(lab.client.list_slices()))
    assert lab.configurations() == before


def test_a_slice_is_active_only_once_its_lasers_have_tuned(start_lab):
    lab = start_lab()
    lab.devices.tune_slowly("C-shelf", 0.7)
    lab.client.create_slice(one_link())
    lab.wait("ACTIVE")
    assert lab.delivered_gbps() == 200


def test_light_that_never_comes_fails_the_slice_and_names_the_ports(start_lab):
    lab = start_lab(light_timeout_s=0.3)
    before = lab.configurations()
    lab.devices.tune_slowly("C-shelf", NEVER)
    with pytest.raises(lightslice.ChangeFailedError, match=r"no light after 0\.3 s .* device C-shelf OCH-L"):
        lab.create(one_link())
    assert lab.configurations() == before


def test_a_delete_during_set_up_leaves_nothing(start_lab):
    lab = start_lab()
    before = lab.configurations()
    lab.devices.delay_replies("B-roadm", 0.2, "commit")
    lab.client.create_slice(one_link())
    lab.delete()
    assert (lab.configurations(), lab.held()) == (before, (0, 0))


def test_a_slow_device_holds_up_only_its_own_slices(start_lab):
    lab = start_lab()
    lab.devices.delay_replies("D-roadm", NEVER, "edit-config")
    lab.client.create_slice(one_link("A", "D", bsr_percent=0, name="slow"))
    assert state_of(lab.create(one_link())) == "ACTIVE"
    assert state_of(lab.get("slow")) == "PROVISIONING"


def test_concurrent_requests_never_share_a_slot_or_a_port(start_lab):
    lab = start_lab(network("A-C", slots=28))
    gate = threading.Barrier(10)

    def create(number):
        gate.wait()
        try:
            return state_of(lab.create(one_link(bsr_percent=0, name=f"s{number}")))
        except lightslice.RefusedError as refusal:
            return refusal.reason

    with ThreadPoolExecutor(10) as pool:
        assert sorted(pool.map(create, range(10))) == ["ACTIVE"] * 7 + ["NO_SPECTRUM"] * 3
    lab.check_at_rest()


def test_transponders_run_out_and_come_back(start_lab):
    lab = start_lab(ladder(transponders=3))
    first = lab.create(one_link())
    with pytest.raises(lightslice.RefusedError) as refusal:
        lab.create(one_link(name="second"))
    assert refusal.value.reason == "NO_TRANSPONDER"
    lab.delete()
    assert numbers_of(lab.create(one_link(name="second"))) == numbers_of(first)


def test_a_refusal_names_the_device_that_cannot_be_reached(start_lab):
    lab = start_lab()
    lab.devices.disconnect("C-shelf")
    eventually(lambda: lab.events("DEVICE_UNREACHABLE"))
    with pytest.raises(lightslice.RefusedError, match="device C-shelf cannot be reached"):
        lab.create(one_link())


def test_a_narrow_roadm_gets_a_narrower_mode(start_lab):
    plant = network("A-B B-C")
    plant["sites"][1]["max_passband_ghz"] = 37.5
    lab = start_lab(plant)
    created = lab.create(one_link(bsr_percent=0))
    assert [split.mode for split in created.plan.links[0].splits] == ["100G", "100G"]
    assert lab.delivered_gbps() == 200


def test_markup_in_names_stays_text(start_lab):
    name = "<b>&'\"; DROP TABLE slices--]]>é"
    lab = start_lab()
    lab.create(slice_of(name, link(name, "A", "C", 200)))
    lab.restart()
    assert lab.devices.traffic() == {f"{name}/{name}": 200}
    lab.check_at_rest()
