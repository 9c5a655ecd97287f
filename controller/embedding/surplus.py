"""Sheds rate that no engine's objective can see, because a faster mode is often no wider.

The slower mode has the same slots and more margin against noise.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from controller.model.metrics import Risk, risks_of, total_gbps
from controller.model.network import Mode, Network
from controller.model.plan import LinkPlan, Plan, Split
from controller.model.planning import Existing
from controller.model.slices import Link, Slice


def without_surplus(network: Network, intent: Slice, plan: Plan, existing: Existing) -> Plan:
    """The same plan, with each new split as slow as its link's bandwidth and guarantee allow."""
    links = tuple(
        LinkPlan(
            link.name,
            _slowed(network, intent.link_named[link.name], link.splits, existing.splits.get(link.name, ())),
        )
        for link in plan.links
    )
    return replace(plan, links=links)


def _slowed(
    network: Network, link: Link, splits: tuple[Split, ...], in_service: Sequence[Split]
) -> tuple[Split, ...]:
    """A step at a time, fastest first. Slowing one never makes room to slow another."""
    risks = [risks_of(network, split.route, link.protect_sites) for split in splits]

    def enough(splits: tuple[Split, ...]) -> bool:
        lost: Counter[Risk] = Counter()
        for own, split in zip(risks, splits, strict=True):
            lost.update(dict.fromkeys(own, split.mode.rate_gbps))
        total = total_gbps(splits)
        return total >= link.bandwidth_gbps and total - max(lost.values()) >= link.guaranteed_gbps

    unsettled = [index for index, split in enumerate(splits) if split not in in_service]
    while unsettled:
        index = max(unsettled, key=lambda index: splits[index].mode.rate_gbps)
        mode = _next_slower(network, splits[index])
        slowed = mode and (*splits[:index], replace(splits[index], mode=mode), *splits[index + 1 :])
        if slowed and enough(slowed):
            splits = slowed
        else:
            unsettled.remove(index)
    return splits


def _next_slower(network: Network, split: Split) -> Mode | None:
    ends = [network.site_named[split.route.sites[end]] for end in (0, -1)]
    slower = (
        mode
        for mode in network.modes
        if mode.width_mhz == split.mode.width_mhz
        and mode.rate_gbps < split.mode.rate_gbps
        and mode.reach_km >= split.mode.reach_km
        and all(site.modes is None or mode.name in site.modes for site in ends)
    )
    return max(slower, key=lambda mode: (mode.rate_gbps, mode.reach_km), default=None)
