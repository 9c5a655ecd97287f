"""CSV as spreadsheets save it: any delimiter, a title above the header, and either decimal mark."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import chain, islice, repeat

from controller.formats.csv_rows import Row, rows_of
from controller.formats.problems import Problems, listed, shown
from controller.formats.text import TextFile

MAX_ROWS = 50_000

_DELIMITERS = ",;\t|"
_HEADER_WITHIN_ROWS = 30
_MAX_LINES_NAMED = 10
_OTHER_SPELLINGS = {"gb/s": ("gbps", "gbit/s", "g"), "gbd": ("gbaud",)}
_GROUPED = {
    ".": re.compile(r"[+-]?([1-9]\d{0,2}([,' \u2019]\d{3})+|\d*)(\.\d*)?([eE][+-]?\d+)?"),
    ",": re.compile(r"[+-]?([1-9]\d{0,2}([.' \u2019]\d{3})+|\d*)(,\d*)?([eE][+-]?\d+)?"),
}


@dataclass(frozen=True)
class Column:
    """`headers` are its other names, as `folded` gives them. A column with a `unit` holds numbers."""

    headers: tuple[str, ...] = ()
    unit: str = ""
    required: bool = False


@dataclass(frozen=True)
class Sheet:
    """`rows` maps a place to the cells that are not empty, by column. Numbers have a decimal point."""

    rows: dict[str, dict[str, str]]
    notes: tuple[str, ...]


def folded(header: str) -> str:
    return re.sub(r"[\W_]+", "", header.casefold())


def has_header(file: TextFile, columns: Mapping[str, Column]) -> bool:
    """Whether a row near the top names two columns or more, a required one among them."""
    return _find_header(file, columns) is not None


def read_sheet(file: TextFile, columns: Mapping[str, Column], problems: Problems) -> Sheet:
    """Faulty rows go to `problems`, since the other rows can still be checked."""
    required = [key for key, column in columns.items() if column.required]
    found = _find_header(file, columns)
    if found is None:
        raise file.error("", f"found no header row with the columns {', '.join(required)}")
    delimiter, header_line, header = found
    keys = _keys_of(header, columns)
    named = [(f"line {header_line}, column {index}", key) for index, key in enumerate(keys, 1) if key]
    problems.unique("column", named)
    for key in required:
        if key not in keys:
            problems.add(f"line {header_line}", f"the header has no column {key}")

    body = []
    for row in rows_of(file.text, delimiter):
        if row.fault:
            raise file.error(f"line {row.line}", row.fault)
        remark = row.commented and not any(row.cells[1:])
        if row.line <= header_line or remark or row.cells == header or _only_units(row.cells, keys, columns):
            continue
        body.append(row)
        if len(body) > MAX_ROWS:
            raise file.error("", f"the table has more than the limit of {MAX_ROWS} rows")
    problems.check()

    notes = []
    # When every row opens with "#", that is how they are numbered.
    if 0 < len(commented := [row for row in body if row.commented]) < len(body):
        body = [row for row in body if not row.commented]
        notes.append(
            f"left out as comments: {_lines(commented)}; to keep such a row, write '# for its first #"
        )
    if merged := [row for row in body if _looks_like_several(row, delimiter, len(header))]:
        notes.append(f"quotes make one row of several lines that each look like a row: {_lines(merged)}")
    rows: dict[str, dict[str, str]] = {}
    for line, cells, *_ in body:
        if any(cells[len(header) :]):
            hint = "; put quotes around a value that holds a comma" if delimiter == "," else ""
            problems.add(f"line {line}", f"the row has more cells than the header{hint}")
        else:
            rows[f"line {line}"] = {key: cell for key, cell in zip(keys, cells, strict=False) if key and cell}
    _plain_numbers(rows, columns, delimiter, problems)
    if not rows:
        problems.check()
        raise file.error(f"line {header_line}", "the table has no rows below its header")
    if unused := [title for title, key in zip(header, keys, strict=True) if title and not key]:
        notes.append(f"columns not used: {listed(unused)}")
    return Sheet(rows, tuple(notes))


def _lines(rows: Sequence[Row]) -> str:
    more = f" and {len(rows) - _MAX_LINES_NAMED} more" if len(rows) > _MAX_LINES_NAMED else ""
    return ", ".join(f"line {row.line}" for row in rows[:_MAX_LINES_NAMED]) + more


def _looks_like_several(row: Row, delimiter: str, width: int) -> bool:
    """Two stray quotes, such as ditto marks, are valid CSV for one cell."""
    return sum(line.count(delimiter) >= width - 1 for line in row.lines) > 1


def _only_units(cells: Sequence[str], keys: Sequence[str | None], columns: Mapping[str, Column]) -> bool:
    """Whether a row just repeats the units that its columns have anyway."""
    units = chain((columns[key].unit if key else "" for key in keys), repeat(""))
    return all(cell.strip("()[]").lower() in ("", unit) for cell, unit in zip(cells, units, strict=False))


def _keys_of(header: Sequence[str], columns: Mapping[str, Column]) -> list[str | None]:
    """The column that each cell names. A column's own name wins over its other names."""
    titles = [folded(title) for title in header]
    key_of = {folded(key): key for key in columns}
    for key, column in columns.items():
        if folded(key) not in titles:
            key_of |= dict.fromkeys(column.headers, key)
    return [key_of.get(title) for title in titles]


def _find_header(file: TextFile, columns: Mapping[str, Column]) -> tuple[str, int, list[str]] | None:
    top = file.text[:65_536]
    found = _header_in(top, columns)
    if found is None and top.count('"') % 2:
        # A title's unclosed quote hides the header, and should be refused for what it is.
        return _header_in(top.replace('"', ""), columns)
    return found


def _header_in(text: str, columns: Mapping[str, Column]) -> tuple[str, int, list[str]] | None:
    required = {key for key, column in columns.items() if column.required}
    best, most = None, (1, 1)
    for delimiter in _DELIMITERS:
        for line, cells, *_ in islice(rows_of(text, delimiter), _HEADER_WITHIN_ROWS):
            # A row of data may hold sites called A and B, but a header holds no number.
            if any(re.fullmatch(r"[\d.,]+", cell) for cell in cells):
                continue
            keys = set(filter(None, _keys_of(cells, columns)))
            if (score := (len(keys & required), len(keys))) > most:
                best, most = (delimiter, line, cells), score
            if len(keys) == len(columns):
                return best
    return best


def _plain_numbers(
    rows: Mapping[str, dict[str, str]], columns: Mapping[str, Column], delimiter: str, problems: Problems
) -> None:
    """Rewrites numbers with a decimal point. The file's other numbers say what 1,200 or 1.200 means."""
    readings = {
        (place, key): _readings(cell, columns[key].unit)
        for place, row in rows.items()
        for key, cell in row.items()
        if columns[key].unit
    }
    marks = {mark for reading in readings.values() if len(reading) == 1 for mark in reading}
    for (place, key), reading in readings.items():
        cell = rows[place][key]
        if len(set(reading.values())) == 1:
            rows[place][key] = next(iter(reading.values()))
        elif reading and len(marks) == 1:
            rows[place][key] = reading[next(iter(marks))]
        elif reading and not marks and delimiter == "," and "." in cell:
            rows[place][key] = reading["."]
        elif reading:
            small, large = sorted(reading.values(), key=float)
            cause = f"{shown(cell)} may mean {small} or {large}; write {small}0 or {large}"
            problems.add(f"{place}, {key}", cause)
            rows[place][key] = small


def _readings(cell: str, unit: str) -> dict[str, str]:
    """What a cell means under each decimal mark that fits it."""
    text = " ".join(cell.replace("\u2212", "-").split()).lower()
    for spelled in (unit, *_OTHER_SPELLINGS.get(unit, ())):
        text = text.removesuffix(spelled).rstrip()
    return {
        mark: re.sub(rf"[^\deE+{mark}-]", "", text).replace(",", ".")
        for mark, pattern in _GROUPED.items()
        if pattern.fullmatch(text) and re.match(r"[+-]?[.,]?\d", text)
    }
