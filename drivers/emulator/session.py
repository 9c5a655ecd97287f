"""One NETCONF session on an SSH channel: the hello, then requests answered in order."""

import asyncio
from collections.abc import Sequence
from contextlib import suppress

import asyncssh
from lxml import etree

from drivers.emulator.device import BASE_1_0, BASE_1_1, NetconfDevice
from drivers.emulator.errors import RpcError
from drivers.emulator.framing import Framer, FramingError
from drivers.emulator.models import BASE
from drivers.emulator.operations import Request
from drivers.emulator.render import escaped, render_error
from drivers.emulator.schema import Element, name_of, token


class Session(asyncssh.SSHServerSession[bytes]):
    _channel: asyncssh.SSHServerChannel[bytes]

    def __init__(self, device: NetconfDevice) -> None:
        self._device = device
        self._framer = Framer()
        self._parser = etree.XMLParser(resolve_entities=False, remove_comments=True, remove_pis=True)
        self._id = 0
        self._greeted = self._input_ended = False
        self._held: tuple[asyncio.TimerHandle, str] | None = None

    def connection_made(self, chan: asyncssh.SSHServerChannel[bytes]) -> None:
        self._channel = chan

    def subsystem_requested(self, subsystem: str) -> bool:
        return subsystem == "netconf"

    def session_started(self) -> None:
        self._id = self._device.join(self)
        listed = "".join(f"<capability>{escaped(uri)}</capability>" for uri in self._device.capabilities())
        body = f"<capabilities>{listed}</capabilities><session-id>{self._id}</session-id>"
        self.send([f'<?xml version="1.0" encoding="UTF-8"?><hello xmlns="{BASE}">{body}</hello>'])

    def data_received(self, data: bytes, datatype: asyncssh.DataType) -> None:
        try:
            self._framer.feed(data)
        except FramingError:
            self.end()
        self._serve()

    def eof_received(self) -> bool:
        self._input_ended = True
        self._serve()
        return True

    def connection_lost(self, exc: Exception | None) -> None:
        self.end()

    def send(self, messages: Sequence[str]) -> None:
        # The client may have closed the channel a moment ago.
        with suppress(BrokenPipeError):
            self._channel.write(b"".join(map(self._framer.frame, messages)))

    def resume(self) -> None:
        if self._held:
            (timer, reply), self._held = self._held, None
            timer.cancel()
            self.send([reply])
            self._serve()

    def end(self) -> None:
        if self._held:
            self._held[0].cancel()
            self._held = None
        self._device.leave(self._id)
        self._channel.exit(0)

    def _serve(self) -> None:
        try:
            while not self._held and self._id in self._device.sessions:
                message = self._framer.take()
                if message is None:
                    break
                (self._answer if self._greeted else self._greet)(message)
        except FramingError:
            self.end()
        if not self._held and (self._input_ended or self._id not in self._device.sessions):
            self.end()

    def _parse(self, message: bytes) -> Element:
        # RFC 6241 forbids sending malformed-message to a base:1.0 client.
        tag = "malformed-message" if self._framer.chunked else "operation-failed"
        try:
            root = etree.fromstring(message.strip(), self._parser)
        except etree.XMLSyntaxError as error:
            raise RpcError(tag, f"the message is not XML: {error.msg!a}", layer="rpc") from None
        if root.getroottree().docinfo.internalDTD is not None:
            raise RpcError(tag, "a message may not declare a document type", layer="rpc")
        return root

    def _greet(self, message: bytes) -> None:
        try:
            hello = self._parse(message)
        except RpcError:
            raise FramingError from None
        offered = {token(uri) for uri in hello.iterfind(f"{{{BASE}}}capabilities/{{{BASE}}}capability")}
        is_client = hello.tag == f"{{{BASE}}}hello" and hello.find(f"{{{BASE}}}session-id") is None
        if not is_client or not offered & {BASE_1_0, BASE_1_1}:
            raise FramingError
        self._greeted, self._framer.chunked = True, BASE_1_1 in offered

    def _answer(self, message: bytes) -> None:
        envelope = etree.Element(f"{{{BASE}}}rpc-reply", nsmap={None: BASE})  # type: ignore[dict-item]
        names: list[str] = []
        try:
            rpc = self._parse(message)
            envelope.attrib.update(rpc.items())
            request = Request(self._device, self._id, _operation_in(rpc))
            names = request.names
            body = request.answer()
        except RpcError as error:
            body = render_error(error)
        reply = f"{etree.tostring(envelope, encoding='unicode').removesuffix('/>')}>{body}</rpc-reply>"
        if self._device.misbehaviour.loses_reply(names):
            return
        if delay_s := self._device.misbehaviour.delay_s(names):
            self._held = asyncio.get_running_loop().call_later(delay_s, self.resume), reply
        else:
            self.send([reply])


def _operation_in(rpc: Element) -> Element:
    if rpc.tag != f"{{{BASE}}}rpc":
        message = f"a request is an <rpc> in the namespace {BASE}"
        raise RpcError("unknown-element", message, layer="rpc", info={"bad-element": name_of(rpc)[1]})
    if rpc.get("message-id") is None:
        info = {"bad-attribute": "message-id", "bad-element": "rpc"}
        raise RpcError("missing-attribute", "<rpc> needs a message-id", layer="rpc", info=info)
    if len(rpc) != 1:
        raise RpcError("bad-element", "<rpc> holds one operation", layer="rpc", info={"bad-element": "rpc"})
    return rpc[0]
