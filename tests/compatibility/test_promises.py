"""What earlier releases offered and stored still works. `make lint` checks the gRPC API with buf."""

import json
import shutil
from pathlib import Path

import pytest

from controller.store.database import FILE_NAME
from tests.compatibility.stored import REQUEST_ID, stored_in
from tests.harness import eventually, state_of
from tests.processes import run
from tests.surface import public_names

HERE = Path(__file__).parent


def test_every_released_command_flag_and_client_name_is_still_there():
    released = {name for path in HERE.glob("names-*.txt") for name in path.read_text().splitlines()}
    assert "lightslice slice create --dry-run" in released
    assert sorted(released - set(public_names())) == []


@pytest.fixture(params=sorted(HERE.glob("state-*")), ids=lambda path: path.name)
def release(request):
    return {path.stem: json.loads(path.read_text()) for path in request.param.glob("*.json")} | {
        "file": request.param / FILE_NAME
    }


@pytest.fixture
def state(release, either_state, tmp_path):
    (old := tmp_path / "old").mkdir()
    shutil.copy(release["file"], old)
    if "://" not in either_state:
        return str(old)
    run("state", "move", either_state, "--state", old)
    return either_state


def known_part(now, then):
    """What we read now, less the keys that were added since."""
    if isinstance(now, dict) and isinstance(then, dict):
        return {key: known_part(now[key], then[key]) for key in then.keys() & now.keys()}
    if isinstance(now, list) and isinstance(then, list) and len(now) == len(then):
        return list(map(known_part, now, then))
    return now


def test_a_released_state_opens_whole(release, state):
    assert known_part(stored_in(state, release["network"]), release["expected"]) == release["expected"]


def test_a_released_state_is_served_and_its_work_is_finished(release, state, start_lab):
    lab, name = start_lab(release["network"]), release["request"]["name"]
    eventually(lambda: lab.devices.traffic() == {f"{name}/n3": 250.5, f"{name}/n4": 100, "growing/n3": 400})
    eventually(lab.check_at_rest)
    states = {each.name: state_of(each) for each in lab.client.list_slices()}
    assert states == {name: "ACTIVE", "growing": "ACTIVE", "failed": "FAILED"}
    assert lab.fiber("C-F").drained
    then = [event["message"] for event in release["expected"]["events"]]
    assert [event.message for event in lab.events()][: len(then)] == then
    again = lab.client.create_slice(release["request"], request_id=REQUEST_ID)
    assert again.etag == release["expected"]["answer"]["etag"]
