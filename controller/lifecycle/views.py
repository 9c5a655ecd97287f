"""Slices and the network as documents: the JSON forms of the gRPC messages."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from controller.formats.plan_json import plan_to_json, split_to_json
from controller.formats.slices import slice_to_json
from controller.lifecycle import status
from controller.lifecycle.room import Room, band_mask
from controller.model.network import Network
from controller.model.plan import LinkPlan, Plan
from controller.model.slices import Link
from controller.model.spectrum import slot_ranges
from controller.store.records import Contents, HeldSplit, Phase, Record
from drivers.contract import DeviceHealth, Survey

Document = dict[str, Any]


def plan_of(record: Record) -> Plan:
    """The splits that the slice has or is moving to."""
    links = tuple(
        LinkPlan(link.name, tuple(held.split for held in record.splits_of(link.name) if held.planned))
        for link in record.intent.links
    )
    return Plan(record.status, links, record.lower_bound)


def slice_view(network: Network, record: Record) -> Document:
    names = dict.fromkeys((*record.intent.link_named, *record.in_force.link_named, *record.by_link))
    document = {
        **slice_to_json(record.intent),
        "etag": record.etag,
        "state": status.state_of(network, record).value,
        "cause": status.cause_of(record),
        "link_status": [_link_status(network, record, name, record.link(name)) for name in names],
        "create_time": record.create_time,
        "update_time": record.update_time,
        "reconciling": record.reconciling,
        "last_change_undone": bool(record.undone),
    }
    if not (record.failed or record.deleting):
        document["plan"] = plan_to_json(network, record.intent, plan_of(record))
    return document


def _link_status(network: Network, record: Record, name: str, link: Link | None) -> Document:
    """Without `link`, an update has removed it, and its splits are still being cleared."""
    return {
        "name": name,
        "bandwidth_gbps": link.bandwidth_gbps if link else 0,
        "guaranteed_gbps": float(link.guaranteed_gbps) if link else 0,
        "delivered_gbps": status.delivered_gbps(record, link) if link else 0,
        "suspected_fibers": list(status.suspected_fibers(record, name)),
        "missing": record.missing.get(name, ""),
        "splits": [_split_status(network, held) for held in record.splits_of(name)],
    }


def _split_status(network: Network, held: HeldSplit) -> Document:
    return {
        "number": held.number,
        "phase": held.phase.value,
        "lit": held.lit and held.phase is not Phase.CLEARING,
        "split": split_to_json(network.grid, held.split),
        "ends": [
            {"device": end.device, "transponder": end.transponder, "client_ports": list(end.client_ports)}
            for end in held.lightpath.ends
        ],
    }


def fiber_views(network: Network, contents: Contents, survey: Survey | None) -> dict[str, Document]:
    spectrum: dict[str, list[Document]] = {fiber.name: [] for fiber in network.fibers}
    held_masks = dict.fromkeys(spectrum, 0)
    for record in contents.records.values():
        for held in record.splits:
            split = held.split
            taken = _range(
                split.first_slot, split.slot_count, "SLICE", record.name, held.link, split.mode.name
            )
            for name in split.route.fibers:
                spectrum[name].append(taken)
                held_masks[name] |= split.mask
    for fiber in network.fibers:
        blocked = band_mask(network.grid, survey.blocked_mhz.get(fiber.name, ())) if survey else 0
        for holder, mask in (("RESERVED", fiber.reserved), ("BLOCKED", blocked & ~fiber.reserved)):
            ranges = slot_ranges(mask & ~held_masks[fiber.name])
            spectrum[fiber.name] += (_range(first, last - first + 1, holder) for first, last in ranges)
    return {
        fiber.name: {
            "name": fiber.name,
            "a": fiber.a,
            "b": fiber.b,
            "km": fiber.km,
            "srlgs": list(fiber.srlgs),
            "failed": fiber.name in contents.failed,
            "drained": fiber.name in contents.drained,
            "spectrum": sorted(spectrum[fiber.name], key=lambda taken: taken["first_slot"]),
        }
        for fiber in network.fibers
    }


def _range(first: int, count: int, holder: str, name: str = "", link: str = "", mode: str = "") -> Document:
    return {
        "first_slot": first,
        "slot_count": count,
        "holder": holder,
        "slice": name,
        "link": link,
        "mode": mode,
    }


def network_view(network: Network, room: Room, health: Sequence[DeviceHealth]) -> Document:
    used = room.occupancy.transponders
    sites = [
        {
            "name": site.name,
            **({} if site.lon is None or site.lat is None else {"lon": site.lon, "lat": site.lat}),
            "used_transponders": used.get(site.name, 0),
            "free_transponders": max(0, (site.transponders or 0) - used.get(site.name, 0)),
        }
        for site in room.network.sites
    ]
    return {
        "name": network.name,
        "grid": asdict(network.grid),
        "modes": [asdict(mode) for mode in network.modes],
        "sites": sites,
        "fibers": list(fiber_views(network, room.contents, room.survey).values()),
        "devices": [asdict(device) for device in health],
    }
