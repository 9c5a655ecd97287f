"""A NETCONF server over SSH whose every answer a test chooses, for what the emulator would never do."""

import asyncio
import re
import threading

import asyncssh

from drivers.inventory import Device

BASE = "urn:ietf:params:xml:ns:netconf:base:1.0"
PASSWORD = "correct horse"
PASSWORD_VARIABLE = "LIGHTSLICE_TEST_DEVICE_PASSWORD"


def rpc_error(severity, message, tag="operation-failed"):
    leaves = {"type": "application", "tag": tag, "severity": severity, "message": message}
    return f"<rpc-error>{''.join(f'<error-{k}>{v}</error-{k}>' for k, v in leaves.items())}</rpc-error>"


class ScriptedServer:
    """Speaks base:1.0. `answer` maps a request's text to its reply's body, or to None for the usual."""

    def __init__(
        self, answer=None, features=("writable-running:1.0",), key_types=("ssh-ed25519",), max_sessions=9
    ):
        self.answer, self._features, self._sessions_left = answer or (lambda _: None), features, max_sessions
        self.host_keys = [asyncssh.generate_private_key(kind) for kind in key_types]
        self.user_key = asyncssh.generate_private_key("ssh-ed25519")
        self.requests, self.passwords, self.session_id = [], [], 7
        self._loop = asyncio.new_event_loop()
        self._thread = threading.Thread(target=self._loop.run_forever, daemon=True)

    def __enter__(self):
        self._thread.start()
        self._server = asyncio.run_coroutine_threadsafe(self._listen(), self._loop).result()
        self.port = self._server.get_port()
        return self

    def __exit__(self, *_):
        asyncio.run_coroutine_threadsafe(self._stop(), self._loop).result()
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
        self._loop.close()

    def hang_up(self):
        for connection in list(self._connections):
            self._loop.call_soon_threadsafe(connection.abort)

    def public_key(self, n=0):
        return self.host_keys[n].export_public_key().decode().strip()

    def device(self, **keys):
        login = {
            "port": self.port,
            "username": "u",
            "password_env": PASSWORD_VARIABLE,
            "host_key": self.public_key(),
        }
        return Device(**{"name": "A-roadm", "site": "A", "kind": "roadm"} | login | keys)

    async def _listen(self):
        passwords, self._connections = self.passwords, []
        connections = self._connections

        class Login(asyncssh.SSHServer):
            def connection_made(self, connection):
                connections.append(connection)

            def password_auth_supported(self):
                return True

            def validate_password(self, username, password):
                passwords.append(password)
                return password == PASSWORD

        return await asyncssh.listen(
            "127.0.0.1",
            0,
            server_factory=Login,
            server_host_keys=self.host_keys,
            authorized_client_keys=asyncssh.import_authorized_keys(
                self.user_key.export_public_key().decode()
            ),
            process_factory=self._serve,
            encoding=None,
            gss_host=None,
        )

    async def _stop(self):
        self._server.close()
        for connection in self._connections:
            connection.abort()
            await connection.wait_closed()

    async def _serve(self, process):
        self._sessions_left -= 1
        if self._sessions_left < 0:
            process.exit(1)
            return
        uris = ["base:1.0", *(f"capability:{feature}" for feature in self._features)]
        listed = "".join(f"<capability>urn:ietf:params:netconf:{uri}</capability>" for uri in uris)
        offer = f"<capabilities>{listed}</capabilities><session-id>{self.session_id}</session-id>"
        hello = f'<hello xmlns="{BASE}">{offer}</hello>'
        process.stdout.write(f"{hello}]]>]]>".encode())
        try:
            await process.stdin.readuntil(b"]]>]]>")
            while request := (await process.stdin.readuntil(b"]]>]]>")).decode():
                self.requests.append(request)
                body = self.answer(request) or ("<data/>" if "<get" in request else "<ok/>")
                attribute = re.search(r'message-id="\d+"', request)[0]
                process.stdout.write(
                    f'<rpc-reply xmlns="{BASE}" {attribute}>{body}</rpc-reply>]]>]]>'.encode()
                )
        except (asyncio.IncompleteReadError, asyncssh.Error):
            process.exit(0)
