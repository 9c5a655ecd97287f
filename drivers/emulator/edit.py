"""The operations of `<edit-config>` (RFC 6241, 7.2), and the differences between two trees."""

from collections.abc import Iterator
from typing import Any

from drivers.emulator.errors import RpcError
from drivers.emulator.models import BASE
from drivers.emulator.schema import Element, Node, Tree, name_of, token

_OPERATION = f"{{{BASE}}}operation"
_OPERATIONS = ("merge", "replace", "create", "delete", "remove")


def edited(root: Node, tree: Tree, config: Element, default: str, errors: list[RpcError] | None) -> Tree:
    """The tree after the edit. The first error is raised, unless there is a list to collect them in."""
    return _children(root, {} if default == "replace" else tree, config, default, "", errors)


def changes(parent: Node, old: Tree, new: Tree, path: str = "") -> Iterator[tuple[str, str]]:
    """The path of each outermost list entry that differs, and the operation that made it so."""
    for name, node in parent.children.items():
        before, after = old.get(name, {}), new.get(name, {})
        if before is after or node.type:
            continue
        if not node.key:
            yield from changes(node, before, after, path + node.step())
            continue
        for key, entry in after.items():
            if before.get(key) is not entry and before.get(key) != entry:
                yield path + node.step(key), "replace" if key in before else "create"
        yield from ((path + node.step(key), "delete") for key in before if key not in after)


def _children(
    parent: Node, old: Tree, element: Element, inherited: str, path: str, errors: list[RpcError] | None
) -> Tree:
    if token(element) or any((child.tail or "").strip() for child in element):
        raise _bad("bad-element", element, path, "holds text, where only elements may stand")
    new, seen = dict(old), set()
    for child in element:
        try:
            node = _schema_of(parent, child, path)
            operation = _operation_of(child, path + node.step())
            if node.name in seen and node.type:
                raise _bad("bad-element", child, path, "is given twice")
            if node.name == parent.key:
                if operation in ("delete", "remove"):
                    raise _bad("bad-element", child, path, "is a key; remove the whole entry")
            elif node.key:
                key = _key_of(node, child, path)
                if node.name not in seen or node.name not in new:
                    new[node.name] = dict(new.get(node.name, {}))
                seen.add(node.name)
                entries = new[node.name]
                entry = _value(node, key, entries.get(key), child, operation or inherited, path, errors)
                _put(entries, key, entry)
            else:
                value = _value(node, None, new.get(node.name), child, operation or inherited, path, errors)
                _put(new, node.name, value)
            seen.add(node.name)
        except RpcError as error:
            if errors is None:
                raise
            errors.append(error)
    return {name: value for name, value in new.items() if value != {}}


def _put(tree: Tree, name: object, value: object) -> None:
    if value is None:
        tree.pop(name, None)
    else:
        tree[name] = value


def _value(
    node: Node,
    key: object,
    old: Any,
    element: Element,
    operation: str,
    parent_path: str,
    errors: list[RpcError] | None,
) -> object:
    """What stands in the node's place afterwards, or None."""
    path = parent_path + node.step(key)
    what = node.name if key is None else f"{node.name} {key}"
    if operation == "create" and old is not None:
        raise RpcError("data-exists", f"{what} exists already", path=path)
    if old is None and (operation == "delete" or (operation == "none" and node.key)):
        raise RpcError("data-missing", f"{what} does not exist", path=path)
    if operation in ("delete", "remove"):
        return None
    if node.type:
        value = _read(node, element, path)
        return old if operation == "none" else value
    if old is None or operation == "replace":
        old = {node.key: key} if node.key else {}
    return _children(node, old, element, "none" if operation == "none" else "merge", path, errors)


def _schema_of(parent: Node, element: Element, path: str) -> Node:
    namespace, name = name_of(element)
    node = parent.children.get(name)
    if node is None:
        raise _bad("unknown-element", element, path, "is not a node that this device has here")
    if node.namespace != namespace:
        raise RpcError(
            "unknown-namespace",
            f"<{name}> belongs in the namespace {node.namespace}",
            path=path,
            info={"bad-element": name, "bad-namespace": namespace},
        )
    if not node.writable:
        raise _bad("unknown-element", element, path, "is state, which cannot be written")
    return node


def _operation_of(element: Element, path: str) -> str | None:
    for attribute, value in element.items():
        if attribute == _OPERATION and value in _OPERATIONS:
            continue
        name = str(attribute).rpartition("}")[2]
        info = {"bad-attribute": name, "bad-element": name_of(element)[1]}
        if attribute == _OPERATION:
            message = f"{value!r} is not one of {', '.join(_OPERATIONS)}"
            raise RpcError("bad-attribute", message, layer="protocol", path=path, info=info)
        message = f"the only attribute known here is operation, in the namespace {BASE}"
        raise RpcError("unknown-attribute", message, path=path, info=info)
    return element.get(_OPERATION)


def _key_of(node: Node, element: Element, path: str) -> object:
    leaf = node.children[str(node.key)]
    key = element.find(f"{{{leaf.namespace}}}{leaf.name}")
    if key is None:
        message = f"<{node.name}> lacks its key <{leaf.name}>"
        raise RpcError("missing-element", message, path=path + node.step(), info={"bad-element": leaf.name})
    return _read(leaf, key, path + node.step() + leaf.step())


def _read(leaf: Node, element: Element, path: str) -> object:
    assert leaf.type
    if len(element):
        raise _bad("unknown-element", element[0], path, f"cannot stand in the leaf <{leaf.name}>")
    try:
        return leaf.type(element)
    except ValueError as error:
        message = f"{leaf.name}: {token(element)[:80]!r} is not {error}"
        raise RpcError("invalid-value", message, path=path, info={"bad-element": leaf.name}) from None


def _bad(tag: str, element: Element, path: str, words: str) -> RpcError:
    name = name_of(element)[1]
    return RpcError(tag, f"<{name}> {words}", path=path, info={"bad-element": name})
