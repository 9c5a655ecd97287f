"""Which of a link's limits are in its way, found by lifting one after another."""

from dataclasses import replace
from enum import Enum, auto
from math import inf

from controller.embedding.exact.demand import Demand, load_of
from controller.embedding.exact.links import Fitting, Links
from controller.embedding.exact.obstacles import Obstacle, avoided, shortest_path, slots_on, transponders_at
from controller.embedding.exact.proofs import proved_impossible
from controller.embedding.exact.room import Room
from controller.model.limits import MAX_SPLITS
from controller.model.plan import Reason


class _Limit(Enum):
    """In the order of lifting. The delay is first, so it is not blamed for a link that fails without it."""

    DELAY = auto()
    SPECTRUM = auto()
    TRANSPONDERS = auto()
    SPLITS = auto()
    ONE_PER_ROUTE = auto()


_REASONS = {
    _Limit.DELAY: Reason.LATENCY_UNMET,
    _Limit.SPECTRUM: Reason.NO_SPECTRUM,
    _Limit.TRANSPONDERS: Reason.NO_TRANSPONDER,
    _Limit.SPLITS: Reason.TOO_FEW_SPLITS,
    _Limit.ONE_PER_ROUTE: Reason.TOO_FEW_SPLITS,
}


def wanted(demand: Demand) -> str:
    return f"{demand.link.bandwidth_gbps:g} Gb/s at BSR {demand.link.bsr_percent:g}"


class Diagnosis:
    """A limit is cleared only if the link is ruled out without it. A search that gives up clears nothing.

    What `obstacle` says is true at any point, so the time limit may end `narrow`.
    """

    def __init__(self, links: Links, demand: Demand, room: Room, ruled_out: bool) -> None:
        self._links, self._task, self._demand, self._room = links, links.task, demand, room
        self._site = min((demand.a, demand.b), key=room.spare.__getitem__)
        absent = {
            _Limit.DELAY: demand.spread_km == inf,
            _Limit.TRANSPONDERS: room.spare[self._site] >= demand.max_splits,
            _Limit.ONE_PER_ROUTE: not demand.one_per_route,
        }
        self._limits = [limit for limit in _Limit if not absent.get(limit)]
        self._ruled_out = ruled_out
        """Whether the candidate routes are known to hold no splits within `_limits`."""
        self._without: dict[_Limit, Fitting] = {}
        """The splits that were found once a limit was lifted."""
        self._on_empty_fibers: tuple[Links, Demand] | None = None
        self._finished = False

    def narrow(self) -> None:
        for limit in list(self._limits):
            if not (others := [other for other in self._limits if other is not limit]):
                break
            fitting = self._attempt(others)
            if fitting.ruled_out:
                self._limits, self._ruled_out = others, True
            elif fitting.placed is not None:
                self._without[limit] = fitting
        # The solver also gives up when the time is over.
        self._task.clock.left()
        self._finished = True

    def holds_on_every_route(self) -> bool:
        if not self._ruled_out:
            return False
        links, twin = self._scouted(self._room_within(self._limits), self._within(self._demand, self._limits))
        return links.scout(twin).complete or proved_impossible(links, [twin])

    @property
    def names_a_cause(self) -> bool:
        return self._ruled_out and (self._finished or bool(self._without))

    def obstacle(self) -> Obstacle | None:
        """The limits that together leave no splits. None if time ran out before any was seen to matter."""
        main = next(iter(self._without), self._limits[0])
        if not self.names_a_cause:
            words = f"the search for splits that carry {wanted(self._demand)} gave up"
            return Obstacle(_REASONS[main], words) if self._finished else None
        others = " and ".join(self._fact(limit) for limit in self._limits if limit is not main)
        return Obstacle(_REASONS[main], self._blame(main) + (f", given that {others}" if others else ""))

    def _attempt(self, limits: list[_Limit]) -> Fitting:
        links, demand = self._links, self._demand
        if _Limit.SPECTRUM not in limits:
            self._on_empty_fibers = self._on_empty_fibers or self._scouted(self._room_within([]), demand)
            links, demand = self._on_empty_fibers
        return links.fitting(self._within(demand, limits), self._room_within(limits))

    @staticmethod
    def _within(demand: Demand, limits: list[_Limit]) -> Demand:
        return replace(
            demand,
            spread_km=demand.spread_km if _Limit.DELAY in limits else inf,
            max_splits=demand.max_splits if _Limit.SPLITS in limits else MAX_SPLITS,
            one_per_route=_Limit.ONE_PER_ROUTE in limits,
        )

    def _room_within(self, limits: list[_Limit]) -> Room:
        room = self._room.copy()
        if _Limit.SPECTRUM not in limits:
            plenty = (1 << MAX_SPLITS * max((shape.width for shape in self._demand.shapes), default=1)) - 1
            room.free = [0 if fiber in self._task.avoided else plenty for fiber in range(len(room.free))]
        if _Limit.TRANSPONDERS not in limits:
            room.spare = [inf] * len(room.spare)
        return room

    def _scouted(self, room: Room, demand: Demand) -> tuple[Links, Demand]:
        """The link with the routes that it would get in this room, and those that it has."""
        links = Links(self._task.varied(room=room), room)
        twin = replace(demand, offers=[offer for offer in demand.offers if offer.kept])
        links.scout(twin).add_all(offer.path for offer in demand.offers if not offer.kept)
        return links, twin

    def _blame(self, limit: _Limit) -> str:
        demand, rate, remark = self._demand, wanted(self._demand), self._remark()
        routes = f"routes from {' to '.join(self._task.intent.ends(demand.link))}{remark}"
        if limit is _Limit.DELAY:
            bound = f"max_differential_delay_ms {demand.link.max_differential_delay_ms:g}"
            return f"no {routes} that can carry {rate} are within {bound} of each other"
        if limit is _Limit.SPECTRUM:
            words, fullest = f"too few slots are free from end to end for {rate}{remark}", self._fullest()
            return f"{words}: on its best routes, {fullest}" if fullest else words
        if limit is _Limit.ONE_PER_ROUTE:
            return f"with one split on each, the {routes} cannot carry {rate}"
        words = f"{self._fact(limit)}, too few for {rate}"
        if limit is _Limit.SPLITS and self._on_empty_fibers:
            fastest = max((offer.shapes[-1].rate for offer in self._on_empty_fibers[1].offers), default=0)
            words += f": a split carries at most {fastest} Gb/s on the {routes}"
        return words

    def _fact(self, limit: _Limit) -> str:
        if limit is _Limit.DELAY:
            return f"max_differential_delay_ms is {self._demand.link.max_differential_delay_ms:g}"
        if limit is _Limit.SPECTRUM:
            return self._fullest() or "it must keep to the free slots"
        if limit is _Limit.TRANSPONDERS:
            return transponders_at(self._task, self._room, self._site)
        if limit is _Limit.SPLITS:
            return f"max_splits is {self._demand.max_splits}"
        return "no two splits may share a route"

    def _fullest(self) -> str:
        """The fiber that is furthest from holding what the link would light on empty fibers; or nothing."""
        fitting = self._without.get(_Limit.SPECTRUM)
        if not (load := load_of(pick for pick, _ in (fitting and fitting.placed) or ())):
            return ""
        fiber = min(load, key=lambda fiber: self._room.capacity(fiber, self._task.narrowest) - load[fiber])
        return slots_on(self._task, self._room, fiber)

    def _remark(self) -> str:
        """The fibers out of use that the link would most likely take."""
        task, demand = self._task, self._demand
        path = shortest_path(task, demand)
        near = [fiber for end in (demand.a, demand.b) for _, fiber in task.graph.neighbours[end]]
        return avoided(task, dict.fromkeys([*(path.fibers if path else ()), *near]))
