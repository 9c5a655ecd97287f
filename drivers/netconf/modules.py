"""Which YANG modules a device has, and their text."""

from contextlib import suppress
from typing import TYPE_CHECKING
from urllib.parse import parse_qs
from xml.sax.saxutils import escape

from drivers.netconf.errors import RpcError
from drivers.xml import children, text

if TYPE_CHECKING:
    from drivers.netconf.session import NetconfSession

_LIBRARY = "urn:ietf:params:xml:ns:yang:ietf-yang-library"
MONITORING = "urn:ietf:params:xml:ns:yang:ietf-netconf-monitoring"


def modules_of(session: "NetconfSession") -> dict[str, tuple[str, ...]]:
    """Each module's name, with those of the modules that hold its deviations.

    A hello lists only YANG 1.0 modules; the others are in the YANG library.
    """
    modules = {}
    for capability in session.capabilities:
        query = parse_qs(capability.partition("?")[2])
        for name in query.get("module", ()):
            modules[name] = tuple(each for names in query.get("deviations", ()) for each in names.split(","))
    if session.has("yang-library"):
        for top, path in (("modules-state", "module"), ("yang-library", "module-set/module")):
            with suppress(RpcError):
                found = children(session.get(f'<{top} xmlns="{_LIBRARY}"/>'), f"{top}/{path}")
                for module in found:
                    deviations = (text(each, "name") or text(each) for each in children(module, "deviation"))
                    modules[text(module, "name") or ""] = tuple(filter(None, deviations))
                if found:
                    break
    return modules


def schema_of(session: "NetconfSession", name: str) -> str:
    identifier = f"<identifier>{escape(name)}</identifier>"
    return text(session.call(f'<get-schema xmlns="{MONITORING}">{identifier}</get-schema>'), "data") or ""
