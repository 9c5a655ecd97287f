"""A link in the engine's terms: what it needs, the offers that can serve it, and their prices."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from math import gcd
from typing import NamedTuple

from controller.embedding.graph import Path
from controller.model.network import Mode
from controller.model.plan import Split
from controller.model.slices import Link

KM_SLACK = 1e-7
"""Forgives the rounding in a sum of lengths."""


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
