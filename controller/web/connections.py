"""An HTTP listener on which a slow or silent client holds up nobody."""

import logging
import socket
import socketserver
import ssl
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

from controller.model.access import Address

_log = logging.getLogger(__name__)
MAX_CONNECTIONS = 128
PATIENCE_S = 30.0
"""For one whole exchange, the TLS handshake included, so that a byte now and then buys no time."""


class _Standing(NamedTuple):
    admitted: bool
    deadline: float


class Listener(socketserver.ThreadingTCPServer):
    """A thread for each connection. When all are taken, a newcomer displaces the longest silent one."""

    allow_reuse_address = True
    daemon_threads = True
    request_queue_size = MAX_CONNECTIONS

    def __init__(
        self,
        address: Address,
        tls: ssl.SSLContext | None,
        handler: Callable[..., socketserver.BaseRequestHandler],
    ) -> None:
        self._tls = tls
        self._open: dict[socket.socket, _Standing] = {}
        self._ending: set[socket.socket] = set()
        self._lock = threading.Lock()
        found = socket.getaddrinfo(
            address.host or None, address.port, 0, socket.SOCK_STREAM, 0, socket.AI_PASSIVE
        )
        # IPv4 first: a client of "localhost" tries both families, and one of 127.0.0.1 only that.
        self.address_family, _, _, _, where = min(found, key=lambda each: each[0] != socket.AF_INET)
        super().__init__(where, handler)  # type: ignore[arg-type]

    def get_request(self) -> tuple[socket.socket, Any]:
        connection, peer = self.socket.accept()
        if self._tls:
            # The first read shakes hands, on the connection's own thread.
            connection = self._tls.wrap_socket(connection, server_side=True, do_handshake_on_connect=False)
        with self._lock:
            if len(self._open) >= MAX_CONNECTIONS:
                self._hang_up(self._most_dispensable())
            self._open[connection] = _Standing(False, time.monotonic() + PATIENCE_S)
        return connection, peer

    def verify_request(self, request: Any, client_address: Any) -> bool:
        """A displaced thread may still be building its answer, and those must not pile up either."""
        return len(self._ending) < MAX_CONNECTIONS

    def admit(self, connection: socket.socket) -> None:
        """Its caller is known: it gets time for another exchange, and outlasts strangers."""
        with self._lock:
            if connection in self._open:
                self._open[connection] = _Standing(True, time.monotonic() + PATIENCE_S)

    def service_actions(self) -> None:
        self._hang_up_due(time.monotonic())

    def shutdown_request(self, request: Any) -> None:
        with self._lock:
            self._open.pop(request, None)
            self._ending.discard(request)
        super().shutdown_request(request)

    def server_close(self) -> None:
        super().server_close()
        self._hang_up_due(float("inf"))

    def handle_error(self, request: Any, client_address: Any) -> None:
        if isinstance(error := sys.exception(), OSError):
            _log.debug("HTTP connection from %s ended: %s", client_address[0], error)
        else:
            _log.exception("HTTP request from %s failed", client_address[0])

    def _most_dispensable(self) -> socket.socket:
        """Strangers go first, but keep a share of the places: every caller starts as one."""
        strangers = [each for each, standing in self._open.items() if not standing.admitted]
        among = strangers if len(strangers) > MAX_CONNECTIONS // 4 else list(self._open)
        return min(among, key=lambda each: self._open[each].deadline)

    def _hang_up_due(self, now: float) -> None:
        with self._lock:
            for connection in [each for each, standing in self._open.items() if standing.deadline <= now]:
                self._hang_up(connection)

    def _hang_up(self, connection: socket.socket) -> None:
        """Wakes the connection's thread, which closes it."""
        del self._open[connection]
        self._ending.add(connection)
        with suppress(OSError):
            # SSLSocket.shutdown would take the TLS state from under that thread.
            socket.socket.shutdown(connection, socket.SHUT_RDWR)
