"""What the devices are asked to do for a record."""

from collections.abc import Collection, Iterable

from controller.store.records import HeldSplit, Phase, Record
from drivers.contract import DeviceHealth
from drivers.lightpaths import Bundle, Lightpath, Order


def bond_gbps(record: Record, link: str) -> float:
    """During an update, the bond takes the larger of the old and the new bandwidth."""
    versions = (intent.link_named.get(link) for intent in (record.in_force, record.intent))
    return max((version.bandwidth_gbps for version in versions if version), default=0)


def bundle_of(record: Record, link: str, joining: Collection[int] = ()) -> Bundle:
    """A bond can only name lightpaths that are on the devices, or go there with it: `joining`."""
    members = tuple(
        held.lightpath
        for held in record.splits_of(link)
        if held.phase is not Phase.CLEARING and (held.lightpath.established or held.number in joining)
    )
    return Bundle(f"{record.name}/{link}", bond_gbps(record, link), members)


def set_up_orders(record: Record, splits: Iterable[HeldSplit], bonds: Iterable[str] = ()) -> list[Order]:
    """Creates or mends these splits, and brings the bonds of their links and of `bonds` up to date."""
    return [
        Order(bundle_of(record, link, {path.number for path in paths}), set_up=tuple(paths))
        for link, paths in _by_link(splits, bonds).items()
    ]


def tear_down_orders(record: Record, bonds: Iterable[str] = ()) -> list[Order]:
    clearing = (held for held in record.splits if held.phase is Phase.CLEARING)
    return [
        Order(bundle_of(record, link), tear_down=tuple(paths))
        for link, paths in _by_link(clearing, bonds).items()
    ]


def _by_link(splits: Iterable[HeldSplit], links: Iterable[str]) -> dict[str, list[Lightpath]]:
    grouped: dict[str, list[Lightpath]] = {link: [] for link in sorted(links)}
    for held in splits:
        grouped.setdefault(held.link, []).append(held.lightpath)
    return grouped


def passes(lightpath: Lightpath, device: DeviceHealth) -> bool:
    """The lightpath may have configuration on this device."""
    if any(end.device == device.name for end in lightpath.ends):
        return True
    return device.kind == "roadm" and device.site in lightpath.sites
