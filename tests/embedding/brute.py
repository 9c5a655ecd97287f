"""Tiny random instances, and their optimum by trying everything. Shares nothing with the engines."""

import random
from fractions import Fraction
from itertools import combinations, combinations_with_replacement

from controller.model.network import MS_PER_KM, Fiber, Mode, Network, Site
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


def _ways(network, intent, link, one_split_per_route):
    """Every set of splits that serves the link, slots aside, as (cost, splits), cheapest first."""
    a, b = intent.ends(link)
    if a == b:
        return [(0, ())]
    kinds = []
    for names, fibers in all_routes(network, a, b):
        km, sites = sum(fiber.km for fiber in fibers), [network.site_named[name] for name in names]
        risks = {fiber.name for fiber in fibers} | {group for fiber in fibers for group in fiber.srlgs}
        risks |= set(names[1:-1]) if link.protect_sites else set()
        kinds += [
            (fibers, mode, km * MS_PER_KM, risks, (a, b))
            for mode in network.modes
            if km <= mode.reach_km
            and km * MS_PER_KM <= (link.max_latency_ms or 1e9)
            and all(site.modes is None or mode.name in site.modes for site in (sites[0], sites[-1]))
            and all(mode.width_mhz <= (site.max_passband_mhz or 1e9) for site in sites)
        ]
    ways, bandwidth, promised = [], Fraction(str(link.bandwidth_gbps)), link.guaranteed_gbps
    for count in range(1, intent.max_splits + 1):
        for splits in combinations_with_replacement(kinds, count):
            if sum(split[1].rate_gbps for split in splits) < bandwidth:
                continue
            if one_split_per_route and len({split[0] for split in splits}) < count:
                continue
            delays = [split[2] for split in splits]
            if max(delays) - min(delays) <= (link.max_differential_delay_ms or 1e9) and all(
                sum(split[1].rate_gbps for split in splits if risk not in split[3]) >= promised
                for risk in set().union(*(split[3] for split in splits))
            ):
                ways.append((sum(network.slot_count(split[1]) * len(split[0]) for split in splits), splits))
    return sorted(ways, key=lambda way: way[0])


def _fits(network, splits):
    ends = [site for split in splits for site in split[4]]
    if any(
        site.transponders is not None and ends.count(site.name) > site.transponders for site in network.sites
    ):
        return False

    def place(rest, held):
        if not rest:
            return True
        fibers, width = rest[0][0], network.slot_count(rest[0][1])
        masks = [((1 << width) - 1) << first for first in range(network.grid.slots - width + 1)]
        return any(
            place(rest[1:], held | {fiber.name: held[fiber.name] | mask for fiber in fibers})
            for mask in masks
            if not any(held[fiber.name] & mask for fiber in fibers)
        )

    widest_first = sorted(splits, key=lambda split: -split[1].width_mhz)
    return place(widest_first, {fiber.name: fiber.reserved for fiber in network.fibers})


def brute_force(network, intent, one_split_per_route=False):
    """The least (spectrum cost, number of splits) over all routes, or None if there is no plan."""
    ways = [
        [way for way in _ways(network, intent, link, one_split_per_route) if _fits(network, way[1])]
        for link in intent.links
    ]
    best = None

    def extend(index, cost, splits):
        nonlocal best
        if index == len(ways):
            best = min(best or (cost, len(splits)), (cost, len(splits)))
            return
        for more, own in ways[index]:
            if best and cost + more + sum(later[0][0] for later in ways[index + 1 :]) > best[0]:
                return
            if _fits(network, splits + own):
                extend(index + 1, cost + more, splits + own)

    if all(ways):
        extend(0, 0, ())
    return best


def brute_force_cost(network, intent, one_split_per_route=False):
    best = brute_force(network, intent, one_split_per_route)
    return best and best[0]
