"""As much of YANG as the devices need: containers, lists with one key, and typed leaves.

Data is nested dicts. A container maps its children's names to values, and a list maps keys to
entries. A stored tree is never changed: an edit copies the dicts on its path and shares the rest.
"""

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import Any, NamedTuple

from lxml import etree

Tree = dict[Any, Any]
Element = etree._Element
LeafType = Callable[[Element], object]
"""Reads a leaf's value, or raises ValueError with words that follow "is not"."""


class Module(NamedTuple):
    name: str
    prefix: str
    namespace: str


class Identity(NamedTuple):
    module: Module
    name: str


@dataclass(frozen=True, eq=False)
class Node:
    name: str
    children: dict[str, "Node"] = field(default_factory=dict)
    key: str | None = None
    type: LeafType | None = None
    writable: bool = True
    namespace: str = ""
    prefix: str = ""

    def step(self, key: object = None) -> str:
        """This node's part of an XPath."""
        step = f"/{self.prefix}:{self.name}"
        if key is None:
            return step
        quote = next((mark for mark in "'\"" if mark not in str(key)), None)
        # An XPath literal cannot hold both kinds of quote.
        return f"{step}[{self.prefix}:{self.key}={quote}{key}{quote}]" if quote else step


def container(name: str, *children: Node, key: str | None = None, writable: bool = True) -> Node:
    """A container, or with `key` a list."""
    return Node(name, {child.name: child for child in children}, key, writable=writable)


def leaves(types: dict[str, LeafType], writable: bool = True) -> list[Node]:
    return [Node(name, type=kind, writable=writable) for name, kind in types.items()]


def within(module: Module, node: Node) -> Node:
    """The node in this module, with all its descendants that have no module yet."""
    if node.namespace:
        return node
    children = {name: within(module, child) for name, child in node.children.items()}
    return replace(node, children=children, namespace=module.namespace, prefix=module.prefix)


def name_of(element: Element) -> tuple[str, str]:
    """An element's namespace, which may be empty, and its local name."""
    namespace, _, name = element.tag.rpartition("}")
    return namespace[1:], name


def below(tree: Tree, *names: object) -> Tree:
    """The container or list at this path; empty if there is none."""
    for name in names:
        tree = tree.get(name, {})
    return tree


def token(element: Element) -> str:
    return (element.text or "").strip()


def string(element: Element) -> str:
    return element.text or ""


def filled_string(element: Element) -> str:
    if not element.text:
        raise ValueError("a text of at least one character")
    return element.text


def unsigned(bits: int) -> LeafType:
    def read(element: Element) -> int:
        text = token(element)
        if not re.fullmatch(r"\+?[0-9]{1,40}", text) or int(text) >> bits:
            raise ValueError(f"a whole number from 0 to {2**bits - 1}")
        return int(text)

    return read


def decimal(digits: int, signed: bool = True) -> LeafType:
    pattern = re.compile(rf"[+{'-' if signed else ''}]?[0-9]{{1,{18 - digits}}}(\.[0-9]{{1,{digits}}}0*)?")

    def read(element: Element) -> Decimal:
        if not pattern.fullmatch(token(element)):
            raise ValueError(f"a number{'' if signed else ' from 0'} with at most {digits} decimals")
        return Decimal(token(element))

    return read


def enumeration(*names: str) -> LeafType:
    def read(element: Element) -> str:
        if token(element) not in names:
            raise ValueError(f"one of {', '.join(names)}")
        return token(element)

    return read


boolean = enumeration("true", "false")


def identity(module: Module, names: Collection[str] | None = None) -> LeafType:
    """An identityref. Only leaves that no client writes may leave `names` open."""

    def read(element: Element) -> Identity:
        prefix, _, name = token(element).rpartition(":")
        if element.nsmap.get(prefix or None) != module.namespace:
            raise ValueError(f"an identity with a prefix that is declared as {module.namespace}")
        if names is not None and name not in names:
            raise ValueError(f"an identity of {module.name} that this leaf takes")
        return Identity(module, name)

    return read
