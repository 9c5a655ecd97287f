"""The two ways to delimit NETCONF messages (RFC 6242)."""

import re

MAX_MESSAGE_BYTES = 32 * 2**20
_END = b"]]>]]>"
_HEADER = re.compile(rb"\n#(#|[1-9][0-9]{0,9})\n")
_HEADER_SO_FAR = re.compile(rb"(\n(#(#|[1-9][0-9]{0,9})?)?)?")


class FramingError(Exception):
    """The stream cannot be followed any further."""


class Framer:
    def __init__(self) -> None:
        self.chunked = False
        self._buffer = bytearray()
        self._searched = 0
        self._message = bytearray()

    def frame(self, message: str) -> bytes:
        data = message.encode()
        return b"\n#%d\n%b\n##\n" % (len(data), data) if self.chunked else data + _END

    def feed(self, data: bytes) -> None:
        self._buffer += data
        if len(self._buffer) + len(self._message) > MAX_MESSAGE_BYTES:
            raise FramingError

    def take(self) -> bytes | None:
        """The next whole message, if it has arrived."""
        return self._take_chunked() if self.chunked else self._take_delimited()

    def _take_delimited(self) -> bytes | None:
        end = self._buffer.find(_END, self._searched)
        if end < 0:
            self._searched = max(0, len(self._buffer) - len(_END))
            return None
        message = bytes(self._buffer[:end])
        del self._buffer[: end + len(_END)]
        self._searched = 0
        return message

    def _take_chunked(self) -> bytes | None:
        # Many clients end their hello with a line feed, which is then not part of a header.
        while not self._message and self._buffer.startswith(b"\n\n"):
            del self._buffer[0]
        while header := _HEADER.match(self._buffer):
            start, size = header.end(), header[1]
            if size == b"#":
                del self._buffer[:start]
                message, self._message = bytes(self._message), bytearray()
                return message
            end = start + int(size)
            if len(self._buffer) < end:
                return None
            self._message += self._buffer[start:end]
            del self._buffer[:end]
        if not _HEADER_SO_FAR.fullmatch(self._buffer):
            raise FramingError
        return None
