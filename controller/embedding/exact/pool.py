"""The choices seen so far for each link, and the tolls that price scarce fibers and sites."""

from collections.abc import Iterable
from math import inf
from typing import NamedTuple

from controller.embedding.exact.demand import Choice, Demand, Offer, Tolls, load_of, price_of
from controller.embedding.exact.links import Links
from controller.embedding.exact.task import Task

_MOST_ROUNDS = 25
_HIGHEST_TOLL_SLOTS = 2_000


class Pool:
    def __init__(self, task: Task) -> None:
        self.no_tolls = Tolls([0] * len(task.room.free), [0] * len(task.room.spare))
        self.tolls = self.no_tolls
        self._choices: dict[Demand, dict[frozenset[tuple[Offer, int, int]], Choice]] = {}
        self._ranked: dict[tuple[Demand, bool], list[tuple[float, Choice]]] = {}

    def add(self, demand: Demand, choices: Iterable[Choice]) -> list[Choice]:
        """Returns those that were new."""
        known, new = self._choices.setdefault(demand, {}), []
        for choice in choices:
            columns = [(offer, shape.width) for offer, shape in choice]
            if (key := frozenset((*column, columns.count(column)) for column in columns)) not in known:
                known[key] = choice
                new.append(choice)
                self._ranked.pop((demand, False), None)
                self._ranked.pop((demand, True), None)
        return new

    def set_tolls(self, tolls: Tolls) -> None:
        self.tolls = tolls
        self._ranked.clear()

    def ranked(self, demand: Demand, tolled: bool = False) -> list[tuple[float, Choice]]:
        """The link's choices with their prices, cheapest first."""
        if (demand, tolled) not in self._ranked:
            price = self.tolls.price_of if tolled else price_of
            priced = [(float(price(choice)), choice) for choice in self._choices[demand].values()]
            self._ranked[demand, tolled] = sorted(priced, key=lambda one: one[0])
        return self._ranked[demand, tolled]


class Pricing(NamedTuple):
    """Whole-number tolls, each link's least price with them, and the bound on all links that follows."""

    tolls: Tolls
    floors: dict[Demand, float]
    bound: float


class TollSetter:
    """Column generation: a linear program mixes known choices, and its duals are the tolls.

    Whatever the tolls, the links' least prices less the toll on all that is free are a lower bound.
    """

    def __init__(self, links: Links, pool: Pool, floors: dict[Demand, float]) -> None:
        from ortools.linear_solver import pywraplp

        self._links, self._pool, self._floors, self._task = links, pool, floors, links.task
        task, self._solver = links.task, pywraplp.Solver.CreateSolver("GLOP")
        # Without presolve, each solve starts from the last one's basis.
        self._solver.SetSolverSpecificParametersAsString("use_preprocessing: false")
        self._one_each = {demand: self._solver.Constraint(1, 1) for demand in task.demands}
        slots = [task.room.capacity(fiber, task.narrowest) for fiber in range(len(task.room.free))]
        self._limits = [*slots, *task.room.spare]
        self._rows = [self._solver.Constraint(-inf, limit) for limit in self._limits]
        for row in self._rows:
            excess = self._solver.NumVar(0, inf, "")
            row.SetCoefficient(excess, -1)
            self._solver.Objective().SetCoefficient(excess, _HIGHEST_TOLL_SLOTS)
        for demand in task.demands:
            self._add(demand, [choice for _, choice in pool.ranked(demand)])

    def rounds(self) -> Iterable[Pricing]:
        """A pricing for each round, until more rounds could not raise the bound by a slot."""
        task, pool = self._task, self._pool
        for _ in range(_MOST_ROUNDS):
            self._solver.SetTimeLimit(1 + int(1000 * task.clock.left()))
            if self._solver.Solve() != self._solver.OPTIMAL:
                return
            mixed = self._solver.Objective().Value() * task.scale
            duals = [max(0, round(-row.dual_value() * task.scale)) for row in self._rows]
            tolls = Tolls(duals[: len(task.room.free)], duals[len(task.room.free) :])
            floors, grew = dict(self._floors), False
            for demand in task.demands:
                known = min(tolls.price_of(choice) for _, choice in pool.ranked(demand))
                if known > floors[demand]:
                    found = self._links.cheapest(demand, task.room, tolls, limit=known)
                    floors[demand] = max(floors[demand], found.bound)
                    new = pool.add(demand, found.choices)
                    self._add(demand, new)
                    grew = grew or bool(new)
            credit = sum(toll * limit for toll, limit in zip(duals, self._limits, strict=True) if toll)
            bound = sum(floors.values()) - credit
            yield Pricing(tolls, floors, bound)
            if not grew or task.slots_in(bound) >= task.slots_in(mixed):
                return

    def _add(self, demand: Demand, choices: Iterable[Choice]) -> None:
        for choice in choices:
            self._task.clock.left()
            share = self._solver.NumVar(0, inf, "")
            self._solver.Objective().SetCoefficient(share, price_of(choice) / self._task.scale)
            self._one_each[demand].SetCoefficient(share, 1)
            for fiber, slots in load_of(choice).items():
                self._rows[fiber].SetCoefficient(share, slots)
            for site in (demand.a, demand.b):
                row = self._rows[len(self._task.room.free) + site]
                row.SetCoefficient(share, sum(not offer.kept for offer, _ in choice))
