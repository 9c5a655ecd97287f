"""The exact engine: each link alone, then all together, with wider routes before any refusal."""

from collections.abc import Sequence
from contextlib import suppress
from math import inf

from controller.embedding.exact.clock import OutOfTimeError
from controller.embedding.exact.demand import Demand
from controller.embedding.exact.links import Links
from controller.embedding.exact.obstacles import plain_obstacle
from controller.embedding.exact.packing import Draft
from controller.embedding.exact.proofs import proved_impossible
from controller.embedding.exact.refusals import Refusal
from controller.embedding.exact.task import Task
from controller.embedding.exact.together import Together
from controller.model.network import Network
from controller.model.plan import Plan, Status
from controller.model.planning import Existing, Keep, Occupancy, Options
from controller.model.slices import Slice

_ROUNDS_FOR_TIES = 1
"""Once the spectrum is proved least, so many more rounds look for fewer splits."""


def solve(
    network: Network, intent: Slice, occupancy: Occupancy, options: Options, existing: Existing
) -> Plan:
    return _Run(Task(network, intent, occupancy, options, existing)).plan()


class _Run:
    def __init__(self, task: Task) -> None:
        self._task = task
        self._links = Links(task, task.room)
        self._together = Together(self._links)
        self._served: set[Demand] = set()

    def plan(self) -> Plan:
        with suppress(OutOfTimeError):
            if refusal := self._each_alone() or self._all_together():
                return refusal
        return self._best_plan() if self._together.has_plan else self._out_of_time()

    def _each_alone(self) -> Plan | None:
        for demand in self._task.demands:
            if refusal := self._alone(demand):
                return refusal
            self._served.add(demand)
        return None

    def _alone(self, demand: Demand) -> Plan | None:
        links, room = self._links, self._task.room
        scout = links.scout(demand)
        found = links.some_choice(demand, room)
        if not (found.choices and demand.fixed_comply):
            if obstacle := plain_obstacle(links, demand):
                return self._refusal_alone(demand).proved(obstacle)
            if not scout.complete and proved_impossible(links, [demand]):
                return self._refusal_alone(demand).proved()
        while not found.choices:
            if not scout.widen():
                if found.bound < inf:
                    # The solver also gives up when the time is over.
                    self._task.clock.left()
                elif scout.complete:
                    return self._refusal_alone(demand).proved()
                return self._refusal_alone(demand).given_up(found.bound == inf, scout.complete)
            found = links.some_choice(demand, room)
        self._together.take(demand, found)
        return None

    def _all_together(self) -> Plan | None:
        together, demands = self._together, self._task.demands
        together.start()
        if not together.has_plan and proved_impossible(self._links, demands):
            return self._joint_refusal(True)
        rounds = 0
        while not together.has_plan:
            if together.bound == inf:
                if all(self._links.scout(demand).complete for demand in demands):
                    return self._joint_refusal(True)
                if not self._widen(demands):
                    return self._joint_refusal(proved_impossible(self._links, demands))
            elif rounds & (rounds - 1) == 0:
                self._explore(together.best.missing, widen=rounds > 1)
            together.round()
            rounds += 1
        ties = _ROUNDS_FOR_TIES
        while ties and not (together.settled or together.close_enough):
            ties -= together.least_spectrum
            together.round()
        return None

    def _widen(self, demands: Sequence[Demand]) -> bool:
        widened = False
        for demand in demands:
            if self._links.scout(demand).widen():
                widened = True
                self._search_again(demand)
        return widened

    def _explore(self, demands: Sequence[Demand], widen: bool) -> None:
        """Gives the links that are left out routes through the room that the others leave."""
        for demand in demands:
            scout, before = self._links.scout(demand), len(demand.offers)
            scout.explore(self._together.best.room)
            if widen:
                scout.widen()
            if len(demand.offers) > before:
                self._search_again(demand)

    def _search_again(self, demand: Demand) -> None:
        self._together.take(demand, self._links.some_choice(demand, self._task.room))

    def _best_plan(self) -> Plan:
        task, together = self._task, self._together
        plan = Plan(Status.FEASIBLE, task.plan_links(together.best.layout))
        if together.least_spectrum:
            return Plan(Status.OPTIMAL, plan.links, plan.spectrum_cost)
        bound = task.slots_in(together.bound)
        if task.keep is Keep.ALL:
            bound += sum(
                offer.kept.spectrum_cost for one in task.demands for offer, _ in one.fixed if offer.kept
            )
        return Plan(Status.FEASIBLE, plan.links, bound)

    def _refusal_alone(self, demand: Demand) -> Refusal:
        return Refusal(self._links, demand, Draft.empty(self._task))

    def _joint_refusal(self, proved: bool) -> Plan:
        best = self._together.best
        # That the links do not all fit says nothing of one of them while others are left out too.
        ruled_out = len(best.missing) == 1
        refusal = Refusal(self._links, best.missing[0], best)
        return refusal.proved(ruled_out=ruled_out) if proved else refusal.given_up(ruled_out, False)

    def _out_of_time(self) -> Plan:
        if unserved := [demand for demand in self._task.demands if demand not in self._served]:
            return self._refusal_alone(unserved[0]).out_of_time()
        best = self._together.best
        return Refusal(self._links, best.missing[0], best).out_of_time()
