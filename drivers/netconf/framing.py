"""RFC 6242 framing, on bytes. ncclient's decodes each piece, and fails when one ends inside a character."""

import re

MAX_MESSAGE_BYTES = 256 * 2**20

_END = b"]]>]]>"
_HEADER = re.compile(rb"\s*\n#(#|[1-9][0-9]{0,9})\n")
_HEADER_START = re.compile(rb"\s*(#(#|[0-9]{0,10}))?")


class FramingError(ValueError):
    """The stream is not NETCONF."""


def framed(message: bytes, chunked: bool) -> bytes:
    return b"\n#%d\n%s\n##\n" % (len(message), message) if chunked else message + _END


class Deframer:
    def __init__(self) -> None:
        self._buffer = bytearray()
        self._chunks = bytearray()
        self._searched = 0

    def feed(self, data: bytes) -> None:
        self._buffer += data
        if len(self._buffer) + len(self._chunks) > MAX_MESSAGE_BYTES:
            raise FramingError(f"a message is longer than {MAX_MESSAGE_BYTES // 2**20} MiB")

    def take(self, chunked: bool) -> bytes | None:
        """The next whole message."""
        return self._take_chunked() if chunked else self._take_delimited()

    def _take_delimited(self) -> bytes | None:
        end = self._buffer.find(_END, self._searched)
        if end < 0:
            self._searched = max(0, len(self._buffer) - len(_END))
            return None
        message, self._searched = bytes(self._buffer[:end]), 0
        del self._buffer[: end + len(_END)]
        return message

    def _take_chunked(self) -> bytes | None:
        while header := _HEADER.match(self._buffer):
            start, size = header.end(), header[1]
            if size == b"#":
                del self._buffer[:start]
                message, self._chunks = bytes(self._chunks), bytearray()
                return message
            end = start + int(size)
            if len(self._buffer) < end:
                return None
            self._chunks += self._buffer[start:end]
            del self._buffer[:end]
        if not _HEADER_START.fullmatch(self._buffer):
            raise FramingError("a chunk has no header")
        return None
