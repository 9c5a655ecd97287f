"""GraphML, as the Topology Zoo and networkx write it."""

from controller.formats.sheets import folded
from controller.formats.topologies.draft import Draft
from controller.formats.topologies.graphs import Item, graph_draft, item
from controller.formats.xml_text import Element, line_of, text_in
from controller.model.errors import InputError, Problem

_MAX_KEYS = 1_000


def read_graphml(root: Element, source: str) -> Draft:
    draft = Draft(source)
    graphs, keys = root.findall(".//graph"), root.findall("key")
    if len(graphs) != 1:
        raise InputError(Problem("", f"the file must hold one graph, and holds {len(graphs)}", source))
    if len(keys) > _MAX_KEYS:
        raise InputError(Problem("", f"the file has {len(keys)} keys; the limit is {_MAX_KEYS}", source))
    graph = graphs[0]
    for hyperedge in graph.iterfind("hyperedge"):
        draft.problems.add(line_of(hyperedge), "a fiber has two ends, so a hyperedge cannot be one")
    draft.problems.unique("key", ((line_of(key), key.get("id", "")) for key in keys))
    name_of = {key.get("id", ""): key.get("attr.name") or key.get("id", "") for key in keys}
    spelled = {folded(name): name for name in name_of.values()}
    defaults = {
        tag: {
            folded(name_of[key.get("id", "")]): text_in(key, "default")
            for key in keys
            if key.get("for", "all") in (tag, "all") and text_in(key, "default")
        }
        for tag in ("graph", "node", "edge")
    }

    def as_item(element: Element, **structure: object) -> Item:
        given = [(data, data.get("key", "")) for data in element.iterfind("data")]
        draft.problems.unique("key", ((line_of(data), key) for data, key in given))
        own = item("", ((name_of.get(key, key), (data.text or "").strip()) for data, key in given))
        return Item(line_of(element), {**defaults[element.tag], **own.attributes, **structure}, spelled)

    # An edge may say for itself that it is one-way.
    directed = graph.get("edgedefault") == "directed" or graph.find("edge[@directed='true']") is not None
    return graph_draft(
        draft,
        as_item(graph, directed=directed),
        (as_item(node, id=node.get("id")) for node in graph.iterfind("node")),
        (as_item(e, source=e.get("source"), target=e.get("target")) for e in graph.iterfind("edge")),
    )
