"""An SSH connection whose host key is checked before any credential is sent."""

import logging
import socket
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import paramiko
from cryptography.exceptions import UnsupportedAlgorithm

from drivers.credentials import host_key_blob, key_type, password_of
from drivers.errors import UnreachableError
from drivers.inventory import Device

QUIET = logging.getLogger(f"{__name__}.library")
"""For paramiko and ncclient, which log a traceback for each failure that we report in a line."""
QUIET.setLevel(logging.CRITICAL)

_KEEPALIVE_S = 15
# An RSA key's type is ssh-rsa, but that name as an algorithm means SHA-1, which paramiko 5 lacks.
_ALGORITHMS = {"ssh-rsa": ("rsa-sha2-512", "rsa-sha2-256")}


class SshConnection:
    def __init__(self, device: Device, timeout_s: float) -> None:
        self._device, self._timeout_s = device, timeout_s
        self._transport: paramiko.Transport | None = None
        self._closed = False
        self.host_key = ""

    def open(self) -> None:
        device = self._device
        try:
            trusted, password = self._trusted_keys(), password_of(device)
            key = _private_key(device.key_file, password) if device.key_file else None
        except ValueError as error:
            raise UnreachableError(device.name, str(error)) from None
        with self._guarded("connect to"):
            sock = socket.create_connection((device.host, device.port), self._timeout_s)
            sock.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            self._transport = transport = paramiko.Transport(sock)
            if self._closed:
                raise EOFError
            transport.set_log_channel(QUIET.name)
            transport.banner_timeout = transport.handshake_timeout = transport.auth_timeout = self._timeout_s
            options = transport.get_security_options()
            wanted = [name for kind in map(key_type, trusted) for name in _ALGORITHMS.get(kind, (kind,))]
            options.key_types = sorted(options.key_types, key=lambda name: name not in wanted)
            transport.start_client()
            self._check_host_key(transport.get_remote_server_key(), trusted)
            self._log_in(transport, key, password)
            transport.set_keepalive(_KEEPALIVE_S)
            # paramiko would wake ten times a second for each device, to see whether a keepalive is due.
            sock.settimeout(_KEEPALIVE_S / 3)

    def netconf_channel(self) -> paramiko.Channel:
        assert self._transport
        with self._guarded("start NETCONF on"):
            channel = self._transport.open_session(timeout=self._timeout_s)
            channel.invoke_subsystem("netconf")
            return channel

    @property
    def is_open(self) -> bool:
        return bool(self._transport and self._transport.is_active())

    def close(self) -> None:
        self._closed = True
        if transport := self._transport:
            with suppress(OSError):
                transport.sock.shutdown(socket.SHUT_RDWR)
            transport.close()
            transport.sock.close()

    @contextmanager
    def _guarded(self, action: str) -> Iterator[None]:
        """Ends the connection at the time-out, since some of paramiko's waits have none."""
        timer = threading.Timer(self._timeout_s, self.close)
        timer.daemon = True
        timer.start()
        try:
            yield
        except (OSError, EOFError, UnicodeError, paramiko.SSHException) as error:
            cause = getattr(error, "strerror", None) or str(error) or "the connection was closed"
            if self._closed or isinstance(error, TimeoutError):
                cause = f"no answer in {self._timeout_s:g} s"
            place = f"{self._device.host} port {self._device.port}"
            raise UnreachableError(self._device.name, f"cannot {action} {place}: {cause}") from None
        finally:
            timer.cancel()

    def _trusted_keys(self) -> list[bytes]:
        device = self._device
        if device.host_key:
            return [host_key_blob(device.host_key)]
        path = device.known_hosts or Path("~/.ssh/known_hosts").expanduser()
        if not device.known_hosts and not path.exists():
            return []
        # Unlike paramiko's, this reader knows wildcards and revoked keys.
        warnings.filterwarnings("ignore", "DSA is deprecated", module="asyncssh")
        from asyncssh import match_known_hosts

        try:
            trusted, _, revoked, *_ = match_known_hosts(
                path.read_bytes(), device.host, "", _unless_22(device.port)
            )
        except (OSError, ValueError) as error:
            raise ValueError(f"{path} cannot be read: {getattr(error, 'strerror', None) or error}") from None
        return [key.public_data for key in trusted if key not in revoked]

    def _check_host_key(self, offered: paramiko.PKey, trusted: list[bytes]) -> None:
        self.host_key = f"{offered.get_name()} {offered.get_base64()}"
        if offered.asbytes() not in trusted:
            fault = "is not the one on record" if trusted else "is not on record"
            raise UnreachableError(
                self._device.name,
                f"its host key {fault}; if {offered.fingerprint} is its true fingerprint, "
                f'give "{self.host_key}" as its host key',
            )

    def _log_in(self, transport: paramiko.Transport, key: paramiko.PKey | None, password: str | None) -> None:
        """With a key, the password is its passphrase and never leaves this machine."""
        username = self._device.username
        with suppress(paramiko.AuthenticationException):
            if key:
                transport.auth_publickey(username, key)
            elif password:
                transport.auth_password(username, password)
        if not transport.is_active():
            raise EOFError
        if not transport.is_authenticated():
            what = "key" if key else "password"
            raise UnreachableError(self._device.name, f"it refused the {what} of user {username}")


def _unless_22(port: int) -> int | None:
    return None if port == 22 else port


def _private_key(path: Path, passphrase: str | None) -> paramiko.PKey:
    try:
        return paramiko.PKey.from_path(path, passphrase.encode() if passphrase else None)  # type: ignore[arg-type]
    except OSError as error:
        raise ValueError(f"the key file {path} cannot be read: {error.strerror}") from None
    except (ValueError, TypeError, UnsupportedAlgorithm, paramiko.SSHException, paramiko.pkey.UnknownKeyType):
        fault = "this passphrase does not open" if passphrase else "needs a passphrase"
        raise ValueError(f"{path} is not a private key, or is one that {fault}") from None
