"""A CSV table with one fiber in each row. The sites are those that the rows name."""

import re
from collections.abc import Mapping
from dataclasses import replace

from controller.formats.fields import lookalikes, tidied
from controller.formats.problems import listed, shown
from controller.formats.sheets import Column, read_sheet
from controller.formats.text import TextFile
from controller.formats.topologies.draft import Draft, DraftFiber, DraftSite

_END_WORDS = {
    "a": ("a", "1", "source", "src", "from", "start", "origin"),
    "b": ("b", "z", "2", "target", "destination", "dest", "dst", "to"),
}
_KM_PER_UNIT = {"km": 1, "length_m": 0.001, "length_mi": 1.609344}


def _joined(words: tuple[str, ...], nouns: tuple[str, ...]) -> tuple[str, ...]:
    """Each word with each noun, in both orders."""
    return tuple(header for word in words for noun in nouns for header in (word + noun, noun + word))


def _length_headers(*units: str) -> tuple[str, ...]:
    nouns = ("length", "distance", "dist", "len", "fiberlength", "fibrelength", "linklength")
    return tuple(noun + unit for noun in nouns for unit in units)


COLUMNS = {
    "name": Column(("id", *_joined(("fiber", "fibre", "link", "cable"), ("", "name", "id")))),
    "a": Column(_joined(_END_WORDS["a"], ("", "site", "node", "end", "city")), required=True),
    "b": Column(("end", *_joined(_END_WORDS["b"], ("", "site", "node", "end", "city"))), required=True),
    "km": Column(_length_headers("", "km", "inkm"), "km"),
    "length_m": Column(_length_headers("m", "meters", "metres"), "m"),
    "length_mi": Column(("miles", *_length_headers("mi", "miles")), "mi"),
    "srlgs": Column(
        tuple(
            noun + ending
            for noun in ("srlg", "srg", "riskgroup", "sharedriskgroup", "sharedrisklinkgroup")
            for ending in ("", "s", "id", "ids")
        )
    ),
    "reserved_slots": Column(("reserved",)),
    **{f"{end}_lon": Column(_joined(words, ("lon", "longitude")), "°") for end, words in _END_WORDS.items()},
    **{f"{end}_lat": Column(_joined(words, ("lat", "latitude")), "°") for end, words in _END_WORDS.items()},
}


def read_fiber_list(file: TextFile) -> Draft:
    draft = Draft(file.source)
    sheet = read_sheet(file, COLUMNS, draft.problems)
    draft.notes += sheet.notes
    sites: dict[str, DraftSite] = {}
    for place, row in sheet.rows.items():
        if missing := [end for end in _END_WORDS if end not in row]:
            draft.problems.add(f"{place}, {missing[0]}", "is required")
            continue
        a, b = (_site(draft, sites, place, row, end) for end in _END_WORDS)
        extras = {
            "name": row.get("name"),
            "srlgs": _parts(row.get("srlgs", "")),
            "reserved_slots": _slot_ranges(draft, place, row.get("reserved_slots", "")),
        }
        draft.add_fiber(DraftFiber(place, a, b, _km(draft, place, row), extras))
    draft.sites = list(sites.values())
    draft.join_mirrored()
    if alike := lookalikes(sites):
        draft.notes.append(f"taken as different sites, though only their case differs: {listed(alike)}")
    return draft


def _site(draft: Draft, sites: dict[str, DraftSite], place: str, row: Mapping[str, str], end: str) -> str:
    name = tidied(row[end])
    position = draft.position(place, row.get(f"{end}_lon"), row.get(f"{end}_lat"))
    site = sites.setdefault(name, DraftSite(place, name))
    if position and not site.position:
        sites[name] = replace(site, place=place, position=position)
    elif position and position != site.position:
        draft.problems.add(place, f"site {shown(name)} has other coordinates at {site.place}")
    return name


def _km(draft: Draft, place: str, row: Mapping[str, str]) -> float | None:
    for column, km_per_unit in _KM_PER_UNIT.items():
        if column in row:
            length = draft.number(f"{place}, {column}", row[column])
            # A length that is reported as bad is not reported as missing too.
            return 1 if length is None else round(length * km_per_unit, 9)
    return None


def _parts(cell: str) -> list[str]:
    return [part.strip() for part in re.split(r"[,;|\n]", cell) if part.strip()]


def _slot_ranges(draft: Draft, place: str, cell: str) -> list[list[str]]:
    ranges = []
    for part in _parts(cell):
        if found := re.fullmatch(r"(\d+)(?: ?[-\u2013] ?(\d+))?", part):
            ranges.append([found[1], found[2] or found[1]])
        else:
            draft.problems.add(f"{place}, reserved_slots", f'write ranges as "0-7; 20", not {shown(part)}')
    return ranges
