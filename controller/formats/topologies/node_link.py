"""networkx's node-link JSON, in which topohub keeps its topologies."""

from collections.abc import Iterator, Mapping

from controller.formats.fields import items_of
from controller.formats.topologies.draft import Draft
from controller.formats.topologies.graphs import Item, graph_draft, item


def is_node_link(data: Mapping[str, object]) -> bool:
    first = next((node for _, node in items_of(data, "nodes")), None)
    return isinstance(first, dict) and "id" in first and ("edges" in data or "links" in data)


def read_node_link(data: Mapping[str, object], source: str) -> Draft:
    def items(section: str) -> Iterator[Item]:
        for place, value in items_of(data, section):
            yield item(place, value.items() if isinstance(value, dict) else ())

    about = data.get("graph")
    name = about.get("name") if isinstance(about, dict) else None
    graph = Item("", {"name": name, "directed": data.get("directed")})
    return graph_draft(Draft(source), graph, items("nodes"), items("edges" if "edges" in data else "links"))
