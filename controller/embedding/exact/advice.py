"""What would fit in place of a refused link. Nothing is offered that was not placed first."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from math import ceil, floor, inf
from typing import NamedTuple

from controller.embedding.exact.demand import Demand, Pick, Placed
from controller.embedding.exact.links import Links
from controller.embedding.exact.packing import Draft
from controller.embedding.exact.room import Room
from controller.embedding.exact.together import Together
from controller.model.limits import MAX_SPLITS

_LEAST_LOSS_FIRST = ("max_differential_delay_ms", "max_splits", "bsr_percent", "bandwidth_gbps")


class _Change(NamedTuple):
    field: str
    words: str
    demand: Demand


class Advice:
    """Changes to a link that the draft lacks. `words` is true wherever the time limit ends `seek`."""

    def __init__(self, links: Links, demand: Demand, draft: Draft) -> None:
        self._links, self._demand, self._draft = links, demand, draft
        self._others = [other for other in links.task.demands if other is not demand]
        self._beside_draft: list[_Change] = []
        self._beside_all: dict[str, _Change] = {}
        self._finished = False

    def seek(self, more_splits: bool) -> None:
        whole = len(self._draft.layout) == len(self._others)
        for change in self._changes(self._draft.room, more_splits):
            self._beside_draft.append(change)
            if whole:
                self._beside_all[change.field] = change
        if not whole:
            self._seek_beside_all(more_splits)
        self._finished = True

    def words(self) -> str:
        if self._beside_all:
            return _offer(list(self._beside_all.values()))
        if self._beside_draft and self._draft.layout:
            return f"without the links that are not placed, {_offer(self._beside_draft)}"
        if self._beside_draft:
            return f"alone, without the slice's other links, {_offer(self._beside_draft)}"
        return "no lower bandwidth or BSR was found to fit" if self._finished else ""

    def _seek_beside_all(self, more_splits: bool) -> None:
        """Lets the other links make way for each change. Failing that, takes the room that they leave."""
        for change in self._beside_draft:
            if self._placed(self._others, change.demand):
                self._beside_all[change.field] = change
        if len(self._beside_all) < len(self._beside_draft) and (draft := self._placed(self._others)):
            for change in self._changes(draft.room, more_splits):
                self._beside_all.setdefault(change.field, change)

    def _placed(self, others: Sequence[Demand], changed: Demand | None = None) -> Draft | None:
        """A plan for these links, if a short search finds one."""
        for other in others:
            self._links.scout(other)
        if changed:
            # One max_splits holds for the whole slice.
            others = [changed, *(replace(other, max_splits=changed.max_splits) for other in others)]
        links = self._links.serving(others)
        together = Together(links)
        for demand in others:
            if not (demand.fixed_comply and (found := links.some_choice(demand, links.task.room)).choices):
                return None
            together.take(demand, found)
        together.pack()
        return together.best if together.has_plan else None

    def _changes(self, room: Room, more_splits: bool) -> Iterator[_Change]:
        links, demand = self._links, self._demand
        links.scout(demand).explore(room)
        if demand.spread_km < inf and links.fit(unbound := replace(demand, spread_km=inf), room) is not None:
            yield _Change("max_differential_delay_ms", "no max_differential_delay_ms", unbound)
        yield from _highest_bsr(links, demand, room)
        yield from _highest_bandwidth(links, demand, room)
        # Last, because a search among many splits may take all the time that is left.
        if more_splits:
            yield from _fewest_splits(links, demand, room)


def _offer(changes: Sequence[_Change]) -> str:
    ordered = sorted(changes, key=lambda change: _LEAST_LOSS_FIRST.index(change.field))
    return f"it would fit with {', or with '.join(change.words for change in ordered)}"


def _picks(placed: list[Placed]) -> list[Pick]:
    return [pick for pick, _ in placed]


def _fewest_splits(links: Links, demand: Demand, room: Room) -> Iterator[_Change]:
    fewer = links.climb(
        lambda saved: replace(demand, max_splits=MAX_SPLITS - saved),
        lambda placed: MAX_SPLITS - len(placed) - len(demand.fixed),
        -1,
        MAX_SPLITS - demand.max_splits - 1,
        room,
    )
    if found := list(fewer):
        count = len(found[-1]) + len(demand.fixed)
        yield _Change("max_splits", f"max_splits {count}", replace(demand, max_splits=count))


def _highest_bsr(links: Links, demand: Demand, room: Room) -> Iterator[_Change]:
    if demand.surviving and (unprotected := links.fit(replace(demand, surviving=0), room)) is not None:
        bandwidth = Fraction(str(demand.link.bandwidth_gbps))
        lower = replace(demand, surviving=demand.surviving - 1)
        best = [unprotected, *links.most_protection(lower, room, demand.rates(_picks(unprotected))[1])][-1]
        percent = floor(100 * min(lower.surviving, demand.rates(_picks(best))[1]) / bandwidth)
        changed = replace(demand, surviving=ceil(bandwidth * percent / 100))
        yield _Change("bsr_percent", f"bsr_percent {percent}", changed)


def _highest_bandwidth(links: Links, demand: Demand, room: Room) -> Iterator[_Change]:
    share = Fraction(str(demand.link.bsr_percent)) / 100

    def carried(placed: list[Placed]) -> int:
        total, surviving = demand.rates(_picks(placed))
        return min(total, floor(surviving / share) if share else total, demand.total - 1)

    def asking(rate: int) -> Demand:
        return replace(demand, total=rate, surviving=ceil(rate * share))

    if found := list(links.climb(asking, carried, 0, demand.total - 1, room)):
        rate = carried(found[-1])
        yield _Change("bandwidth_gbps", f"bandwidth_gbps {rate}", asking(rate))
    elif share:
        found = list(links.most_rate(replace(demand, total=demand.total - 1), room))
        if found and (rate := demand.rates(_picks(found[-1]))[0]) < demand.total:
            changed = replace(demand, total=rate, surviving=0)
            yield _Change("bandwidth_gbps", f"bandwidth_gbps {rate} and bsr_percent 0", changed)
