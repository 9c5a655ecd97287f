"""Data trees and errors as XML text."""

from decimal import Decimal

from drivers.emulator.errors import RpcError
from drivers.emulator.models import WRITABLE_MODULES
from drivers.emulator.schema import Identity, Node, Tree


class XPath(str):
    """A path whose prefixes must be declared on the element that holds it."""


def render(root: Node, tree: Tree, *, in_key_order: bool = False) -> str:
    """The children of `root`, in the order of the schema."""
    parts: list[str] = []
    _children(root, tree, parts, in_key_order)
    return "".join(parts)


def render_error(error: RpcError) -> str:
    info = "".join(_leaf(name, "", value) for name, value in error.info.items())
    return "".join(
        (
            f"<rpc-error><error-type>{error.layer}</error-type><error-tag>{error.tag}</error-tag>",
            "<error-severity>error</error-severity>",
            _leaf("error-app-tag", "", error.app_tag) if error.app_tag else "",
            _leaf("error-path", "", XPath(error.path)) if error.path else "",
            _leaf("error-message", ' xml:lang="en"', str(error)),
            f"<error-info>{info}</error-info>" if info else "",
            "</rpc-error>",
        )
    )


def escaped(text: str) -> str:
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;").replace("\r", "&#13;")


def _children(parent: Node, tree: Tree, parts: list[str], in_key_order: bool) -> None:
    for name, node in parent.children.items():
        value = tree.get(name)
        if value is None:
            continue
        xmlns = "" if node.namespace == parent.namespace else f' xmlns="{node.namespace}"'
        if node.type:
            parts.append(_leaf(name, xmlns, value))
            continue
        if not node.key:
            entries = [value] if value else []
        else:
            entries = [value[key] for key in sorted(value)] if in_key_order else value.values()
        for entry in entries:
            parts.append(f"<{name}{xmlns}>")
            _children(node, entry, parts, in_key_order)
            parts.append(f"</{name}>")


def _leaf(name: str, attributes: str, value: object) -> str:
    if isinstance(value, Identity):
        attributes += f' xmlns:{value.module.prefix}="{value.module.namespace}"'
        text = f"{value.module.prefix}:{value.name}"
    elif isinstance(value, Decimal):
        # YANG's canonical form: no sign on zero, and one digit at least after the point.
        text = f"{value.normalize() + 0:f}"
        text += "" if "." in text else ".0"
    else:
        text = escaped(str(value))
        if isinstance(value, XPath):
            used = (module for module in WRITABLE_MODULES if f"/{module.prefix}:" in value)
            attributes += "".join(f' xmlns:{module.prefix}="{module.namespace}"' for module in used)
    return f"<{name}{attributes}>{text}</{name}>"
