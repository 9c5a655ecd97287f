"""GNPy topologies. Each chain of spans, amplifiers and joints between two ROADMs becomes a fiber."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace

from controller.formats.branches import Branch, bare
from controller.formats.problems import Problems, counted, listed, shown
from controller.formats.topologies.draft import Draft, DraftFiber, DraftSite
from controller.model.errors import unknown

_ENDS = ("roadm", "transceiver")
_SPANS = ("fiber", "ramanfiber")
_TYPES = (*_ENDS, *_SPANS, "edfa", "multibandamplifier", "fused")
_KM_PER_UNIT = {
    **dict.fromkeys(("km", "kilometer", "kilometre", "kilometers", "kilometres"), 1.0),
    **dict.fromkeys(("m", "meter", "metre", "meters", "metres"), 0.001),
    **dict.fromkeys(("mi", "mile", "miles"), 1.609344),
    **dict.fromkeys(("ft", "foot", "feet"), 0.0003048),
}
_WRAPPERS = ("data", "api", "topology")


@dataclass(frozen=True)
class _Element:
    branch: Branch
    kind: str
    km: float


def is_gnpy_topology(data: object) -> bool:
    root = Branch(data, "", Problems()).within(*_WRAPPERS)
    return root.has("elements") or root.has("connections")


def read_gnpy_topology(data: object, source: str) -> Draft:
    draft = Draft(source)
    root = Branch(data, "", draft.problems).within(*_WRAPPERS)
    draft.name = root.get("network_name").text()
    elements = _elements(root, draft)
    following = _connections(root, elements, draft.problems)
    draft.problems.check()

    draft.fibers = list(_chains(elements, following, draft))
    # A transceiver is a site only where a line ends on it, with no ROADM in between.
    ends = {end for fiber in draft.fibers for end in (fiber.a, fiber.b)}
    draft.sites = [
        _site(uid, element.branch, draft)
        for uid, element in elements.items()
        if element.kind == "roadm" or uid in ends
    ]
    if len({site.label for site in draft.sites}) < len(draft.sites):
        draft.sites = [replace(site, label="") for site in draft.sites]
    draft.look_for_pixels()
    draft.drop_loops()
    draft.lengthen_zeros()
    draft.join_directions()
    return draft


def _elements(root: Branch, draft: Draft) -> dict[str, _Element]:
    elements, uids = {}, []
    unitless = 0
    for branch in root.get("elements"):
        uid, spelled = branch.get("uid").text(required=True), branch.get("type").text(required=True)
        kind, km = bare(spelled), 0.0
        if spelled and kind not in _TYPES:
            branch.get("type").report(unknown("element type", spelled, _TYPES))
        if kind in _SPANS:
            params = branch.get("params")
            unit = params.get("length_units", "length_unit", "units")
            word = bare(unit.text()) if unit else "km"
            unitless += not unit
            if word not in _KM_PER_UNIT:
                unit.report(f"must be km, m, mi or ft, not {shown(unit.value)}")
            km = (params.get("length").number(0, required=True) or 0) * _KM_PER_UNIT.get(word, 0)
        if uid:
            uids.append((branch.place, uid))
            elements[uid] = _Element(branch, kind, km)
    draft.problems.unique("element", uids)
    if unitless:
        draft.notes.append(f"{counted(unitless, 'span')} without length_units: read as km")
    return elements


def _connections(root: Branch, elements: dict[str, _Element], problems: Problems) -> dict[str, list[str]]:
    """What follows each element."""
    pairs: dict[tuple[str, str], None] = {}
    if not root.has("connections"):
        root.get("connections").report("is required")
    for branch in root.get("connections"):
        ends = [(end.place, end.text(required=True)) for end in map(branch.get, ("from_node", "to_node"))]
        problems.known("element", (end for end in ends if end[1]), elements)
        if all(uid in elements for _, uid in ends):
            pairs[ends[0][1], ends[1][1]] = None
    following, preceding = defaultdict(list), defaultdict(list)
    for start, end in pairs:
        following[start].append(end)
        preceding[end].append(start)
    for verb, neighbours in (("leads to", following), ("is fed by", preceding)):
        for uid, others in neighbours.items():
            if len(others) > 1 and elements[uid].kind not in _ENDS:
                cause = f"{shown(uid)} {verb} {listed(others)}, but a line branches only at a ROADM"
                elements[uid].branch.report(cause)
    return dict(following)


def _chains(
    elements: dict[str, _Element], following: dict[str, list[str]], draft: Draft
) -> Iterator[DraftFiber]:
    """One-way fibers. No element within a line has two inputs, so each walk ends."""
    unused = {uid: None for uid, element in elements.items() if element.kind in _SPANS}
    for start in (uid for uid, element in elements.items() if element.kind in _ENDS):
        for uid in following.get(start, ()):
            chain = [uid]
            while elements[chain[-1]].kind not in _ENDS and chain[-1] in following:
                chain += following[chain[-1]]
            kinds = {elements[start].kind, elements[chain[-1]].kind}
            spans = [each for each in chain if each in unused]
            if not kinds <= set(_ENDS) or (len(kinds) == 2 and not spans):
                continue
            for span in spans:
                del unused[span]
            km = round(sum(elements[span].km for span in spans), 6)
            place = elements[spans[0] if spans else start].branch.place
            yield DraftFiber(place, start, chain[-1], km)
    if unused:
        draft.notes.append(f"left out, as they are on no line from site to site: {listed(list(unused))}")


def _site(uid: str, element: Branch, draft: Draft) -> DraftSite:
    location = element.get("metadata").within("location")
    position = draft.position(location.place, location.get("longitude").value, location.get("latitude").value)
    label = re.sub(r"^(roadm|trx)[\s_:-]+(?=\w)", "", uid, flags=re.IGNORECASE)
    # GNPy's converter writes 0, 0 where a sheet gives no position.
    return DraftSite(element.place, uid, label, None if position == (0, 0) else position)
