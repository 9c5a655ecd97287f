"""Drafts a device's inventory entry from its components and modes."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from drivers.openconfig.components import Component, components_from
from drivers.openconfig.modes import DeviceMode, match_modes, modes_from
from drivers.openconfig.replies import SetupReader
from drivers.plant import Signal
from drivers.profile import Profile
from drivers.xml import Element, child

_ROADM_ROLES = ("input", "output", "add", "drop")


@dataclass
class Draft:
    """None stands for what only a person can know: where a port's fiber goes."""

    kind: str | None = None
    ports: dict[str, list[dict[str, object]]] = field(default_factory=dict)
    """The entry's `degrees` or `transponders`."""
    modes: dict[int, DeviceMode] = field(default_factory=dict)
    matched: dict[str, int] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


def draft_from(root: Element, profile: Profile, signals: Sequence[Signal], kind: str | None) -> Draft:
    """`root` is a reply to <get>, its <data>, or a <config>. Without `kind`, transponders make a shelf."""
    inner = child(root, "data")
    data = root if inner is None else inner
    components, draft = components_from(data), Draft()
    if kind != "roadm":
        _add_transponders(draft, components, profile)
    if draft.kind:
        draft.modes = modes_from([data])
        draft.matched = match_modes(signals, draft.modes, profile)
        for index, channel in SetupReader(profile).setup_from(data).channels.items():
            draft.notes += [
                f"{name} counts as taken while logical channel {index} exists"
                for name in channel.transponders
            ]
    elif kind != "shelf":
        _add_degrees(draft, components, profile)
    return draft


def _group(pattern: str, name: str) -> tuple[str | None, ...] | None:
    match = re.fullmatch(pattern, name)
    return match.groups() if match else None


def _listed(names: Iterable[str]) -> str:
    return ", ".join(names)


def _add_transponders(draft: Draft, components: Sequence[Component], profile: Profile) -> None:
    names = profile.port_names
    stated = [each for each in components if each.role == "transponder"]
    found = stated or [each for each in components if _group(names.transponder, each.name) is not None]
    line_ports = {_group(names.line_port, each.name): each.name for each in components}
    parents = {part: each.name for each in components for part in each.parts}
    clients = defaultdict(list)
    for each in components:
        clients[_group(names.client, each.name)].append(each.name)
    entries, placed = [], set()
    for each in found:
        group = _group(names.transponder, each.name)
        line_port = each.line_port or parents.get(each.name) or (line_ports.get(group) if group else None)
        own = clients[group] if group else []
        known = {"line_port": line_port, "client_ports": own}
        entry = {"name": each.name} | {key: value for key, value in known.items() if value}
        entries.append(entry | dict.fromkeys(("roadm", "add", "drop")))
        placed.update([line_port, *own])
    if entries:
        draft.kind, draft.ports = "shelf", {"transponders": [dict(entry) for entry in entries]}
        if spare := [each.name for each in components if each.is_transceiver and each.name not in placed]:
            draft.notes.append(f"transceivers that may be client ports: {_listed(spare)}")


def _add_degrees(draft: Draft, components: Sequence[Component], profile: Profile) -> None:
    groups: dict[str, dict[object, list[str]]] = {role: defaultdict(list) for role in _ROADM_ROLES}
    for each in components:
        by_name = {role: _group(getattr(profile.port_names, role), each.name) for role in _ROADM_ROLES}
        guess = next((role for role, group in by_name.items() if group is not None), None)
        role = each.role or guess
        if role is not None and role in groups:
            groups[role][each.degree or by_name[role]].append(each.name)
    degrees: list[dict[str, object]] = []
    for group, inputs in groups["input"].items():
        outputs = groups["output"].pop(group, [])
        pairs = list(zip(inputs, outputs, strict=False))
        degrees += [{"fiber": None, "input": near, "output": far} for near, far in pairs]
        if len(pairs) > 1:
            draft.notes.append(
                f"{_listed(inputs)} are paired with {_listed(outputs)} by order alone; check them"
            )
        groups["output"]["unpaired", group] = inputs[len(pairs) :] + outputs[len(pairs) :]
    for role, title in (
        ("output", "line ports without a partner"),
        ("add", "add ports"),
        ("drop", "drop ports"),
    ):
        if ports := [port for ports in groups[role].values() for port in ports]:
            draft.notes.append(f"{title}: {_listed(ports)}")
    if degrees or draft.notes:
        draft.kind, draft.ports = "roadm", {"degrees": degrees}
