"""All links together: a best draft that only gets better, and a lower bound that only rises."""

from collections import Counter
from dataclasses import replace
from math import inf
from random import Random

from controller.embedding.exact.demand import Demand, Layout, Pick, Tolls, price_of
from controller.embedding.exact.improve import Improver
from controller.embedding.exact.links import MOST_SLOT_VARIABLES, QUICK, Links, load_solver, slot_variables
from controller.embedding.exact.packing import Draft, anywhere
from controller.embedding.exact.pool import Pool, Pricing, TollSetter
from controller.embedding.exact.single import Found

_MOVES_PER_LINK = 10
_PACKING_STEPS_PER_LINK = 40
_CHOICES_RECOMBINED = 40
_MOST_CORE_LINKS = 10
_NEGLIGIBLE_GAP = 0.0002


class Together:
    """No step looks at the time left to decide what to do, so a search that ends early always ends alike."""

    def __init__(self, links: Links) -> None:
        self._links, self._task = links, links.task
        self.best = Draft.empty(self._task)
        self.bound = 0.0
        """No plan over the candidate routes has a lower price. Infinite if they hold no plan."""
        self._floors: dict[Demand, float] = {}
        self._alone: dict[Demand, Found] = {}
        self._pool, self._draw = Pool(self._task), Random(0)
        self._improver = Improver(links, self._pool, self._floors, self._draw)
        self._current = self.best
        self._pricing: Pricing | None = None
        self._spare_slots: Counter[int] = Counter()
        self._core: list[Demand] = []
        self._watched: set[int] = set()
        self._effort = self._effort_alone = 0.25

    @property
    def has_plan(self) -> bool:
        return not self.best.rank[0]

    @property
    def least_spectrum(self) -> bool:
        return self.has_plan and self._task.slots_in(self.bound) >= self._task.slots_in(self.best.price)

    @property
    def settled(self) -> bool:
        """Whether the best plan is proved, ties included, or the candidate routes are proved to hold none."""
        return self.bound > self._ceiling - 1

    @property
    def close_enough(self) -> bool:
        """Whether all that is open is some link's own optimum, and a negligible share of the whole."""
        return not self._contended and self.best.price - self.bound < _NEGLIGIBLE_GAP * self.best.price

    @property
    def _contended(self) -> bool:
        """Whether some link lacks the best choice that is known for it."""
        cheapest = (self._pool.ranked(demand)[0][0] for demand in self._task.demands)
        return not self.has_plan or self.best.price > sum(cheapest)

    @property
    def _ceiling(self) -> float:
        return self.best.price if self.has_plan else 1e18

    def take(self, demand: Demand, alone: Found) -> None:
        """Takes a link's own optimum. Its routes may be new, which voids what was proved of all together."""
        self._pool.add(demand, alone.choices)
        self._floors[demand] = max(alone.bound, -demand.max_splits)
        self._alone[demand] = alone
        self.bound, self._pricing = sum(self._floors.values()), None

    def start(self) -> None:
        """Packs each link's own optimum; what does not fit takes the next best."""
        self._adopt_own_optima()
        for demand in self._unproved():
            self._take_better(demand, self._links.further(demand, self._task.room, self._alone[demand]))
        self._solve_unproved()
        if self._contended:
            self._wander(2 * len(self._task.demands))

    def pack(self) -> None:
        """A short search for any plan, however dear."""
        self._adopt_own_optima()
        for _ in range(_MOVES_PER_LINK * len(self._task.demands)):
            if self.has_plan:
                return
            self._current = self._improver.moved(self._current)
            self._consider(self._current)

    def round(self) -> None:
        """One more turn of each method."""
        if not self._contended:
            self._solve_unproved()
            return
        several = len(self._task.demands) > 1
        if several and self._pricing is None:
            self._set_tolls()
        if several and not self.settled:
            self._recombine()
        self._wander(_MOVES_PER_LINK * len(self._task.demands))
        if not self.settled:
            self._solve_core()

    def _adopt_own_optima(self) -> None:
        self._adopt({demand: anywhere(self._pool.ranked(demand)[0][1]) for demand in self._task.demands}, 4)

    def _consider(self, draft: Draft) -> None:
        if draft.rank < self.best.rank:
            self.best = draft.copy()

    def _adopt(self, wanted: Layout, steps_per_link: int = _PACKING_STEPS_PER_LINK) -> list[Pick]:
        """Packs these choices, mends what does not fit, and returns the splits that found no slots."""
        picks = [pick for own in wanted.values() for pick, _ in own]
        steps = 0 if self._task.room.short_fibers(picks) else 20 + steps_per_link * len(wanted)
        draft, stuck = Draft.empty(self._task).squeezed(wanted, steps, self._draw)
        self._consider(draft)
        self._current = self._improver.filled(draft)
        self._consider(self._current)
        return stuck

    def _wander(self, moves: int) -> None:
        for _ in range(moves):
            if self.settled:
                return
            self._current = self._improver.moved(self._current)
            self._consider(self._current)
        if self.has_plan or self._current.rank[0] > self.best.rank[0] + 1:
            self._current = self.best.copy()

    def _unproved(self) -> list[Demand]:
        return [demand for demand, alone in self._alone.items() if not alone.finished]

    def _solve_unproved(self) -> None:
        """Gives the solver each link whose own optimum is still open, with more effort each time."""
        for demand in self._unproved():
            alone, program = self._alone[demand], self._links.program([demand], self._task.room)
            price, choice = self._pool.ranked(demand)[0]
            layout, bound, finished = program.solve(self._effort_alone, below=price)
            choice = tuple(pick for pick, _ in layout[demand]) if layout else choice
            self._take_better(demand, Found([choice], max(bound, alone.bound), finished))
        self._effort_alone *= 4

    def _take_better(self, demand: Demand, alone: Found) -> None:
        """Takes a further search of a link, and puts its choice in the best draft if there is room."""
        self.take(demand, alone)
        draft = self.best.copy()
        draft.remove(demand)
        if alone.choices and (placed := draft.room.copy().first_fit(alone.choices[0])) is not None:
            draft.add(demand, placed)
            self._consider(draft)
        self._current = self.best.copy()

    def _beside_best(self, layout: Layout) -> Layout:
        return layout | {demand: own for demand, own in self.best.layout.items() if demand not in layout}

    def _set_tolls(self) -> None:
        task = self._task
        self._pricing = Pricing(self._pool.no_tolls, dict(self._floors), sum(self._floors.values()))
        dearest = sum(
            demand.max_splits
            * max((Pick(offer, offer.shapes[-1]).price for offer in demand.offers), default=0)
            for demand in task.demands
        )
        for pricing in TollSetter(self._links, self._pool, self._floors).rounds():
            if pricing.bound > self._pricing.bound:
                self._pricing = pricing
                self.bound = max(self.bound, inf if pricing.bound > dearest else pricing.bound)
            if self.settled:
                return
        tolls, floors, bound = self._pricing
        self._pool.set_tolls(tolls)
        margin = min(self._ceiling - bound, 6 * task.scale)
        for demand in task.demands:
            near = self._links.search(demand, task.room, QUICK, tolls, floors[demand] + margin, margin)
            self._pool.add(demand, near.choices[:_CHOICES_RECOMBINED])

    def _recombine(self) -> None:
        load_solver(self._task.clock)
        from controller.embedding.exact.programs import recombine

        pool = {
            demand: [choice for _, choice in self._pool.ranked(demand, tolled=True)[:_CHOICES_RECOMBINED]]
            + ([self.best.choice(demand)] if demand in self.best.layout else [])
            for demand in self._task.demands
        }
        below = self.best.price if self.has_plan else inf
        if not (chosen := recombine(self._task, pool, self._spare_slots, below, effort=0.15)):
            self._spare_slots.clear()
            return
        stuck = self._adopt({demand: anywhere(choice) for demand, choice in chosen.items()})
        # Splits that keep within the loads and yet do not pack: ask for some air on their fullest fibers.
        load = Counter[int]()
        for offer, shape in (pick for choice in chosen.values() for pick in choice if not pick.offer.kept):
            load.update(dict.fromkeys(offer.path.fibers, shape.width))
        for offer, _ in stuck:
            air = {
                one: self._task.room.capacity(one, self._task.narrowest) - load[one]
                for one in offer.path.fibers
            }
            fullest = min(air, key=air.__getitem__)
            self._spare_slots[fullest] = air[fullest] + 1

    def _solve_core(self) -> None:
        """Solves the links that are in each other's way exactly, as if the rest had their own optimum.

        That is a relaxation. Where its answer does not pack, more links and fibers join it.
        """
        task, floors, best = self._task, self._floors, self.best
        core = task.demands if len(task.demands) <= _MOST_CORE_LINKS // 2 + 1 else self._grown_core()
        if len(core) > _MOST_CORE_LINKS:
            return
        others = sum(floors[demand] for demand in task.demands if demand not in core)
        below = best.price - others if self.has_plan else inf
        lean = {self._pruned(demand): demand for demand in core}
        small = sum(slot_variables(demand, task.room) for demand in lean) <= MOST_SLOT_VARIABLES
        program = self._links.program(
            list(lean), task.room, range(len(task.room.free)) if small else self._watched
        )
        for twin, demand in lean.items():
            program.at_least(twin, floors[demand], self._pool.no_tolls)
            if self._pricing:
                program.at_least(twin, self._pricing.floors[demand], self._pricing.tolls)
        layout, bound, finished = program.solve(self._effort, below)
        self.bound = max(self.bound, bound + others)
        if not finished and len(core) == len(task.demands):
            self._effort *= 2
        if layout:
            wanted = self._beside_best({lean[twin]: own for twin, own in layout.items()})
            for demand in core:
                self._pool.add(demand, [tuple(pick for pick, _ in wanted[demand])])
            self._watched.update(fiber for offer, _ in self._adopt(wanted) for fiber in offer.path.fibers)
            for demand in core if len(core) < len(task.demands) else ():
                wish = tuple(pick for pick, _ in wanted[demand])
                if demand not in best.layout or price_of(wish) < price_of(best.choice(demand)):
                    self._core += self._improver.rivals(best, demand, wish, 2)

    def _grown_core(self) -> list[Demand]:
        best = self.best
        self._core += [
            demand
            for demand in self._task.demands
            if demand not in best.layout or price_of(best.choice(demand)) > self._floors[demand]
        ]
        self._core = list(dict.fromkeys(self._core))
        core = self._core
        if len(core) > _MOST_CORE_LINKS:
            self._core = []
        return core

    def _pruned(self, demand: Demand) -> Demand:
        """The link without the splits that, by the tolls, are in no plan cheaper than the best."""
        if not self.has_plan:
            return demand
        tolls: Tolls = self._pool.no_tolls
        floor, bound = self._floors[demand], sum(self._floors.values())
        if self._pricing:
            tolls, floor, bound = self._pricing.tolls, self._pricing.floors[demand], self._pricing.bound
        limit, offers = floor + self.best.price - bound, []

        def may_pay(pick: Pick) -> bool:
            left = limit - tolls.price_of([pick])
            forced = replace(demand, fixed=(*demand.fixed, pick))
            return left > -1 and self._links.search(forced, self._task.room, 50, tolls, left).bound < left

        for offer in demand.offers:
            shapes = tuple(shape for shape in offer.shapes if offer.kept or may_pay(Pick(offer, shape)))
            if shapes:
                offers.append(offer if shapes == offer.shapes else replace(offer, shapes=shapes))
        return replace(demand, offers=offers)
