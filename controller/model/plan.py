"""A plan: the splits chosen for each link, or the reason that there are none."""

from dataclasses import dataclass
from enum import StrEnum

from controller.model.network import MS_PER_KM, Mode
from controller.model.spectrum import slot_mask


class Status(StrEnum):
    OPTIMAL = "OPTIMAL"
    FEASIBLE = "FEASIBLE"
    INFEASIBLE = "INFEASIBLE"
    UNKNOWN = "UNKNOWN"


class Reason(StrEnum):
    NO_ROUTE = "NO_ROUTE"
    NO_DISJOINT_ROUTES = "NO_DISJOINT_ROUTES"
    OUT_OF_REACH = "OUT_OF_REACH"
    LATENCY_UNMET = "LATENCY_UNMET"
    TOO_FEW_SPLITS = "TOO_FEW_SPLITS"
    NO_SPECTRUM = "NO_SPECTRUM"
    NO_TRANSPONDER = "NO_TRANSPONDER"
    TIME_LIMIT = "TIME_LIMIT"


@dataclass(frozen=True)
class Route:
    """`fibers[i]` joins `sites[i]` and `sites[i + 1]`."""

    sites: tuple[str, ...]
    fibers: tuple[str, ...]
    km: float

    @property
    def latency_ms(self) -> float:
        return self.km * MS_PER_KM


@dataclass(frozen=True)
class Split:
    """One two-way lightpath."""

    route: Route
    mode: Mode
    first_slot: int
    slot_count: int

    @property
    def mask(self) -> int:
        return slot_mask(self.first_slot, self.slot_count)

    @property
    def spectrum_cost(self) -> int:
        return self.slot_count * len(self.route.fibers)


@dataclass(frozen=True)
class LinkPlan:
    name: str
    splits: tuple[Split, ...]


@dataclass(frozen=True)
class Plan:
    """With a plan, `links` follows the slice's order; without, `reason` and `message` say why.

    `lower_bound`, and so OPTIMAL, hold over the candidate routes that the engine considered.
    """

    status: Status
    links: tuple[LinkPlan, ...] = ()
    lower_bound: int = 0
    reason: Reason | None = None
    message: str = ""

    @property
    def found(self) -> bool:
        return self.status in (Status.OPTIMAL, Status.FEASIBLE)

    @property
    def splits(self) -> tuple[Split, ...]:
        return tuple(split for link in self.links for split in link.splits)

    @property
    def spectrum_cost(self) -> int:
        return sum(split.spectrum_cost for split in self.splits)
