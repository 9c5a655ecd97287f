"""Two controllers on one PostgreSQL database."""

import signal

import pytest

import lightslice
from tests.api.probes import health
from tests.harness import eventually, state_of
from tests.networks import one_link
from tests.processes import run


@pytest.fixture
def state(postgresql):
    return postgresql.new_database()


def test_the_standby_finishes_what_a_killed_leader_began(process_lab):
    lab = process_lab()
    leader, standby = lab.start(0), lab.start(1)
    assert (health(leader.address), health(standby.address)) == ("SERVING", "NOT_SERVING")
    with (
        lightslice.connect(standby.address, retry_s=0) as only,
        pytest.raises(lightslice.UnavailableError, match="standby"),
    ):
        only.get_network()
    with lab.client.watch_events() as stream:
        lab.create(one_link(name="first"))
        lab.devices.reset_low_water()
        lab.devices.delay_replies("C-shelf", 600, "commit")
        lab.client.create_slice(one_link())
        eventually(lambda: "s/n3" in lab.devices.running("C-shelf"))
        lab.devices.delay_replies("C-shelf", 0, "commit")
        leader.kill()
        assert state_of(lab.wait()) == "ACTIVE"
        assert [next(stream) for _ in lab.events()] == lab.events()
    assert (health(standby.address), lab.devices.low_water()["first/n3"]) == ("SERVING", 200)
    lab.check_at_rest()


def test_a_leader_that_was_paused_can_write_neither_store_nor_devices(process_lab):
    lab = process_lab("--lease", "2")
    sleeper, standby = lab.start(0), lab.start(1)
    untouched = lab.configurations()
    # The leader sleeps between the ROADMs and the lasers, holding a lock on B-roadm.
    lab.devices.delay_replies("B-roadm", 1, "edit-config")
    lab.client.create_slice(one_link())
    eventually(lambda: "s/n3" in lab.devices.running("A-roadm"))
    sleeper.process.send_signal(signal.SIGSTOP)
    lab.devices.heal()
    eventually(lambda: health(standby.address) == "SERVING")
    with lightslice.connect(standby.address) as client:
        assert state_of(client.wait_slice("s", timeout_s=60)) == "ACTIVE"
        client.delete_slice("s", wait=True, timeout_s=60)
    sleeper.process.send_signal(signal.SIGCONT)
    with lightslice.connect(sleeper.address, retry_s=0) as client:
        for call in (lambda: client.get_slice("s"), lambda: client.create_slice(one_link(name="late"))):
            with pytest.raises(lightslice.UnavailableError):
                call()
    sleeper.expect("lost the lock")
    assert standby.stop() == 0
    eventually(lambda: health(sleeper.address) == "SERVING")
    assert (list(lab.client.list_slices()), lab.configurations()) == ([], untouched)


def test_a_controller_waits_out_a_restart_of_the_database(start_lab, postgresql):
    lab = start_lab()
    created = lab.create(one_link())
    postgresql.stop()
    try:
        eventually(lambda: health(lab.address) == "NOT_SERVING")
    finally:
        postgresql.start()
    assert (lab.get(), lab.delivered_gbps()) == (created, 200)


def test_state_moves_from_sqlite_to_postgresql(start_lab, state, tmp_path):
    lab = start_lab()
    lab.state = old = str(tmp_path / "old")
    lab.restart()
    accepted = lab.client.create_slice(one_link(), request_id="once")
    lab.client.drain_fiber("D-E")
    created, events = lab.wait(), lab.events()
    assert "in use" in run("state", "move", state, "--state", old, status=1).stderr
    lab.stop()
    run("state", "move", state, "--state", old)
    with pytest.raises(Exception, match="was moved to postgresql://"):
        lab.start()
    lab.state = state
    lab.start()
    assert (lab.get(), lab.events(), lab.fiber("D-E").drained) == (created, events, True)
    assert lab.client.create_slice(one_link(), request_id="once") == accepted


def test_a_password_in_the_url_is_never_shown(state, tmp_path):
    url = state.replace("lightslice@", "lightslice:hunter2@").replace("/state", "/absent")
    done = run("state", "backup", tmp_path / "copy", "--state", url, status=1)
    assert "does not exist" in done.stderr
    assert "hunter2" not in done.stderr
