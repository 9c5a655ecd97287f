"""Subtree filters (RFC 6241, 6)."""

from collections.abc import Callable
from dataclasses import dataclass, field

from drivers.emulator.schema import Element, Identity, Node, Tree, name_of, token


@dataclass
class Filter:
    """The children of one element of a filter, sorted by what they ask for."""

    node: Node
    possible: bool = True
    """False when a content match names a leaf that the schema lacks."""
    matches: list[tuple[Node, Element]] = field(default_factory=list)
    only_matches: bool = False
    whole: list[str] = field(default_factory=list)
    parts: list["Filter"] = field(default_factory=list)

    @classmethod
    def parse(cls, parent: Node, element: Element) -> "Filter":
        result = cls(parent, only_matches=len(element) > 0)
        for child in element:
            namespace, name = name_of(child)
            node = parent.children.get(name)
            # No data node has attributes, so an attribute match selects nothing.
            if node and (namespace not in ("", node.namespace) or child.attrib):
                node = None
            if not len(child) and token(child):
                if node and node.type:
                    result.matches.append((node, child))
                else:
                    result.possible = False
                continue
            result.only_matches = False
            if node and not len(child):
                result.whole.append(name)
            elif node and not node.type:
                result.parts.append(cls.parse(node, child))
        return result

    def select_from(self, source: Callable[[str], Tree]) -> Tree:
        """Like `select` at the top level, asking `source` only for the containers that are named."""
        names = {*self.whole, *(part.node.name for part in self.parts)}
        return self.select({name: source(name) for name in names})

    def select(self, tree: Tree) -> Tree:
        if not self.possible:
            return {}
        for leaf, wanted in self.matches:
            if leaf.name not in tree or not _equal(leaf, tree[leaf.name], wanted):
                return {}
        if self.only_matches:
            return tree
        result = {leaf.name: tree[leaf.name] for leaf, _ in self.matches}
        for part in self.parts:
            name = part.node.name
            if name in tree and (found := part._within(tree[name])):
                result[name] = _union(result[name], found) if name in result else found
        result.update((name, tree[name]) for name in self.whole if name in tree)
        if result and self.node.key:
            result[self.node.key] = tree[self.node.key]
        return result

    def _within(self, value: Tree) -> Tree:
        if not self.node.key:
            return self.select(value)
        for leaf, wanted in self.matches:
            if leaf.name == self.node.key:
                key = _typed(leaf, wanted)
                value = {key: value[key]} if key in value else {}
        return {key: found for key, entry in value.items() if (found := self.select(entry))}


def _typed(leaf: Node, wanted: Element) -> object:
    assert leaf.type
    try:
        value = leaf.type(wanted)
    except ValueError:
        return None
    return value.strip() if isinstance(value, str) else value


def _equal(leaf: Node, value: object, wanted: Element) -> bool:
    if isinstance(value, Identity):
        prefix, _, name = token(wanted).rpartition(":")
        return (wanted.nsmap.get(prefix or None), name) == (value.module.namespace, value.name)
    return value == _typed(leaf, wanted)


def _union(one: Tree, other: Tree) -> Tree:
    result = dict(one)
    for name, value in other.items():
        result[name] = _union(one[name], value) if name in one and isinstance(value, dict) else value
    return result
