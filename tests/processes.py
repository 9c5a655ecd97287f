"""The `lightslice` command as a process of its own."""

import json
import os
import re
import signal
import subprocess
import sys

import lightslice
from drivers.emulator import LabClient
from tests.harness import PATIENCE_S, Watched, eventually
from tests.ports import reserved_address

COMMAND = (sys.executable, "-m", "controller.cli")


def environment(**more):
    """Without the options that the caller's own environment may set."""
    return {**{k: v for k, v in os.environ.items() if not k.startswith("LIGHTSLICE_")}, **more}


def run(*arguments, status=0, cwd=None, **variables):
    done = subprocess.run(
        [*COMMAND, *map(str, arguments)],
        capture_output=True,
        text=True,
        timeout=2 * PATIENCE_S,
        cwd=cwd,
        env=environment(**variables),
    )
    assert done.returncode == status, done.stdout + done.stderr
    assert "Traceback" not in done.stderr
    return done


class Background:
    """A command that runs until it is stopped. Its output goes to `log`."""

    def __init__(self, log, *arguments, cwd=None, **variables):
        self.log = log
        with log.open("w") as output:
            self.process = subprocess.Popen(
                [*COMMAND, *map(str, arguments)],
                stdout=output,
                stderr=subprocess.STDOUT,
                cwd=cwd,
                env=environment(**variables),
            )

    def expect(self, pattern):
        def found():
            ended = self.process.poll() is not None
            if not (match := re.search(pattern, self.log.read_text())) and ended:
                raise RuntimeError(f"ended without {pattern!r}:\n{self.log.read_text()}")
            return match or False

        return eventually(found)

    def listening(self):
        """For `serve`: waits for it, and notes where it is."""
        self.address, self.url = self.expect(r"listening on (\S+); the dashboard is at ([\w:/.]+)").groups()
        return self

    def stop(self, number=signal.SIGTERM):
        self.process.send_signal(number)
        return self.process.wait(PATIENCE_S)

    def kill(self):
        self.stop(signal.SIGKILL)


class ProcessLab(Watched):
    """An emulator and its controllers, each in a process that can be killed."""

    def __init__(self, folder, network, state=None, *options):
        self.folder, self._started = folder, []
        self.network_file = folder / "network.json"
        self.network_file.write_text(json.dumps(network))
        self.state = state or str(folder / "state")
        self._options = options
        self._run("emulate", "--network", self.network_file, "--lab", folder / "lab")
        eventually((folder / "lab" / "inventory.yaml").exists)
        self.devices = LabClient(folder / "lab")
        self.addresses = reserved_address(), reserved_address()
        self.client = lightslice.connect(self.addresses, retry_s=PATIENCE_S)

    def serve_arguments(self, index=0):
        return (
            *("serve", "--network", self.network_file, "--inventory", self.folder / "lab" / "inventory.yaml"),
            *(
                "--state",
                self.state,
                "--listen",
                self.addresses[index],
                "--http",
                "127.0.0.1:0",
                *self._options,
            ),
        )

    def start(self, index=0):
        """A controller on the first or the second of the client's addresses."""
        self.controller = self._run(*self.serve_arguments(index)).listening()
        return self.controller

    def restart(self):
        self.controller.kill()
        self.start()

    def close(self):
        self.client.close()
        for each in reversed(self._started):
            each.kill()

    def _run(self, *arguments):
        self._started.append(Background(self.folder / f"{arguments[0]}-{len(self._started)}.log", *arguments))
        return self._started[-1]
