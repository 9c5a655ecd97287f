"""The request in the engine's terms: demands, the offers that can serve them, and what is free."""

import time
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from math import ceil, gcd, inf
from typing import NamedTuple

from controller.embedding.graph import Graph, Path
from controller.model.errors import InputError, Problem
from controller.model.limits import MAX_SPLITS
from controller.model.network import MS_PER_KM, Mode, Network
from controller.model.plan import LinkPlan, Split
from controller.model.planning import Existing, Keep, Occupancy, Options
from controller.model.slices import Link, Slice

KM_SLACK = 1e-7
"""Forgives the rounding in a sum of lengths."""


class OutOfTimeError(Exception):
    """Ends a stage at the time limit. It never leaves the engine."""


class Clock:
    def __init__(self, seconds: float) -> None:
        self._deadline = time.monotonic() + seconds

    def left(self) -> float:
        """Seconds to the limit. Raises once there are none."""
        if (left := self._deadline - time.monotonic()) <= 0:
            raise OutOfTimeError
        return left

    def allow(self, seconds: float) -> None:
        """Moves the limit."""
        self._deadline += seconds


class Shape(NamedTuple):
    """A mode as the engine sees it: Gb/s and slots."""

    rate: int
    width: int
    mode: Mode


@dataclass(eq=False, slots=True)
class Offer:
    """A route with the modes worth using on it, or a split in service (`kept`) that may stay.

    A split on it is priced at `weight` for each slot of width, plus `fee`.
    """

    path: Path
    km: float
    risks: frozenset[int]
    shapes: tuple[Shape, ...]
    weight: int
    fee: int
    kept: Split | None = None


class Pick(NamedTuple):
    """A split that has no slots yet."""

    offer: Offer
    shape: Shape

    @property
    def price(self) -> int:
        return self.shape.width * self.offer.weight + self.offer.fee


class Placed(NamedTuple):
    pick: Pick
    first_slot: int


Choice = tuple[Pick, ...]
"""Splits that meet one link's rules, on top of those that must stay."""


def price_of(picks: Iterable[Pick]) -> int:
    return sum(pick.price for pick in picks)


def load_of(picks: Iterable[Pick]) -> dict[int, int]:
    """The slots that the new ones among these splits take on each fiber."""
    load: dict[int, int] = {}
    for offer, shape in picks:
        if not offer.kept:
            for fiber in offer.path.fibers:
                load[fiber] = load.get(fiber, 0) + shape.width
    return load


@dataclass(eq=False)
class Demand:
    """A link between two different sites. Rates are whole Gb/s, rounded up."""

    link: Link
    a: int
    b: int
    total: int
    surviving: int
    max_splits: int
    max_km: float
    spread_km: float
    one_per_route: bool
    shapes: tuple[Shape, ...]
    """The modes that both ends have, narrowest first."""
    fixed: Choice = ()
    """Splits in service that must stay."""
    offers: list[Offer] = field(default_factory=list)

    @property
    def in_service(self) -> list[Pick]:
        """The splits that must stay, and those that may."""
        return [*self.fixed, *(Pick(offer, offer.shapes[0]) for offer in self.offers if offer.kept)]

    @property
    def unit(self) -> int:
        """Every sum of rates is a multiple of this."""
        return (
            gcd(*(shape.rate for shape in self.shapes), *(pick.shape.rate for pick in self.in_service)) or 1
        )

    @property
    def rounded_rates(self) -> tuple[int, int]:
        """The bandwidth and the guarantee, rounded up to the unit."""
        unit = self.unit
        return -(-self.total // unit) * unit, -(-self.surviving // unit) * unit

    @property
    def enough(self) -> int:
        """No route gains by carrying more than this, given that the others carry the guarantee."""
        total, surviving = self.rounded_rates
        return max(surviving, total - surviving)

    def allows(self, offer: Offer, other: Offer) -> bool:
        """Whether the link may have a split on each."""
        same_route = self.one_per_route and offer.path == other.path
        return abs(offer.km - other.km) <= self.spread_km and not same_route

    @property
    def fixed_comply(self) -> bool:
        """Whether the splits that must stay keep the link's limits on number and delay."""
        lengths = [offer.km for offer, _ in self.fixed] or [0]
        timely = max(lengths) <= self.max_km and max(lengths) - min(lengths) <= self.spread_km
        return timely and len(self.fixed) <= self.max_splits

    def rates(self, picks: Iterable[Pick]) -> tuple[int, int]:
        """What the link carries with these splits and the fixed ones, and what the worst failure leaves."""
        lost: Counter[int] = Counter()
        total = 0
        for offer, shape in (*self.fixed, *picks):
            total += shape.rate
            lost.update(dict.fromkeys(offer.risks, shape.rate))
        return total, total - max(lost.values(), default=0)


class Tolls(NamedTuple):
    """What scarcity adds to a price: for a slot on each fiber, and for a transponder at each site."""

    fibers: Sequence[float]
    sites: Sequence[float]

    def terms(self, offer: Offer) -> tuple[float, float]:
        """The offer's weight and fee, tolls included."""
        if offer.kept:
            return offer.weight, offer.fee
        sites, fibers = offer.path
        weight = offer.weight + sum(map(self.fibers.__getitem__, fibers))
        return weight, offer.fee + self.sites[sites[0]] + self.sites[sites[-1]]

    def price_of(self, picks: Iterable[Pick]) -> float:
        terms = ((self.terms(offer), shape.width) for offer, shape in picks)
        return sum(weight * width + fee for (weight, fee), width in terms)


Layout = dict[Demand, list[Placed]]


def starts_in(free: int, width: int) -> int:
    """The slots at which `width` adjacent free slots begin."""
    covered = 1
    while covered < width:
        step = min(covered, width - covered)
        free &= free >> step
        covered += step
    return free


def lowest(mask: int) -> int:
    return (mask & -mask).bit_length() - 1


def run_lengths(free: int) -> list[int]:
    return [len(run) for run in bin(free)[2:].split("0") if run]


@dataclass
class Room:
    """Free slots by fiber, and spare transponders by site."""

    free: list[int]
    spare: list[float]

    def copy(self) -> "Room":
        return Room(self.free.copy(), self.spare.copy())

    def along(self, path: Path) -> int:
        free = -1
        for fiber in path.fibers:
            free &= self.free[fiber]
        return free

    def capacity(self, fiber: int, narrowest: int) -> int:
        """The fiber's free slots, less the gaps that no split fits in."""
        return sum(run for run in run_lengths(self.free[fiber]) if run >= narrowest)

    def first_fit(self, picks: Iterable[Pick]) -> list[Placed] | None:
        """Takes the lowest free slots for each split in turn; or, if one finds none, takes nothing."""
        placed: list[Placed] = []
        for pick in picks:
            if pick.offer.kept:
                placed.append(Placed(pick, pick.offer.kept.first_slot))
                continue
            path = pick.offer.path
            starts = starts_in(self.along(path), pick.shape.width)
            if not starts or self.spare[path.sites[0]] < 1 or self.spare[path.sites[-1]] < 1:
                self.release(placed)
                return None
            placed.append(Placed(pick, lowest(starts)))
            self.take(placed[-1:])
        return placed

    def take(self, placed: Iterable[Placed]) -> None:
        self._flip(placed, -1)

    def release(self, placed: Iterable[Placed]) -> None:
        self._flip(placed, +1)

    def _flip(self, placed: Iterable[Placed], transponders: int) -> None:
        for (offer, shape), first_slot in placed:
            if offer.kept is None:
                mask = ((1 << shape.width) - 1) << first_slot
                for fiber in offer.path.fibers:
                    self.free[fiber] ^= mask
                self.spare[offer.path.sites[0]] += transponders
                self.spare[offer.path.sites[-1]] += transponders

    def short_fibers(self, picks: Iterable[Pick]) -> list[int]:
        """The fibers that have fewer free slots than these splits need."""
        return [fiber for fiber, slots in load_of(picks).items() if slots > self.free[fiber].bit_count()]

    def short_sites(self, picks: Iterable[Pick]) -> list[int]:
        """The sites that lack the transponders for these splits."""
        needed = Counter(offer.path.sites[end] for offer, _ in picks if not offer.kept for end in (0, -1))
        return [site for site, count in needed.items() if count > self.spare[site]]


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
