"""Seeded random networks and slices. The same arguments always give the same instance."""

import math
import random
from dataclasses import replace
from itertools import combinations

from controller.formats.modes import builtin_modes
from controller.model.errors import InputError, Problem
from controller.model.network import Fiber, Network, Site
from controller.model.slices import DEFAULT_MAX_SPLITS, Link, Node, Slice
from controller.model.spectrum import Grid, slot_mask

_KM_PER_DEGREE = 111.2


def random_slice(
    network: Network,
    nodes: int,
    links: int,
    bsr_percent: float,
    seed: int,
    name: str = "random",
    max_splits: int = DEFAULT_MAX_SPLITS,
) -> Slice:
    """A connected slice as in the paper: nodes on distinct random sites, links of 100 to 1000 Gb/s.

    The draw does not depend on `bsr_percent`, so one seed gives one slice at every BSR.
    """
    if not 2 <= nodes <= len(network.sites):
        raise InputError(Problem("nodes", f"must be from 2 to the network's {len(network.sites)} sites"))
    if not nodes - 1 <= links <= math.comb(nodes, 2):
        cause = f"must be from {nodes - 1} to {math.comb(nodes, 2)} to connect {nodes} nodes"
        raise InputError(Problem("links", cause))
    draw = random.Random(seed)
    sites = draw.sample(network.sites, nodes)
    pairs = {(draw.randrange(node), node) for node in range(1, nodes)}
    pairs.update(draw.sample(sorted(set(combinations(range(nodes), 2)) - pairs), links - len(pairs)))
    return Slice(
        name=name,
        nodes=tuple(Node(f"v{index}", site.name) for index, site in enumerate(sites)),
        links=tuple(
            Link(f"v{a}-v{b}", f"v{a}", f"v{b}", 100 * draw.randint(1, 10), bsr_percent)
            for a, b in sorted(pairs)
        ),
        max_splits=max_splits,
    )


def random_network(
    sites: int,
    seed: int,
    fibers_per_site: float = 1.76,
    side_km: float = 700,
    grid: Grid = Grid(),
    modes: str = "flex-at",
) -> Network:
    """Sites scattered over a square and joined to near neighbours, so that no one cut parts them.

    The defaults give the density and extent of Germany50.
    """
    if sites < 3:
        raise InputError(Problem("sites", "must be at least 3"))
    draw = random.Random(seed)
    points = [(draw.uniform(0, side_km), draw.uniform(0, side_km)) for _ in range(sites)]
    pairs = sorted(combinations(range(sites), 2), key=lambda pair: math.dist(*(points[i] for i in pair)))
    joined = _bridgeless(sites, pairs)
    for a, b in pairs:
        if len(joined) >= fibers_per_site * sites:
            break
        # Gabriel's rule: skip a pair with a third site in the circle between them, as a builder would.
        middle = [(points[a][axis] + points[b][axis]) / 2 for axis in (0, 1)]
        radius = math.dist(points[a], middle)
        if all(math.dist(point, middle) >= radius for i, point in enumerate(points) if i not in (a, b)):
            joined.add((a, b))
    joined.update(
        [pair for pair in pairs if pair not in joined][: max(0, round(fibers_per_site * sites) - len(joined))]
    )
    return Network(
        name=f"random-{sites}-{seed}",
        grid=grid,
        modes=builtin_modes(modes),
        sites=tuple(
            Site(f"S{index}", round(x / _KM_PER_DEGREE, 3), round(y / _KM_PER_DEGREE, 3))
            for index, (x, y) in enumerate(points)
        ),
        fibers=tuple(
            Fiber(f"S{a}-S{b}", f"S{a}", f"S{b}", max(1, round(math.dist(points[a], points[b]), 1)))
            for a, b in sorted(joined)
        ),
    )


def _bridgeless(sites: int, pairs: list[tuple[int, int]]) -> set[tuple[int, int]]:
    """The shortest spanning tree, and then the shortest pairs that close a ring over its bridges."""
    import networkx as nx

    tree: nx.Graph[int] = nx.Graph()
    parts = nx.utils.UnionFind(range(sites))
    for a, b in pairs:
        if parts[a] != parts[b]:
            parts.union(a, b)
            tree.add_edge(a, b)
    joined = {(min(edge), max(edge)) for edge in tree.edges}
    rings = nx.utils.UnionFind(range(sites))
    for a, b in pairs:
        if rings[a] != rings[b] and (a, b) not in joined:
            rings.union(*nx.shortest_path(tree, a, b))
            joined.add((a, b))
    return joined


def fragmented(network: Network, share: float, seed: int) -> Network:
    """The network with about this share of each fiber reserved, in scattered runs of 3 or 4 slots."""
    draw = random.Random(seed)

    def scattered() -> int:
        starts = [first for first in range(0, network.grid.slots - 3, 4) if draw.random() < share * 4 / 3.5]
        return sum(slot_mask(first, draw.randint(3, 4)) for first in starts)

    fibers = tuple(replace(fiber, reserved=fiber.reserved | scattered()) for fiber in network.fibers)
    return replace(network, fibers=fibers)
