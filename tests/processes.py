"""The `lightslice` command as a process of its own."""

import os
import re
import signal
import socket
import subprocess
import sys

from tests.harness import PATIENCE_S, eventually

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


def free_address():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return f"127.0.0.1:{probe.getsockname()[1]}"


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
