"""Tiny random instances, and their optimum by trying everything. Shares nothing with the engines."""

import random
from dataclasses import replace
from fractions import Fraction
from itertools import combinations, combinations_with_replacement
from typing import NamedTuple

from controller.model.network import MS_PER_KM, Fiber, Mode, Network, Site
from controller.model.planning import Existing, Keep
from controller.model.slices import Link, Node, Slice
from controller.model.spectrum import Grid

MODES = (
    Mode("100G", 100, 32, "QPSK", 15, 12_500, 500),
    Mode("200G-far", 200, 64, "QPSK", 15, 37_500, 700),
    Mode("300G", 300, 48, "16QAM", 15, 25_000, 250),
)


def tiny_instance(seed, all_rules=False):
    """4 or 5 sites, a few slots, 1 or 2 links. Rules 1 to 4 only, unless `all_rules`."""
    draw = random.Random(seed)

    def maybe(chance, value, otherwise=None):
        return value if all_rules and draw.random() < chance else otherwise

    names = "ABCDE"[: draw.randint(4, 5)]
    ring = list(zip(names, names[1:] + names[0], strict=True))
    pairs = ring + draw.sample(list(combinations(names, 2)), draw.randint(1, 2))
    if draw.random() < 0.15:
        pairs.pop(0)
    slots = draw.randint(3, 6)
    fibers = tuple(
        Fiber(
            f"{a}-{b}#{index}",
            a,
            b,
            km=draw.randrange(40, 220, 10),
            srlgs=maybe(0.25, (draw.choice(["duct", "bridge"]),), ()),
            reserved=1 << draw.randrange(slots) if draw.random() < 0.3 else 0,
        )
        for index, (a, b) in enumerate(pairs)
    )
    sites = tuple(
        Site(
            name,
            transponders=maybe(0.25, draw.randint(2, 5)),
            modes=maybe(0.15, frozenset(mode.name for mode in draw.sample(MODES, 2))),
            max_passband_mhz=maybe(0.15, draw.choice([12_500, 25_000])),
        )
        for name in names
    )
    links = tuple(
        Link(
            f"l{index}",
            *draw.sample(names, 2),
            bandwidth_gbps=draw.choice([100, 150, 200, 300, 400]),
            bsr_percent=draw.choice([0, 30, 50, 66, 100]),
            max_latency_ms=maybe(0.2, draw.choice([1.5, 2.0])),
            max_differential_delay_ms=maybe(0.25, draw.choice([0.3, 0.8])),
            protect_sites=maybe(0.3, True, False),
        )
        for index in range(draw.randint(1, 2))
    )
    network = Network(f"tiny-{seed}", Grid(slots=slots), MODES, sites, fibers)
    return network, Slice("tiny", tuple(Node(name, name) for name in names), links, draw.randint(2, 4))


def all_routes(network, a, b, behind=()):
    """Every loop-free route, as (sites, fibers)."""
    if a == b:
        yield (b,), ()
        return
    for fiber in network.fibers:
        other = {fiber.a: fiber.b, fiber.b: fiber.a}.get(a)
        if other is not None and other not in behind:
            for sites, fibers in all_routes(network, other, b, (*behind, a)):
                yield (a, *sites), (fiber, *fibers)


class _Kind(NamedTuple):
    """A split without its slots."""

    fibers: tuple[Fiber, ...]
    mode: Mode
    ms: float
    risks: set[str]
    ends: tuple[str, str]
    cost: int


def _kind(network, link, names, fibers, mode):
    risks = {fiber.name for fiber in fibers} | {group for fiber in fibers for group in fiber.srlgs}
    risks |= set(names[1:-1]) if link.protect_sites else set()
    ms, cost = sum(fiber.km for fiber in fibers) * MS_PER_KM, network.slot_count(mode) * len(fibers)
    return _Kind(fibers, mode, ms, risks, (names[0], names[-1]), cost)


def _new_kinds(network, intent, link):
    for names, fibers in all_routes(network, *intent.ends(link)):
        sites = [network.site_named[name] for name in names]
        for mode in network.modes:
            if (
                sum(fiber.km for fiber in fibers) <= mode.reach_km
                and all(site.modes is None or mode.name in site.modes for site in (sites[0], sites[-1]))
                and all(mode.width_mhz <= (site.max_passband_mhz or 1e9) for site in sites)
            ):
                yield _kind(network, link, names, fibers, mode)


def _serves(link, splits, bandwidth, promised):
    if sum(split.mode.rate_gbps for split in splits) < bandwidth:
        return False
    delays = [split.ms for split in splits]
    return (
        max(delays) <= (link.max_latency_ms or 1e9)
        and max(delays) - min(delays) <= (link.max_differential_delay_ms or 1e9)
        and all(
            sum(split.mode.rate_gbps for split in splits if risk not in split.risks) >= promised
            for risk in set().union(*(split.risks for split in splits))
        )
    )


def _ways(network, intent, link, one_split_per_route, existing):
    """Every way to serve the link alone, as (cost, splits in all, new splits), cheapest first."""
    if len(set(intent.ends(link))) == 1:
        return [(0, 0, ())]
    old = [
        _kind(network, link, one.route.sites, tuple(map(network.fiber_named.get, one.route.fibers)), one.mode)
        for one in existing.splits.get(link.name, ())
    ]
    sizes = [len(old)] if existing.keep is Keep.ALL else range(len(old) + 1)
    kinds = [kind for kind in _new_kinds(network, intent, link) if _fits(network, [kind])]
    ways, bandwidth, promised = [], Fraction(str(link.bandwidth_gbps)), link.guaranteed_gbps
    for kept in (kept for size in sizes for kept in combinations(old, size)):
        for count in range(intent.max_splits - len(kept) + 1):
            for new in combinations_with_replacement(kinds, count):
                splits = kept + new
                if one_split_per_route and len({split.fibers for split in splits}) < len(splits):
                    continue
                if _serves(link, splits, bandwidth, promised) and _fits(network, new):
                    counted = new if existing.keep is Keep.WHERE_POSSIBLE else splits
                    ways.append((sum(split.cost for split in counted), len(splits), new))
    return sorted(ways, key=lambda way: way[0])


def _fits(network, splits):
    ends = [site for split in splits for site in split.ends]
    if any(
        site.transponders is not None and ends.count(site.name) > site.transponders for site in network.sites
    ):
        return False

    def place(rest, held):
        if not rest:
            return True
        fibers, width = rest[0].fibers, network.slot_count(rest[0].mode)
        masks = [((1 << width) - 1) << first for first in range(network.grid.slots - width + 1)]
        return any(
            place(rest[1:], held | {fiber.name: held[fiber.name] | mask for fiber in fibers})
            for mask in masks
            if not any(held[fiber.name] & mask for fiber in fibers)
        )

    widest_first = sorted(splits, key=lambda split: -split.mode.width_mhz)
    return place(widest_first, {fiber.name: fiber.reserved for fiber in network.fibers})


def what_is_left(network, occupancy):
    """The network with what is in use taken out of it."""
    sites = tuple(
        site
        if site.transponders is None
        else replace(site, transponders=site.transponders - occupancy.transponders.get(site.name, 0))
        for site in network.sites
    )
    held = dict(occupancy.slots) | dict.fromkeys(occupancy.avoid, (1 << network.grid.slots) - 1)
    fibers = tuple(replace(one, reserved=one.reserved | held.get(one.name, 0)) for one in network.fibers)
    return replace(network, sites=sites, fibers=fibers)


def brute_force(network, intent, one_split_per_route=False, existing=None):
    """The least (spectrum cost, number of splits) over all routes, or None if there is no plan.

    The network must already lack the room that `existing` takes. WHERE_POSSIBLE counts only new spectrum.
    """
    existing = existing or Existing()
    ways = [_ways(network, intent, link, one_split_per_route, existing) for link in intent.links]
    best = None

    def extend(index, cost, count, splits):
        nonlocal best
        if index == len(ways):
            best = min(best or (cost, count), (cost, count))
            return
        for more, number, own in ways[index]:
            if best and cost + more + sum(later[0][0] for later in ways[index + 1 :]) > best[0]:
                return
            if _fits(network, splits + own):
                extend(index + 1, cost + more, count + number, splits + own)

    if all(ways):
        extend(0, 0, 0, ())
    return best


def brute_force_cost(network, intent, one_split_per_route=False):
    best = brute_force(network, intent, one_split_per_route)
    return best and best[0]
