"""The one place where a file becomes text: size limits, byte-order marks and code pages."""

import codecs
import re
from dataclasses import dataclass
from pathlib import Path

from controller.model.errors import InputError, Problem

MAX_FILE_BYTES = 16 * 2**20
MAX_DEPTH = 64
TOO_DEEP = f"nested deeper than the limit of {MAX_DEPTH} levels"
MAX_VALUES = 500_000
TOO_MANY = f"the file holds more than the limit of {MAX_VALUES} values"

# UTF-32 comes first: its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_PACKED = (
    (b"PK\x03\x04", "a zip archive or a workbook; unpack it, or save the sheet as CSV"),
    (b"\xd0\xcf\x11\xe0", "an Excel workbook; save the sheet as CSV"),
    (b"\x1f\x8b", "compressed with gzip; unpack it first"),
)
_XML_ENCODING = re.compile(rb"""\s*<\?xml[^>]{0,100}?encoding\s*=\s*["']([\w.-]{1,40})["']""")


@dataclass(frozen=True)
class TextFile:
    """A file's text with "\\n" line ends, and what had to be assumed to decode it."""

    text: str
    source: str
    notes: tuple[str, ...] = ()

    def error(self, place: str, cause: str) -> InputError:
        return InputError(Problem(place, cause, self.source))

    def line_at(self, offset: int) -> str:
        number = self.text.count("\n", 0, offset) + 1
        return f"line {number}"


def read_text(path: str | Path) -> TextFile:
    try:
        with Path(path).open("rb") as stream:
            data = stream.read(MAX_FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or str(error)
        raise InputError(Problem("", f"cannot be read: {cause.lower()}", str(path))) from None
    return decode(data, str(path))


def decode(data: bytes, source: str = "") -> TextFile:
    def refused(cause: str) -> InputError:
        return InputError(Problem("", cause, source))

    if len(data) > MAX_FILE_BYTES:
        raise refused(f"the file is larger than the limit of {MAX_FILE_BYTES // 2**20} MiB")
    for magic, what in _PACKED:
        if data.startswith(magic):
            raise refused(f"the file is {what}")
    encoding, certain = _encoding_of(data)
    if not certain and (doubt := _not_western(data)):
        line = data.count(b"\n", 0, doubt[0]) + 1
        raise InputError(Problem(f"line {line}", f"{doubt[1]}; save the file as UTF-8", source))
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        cause = f"byte 0x{data[error.start]:02x} is not {encoding} text; save the file as UTF-8"
        raise InputError(Problem(f"line {line}", cause, source)) from None
    except (LookupError, ValueError):
        raise refused(f"the declared encoding {encoding} is unknown; save the file as UTF-8") from None
    # Old Windows tools end a file with Ctrl-Z.
    text = text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    if "\0" in text:
        raise refused("the file is not text")
    if not text.strip():
        raise refused("the file is empty")
    if text.lstrip().startswith("```"):
        raise refused("the file starts with a Markdown fence; remove the lines of backticks")
    notes = () if certain else ("the file is not UTF-8, so it was read as Windows-1252",)
    return TextFile(text, source, notes)


def _not_western(data: bytes) -> tuple[int, str] | None:
    """Where and why text that is not UTF-8 would be garbled as Windows-1252."""
    text = data.decode(errors="surrogateescape")
    strays = len(data) - len(text.encode(errors="ignore"))
    well_formed = len(text) - len(text.encode("ascii", errors="ignore")) - strays
    if well_formed >= strays and (stray := re.search("[\udc80-\udcff]", text)):
        offset = len(text[: stray.start()].encode())
        return offset, f"byte 0x{data[offset]:02x} is not UTF-8, though other letters in the file are"
    # No Western word has four accented letters in a row; a Cyrillic, Greek or East Asian one has.
    # In Shift JIS, each kana opens with 0x82 or 0x83, and its second byte may be ASCII.
    if run := re.search(rb"([\xa1-\xff])(?!\1)[\xa1-\xff]{3}|(?:[\x82\x83][\x40-\xf1]){2}", data):
        return run.start(), "the text is neither UTF-8 nor Windows-1252"
    return None


def _encoding_of(data: bytes) -> tuple[str, bool]:
    """The encoding, and whether the bytes themselves say so."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding, True
    head = data[:200]
    for zeros, encoding in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if zeros.count(0) > len(head) / 4:
            return encoding, True
    try:
        # Editors save as UTF-8 without touching an XML declaration, and other text is seldom valid UTF-8.
        data.decode()
    except UnicodeDecodeError:
        declared = _XML_ENCODING.match(data)
        if declared and not declared[1].lower().startswith(b"utf"):
            return declared[1].decode(), True
        return "windows-1252", False
    return "utf-8", True
