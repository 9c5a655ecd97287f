"""Kills, restarts, backups and changed files."""

import json
import signal

import pytest

from controller.formats.network import parse_network
from controller.model.errors import InputError
from drivers.inventory import Inventory
from drivers.profile import Profile
from tests.harness import eventually, numbers_of, routes_of, state_of
from tests.networks import ladder, mode, one_link
from tests.processes import run


def test_a_kill_during_set_up_loses_nothing_and_disturbs_no_light(process_lab):
    lab = process_lab()
    lab.start()
    first = lab.create(one_link(name="first"))
    lab.devices.reset_low_water()
    lab.devices.delay_replies("B-roadm", 600, "commit")
    accepted = lab.client.create_slice(one_link(), request_id="once")
    eventually(lambda: "s/n3" in lab.devices.running("B-roadm"))
    lab.controller.kill()
    lab.devices.heal()
    lab.start()
    assert lab.client.create_slice(one_link(), request_id="once") == accepted
    assert (state_of(lab.wait()), lab.get("first")) == ("ACTIVE", first)
    lab.create(one_link(name="third"))
    assert lab.devices.low_water()["first/n3"] == 200
    lab.check_at_rest()
    assert lab.controller.stop(signal.SIGTERM) == 0
    assert lab.devices.traffic() == {"first/n3": 200, "s/n3": 200, "third/n3": 200}


def test_what_happened_while_it_was_away_is_noticed_and_put_right(start_lab):
    lab = start_lab()
    lab.create(one_link())
    lab.create(one_link("D", "E", bsr_percent=0, name="wiped"))
    lab.stop()
    lab.devices.cut("A-C")
    lab.devices.reboot("D-shelf")
    lab.start()
    assert [event.fiber for event in lab.events("FIBER_FAILED")] == ["A-C"]
    eventually(lambda: routes_of(lab.get()) == ["ABC", "ADEC"])
    eventually(lab.check_at_rest)
    assert lab.devices.traffic() == {"s/n3": 200, "wiped/n3": 200}


def test_a_restart_sends_nothing_to_devices_that_are_right(start_lab):
    lab = start_lab(audit_interval_s=0.1)
    created = lab.create(one_link())
    events = lab.events()
    for device in lab.devices.devices():
        if device[0] in "ABC":
            lab.devices.refuse_edits(device)
    lab.restart()
    lab.create(one_link("D", "E", bsr_percent=0, name="later"))
    assert lab.get() == created
    assert [event for event in lab.events() if event.slice != "later"] == events


def test_watching_resumes_after_a_restart_with_no_gap(start_lab):
    lab = start_lab()
    lab.create(one_link())
    seen = lab.events()
    lab.restart()
    lab.delete()
    with lab.client.watch_events(after_sequence=1) as stream:
        events = [next(stream) for _ in lab.events()[1:]]
    assert events[: len(seen) - 1] == seen[1:]
    assert [event.sequence for event in events] == list(range(2, len(events) + 2))
    assert events[-1].kind == events[-1].SLICE_DELETED


def without_fiber(plant):
    del plant["fibers"][0]


def with_one_duct(plant):
    plant["fibers"][0]["srlgs"] = plant["fibers"][1]["srlgs"] = ["duct"]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (without_fiber, 'there is no fiber "A-C"'),
        (with_one_duct, "one failure would now leave 0 Gb/s"),
        (lambda plant: plant["grid"].update(start_thz=192), "the grid no longer has its slots"),
        (lambda plant: plant["fibers"][1].update(reserved_slots=[[0, 63]]), "on fiber A-B are now reserved"),
        (lambda plant: plant["fibers"][0].update(km=2001), "beyond the reach of 200G"),
        (lambda plant: plant.update(modes=[mode(200, 62.5)]), "mode 200G is gone or has changed"),
        (
            lambda plant: plant["sites"][0].update(transponders=1),
            "site A has 1 transponders, and 2 are in use",
        ),
    ],
)
def test_a_network_that_no_longer_fits_is_refused_naming_the_slice(start_lab, change, words):
    lab = start_lab()
    created = lab.create(one_link())
    lab.stop()
    original, changed = lab.network, ladder()
    change(changed)
    lab.network = parse_network(changed)
    with pytest.raises(InputError, match=f'stored slice "s": .*{words}'):
        lab.start()
    lab.network = original
    assert lab.start().get() == created


@pytest.mark.parametrize(
    ("name", "change", "words"),
    [
        ("B-roadm", {"degrees": ()}, "no degree for fiber A-B"),
        ("A-shelf", {"profile": Profile(first_index=5000)}, "A-shelf were written with first_index: 1000"),
        ("B-roadm", {"profile": Profile(omit=["name"])}, "B-roadm were written with omit"),
    ],
)
def test_an_inventory_that_would_lose_our_channels_is_refused_until_they_are_gone(
    start_lab, name, change, words
):
    lab = start_lab()
    before, created, original = lab.configurations(), lab.create(one_link()), lab.emulator.inventory
    devices = tuple(
        each.model_copy(update=change) if each.name == name else each for each in original.devices
    )
    lab.emulator.inventory = changed = Inventory(devices=devices)
    for _ in range(2):
        with pytest.raises(InputError, match=f'stored slice "s": .*{words}'):
            lab.restart()
    lab.emulator.inventory = original
    assert lab.start().get() == created
    lab.delete()
    assert lab.configurations() == before
    lab.emulator.inventory = changed
    lab.restart()
    assert state_of(lab.create(one_link())) == "ACTIVE"


def test_a_backup_of_a_serving_controller_can_be_served(start_lab, tmp_path):
    lab = start_lab()
    created = lab.create(one_link())
    events, backup = lab.events(), tmp_path / "backup"
    assert "slices: 1" in run("state", "backup", backup, "--state", lab.state).stdout
    assert "already holds state" in run("state", "backup", backup, "--state", lab.state, status=2).stderr
    lab.state = str(backup)
    lab.restart()
    assert (lab.get(), lab.events()) == (created, events)
    assert numbers_of(lab.create(one_link(name="next"))).isdisjoint(numbers_of(created))


def test_a_dry_run_is_kept_off_real_state(start_lab, tmp_path):
    lab = start_lab()
    lab.create(one_link())
    lab.stop()
    (file := tmp_path / "network.json").write_text(json.dumps(ladder()))
    arguments = "serve", "--network", file, "--dry-run", "--state", lab.state, "--listen", "127.0.0.1:0"
    assert "holds slices on devices" in run(*arguments, "--http", "127.0.0.1:0", status=2).stderr
