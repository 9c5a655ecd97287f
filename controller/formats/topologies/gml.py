"""GML. networkx's reader refuses the Topology Zoo's repeated labels and undeclared parallel edges."""

import html
import re
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from controller.formats.problems import shown
from controller.formats.text import MAX_DEPTH, MAX_VALUES, TOO_DEEP, TOO_MANY, TextFile
from controller.formats.topologies.draft import Draft
from controller.formats.topologies.graphs import Item, graph_draft, item

_TOKEN = re.compile(r'#.*|"[^"]*"?|[\[\]]|[^\s\[\]"]+')
_KEY = re.compile(r"[^\W\d][\w.-]*")
_SINGLE = ("id", "label", "source", "target", "longitude", "latitude")
_LIST_OF_ONE = "_networkx_list_start"


class _Pair(NamedTuple):
    line: int
    key: str
    value: "str | list[_Pair]"


def read_gml(file: TextFile) -> Draft:
    draft = Draft(file.source)
    graphs = [pair for pair in _parse(file) if pair.key == "graph" and isinstance(pair.value, list)]
    if len(graphs) != 1:
        raise file.error("", f"the file must hold one graph, and holds {len(graphs)}")

    def as_item(block: _Pair) -> Item:
        pairs = block.value if isinstance(block.value, list) else []
        draft.problems.unique("key", ((f"line {p.line}", p.key) for p in pairs if p.key in _SINGLE))
        return item(f"line {block.line}", _attributes(pairs))

    def items(key: str) -> Iterator[Item]:
        return (as_item(pair) for pair in graphs[0].value if isinstance(pair, _Pair) and pair.key == key)

    return graph_draft(draft, as_item(graphs[0]), items("node"), items("edge"))


def _attributes(pairs: list[_Pair]) -> Iterator[tuple[str, object]]:
    """A list is a repeated key. A nested block is a mapping, whose content we never read."""
    values: dict[str, list[object]] = defaultdict(list)
    for _, key, value in pairs:
        values[key].append(value if isinstance(value, str) else {})
    for key, given in values.items():
        single = len(given) == 1 or key in _SINGLE
        yield key, given[-1] if single else [value for value in given if value != _LIST_OF_ONE]


def _parse(file: TextFile) -> list[_Pair]:
    top: list[_Pair] = []
    open_lists = [(0, top)]
    tokens = _tokens(file)
    for line, key in tokens:
        if key == "]" and len(open_lists) > 1:
            open_lists.pop()
            continue
        if not _KEY.fullmatch(key):
            raise file.error(f"line {line}", f"not valid GML: expected a key, not {shown(key)}")
        _, value = next(tokens, (line, "]"))
        pairs = open_lists[-1][1]
        if value == "]":
            raise file.error(f"line {line}", f"not valid GML: the key {shown(key)} has no value")
        if value != "[":
            pairs.append(_Pair(line, key.lower(), _unescaped(value.strip('"'))))
        elif len(open_lists) > MAX_DEPTH:
            raise file.error(f"line {line}", TOO_DEEP)
        else:
            open_lists.append((line, []))
            pairs.append(_Pair(line, key.lower(), open_lists[-1][1]))
    if len(open_lists) > 1:
        raise file.error(f"line {open_lists[-1][0]}", 'not valid GML: this "[" is never closed')
    return top


def _tokens(file: TextFile) -> Iterator[tuple[int, str]]:
    line, offset = 1, 0
    for count, found in enumerate(_TOKEN.finditer(file.text)):
        line += file.text.count("\n", offset, found.start())
        offset, token = found.start(), found[0]
        if count > 2 * MAX_VALUES:
            raise file.error(f"line {line}", TOO_MANY)
        if token.count('"') == 1 and token.startswith('"'):
            raise file.error(f"line {line}", "not valid GML: this quote is never closed")
        if not token.startswith("#"):
            yield line, token


def _unescaped(text: str) -> str:
    """Only whole entities count, so that "R&reg" and "AT&T" stay as they are."""
    return re.sub(r"&#?\w{1,32};", lambda found: html.unescape(found[0]), text)
