"""What the store keeps of a slice: the request, and the splits that it holds."""

from collections.abc import Callable, Container, Iterator, Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum
from functools import cached_property

from controller.model.plan import Split, Status
from controller.model.slices import Link, Slice
from drivers.lightpaths import Lightpath


class Phase(StrEnum):
    """A split's place in make-before-break; slice.proto says what each one means."""

    JOINING = "JOINING"
    SERVING = "SERVING"
    LEAVING = "LEAVING"
    CLEARING = "CLEARING"


@dataclass(frozen=True)
class HeldSplit:
    """A split with its ports. It holds them and its slots in every phase."""

    link: str
    split: Split
    lightpath: Lightpath
    phase: Phase = Phase.JOINING
    lit: bool = False
    cut: tuple[str, ...] = ()
    """Its fibers that report loss of signal."""

    @property
    def number(self) -> int:
        return self.lightpath.number

    @property
    def in_service(self) -> bool:
        return self.phase in (Phase.SERVING, Phase.LEAVING)

    @property
    def dark(self) -> bool:
        return self.in_service and not self.lit

    def crosses(self, fibers: Container[str]) -> bool:
        return any(fiber in fibers for fiber in self.lightpath.fibers)

    @property
    def planned(self) -> bool:
        return self.phase in (Phase.JOINING, Phase.SERVING)


@dataclass(frozen=True)
class Change:
    """An accepted request that is not lit yet. Its links settle, or are undone, together."""

    links: frozenset[str]
    previous: Slice | None = None
    """The slice to go back to; None while it is being created."""


@dataclass(frozen=True)
class Record:
    intent: Slice
    etag: str
    create_time: str
    update_time: str
    splits: tuple[HeldSplit, ...] = ()
    status: Status = Status.FEASIBLE
    lower_bound: int = 0
    change: Change | None = None
    deleting: bool = False
    failed: bool = False
    stale_bonds: frozenset[str] = frozenset()
    """Links whose bandwidth the bonds do not have yet."""
    undone: str = ""
    """Why the last request was undone."""
    stuck: str = ""
    """Why the last attempt to clear or mend a device failed. It is retried."""
    missing: Mapping[str, str] = field(default_factory=dict)
    """By link: what restoration could not give back."""

    @property
    def name(self) -> str:
        return self.intent.name

    @property
    def in_force(self) -> Slice:
        """What is promised now: an update counts once it is lit."""
        return self.change.previous if self.change and self.change.previous else self.intent

    def link(self, name: str) -> Link | None:
        return self.in_force.link_named.get(name) or self.intent.link_named.get(name)

    @cached_property
    def by_link(self) -> dict[str, list[HeldSplit]]:
        grouped: dict[str, list[HeldSplit]] = {}
        for held in self.splits:
            grouped.setdefault(held.link, []).append(held)
        return grouped

    def splits_of(self, link: str) -> list[HeldSplit]:
        return self.by_link.get(link, [])

    def is_moving(self, link: str) -> bool:
        """The link is between two sets of splits."""
        return bool(self.change and link in self.change.links) or any(
            held.phase in (Phase.JOINING, Phase.LEAVING) for held in self.splits_of(link)
        )

    @property
    def creating(self) -> bool:
        return self.change is not None and self.change.previous is None

    @property
    def reconciling(self) -> bool:
        return bool(
            self.change
            or self.deleting
            or self.stale_bonds
            or any(held.phase is not Phase.SERVING for held in self.splits)
        )

    def with_phases(self, phase_of: Callable[[HeldSplit], Phase]) -> "Record":
        splits = ((held, phase_of(held)) for held in self.splits)
        return replace(
            self,
            splits=tuple(
                held if phase is held.phase else replace(held, phase=phase) for held, phase in splits
            ),
        )


@dataclass(frozen=True)
class Contents:
    """All that is wanted. Values are never changed in place, so a reader needs no lock."""

    records: Mapping[str, Record]
    drained: frozenset[str] = frozenset()
    failed: frozenset[str] = frozenset()
    """The fibers last reported as failed."""

    def splits(self) -> Iterator[HeldSplit]:
        return (held for record in self.records.values() for held in record.splits)
