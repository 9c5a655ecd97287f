"""A device's SSH server."""

import asyncio
import socket
from contextlib import suppress

import asyncssh

from drivers.emulator.device import USERNAME, NetconfDevice
from drivers.emulator.session import Session

_KEY_EXCHANGES = ("curve25519-sha256", "curve25519-sha256@libssh.org", "ecdh-sha2-nistp256")
_ACCEPT_RETRY_S = 0.1


class Server:
    """Holds its port even while the device is unreachable, so that no other program takes it."""

    def __init__(
        self,
        device: NetconfDevice,
        listener: socket.socket,
        host_key: asyncssh.SSHKey,
        user_key: asyncssh.SSHKey,
    ) -> None:
        self.device, self.user_key = device, user_key
        self.port: int = listener.getsockname()[1]
        self.connections: set[asyncssh.SSHServerConnection] = set()
        self._listener, self._host_key = listener, host_key

    async def serve(self) -> None:
        async with asyncio.TaskGroup() as logins:
            while True:
                try:
                    link, _ = await asyncio.get_running_loop().sock_accept(self._listener)
                except OSError:
                    # Out of descriptors, or the client gave up first.
                    await asyncio.sleep(_ACCEPT_RETRY_S)
                    continue
                if self.device.reachable:
                    logins.create_task(self._log_in(link))
                else:
                    link.close()

    def drop_sessions(self) -> None:
        for connection in list(self.connections):
            connection.abort()
        for session in list(self.device.sessions.values()):
            session.end()

    async def _log_in(self, link: socket.socket) -> None:
        # Whatever goes wrong with one client, the device must go on accepting others.
        with suppress(Exception):
            link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            await asyncssh.run_server(
                link,
                server_factory=lambda: _Connection(self),
                server_host_keys=[self._host_key],
                kex_algs=_KEY_EXCHANGES,
                compression_algs=None,
                gss_host=None,
                encoding=None,
                allow_pty=False,
                agent_forwarding=False,
                config=None,
            )


class _Connection(asyncssh.SSHServer):
    def __init__(self, server: Server) -> None:
        self._server = server

    def connection_made(self, conn: asyncssh.SSHServerConnection) -> None:
        self._connection = conn
        self._server.connections.add(conn)
        if not self._server.device.reachable:
            conn.abort()

    def connection_lost(self, exc: Exception | None) -> None:
        self._server.connections.discard(self._connection)

    def public_key_auth_supported(self) -> bool:
        return True

    def validate_public_key(self, username: str, key: asyncssh.SSHKey) -> bool:
        return username == USERNAME and key.public_data == self._server.user_key.public_data

    def session_requested(self) -> Session:
        return Session(self._server.device)
