"""What a plan is worth: surviving rates and the paper's metrics. For reports, not for engines."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import Literal, NamedTuple

from controller.model.network import Network
from controller.model.plan import Plan, Route, Split
from controller.model.slices import Link, Slice


class Risk(NamedTuple):
    """Something that fails as a whole."""

    kind: Literal["fiber", "srlg", "site"]
    name: str


def risks_of(network: Network, route: Route, protect_sites: bool) -> set[Risk]:
    risks = {Risk("fiber", fiber) for fiber in route.fibers}
    risks |= {Risk("srlg", group) for fiber in route.fibers for group in network.fiber_named[fiber].srlgs}
    if protect_sites:
        risks |= {Risk("site", site) for site in route.sites[1:-1]}
    return risks


def total_gbps(splits: Sequence[Split]) -> int:
    return sum(split.mode.rate_gbps for split in splits)


def surviving_gbps(network: Network, link: Link, splits: Sequence[Split]) -> dict[Risk, int]:
    """The rate left by each single failure that hits one of these splits."""
    lost: Counter[Risk] = Counter()
    for split in splits:
        for risk in risks_of(network, split.route, link.protect_sites):
            lost[risk] += split.mode.rate_gbps
    total = total_gbps(splits)
    return {risk: total - rate for risk, rate in sorted(lost.items())}


def worst_case_gbps(network: Network, link: Link, splits: Sequence[Split]) -> int:
    return min(surviving_gbps(network, link, splits).values(), default=0)


def disjoint_route_count(splits: Sequence[Split]) -> int:
    """The most routes among these that share no fiber with each other."""

    def most(routes: list[frozenset[str]], taken: int, best: int) -> int:
        for index, route in enumerate(routes):
            if taken + len(routes) - index <= best:
                break
            best = most([other for other in routes[index + 1 :] if not other & route], taken + 1, best)
        return max(best, taken)

    return most(list({frozenset(split.route.fibers) for split in splits}), 0, 0)


@dataclass(frozen=True)
class Metrics:
    """The paper's four metrics. The last three are means over the links that need splits."""

    spectrum_ghz: float
    """The spectrum cost in GHz, which compares across grids."""
    protection_overhead: float
    """Rate lit over rate asked for: 1 is no overhead."""
    disjoint_routes: float
    splits: float


def metrics_of(network: Network, intent: Slice, plan: Plan) -> Metrics:
    links = [link for link in plan.links if link.splits]
    if not links:
        return Metrics(0, 0, 0, 0)
    return Metrics(
        spectrum_ghz=plan.spectrum_cost * network.grid.slot_mhz / 1000,
        protection_overhead=fmean(
            total_gbps(link.splits) / intent.link_named[link.name].bandwidth_gbps for link in links
        ),
        disjoint_routes=fmean(disjoint_route_count(link.splits) for link in links),
        splits=fmean(len(link.splits) for link in links),
    )
