"""Edits, locks and commits, as RFC 6241 has them."""

import pytest

from tests.emulator import payloads as xml
from tests.emulator.wire import Refused, text, texts, until

ONE, TWO = xml.passband(1), xml.passband(2, "ADD-2", "DEG2-OUT")
CONFIRMED = "<commit><confirmed/></commit>"


def indexes(wire, store="running"):
    return texts(wire.config(xml.ROUTER, store), "channel/index")


def with_operation(config, operation, element="channel"):
    return config.replace(f"<{element}>", f'<{element} nc:operation="{operation}">')


def test_merge_keeps_other_leaves_and_replace_does_not(roadm):
    named = xml.passband_settings(1, "<index>1</index><name>x</name>")
    roadm.edit(ONE + named)
    assert texts(roadm.config(xml.ROUTER), "port-name") == ["ADD-1", "DEG1-OUT"]
    roadm.edit(with_operation(named, "replace"))
    assert [leaf.text for leaf in roadm.config(xml.ROUTER).iter() if leaf.text] == ["1", "1", "x"]


def test_create_and_delete_insist_and_remove_does_not(roadm):
    roadm.edit(with_operation(ONE, "create"))
    with pytest.raises(Refused, match="data-exists"):
        roadm.edit(with_operation(ONE, "create"))
    roadm.edit(xml.no_passband(1, "delete"))
    with pytest.raises(Refused, match="data-missing"):
        roadm.edit(xml.no_passband(1, "delete"))
    roadm.edit(xml.no_passband(1, "remove"))
    assert indexes(roadm) == []


def test_removing_what_was_added_gives_the_same_text(lab, shelf):
    before = lab.running("A-shelf")
    shelf.edit(xml.tuning() + xml.line() + xml.bond(1))
    assert "OCH-L1</optical-channel>" in lab.running("A-shelf")
    shelf.edit(
        with_operation(xml.bond(), "remove", "bond")
        + xml.logical_channels('<channel nc:operation="remove"><index>1</index></channel>')
        + xml.optics(1, '<frequency nc:operation="remove"/><operational-mode nc:operation="delete"/>')
    )
    assert lab.running("A-shelf") == before


def test_the_text_of_a_configuration_does_not_depend_on_its_history(lab):
    lab["A-shelf"].edit(xml.line(1, "200.000") + xml.line(2))
    lab["B-shelf"].edit(xml.line(2) + xml.line("1", "+200", index="01"))
    assert lab.running("A-shelf") == lab.running("B-shelf")


def test_default_operation_none_only_leads_the_way(roadm):
    none = "<default-operation>none</default-operation>"
    with pytest.raises(Refused, match="data-missing"):
        roadm.edit(ONE, options=none)
    roadm.edit(with_operation(ONE, "create"), options=none)
    roadm.edit(xml.passband_settings(1, "<name>x</name>"), options=none)
    assert (indexes(roadm), texts(roadm.config(xml.ROUTER), "name")) == (["1"], [])


def test_default_operation_replace_replaces_everything(roadm):
    roadm.edit(ONE)
    port = xml.component("ADD-2", "<config><name>ADD-2</name></config>")
    roadm.edit(port, options="<default-operation>replace</default-operation>")
    assert (indexes(roadm), texts(roadm.config(xml.COMPONENTS), "component/name")) == ([], ["ADD-2"])


def test_test_only_checks_everything_and_stores_nothing(roadm):
    option = "<test-option>test-only</test-option>"
    roadm.edit(ONE, options=option)
    with pytest.raises(Refused, match="overlap"):
        roadm.edit(ONE + xml.passband(2), "candidate", option)
    assert indexes(roadm) == indexes(roadm, "candidate") == []


def test_continue_on_error_reports_each_error_and_keeps_the_rest(roadm):
    mixed = xml.no_passband(8, "delete") + ONE + xml.no_passband(9, "delete")
    with pytest.raises(Refused) as refusal:
        roadm.edit(mixed, options="<error-option>continue-on-error</error-option>")
    assert (len(refusal.value.errors), indexes(roadm)) == (2, ["1"])


def test_the_candidate_is_checked_as_a_whole_by_validate_and_commit(roadm):
    roadm.edit(ONE + xml.passband(2), "candidate")
    for request in ("<validate><source><candidate/></source></validate>", "<commit/>"):
        with pytest.raises(Refused, match="overlap"):
            roadm.rpc(request)
    assert (indexes(roadm), indexes(roadm, "candidate")) == ([], ["1", "2"])
    roadm.edit(TWO, "candidate")
    roadm.rpc("<validate><source><candidate/></source></validate>")
    roadm.rpc("<commit/>")
    assert indexes(roadm) == ["1", "2"]


def test_a_clean_candidate_follows_running(roadm):
    roadm.edit(TWO, "candidate")
    roadm.rpc("<discard-changes/>")
    roadm.edit(ONE)
    assert indexes(roadm, "candidate") == ["1"]


def test_copy_config(roadm):
    roadm.edit(ONE, "candidate")
    roadm.rpc("<copy-config><target><running/></target><source><candidate/></source></copy-config>")
    assert indexes(roadm) == ["1"]
    roadm.rpc("<copy-config><target><candidate/></target><source><config/></source></copy-config>")
    assert indexes(roadm, "candidate") == []
    with pytest.raises(Refused, match="the same"):
        roadm.rpc("<copy-config><target><running/></target><source><running/></source></copy-config>")


@pytest.mark.parametrize("store", ["running", "candidate"])
def test_a_lock_keeps_others_out(lab, roadm, store):
    other = lab.connect("A-roadm")
    roadm.lock(store)
    with pytest.raises(Refused, match="lock-denied") as refusal:
        other.lock(store)
    assert text(refusal.value.errors[0], "session-id") == roadm.id
    with pytest.raises(Refused, match="in-use"):
        other.edit(ONE, store)
    with pytest.raises(Refused, match="in-use"):
        other.rpc("<commit/>")
    with pytest.raises(Refused, match="operation-failed"):
        other.unlock(store)
    roadm.unlock(store)
    other.lock(store)


def test_a_dirty_candidate_cannot_be_locked(lab, roadm):
    stranger = lab.connect("A-roadm")
    stranger.edit(ONE, "candidate")
    stranger.rpc("<close-session/>")
    with pytest.raises(Refused, match="lock-denied: the candidate has changes"):
        roadm.lock("candidate")
    roadm.rpc("<discard-changes/>")
    roadm.lock("candidate")


ENDINGS = {
    "close-session": lambda wire, other: wire.rpc("<close-session/>"),
    "kill-session": lambda wire, other: other.rpc(
        f"<kill-session><session-id>{wire.id}</session-id></kill-session>"
    ),
    "lost connection": lambda wire, other: wire.close(),
}


@pytest.mark.parametrize("ending", ENDINGS)
def test_the_end_of_a_session_undoes_its_commit_its_edits_and_its_locks(lab, roadm, ending):
    other = lab.connect("A-roadm")
    roadm.lock("candidate")
    roadm.edit(ONE, "candidate")
    roadm.rpc(CONFIRMED)
    roadm.edit(TWO, "candidate")
    assert indexes(other) == ["1"]
    ENDINGS[ending](roadm, other)
    until(lambda: indexes(other) == [])
    assert indexes(other, "candidate") == []
    other.lock("candidate")
    with pytest.raises(EOFError):
        roadm.receive()


def test_a_confirmed_commit_expires_and_takes_its_light_along(lab, roadm):
    lab.light("AB")
    roadm.edit(xml.no_passband(10))
    roadm.edit(xml.passband(10), "candidate")
    lab["B-shelf"].subscribe()
    roadm.rpc("<commit><confirmed/><confirm-timeout>1</confirm-timeout></commit>")
    until(lambda: lab.traffic() == {"s/l": 0})
    assert lab["B-shelf"].alarms() == [("OCH-L1", "cleared"), ("OCH-L1", "critical")]


def test_cancel_goes_back_to_before_the_first_of_several_confirmed_commits(roadm):
    for config in (ONE, TWO):
        roadm.edit(config, "candidate")
        roadm.rpc(CONFIRMED)
    roadm.rpc("<cancel-commit/>")
    assert indexes(roadm) == []


def test_a_commit_once_confirmed_stays(lab, roadm):
    other = lab.connect("A-roadm")
    roadm.edit(ONE, "candidate")
    roadm.rpc(CONFIRMED)
    for request in ("<commit/>", "<cancel-commit/>", "<lock><target><running/></target></lock>"):
        with pytest.raises(Refused, match=r"in-use|lock-denied"):
            other.rpc(request)
    roadm.rpc("<commit/>")
    with pytest.raises(Refused, match="no commit waits"):
        roadm.rpc("<cancel-commit/>")
    roadm.rpc("<close-session/>")
    assert indexes(other) == ["1"]


def test_a_persistent_commit_outlives_its_session(lab, roadm):
    other = lab.connect("A-roadm")
    roadm.edit(ONE, "candidate")
    roadm.rpc("<commit><confirmed/><persist>token</persist></commit>")
    roadm.rpc("<close-session/>")
    assert indexes(other) == ["1"]
    with pytest.raises(Refused, match="invalid-value"):
        other.rpc("<cancel-commit><persist-id>guess</persist-id></cancel-commit>")
    other.rpc("<cancel-commit><persist-id>token</persist-id></cancel-commit>")
    assert indexes(other) == []


def test_a_device_may_retune_to_undo_a_commit(lab, shelf):
    lab.light("AB")
    for config in (xml.admin(1, "DISABLED"), xml.tuning(mode=2) + xml.admin(1, "ENABLED")):
        shelf.edit(config, "candidate")
        shelf.rpc(CONFIRMED)
    assert lab.traffic() == {"s/l": 0}
    shelf.rpc("<cancel-commit/>")
    assert lab.traffic() == {"s/l": 200}


def test_subscribers_learn_who_changed_what(lab, roadm):
    watcher = lab.connect("A-roadm").subscribe()
    roadm.edit(ONE)
    roadm.edit(ONE)
    roadm.edit(xml.no_passband(1) + TWO, "candidate")
    roadm.rpc(CONFIRMED)
    roadm.rpc("<close-session/>")
    events = watcher.news()
    assert [text(event, "session-id") for event in events] == [roadm.id, roadm.id, None]
    assert [texts(event, "operation") for event in events] == [["create"], *[["create", "delete"]] * 2]
    assert texts(events[2], "server") == [None]
    assert text(events[0], "target").endswith("channel[oc-wave-router:index='1']")
