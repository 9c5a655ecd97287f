"""A device's components, and what each says of its role."""

from dataclasses import dataclass

from drivers.driver import Role
from drivers.openconfig.names import PLATFORM
from drivers.xml import Element, child, children, identity, text

COMPONENTS = f'<components xmlns="{PLATFORM}"/>'

_PORT_TYPES: dict[str | None, Role] = {"INGRESS": "input", "EGRESS": "output", "ADD": "add", "DROP": "drop"}
_DIRECTIONS: dict[str | None, Role] = {"INPUT": "input", "OUTPUT": "output"}


@dataclass(frozen=True)
class Component:
    name: str
    role: Role | None
    degree: str | None
    line_port: str | None
    is_transceiver: bool
    parts: tuple[str, ...]


def components_from(data: Element) -> list[Component]:
    return [_component(each) for each in children(data, "components/component") if text(each, "name")]


def _component(entry: Element) -> Component:
    kind = identity(entry, "state/type")
    role = _PORT_TYPES.get(identity(entry, "port/optical-port/state/optical-port-type"))
    if kind == "OPTICAL_CHANNEL" or child(entry, "optical-channel") is not None:
        role = "transponder"
    return Component(
        text(entry, "name") or "",
        role or _DIRECTIONS.get(_property(entry, "DIRECTION")),
        _property(entry, "DEGREE"),
        text(entry, "optical-channel/*/line-port"),
        kind == "TRANSCEIVER",
        tuple(filter(None, map(text, children(entry, "subcomponents/subcomponent/name")))),
    )


def _property(entry: Element, ending: str) -> str | None:
    """Some agents keep a port's role in properties such as MG_ON_PORT_DIRECTION."""
    for each in children(entry, "properties/property"):
        if (text(each, "name") or "").upper().endswith(ending):
            return text(each, "*/value")
    return None
