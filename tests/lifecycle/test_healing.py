"""After a failure: the orchestrator is told, and rate and protection come back."""

import pytest

import lightslice
from tests.harness import NEVER, eventually, numbers_of, routes_of, state_of
from tests.networks import ladder, link, network, one_link, slice_of


def restored(lab, routes, name="s"):
    eventually(lambda: routes_of(lab.get(name)) == routes)
    return lab.wait(name=name)


def test_each_link_that_a_cut_hits_gets_an_event_with_its_rates_and_the_fiber(start_lab):
    lab = start_lab(hold_off_s=NEVER)
    links = link("half", "A", "C", 400, 50), link("bare", "A", "C", 100, 0), link("far", "D", "E", 100, 0)
    lab.create(slice_of("s", *links))
    lab.cut("A-C")
    told = {
        event.link: (event.delivered_gbps, event.guaranteed_gbps, list(event.suspected_fibers))
        for event in lab.events("LINK_DEGRADED")
    }
    assert told == {"half": (200, 200, ["A-C"]), "bare": (0, 0, ["A-C"])}
    assert state_of(lab.get()) == "DOWN"


def test_a_repair_makes_the_slice_active_again_unaided(start_lab):
    lab = start_lab(hold_off_s=NEVER)
    created = lab.create(one_link())
    lab.cut("A-B")
    assert state_of(lab.get()) == "DEGRADED"
    lab.repair("A-B")
    assert numbers_of(lab.wait("ACTIVE")) == numbers_of(created)
    assert [event.link for event in lab.events("LINK_RECOVERED")] == ["n3"]


def test_a_link_that_is_whole_without_its_dark_split_is_reported_restored(start_lab):
    triangle = network("A-C A-B B-C")
    triangle["fibers"][1]["reserved_slots"] = [[3, 63]]
    lab = start_lab(triangle)
    lab.create(one_link(bsr_percent=0))
    lab.cut("A-C")
    eventually(lambda: len(lab.events("LINK_RESTORED")) == 1)
    lab.repair("A-C")
    assert routes_of(lab.wait("ACTIVE")) == ["ABC", "AC"]
    lab.cut("A-B")
    restored(lab, ["AC"])
    assert [event.delivered_gbps for event in lab.events("LINK_RESTORED")] == [100, 200]


def test_protection_is_rebuilt_without_touching_the_split_that_carries_light(start_lab):
    lab = start_lab()
    survivor = lab.create(one_link()).link_status[0].splits
    survivor = next(held for held in survivor if "B" in held.split.sites)
    lab.devices.reset_low_water()
    lab.cut("A-C")
    healed = restored(lab, ["ABC", "ADEC"])
    assert state_of(healed) == "ACTIVE"
    assert survivor in healed.link_status[0].splits
    assert not lab.fiber("A-C").spectrum
    lab.devices.cut("B-C")
    assert lab.devices.low_water() == {"s/n3": 200}


def test_an_unprotected_link_is_restored_too(start_lab):
    lab = start_lab()
    lab.create(one_link(bsr_percent=0))
    lab.cut("A-C")
    assert (state_of(restored(lab, ["ABC"])), lab.delivered_gbps()) == ("ACTIVE", 200)


def test_restoration_can_be_turned_off_and_on(start_lab):
    lab = start_lab()
    lab.create(one_link(name="off", disable_restoration=True))
    lab.create(one_link())
    lab.cut("A-C")
    restored(lab, ["ABC", "ADEC"])
    assert (routes_of(lab.get("off")), state_of(lab.get("off"))) == (["ABC", "AC"], "DEGRADED")
    lab.update(one_link(name="off"))
    restored(lab, ["ABC", "ADEC"], "off")


def test_with_room_for_one_the_worst_hit_is_restored_and_the_other_follows_when_there_is_more(start_lab):
    plant = ladder()
    plant["fibers"][4]["reserved_slots"] = [[8, 63]]
    plant["fibers"][1]["reserved_slots"] = [[4, 63]]
    lab = start_lab(plant)
    lab.create(one_link(name="degraded"))
    lab.create(one_link(name="down", bsr_percent=0))
    lab.create(one_link("D", "E", bsr_percent=0, name="neighbour"))
    lab.cut("A-C")
    assert state_of(restored(lab, ["ADEC"], "down")) == "ACTIVE"
    (report,) = eventually(lambda: lab.events("RESTORATION_INCOMPLETE"))
    assert (report.slice, report.link) == ("degraded", "n3")
    assert "0 of the guaranteed 200 would survive" in lab.get("degraded").link_status[0].missing
    lab.delete("neighbour")
    healed = restored(lab, ["ABC", "ADEC"], "degraded")
    assert (state_of(healed), healed.cause) == ("ACTIVE", "")


def test_where_protection_does_not_fit_the_rate_comes_back(start_lab):
    lab = start_lab(network("A-C A-B B-C"))
    lab.create(one_link(gbps=400, bsr_percent=50))
    lab.cut("A-C")
    eventually(lambda: lab.delivered_gbps() == 400)
    partly = lab.wait()
    assert state_of(partly) == "DEGRADED"
    assert "400 of 400 Gb/s fit, and 0 of the guaranteed 200" in partly.cause
    lab.repair("A-C")
    assert lab.wait("ACTIVE").cause == ""
    lab.check_at_rest()


def test_splits_beyond_max_splits_go_after_the_repair(start_lab):
    lab = start_lab(network("A-C A-B B-C"))
    lab.create(one_link(gbps=400, bsr_percent=50, max_splits=2))
    lab.cut("A-C")
    restored(lab, ["ABC", "ABC", "AC"])
    lab.devices.reset_low_water()
    lab.repair("A-C")
    restored(lab, ["ABC", "AC"])
    assert lab.devices.low_water() == {"s/n3": 400}


def test_a_dark_split_gives_up_its_transponders_when_there_are_no_others(start_lab):
    lab = start_lab(ladder(transponders=2))
    lab.create(one_link())
    lab.devices.reset_low_water()
    lab.cut("A-C")
    assert state_of(restored(lab, ["ABC", "ADEC"])) == "ACTIVE"
    assert lab.devices.low_water() == {"s/n3": 200}
    assert [event.state for event in lab.events("STATE_CHANGED")][-2:] == [3, 2]


def test_a_second_cut_during_restoration_is_never_shown_as_active(start_lab):
    lab = start_lab(network("A-C A-B B-C A-D D-E E-C A-F F-G G-H H-C"))
    lab.create(one_link())
    lab.devices.tune_slowly("C-shelf", NEVER)
    lab.cut("A-C")
    eventually(lambda: "lightslice:3" in lab.devices.running("C-shelf"))
    lab.devices.tune_slowly("C-shelf", 0)
    lab.cut("D-E")
    restored(lab, ["ABC", "AFGHC"])
    kinds = [
        event.Kind.Name(event.kind) for event in lab.events("STATE_CHANGED", "CHANGE_UNDONE", "LINK_RESTORED")
    ]
    assert kinds == ["STATE_CHANGED", "STATE_CHANGED", "CHANGE_UNDONE", "LINK_RESTORED", "STATE_CHANGED"]
    lab.check_at_rest()


def test_a_cut_during_set_up_is_restored(start_lab):
    lab = start_lab()
    lab.devices.tune_slowly("C-shelf", 0.5)
    lab.client.create_slice(one_link())
    lab.cut("A-C")
    assert state_of(restored(lab, ["ABC", "ADEC"])) == "ACTIVE"


def test_a_flapping_fiber_causes_no_churn(start_lab):
    lab = start_lab(hold_off_s=30)
    lab.create(one_link())
    before = lab.configurations()
    for _ in range(5):
        lab.cut("A-C")
        lab.repair("A-C")
    lab.wait("ACTIVE")
    assert lab.configurations() == before


def test_new_slices_avoid_a_failed_fiber_that_carries_nothing(start_lab):
    lab = start_lab()
    lab.cut("A-C")
    assert routes_of(lab.create(one_link())) == ["ABC", "ADEC"]


def test_restoration_goes_around_a_device_that_refuses(start_lab):
    lab = start_lab(retry_max_s=30)
    lab.create(one_link(bsr_percent=0))
    lab.devices.refuse_edits("B-roadm")
    lab.cut("A-C")
    assert state_of(restored(lab, ["ADEC"])) == "ACTIVE"
    assert lab.events("CHANGE_UNDONE")[0].device == "B-roadm"


def test_a_failed_transponder_is_replaced(start_lab):
    lab = start_lab()
    end = lab.create(one_link(bsr_percent=0)).link_status[0].splits[0].ends[1]
    lab.devices.fail_transponder(end.device, end.transponder)
    eventually(lambda: lab.events("LINK_RESTORED"))
    assert end not in lab.wait().link_status[0].splits[0].ends
    assert lab.delivered_gbps() == 200


def test_a_failed_site_is_routed_around_and_cleared_when_it_is_back(start_lab):
    lab = start_lab()
    untouched = lab.devices.running("B-roadm")
    lab.create(one_link())
    lab.devices.fail_site("B")
    healed = restored(lab, ["AC", "ADEC"])
    assert (state_of(healed), healed.reconciling) == ("ACTIVE", True)
    lab.devices.repair_site("B")
    eventually(lab.check_at_rest)
    assert lab.devices.running("B-roadm") == untouched


def test_an_unreachable_device_is_not_a_dark_one(start_lab):
    lab = start_lab()
    created = lab.create(one_link())
    lab.devices.disconnect("C-shelf")
    eventually(lambda: lab.events("DEVICE_UNREACHABLE"))
    lab.devices.heal()
    eventually(lambda: lab.events("DEVICE_REACHABLE"))
    assert (lab.get(), lab.events("LINK_DEGRADED")) == (created, [])


@pytest.mark.parametrize("device", ["B-roadm", "C-shelf"])
def test_a_rebooted_device_is_configured_again(start_lab, device):
    lab = start_lab(hold_off_s=NEVER)
    lab.create(one_link())
    before = lab.configurations()
    lab.devices.reboot(device)
    assert [event.device for event in eventually(lambda: lab.events("DRIFT_REPAIRED"))] == [device]
    eventually(lab.check_at_rest)
    assert (lab.configurations(), lab.delivered_gbps()) == (before, 200)


def test_requests_that_a_device_refused_do_not_delay_a_restoration(start_lab):
    lab = start_lab(retry_max_s=NEVER)
    lab.create(one_link(bsr_percent=0))
    # Each of these would double the pause, to two minutes.
    for number in range(7):
        lab.devices.refuse_edits("A-shelf", count=1)
        with pytest.raises(lightslice.ChangeFailedError):
            lab.create(one_link(bsr_percent=0, name=f"refused-{number}"))
    lab.cut("A-C")
    eventually(lambda: lab.delivered_gbps() == 200)
    assert lab.events("RESTORATION_INCOMPLETE") == []


def test_a_restoration_that_lacks_transponders_names_the_shelf_that_is_out_of_use(start_lab):
    lab = start_lab(retry_max_s=NEVER)
    lab.create(one_link(bsr_percent=0))
    lab.devices.refuse_edits("A-shelf")
    lab.cut("A-C")
    eventually(
        lambda: any("device A-shelf has just failed a set-up" in each.message for each in lab.events())
    )
    assert not any("guaranteed 0" in each.message for each in lab.events())
