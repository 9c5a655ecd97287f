"""`lightslice emulate` and `lightslice lab`."""

import json
import shlex
import signal
import subprocess
import sys
from contextlib import closing

import pytest
import typer
import yaml
from typer.testing import CliRunner

from controller.cli import lab as lab_commands
from drivers.inventory import Inventory
from tests.emulator.wire import PATIENCE_S, Wire

LIGHTSLICE = [sys.executable, "-m", "controller.cli"]
NETWORK = {"sites": [{"name": "A"}, {"name": "B"}], "fibers": [{"a": "A", "b": "B", "km": 80}]}


def run(*arguments):
    return subprocess.run([*LIGHTSLICE, *map(str, arguments)], capture_output=True, text=True, check=False)


@pytest.fixture
def network(tmp_path):
    (tmp_path / "net.json").write_text(json.dumps(NETWORK))
    return tmp_path / "net.json"


@pytest.fixture
def command(lab):
    """Runs a `lab` subcommand in this process, and gives its standard output."""
    app = typer.Typer()
    lab_commands.register(app)

    def invoke(words):
        result = CliRunner().invoke(app, ["lab", *shlex.split(words), "--lab", str(lab.folder)])
        assert result.exit_code == 0, result.output
        return result.stdout

    return invoke


@pytest.mark.parametrize("stop", [signal.SIGTERM, signal.SIGINT])
def test_emulate_serves_until_a_signal(tmp_path, network, stop):
    folder = tmp_path / "lab"
    options = ["--network", network, "--lab", folder, "--running-only", "--no-bond", "--only", "A-shelf"]
    with subprocess.Popen([*LIGHTSLICE, "emulate", *options], stderr=subprocess.PIPE, text=True) as process:
        try:
            assert "4 devices listen" in process.stderr.readline()
            inventory = Inventory.model_validate(yaml.safe_load((folder / "inventory.yaml").read_text()))
            with closing(Wire(inventory.devices[1])) as plain, closing(Wire(inventory.devices[3])) as full:
                for feature in (":candidate:", "lightslice-bond"):
                    assert feature in " ".join(set(full.capabilities) - set(plain.capabilities))
                process.send_signal(stop)
                assert (process.wait(PATIENCE_S), process.stderr.read()) == (0, "")
        finally:
            process.kill()
    assert not (folder / "control.json").exists()


def test_exit_statuses(lab, network, tmp_path):
    for arguments, status, words in [
        (["lab", "cut", "A-BB", "--lab", lab.folder], 2, 'no fiber "A-BB"; did you mean "A-B"?'),
        (["lab", "traffic", "--lab", tmp_path], 1, "no emulator runs in this folder"),
        (["emulate", "--network", network, "--lab", lab.folder], 1, "another emulator runs in this folder"),
        (["emulate", "--network", network, "--lab", network], 2, "a lab needs a folder"),
    ]:
        result = run(*arguments)
        assert (result.returncode, result.stdout, len(result.stderr.splitlines())) == (status, "", 1)
        assert words in result.stderr


def test_a_lab_command_imports_no_server_code(lab):
    traced = [sys.executable, "-X", "importtime", *LIGHTSLICE[1:], "lab", "traffic", "--json"]
    result = subprocess.run([*traced, "--lab", lab.folder], capture_output=True, text=True, check=True)
    assert json.loads(result.stdout) == {}
    assert "drivers.emulator.client" in result.stderr
    assert not any(heavy in result.stderr for heavy in ("asyncssh", "lxml", "paramiko", "ortools"))


def test_cut_repair_and_traffic(lab, command):
    lab.light("AB")
    assert json.loads(command("low-water --reset --json")) == {"s/l": 200}
    assert command("cut A-B") == ""
    assert json.loads(command("traffic --json")) == {"s/l": 0}
    assert "Cut fibers: A-B" in command("status")
    command("repair A-B")
    assert command("traffic").splitlines()[-1].split() == ["s/l", "200"]
    assert json.loads(command("low-water --json")) == {"s/l": 0}


def test_each_misbehaviour_has_a_command(lab, command):
    def shelf():
        return json.loads(command("status --json"))["devices"][1]

    factory = command("running A-shelf")
    lab.light("AB")
    assert shelf()["sessions"] == 1
    command("drop-sessions A-shelf")
    assert shelf()["sessions"] == 0
    assert command("running A-shelf") != factory
    command("reboot A-shelf")
    assert command("running A-shelf") == factory
    effects = {
        "refuse-edits A-shelf --count 2 --after 1": "refuses 2 edits after 1",
        "delay-replies A-shelf 0.5 --operation commit": "delays commit replies by 0.5 s",
        "lose-reply A-shelf --operation lock": "loses a lock reply",
        "forget-commit A-shelf": "forgets a commit",
        "disconnect A-shelf": "disconnected",
        "tune-slowly A-shelf 90": "tunes in 90 s",
        "fail-transponder A-shelf OCH-L2": "OCH-L2 has failed",
        "fail-site A": "has no power",
    }
    for words in effects:
        command(words)
    assert set(shelf()["misbehaviour"]) == set(effects.values())
    command("repair-site A")
    assert "has no power" not in shelf()["misbehaviour"]
    command("heal")
    assert shelf()["misbehaviour"] == []
