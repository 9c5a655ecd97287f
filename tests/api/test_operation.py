"""What an operator sees: one controller for each state, a full disk, metrics and logs."""

import json
import os
import resource
import sys
from contextlib import suppress
from pathlib import Path

import pytest

import lightslice
from tests.api.probes import health, metrics
from tests.harness import NEVER, eventually, state_of
from tests.networks import one_link
from tests.processes import run


def test_a_second_controller_is_refused_the_state_and_the_port(process_lab, tmp_path):
    lab = process_lab()
    lab.start()
    assert "in use by another controller" in run(*lab.serve_arguments(1), status=1).stderr
    lab.state = str(tmp_path / "other")
    assert "cannot listen on" in run(*lab.serve_arguments(0), status=1).stderr


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux ties threads to cores")
@pytest.mark.parametrize("options", [(), ("--all-cores",)])
def test_all_threads_share_one_core_unless_told_otherwise(process_lab, options):
    controller = process_lab(*options).start()
    cores = set()
    for thread in Path(f"/proc/{controller.process.pid}/task").iterdir():
        with suppress(ProcessLookupError):
            cores |= os.sched_getaffinity(int(thread.name))
    assert len(cores) == (len(os.sched_getaffinity(0)) if options else 1)


@pytest.mark.skipif(sys.platform != "linux", reason="limits another process's files, which only Linux can")
def test_a_full_disk_refuses_the_change_keeps_the_rest_and_still_reports_cuts(process_lab):
    lab = process_lab("--hold-off", NEVER)
    controller = lab.start()
    created = lab.create(one_link())
    size = Path(lab.state, "state.sqlite-wal").stat().st_size
    resource.prlimit(controller.process.pid, resource.RLIMIT_FSIZE, (size, resource.RLIM_INFINITY))
    with pytest.raises(lightslice.LightsliceError) as refusal:
        lab.create(one_link(name="second"))
    assert refusal.value.reason == "STORE_UNWRITABLE"
    assert list(lab.client.list_slices()) == [created]
    eventually(lambda: health(controller.address) == "NOT_SERVING")
    lab.cut("A-C")
    events = lab.events()
    assert state_of(lab.get()) == "DEGRADED"

    resource.prlimit(controller.process.pid, resource.RLIMIT_FSIZE, (resource.RLIM_INFINITY,) * 2)
    eventually(lambda: health(controller.address) == "SERVING")
    lab.restart()
    assert lab.events() == events
    assert state_of(lab.create(one_link(name="second"))) == "ACTIVE"


def test_metrics_follow_a_cut(start_lab):
    lab = start_lab(hold_off_s=NEVER)
    lab.create(one_link(gbps=400, bsr_percent=50, name='a "b"'))
    lab.cut("A-C")
    found = metrics(lab.service.url)
    assert found["lightslice_slices", "DEGRADED"] == found["lightslice_fiber_failed", "A-C"] == 1
    assert found["lightslice_link_delivered_gbps", "n3", 'a "b"'] == 200
    assert found["lightslice_link_requested_gbps", "n3", 'a "b"'] == 400
    assert found["lightslice_fiber_used_ratio", "A-B"] == 4 / 64
    assert found["lightslice_request_seconds_count", "OK", "CreateSlice"] == 1


def test_json_logs_say_who_asked_and_keep_text_on_its_line(process_lab):
    lab = process_lab("--log-format", "json")
    controller = lab.start()
    lab.create(one_link())
    with pytest.raises(lightslice.NotFoundError):
        lab.delete('x\n{"level": "forged"}')
    controller.stop()
    lines = [json.loads(line) for line in controller.log.read_text().splitlines()]
    (created,) = (line for line in lines if line.get("kind") == "SLICE_CREATED")
    assert (created["actor"], created["slice"], created["state"]) == ("anonymous", "s", "PROVISIONING")
    assert {line["level"] for line in lines} == {"INFO"}
    assert any(line["message"].startswith("refused DeleteSlice from anonymous") for line in lines)
