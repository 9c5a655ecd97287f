"""Networks from any source that we know, recognised by content.

Each foreign reader is imported when its format is met, so that our own files load quickly.
"""

import os
import re
from dataclasses import replace
from typing import TYPE_CHECKING

from controller.formats.documents import document_in, looks_like_json, resembles
from controller.formats.network_file import network_to_json, parse_network
from controller.formats.options import NetworkOptions
from controller.formats.problems import shown
from controller.formats.text import TextFile, read_text
from controller.model.network import Network

if TYPE_CHECKING:
    from controller.formats.topologies.draft import Draft

__all__ = ["network_in", "network_to_json", "parse_network", "read_network"]

# A bare word is no name, but gets the nearest one as a hint.
_NAMED = re.compile(r"(sndlib|topozoo|backbone|caida|gabriel)/.*|[\w-]+", re.IGNORECASE)
_FORMATS = (
    "a network file (YAML or JSON), SNDlib, GNPy, GML, GraphML, node-link JSON, "
    "or a CSV list of fibers under a header such as a,b,km"
)


def read_network(source: str, options: NetworkOptions | None = None) -> Network:
    """Reads a file, or a topohub name such as sndlib/germany50. A file of that name comes first."""
    source, options = str(source), options or NetworkOptions()
    if _NAMED.fullmatch(source) and not os.path.exists(source):  # noqa: PTH110 (Path's may raise)
        from controller.formats.topologies.catalog import read_named

        return read_named(source).network(options)
    return network_in(read_text(source), options)


def network_in(file: TextFile, options: NetworkOptions) -> Network:
    if draft := _foreign_text(file):
        network = draft.network(options)
    else:
        with document_in(file) as data:
            draft = _foreign_document(data, file)
            network = draft.network(options) if draft else parse_network(data, file.source, options)
    return replace(network, notes=file.notes + network.notes)


def _foreign_text(file: TextFile) -> "Draft | None":
    """None for what may be JSON or YAML."""

    def has_line(pattern: str) -> bool:
        return re.search(f"(?m)^[ \t]*{pattern}", file.text) is not None

    if file.text.lstrip().startswith("<"):
        return _xml(file)
    if looks_like_json(file) or has_line(r"(sites|fibers|nodes|links) *:\s*[-\[#&]"):
        return None
    if has_line(r"(?i:\?SNDlib|NODES[ \t]*\([ \t]*(#|$))"):
        from controller.formats.topologies.sndlib import read_native

        return read_native(file)
    if has_line(r'(\w+ +"[^"\n]*" +)?(?i:graph)\s*\['):
        from controller.formats.topologies.gml import read_gml

        return read_gml(file)
    from controller.formats.sheets import has_header
    from controller.formats.topologies.fiber_list import COLUMNS, read_fiber_list

    if has_header(file, COLUMNS):
        return read_fiber_list(file)
    if not has_line(r"""["']?[\w:-]{1,80}["']? *:(\s|$)"""):
        raise file.error("", f"not a network; expected {_FORMATS}")
    return None


def _xml(file: TextFile) -> "Draft":
    from controller.formats.topologies.graphml import read_graphml
    from controller.formats.topologies.sndlib import read_xml
    from controller.formats.xml_text import parse_xml

    root = parse_xml(file)
    if root.tag == "graphml":
        return read_graphml(root, file.source)
    if root.find("networkStructure") is not None:
        return read_xml(root, file.source)
    raise file.error("", f"XML with the root {shown(root.tag)} is neither an SNDlib network nor GraphML")


def _foreign_document(data: object, file: TextFile) -> "Draft | None":
    """None for what should be our own file."""
    if not isinstance(data, dict):
        raise file.error("", f"not a network; expected {_FORMATS}")
    if "sites" in data or "fibers" in data:
        return None
    from controller.formats.gnpy_modes import is_gnpy_equipment
    from controller.formats.ietf_slice import is_ietf_slice
    from controller.formats.topologies.gnpy import is_gnpy_topology, read_gnpy_topology
    from controller.formats.topologies.node_link import is_node_link, read_node_link

    if is_gnpy_topology(data):
        return read_gnpy_topology(data, file.source)
    if is_node_link(data):
        return read_node_link(data, file.source)
    if is_gnpy_equipment(data):
        raise file.error("", "this is a GNPy equipment file, not a network; give it with --modes")
    if is_ietf_slice(data) or ("nodes" in data and "links" in data):
        raise file.error("", 'this looks like a slice; a network has "sites" and "fibers"')
    if not resembles(data, "name", "sites", "fibers"):
        raise file.error("", f"not a network; expected {_FORMATS}")
    return None
