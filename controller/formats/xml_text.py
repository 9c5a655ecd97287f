"""XML that can neither read other files nor grow: entities are refused."""

import re
from typing import TypeAlias

from lxml import etree

from controller.formats.text import MAX_DEPTH, MAX_VALUES, TOO_DEEP, TOO_MANY, TextFile

Element: TypeAlias = etree._Element

_NO_ENTITIES = "XML entities are not supported; write their text in place"


def parse_xml(file: TextFile) -> Element:
    """The root, with namespaces taken off all tags."""
    if (declared := file.text.find("<!ENTITY")) >= 0:
        raise file.error(file.line_at(declared), _NO_ENTITIES)
    # The text is decoded already, so the declaration's encoding no longer holds.
    text = re.sub(r"\A\s*<\?xml\s[^>]*>", lambda found: "\n" * found[0].count("\n"), file.text)
    parser = etree.XMLParser(resolve_entities=False, no_network=True, remove_comments=True, remove_pis=True)
    try:
        root = etree.fromstring(text.encode(errors="replace"), parser)
    except etree.XMLSyntaxError as error:
        cause = re.sub(r", line \d+, column \d+$", "", error.msg).strip()[:200]
        cause = TOO_DEEP if "Excessive depth" in cause else f"not valid XML: {cause}"
        raise file.error(f"line {error.lineno}", cause) from None
    if root.xpath(f"count(//*) > {MAX_VALUES}"):
        raise file.error("", TOO_MANY)
    level = [root]
    for _ in range(MAX_DEPTH):
        for element in level:
            if not isinstance(element.tag, str):
                raise file.error(line_of(element), _NO_ENTITIES)
            element.tag = element.tag.rpartition("}")[2].rpartition(":")[2]
        level = [child for element in level for child in element]
    if level:
        raise file.error(line_of(level[0]), TOO_DEEP)
    return root


def line_of(element: Element) -> str:
    return f"line {element.sourceline}"


def text_in(element: Element, path: str) -> str:
    return (element.findtext(path) or "").strip()
