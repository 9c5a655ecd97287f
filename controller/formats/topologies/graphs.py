"""What GML, GraphML and node-link JSON share: nodes and edges with attributes, named by custom."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from controller.formats.fields import tidied
from controller.formats.problems import shown
from controller.formats.sheets import folded
from controller.formats.topologies.draft import Draft, DraftFiber, DraftSite

_LENGTH_KEYS = ("km", "lengthkm", "distancekm", "distkm", "length", "distance", "dist")


class Item(NamedTuple):
    """A node, an edge or the graph itself."""

    place: str
    attributes: Mapping[str, object]

    def get(self, *keys: str) -> object:
        return next((value for key in keys if (value := self.attributes.get(key)) not in (None, "")), None)

    def text(self, *keys: str) -> str:
        value = self.get(*keys)
        return tidied(str(value)) if isinstance(value, str | int | float) else ""


def item(place: str, attributes: Iterable[tuple[str, object]]) -> Item:
    """Keys are compared without regard to case and punctuation."""
    return Item(place, {folded(key): value for key, value in attributes})


def graph_draft(draft: Draft, graph: Item, nodes: Iterable[Item], edges: Iterable[Item]) -> Draft:
    draft.name = graph.text("label", "name", "network")
    drawn = False
    for node in nodes:
        drawn |= node.get("x", "graphics") is not None
        lon, lat = node.get("longitude", "lon", "lng", "long"), node.get("latitude", "lat")
        if isinstance(pair := node.get("pos"), list) and len(pair) == 2:
            lon, lat = pair
        if key := node.text("id"):
            position = draft.position(node.place, lon, lat)
            draft.add_site(DraftSite(node.place, key, node.text("label", "name"), position))
        else:
            draft.problems.add(node.place, "the node has no id")
    unitless: dict[str, None] = {}
    for edge in edges:
        key = next((key for key in _LENGTH_KEYS if edge.get(key) is not None), "")
        km = draft.number(f"{edge.place}, {key}", edge.get(key)) if key else None
        if key and not key.endswith("km"):
            unitless[key] = None
        if edge.text("source") and edge.text("target"):
            draft.add_fiber(DraftFiber(edge.place, edge.text("source"), edge.text("target"), km))
        else:
            draft.problems.add(edge.place, "the edge needs a source and a target")

    # topohub's own files give each edge the great-circle "dist" of its ends, be they pixels or not.
    derived = list(unitless) == ["dist"] and draft.lengths_are_great_circles()
    draft.look_for_pixels(whole_numbers_too=derived, by_majority=not derived)
    if drawn and not any(site.position for site in draft.sites):
        draft.pixels = "they are x and y on a drawing"
    if derived:
        draft.forget_lengths()
    else:
        draft.notes += (f"the edges' {shown(key)} has no unit; read as km" for key in unitless)
    draft.drop_loops()
    draft.lengthen_zeros()
    if graph.text("directed").lower() in ("1", "true"):
        draft.join_directions()
    elif graph.get("directed") is None:
        draft.join_mirrored()
    return draft
