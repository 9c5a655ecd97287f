"""Sheds rate that the ILP's objective cannot see, because a faster mode is often no wider."""

from collections import Counter
from dataclasses import replace

from controller.embedding.paper.formulation import Placement
from controller.model.metrics import Risk
from controller.model.network import Network
from controller.model.plan import Split


def without_surplus(network: Network, placement: Placement) -> list[Split]:
    """One link's splits in the same slots, slowed a step at a time, fastest first, while the link holds."""
    link = placement[0][0].demand.link
    candidates = [column.candidate for column, _ in placement]

    def enough(splits: list[Split]) -> bool:
        lost: Counter[Risk] = Counter()
        for candidate, split in zip(candidates, splits, strict=True):
            lost.update(dict.fromkeys(candidate.risks, split.mode.rate_gbps))
        total = sum(split.mode.rate_gbps for split in splits)
        return total >= link.bandwidth_gbps and total - max(lost.values()) >= link.guaranteed_gbps

    splits = [split for _, split in placement]
    # Slowing one split never makes room to slow another, so one that is settled stays so.
    unsettled = list(range(len(splits)))
    while unsettled:
        index = max(unsettled, key=lambda index: splits[index].mode.rate_gbps)
        split, slowed = splits[index], splits.copy()
        slower = [
            mode
            for mode in candidates[index].modes
            if mode.rate_gbps < split.mode.rate_gbps and network.slot_count(mode) == split.slot_count
        ]
        if slower:
            slowed[index] = replace(split, mode=slower[0])
        if slower and enough(slowed):
            splits = slowed
        else:
            unsettled.remove(index)
    return splits
