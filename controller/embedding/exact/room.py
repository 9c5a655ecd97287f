"""What is free: slots as bit masks, and transponders."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

from controller.embedding.exact.demand import Pick, Placed, load_of
from controller.embedding.graph import Path


def starts_in(free: int, width: int) -> int:
    """The slots at which `width` adjacent free slots begin."""
    covered = 1
    while covered < width:
        step = min(covered, width - covered)
        free &= free >> step
        covered += step
    return free


def lowest(mask: int) -> int:
    return (mask & -mask).bit_length() - 1


def run_lengths(free: int) -> list[int]:
    return [len(run) for run in bin(free)[2:].split("0") if run]


@dataclass
class Room:
    """Free slots by fiber, and spare transponders by site."""

    free: list[int]
    spare: list[float]

    def copy(self) -> "Room":
        return Room(self.free.copy(), self.spare.copy())

    def along(self, path: Path) -> int:
        free = -1
        for fiber in path.fibers:
            free &= self.free[fiber]
        return free

    def capacity(self, fiber: int, narrowest: int) -> int:
        """The fiber's free slots, less the gaps that no split fits in."""
        return sum(run for run in run_lengths(self.free[fiber]) if run >= narrowest)

    def first_fit(self, picks: Iterable[Pick]) -> list[Placed] | None:
        """Takes the lowest free slots for each split in turn; or, if one finds none, takes nothing."""
        placed: list[Placed] = []
        for pick in picks:
            if pick.offer.kept:
                placed.append(Placed(pick, pick.offer.kept.first_slot))
                continue
            path = pick.offer.path
            starts = starts_in(self.along(path), pick.shape.width)
            if not starts or self.spare[path.sites[0]] < 1 or self.spare[path.sites[-1]] < 1:
                self.release(placed)
                return None
            placed.append(Placed(pick, lowest(starts)))
            self.take(placed[-1:])
        return placed

    def take(self, placed: Iterable[Placed]) -> None:
        self._flip(placed, -1)

    def release(self, placed: Iterable[Placed]) -> None:
        self._flip(placed, +1)

    def _flip(self, placed: Iterable[Placed], transponders: int) -> None:
        for (offer, shape), first_slot in placed:
            if offer.kept is None:
                mask = ((1 << shape.width) - 1) << first_slot
                for fiber in offer.path.fibers:
                    self.free[fiber] ^= mask
                self.spare[offer.path.sites[0]] += transponders
                self.spare[offer.path.sites[-1]] += transponders

    def short_fibers(self, picks: Iterable[Pick]) -> list[int]:
        """The fibers that have fewer free slots than these splits need."""
        return [fiber for fiber, slots in load_of(picks).items() if slots > self.free[fiber].bit_count()]

    def short_sites(self, picks: Iterable[Pick]) -> list[int]:
        """The sites that lack the transponders for these splits."""
        needed = Counter(offer.path.sites[end] for offer, _ in picks if not offer.kept for end in (0, -1))
        return [site for site, count in needed.items() if count > self.spare[site]]
