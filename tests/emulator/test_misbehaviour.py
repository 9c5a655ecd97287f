"""Devices misbehave on request, and stop on request."""

import time

import paramiko
import pytest

from drivers.emulator import LabInputError, Traits
from tests.emulator import payloads as xml
from tests.emulator.wire import Refused, text, texts, until

LONG_S = 3600
EDIT = f"<edit-config><target><running/></target><config>{xml.passband()}</config></edit-config>"


def accepts(wire):
    try:
        wire.edit(xml.passband())
    except Refused:
        return False
    return True


def stored(lab):
    return "<media-channels>" in lab.running("A-roadm")


def assert_unreachable(lab, device):
    with pytest.raises((paramiko.SSHException, EOFError, ConnectionError)):
        lab.connect(device)


def test_edits_are_refused_after_some_and_for_some(lab, roadm):
    lab.refuse_edits("A-roadm", count=2, after=1)
    assert [accepts(roadm) for _ in range(4)] == [True, False, False, True]


def test_edits_are_refused_until_that_device_is_healed(lab, roadm):
    lab.refuse_edits("A-roadm")
    lab.heal("B-roadm")
    assert [accepts(roadm), accepts(roadm), stored(lab), accepts(lab["B-roadm"])] == [False] * 3 + [True]
    lab.heal("A-roadm")
    assert accepts(roadm)


def test_a_late_reply_comes_after_its_effect_and_holds_up_only_its_session(lab, roadm):
    lab.delay_replies("A-roadm", LONG_S, "commit")
    roadm.edit(xml.passband(), "candidate")
    numbers = [roadm.request("<commit/>"), roadm.request("<discard-changes/>")]
    until(lambda: stored(lab))
    assert len(lab.connect("A-roadm").get(xml.ROUTER)) == 1
    assert not roadm.channel.recv_ready()
    lab.heal()
    assert [roadm.reply().get("message-id") for _ in numbers] == numbers


def test_a_delay_ends_by_itself(lab, roadm):
    lab.delay_replies("A-roadm", 0.2)
    start = time.monotonic()
    roadm.get("")
    assert time.monotonic() - start >= 0.2


@pytest.mark.parametrize("running_only", [False, True])
def test_a_commit_applies_though_its_reply_is_lost(build, running_only):
    lab = build(Traits(running_only=running_only))
    roadm = lab["A-roadm"]
    lab.lose_reply("A-roadm")
    if not running_only:
        roadm.edit(xml.passband(), "candidate")
    roadm.request(EDIT if running_only else "<commit/>")
    assert len(roadm.config(xml.ROUTER)) == 1
    assert accepts(roadm)


def test_a_forgotten_commit_is_answered_ok_once(lab, roadm):
    lab.forget_commit("A-roadm")
    for expected in (False, True):
        roadm.edit(xml.passband(), "candidate")
        roadm.rpc("<commit><confirmed/></commit>")
        roadm.rpc("<commit/>")
        assert stored(lab) == expected


def test_dropped_sessions_free_their_locks_and_leave_the_light(lab, roadm):
    lab.light("AB")
    roadm.lock("running")
    lab.drop_sessions("A-roadm")
    with pytest.raises(EOFError):
        roadm.receive()
    lab.connect("A-roadm").lock("running")
    assert lab.traffic() == {"s/l": 200}


def test_a_disconnected_device_is_not_a_dark_one(lab):
    lab.light("AB")
    lab.disconnect("A-shelf")
    assert_unreachable(lab, "A-shelf")
    assert lab.traffic() == {"s/l": 200}
    lab.heal()
    assert text(lab.connect("A-shelf").get(xml.TERMINAL), "link-state") == "UP"


def test_a_reboot_loses_the_configuration_and_the_light(lab):
    factory = lab.running("B-roadm")
    lab.light("ABC")
    lab["B-roadm"].edit(xml.passband(5), "candidate")
    lab.reboot("B-roadm")
    assert (lab.running("B-roadm"), lab.traffic()) == (factory, {"s/l": 0})
    lab.connect("B-roadm").lock("candidate")


def test_a_slow_laser_lights_up_later(lab):
    lab.tune_slowly("A-shelf", 0.3)
    start = time.monotonic()
    lab.light("AB")
    until(lambda: lab.traffic() == {"s/l": 200})
    assert time.monotonic() - start >= 0.3


def test_tuning_darkens_only_the_new_laser_and_ends_with_heal(lab):
    lab.light("ABC", port=1)
    lab.tune_slowly("A-shelf", LONG_S)
    lab.light("AC", port=2)
    assert lab.traffic() == {"s/l": 200}
    lab["C-shelf"].subscribe()
    lab.heal("A-shelf")
    assert (lab.traffic(), lab["C-shelf"].alarms()) == ({"s/l": 400}, [("OCH-L2", "cleared")])


def test_a_failed_transponder_darkens_both_ends_and_shows_in_state(lab, shelf):
    lab.light("ABC", port=1)
    lab.light("AC", port=2)
    lab.fail_transponder("A-shelf", "OCH-L2")
    assert lab.traffic() == {"s/l": 200}
    assert text(shelf.get(xml.component("OCH-L2")), "oper-status").endswith(":INACTIVE")
    assert sorted(texts(shelf.get(xml.SYSTEM), "alarm/id")) == ["OCH-L2:EQPT", "OCH-L2:LOS"]
    assert texts(lab["C-shelf"].get(xml.SYSTEM), "alarm/id") == ["OCH-L2:LOS"]
    lab.heal()
    assert (lab.traffic(), len(shelf.get(xml.SYSTEM))) == ({"s/l": 400}, 0)


@pytest.mark.parametrize(("site", "left"), [("B", 200), ("C", 0)])
def test_a_failed_site_is_dark_and_silent_and_comes_back_as_it_was(lab, roadm, site, left):
    lab.light("ABC", port=1)
    lab.light("AC", port=2)
    roadm.subscribe()
    lab.fail_site(site)
    assert lab.traffic() == {"s/l": left}
    assert roadm.alarms() == [(lab.degree("A", site).input, "critical")]
    assert_unreachable(lab, f"{site}-roadm")
    lab.repair_site(site)
    assert lab.traffic() == {"s/l": 400}
    assert roadm.alarms() == [(lab.degree("A", site).input, "cleared")]


def test_heal_restores_power_and_repairs_no_fiber(lab, roadm):
    lab.light("AB", port=1, name="cut")
    lab.light("BC", port=2, name="whole")
    lab.cut("A-B")
    lab.fail_site("B")
    lab.heal()
    assert lab.traffic() == {"cut": 0, "whole": 200}
    assert texts(roadm.get(xml.SYSTEM), "resource") == ["DEG1-IN"]


def test_wrong_names_and_values_are_explained(lab):
    for call, words in [
        (lambda: lab.cut("a-c"), 'no fiber "a-c"; did you mean "A-C"'),
        (lambda: lab.cut("C-B"), 'no fiber "C-B"; did you mean "B-C"'),
        (lambda: lab.reboot("B-raodm"), 'no device "B-raodm"; did you mean "B-roadm"'),
        (lambda: lab.fail_site("CC"), 'no site "CC"; did you mean "C"'),
        (lambda: lab.fail_transponder("A-shelf", "OCH-2"), 'did you mean "OCH-L2"'),
        (lambda: lab.lose_reply("A-shelf", "edit_config"), 'did you mean "edit-config"'),
        (lambda: lab.tune_slowly("A-roadm", 1), "only a shelf"),
        (lambda: lab.delay_replies("A-roadm", float("nan")), "seconds must be"),
        (lambda: lab.refuse_edits("A-roadm", -1), "negative"),
    ]:
        with pytest.raises(LabInputError, match=words):
            call()
    assert not any(device["misbehaviour"] for device in lab.status()["devices"])
