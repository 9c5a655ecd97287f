"""A NETCONF session on an SSH channel: requests, replies and notifications."""

import itertools
import re
import threading
import time
from collections.abc import Callable, Iterable
from concurrent.futures import Future
from contextlib import suppress

import paramiko
from lxml import etree
from ncclient import NCClientError
from ncclient.capabilities import Capabilities
from ncclient.transport.session import NetconfBase, NotificationHandler, Session

from drivers.errors import UnreachableError
from drivers.netconf.errors import NoReplyError, RpcError
from drivers.netconf.framing import Deframer, framed
from drivers.netconf.ssh import QUIET
from drivers.xml import BASE, Element, child, children, local_name, parse, text

_CAPABILITY = "urn:ietf:params:netconf:capability:"
_OURS = ("urn:ietf:params:netconf:base:1.0", "urn:ietf:params:netconf:base:1.1")
_MAX_CAUSE = 500
_NUDGE = '<get-config><source><running/></source><filter type="subtree"/></get-config>'
_FIRST_NUDGE_S = 0.5


class _Wire(Session):  # type: ignore[misc]
    """ncclient's session, without its send queue, which it looks at only every 100 ms."""

    def __init__(
        self, channel: paramiko.Channel, on_message: Callable[[Element], None], on_end: Callable[[str], None]
    ) -> None:
        super().__init__(Capabilities(_OURS))
        self.logger = QUIET
        self._channel, self._on_message, self._on_end = channel, on_message, on_end
        self._sending = threading.Lock()

    @property
    def _server_capabilities(self) -> tuple[str, ...]:
        return self._offered

    @_server_capabilities.setter
    def _server_capabilities(self, uris: Iterable[str] | None) -> None:
        """ncclient's own list fails on a URI without a version, and misses one with space around it."""
        self._offered = tuple(uri.strip() for uri in uris or ())

    def greet(self, timeout_s: float) -> None:
        self._post_connect(timeout_s)
        self.remove_listener(self.get_listener_instance(NotificationHandler))

    def send(self, message: str) -> None:
        with self._sending:
            self._channel.sendall(framed(message.encode(), self._base == NetconfBase.BASE_11))

    def run(self) -> None:
        cause, deframer = "it closed the connection", Deframer()
        try:
            while data := self._receive():
                deframer.feed(data)
                while (message := deframer.take(self._base == NetconfBase.BASE_11)) is not None:
                    root = parse(message)
                    if local_name(root) == "hello":
                        self._dispatch_message(etree.tostring(root, encoding="unicode"))
                    else:
                        self._on_message(root)
        except (ValueError, etree.XMLSyntaxError) as error:
            cause = f"it sent something that is not NETCONF: {error}"
        finally:
            self._dispatch_error(EOFError(cause))
            self._on_end(cause)

    def _receive(self) -> bytes:
        while True:
            with suppress(TimeoutError):
                return self._channel.recv(2**18)


class NetconfSession:
    """Thread-safe. `on_notification` and `on_lost` run on the reading thread."""

    def __init__(self, device: str, channel: paramiko.Channel, timeout_s: float) -> None:
        self.device, self.timeout_s, self._channel = device, timeout_s, channel
        self.on_notification: Callable[[Element], None] | None = None
        self.on_lost: Callable[[str], None] | None = None
        self.id = ""
        self.capabilities: tuple[str, ...] = ()
        self._ids = itertools.count(1)
        self._lock = threading.Lock()
        self._waiting: dict[str, Future[Element]] = {}
        self._ended = ""
        self._wire = _Wire(channel, self._on_message, self.end)
        channel.settimeout(timeout_s)

    def greet(self, timeout_s: float) -> None:
        try:
            self._wire.greet(timeout_s)
        except (NCClientError, OSError, EOFError, paramiko.SSHException) as error:
            self.end(f"it sent no NETCONF hello: {error}")
            raise UnreachableError(self.device, self._ended) from None
        self.id = str(self._wire.id).strip()
        self.capabilities = self._wire.server_capabilities

    def has(self, capability: str) -> bool:
        """Takes a standard capability's name, such as `candidate` or `validate:1.1`."""
        pattern = re.compile(re.escape(_CAPABILITY + capability) + r"([:?]|$)")
        return any(map(pattern.match, self.capabilities))

    def call(self, operation: str, *, survive_silence: bool = False) -> Element:
        """Sends one operation and returns its <rpc-reply>. Silence ends the session, unless told not to."""
        name = re.split(r"[ />]", operation[1:80], maxsplit=1)[0]
        message_id, future = self._send(operation)
        try:
            reply = self._first_reply(future) if message_id == "1" else future.result(self.timeout_s)
        except TimeoutError:
            cause = f"no answer to <{name}> in {self.timeout_s:g} s"
            with self._lock:
                self._waiting.pop(message_id, None)
            if not survive_silence:
                self.end(cause)
            raise NoReplyError(self.device, cause) from None
        self._raise_errors(name, reply)
        return reply

    def get(self, subtrees: str) -> Element:
        return self._data(f'<get><filter type="subtree">{subtrees}</filter></get>')

    def get_config(self, subtrees: str) -> Element:
        source = "<source><running/></source>"
        return self._data(f'<get-config>{source}<filter type="subtree">{subtrees}</filter></get-config>')

    def end(self, cause: str) -> None:
        """The device then releases our locks, and takes back a commit that was not confirmed."""
        with self._lock:
            if self._ended:
                return
            self._ended, waiting, self._waiting = cause, self._waiting, {}
        if self.on_lost:
            self.on_lost(cause)
        for future in waiting.values():
            future.set_exception(UnreachableError(self.device, cause))
        with suppress(OSError, EOFError, paramiko.SSHException):
            self._channel.close()

    def _send(self, operation: str) -> tuple[str, Future[Element]]:
        future = Future[Element]()
        with self._lock:
            if self._ended:
                raise UnreachableError(self.device, self._ended)
            message_id = str(next(self._ids))
            self._waiting[message_id] = future
        try:
            self._wire.send(f'<rpc xmlns="{BASE}" message-id="{message_id}">{operation}</rpc>')
        except (OSError, EOFError, paramiko.SSHException):
            self.end("the connection broke")
        return message_id, future

    def _first_reply(self, future: Future[Element]) -> Element:
        """netconfd leaves a request that it reads together with our hello unanswered until another comes."""
        deadline, pause = time.monotonic() + self.timeout_s, _FIRST_NUDGE_S
        while time.monotonic() + pause < deadline:
            with suppress(TimeoutError):
                return future.result(pause)
            self._send(_NUDGE)
            pause *= 2
        return future.result(deadline - time.monotonic())

    def _data(self, operation: str) -> Element:
        reply = self.call(operation)
        data = child(reply, "data")
        return reply if data is None else data

    def _on_message(self, root: Element) -> None:
        if local_name(root) == "notification":
            if self.on_notification:
                self.on_notification(root)
            return
        with self._lock:
            # Replies come in order, so one without an id answers the oldest request.
            future = self._waiting.pop(root.get("message-id") or next(iter(self._waiting), ""), None)
        if future:
            future.set_result(root)

    def _raise_errors(self, operation: str, reply: Element) -> None:
        """Warnings pass, but hide no error beside them. Some devices nest errors one level down."""
        nested = [e for part in reply if local_name(part) != "data" for e in children(part, "rpc-error")]
        errors = [
            e for e in (*children(reply, "rpc-error"), *nested) if text(e, "error-severity") != "warning"
        ]
        if errors:
            cause = f"it refused <{operation}>: {'; '.join(map(_worded, errors))[:_MAX_CAUSE]}"
            holder = text(errors[0], "error-info/session-id") or ""
            raise RpcError(self.device, cause, text(errors[0], "error-tag") or "", holder.lstrip("0"))


def _worded(error: Element) -> str:
    tag, message = text(error, "error-tag") or "error", text(error, "error-message")
    place = text(error, "error-path") or text(error, "error-info/bad-element")
    return " ".join(((f"{message} ({tag})" if message else tag) + (f" at {place}" if place else "")).split())
