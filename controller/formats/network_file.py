"""Our own network file. Every other format is translated into it, so there is one set of checks."""

import math
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field

from controller.formats.documents import check_options, validated
from controller.formats.fields import (
    Name,
    Number,
    Record,
    SiteName,
    Whole,
    composed,
    entry,
    items_of,
    json_number,
    lookalikes,
    names_in,
    not_blank,
    numbered,
    site_names_in,
    text_at,
    to_text,
)
from controller.formats.lengths import MAX_KM, Position, missing_lengths
from controller.formats.modes import (
    BUILTIN_TABLES,
    MAX_MODES,
    builtin_modes,
    fec_notes,
    mode_to_json,
    parse_modes,
    read_modes,
)
from controller.formats.options import NetworkOptions
from controller.formats.problems import Problems, listed, shown
from controller.model.errors import InputError, Problem
from controller.model.limits import MAX_NAME_LENGTH
from controller.model.network import Fiber, Mode, Network, Site
from controller.model.spectrum import ITU_ANCHOR_MHZ, ITU_STEP_MHZ, Grid, slot_mask, slot_ranges

MAX_SITES = 10_000
MAX_FIBERS = 50_000
MAX_SLOTS = 10_000
MAX_SRLGS = 1_000

# Long enough for the name that an unnamed fiber gets from its sites.
_FiberName = Annotated[
    str, Field(max_length=2 * MAX_NAME_LENGTH + 16), BeforeValidator(to_text), AfterValidator(not_blank)
]


def _on_raster(mhz: float) -> bool:
    return math.isclose(mhz / ITU_STEP_MHZ, round(mhz / ITU_STEP_MHZ), abs_tol=1e-6, rel_tol=0)


def _itu_slot(ghz: float) -> float:
    if not _on_raster(ghz * 1e3):
        raise ValueError(f"{ghz:.10g} GHz is off the ITU raster; use 6.25, 12.5, 25, 50 or another multiple")
    return ghz


def _itu_start(thz: float) -> float:
    if not _on_raster(thz * 1e6 - ITU_ANCHOR_MHZ):
        nearest = round(thz * 1e6 / ITU_STEP_MHZ) * ITU_STEP_MHZ / 1e6
        raise ValueError(
            f"{thz:.10g} THz is off the ITU raster of 193.1 THz + n x 6.25 GHz; the nearest is {nearest:.10g}"
        )
    return thz


def _slot_range(value: object) -> object:
    if not isinstance(value, list | tuple) or len(value) != 2:
        raise ValueError(f"must be a pair [first, last], as in [[0, 7], [20, 20]], not {shown(value)}")
    return value


class _Grid(Record):
    slot_ghz: Annotated[Number, Field(ge=6.25, le=1000), AfterValidator(_itu_slot)] = Grid.slot_mhz / 1e3
    slots: Whole = Field(default=Grid.slots, ge=1, le=MAX_SLOTS)
    start_thz: Annotated[Number, Field(ge=170, le=240), AfterValidator(_itu_start)] = Grid.start_mhz / 1e6


class _Options(_Grid):
    detour_factor: Number | None = Field(default=None, ge=1, le=10)
    default_km: Number | None = Field(default=None, gt=0, le=MAX_KM)


class _Site(Record):
    name: SiteName
    lon: Number | None = Field(default=None, ge=-180, le=180)
    lat: Number | None = Field(default=None, ge=-90, le=90)
    transponders: Whole | None = Field(default=None, ge=0, le=10_000)
    modes: list[Name] | None = Field(default=None, max_length=MAX_MODES)
    max_passband_ghz: Number | None = Field(default=None, ge=6.25, le=100_000)


class _Fiber(Record):
    name: _FiberName | None = None
    a: SiteName
    b: SiteName
    km: Number | None = Field(default=None, gt=0, le=MAX_KM)
    srlgs: list[Name] = Field(default=[], max_length=MAX_SRLGS)
    reserved_slots: list[Annotated[tuple[Whole, Whole], BeforeValidator(_slot_range)]] = Field(
        default=[], max_length=MAX_SLOTS
    )


class _Network(Record):
    """The top level. Its parts are validated one by one, so that a bad one hides no other problem."""

    name: Name | None = None
    grid: object = None
    modes: object = None
    sites: list[object] = Field(min_length=1, max_length=MAX_SITES)
    fibers: list[object] = Field(max_length=MAX_FIBERS)


def parse_network(data: object, source: str = "", options: NetworkOptions | None = None) -> Network:
    """Validates a network file's data. A mode table's path is relative to the folder of `source`."""
    options = options or NetworkOptions()
    check_options(_Options, options)
    problems = Problems(source)
    with problems.gathering():
        top = validated(_Network, data, source)
    if any(problem.place in ("", "sites", "fibers") for problem in problems.found):
        problems.check()

    modes: tuple[Mode, ...] = ()
    notes: list[str] = []
    grid = _grid(entry(data, "grid"), options, problems, notes)
    with problems.gathering():
        modes = _modes(data, grid, options, source, notes)
    _check_fit(modes, grid, problems, notes)
    sites = tuple(_sites(data, {mode.name for mode in modes}, problems))
    fibers = tuple(_fibers(data, sites, grid, options, problems, notes))
    problems.check()
    if opposite := _opposite_pairs(fibers):
        notes.append(
            f"listed in both directions, and taken as parallel fibers: {listed(opposite)}; "
            "if they are the two directions of one fiber, keep one, or plans will count on both; "
            "if they are two fibers, write both the same way round"
        )
    if alike := lookalikes(srlg for fiber in fibers for srlg in fiber.srlgs):
        notes.append(f"taken as different risk groups, though they look alike: {listed(alike)}")
    return Network(top.name or _name_from(source), grid, modes, sites, fibers, tuple(notes))


def _opposite_pairs(fibers: Sequence[Fiber]) -> list[str]:
    first_way: dict[frozenset[str], tuple[str, str]] = {}
    pairs: dict[str, None] = {}
    for fiber in fibers:
        a, b = first_way.setdefault(frozenset((fiber.a, fiber.b)), (fiber.a, fiber.b))
        if a != fiber.a:
            pairs[f"{a}-{b}"] = None
    return list(pairs)


def _name_from(source: str) -> str:
    stem = "".join(filter(str.isprintable, Path(source).stem))
    return stem[:MAX_NAME_LENGTH].strip() or "network"


def _grid(data: object, options: NetworkOptions, problems: Problems, notes: list[str]) -> Grid:
    """A faulty value gives way to one that suits all modes and reservations, which can then be checked."""
    with problems.gathering():
        validated(_Grid, {} if data is None else data, problems.source, "grid")
    values = {}
    for key, lenient in (("slot_ghz", 6.25), ("slots", MAX_SLOTS), ("start_thz", None)):
        try:
            values[key] = getattr(validated(_Grid, {key: entry(data, key)}), key)
        except InputError:
            values[key] = lenient
    record = _Grid(**values)
    grid = Grid(
        slot_mhz=round((options.slot_ghz or record.slot_ghz) * 1e3),
        slots=options.slots or record.slots,
        start_mhz=round((options.start_thz or record.start_thz) * 1e6),
    )
    if grid.slot_mhz > Grid.slot_mhz and not (options.slots or entry(data, "slots")):
        notes.append(
            f"the default of {grid.slots} slots spans {grid.slots * grid.slot_mhz / 1e6:g} THz here, "
            "which is more than the C band; set the grid's slots or --slots"
        )
    return grid


def _modes(
    data: object, grid: Grid, options: NetworkOptions, source: str, notes: list[str]
) -> tuple[Mode, ...]:
    given = entry(data, "modes")
    if options.modes is not None:
        given, folder = options.modes, Path()
    elif isinstance(given, list):
        modes = parse_modes(dict(items_of(data, "modes")), source)
        notes += fec_notes(modes)
        return modes
    elif given is None:
        return builtin_modes(BUILTIN_TABLES[0])
    elif isinstance(given, str) and text_at(data, "modes"):
        folder = Path(source).parent
    else:
        cause = f"must be {', '.join(BUILTIN_TABLES)}, a file's path or a list of modes, not {shown(given)}"
        raise InputError(Problem("modes", cause, source))
    table = read_modes(given, folder, grid.slot_mhz)
    notes += (f"{given}: {note}" for note in table.notes)
    return table.modes


def _check_fit(modes: Sequence[Mode], grid: Grid, problems: Problems, notes: list[str]) -> None:
    if misfits := [mode for mode in modes if mode.width_mhz % grid.slot_mhz]:
        widths = ", ".join(f"{mhz / 1000:g}" for mhz in sorted({mode.width_mhz for mode in misfits}))
        problems.add(
            "modes",
            f"widths of {widths} GHz are no whole number of the grid's {grid.slot_mhz / 1000:g} GHz slots "
            f"({listed([mode.name for mode in misfits])}); change the slot width or the mode table",
        )
    if wide := [mode.name for mode in modes if mode.width_mhz > grid.slots * grid.slot_mhz]:
        notes.append(f"modes wider than the whole grid, which no split can use: {listed(wide)}")


def _field(model: type[Record], item: object, key: str, **stand_ins: str) -> Any:
    """One field, which can be checked further though the item's others are bad. None if missing or bad."""
    if (value := entry(item, key)) is None:
        return None
    try:
        return getattr(validated(model, {key: value, **stand_ins}), key)
    except InputError:
        return None


def _sites(data: object, mode_names: Collection[str], problems: Problems) -> Iterator[Site]:
    for place, item in items_of(data, "sites"):
        if (entry(item, "lon") is None) != (entry(item, "lat") is None):
            problems.add(place, "give both lon and lat, or neither")
        if mode_names:
            allowed = enumerate(_field(_Site, item, "modes", name="any") or ())
            problems.known("mode", ((f"{place}.modes[{index}]", name) for index, name in allowed), mode_names)
        with problems.gathering():
            site = validated(_Site, item, problems.source, place)
            modes = None if site.modes is None else frozenset(site.modes)
            passband = None if site.max_passband_ghz is None else round(site.max_passband_ghz * 1e3)
            yield Site(site.name, site.lon, site.lat, site.transponders, modes, passband)


def _fibers(
    data: object,
    sites: Sequence[Site],
    grid: Grid,
    options: NetworkOptions,
    problems: Problems,
    notes: list[str],
) -> Iterator[Fiber]:
    site_names = problems.unique("site", site_names_in(data, "sites", "name"))
    taken = set(problems.unique("fiber", names_in(data, "fibers", "name")))
    problems.known("site", site_names_in(data, "fibers", "a", "b"), site_names)
    records = []
    for place, item in items_of(data, "fibers"):
        if (end := text_at(item, "a")) and composed(end) == composed(text_at(item, "b") or ""):
            problems.add(f"{place}.b", f"the fiber joins site {shown(end)} to itself")
        ranges = _field(_Fiber, item, "reserved_slots", a="any", b="any")
        reserved = _reserved(ranges or (), grid, place, problems)
        with problems.gathering():
            records.append((validated(_Fiber, item, problems.source, place), reserved))

    positions: dict[str, Position | None] = {
        site.name: None if site.lon is None or site.lat is None else (site.lon, site.lat) for site in sites
    }
    unmeasured = [(record.a, record.b) for record, _ in records if record.km is None]
    lengths, length_notes = missing_lengths(unmeasured, positions, options, problems)
    notes += length_notes
    if problems.found:
        return
    spare_names: dict[str, Iterator[str]] = {}
    for record, reserved in records:
        base = f"{record.a}-{record.b}"
        name = record.name or next(
            spare for spare in spare_names.setdefault(base, numbered(base)) if spare not in taken
        )
        taken.add(name)
        km = record.km or lengths[record.a, record.b]
        yield Fiber(name, record.a, record.b, km, tuple(dict.fromkeys(record.srlgs)), reserved)


def _reserved(ranges: Sequence[tuple[int, int]], grid: Grid, place: str, problems: Problems) -> int:
    mask = 0
    slots = grid.slots
    for index, (first, last) in enumerate(ranges):
        if 0 <= first <= last < slots:
            mask |= slot_mask(first, last - first + 1)
        else:
            cause = f"[{shown(first)}, {shown(last)}] must be a rising range within slots 0 to {slots - 1}"
            problems.add(f"{place}.reserved_slots[{index}]", cause)
    return mask


def network_to_json(network: Network) -> dict[str, Any]:
    """The network's file. It refers to no other file, so it reads back the same from any folder."""
    grid = network.grid
    builtin = next((name for name in BUILTIN_TABLES if builtin_modes(name) == network.modes), None)
    return {
        "name": network.name,
        "grid": {
            "slot_ghz": json_number(grid.slot_mhz / 1e3),
            "slots": grid.slots,
            "start_thz": grid.start_mhz / 1e6,
        },
        "modes": builtin or [mode_to_json(mode) for mode in network.modes],
        "sites": [_without_unset(_site_to_json(site)) for site in network.sites],
        "fibers": [_without_unset(_fiber_to_json(fiber)) for fiber in network.fibers],
    }


def _site_to_json(site: Site) -> dict[str, object]:
    return {
        "name": site.name,
        "lon": site.lon,
        "lat": site.lat,
        "transponders": site.transponders,
        "modes": None if site.modes is None else sorted(site.modes),
        "max_passband_ghz": site.max_passband_mhz and json_number(site.max_passband_mhz / 1e3),
    }


def _fiber_to_json(fiber: Fiber) -> dict[str, object]:
    return {
        "name": fiber.name,
        "a": fiber.a,
        "b": fiber.b,
        "km": json_number(fiber.km),
        "srlgs": list(fiber.srlgs) or None,
        "reserved_slots": [list(run) for run in slot_ranges(fiber.reserved)] or None,
    }


def _without_unset(document: dict[str, object]) -> dict[str, object]:
    return {key: value for key, value in document.items() if value is not None}
