"""Algorithm 2: the order of links with the least commonality index."""

from collections import defaultdict
from collections.abc import Sequence

from controller.embedding.paper.clock import Deadline
from controller.model.plan import Route


def commonalities(routes: Sequence[Sequence[Route]], deadline: Deadline) -> list[list[int]]:
    """For each two links, how many pairs of their routes share a fiber."""
    crossing: defaultdict[str, int] = defaultdict(int)
    spans, offset = [], 0
    for own in routes:
        for bit, route in enumerate(own, offset):
            for fiber in route.fibers:
                crossing[fiber] |= 1 << bit
        spans.append(((1 << len(own)) - 1) << offset)
        offset += len(own)

    weights = [[0] * len(routes) for _ in routes]
    for one, own in enumerate(routes):
        for route in own:
            deadline.check()
            met = 0
            for fiber in route.fibers:
                met |= crossing[fiber]
            for other in range(one):
                weights[one][other] += (met & spans[other]).bit_count()
        for other in range(one):
            weights[other][one] = weights[one][other]
    return weights


def link_order(weights: Sequence[Sequence[int]]) -> list[int]:
    """Fills the order from its end, each time with the link that has least in common with the rest."""
    remaining = {link: sum(row) for link, row in enumerate(weights)}
    backwards = []
    while remaining:
        lightest = min(reversed(remaining), key=remaining.__getitem__)
        del remaining[lightest]
        backwards.append(lightest)
        for link in remaining:
            remaining[link] -= weights[link][lightest]
    return backwards[::-1]
