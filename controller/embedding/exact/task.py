"""The request in the engine's terms, and the way back to a plan."""

from collections.abc import Sequence
from copy import copy
from fractions import Fraction
from math import ceil, inf

from controller.embedding.exact.clock import Clock
from controller.embedding.exact.demand import KM_SLACK, Demand, Layout, Offer, Pick, Shape
from controller.embedding.exact.room import Room
from controller.embedding.graph import Graph, Path
from controller.model.errors import InputError, Problem
from controller.model.limits import MAX_SPLITS
from controller.model.network import MS_PER_KM, Network
from controller.model.plan import LinkPlan, Split
from controller.model.planning import Existing, Keep, Occupancy, Options
from controller.model.slices import Link, Slice


class Task:
    """One call of the engine.

    Risks are numbered: fibers, then sites, then shared-risk groups. A price is `scale` for each
    slot on a fiber that the policy counts, plus tie-breakers that add up to at most `ties`.
    """

    def __init__(
        self, network: Network, intent: Slice, occupancy: Occupancy, options: Options, existing: Existing
    ) -> None:
        self.clock = Clock(options.time_limit_s)
        self.network, self.intent, self.occupancy, self.options = network, intent, occupancy, options
        self.graph = Graph(network)
        self.keep = existing.keep
        self.avoided = {number for name, number in self.graph.fiber_number.items() if name in occupancy.avoid}
        in_service = [split for splits in existing.splits.values() for split in splits]
        self.room = self._room(occupancy.holding(in_service))

        self.groups = list(dict.fromkeys(group for fiber in network.fibers for group in fiber.srlgs))
        first_group = len(network.fibers) + len(network.sites)
        number = {group: first_group + index for index, group in enumerate(self.groups)}
        self.fiber_groups = [[number[group] for group in fiber.srlgs] for fiber in network.fibers]

        self._split_ties = max(len(intent.links) * intent.max_splits, MAX_SPLITS)
        self.ties = self._split_ties
        if self.keep is Keep.WHERE_POSSIBLE:
            self.ties += (self._split_ties + 1) * sum(split.spectrum_cost for split in in_service)
        self.scale = 4 * self.ties

        by_width = sorted(network.modes, key=lambda mode: (mode.width_mhz, -mode.rate_gbps, -mode.reach_km))
        self._shapes = [Shape(mode.rate_gbps, network.slot_count(mode), mode) for mode in by_width]
        self.narrowest = min((shape.width for shape in self._shapes), default=1)
        self.passband_mhz = [site.max_passband_mhz or inf for site in network.sites]
        self.demands = [
            self._demand(link, existing.splits.get(link.name, ()))
            for link in intent.links
            if len(set(intent.ends(link))) == 2
        ]

    def varied(self, room: Room | None = None, demands: Sequence[Demand] | None = None) -> "Task":
        """The task in another room or for other links, on the same clock."""
        task = copy(self)
        task.room, task.demands = room or self.room, list(self.demands if demands is None else demands)
        return task

    def _room(self, held: Occupancy) -> Room:
        whole, taken = (1 << self.network.grid.slots) - 1, self.occupancy.transponders
        return Room(
            free=[
                0 if fiber.name in held.avoid else whole & ~(fiber.reserved | held.slots.get(fiber.name, 0))
                for fiber in self.network.fibers
            ],
            spare=[
                inf if site.transponders is None else max(0, site.transponders - taken.get(site.name, 0))
                for site in self.network.sites
            ],
        )

    def _demand(self, link: Link, in_service: Sequence[Split]) -> Demand:
        ends = [self.network.site_named[name] for name in self.intent.ends(link)]
        demand = Demand(
            link=link,
            a=self.graph.site_number[ends[0].name],
            b=self.graph.site_number[ends[1].name],
            total=ceil(Fraction(str(link.bandwidth_gbps))),
            surviving=ceil(link.guaranteed_gbps),
            max_splits=self.intent.max_splits,
            max_km=_km_within(link.max_latency_ms),
            spread_km=_km_within(link.max_differential_delay_ms),
            one_per_route=self.options.one_split_per_route,
            shapes=tuple(
                shape
                for shape in self._shapes
                if all(site.modes is None or shape.mode.name in site.modes for site in ends)
                and all(shape.mode.width_mhz <= (site.max_passband_mhz or inf) for site in ends)
            ),
        )
        for split in in_service:
            route = split.route
            joins = {route.sites[0], route.sites[-1]} == {site.name for site in ends}
            joins = joins and all(fiber in self.graph.fiber_number for fiber in route.fibers)
            if self.keep is Keep.ALL:
                if not joins:
                    cause = f"a split that must stay is not on a route from {ends[0].name} to {ends[1].name}"
                    raise InputError(Problem(f"link {link.name}", cause))
                offer = self._kept_offer(demand, split)
                demand.fixed += (Pick(offer, offer.shapes[0]),)
            elif joins and self.occupancy.avoid.keys().isdisjoint(route.fibers):
                offer = self._kept_offer(demand, split)
                if offer.km <= demand.max_km:
                    demand.offers.append(offer)
        return demand

    def _kept_offer(self, demand: Demand, split: Split) -> Offer:
        path = self.graph.path(split.route)
        if path.sites[0] != demand.a:
            path = Path(path.sites[::-1], path.fibers[::-1])
        # Under IF_CHEAPEST a split that stays is one change fewer, and a new one is one more.
        per_fiber, fee = (self.scale, -1) if self.keep is Keep.IF_CHEAPEST else (self._split_ties + 1, 1)
        shape = Shape(split.mode.rate_gbps, split.slot_count, split.mode)
        km, risks = self.graph.length_km(path), self.risks(demand, path)
        return Offer(path, km, risks, (shape,), per_fiber * len(path.fibers), fee, split)

    def risks(self, demand: Demand, path: Path) -> frozenset[int]:
        risks = list(path.fibers)
        if self.groups:
            risks += [group for fiber in path.fibers for group in self.fiber_groups[fiber]]
        if demand.link.protect_sites:
            risks += [len(self.network.fibers) + site for site in path.sites[1:-1]]
        return frozenset(risks)

    def fibers_hit(self, risk: int) -> list[int]:
        site = risk - len(self.network.fibers)
        if site < 0:
            return [risk]
        if site < len(self.network.sites):
            return [fiber for _, fiber in self.graph.neighbours[site]]
        return [fiber for fiber, groups in enumerate(self.fiber_groups) if risk in groups]

    def risk_name(self, risk: int) -> str:
        site = risk - len(self.network.fibers)
        if site < 0:
            return f"fiber {self.network.fibers[risk].name}"
        if site < len(self.network.sites):
            return f"site {self.network.sites[site].name}"
        return f"shared-risk group {self.groups[site - len(self.network.sites)]}"

    def plan_links(self, layout: Layout) -> tuple[LinkPlan, ...]:
        """Each link's splits: those that had to stay, and then the layout's, shortest route first."""
        splits: dict[str, list[Split]] = {link.name: [] for link in self.intent.links}
        for demand in self.demands:
            own = splits[demand.link.name]
            own += [offer.kept for offer, _ in demand.fixed if offer.kept]
            placed = sorted(layout.get(demand, ()), key=lambda one: (one.pick.offer.km, one.first_slot))
            for (offer, shape), first_slot in placed:
                own.append(
                    offer.kept or Split(self.graph.route(offer.path), shape.mode, first_slot, shape.width)
                )
        return tuple(LinkPlan(name, tuple(own)) for name, own in splits.items())

    def slots_in(self, price: float) -> int:
        """The fewest slots, as the policy counts them, in a plan of at least this price."""
        return max(0, ceil((price - self.ties) / self.scale - 1e-6))


def _km_within(delay_ms: float | None) -> float:
    return inf if delay_ms is None else delay_ms / MS_PER_KM + KM_SLACK
