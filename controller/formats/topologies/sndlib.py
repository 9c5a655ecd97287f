"""SNDlib's native and XML formats. Demands, capacities and costs are not read."""

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING

from controller.formats.fields import tidied
from controller.formats.problems import shown
from controller.formats.text import TextFile
from controller.formats.topologies.draft import Draft, DraftFiber, DraftSite

if TYPE_CHECKING:
    from controller.formats.xml_text import Element

_SECTION = re.compile(r"([A-Za-z_]+) ?\(")
_NODE = re.compile(r"([^ ()]+)(?: ?\( ?(?:([^ ()]+) ([^ ()]+) ?)?\))?")
_LINK = re.compile(r"([^ ()]+) ?\( ?([^ ()]+) ([^ ()]+) ?\).*")


def read_native(file: TextFile) -> Draft:
    draft = Draft(file.source)
    if named := re.search(r"^# *network +(\S+)[ \t]*$", file.text, re.MULTILINE):
        draft.name = named[1]
    link_ids = []
    for section, place, line in _entries(file):
        if section == "NODES" and (node := _NODE.fullmatch(line)):
            # Fields are parted by spaces, so a comma within one can only be a decimal mark.
            lon, lat = (text and text.rstrip(",").replace(",", ".") for text in node.group(2, 3))
            draft.add_site(DraftSite(place, node[1], position=draft.position(place, lon, lat)))
        elif section == "LINKS" and (link := _LINK.fullmatch(line)):
            link_ids.append((place, link[1]))
            draft.add_fiber(DraftFiber(place, link[2], link[3]))
        else:
            form = "NAME ( LONGITUDE LATITUDE )" if section == "NODES" else "ID ( SOURCE TARGET ) ..."
            draft.problems.add(place, f"expected {form}, not {shown(line)}")
    return _finished(draft, link_ids)


def _entries(file: TextFile) -> Iterator[tuple[str, str, str]]:
    """The section, place and text of each line within NODES and LINKS."""
    missing = ["NODES", "LINKS"]
    section, opened = "", ""
    for number, raw in enumerate(file.text.split("\n"), 1):
        line = tidied(raw.partition("#")[0])
        start = _SECTION.fullmatch(line)
        if section and start:
            break
        if start and start[1].upper() in missing:
            section, opened = start[1].upper(), f"line {number}"
            missing.remove(section)
        elif line == ")":
            section = ""
        elif section and line:
            yield section, f"line {number}", line
    if section:
        raise file.error(opened, f'the {section} section has no closing ")"')
    if missing:
        raise file.error("", f"the file has no {missing[0]} section, so it is no SNDlib network")


def read_xml(root: "Element", source: str) -> Draft:
    from controller.formats.xml_text import line_of, text_in

    draft = Draft(source)
    for node in root.iterfind("networkStructure/nodes/node"):
        place = line_of(node)
        position = draft.position(place, text_in(node, "coordinates/x"), text_in(node, "coordinates/y"))
        draft.add_site(DraftSite(place, tidied(node.get("id", "")), position=position))
    link_ids = []
    for link in root.iterfind("networkStructure/links/link"):
        a, b = (tidied(text_in(link, end)) for end in ("source", "target"))
        draft.add_fiber(DraftFiber(line_of(link), a, b))
        if link_id := link.get("id"):
            link_ids.append((line_of(link), link_id))
    nodes = root.find("networkStructure/nodes")
    if nodes is not None and nodes.get("coordinatesType", "").strip().lower() == "pixel":
        draft.pixels = "coordinatesType says so"
    return _finished(draft, link_ids)


def _finished(draft: Draft, link_ids: list[tuple[str, str]]) -> Draft:
    draft.problems.unique("link", link_ids)
    draft.look_for_pixels(whole_numbers_too=True)
    draft.join_mirrored()
    return draft
