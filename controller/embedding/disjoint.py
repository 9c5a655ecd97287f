"""The lightest sets of disjoint paths, by successive shortest paths in the residual network."""

from collections.abc import Iterator, Sequence
from heapq import heappop, heappush
from itertools import islice
from math import inf

from controller.embedding.graph import Graph, Path, Tree

_Arcs = Sequence[Sequence[tuple[int, int]]]
"""For each node, the (node, fiber) that it leads to."""
_Flow = dict[int, list[tuple[int, int]]]
"""For each node, the (node, fiber) that a path enters it from."""

_INSIDE = -1
"""Stands for a fiber on the arc from the entrance of a site to its exit."""
_ROUNDING = 1e-6


def disjoint_paths(
    graph: Graph, start: int, tree: Tree, weights: Sequence[float], most: int, share_sites: bool
) -> Iterator[Path]:
    """The paths of the lightest pair that shares no fiber, then of the lightest three, up to `most`.

    Where paths of a set meet at a site they can swap tails, so a few such swaps come as well.
    """
    sites = len(graph.neighbours)
    arcs: _Arcs = graph.neighbours
    potential = [-distance for distance in tree.distance]
    if not share_sites:
        # A site's own number is its entrance, and one arc that only one path may take leads to its exit.
        arcs = [*([(site + sites, _INSIDE)] for site in range(sites)), *graph.neighbours]
        start, potential = start + sites, potential * 2
    costs = [*weights, 0]
    flow: _Flow = {}
    for count in range(1, most + 1):
        if potential[start] == -inf or not _augment(arcs, costs, potential, flow, start, tree.root):
            return
        if count > 1:
            walks = [
                *_one_partition(flow, start, tree.root),
                *islice(_all_walks(flow, start, [(tree.root, _INSIDE)]), 2 * count),
            ]
            for walk in walks:
                visited = tuple(dict.fromkeys(node % sites for node, _ in reversed(walk)))
                fibers = tuple(fiber for _, fiber in reversed(walk) if fiber != _INSIDE)
                if len(visited) == len(fibers) + 1:
                    yield Path(visited, fibers)


def _augment(
    arcs: _Arcs, costs: Sequence[float], potential: list[float], flow: _Flow, start: int, goal: int
) -> bool:
    """Sends one more path, which may push back earlier ones. Potentials keep each step non-negative."""
    reached: dict[int, float] = {start: 0}
    settled: dict[int, float] = {}
    came: dict[int, tuple[int, int, bool]] = {}
    heap: list[tuple[float, int]] = [(0, start)]
    while heap and goal not in settled:
        far, node = heappop(heap)
        if node in settled:
            continue
        settled[node] = far
        base = far + potential[node]
        for back, steps in ((True, flow.get(node, ())), (False, arcs[node])):
            for other, fiber in steps:
                further = base + (-costs[fiber] if back else costs[fiber]) - potential[other]
                if further < reached.get(other, inf) - _ROUNDING and other not in settled:
                    if not back and (node, fiber) in flow.get(other, ()):
                        continue
                    reached[other], came[other] = further, (node, fiber, back)
                    heappush(heap, (further, other))
    if goal not in settled:
        return False
    for node, far in settled.items():
        potential[node] += far - settled[goal]
    node = goal
    while node != start:
        before, fiber, back = came[node]
        if back:
            flow[before].remove((node, fiber))
        else:
            flow.setdefault(node, []).append((before, fiber))
        node = before
    return True


def _one_partition(flow: _Flow, start: int, goal: int) -> Iterator[list[tuple[int, int]]]:
    unused = {node: list(entries) for node, entries in flow.items()}
    while unused[goal]:
        walk = [(goal, _INSIDE)]
        while walk[-1][0] != start:
            walk.append(unused[walk[-1][0]].pop())
        yield walk


def _all_walks(flow: _Flow, start: int, begun: list[tuple[int, int]]) -> Iterator[list[tuple[int, int]]]:
    stack = [begun]
    while stack:
        walk = stack.pop()
        if walk[-1][0] == start:
            yield walk
        else:
            stack += [[*walk, step] for step in flow[walk[-1][0]] if step not in walk]
