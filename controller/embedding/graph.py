"""The network as numbered sites and fibers, and shortest paths in it."""

from collections.abc import Container, Sequence
from heapq import heappop, heappush
from math import inf
from typing import NamedTuple

from controller.model.network import Network
from controller.model.plan import Route


class Path(NamedTuple):
    """A route by numbers: `fibers[i]` joins `sites[i]` and `sites[i + 1]`."""

    sites: tuple[int, ...]
    fibers: tuple[int, ...]


class Tree(NamedTuple):
    """For each site: how far the root is, and the (site, fiber) to take toward it."""

    root: int
    distance: list[float]
    toward: list[tuple[int, int]]

    def path_from(self, site: int) -> Path | None:
        if self.distance[site] == inf:
            return None
        sites, fibers = [site], []
        while site != self.root:
            site, fiber = self.toward[site]
            sites.append(site)
            fibers.append(fiber)
        return Path(tuple(sites), tuple(fibers))


class Graph:
    """Sites and fibers are numbered in the network's order. A fiber of infinite weight is closed."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self.site_number = {site.name: number for number, site in enumerate(network.sites)}
        self.fiber_number = {fiber.name: number for number, fiber in enumerate(network.fibers)}
        self.km = [fiber.km for fiber in network.fibers]
        self.ends = [(self.site_number[fiber.a], self.site_number[fiber.b]) for fiber in network.fibers]
        self.neighbours: list[list[tuple[int, int]]] = [[] for _ in network.sites]
        for fiber, (a, b) in enumerate(self.ends):
            self.neighbours[a].append((b, fiber))
            self.neighbours[b].append((a, fiber))

    def length_km(self, path: Path) -> float:
        return sum(map(self.km.__getitem__, path.fibers))

    def route(self, path: Path) -> Route:
        return Route(
            tuple(self.network.sites[site].name for site in path.sites),
            tuple(self.network.fibers[fiber].name for fiber in path.fibers),
            self.length_km(path),
        )

    def path(self, route: Route) -> Path:
        return Path(
            tuple(self.site_number[site] for site in route.sites),
            tuple(self.fiber_number[fiber] for fiber in route.fibers),
        )

    def tree(self, root: int, weights: Sequence[float]) -> Tree:
        distance = [inf] * len(self.neighbours)
        toward = [(-1, -1)] * len(self.neighbours)
        distance[root] = 0
        heap: list[tuple[float, int]] = [(0, root)]
        while heap:
            far, site = heappop(heap)
            if far > distance[site]:
                continue
            for other, fiber in self.neighbours[site]:
                if (further := far + weights[fiber]) < distance[other]:
                    distance[other], toward[other] = further, (site, fiber)
                    heappush(heap, (further, other))
        return Tree(root, distance, toward)

    def detour(
        self,
        start: int,
        tree: Tree,
        weights: Sequence[float],
        closed_sites: Container[int] = (),
        closed_fibers: Container[int] = (),
    ) -> Path | None:
        """The lightest path to the tree's root around what is closed: A*, guided by the tree."""
        ahead = tree.distance
        reached: dict[int, float] = {start: 0}
        came: dict[int, tuple[int, int]] = {}
        heap: list[tuple[float, float, int]] = [(ahead[start], 0, start)]
        while heap:
            _, far, site = heappop(heap)
            if site == tree.root:
                sites, fibers = [site], []
                while site != start:
                    site, fiber = came[site]
                    sites.append(site)
                    fibers.append(fiber)
                return Path(tuple(reversed(sites)), tuple(reversed(fibers)))
            if far > reached[site]:
                continue
            for other, fiber in self.neighbours[site]:
                further = far + weights[fiber]
                if further < reached.get(other, inf) and not (
                    other in closed_sites or fiber in closed_fibers
                ):
                    reached[other], came[other] = further, (site, fiber)
                    heappush(heap, (further + ahead[other], further, other))
        return None
