"""The paper's networks and slices."""

import random
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from itertools import combinations

from controller.embedding.routes import shortest_routes
from controller.formats.network import network_to_json, parse_network, read_network
from controller.formats.options import NetworkOptions
from controller.model.network import Fiber, Network
from controller.study.instances import random_slice

SLOT_GHZ = {"fix-rt": 50, "fix-at": 50, "flex-at": 12.5}
"""The paper's three variants: a mode table and its grid."""

_MEAN_LINK_GBPS = 550
_SIMILAR = 0.1


@dataclass(frozen=True)
class Testbed:
    topology: str
    band_ghz: int
    k: int
    nodes: int
    links: int
    """The size of a slice."""
    modes: str = "flex-at"
    fibers_per_site: float | None = None
    """None keeps the topology's own fibers."""

    @property
    def network(self) -> Network:
        return _network(self)

    def slice_seeds(self, seed: int) -> Iterator[int]:
        """Endless seeds of slices with similar total bandwidth: within a tenth of the mean."""
        draw, mean_gbps = random.Random(f"{seed} {self.topology}"), _MEAN_LINK_GBPS * self.links
        while True:
            intent = random_slice(self.network, self.nodes, self.links, 0, own := draw.getrandbits(32))
            if abs(sum(link.bandwidth_gbps for link in intent.links) - mean_gbps) <= _SIMILAR * mean_gbps:
                yield own


NOBEL_GERMANY = Testbed("sndlib/nobel-germany", band_ghz=600, k=25, nodes=4, links=5)
GERMANY50 = Testbed("sndlib/germany50", band_ghz=4000, k=20, nodes=20, links=30)


@cache
def _network(testbed: Testbed) -> Network:
    slot_ghz = SLOT_GHZ[testbed.modes]
    options = NetworkOptions(testbed.modes, slot_ghz, slots=int(testbed.band_ghz / slot_ghz))
    network = read_network(testbed.topology, options)
    if testbed.fibers_per_site is None:
        return network
    return with_fiber_count(network, round(testbed.fibers_per_site * len(network.sites)))


def with_fiber_count(network: Network, count: int) -> Network:
    """Adds the shortest fibers that are missing, or removes the longest whose loss leaves no bridge."""
    if count > len(network.fibers):
        joined = {frozenset((fiber.a, fiber.b)) for fiber in network.fibers}
        pairs = [pair for pair in combinations(network.site_named, 2) if frozenset(pair) not in joined]
        # The reader works out the lengths from the sites' coordinates.
        document = {
            "sites": network_to_json(network)["sites"],
            "fibers": [{"a": a, "b": b} for a, b in pairs],
        }
        missing = sorted(parse_network(document, network.name).fibers, key=lambda fiber: fiber.km)
        return replace(network, fibers=(*network.fibers, *missing)[:count])

    def is_bridge(fiber: Fiber, within: Network) -> bool:
        return not shortest_routes(within, fiber.a, fiber.b, 1, avoid={fiber.name})

    for fiber in sorted(network.fibers, key=lambda fiber: -fiber.km):
        thinner = replace(network, fibers=tuple(other for other in network.fibers if other is not fiber))
        if len(thinner.fibers) >= count and not any(is_bridge(other, thinner) for other in thinner.fibers):
            network = thinner
    return network
