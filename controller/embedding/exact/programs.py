"""The integer programs, on CP-SAT. Importing this takes half a second, so easy requests never do."""

from collections.abc import Collection, Mapping, Sequence
from math import ceil, floor, gcd, inf
from typing import NamedTuple

from ortools.sat.python import cp_model

from controller.embedding.exact.clock import Clock
from controller.embedding.exact.demand import (
    Choice,
    Demand,
    Layout,
    Offer,
    Pick,
    Placed,
    Tolls,
    load_of,
    price_of,
)
from controller.embedding.exact.packing import NOWHERE
from controller.embedding.exact.room import Room, starts_in
from controller.embedding.exact.task import Task
from controller.model.errors import InvalidPlanError
from controller.model.spectrum import slot_ranges

_Uses = list[tuple[Pick, cp_model.IntVar]]
_ROUNDING = 1e-6


class Outcome(NamedTuple):
    layout: Layout | None
    """Only the splits that cross a watched fiber name a slot."""
    bound: float
    finished: bool


class Program:
    """How many splits of each mode go on each route, within transponders and each fiber's free slots.

    Only on `watched` fibers must splits also keep to slots of their own. With fewer than all
    watched it is a relaxation: its bound is true, but its splits may not pack.
    """

    def __init__(
        self, task: Task, demands: Sequence[Demand], room: Room, watched: Collection[int] = ()
    ) -> None:
        self._task, self._room = task, room
        self._model = cp_model.CpModel()
        self._uses = {demand: self._add_link(demand) for demand in demands}
        new = [use for uses in self._uses.values() for use in uses if not use[0].offer.kept]
        _limit_loads(self._model, task, room, [(count, [pick]) for pick, count in new], {})
        self._starts: list[tuple[_Uses, dict[int, cp_model.IntVar]]] = []
        self._keep_apart(new, watched)

    def at_least(self, demand: Demand, price: float, tolls: Tolls) -> None:
        """Tells the solver what a search of one link has proved. The tolls must be whole numbers."""
        terms = [(count, round(tolls.price_of([pick]))) for pick, count in self._uses[demand]]
        if price > 0 and terms:
            self._model.add(_weighted(terms) >= floor(price + _ROUNDING))

    def solve(self, effort: float, below: float = inf, any_plan: bool = False) -> Outcome:
        """The cheapest layout under the price `below`. Effort is in the solver's deterministic seconds."""
        price = _weighted([(count, pick.price) for uses in self._uses.values() for pick, count in uses])
        if below < inf:
            self._model.add(price <= ceil(below) - 1)
        if not any_plan:
            self._model.minimize(price)
        solver, status = _run(self._model, self._task.clock, effort)
        if status == cp_model.INFEASIBLE:
            return Outcome(None, below, True)
        bound = min(below, solver.best_objective_bound)
        if status == cp_model.UNKNOWN:
            return Outcome(None, bound, False)
        slots: dict[int, list[int]] = {}
        for uses, starts in self._starts:
            chosen = [slot for slot, taken in starts.items() if solver.value(taken)]
            slots.update((count.index, chosen) for _, count in uses)
        layout = {
            demand: [
                Placed(pick, slots[count.index].pop() if count.index in slots else NOWHERE)
                for pick, count in uses
                for _ in range(solver.value(count))
            ]
            for demand, uses in self._uses.items()
        }
        return Outcome(layout, bound, status == cp_model.OPTIMAL)

    def _add_link(self, demand: Demand) -> _Uses:
        self._task.clock.left()
        model, fixed = self._model, demand.fixed
        splits, enough = demand.max_splits - len(fixed), demand.enough
        uses = [
            (Pick(offer, shape), model.new_int_var(0, 1 if offer.kept else ceil(enough / shape.rate), ""))
            for offer in demand.offers
            if all(demand.allows(offer, other) for other, _ in fixed)
            for shape in offer.shapes
            if offer.kept or starts_in(self._room.along(offer.path), shape.width)
        ]
        model.add(_total(uses) <= splits)
        unit = gcd(*(pick.shape.rate for pick, _ in uses)) or 1

        def carry(rate: int, risk: int | None) -> None:
            missing = ceil((rate - sum(shape.rate for on, shape in fixed if risk not in on.risks)) / unit)
            if missing > 0:
                spared = [(count, pick.shape.rate) for pick, count in uses if risk not in pick.offer.risks]
                model.add(_weighted([(count, min(missing, own // unit)) for count, own in spared]) >= missing)

        carry(demand.total, None)
        if demand.surviving:
            for risk in _worst_risks([*demand.offers, *(offer for offer, _ in fixed)]):
                carry(demand.surviving, risk)
        if demand.one_per_route:
            for path in dict.fromkeys(offer.path for offer in demand.offers):
                model.add(_total([use for use in uses if use[0].offer.path == path]) <= 1)
        if demand.spread_km < inf and uses:
            shortest = {km: model.new_bool_var("") for km in sorted({pick.offer.km for pick, _ in uses})}
            model.add_at_most_one(shortest.values())
            for offer in demand.offers:
                window = [used for km, used in shortest.items() if km <= offer.km <= km + demand.spread_km]
                own = [use for use in uses if use[0].offer is offer]
                model.add(_total(own) <= max(splits, 0) * cp_model.LinearExpr.sum(window))
        return uses

    def _keep_apart(self, uses: _Uses, watched: Collection[int]) -> None:
        alike: dict[tuple[tuple[int, ...], int, int], _Uses] = {}
        for pick, count in uses:
            if fibers := tuple(sorted(fiber for fiber in pick.offer.path.fibers if fiber in watched)):
                free = starts_in(self._room.along(pick.offer.path), pick.shape.width)
                alike.setdefault((fibers, pick.shape.width, free), []).append((pick, count))
        rivals: dict[tuple[int, int], list[cp_model.IntVar]] = {}
        for (fibers, width, free), group in alike.items():
            self._task.clock.left()
            slots = [slot for first, last in slot_ranges(free) for slot in range(first, last + 1)]
            starts = {slot: self._model.new_bool_var("") for slot in slots}
            self._model.add(cp_model.LinearExpr.sum(list(starts.values())) == _total(group))
            self._starts.append((group, starts))
            for start, taken in starts.items():
                for fiber in fibers:
                    for slot in range(start, start + width):
                        rivals.setdefault((fiber, slot), []).append(taken)
        for group_of_rivals in rivals.values():
            if len(group_of_rivals) > 1:
                self._task.clock.left()
                self._model.add_at_most_one(group_of_rivals)


def recombine(
    task: Task,
    pool: Mapping[Demand, Sequence[Choice]],
    spare_slots: Mapping[int, int],
    below: float,
    effort: float,
) -> dict[Demand, Choice] | None:
    """One known choice for each link, as cheap as the loads allow with `spare_slots` left on some fibers."""
    model = cp_model.CpModel()
    chosen = {demand: [(model.new_bool_var(""), choice) for choice in own] for demand, own in pool.items()}
    for own in chosen.values():
        task.clock.left()
        model.add_exactly_one(taken for taken, _ in own)
    options = [option for own in chosen.values() for option in own]
    _limit_loads(model, task, task.room, options, spare_slots)
    price = _weighted([(taken, price_of(choice)) for taken, choice in options])
    if below < inf:
        model.add(price <= ceil(below) - 1)
    model.minimize(price)
    solver, status = _run(model, task.clock, effort)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return None
    return {demand: choice for demand, own in chosen.items() for taken, choice in own if solver.value(taken)}


def _limit_loads(
    model: cp_model.CpModel,
    task: Task,
    room: Room,
    loads: Sequence[tuple[cp_model.IntVar, Sequence[Pick]]],
    spare_slots: Mapping[int, int],
) -> None:
    on_fiber: dict[int, list[tuple[cp_model.IntVar, int]]] = {}
    at_site: dict[int, list[tuple[cp_model.IntVar, int]]] = {}
    for count, picks in loads:
        task.clock.left()
        for fiber, slots in load_of(picks).items():
            on_fiber.setdefault(fiber, []).append((count, slots))
        if new := [offer for offer, _ in picks if not offer.kept]:
            for end in (0, -1):
                at_site.setdefault(new[0].path.sites[end], []).append((count, len(new)))
    for fiber, terms in on_fiber.items():
        model.add(_weighted(terms) <= room.capacity(fiber, task.narrowest) - spare_slots.get(fiber, 0))
    for site, terms in at_site.items():
        if room.spare[site] < inf:
            model.add(_weighted(terms) <= int(room.spare[site]))


def _worst_risks(offers: Sequence[Offer]) -> list[int]:
    """Leaves out a risk if another hits all of its routes."""
    hits: dict[int, int] = {}
    for index, offer in enumerate(offers):
        for risk in offer.risks:
            hits[risk] = hits.get(risk, 0) | 1 << index
    worst: list[int] = []
    for risk in sorted(hits, key=lambda risk: (-hits[risk].bit_count(), risk)):
        if all(hits[risk] & ~hits[other] for other in worst):
            worst.append(risk)
    return worst


def _weighted(terms: Sequence[tuple[cp_model.IntVar, int]]) -> cp_model.LinearExpr:
    return cp_model.LinearExpr.weighted_sum([term[0] for term in terms], [term[1] for term in terms])


def _total(uses: _Uses) -> cp_model.LinearExpr:
    return cp_model.LinearExpr.sum([count for _, count in uses])


def _run(
    model: cp_model.CpModel, clock: Clock, effort: float
) -> tuple[cp_model.CpSolver, cp_model.CpSolverStatus]:
    solver = cp_model.CpSolver()
    # One worker and a budget that counts work make the answer the same on every machine.
    solver.parameters.num_workers = 1
    solver.parameters.max_deterministic_time = effort
    solver.parameters.max_time_in_seconds = clock.left()
    solver.parameters.linearization_level = 2
    solver.parameters.cp_model_probing_level = 0
    solver.parameters.symmetry_level = 0
    solver.parameters.max_presolve_iterations = 1
    # The solver's own handler would take Ctrl-C from the whole process.
    solver.parameters.catch_sigint_signal = False
    status = solver.solve(model)
    if status == cp_model.MODEL_INVALID:
        raise InvalidPlanError(f"the engine built a program that the solver refuses: {model.validate()}")
    return solver, status
