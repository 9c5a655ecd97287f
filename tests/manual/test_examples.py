"""The files in examples/."""

import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from tests.harness import PATIENCE_S, eventually

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.fixture
def lab(start_lab):
    return start_lab(yaml.safe_load((EXAMPLES / "network.yaml").read_text()))


def lines_of(script, address):
    command = [sys.executable, EXAMPLES / script, address]
    return subprocess.check_output(command, text=True, timeout=PATIENCE_S).splitlines()


def test_the_orchestrator_creates_grows_and_deletes_a_slice(lab):
    lines = lines_of("orchestrator.py", lab.address)
    assert lines.count("urllc-1 is ACTIVE") == 2
    assert any(line.startswith("refused, LATENCY_UNMET: link n3") for line in lines)
    assert lines[-1].endswith("slice urllc-1 is gone")
    assert lab.held() == (0, 0)


def test_reflection_alone_is_enough_for_a_client(lab):
    assert "import lightslice" not in (EXAMPLES / "reflection_client.py").read_text()
    assert lines_of("reflection_client.py", lab.address) == ["PROVISIONING", "ACTIVE", "DELETING"]
    eventually(lambda: [event.slice for event in lab.events("SLICE_DELETED")] == ["miot-1"])
