"""Operates a running emulator from any process that can read its folder."""

import json
import socket
from pathlib import Path
from typing import Any

from drivers.emulator.errors import LabError, LabInputError

CONTROL_FILE = "control.json"
_TIMEOUT_S = 60


class LabClient:
    """Each call returns once it has taken effect and its notifications are written."""

    def __init__(self, folder: Path | str) -> None:
        self.folder = Path(folder)

    def cut(self, fiber: str) -> float:
        """Returns the `time.monotonic()` of the cut."""
        return float(self._call("cut", fiber))

    def repair(self, fiber: str) -> None:
        self._call("repair", fiber)

    def traffic(self) -> dict[str, float]:
        """The Gb/s that each bond delivers now."""
        return dict(self._call("traffic"))

    def low_water(self) -> dict[str, float]:
        """The least that each bond delivered since `reset_low_water`; 0 if it came or went since."""
        return dict(self._call("low_water"))

    def reset_low_water(self) -> None:
        self._call("reset_low_water")

    def running(self, device: str) -> str:
        """The running configuration. Equal configurations give equal text."""
        return str(self._call("running", device))

    def devices(self) -> list[str]:
        return [device["name"] for device in self.status()["devices"]]

    def status(self) -> dict[str, Any]:
        """The cut fibers, and each device's port, sessions, alarms and misbehaviour."""
        return dict(self._call("status"))

    def refuse_edits(self, device: str, count: int | None = None, after: int = 0) -> None:
        """Lets `after` edits through, then refuses `count` of them, or all."""
        self._call("refuse_edits", device, count, after)

    def delay_replies(self, device: str, seconds: float, operation: str | None = None) -> None:
        """Requests take effect at once and are answered late."""
        self._call("delay_replies", device, seconds, operation)

    def lose_reply(self, device: str, operation: str = "commit") -> None:
        """The next such request takes effect and is never answered."""
        self._call("lose_reply", device, operation)

    def forget_commit(self, device: str) -> None:
        """The next change of the running configuration is answered OK and not stored."""
        self._call("forget_commit", device)

    def drop_sessions(self, device: str) -> None:
        self._call("drop_sessions", device)

    def disconnect(self, device: str) -> None:
        """Drops the sessions and takes no new one until `heal`. The light stays on."""
        self._call("disconnect", device)

    def reboot(self, device: str) -> None:
        """Drops the sessions and returns to the factory configuration."""
        self._call("reboot", device)

    def tune_slowly(self, device: str, seconds: float) -> None:
        """Lasers that are turned on from now on stay dark for this long."""
        self._call("tune_slowly", device, seconds)

    def fail_transponder(self, device: str, transponder: str) -> None:
        self._call("fail_transponder", device, transponder)

    def fail_site(self, site: str) -> None:
        """The site loses power: no light, no sessions. Its configuration survives."""
        self._call("fail_site", site)

    def repair_site(self, site: str) -> None:
        self._call("repair_site", site)

    def heal(self, device: str | None = None) -> None:
        """Ends all misbehaviour of one device, or of all. Cut fibers stay cut."""
        self._call("heal", device)

    def _call(self, command: str, *arguments: object) -> Any:
        absent = f"{self.folder}: no emulator runs in this folder; start one with `lightslice emulate`"
        try:
            control = json.loads((self.folder / CONTROL_FILE).read_bytes())
            address, token = ("127.0.0.1", int(control["port"])), control["token"]
        except (FileNotFoundError, NotADirectoryError, ValueError, KeyError, TypeError):
            raise LabError(absent) from None
        except OSError as error:
            raise LabError(f"{self.folder / CONTROL_FILE}: {error.strerror}") from None
        request = json.dumps({"token": token, "command": command, "arguments": arguments})
        try:
            with socket.create_connection(address, _TIMEOUT_S) as link, link.makefile("rb") as lines:
                link.sendall(request.encode() + b"\n")
                answer = json.loads(lines.readline())
        except TimeoutError:
            raise LabError(f"{self.folder}: the emulator did not answer in {_TIMEOUT_S} s") from None
        except (OSError, ValueError):
            raise LabError(absent) from None
        if "error" in answer:
            raise LabInputError(answer["error"])
        return answer["result"]
