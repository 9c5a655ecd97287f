"""A network slice as the orchestrator asks for it."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from controller.model.errors import InputError, Problem, unknown
from controller.model.network import Network

DEFAULT_MAX_SPLITS = 8


@dataclass(frozen=True)
class Node:
    name: str
    site: str


@dataclass(frozen=True)
class Link:
    """Bandwidth between nodes `a` and `b`, of which `bsr_percent` survives any one failure."""

    name: str
    a: str
    b: str
    bandwidth_gbps: float
    bsr_percent: float = 100
    max_latency_ms: float | None = None
    max_differential_delay_ms: float | None = None
    protect_sites: bool = False

    @cached_property
    def guaranteed_gbps(self) -> Fraction:
        """Exact: each number counts as the decimal that the user wrote."""
        return Fraction(str(self.bandwidth_gbps)) * Fraction(str(self.bsr_percent)) / 100


@dataclass(frozen=True)
class Snssai:
    sst: int
    sd: str = ""


@dataclass(frozen=True)
class Slice:
    name: str
    nodes: tuple[Node, ...]
    links: tuple[Link, ...]
    max_splits: int = DEFAULT_MAX_SPLITS
    snssai: Snssai | None = None
    tenant: str = ""
    labels: tuple[tuple[str, str], ...] = ()
    """Pairs of key and value, sorted by key."""
    disable_restoration: bool = False

    @cached_property
    def site_of(self) -> dict[str, str]:
        return {node.name: node.site for node in self.nodes}

    @cached_property
    def link_named(self) -> dict[str, Link]:
        return {link.name: link for link in self.links}

    def ends(self, link: Link) -> tuple[str, str]:
        """The sites that a link joins. When they are one site, the link needs no splits."""
        return self.site_of[link.a], self.site_of[link.b]


def check_sites(intent: Slice, network: Network, source: str = "") -> None:
    """Refuses a slice with a node on a site that the network lacks."""
    problems = [
        Problem(f"nodes[{index}].site", unknown("site", node.site, network.site_named), source)
        for index, node in enumerate(intent.nodes)
        if node.site not in network.site_named
    ]
    if problems:
        raise InputError(*problems)
