"""Networks from any source that we know, recognised by content."""

from controller.formats.documents import read_document
from controller.formats.network_file import network_to_json, parse_network
from controller.formats.options import NetworkOptions
from controller.model.network import Network

__all__ = ["network_to_json", "parse_network", "read_network"]


def read_network(source: str, options: NetworkOptions | None = None) -> Network:
    """Reads a file, or a topohub name such as sndlib/germany50."""
    source = str(source)
    if source.startswith(("sndlib/", "topozoo/")):
        import topohub

        graph = topohub.get(source, use_names=True)
        data = {
            "name": source.rpartition("/")[2],
            "sites": [{"name": n["id"], "lon": n["pos"][0], "lat": n["pos"][1]} for n in graph["nodes"]],
            "fibers": [{"a": e["source"], "b": e["target"]} for e in graph["edges"]],
        }
        return parse_network(data, source, options)
    return parse_network(read_document(source), source, options)
