"""Where a network cannot protect: its bridges and islands."""

from collections import Counter

import networkx as nx

from controller.model.network import Network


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


def islands(network: Network) -> list[list[str]]:
    """The sites of each part that no fiber joins to the largest part."""
    parts = sorted(nx.connected_components(_graph(network)), key=len, reverse=True)
    return [sorted(part) for part in parts[1:]]
