"""What the page draws. The dashboard and the report give it the same shapes."""

from collections.abc import Iterable
from dataclasses import asdict
from typing import Any

from controller.formats.plan_json import split_to_json
from controller.lifecycle import status
from controller.model.metrics import worst_case_gbps
from controller.model.network import Network
from controller.model.plan import Split
from controller.model.slices import Link, Slice
from controller.store.records import Phase, Record

Document = dict[str, Any]


def network_document(network: Network, fibers: Iterable[Document]) -> Document:
    """The fibers' views lose what slices hold, which the page takes from the slices' own splits."""
    return {
        "name": network.name,
        "grid": asdict(network.grid),
        "sites": [{"name": site.name, "lon": site.lon, "lat": site.lat} for site in network.sites],
        "fibers": [
            {**fiber, "spectrum": [taken for taken in fiber["spectrum"] if taken["holder"] != "SLICE"]}
            for fiber in fibers
        ],
    }


def split_document(network: Network, split: Split, phase: Phase, lit: bool) -> Document:
    return {**split_to_json(network.grid, split), "phase": phase.value, "lit": lit}


def link_document(network: Network, intent: Slice, link: Link, lit: list[Split]) -> Document:
    a, b = intent.ends(link)
    worst = link.bandwidth_gbps if a == b else worst_case_gbps(network, link, lit)
    return {
        "name": link.name,
        "ends": [a, b],
        "bandwidth_gbps": link.bandwidth_gbps,
        "guaranteed_gbps": float(link.guaranteed_gbps),
        "worst_case_gbps": min(link.bandwidth_gbps, worst),
    }


def slice_document(network: Network, record: Record) -> Document:
    names = dict.fromkeys((*record.intent.link_named, *record.in_force.link_named, *record.by_link))
    return {
        "name": record.name,
        "tenant": record.intent.tenant,
        "state": status.state_of(network, record).value,
        "cause": status.cause_of(record),
        "links": [_held_link(network, record, name) for name in names],
    }


def _held_link(network: Network, record: Record, name: str) -> Document:
    held = record.splits_of(name)
    splits = [
        split_document(network, each.split, each.phase, each.lit and each.phase is not Phase.CLEARING)
        for each in held
    ]
    if (link := record.link(name)) is None:
        # An update has removed the link, and its splits are still being cleared.
        sites = held[0].split.route.sites
        rates = dict.fromkeys(("bandwidth_gbps", "guaranteed_gbps", "worst_case_gbps", "delivered_gbps"), 0)
        return {"name": name, "ends": [sites[0], sites[-1]], **rates, "splits": splits}
    intent = record.in_force if name in record.in_force.link_named else record.intent
    return {
        **link_document(network, intent, link, status.lit_splits(held)),
        "delivered_gbps": status.delivered_gbps(record, link),
        "splits": splits,
    }
