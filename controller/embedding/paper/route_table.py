"""The ways in which one route can carry a rate as several splits, and the least that each costs."""

from bisect import bisect_left
from collections.abc import Iterator
from itertools import accumulate
from math import inf
from typing import NamedTuple

from controller.embedding.paper.candidates import Candidate
from controller.embedding.paper.clock import Deadline
from controller.embedding.paper.first_fit import FreeSlots, free_along, starts_in
from controller.model.network import Mode, Network


class Floor(NamedTuple):
    """Lower bounds, each on its own. A score is the objective: cost first, then splits."""

    score: float
    slots: float
    splits: float


IMPOSSIBLE = Floor(inf, inf, inf)


def _least(one: Floor, other: Floor) -> Floor:
    return Floor(*map(min, one, other))


class RouteTable:
    def __init__(
        self,
        network: Network,
        candidate: Candidate,
        free: FreeSlots,
        *,
        max_splits: int,
        max_gbps: int,
        cost_weight: int,
        deadline: Deadline,
    ) -> None:
        self.route = candidate.route
        self.slot_score = cost_weight * len(self.route.fibers)
        self._deadline = deadline
        mask = free_along(free, self.route.fibers)
        self._room = mask.bit_count()
        # A mode with no room still counts when a rate is rounded up, so it stays, at infinite width.
        self._modes = [
            (mode, count if starts_in(mask, count := network.slot_count(mode)) else inf)
            for mode in candidate.modes
        ]
        self.score_per_gbps = min(slots * self.slot_score / mode.rate_gbps for mode, slots in self._modes)

        # _fewest[n][gbps]: the fewest slots in which exactly n splits carry exactly that rate.
        self._fewest: list[dict[int, float]] = [{0: 0}]
        for _ in range(max_splits):
            deadline.check()
            layer: dict[int, float] = {}
            for gbps, used in self._fewest[-1].items():
                for mode, slots in self._modes if gbps < max_gbps else ():
                    total = gbps + mode.rate_gbps
                    layer[total] = min(layer.get(total, inf), used + slots)
            self._fewest.append(layer)

        self._sums = sorted(set().union(*self._fewest))
        self._exactly = {gbps: self._floor(gbps) for gbps in self._sums}
        self._at_least = list(accumulate(reversed(self._exactly.values()), _least, initial=IMPOSSIBLE))[::-1]

    def _floor(self, gbps: int) -> Floor:
        floor = IMPOSSIBLE
        for splits, layer in enumerate(self._fewest):
            if (slots := layer.get(gbps, inf)) <= self._room:
                floor = _least(floor, Floor(slots * self.slot_score + splits, slots, splits))
        return floor

    def round_up(self, gbps: int) -> int | None:
        """The next rate that this route's splits can add up to."""
        index = bisect_left(self._sums, gbps)
        return self._sums[index] if index < len(self._sums) else None

    def at_least(self, gbps: int) -> Floor:
        return self._at_least[bisect_left(self._sums, gbps)]

    def exactly(self, gbps: int) -> Floor:
        return self._exactly[gbps]

    def ways(self, gbps: int, max_splits: int, below_score: float) -> Iterator[tuple[int, tuple[Mode, ...]]]:
        """Each multiset of modes that adds up to this rate, with its score."""

        def fill(gbps: int, splits: int, first: int, room: float) -> Iterator[tuple[float, tuple[Mode, ...]]]:
            if not splits:
                yield 0, ()
                return
            self._deadline.check()
            for index, (mode, slots) in enumerate(self._modes[first:], first):
                if mode.rate_gbps * splits < gbps:
                    return
                rest = gbps - mode.rate_gbps
                if slots + self._fewest[splits - 1].get(rest, inf) <= room:
                    for used, modes in fill(rest, splits - 1, index, room - slots):
                        yield slots + used, (mode, *modes)

        counts = [n for n, layer in enumerate(self._fewest[: max_splits + 1]) if gbps in layer]
        for splits in sorted(counts, key=lambda n: self._fewest[n][gbps]):
            room = min(self._room, (below_score - 1 - splits) / self.slot_score)
            for slots, modes in fill(gbps, splits, 0, room):
                yield int(slots) * self.slot_score + splits, modes
