"""The paper's pre-computation: each link's k shortest routes, and the modes admissible on each."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from controller.embedding.paper.clock import Deadline
from controller.embedding.routes import shortest_routes
from controller.model.metrics import Risk, risks_of
from controller.model.network import Mode, Network
from controller.model.plan import LinkPlan, Route, Split
from controller.model.planning import Occupancy
from controller.model.slices import Link, Slice

DEFAULT_K = 25
# Sums of lengths are floats; these forgive their rounding and nothing more.
_TOLERANCE_KM = 1e-7
_TOLERANCE_MS = 1e-10


@dataclass(frozen=True, eq=False)
class Candidate:
    """A route with the narrowest admissible mode of each rate, fastest first."""

    route: Route
    risks: frozenset[Risk]
    modes: tuple[Mode, ...]


@dataclass(frozen=True, eq=False)
class Demand:
    """A link between two sites. `candidates` are those of its k shortest `routes` that it can use."""

    link: Link
    ends: tuple[str, str]
    routes: tuple[Route, ...]
    candidates: tuple[Candidate, ...]
    complete: bool
    """No greater k would add a candidate."""

    def within_spread(self, one: Route, other: Route) -> bool:
        limit = self.link.max_differential_delay_ms
        return limit is None or abs(one.latency_ms - other.latency_ms) <= limit + _TOLERANCE_MS


def in_time(link: Link, route: Route) -> bool:
    return link.max_latency_ms is None or route.latency_ms <= link.max_latency_ms + _TOLERANCE_MS


def _reaches(mode: Mode, route: Route) -> bool:
    return route.km <= mode.reach_km + _TOLERANCE_KM


def _admissible_modes(network: Network, route: Route) -> tuple[Mode, ...]:
    sites = [network.site_named[name] for name in route.sites]
    passbands = [site.max_passband_mhz for site in sites if site.max_passband_mhz is not None]
    narrowest: dict[int, Mode] = {}
    for mode in sorted(network.modes, key=lambda mode: (-mode.rate_gbps, mode.width_mhz, -mode.reach_km)):
        if (
            _reaches(mode, route)
            and all(end.modes is None or mode.name in end.modes for end in (sites[0], sites[-1]))
            and all(mode.width_mhz <= passband for passband in passbands)
        ):
            narrowest.setdefault(mode.rate_gbps, mode)
    return tuple(narrowest.values())


def demands_of(
    network: Network, intent: Slice, occupancy: Occupancy, k: int, deadline: Deadline
) -> list[Demand]:
    """One for each link that needs splits, in the slice's order."""
    demands = []
    for link in intent.links:
        a, b = intent.ends(link)
        if a == b:
            continue
        deadline.check()
        found = shortest_routes(network, a, b, k + 1, avoid=occupancy.avoid.keys())
        candidates = tuple(
            Candidate(route, frozenset(risks_of(network, route, link.protect_sites)), modes)
            for route in found[:k]
            if in_time(link, route) and (modes := _admissible_modes(network, route))
        )
        more = any(
            in_time(link, route) and _reaches(mode, route) for route in found[k:] for mode in network.modes
        )
        demands.append(Demand(link, (a, b), tuple(found[:k]), candidates, complete=not more))
    return demands


def link_plans(intent: Slice, splits: Mapping[str, Sequence[Split]]) -> tuple[LinkPlan, ...]:
    return tuple(LinkPlan(link.name, tuple(splits.get(link.name, ()))) for link in intent.links)
