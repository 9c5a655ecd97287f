"""Where a network cannot protect: its bridges, the risk groups that act as one, and its islands."""

from collections import Counter, defaultdict

import networkx as nx

from controller.model.network import Fiber, Network


def _graph(network: Network) -> "nx.Graph[str]":
    graph: nx.Graph[str] = nx.Graph()
    graph.add_nodes_from(network.site_named)
    graph.add_edges_from((fiber.a, fiber.b) for fiber in network.fibers)
    return graph


def bridges(network: Network) -> list[str]:
    """The fibers whose cut parts the network. One with a parallel fiber is none."""
    parallel = Counter(frozenset((fiber.a, fiber.b)) for fiber in network.fibers)
    lone = {ends for ends in map(frozenset, nx.bridges(_graph(network))) if parallel[ends] == 1}
    return [fiber.name for fiber in network.fibers if frozenset((fiber.a, fiber.b)) in lone]


def parting_risk_groups(network: Network) -> list[str]:
    """The risk groups whose failure parts sites that no bridge parts."""
    known = set(bridges(network))
    graph: nx.MultiGraph[str] = nx.MultiGraph()
    members: dict[str, list[Fiber]] = defaultdict(list)
    for fiber in network.fibers:
        if fiber.name not in known:
            graph.add_edge(fiber.a, fiber.b)
            for srlg in fiber.srlgs:
                members[srlg].append(fiber)

    def parts(fibers: list[Fiber]) -> bool:
        ends = [(fiber.a, fiber.b) for fiber in fibers]
        graph.remove_edges_from(ends)
        parted = not all(nx.has_path(graph, a, b) for a, b in ends)
        graph.add_edges_from(ends)
        return parted

    return [srlg for srlg, fibers in members.items() if len(fibers) > 1 and parts(fibers)]


def islands(network: Network) -> list[list[str]]:
    """The sites of each part that no fiber joins to the largest part."""
    parts = sorted(nx.connected_components(_graph(network)), key=len, reverse=True)
    return [sorted(part) for part in parts[1:]]
