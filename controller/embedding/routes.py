"""Loop-free routes between two sites, lightest first."""

from collections.abc import Callable, Collection, Iterator, Sequence
from heapq import heappop, heappush
from itertools import islice
from math import inf

from controller.embedding.graph import Graph, Path, Tree
from controller.model.network import Network
from controller.model.plan import Route


def ranked_paths(
    graph: Graph,
    start: int,
    tree: Tree,
    weights: Sequence[float],
    viable_hops: Callable[[Path], int] | None = None,
) -> Iterator[Path]:
    """Every loop-free path from `start` to the tree's root, by Yen's method with lazy detours.

    A deviation waits in the heap under the tree's estimate, and costs a search only if it comes
    to the top and the tree's way on runs into the path so far. Paths that begin with more of a
    yielded path than its `viable_hops` are left out.
    """
    ahead = tree.distance
    # Weight, then sites and fibers so far, then how many of those fibers no deviation may change.
    heap: list[tuple[float, tuple[int, ...], tuple[int, ...], int]] = [(ahead[start], (start,), (), 0)]
    while heap and heap[0][0] < inf:
        _, sites, fibers, fixed = heappop(heap)
        rest = tree.path_from(sites[-1])
        behind = set(sites[:-1])
        if rest is None or not behind.isdisjoint(rest.sites):
            if rest := graph.detour(sites[-1], tree, weights, behind):
                fibers += rest.fibers
                weight = sum(weights[fiber] for fiber in fibers)
                heappush(heap, (weight, sites + rest.sites[1:], fibers, fixed))
            continue
        sites, fibers = path = Path(sites + rest.sites[1:], fibers + rest.fibers)
        yield path
        stop = len(fibers) if viable_hops is None else min(len(fibers), viable_hops(path) + 1)
        far = sum(weights[fiber] for fiber in fibers[:fixed])
        for hop in range(fixed, stop):
            so_far = sites[: hop + 1]
            for other, fiber in graph.neighbours[sites[hop]]:
                if fiber != fibers[hop] and other not in so_far:
                    estimate = far + weights[fiber] + ahead[other]
                    heappush(heap, (estimate, (*so_far, other), (*fibers[:hop], fiber), hop + 1))
            far += weights[fibers[hop]]


def shortest_routes(network: Network, a: str, b: str, k: int, avoid: Collection[str] = ()) -> list[Route]:
    """The k shortest loop-free routes by length, off the fibers in `avoid`. Parallel fibers differ."""
    if a == b:
        return []
    graph = Graph(network)
    weights = [inf if fiber.name in avoid else fiber.km for fiber in network.fibers]
    paths = ranked_paths(graph, graph.site_number[a], graph.tree(graph.site_number[b], weights), weights)
    return [graph.route(path) for path in islice(paths, k)]
