"""The <config> element that takes a device from one setup to another."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TypeVar

from lxml import etree

from drivers.configuration import Bond, Channel, Passband, Setup, differences
from drivers.openconfig.names import BOND, PLATFORM, ROUTER, TERMINAL, TRANSPORT_TYPES, channel_identities
from drivers.profile import Profile
from drivers.xml import BASE, Element

OPERATION = f"{{{BASE}}}operation"

Entry = TypeVar("Entry", Passband, Channel)


def render(before: Setup, after: Setup, profile: Profile) -> str:
    """Sections come in the order that a device without transactions needs: what is referred to, first."""
    config = etree.Element(f"{{{BASE}}}config", nsmap={None: BASE, "nc": BASE})  # type: ignore[dict-item]
    adding = bool(after.channels.keys() - before.channels.keys()) or any(
        new and new.enabled for _, _, new in differences(before.channels, after.channels)
    )
    sections = (_tuning, _channels, _bonds)
    for section in (_passbands, *(sections if adding else reversed(sections))):
        section(config, before, after, profile)
    return etree.tostring(config, encoding="unicode", pretty_print=True)


def add(parent: Element, path: str, namespace: str | None = None) -> Element:
    """Adds nested elements, in the parent's namespace unless given another, and returns the innermost."""
    for name in path.split("/"):
        if namespace:
            parent = etree.SubElement(parent, f"{{{namespace}}}{name}", nsmap={None: namespace})  # type: ignore[dict-item]
            namespace = None
        else:
            parent = etree.SubElement(parent, f"{parent.tag.partition('}')[0]}}}{name}")
    return parent


def keyed(parent: Element, name: str, key: str, value: object) -> tuple[Element, Element]:
    """An OpenConfig list entry and its config container, each of which holds the key."""
    entry = add(parent, name)
    _leaves(entry, {key: value})
    config = add(entry, "config")
    _leaves(config, {key: value})
    return entry, config


def _leaves(parent: Element, values: Mapping[str, object]) -> None:
    for path, value in values.items():
        if value is not None:
            add(parent, path).text = str(value)


def _remove(parent: Element, name: str, key: Mapping[str, object]) -> None:
    entry = add(parent, name)
    entry.set(OPERATION, "remove")
    _leaves(entry, key)


def _state(enabled: bool | None) -> str | None:
    return None if enabled is None else "ENABLED" if enabled else "DISABLED"


def _gbps(value: float) -> str:
    return f"{value:.3f}".rstrip("0").rstrip(".")


def _entries(
    config: Element, path: str, namespace: str, switch: str, before: dict[int, Entry], after: dict[int, Entry]
) -> list[tuple[Element, Element, Entry]]:
    """Writes removals and mere switching on or off. Returns the entries that are to be written in full."""
    changes = list(differences(before, after))
    parent = add(config, path, namespace) if changes else config
    whole = []
    for index, old, new in changes:
        if new is None:
            _remove(parent, "channel", {"index": index})
            continue
        entry, leaves = keyed(parent, "channel", "index", index)
        if old and new.enabled is not None and replace(old, enabled=new.enabled) == new:
            _leaves(leaves, {switch: _state(new.enabled)})
            continue
        if old:
            entry.set(OPERATION, "replace")
        whole.append((entry, leaves, new))
    return whole


def _passbands(config: Element, before: Setup, after: Setup, _: Profile) -> None:
    path = "wavelength-router/media-channels"
    for entry, leaves, new in _entries(
        config, path, ROUTER, "admin-status", before.passbands, after.passbands
    ):
        edges = {"lower-frequency": new.lower_mhz, "upper-frequency": new.upper_mhz}
        _leaves(leaves, {"name": new.label, **edges, "admin-status": _state(new.enabled)})
        _leaves(entry, {"source/config/port-name": new.source, "dest/config/port-name": new.dest})


def _channels(config: Element, before: Setup, after: Setup, profile: Profile) -> None:
    path = "terminal-device/logical-channels"
    for entry, leaves, new in _entries(
        config, path, TERMINAL, "admin-state", before.channels, after.channels
    ):
        _leaves(leaves, {"description": new.label, "admin-state": _state(new.enabled)})
        for leaf, value in channel_identities(new.gbps, bool(new.transponders)).items():
            if leaf not in profile.omit:
                node = etree.SubElement(
                    leaves, f"{{{TERMINAL}}}{leaf}", nsmap={"oc-opt-types": TRANSPORT_TYPES}
                )
                node.text = f"oc-opt-types:{value}"
        _leaves(entry, {"ingress/config/transceiver": new.client_port})
        assignments = add(entry, "logical-channel-assignments")
        _, assignment = keyed(assignments, "assignment", "index", profile.assignment_index)
        if new.transponders:
            _leaves(
                assignment, {"assignment-type": "OPTICAL_CHANNEL", "optical-channel": new.transponders[0]}
            )
        else:
            _leaves(assignment, {"assignment-type": "LOGICAL_CHANNEL", "logical-channel": new.line})
        _leaves(assignment, {"allocation": _gbps(new.gbps)})


def _tuning(config: Element, before: Setup, after: Setup, _: Profile) -> None:
    changes = list(differences(before.tuning, after.tuning))
    parent = add(config, "components", PLATFORM) if changes else config
    components: dict[str, Element] = {}
    for (transponder, leaf), _old, value in changes:
        if transponder not in components:
            component, _config = keyed(parent, "component", "name", transponder)
            components[transponder] = add(component, "optical-channel/config", TERMINAL)
        if value is None:
            _remove(components[transponder], leaf, {})
        else:
            _leaves(components[transponder], {leaf: value})


def _bonds(config: Element, before: Setup, after: Setup, _: Profile) -> None:
    """Members that stay are not mentioned, so that no device has a reason to disturb them."""
    changes = list(differences(before.bonds, after.bonds))
    parent = add(config, "bonds", BOND) if changes else config
    for name, old, new in changes:
        if new is None:
            _remove(parent, "bond", {"name": name})
            continue
        old = old or Bond(0, frozenset())
        entry = add(parent, "bond")
        _leaves(entry, {"name": name, "bandwidth": _gbps(new.bandwidth_gbps)})
        for member in sorted(old.members - new.members):
            _remove(entry, "member", {"logical-channel": member})
        for member in sorted(new.members - old.members):
            _leaves(entry, {"member/logical-channel": member})
