"""Channels to one or more controllers, and the search for the one that serves."""

import ipaddress
import re
import time
from collections.abc import Callable, Sequence
from os import PathLike
from pathlib import Path
from typing import TypeVar

import grpc

from lightslice._errors import InvalidRequestError, LightsliceError, UnavailableError, error_of

Result = TypeVar("Result")
File = str | PathLike[str]
_PAUSE_S = 0.05
_OPTIONS = (
    ("grpc.max_receive_message_length", -1),
    ("grpc.initial_reconnect_backoff_ms", 100),
    ("grpc.max_reconnect_backoff_ms", 500),
    # A frozen controller accepts connections and says nothing. These three bound the wait for it.
    ("grpc.min_reconnect_backoff_ms", 4_000),
    ("grpc.keepalive_time_ms", 3_000),
    ("grpc.http2.ping_timeout_ms", 4_000),
    ("grpc.http2.max_pings_without_data", 0),
    # Shared between clients, a connection would bring its back-off along.
    ("grpc.use_local_subchannel_pool", 1),
)


def is_loopback(address: str) -> bool:
    host = address.rpartition(":")[0].strip("[]")
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def credentials_of(
    ca_file: File | None, cert_file: File | None, key_file: File | None
) -> grpc.ChannelCredentials:
    if (cert_file is None) != (key_file is None):
        raise InvalidRequestError("a client certificate and its key go together; give both")
    try:
        ca, key, cert = (Path(file).read_bytes() if file else None for file in (ca_file, key_file, cert_file))
    except OSError as error:
        raise InvalidRequestError(f"{error.filename}: {error.strerror}") from None
    for file, data in ((ca_file, ca), (key_file, key), (cert_file, cert)):
        if data is not None and b"-----BEGIN " not in data:
            raise InvalidRequestError(f"{file}: not a PEM file")
    return grpc.ssl_channel_credentials(ca, key, cert)


class Channels:
    def __init__(
        self,
        addresses: Sequence[str],
        credentials: grpc.ChannelCredentials | None,
        token: str | None,
        retry_s: float,
    ) -> None:
        for address in addresses or [""]:
            if not re.fullmatch(r"\S+:\d{1,5}", address):
                raise InvalidRequestError(f"an address must be HOST:PORT, not {address!r}")
        if token is not None and not re.fullmatch("[!-~]+", token):
            raise InvalidRequestError("a token is printable ASCII without spaces")
        self.metadata = (("authorization", f"Bearer {token}"),) if token else ()
        self.closed = False
        self._addresses, self._retry_s = addresses, retry_s
        self._channels = [_open(address, credentials) for address in addresses]
        self._current = 0

    def close(self) -> None:
        self.closed = True
        for channel in self._channels:
            channel.close()

    def call(self, attempt: Callable[[grpc.Channel], Result]) -> Result:
        """Tries each controller in turn until one serves, for `retry_s` after the first that does not."""
        deadline = None
        refusals: dict[str, str] = {}
        while not self.closed:
            index = self._current
            started = time.monotonic()
            try:
                return attempt(self._channels[index])
            except grpc.RpcError as failure:
                if not is_outage(failure):
                    raise error_of(failure) from None
                refusals[self._addresses[index]] = _in_words(failure)
            now = time.monotonic()
            # A call that stayed open that long was being served, so this is a new outage.
            if deadline is None or now - started > max(self._retry_s, 10):
                deadline = now + self._retry_s
            if now >= deadline and len(refusals) == len(set(self._addresses)):
                reasons = "; ".join(f"{address}: {text}" for address, text in refusals.items())
                message = f"no controller is serving ({reasons})"
                raise UnavailableError(message, grpc.StatusCode.UNAVAILABLE, "NOT_SERVING")
            self._current = (index + 1) % len(self._channels)
            if self._current == 0:
                time.sleep(_PAUSE_S)
        raise LightsliceError("the client is closed")


def is_outage(failure: grpc.RpcError) -> bool:
    """A stopping server cancels the calls that it still has."""
    return failure.code() in (grpc.StatusCode.UNAVAILABLE, grpc.StatusCode.CANCELLED)


def _in_words(failure: grpc.RpcError) -> str:
    text = failure.details() or ""
    if "Connection refused" in text:
        return "nothing listens there"
    text = text.rpartition("last error: ")[2]
    closed = "Socket closed" in text or "reset by peer" in text
    return text + ("; it may need TLS, or a client certificate" if closed else "")


def _open(address: str, credentials: grpc.ChannelCredentials | None) -> grpc.Channel:
    options = [*_OPTIONS, ("grpc.enable_http_proxy", int(not is_loopback(address)))]
    if credentials is None:
        return grpc.insecure_channel(address, options)
    return grpc.secure_channel(address, credentials, options)
