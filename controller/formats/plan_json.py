"""A plan in its JSON form, which is also the gRPC `Plan` message."""

from dataclasses import asdict
from typing import Any

from controller.model.metrics import disjoint_route_count, metrics_of, total_gbps, worst_case_gbps
from controller.model.network import Network
from controller.model.plan import LinkPlan, Plan, Split
from controller.model.slices import Slice
from controller.model.spectrum import Grid


def split_to_json(grid: Grid, split: Split) -> dict[str, Any]:
    itu_n, itu_m = grid.itu_n_m(split.first_slot, split.slot_count)
    return {
        "sites": list(split.route.sites),
        "fibers": list(split.route.fibers),
        "mode": split.mode.name,
        "first_slot": split.first_slot,
        "slot_count": split.slot_count,
        "rate_gbps": split.mode.rate_gbps,
        "baud_gbd": split.mode.baud_gbd,
        "modulation": split.mode.modulation,
        "fec_overhead_pct": split.mode.fec_overhead_pct,
        "centre_frequency_mhz": grid.centre_mhz(split.first_slot, split.slot_count),
        "itu_n": itu_n,
        "itu_m": itu_m,
        "length_km": round(split.route.km, 3),
        "latency_ms": round(split.route.latency_ms, 4),
    }


def _link_to_json(network: Network, intent: Slice, planned: LinkPlan) -> dict[str, Any]:
    link = intent.link_named[planned.name]
    a, b = intent.ends(link)
    return {
        "name": link.name,
        "bandwidth_gbps": link.bandwidth_gbps,
        "guaranteed_gbps": float(link.guaranteed_gbps),
        "total_gbps": total_gbps(planned.splits),
        "worst_case_gbps": link.bandwidth_gbps if a == b else worst_case_gbps(network, link, planned.splits),
        "disjoint_routes": disjoint_route_count(planned.splits),
        "splits": [split_to_json(network.grid, split) for split in planned.splits],
    }


def plan_to_json(network: Network, intent: Slice, plan: Plan) -> dict[str, Any]:
    metrics = asdict(metrics_of(network, intent, plan))
    document: dict[str, Any] = {
        "status": plan.status.value,
        "spectrum_cost": plan.spectrum_cost,
        "lower_bound": plan.lower_bound,
        "metrics": {name: round(value, 4) for name, value in metrics.items()},
        "links": [_link_to_json(network, intent, link) for link in plan.links],
        "message": plan.message,
    }
    if plan.reason:
        document["reason"] = plan.reason.value
    return document
