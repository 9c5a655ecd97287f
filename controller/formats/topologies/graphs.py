"""What GML, GraphML and node-link JSON share: nodes and edges with attributes, named by custom."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from controller.formats.fields import tidied
from controller.formats.problems import listed, shown
from controller.formats.sheets import folded
from controller.formats.topologies.draft import Draft, DraftFiber, DraftSite
from controller.formats.topologies.fiber_values import (
    LENGTH_KEYS,
    RISK_GROUP_KEYS,
    length_km,
    risk_groups,
    slot_ranges,
)

_UNIT_OF = {key: unit for unit, keys in LENGTH_KEYS.items() for key in keys}
# An edge's id and key only tell it from the others; the rest is topohub's routing.
_BOOKKEEPING = ("id", "key", "ecmpfwd", "ecmpbwd")
# networkx scales a layout to 1, in single precision.
_LAYOUT_EXTENT = 1.000001


@dataclass(frozen=True)
class Item:
    """A node, an edge or the graph itself. `spelled` has the keys as the file writes them."""

    place: str
    attributes: Mapping[str, object]
    spelled: Mapping[str, str] = field(default_factory=dict)
    _read: set[str] = field(default_factory=set, init=False)

    def first_of(self, *keys: str) -> str:
        return next((key for key in keys if self.attributes.get(key) not in (None, "")), "")

    def get(self, *keys: str) -> object:
        key = self.first_of(*keys)
        self._read.add(key)
        return self.attributes[key] if key else None

    def text(self, *keys: str) -> str:
        key = self.first_of(*keys)
        if key and isinstance(self.attributes[key], str | int | float):
            return tidied(str(self.get(key)))
        return ""

    def unread(self) -> set[str]:
        keys = self.attributes.keys() - self._read - set(_BOOKKEEPING)
        return {self.spelled.get(key, key) for key in keys if self.attributes[key] not in (None, "")}


def item(place: str, attributes: Iterable[tuple[str, object]]) -> Item:
    """Keys are compared without regard to case and punctuation."""
    given = [(folded(key), key, value) for key, value in attributes]
    return Item(place, {plain: value for plain, _, value in given}, {plain: key for plain, key, _ in given})


def graph_draft(draft: Draft, graph: Item, nodes: Iterable[Item], edges: Iterable[Item]) -> Draft:
    draft.name = graph.text("label", "name", "network")
    unread: dict[str, set[str]] = {"node": set(), "edge": set()}
    drawn = in_degrees = False
    for node in nodes:
        drawn |= bool(node.first_of("x", "graphics"))
        in_degrees |= bool(node.first_of("latitude", "lat"))
        _add_node(draft, node)
        unread["node"] |= node.unread()
    unitless: dict[str, None] = {}
    for edge in edges:
        key = edge.first_of(*_UNIT_OF)
        if key and not _UNIT_OF[key]:
            unitless[key] = None
        _add_edge(draft, edge, key)
        unread["edge"] |= edge.unread()

    # topohub's own files give each edge the great-circle "dist" of its ends, be they pixels or not.
    derived = list(unitless) == ["dist"] and draft.lengths_are_great_circles()
    draft.look_for_pixels(whole_numbers_too=derived, by_majority=not derived)
    coordinates = [abs(value) for site in draft.sites for value in site.position or ()]
    if drawn and not coordinates:
        draft.pixels = "they are x and y on a drawing"
    elif coordinates and not in_degrees and max(coordinates) <= _LAYOUT_EXTENT:
        draft.pixels = 'every "pos" is within -1 to 1, as in a layout for drawing'
    if derived:
        draft.forget_lengths()
    else:
        draft.notes += (f"the edges' {shown(key)} has no unit; read as km" for key in unitless)
    if parts := [f"{kind} {listed(sorted(keys))}" for kind, keys in unread.items() if keys]:
        draft.notes.append(f"attributes not used: {'; '.join(parts)}")
    draft.drop_loops()
    draft.lengthen_zeros()
    if graph.text("directed").lower() in ("1", "true"):
        draft.join_directions()
    elif graph.get("directed") is None:
        draft.join_mirrored()
    draft.number_repeated_names()
    return draft


def _add_node(draft: Draft, node: Item) -> None:
    lon, lat = node.get("longitude", "lon", "lng", "long"), node.get("latitude", "lat")
    pair = node.attributes.get("pos")
    if lon is None and lat is None and isinstance(pair, list) and len(pair) == 2:
        node.get("pos")
        lon, lat = pair
    if key := node.text("id"):
        position = draft.position(node.place, lon, lat)
        draft.add_site(DraftSite(node.place, key, node.text("label", "name"), position))
    else:
        draft.problems.add(node.place, "the node has no id")


def _add_edge(draft: Draft, edge: Item, length_key: str) -> None:
    km = None
    if length_key:
        place = f"{edge.place}, {edge.spelled.get(length_key, length_key)}"
        km = length_km(draft, place, edge.get(length_key), _UNIT_OF[length_key])
    srlgs = risk_groups(draft, edge.get(*RISK_GROUP_KEYS))
    reserved = slot_ranges(draft, edge.place, edge.get("reservedslots"))
    a, b = edge.text("source"), edge.text("target")
    if a and b:
        draft.add_fiber(DraftFiber(edge.place, a, b, km, edge.text("name") or None, srlgs, reserved))
    else:
        draft.problems.add(edge.place, "the edge needs a source and a target")
