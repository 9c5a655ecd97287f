"""A fiber's length, risk groups and reservations, as table columns and edge attributes spell them."""

import re

from controller.formats.problems import shown
from controller.formats.topologies.draft import Draft

_LENGTH_NOUNS = ("length", "distance", "dist", "len", "fiberlength", "fibrelength", "linklength")
_PLACEHOLDER = re.compile(r"[-\u2013\u2014]+|\?|#?n[/.]?a\.?|nan|none|null", re.IGNORECASE)
_WORD_AND_NUMBER = re.compile(r"\S+ \d+")


def _length_keys(*units: str) -> tuple[str, ...]:
    return tuple(noun + unit for noun in _LENGTH_NOUNS for unit in units)


KM_PER_UNIT = {"km": 1, "m": 0.001, "mi": 1.609344}
LENGTH_KEYS = {
    "km": ("km", *_length_keys("km", "inkm")),
    "m": _length_keys("m", "meters", "metres"),
    "mi": ("miles", *_length_keys("mi", "miles")),
    "": _length_keys(""),
}
"""By unit, as `folded` gives them."""
RISK_GROUP_KEYS = tuple(
    noun + ending
    for noun in ("srlg", "srg", "riskgroup", "sharedriskgroup", "sharedrisklinkgroup")
    for ending in ("", "s", "id", "ids")
)


def length_km(draft: Draft, place: str, value: object, unit: str) -> float:
    length = draft.number(place, value)
    # A length that is reported as bad is not reported as missing too.
    return 1 if length is None else round(length * KM_PER_UNIT[unit or "km"], 9)


def risk_groups(draft: Draft, value: object) -> list[object]:
    """From a list or from text. What is no name is left for the network file's checks."""
    if not isinstance(value, str):
        return [] if value is None else value if isinstance(value, list) else [value]
    groups: list[object] = []
    for part in _parts(value):
        words = part.split()
        if _PLACEHOLDER.fullmatch(part):
            draft.remark("taken as no risk group", part)
        elif len(words) > 1 and all(re.search(r"\d", word) for word in words):
            draft.remark("taken as several risk groups, parted at the spaces", part)
            groups += words
        else:
            if len(words) > 1 and not _WORD_AND_NUMBER.fullmatch(part):
                draft.remark('taken as one risk group each (";" parts several)', part)
            groups.append(part)
    return groups


def slot_ranges(draft: Draft, place: str, value: object) -> list[object]:
    """From a list of pairs or from text such as "0-7; 20"."""
    place = f"{place}, reserved_slots"
    entries = [] if value is None else value if isinstance(value, list) else [value]
    if len(entries) == 2 and all(str(entry).isdigit() for entry in entries):
        first, last = entries
        draft.problems.add(
            place, f'may mean a range or two slots; write "{first}-{last}" or "{first}; {last}"'
        )
        return []
    ranges: list[object] = []
    for entry in entries:
        if isinstance(entry, list):
            ranges.append(entry)
            continue
        # Brackets stay, as "[0, 7]" may be a range or two slots.
        for part in _split("" if entry == "[]" else str(entry)):
            if found := re.fullmatch(r"(\d+)(?: ?[-\u2013] ?(\d+))?", part):
                ranges.append([found[1], found[2] or found[1]])
            elif not _PLACEHOLDER.fullmatch(part):
                draft.problems.add(place, f'write ranges as "0-7; 20", not {shown(entry)}')
    return ranges


def _parts(text: str) -> list[str]:
    """Scripts write a list as "['a', 'b']" where a format has only text."""
    if text[:1] + text[-1:] in ("[]", "{}"):
        return [part.strip("'\"") for part in _split(text[1:-1])]
    return _split(text)


def _split(text: str) -> list[str]:
    return [part.strip() for part in re.split(r"[,;|\n]", text) if part.strip()]
