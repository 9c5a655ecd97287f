"""The transceiver modes of a GNPy equipment file, with reach worked out from their required OSNR."""

import math
import re
from collections.abc import Callable
from itertools import pairwise

from controller.formats.branches import Branch
from controller.formats.gn_model import DISPERSION_PS_NM_KM, FRAMING, MODULATIONS, Line, rounded_up
from controller.formats.modes import MAX_MODES, WIDTH_STEP_MHZ, ModeTable, parse_modes, plain_modulation
from controller.formats.options import LineOptions
from controller.formats.problems import Problems, listed, shown
from controller.model.errors import InputError, Problem

_WRAPPERS = ("data", "api", "equipment")
_BITS = {"BPSK": 1, **{name: modulation.bits for name, modulation in MODULATIONS.items()}}
_NAMED_MODULATION = re.compile(r"[BQ]PSK|(?<!\d)(8|16|32|64)[ _-]?QAM|QAM[ _-]?(8|16|32|64)(?!\d)", re.I)
_NAMED_RATE = re.compile(r"(?<![\d.])(\d{2,4}) ?G(?:bit/s|b/s|bps|(?![a-z]))", re.I)


def is_gnpy_equipment(data: object) -> bool:
    root = Branch(data, "", Problems()).within(*_WRAPPERS)
    return any(map(root.has, ("Transceiver", "Edfa", "SI")))


def read_gnpy_modes(data: object, source: str, slot_mhz: int, options: LineOptions) -> ModeTable:
    problems = Problems(source)
    root = Branch(data, "", problems).within(*_WRAPPERS)
    margins = [band.get("sys_margins").number(0, 20) for band in root.get("SI")]
    own_margin = {"margin_db": margins[0]} if margins and margins[0] is not None else {}
    reader = _Reader(Line(**own_margin | options.given()), math.lcm(slot_mhz, WIDTH_STEP_MHZ))
    transceivers = list(root.get("Transceiver"))
    modes = [(transceiver, mode) for transceiver in transceivers for mode in transceiver.get("mode")]
    if not 1 <= len(modes) <= MAX_MODES:
        cause = f"a table has 1 to {MAX_MODES} modes, not {len(modes)}"
        raise InputError(Problem(root.get("Transceiver").place, cause, source))
    for transceiver, mode in modes:
        kind = transceiver.get("type_variety").text() if len(transceivers) > 1 else ""
        name = mode.get("format").text(required=True) or mode.place
        reader.read(mode, f"{kind} {name}".strip())
    with problems.gathering():
        table = parse_modes(reader.rows, source) if reader.rows else ()
    problems.check()
    if not table:
        raise InputError(Problem("", f"no mode crosses even one span, with {reader.line}", source))
    return ModeTable(table, reader.notes())


class _Reader:
    def __init__(self, line: Line, step_mhz: int) -> None:
        self.line = line
        self.rows: dict[str, object] = {}
        self._step_mhz = step_mhz
        self._remarks: dict[str, list[str]] = {}

    def notes(self) -> tuple[str, ...]:
        return (
            f"reach is modelled from each mode's OSNR, with {self.line}; `lightslice modes` can change these",
            "GNPy gives no FEC overhead, so it was worked out from bit rate and baud rate",
            *(f"{remark}: {listed(names)}" for remark, names in self._remarks.items()),
        )

    def read(self, mode: Branch, name: str) -> None:
        def remark(text: str) -> None:
            self._remarks.setdefault(text, []).append(name)

        baud = mode.get("baud_rate").number(1e9, 1e12, required=True, unit="Bd")
        rate = mode.get("bit_rate").number(1e9, 1e14, required=True, unit="bit/s")
        spacing = mode.get("min_spacing").number(1e9, 4e12, unit="Hz")
        if not mode.get("min_spacing"):
            # Early GNPy files have none.
            roll_off = mode.get("roll_off").number(0, 1)
            if not mode.get("roll_off"):
                mode.get("min_spacing").report("is required, unless the mode has a roll_off")
            elif baud is not None and roll_off is not None:
                remark("no min_spacing, so the width is what baud rate and roll-off take")
                spacing = rounded_up(baud * (1 + roll_off) / 1e6, self._step_mhz) * 1e6
        osnr = mode.get("OSNR").number(0, 60, required=True, unit="dB")
        tx_osnr = mode.get("tx_osnr").number(0, 1000, unit="dB")
        penalty = _dispersion_penalty(mode)
        if baud is None or rate is None or spacing is None or osnr is None:
            return
        if spacing < baud:
            mode.get("min_spacing").report(f"a signal of {shown(baud / 1e9)} GBd does not fit into it")
            return
        baud_gbd, rate_gbps = round(baud / 1e9, 6), int(rate / 1e9)
        width_mhz = rounded_up(spacing / 1e6, self._step_mhz)
        reach = self.line.reach_km(
            baud_gbd, width_mhz, osnr, math.inf if tx_osnr is None else tx_osnr, penalty
        )
        if not reach:
            remark("left out, as they do not cross one span")
            return
        if width_mhz != round(spacing / 1e6):
            remark(f"widened to a multiple of {self._step_mhz / 1000:g} GHz")
        if rate_gbps != rate / 1e9:
            remark("rate rounded down to whole Gb/s")
        line_gbps = rate_gbps
        if (named_rate := _NAMED_RATE.search(name)) and int(named_rate[1]) != rate_gbps:
            remark("the name gives another rate than bit_rate, which was used")
            line_gbps = max(rate_gbps, int(named_rate[1]))
        if named := _NAMED_MODULATION.search(name):
            modulation = plain_modulation(named[0])
        else:
            remark("the name gives no modulation, so it is the lowest that carries the rate")
            enough = (each for each, bits in _BITS.items() if 2 * bits * baud_gbd >= rate_gbps * FRAMING)
            modulation = next(enough, "64QAM")
        overhead = 2 * _BITS[modulation] * baud_gbd / (line_gbps * FRAMING) - 1
        self.rows[mode.place] = {
            "name": name,
            "rate_gbps": rate_gbps,
            "baud_gbd": baud_gbd,
            "modulation": modulation,
            "fec_overhead_pct": min(max(round(100 * overhead), 0), 100),
            "width_ghz": width_mhz / 1000,
            "reach_km": reach,
        }


def _dispersion_penalty(mode: Branch) -> Callable[[float], float]:
    """The penalty at a length. As in GNPy, it is linear between the points, and endless beyond the last."""
    points = sorted(
        (ps_nm / DISPERSION_PS_NM_KM, point.get("penalty_value").number(0, 100, required=True) or 0)
        for point in mode.get("penalties")
        if (ps_nm := point.get("chromatic_dispersion").number()) is not None
    )
    if points and points[0][0] > 0:
        points.insert(0, (0, 0))

    def penalty_db(km: float) -> float:
        for (near_km, near_db), (far_km, far_db) in pairwise(points):
            if near_km < km <= far_km:
                return near_db + (far_db - near_db) * (km - near_km) / (far_km - near_km)
        return math.inf if points else 0

    return penalty_db
