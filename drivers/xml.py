"""Reading devices' XML. Paths ignore namespaces, whose prefixes and versions differ between devices."""

from decimal import Decimal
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
    return next(iter(children(element, path)), None)


def text(element: Element, path: str = "") -> str | None:
    found = child(element, path)
    return None if found is None else (found.text or "").strip() or None


def identity(element: Element, path: str) -> str | None:
    """An identity's name without the prefix that the device chose."""
    value = text(element, path)
    return value and value.rpartition(":")[2]


def number(element: Element, path: str) -> float | None:
    try:
        value = Decimal(text(element, path) or "")
    except ArithmeticError:
        return None
    return float(value) if value.is_finite() and value.adjusted() < 20 else None


def whole(element: Element, path: str) -> int | None:
    value = number(element, path)
    return None if value is None else round(value)
