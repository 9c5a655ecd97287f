"""The endpoint behind `LabClient`: a line of JSON each way, on loopback.

Only a reader of the lab folder has the token. A Unix socket in the folder would need none, but its
path may hold about 100 bytes, which temporary folders often exceed.
"""

import asyncio
import hmac
import json

from drivers.emulator.errors import LabInputError
from drivers.emulator.lab import Lab

_MAX_REQUEST_BYTES = 2**20


class Control(asyncio.Protocol):
    def __init__(self, lab: Lab, token: str, links: set[asyncio.Transport]) -> None:
        self._lab, self._token, self._links = lab, token, links
        self._received = b""

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        assert isinstance(transport, asyncio.Transport)
        self._link = transport
        self._links.add(transport)

    def connection_lost(self, exc: Exception | None) -> None:
        self._links.discard(self._link)

    def data_received(self, data: bytes) -> None:
        self._received += data
        if b"\n" in data or len(self._received) > _MAX_REQUEST_BYTES:
            self._link.write(self._answer())
            self._link.close()

    def _answer(self) -> bytes:
        """Nothing, for a stranger."""
        try:
            request = json.loads(self._received)
            if not hmac.compare_digest(request["token"], self._token):
                return b""
        except (ValueError, KeyError, TypeError, RecursionError):
            return b""
        try:
            command = request["command"]
            if command.startswith("_") or not hasattr(self._lab, command):
                raise LabInputError(f"this emulator has no command {command}; restart it")
            answer = {"result": getattr(self._lab, command)(*request["arguments"])}
        except LabInputError as error:
            answer = {"error": str(error)}
        return json.dumps(answer).encode() + b"\n"
