"""CSV text as rows of cells, each with the lines that it was read from."""

import csv
import re
from collections.abc import Iterator
from typing import NamedTuple

_NEEDS_GUARD = r"'*[=+@#-]"
_GUARD = re.compile(f"^'(?={_NEEDS_GUARD})")


class Row(NamedTuple):
    """`line` is the number of the first of `lines`. A row with a `fault` may have swallowed others."""

    line: int
    cells: list[str]
    lines: list[str]
    fault: str = ""

    @property
    def commented(self) -> bool:
        return self.lines[0].lstrip().startswith("#")


def as_cell(value: object) -> object:
    """Text that would pass for a formula or a comment gets an apostrophe, which `rows_of` takes off."""
    return f"'{value}" if isinstance(value, str) and re.match(_NEEDS_GUARD, value) else value


def rows_of(text: str, delimiter: str) -> Iterator[Row]:
    """The rows that hold anything."""
    # With an empty line at the end, an unclosed quote spans lines even in the last row.
    lines = f"{text}\n".split("\n")
    reader = csv.reader((f"{line}\n" for line in lines), delimiter=delimiter, skipinitialspace=True)
    start = 0
    try:
        for raw in reader:
            cells = [_GUARD.sub("", cell.replace("\u200b", "").strip()) for cell in raw]
            own = lines[start : reader.line_num]
            if len(own) > 1 and not _quotes_close(own, delimiter):
                yield Row(
                    start + 1, cells, own, 'a quote (") in this row is never closed; close or remove it'
                )
            elif any(cells):
                yield Row(start + 1, cells, own)
            start = reader.line_num
    except csv.Error as error:
        hint = '; is a quote (") in this row never closed?' if reader.line_num > start + 1 else ""
        yield Row(start + 1, [], [lines[start]], f"not valid CSV: {error}{hint}")


def _quotes_close(lines: list[str], delimiter: str) -> bool:
    """The lenient reader ends a quoted cell at the end of the file, or at another row's opening quote."""
    padding = re.compile(f'" +(?={re.escape(delimiter)}|$)')
    tight = (padding.sub('"', line) + "\n" for line in lines)
    try:
        list(csv.reader(tight, delimiter=delimiter, skipinitialspace=True, strict=True))
    except csv.Error:
        return False
    return True
