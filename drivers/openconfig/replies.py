"""A device's configuration and state, as setups and light."""

import re
from collections.abc import Callable
from decimal import Decimal
from functools import partial
from typing import Any

from lxml import etree

from drivers.configuration import TUNING, Bond, Channel, Entry, Key, Passband, Setup, tuning_value
from drivers.driver import Light
from drivers.openconfig.names import BOND, PLATFORM, ROUTER, SYSTEM, TERMINAL, channel_identities
from drivers.profile import Profile
from drivers.xml import Element, child, children, identity, local_name, number, text, to_number, whole


def _in_components(selection: str) -> str:
    return f'<components xmlns="{PLATFORM}"><component>{selection}</component></components>'


def with_names(subtrees: str) -> str:
    """Also selects every component's name: hundreds on a shelf, so only for a device that needs it."""
    return subtrees.replace("<component>", "<component><name/>")


def lacks_names(data: Element) -> bool:
    """RFC 6241 lets a device leave out the list keys that a filter does not select."""
    first = child(data, "components/component")
    return first is not None and child(first, "name") is None


PASSBANDS = f'<wavelength-router xmlns="{ROUTER}"><media-channels/></wavelength-router>'
CHANNELS = f'<terminal-device xmlns="{TERMINAL}"><logical-channels/></terminal-device>'
TUNINGS = _in_components(f'<optical-channel xmlns="{TERMINAL}"><config/></optical-channel>')
BONDS = f'<bonds xmlns="{BOND}"/>'
ALARMS = f'<system xmlns="{SYSTEM}"><alarms/></system>'
IETF_ALARMS = '<alarms xmlns="urn:ietf:params:xml:ns:yang:ietf-alarms"><alarm-list/></alarms>'
LINK_STATES = (
    f'<terminal-device xmlns="{TERMINAL}"><logical-channels><channel>'
    "<index/><state><link-state/></state></channel></logical-channels></terminal-device>"
)
INPUT_POWERS = _in_components(
    f'<optical-channel xmlns="{TERMINAL}">'
    "<state><input-power><instant/></input-power></state></optical-channel>"
)

_PORT_LEAVES = {"source": "config/port-name", "dest": "config/port-name", "ingress": "config/transceiver"}
_LOSS = re.compile(r"(?i)(^|[^a-z])(los|loss.of.(signal|light))($|[^a-z])")
_FAILURE = re.compile(r"(?i)eqpt|equipment")
_KEY_IN_PATH = re.compile(r"""/.*\[(?:[\w.-]+:)?name\s*=\s*(?:'([^']*)'|"([^"]*)")\]""", re.DOTALL)


def is_loss_of_signal(alarm_type: str) -> bool:
    return bool(_LOSS.search(alarm_type))


def ietf_type(alarm: Element) -> str:
    return f"{identity(alarm, 'alarm-type-id')} {text(alarm, 'alarm-type-qualifier') or ''}"


def component_of(resource: str) -> str:
    """An alarm's resource is a component's name, or a path through it."""
    path = _KEY_IN_PATH.match(resource)
    return path[1] or path[2] or "" if path else resource


class SetupReader:
    """Reads one device's configuration. Each edit reads it twice, so unchanged entries are remembered.

    Leaves that the profile omits are not read, since a device may fill them in by itself.
    """

    def __init__(self, profile: Profile) -> None:
        self._profile = profile
        self._known: dict[str, dict[bytes, Any]] = {}

    def setup_from(self, data: Element) -> Setup:
        return Setup(
            self._table(data, "wavelength-router/media-channels/channel", partial(_indexed, _passband)),
            self._table(data, "terminal-device/logical-channels/channel", partial(_indexed, _channel)),
            self._table(data, "components/component", _tuning),
            self._table(data, "bonds/bond", _bond),
        )

    def _table(
        self, data: Element, path: str, read: Callable[[Element, Profile], dict[Key, Entry]]
    ) -> dict[Key, Entry]:
        before, now = self._known.get(path, {}), {}
        table: dict[Key, Entry] = {}
        for entry in children(data, path):
            source = etree.tostring(entry)
            now[source] = before[source] if source in before else read(entry, self._profile)
            table.update(now[source])
        self._known[path] = now
        return table


def _indexed(read: Callable[[Element, Profile], Entry], entry: Element, profile: Profile) -> dict[int, Entry]:
    index = whole(entry, "index")
    return {} if index is None else {index: read(entry, profile)}


def _tuning(component: Element, profile: Profile) -> dict[tuple[str, str], Decimal | str]:
    return {
        (text(component, "name") or "", name): tuning_value(name, value)
        for leaf in children(component, "optical-channel/config/*")
        if (name := local_name(leaf)) in TUNING and name not in profile.omit and (value := text(leaf))
    }


def _bond(bond: Element, _: Profile) -> dict[str, Bond]:
    members = (whole(member, "logical-channel") for member in children(bond, "member"))
    known = frozenset(member for member in members if member is not None)
    return {text(bond, "name") or "": Bond(number(bond, "bandwidth") or 0, known)}


def _leaves(entry: Element, profile: Profile) -> dict[str, str]:
    """The values in an entry's config container, and under the name of each port container, its port."""
    leaves = {}
    for part in entry:
        if (name := local_name(part)) == "config":
            leaves.update({local_name(leaf): value for leaf in part if (value := (leaf.text or "").strip())})
        elif name in _PORT_LEAVES and (port := text(part, _PORT_LEAVES[name])):
            leaves[name] = port
    for name in profile.omit:
        leaves.pop(name, None)
    return leaves


def _enabled(state: str | None) -> bool | None:
    """Maintenance is neither: light may still pass."""
    return {"ENABLED": True, "DISABLED": False}.get(state or "")


def _passband(entry: Element, profile: Profile) -> Passband:
    leaves = _leaves(entry, profile)
    return Passband(
        leaves.get("name"),
        round(to_number(leaves.get("lower-frequency")) or 0),
        round(to_number(leaves.get("upper-frequency")) or 0),
        leaves.get("source"),
        leaves.get("dest"),
        _enabled(leaves.get("admin-status")),
    )


def _channel(entry: Element, profile: Profile) -> Channel:
    leaves = _leaves(entry, profile)
    assignments = children(entry, "logical-channel-assignments/assignment/config")
    transponders = tuple(filter(None, (text(each, "optical-channel") for each in assignments)))
    gbps = sum(number(each, "allocation") or 0 for each in assignments)
    usual = (
        len(assignments) == 1
        and leaves.get("loopback-mode", "NONE") == "NONE"
        and all(
            leaf in profile.omit or leaves.get(leaf, "").rpartition(":")[2] == value
            for leaf, value in channel_identities(gbps, bool(transponders)).items()
        )
    )
    return Channel(
        leaves.get("description"),
        _enabled(leaves.get("admin-state")),
        gbps,
        transponders,
        whole(assignments[0], "logical-channel") if assignments else None,
        leaves.get("ingress"),
        unusual=not usual,
    )


def light_from(data: Element) -> Light:
    dark, failed = set(), set()
    alarms = [(each, identity(each, "type-id") or "") for each in children(data, "system/alarms/alarm/state")]
    listed = children(data, "alarms/alarm-list/alarm")
    alarms += [(each, ietf_type(each)) for each in listed if text(each, "is-cleared") != "true"]
    for alarm, kind in alarms:
        resource = component_of(text(alarm, "resource") or "")
        if is_loss_of_signal(kind):
            dark.add(resource)
        elif _FAILURE.search(kind):
            failed.add(resource)
    lines = {
        index: state == "UP"
        for channel in children(data, "terminal-device/logical-channels/channel")
        if (index := whole(channel, "index")) is not None and (state := text(channel, "state/link-state"))
    }
    return Light(frozenset(dark), frozenset(failed), lines)


def powered_from(data: Element, profile: Profile) -> dict[str, bool]:
    """Whether light reaches each transponder that measures it."""
    return {
        text(component, "name") or "": dbm > profile.dark_dbm
        for component in children(data, "components/component")
        if (dbm := number(component, "optical-channel/state/input-power/instant")) is not None
    }
