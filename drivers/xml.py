"""Reading devices' XML. Paths ignore namespaces, whose prefixes and versions differ between devices."""

from functools import cache

from lxml import etree

BASE = "urn:ietf:params:xml:ns:netconf:base:1.0"

Element = etree._Element


def parse(data: bytes) -> Element:
    parser = etree.XMLParser(
        resolve_entities=False, no_network=True, remove_comments=True, remove_pis=True, huge_tree=True
    )
    return etree.fromstring(data.strip(), parser)


def local_name(element: Element) -> str:
    return str(element.tag).rpartition("}")[2]


@cache
def _steps(path: str) -> tuple[str, ...]:
    return tuple(f"{{*}}{step}" for step in path.split("/") if step)


def children(element: Element, path: str) -> list[Element]:
    found = [element]
    for step in _steps(path):
        found = [inner for outer in found for inner in outer.iterchildren(step)]
    return found


def child(element: Element, path: str) -> Element | None:
    found = children(element, path)
    return found[0] if found else None


def text(element: Element, path: str = "") -> str | None:
    found = child(element, path)
    return None if found is None else (found.text or "").strip() or None


def identity(element: Element, path: str) -> str | None:
    """An identity's name without the prefix that the device chose."""
    value = text(element, path)
    return value and value.rpartition(":")[2]


def to_number(value: str | None) -> float | None:
    """None for anything but a number that a float holds to the unit."""
    try:
        result = float(value or "")
    except ValueError:
        return None
    return result if abs(result) < 2**53 else None


def number(element: Element, path: str) -> float | None:
    return to_number(text(element, path))


def whole(element: Element, path: str) -> int | None:
    value = number(element, path)
    return None if value is None else round(value)
