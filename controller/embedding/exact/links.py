"""One link at a time: its cheapest splits, splits that fit in a given room, and the most that fits."""

from collections.abc import Callable, Collection, Iterator, Sequence
from copy import copy
from dataclasses import replace
from functools import cache
from importlib import import_module
from math import inf
from threading import Thread
from typing import TYPE_CHECKING, NamedTuple

from controller.embedding.exact.candidates import Atlas, Scout
from controller.embedding.exact.clock import Clock
from controller.embedding.exact.demand import Demand, Placed, Tolls, price_of
from controller.embedding.exact.few_risks import search_by_few_risks
from controller.embedding.exact.menus import Menus
from controller.embedding.exact.room import Room, starts_in
from controller.embedding.exact.single import Found, LinkSearch
from controller.embedding.exact.task import Task

if TYPE_CHECKING:
    from controller.embedding.exact.programs import Program

THOROUGH = 10_000
"""Steps of the link search: about a tenth of a second."""
_BRIEF = 1_500
"""Steps that take about as long as the solver does for one link, once it is imported."""
QUICK = 400
MOST_SLOT_VARIABLES = 12_000


class Fitting(NamedTuple):
    """Splits with their slots; or the proof that the offers hold none; or neither, if the search gave up."""

    placed: list[Placed] | None
    ruled_out: bool = False


class Links:
    """The task's links with their candidate routes, found when first asked for."""

    def __init__(self, task: Task, room: Room) -> None:
        self.task = task
        self.atlas = Atlas(task, room)
        self._menus = Menus()
        self._scouts: dict[Demand, Scout] = {}
        self._solver_needed = False

    def scout(self, demand: Demand) -> Scout:
        if demand not in self._scouts:
            self._scouts[demand] = Scout(self.atlas, demand)
        return self._scouts[demand]

    def has_scout(self, demand: Demand) -> bool:
        return demand in self._scouts

    def serving(self, demands: Sequence[Demand]) -> "Links":
        """The same routes, for a slice of these links."""
        links = copy(self)
        links.task = self.task.varied(demands=demands)
        return links

    def search(
        self,
        demand: Demand,
        room: Room,
        effort: int,
        tolls: Tolls | None = None,
        limit: float = inf,
        margin: float = 0,
        place: bool = False,
    ) -> Found:
        self.task.clock.left()
        return LinkSearch(demand, room, self._menus, self.task.clock, tolls, place).run(effort, limit, margin)

    def cheapest(
        self,
        demand: Demand,
        room: Room,
        tolls: Tolls | None = None,
        limit: float = inf,
        known: Found | None = None,
        effort: int = THOROUGH,
    ) -> Found:
        """A quick search, unless its result is `known`, and a thorough one if that does not finish."""
        known = known or self.search(demand, room, QUICK, tolls, limit)
        if known.finished or known.bound == -inf:
            return known
        if known.choices:
            limit = (tolls.price_of if tolls else price_of)(known.choices[0])
        if demand.spread_km == inf and not demand.one_per_route:
            found = search_by_few_risks(demand, room, self._menus, self.task.clock, effort, tolls, limit)
        else:
            found = self.search(demand, room, effort, tolls, limit)
        return Found(found.choices or known.choices, max(found.bound, known.bound), found.finished)

    def further(self, demand: Demand, room: Room, known: Found) -> Found:
        """Goes on with a search that did not finish, for as long as that beats turning to the solver."""
        found = self.cheapest(demand, room, known=known, effort=_BRIEF if self._solver_needed else THOROUGH)
        self._solver_needed |= not found.finished
        return found

    def program(self, demands: Sequence[Demand], room: Room, watched: Collection[int] = ()) -> "Program":
        load_solver(self.task.clock)
        from controller.embedding.exact.programs import Program

        return Program(self.task, demands, room, watched)

    def some_choice(self, demand: Demand, room: Room) -> Found:
        """The link's cheapest choice if that is easy; else any, or the proof that the offers hold none."""
        found = self.search(demand, room, QUICK)
        if not found.choices:
            found = self.further(demand, room, found)
        if found.choices or found.finished:
            return found
        layout, bound, finished = self.program([demand], room).solve(effort=1)
        choices = [tuple(pick for pick, _ in layout[demand])] if layout else []
        return Found(choices, max(bound, found.bound), finished)

    def fit(self, demand: Demand, room: Room) -> list[Placed] | None:
        """Cheap splits with their slots, if any are found in this room, which stays as it is."""
        return self.fitting(demand, room).placed

    def fitting(self, demand: Demand, room: Room) -> Fitting:
        loose = self.some_choice(demand, room)
        if not loose.choices:
            return Fitting(None, loose.bound == inf)
        if (placed := room.copy().first_fit(self.cheapest(demand, room, known=loose).choices[0])) is not None:
            return Fitting(placed)
        if choices := self.search(demand, room, THOROUGH // 4, place=True).choices:
            return Fitting(room.copy().first_fit(choices[0]))
        if slot_variables(demand, room) > MOST_SLOT_VARIABLES // 4:
            return Fitting(None)
        layout, bound, _ = self.program([demand], room, range(len(room.free))).solve(effort=0.1)
        return Fitting(layout[demand] if layout else None, bound == inf)

    def climb(
        self,
        asking: Callable[[int], Demand],
        reached: Callable[[list[Placed]], int],
        low: int,
        high: int,
        room: Room,
    ) -> Iterator[list[Placed]]:
        """Ever better splits, by bisecting a figure of the request that is above `low` and at most `high`."""
        refused: set[tuple[int, ...]] = set()
        figure = high
        while low < high:
            demand = asking(figure)
            key = *demand.rounded_rates, demand.max_splits
            if key not in refused and (placed := self.fit(demand, room)) is not None:
                yield placed
                low = max(figure, reached(placed))
            else:
                refused.add(key)
                high = figure - 1
            figure = (low + high + 1) // 2

    def most_rate(self, demand: Demand, room: Room) -> Iterator[list[Placed]]:
        """Splits that carry ever more of the bandwidth, protected or not."""
        return self.climb(
            lambda rate: replace(demand, total=rate, surviving=0),
            lambda placed: demand.rates(pick for pick, _ in placed)[0],
            demand.rates(())[0],
            demand.total,
            room,
        )

    def most_protection(self, demand: Demand, room: Room, above: int) -> Iterator[list[Placed]]:
        """Splits that carry the bandwidth, and of which ever more of the guarantee survives."""
        return self.climb(
            lambda rate: replace(demand, surviving=rate),
            lambda placed: demand.rates(pick for pick, _ in placed)[1],
            above,
            demand.surviving,
            room,
        )


def load_solver(clock: Clock) -> None:
    """Waits for CP-SAT, whose import can outlast a short time limit and cannot be interrupted."""
    while _solver_import().is_alive():
        _solver_import().join(clock.left())


@cache
def _solver_import() -> Thread:
    thread = Thread(target=import_module, args=["controller.embedding.exact.programs"], name="solver-import")
    thread.start()
    return thread


def slot_variables(demand: Demand, room: Room) -> int:
    """The size of the link's program with every fiber watched."""
    return sum(
        starts_in(room.along(offer.path), shape.width).bit_count()
        for offer in demand.offers
        for shape in offer.shapes
    )
