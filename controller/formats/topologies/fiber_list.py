"""A CSV table with one fiber in each row. The sites are those that the rows name."""

from collections.abc import Mapping
from dataclasses import replace

from controller.formats.fields import lookalikes, tidied
from controller.formats.problems import listed, shown
from controller.formats.sheets import Column, read_sheet
from controller.formats.text import TextFile
from controller.formats.topologies.draft import Draft, DraftFiber, DraftSite
from controller.formats.topologies.fiber_values import (
    LENGTH_KEYS,
    RISK_GROUP_KEYS,
    length_km,
    risk_groups,
    slot_ranges,
)

_END_WORDS = {
    "a": ("a", "1", "source", "src", "from", "start", "origin"),
    "b": ("b", "z", "2", "target", "destination", "dest", "dst", "to"),
}
_LENGTH_COLUMNS = {"km": "km", "length_m": "m", "length_mi": "mi"}


def _joined(words: tuple[str, ...], nouns: tuple[str, ...]) -> tuple[str, ...]:
    """Each word with each noun, in both orders."""
    return tuple(header for word in words for noun in nouns for header in (word + noun, noun + word))


COLUMNS = {
    "name": Column(("id", *_joined(("fiber", "fibre", "link", "cable"), ("", "name", "id")))),
    "a": Column(_joined(_END_WORDS["a"], ("", "site", "node", "end", "city")), required=True),
    "b": Column(("end", *_joined(_END_WORDS["b"], ("", "site", "node", "end", "city"))), required=True),
    "km": Column(LENGTH_KEYS["km"] + LENGTH_KEYS[""], "km"),
    "length_m": Column(LENGTH_KEYS["m"], "m"),
    "length_mi": Column(LENGTH_KEYS["mi"], "mi"),
    "srlgs": Column(RISK_GROUP_KEYS),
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
        srlgs = risk_groups(draft, row.get("srlgs"))
        reserved = slot_ranges(draft, place, row.get("reserved_slots"))
        draft.add_fiber(DraftFiber(place, a, b, _km(draft, place, row), row.get("name"), srlgs, reserved))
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
    for column, unit in _LENGTH_COLUMNS.items():
        if column in row:
            return length_km(draft, f"{place}, {column}", row[column], unit)
    return None
