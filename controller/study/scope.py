"""Which experiments there are, and how much of each a study runs."""

from dataclasses import dataclass
from enum import StrEnum


class Experiment(StrEnum):
    BSR = "bsr"
    DENSITY = "density"
    SAME_ROUTE = "same-route"
    HEURISTIC = "heuristic"
    GERMANY50 = "germany50"
    BLOCKING = "blocking"


@dataclass(frozen=True)
class Scope:
    seed: int = 1
    slices: int = 20
    """For each point of a curve."""
    time_limit_s: float = 10
    bsr_percents: tuple[int, ...] = tuple(range(0, 101, 10))
    few_bsr_percents: tuple[int, ...] = (0, 40, 70, 100)
    """For the experiments whose subject is not the BSR. Both lists start at 0."""
    fibers_per_site: tuple[float, ...] = (1.29, 1.53, 2.0, 2.47)
    loads_erlang: tuple[float, ...] = (1, 2, 4, 6, 8)
    arrivals: int = 75
    """Counted in each run of random traffic."""

    @property
    def traffic_runs(self) -> int:
        """Independent runs at each load."""
        return -(-self.slices // 5)


QUICK = Scope(
    slices=4,
    time_limit_s=2,
    bsr_percents=(0, 20, 40, 70, 100),
    few_bsr_percents=(0, 40, 100),
    fibers_per_site=(1.29, 1.53, 2.47),
    loads_erlang=(1, 3, 6),
    arrivals=30,
)
