"""Mode tables: the built-in ones, files recognised by content, and rows inside a network file."""

import csv
import io
import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Annotated, Any

from pydantic import AfterValidator, Field

from controller.formats.csv_rows import as_cell
from controller.formats.documents import check_options, document_in, looks_like_json, validated
from controller.formats.fields import Name, Number, Record, Whole, items_of, json_number, text_at
from controller.formats.options import LineOptions
from controller.formats.problems import Problems, fraction_notes
from controller.formats.sheets import Column, read_sheet
from controller.formats.text import TextFile, read_text
from controller.model.errors import InputError, Problem, unknown
from controller.model.network import Mode
from controller.model.spectrum import ITU_STEP_MHZ

BUILTIN_TABLES = ("flex-at", "fix-at", "fix-rt")
MAX_MODES = 1_000
WIDTH_STEP_MHZ = 2 * ITU_STEP_MHZ


def _headers(nouns: str, *units: str) -> tuple[str, ...]:
    """Each noun, alone and with each unit."""
    return tuple(noun + unit for noun in nouns.split() for unit in ("", *units))


COLUMNS = {
    "name": Column(("mode", "modename", "format"), required=True),
    "rate_gbps": Column(
        ("gbs", "gbps", *_headers("rate datarate bitrate linerate", "gbps", "gbs", "gbits")), "gb/s", True
    ),
    "baud_gbd": Column(("gbd", "gbaud", *_headers("baud baudrate symbolrate", "gbd", "gbaud")), "gbd", True),
    "modulation": Column(("modulationformat",), required=True),
    "fec_overhead_pct": Column(_headers("fec fecoverhead fecoh", "pct", "percent"), "%", True),
    "width_ghz": Column(_headers("width spacing slotwidth channelwidth channelspacing", "ghz"), "ghz", True),
    "reach_km": Column(_headers("reach maxreach", "km"), "km", True),
}


@dataclass(frozen=True)
class ModeTable:
    modes: tuple[Mode, ...]
    notes: tuple[str, ...] = ()


def plain_modulation(name: str) -> str:
    """16QAM for DP-16QAM, PM-16-QAM or QAM16. A name of no such pattern stays as it is."""
    bare = re.sub(r"^(DP|PM|PDM)", "", re.sub(r"[\s_-]", "", name.upper()))
    if found := re.fullmatch(r"(\d+)QAM|QAM(\d+)", bare):
        points = found[1] or found[2]
        return "QPSK" if points == "4" else f"{points}QAM"
    return bare if bare in ("BPSK", "QPSK") else name


def _itu_width(ghz: float) -> float:
    steps = ghz * 1000 / WIDTH_STEP_MHZ
    if not math.isclose(steps, round(steps), rel_tol=1e-9):
        wider = math.ceil(steps) * WIDTH_STEP_MHZ / 1000
        raise ValueError(f"{ghz:.10g} GHz is not a multiple of the ITU's 12.5 GHz; write {wider:g}")
    return ghz


class _Row(Record):
    name: Name
    rate_gbps: Whole = Field(ge=1, le=100_000)
    baud_gbd: Number = Field(gt=0, le=10_000)
    modulation: Annotated[Name, AfterValidator(plain_modulation)]
    fec_overhead_pct: Number = Field(ge=0, le=100)
    width_ghz: Annotated[Number, Field(ge=1, le=10_000), AfterValidator(_itu_width)]
    reach_km: Number = Field(gt=0, le=1_000_000)


class _Line(Record):
    span_km: Number | None = Field(default=None, ge=1, le=500)
    loss_db_km: Number | None = Field(default=None, ge=0.05, le=2)
    noise_figure_db: Number | None = Field(default=None, ge=-5, le=20)
    margin_db: Number | None = Field(default=None, ge=0, le=20)


@cache
def builtin_modes(name: str) -> tuple[Mode, ...]:
    if name not in BUILTIN_TABLES:
        raise InputError(Problem("", unknown("built-in mode table", name, BUILTIN_TABLES)))
    return _csv_table(read_text(Path(__file__).with_name("tables") / f"{name}.csv")).modes


def read_modes(
    source: str, folder: Path = Path(), slot_mhz: int = WIDTH_STEP_MHZ, line: LineOptions | None = None
) -> ModeTable:
    """A built-in table, or a file relative to `folder`. A GNPy file's widths are rounded up to slots."""
    line = line or LineOptions()
    if line.given():
        check_options(_Line, line)
    if source in BUILTIN_TABLES:
        return _derived(source, line) if line.given() else ModeTable(builtin_modes(source))
    if re.fullmatch(r"[\w-]{1,40}", source) and not (folder / source).exists():
        cause = unknown("mode table", source, BUILTIN_TABLES)
        raise InputError(Problem("", f"{cause} (give a file, or one of {', '.join(BUILTIN_TABLES)})"))
    return modes_in(read_text(folder / source), slot_mhz, line)


def modes_in(file: TextFile, slot_mhz: int, line: LineOptions) -> ModeTable:
    if looks_like_json(file) or re.search(r"(?m)^modes *:\s*[-\[#]", file.text):
        from controller.formats.gnpy_modes import is_gnpy_equipment, read_gnpy_modes

        with document_in(file) as data:
            if is_gnpy_equipment(data):
                table = read_gnpy_modes(data, file.source, slot_mhz, line)
                return ModeTable(table.modes, file.notes + table.notes)
            rows = dict(items_of({"modes": data} if isinstance(data, list) else data, "modes"))
            if not rows:
                cause = 'not a mode table: found neither GNPy\'s "Transceiver" nor a list of "modes"'
                raise file.error("", cause)
            table = ModeTable(parse_modes(rows, file.source), file.notes)
    else:
        table = _csv_table(file)
    if given := [f"--{key.replace('_', '-')}" for key in line.given()]:
        cause = "this table states its reach; only built-in tables and GNPy files are worked out for a line"
        raise file.error(", ".join(given), cause)
    return ModeTable(table.modes, table.notes + fec_notes(table.modes))


def fec_notes(modes: Iterable[Mode]) -> tuple[str, ...]:
    return fraction_notes("FEC overhead", {mode.name: mode.fec_overhead_pct for mode in modes})


def _derived(name: str, options: LineOptions) -> ModeTable:
    from controller.formats.gn_model import Line, derive_table

    line = Line(**options.given())
    if modes := derive_table(name, line):
        return ModeTable(modes, (f"reach is modelled for {line}",))
    raise InputError(Problem("", f"no mode crosses even one span, with {line}", name))


def _csv_table(file: TextFile) -> ModeTable:
    problems = Problems(file.source)
    sheet = read_sheet(file, COLUMNS, problems)
    with problems.gathering():
        modes = parse_modes(sheet.rows, file.source, joint=", ")
    problems.check()
    return ModeTable(modes, file.notes + sheet.notes)


def parse_modes(rows: Mapping[str, object], source: str, joint: str = ".") -> tuple[Mode, ...]:
    """Validates rows, given by place. `joint` stands between a row's place and a column's name."""
    problems = Problems(source)
    if not 1 <= len(rows) <= MAX_MODES:
        raise InputError(Problem("modes", f"a table has 1 to {MAX_MODES} modes, not {len(rows)}", source))
    modes = []
    for place, data in rows.items():
        try:
            row = validated(_Row, data)
        except InputError as error:
            for problem in error.problems:
                problems.add(joint.join(filter(None, (place, problem.place))), problem.cause)
            continue
        if row.baud_gbd > row.width_ghz:
            cause = f"a signal of {row.baud_gbd:g} GBd does not fit into {row.width_ghz:g} GHz"
            problems.add(f"{place}{joint}width_ghz", cause)
        width_mhz = round(row.width_ghz * 1000)
        modes.append(
            Mode(
                row.name,
                row.rate_gbps,
                row.baud_gbd,
                row.modulation,
                row.fec_overhead_pct,
                width_mhz,
                row.reach_km,
            )
        )
    names = ((f"{place}{joint}name", name) for place, row in rows.items() if (name := text_at(row, "name")))
    problems.unique("mode", names)
    problems.check()
    return tuple(modes)


def mode_to_json(mode: Mode) -> dict[str, Any]:
    return {
        "name": mode.name,
        "rate_gbps": mode.rate_gbps,
        "baud_gbd": json_number(mode.baud_gbd),
        "modulation": mode.modulation,
        "fec_overhead_pct": json_number(mode.fec_overhead_pct),
        "width_ghz": json_number(mode.width_mhz / 1000),
        "reach_km": json_number(mode.reach_km),
    }


def modes_to_csv(modes: Iterable[Mode]) -> str:
    stream = io.StringIO()
    writer = csv.DictWriter(stream, COLUMNS, lineterminator="\n")
    writer.writeheader()
    writer.writerows({key: as_cell(value) for key, value in mode_to_json(mode).items()} for mode in modes)
    return stream.getvalue()
