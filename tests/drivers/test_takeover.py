"""A controller that stalls with a lock or an unconfirmed commit, and the one that takes over."""

import json
from contextlib import closing

import pytest

from drivers.checkup import check
from drivers.emulator import Traits
from drivers.fleet import Fleet, Settings
from drivers.inventory import Inventory
from drivers.session_log import SessionLog
from tests.drivers.scripted import rpc_error
from tests.drivers.support import Recorder, Sleeper, set_up, tear_down, triangle, wait_until

LOCK, UNLOCK = (f"<{name}><target><running/></target></{name}>" for name in ("lock", "unlock"))


def fleet_of(devices, saved, **settings):
    log = SessionLog(saved, saved.__setitem__)
    return Fleet(Inventory(devices=tuple(devices)), triangle(), Settings(session_log=log, **settings))


@pytest.mark.parametrize(
    ("traits", "writes"),
    [(Traits(running_only=True), 0), (Traits(), 2), (Traits(), 3)],
    ids=["lock", "edited candidate", "unconfirmed commit"],
)
def test_stalled_controller_neither_blocks_the_next_nor_writes_when_it_wakes(new_bench, traits, writes):
    bench, saved = new_bench(traits), {}
    before, bundle = bench.configurations(), bench.bundle("ABC")
    with Sleeper(bench.devices["B-roadm"], bench.plant, saved, writes) as sleeper:
        assert ("asleep" in bench.lab.running("B-roadm")) == (writes == 3)
        bench.restart(session_log=SessionLog(saved))
        assert bench.configurations() == before
        assert bench.fleet.apply([set_up(bundle)]).failures == ()
    assert (sleeper.wrote, bench.lab.traffic()) == (False, {"s/l": 200})
    assert bench.fleet.apply([tear_down(bundle)]).cleared == {1}
    assert bench.configurations() == before


def test_session_of_the_same_user_and_host_is_not_taken_for_ours(new_bench):
    saved = {}
    bench = new_bench(session_log=SessionLog(saved, saved.__setitem__))
    colleague = bench.operator("B-roadm").session
    colleague.call(LOCK)
    bench.fleet.close()
    # As after a reboot, when the device gives out the same ids again.
    saved["B-roadm"] = json.dumps([[colleague.id, *ours[1:]] for ours in json.loads(saved["B-roadm"])])
    bench.restart(session_log=SessionLog(saved))
    colleague.call(UNLOCK)
    bench.create("ABC")


def test_neither_a_deposed_controller_nor_a_check_ends_a_session(bench):
    device, saved = bench.devices["B-roadm"], {}
    with Sleeper(device, bench.plant, saved, 0) as sleeper:
        bench.restart(session_log=SessionLog(saved), may_write=lambda: False)
        assert check(Inventory(devices=(device,)), bench.plant, Settings())[0].reachable
    assert sleeper.wrote


def listing(*ids, login_time="<login-time>2026-01-01T00:00:00Z</login-time>"):
    entries = "".join(f"<session><session-id>{n}</session-id>{login_time}</session>" for n in ids)
    return f"<data><netconf-state><sessions>{entries}</sessions></netconf-state></data>"


MONITORED = ["writable-running:1.0", "x?module=ietf-netconf-monitoring"]


def former(*ids):
    return {"A-roadm": json.dumps([[str(n), "", "", "2026-01-01T00:00:00Z"] for n in ids])}


def kills(server):
    return [request for request in server.requests if "<kill-session>" in request]


def test_own_session_that_the_device_still_keeps_is_ended_on_reconnecting(scripted):
    server = scripted(lambda request: "<sessions/>" in request and listing(3, 7, 8), MONITORED)
    with closing(Fleet(Inventory(devices=(server.device(),)), triangle())) as fleet:
        fleet.start(Recorder())
        server.session_id = 8
        server.hang_up()
        (request,) = wait_until(lambda: kills(server))
    assert "<session-id>7</session-id>" in request


def test_session_that_may_not_be_ended_is_reported_and_stays_on_record(scripted, caplog):
    def answer(request):
        if "<kill-session>" in request:
            return rpc_error("error", "not allowed", "access-denied")
        return "<sessions/>" in request and listing(3, 7)

    server, saved = scripted(answer, MONITORED), former(2, 3)
    with closing(fleet_of([server.device()], saved)) as fleet:
        fleet.start(Recorder())
        assert fleet.health()[0].reachable
    assert "our former session 3 since 2026-01-01T00:00:00Z stays: it refused <kill-session>" in caplog.text
    assert saved == former(3, 7)


@pytest.mark.parametrize("reply", [listing(3, 7, login_time=""), rpc_error("error", "no", "access-denied")])
def test_without_proof_from_the_device_no_session_is_ended(scripted, reply):
    server, saved = scripted(lambda request: "<sessions/>" in request and reply, MONITORED), former(3)
    with closing(fleet_of([server.device()], saved)) as fleet:
        fleet.start(Recorder())
        assert fleet.health()[0].reachable
    assert (kills(server), saved) == ([], former(3))
