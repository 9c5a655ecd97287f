"""Devices that refuse, stall, forget or vanish."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from drivers.emulator import Traits
from drivers.errors import UnreachableError
from drivers.plant import PlantSite
from tests.drivers.support import (
    media_channel,
    set_up,
    tear_down,
    triangle,
    wait_until,
)

any_datastore = pytest.mark.parametrize(
    "traits",
    [Traits(), Traits(confirmed_commit=False), Traits(running_only=True)],
    ids=["confirmed", "candidate", "running"],
)


def the_failure(outcome):
    (failure,) = outcome.failures
    return failure


@any_datastore
@pytest.mark.parametrize("device", ["C-roadm", "C-shelf"])
def test_refused_edit_is_undone_everywhere(new_bench, traits, device):
    bench = new_bench(traits)
    before, bundle = bench.configurations(), bench.bundle("AC", "ABC")
    bench.lab.refuse_edits(device)
    assert f"device {device}: it refused <edit-config>" in str(
        the_failure(bench.fleet.apply([set_up(bundle)]))
    )
    if device == "C-roadm":
        assert bench.lab.running("A-shelf") == before["A-shelf"]
    outcome = bench.fleet.apply([tear_down(bundle)])
    assert (outcome.cleared, outcome.failures) == ({1, 2}, ())
    assert bench.configurations() == before


def test_failed_undo_clears_only_what_is_gone_and_can_be_repeated(bench):
    before, bundle = bench.configurations(), bench.bundle("AC", "ABC")
    bench.lab.refuse_edits("C-shelf")
    bench.lab.refuse_edits("B-roadm", after=1)
    bench.fleet.apply([set_up(bundle)])
    outcome = bench.fleet.apply([tear_down(bundle)])
    assert (outcome.cleared, the_failure(outcome).device) == ({1}, "B-roadm")
    assert [name for name, xml in bench.configurations().items() if xml != before[name]] == ["B-roadm"]
    bench.heal()
    assert bench.fleet.apply([tear_down(bundle)]).cleared == {1, 2}
    assert bench.configurations() == before


def test_path_stays_while_a_laser_cannot_be_turned_off(bench):
    bundle = bench.create("ABC")
    path = bench.lab.running("B-roadm")
    bench.disconnect("C-shelf")
    outcome = bench.fleet.apply([tear_down(bundle)])
    assert (outcome.cleared, type(the_failure(outcome))) == (set(), UnreachableError)
    assert bench.lab.running("B-roadm") == path
    assert "lightslice:" not in bench.lab.running("A-shelf")


@any_datastore
def test_commit_whose_reply_is_lost_is_read_back(new_bench, traits):
    bench = new_bench(traits, rpc_timeout_s=2)
    bench.lab.lose_reply("B-roadm")
    bench.create("ABC")
    assert bench.lab.traffic() == {"s/l": 200}


def test_commit_whose_reply_is_late_is_read_back(new_bench):
    bench = new_bench(Traits(confirmed_commit=False), rpc_timeout_s=2)
    bench.lab.delay_replies("B-roadm", 2.3, "commit")
    bench.create("ABC")
    assert bench.lab.traffic() == {"s/l": 200}


@any_datastore
def test_commit_during_which_the_session_drops_is_read_back(new_bench, traits):
    bench = new_bench(traits)
    bundle = bench.bundle("ABC")
    bench.lab.lose_reply("B-roadm")
    with ThreadPoolExecutor(1) as pool:
        outcome = pool.submit(bench.fleet.apply, [set_up(bundle)])
        wait_until(lambda: "s/l" in bench.lab.running("B-roadm"))
        bench.lab.drop_sessions("B-roadm")
    assert outcome.result().failures == ()
    assert bench.lab.traffic() == {"s/l": 200}


@any_datastore
def test_commit_that_stores_nothing_is_caught(new_bench, traits):
    bench = new_bench(traits)
    bundle = bench.bundle("ABC")
    bench.lab.forget_commit("B-roadm")
    failure = the_failure(bench.fleet.apply([set_up(bundle)]))
    assert str(failure) == "device B-roadm: it accepted an edit but did not store media channel 1000"
    assert bench.fleet.apply([set_up(bundle)]).failures == ()


def test_edit_left_in_the_candidate_is_neither_committed_nor_lost(bench):
    before, bundle, operator = bench.configurations(), bench.bundle("ABC"), bench.operator("B-roadm")
    operator.edit(media_channel(7, range(40, 44)), commit=False)
    assert (
        "if someone left an edit in its candidate" in the_failure(bench.fleet.apply([set_up(bundle)])).cause
    )
    assert bench.fleet.apply([tear_down(bundle)]).cleared == {1}
    assert bench.configurations() == before
    operator.session.call("<commit/>")
    assert "alien wave" in bench.lab.running("B-roadm")


def test_profile_may_allow_discarding_the_candidate(new_bench):
    bench = new_bench(profiles={"B-roadm": {"discard_candidate": True}})
    bench.operator("B-roadm").edit(media_channel(7, range(40, 44)), commit=False)
    bench.create("ABC")
    assert "alien wave" not in bench.lab.running("B-roadm")


def test_lock_held_by_another_session_is_named(new_bench):
    bench = new_bench(rpc_timeout_s=2)
    session = bench.operator("B-roadm").session
    session.call("<lock><target><running/></target></lock>")
    failure = the_failure(bench.fleet.apply([set_up(bench.bundle("ABC"))]))
    assert failure.cause.startswith(f"session {session.id} of user lightslice from 127.0.0.1 since 2")
    assert failure.cause.endswith(" holds the lock on its running datastore")
    session.call("<unlock><target><running/></target></unlock>")


def test_narrow_roadm_is_named_before_any_device_is_touched(new_bench):
    bench = new_bench(plant=triangle(B=PlantSite("B", 4, max_passband_mhz=37_500)))
    assert bench.fleet.survey([]).max_passband == {"B": (37_500, "B-roadm")}
    before = bench.configurations()
    failure = the_failure(bench.fleet.apply([set_up(bench.bundle("ABC"))]))
    assert str(failure) == "device B-roadm: it passes at most 37.5 GHz, and 200G-8QAM-27 needs 50"
    assert bench.configurations() == before


def test_unreachable_device_fails_the_order_and_nothing_stays_held(bench):
    before, bundle = bench.configurations(), bench.bundle("ABC")
    bench.disconnect("C-shelf")
    failure = the_failure(bench.fleet.apply([set_up(bundle)]))
    assert (type(failure), failure.device) == (UnreachableError, "C-shelf")
    assert bench.configurations() == before
    assert bench.fleet.apply([tear_down(bundle)]).cleared == {1}


def test_device_lost_in_the_middle_of_an_edit_is_not_taken_for_clear(new_bench):
    bench = new_bench(Traits(running_only=True))
    bundle = bench.bundle("ABC")
    bench.lab.lose_reply("B-roadm")
    with ThreadPoolExecutor(1) as pool:
        outcome = pool.submit(bench.fleet.apply, [set_up(bundle)])
        wait_until(lambda: "s/l" in bench.lab.running("B-roadm"))
        bench.lab.disconnect("B-roadm")
    assert isinstance(the_failure(outcome.result()), UnreachableError)
    assert bench.fleet.apply([tear_down(bundle)]).cleared == set()


@any_datastore
def test_deposed_controller_changes_nothing(new_bench, traits):
    bench = new_bench(traits, may_write=lambda: False)
    before = bench.configurations()
    assert "no longer in charge" in bench.fleet.apply([set_up(bench.bundle("AC"))]).failures[0].cause
    assert bench.configurations() == before


def test_controller_deposed_before_it_confirms_has_its_commit_cancelled(new_bench):
    bench = new_bench()
    before = bench.configurations()
    bundle = bench.bundle("ABC")
    bench.fleet.close()
    bench.restart(may_write=lambda: not any("s/l" in xml for xml in bench.configurations().values()))
    bench.lab.refuse_edits("A-roadm")
    bench.lab.refuse_edits("C-roadm")
    assert bench.fleet.apply([set_up(bundle)]).failures
    assert bench.configurations() == before
