"""The commands of the README and the tutorial print what those pages show."""

import os
import shlex
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import lightslice
from drivers.emulator import LabClient
from tests.harness import PATIENCE_S, eventually
from tests.manual.pages import ROOT, assert_shows, transcript
from tests.ports import reserved_address
from tests.processes import Background, environment


class Reader:
    """Types each command into a shell, and lets the controller settle before the next."""

    def __init__(self, folder):
        self.folder, self.address, self.controller = folder, reserved_address(), None
        self.variables = {
            "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
            "LIGHTSLICE_LISTEN": self.address,
            "LIGHTSLICE_SERVER": self.address,
            "LIGHTSLICE_HTTP": "127.0.0.1:0",
        }

    def follow(self, page):
        steps = transcript(page)
        assert steps
        for command, shown in steps:
            if command.startswith("lightslice serve"):
                assert_shows(shown, self._serve(command))
                continue
            if command.startswith(("lightslice slice get", "lightslice slice reoptimize")):
                eventually(self._settled)
            done = self._run(command)
            assert_shows(shown, done.stdout)
            assert done.returncode == (1 if shown.startswith("INFEASIBLE") else 0), command

    def _serve(self, command):
        log = self.folder / "serve.log"
        self.controller = Background(log, *shlex.split(command)[1:], cwd=self.folder, **self.variables)
        self.controller.listening()
        return log.read_text()

    def _run(self, command):
        # `make` gets the environment that runs the tests, so that it downloads nothing.
        prefix = shlex.quote(sys.prefix)
        make = f"make -s -f {shlex.quote(str(ROOT / 'Makefile'))} -o {prefix}/.has-run VENV={prefix} demo"
        command = {"make demo": make, "python orchestrator.py": f"{command} {self.address}"}.get(
            command, command
        )
        return subprocess.run(
            ["sh", "-c", command],
            cwd=self.folder,
            env=environment(**self.variables),
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            timeout=2 * PATIENCE_S,
        )

    def _settled(self):
        with lightslice.connect(self.address) as client:
            found = client.get_slice("embb-1")
            failed = [fiber.name for fiber in client.get_network().fibers if fiber.failed]
        assert (found.state, found.reconciling) == (lightslice.Slice.ACTIVE, False)
        assert failed == LabClient(self.folder / "lab").status()["cut_fibers"]


@pytest.fixture
def reader(tmp_path):
    reader = Reader(tmp_path)
    yield reader
    if reader.controller:
        reader.controller.kill()


def test_the_readme(reader):
    shutil.copytree(ROOT / "examples", reader.folder / "examples")
    reader.follow("README.md")


def test_the_tutorial(reader):
    shutil.copytree(ROOT / "examples", reader.folder, dirs_exist_ok=True)
    reader.follow("docs/tutorial.md")
    assert reader.controller.stop(signal.SIGINT) == 0
