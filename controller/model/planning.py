"""What an engine is told besides the network and the slice."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from enum import Enum, StrEnum, auto

from controller.model.plan import Split


class Engine(StrEnum):
    EXACT = "exact"
    PAPER_HEURISTIC = "paper-heuristic"
    PAPER_ILP = "paper-ilp"


@dataclass(frozen=True)
class Options:
    """None leaves a choice to the engine. The paper's q is the slice's `max_splits`."""

    engine: Engine = Engine.EXACT
    time_limit_s: float = 10.0
    k: int | None = None
    sigma: int | None = None
    one_split_per_route: bool = False


@dataclass(frozen=True)
class Occupancy:
    """What is in use on a live network, on top of the fibers' reserved slots."""

    slots: Mapping[str, int] = field(default_factory=dict)
    """A slot mask for each fiber."""
    transponders: Mapping[str, int] = field(default_factory=dict)
    """How many are taken at each site."""
    avoid: Mapping[str, str] = field(default_factory=dict)
    """Fibers that no new split may use, each with words that follow "is", such as "drained"."""

    def holding(self, splits: Iterable[Split]) -> "Occupancy":
        """This occupancy with these splits in place as well."""
        slots, transponders = dict(self.slots), Counter(self.transponders)
        for split in splits:
            transponders.update((split.route.sites[0], split.route.sites[-1]))
            for fiber in split.route.fibers:
                slots[fiber] = slots.get(fiber, 0) | split.mask
        return replace(self, slots=slots, transponders=transponders)


class Keep(Enum):
    """What becomes of the splits that a slice already has."""

    ALL = auto()
    """Each stays; add the cheapest splits that complete the link."""
    WHERE_POSSIBLE = auto()
    """Light the least new spectrum; then drop what the link no longer needs."""
    IF_CHEAPEST = auto()
    """Least spectrum in the end; among equals, change the least."""


@dataclass(frozen=True)
class Existing:
    """A slice's splits in service, by link name.

    Their slots and transponders are part of the occupancy whether they stay or go, because new
    splits are lit before old ones are removed. One that stays appears unchanged in the plan.
    """

    splits: Mapping[str, tuple[Split, ...]] = field(default_factory=dict)
    keep: Keep = Keep.WHERE_POSSIBLE
