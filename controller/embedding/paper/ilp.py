"""`paper-ilp`: the paper's integer program, solved to the end.

Written out whole, the program has millions of slot variables, of which an optimum uses a few dozen.
So an instance of a mode on a route gets its slot variables only once a solution wants it. Each model
on the way is a relaxation of the whole, and the first optimum whose splits all find slots is the
optimum of the whole.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress

from controller.embedding.paper.advice import Advice
from controller.embedding.paper.candidates import DEFAULT_K, Demand, demands_of, link_plans
from controller.embedding.paper.clock import Deadline, OutOfTimeError
from controller.embedding.paper.first_fit import first_fit, first_fit_in_any_order
from controller.embedding.paper.formulation import Column, Formulation, Placement, columns_of
from controller.embedding.paper.refusals import Refusals
from controller.embedding.paper.setting import Setting
from controller.model.network import Network
from controller.model.plan import Plan, Split, Status
from controller.model.planning import Occupancy, Options
from controller.model.slices import Slice

_MODEL_SHARE = 0.9
"""Of the time left, for one model. The rest is for finding slots for what it chose."""
_PACKING_SHARE = 0.25
_PACKING_ROUNDS = 200


def solve(network: Network, intent: Slice, occupancy: Occupancy, options: Options) -> Plan:
    deadline = Deadline.after(options.time_limit_s)
    refusals = Refusals(network, occupancy, options, _fits)
    try:
        demands = demands_of(network, intent, occupancy, options.k or DEFAULT_K, deadline)
    except OutOfTimeError:
        return refusals.out_of_time()
    setting = Setting.of(network, intent, occupancy, options)
    advice = Advice(setting, demands, _fits, deadline)
    if refusal := refusals.for_routes(demands, advice):
        return refusal

    search = _Search(setting, demands, deadline)
    try:
        search.run()
    except OutOfTimeError:
        if search.best is None:
            return refusals.out_of_time(demands)
    if search.best is None:
        return refusals.for_resources(search.refused, advice)

    splits: dict[str, list[Split]] = {}
    for column, split in sorted(search.best, key=lambda pair: (pair[1].route.km, pair[1].first_slot)):
        splits.setdefault(column.demand.link.name, []).append(split)
    bound = search.bound // setting.cost_weight
    proved = bound == sum(split.spectrum_cost for _, split in search.best)
    return Plan(Status.OPTIMAL if proved else Status.FEASIBLE, link_plans(intent, splits), bound)


def _fits(setting: Setting, demands: Sequence[Demand], deadline: Deadline) -> bool:
    search = _Search(setting, demands, deadline, any_plan=True)
    search.run()
    return search.best is not None


class _Search:
    """After `run`, `best` is optimal, or None with the links at fault in `refused`.

    If `run` runs out of time, `best` is the best so far, and no plan scores less than `bound`.
    """

    def __init__(
        self, setting: Setting, demands: Sequence[Demand], deadline: Deadline, any_plan: bool = False
    ) -> None:
        self.best: Placement | None = None
        self.bound = 0
        self.refused = demands
        self._setting, self._demands, self._deadline, self._any_plan = setting, demands, deadline, any_plan
        self._floors: dict[Demand, int] = {}

    def run(self) -> None:
        if len(self._demands) != 1 and not self._solve_links_alone():
            return
        limits = {
            column: column.limit for demand in self._demands for column in columns_of(self._setting, demand)
        }
        slotted: Counter[Column] = Counter()
        while not self._done:
            model = Formulation(self._setting, self._demands, limits, self._deadline)
            model.add_floors(self._floors)
            model.add_score_range(self.bound, None if self.best is None else self._score(self.best) - 1)
            if slotted:
                model.add_turns()
            model.add_slots(slotted)
            answer = model.solve(_MODEL_SHARE, any_plan=self._any_plan)
            if answer.counts is None and answer.finished:
                self.bound = self._score(self.best or ())
                return
            self.bound = max(self.bound, answer.bound)
            if self.best is not None:
                self.bound = min(self.bound, self._score(self.best))
            if answer.counts is None:
                raise OutOfTimeError
            if answer.counts <= slotted:
                self._offer(answer.placement)
            else:
                self._find_slots(answer.counts)
            slotted |= answer.counts

    @property
    def _done(self) -> bool:
        return self.best is not None and (self._any_plan or self._score(self.best) <= self.bound)

    def _score(self, placement: Placement) -> int:
        return self._setting.score([split for _, split in placement])

    def _offer(self, placement: Placement | None) -> None:
        if placement is not None and (self.best is None or self._score(placement) < self._score(self.best)):
            self.best = placement

    def _alone(self, setting: Setting, demand: Demand) -> Placement | None:
        search = _Search(setting, [demand], self._deadline, self._any_plan)
        search.run()
        return search.best

    def _solve_links_alone(self) -> bool:
        """False if some link has no plan even alone. Otherwise their optima add up to a bound."""
        counts: Counter[Column] = Counter()
        for demand in self._demands:
            if (placement := self._alone(self._setting, demand)) is None:
                self.refused = [demand]
                return False
            counts.update(column for column, _ in placement)
            if not self._any_plan:
                self._floors[demand] = self._score(placement)
        self.bound = sum(self._floors.values())
        self._offer(self._packed(counts) or self._link_by_link(counts))
        return True

    def _find_slots(self, counts: Counter[Column]) -> None:
        if len(self._demands) == 1:
            with suppress(OutOfTimeError):
                self._offer(self._in_any_order(self._setting, counts, self._deadline.share(_PACKING_SHARE)))
            return
        self._offer(self._packed(counts) or self._link_by_link(counts))
        if not self._done:
            with suppress(OutOfTimeError):
                model = Formulation(
                    self._setting, self._demands, counts, self._deadline.share(_PACKING_SHARE)
                )
                model.add_slots(counts)
                answer = model.solve(any_plan=True)
                self._offer(None if answer.counts is None else answer.placement)

    def _packed(self, counts: Counter[Column]) -> Placement | None:
        """First fit, dearest first. A split that finds no room goes to the front for the next round."""
        taken = Counter(site for column in counts.elements() for site in column.demand.ends)
        if any(taken[site] > free for site, free in self._setting.transponders.items()):
            return None
        order = sorted(counts.elements(), key=lambda column: -column.cost)
        for _ in range(_PACKING_ROUNDS):
            self._deadline.check()
            wanted = [(column.candidate.route, column.mode) for column in order]
            placed = first_fit(self._setting.network, self._setting.free, wanted)
            if len(placed) == len(order):
                return list(zip(order, placed, strict=True))
            order.insert(0, order.pop(len(placed)))
        return None

    def _link_by_link(self, counts: Mapping[Column, int]) -> Placement | None:
        """A plan to fall back on: a link keeps these splits if they still fit, or is solved afresh."""
        setting = self._setting
        whole: list[tuple[Column, Split]] = []
        for demand in sorted(self._demands, key=lambda demand: -demand.link.bandwidth_gbps):
            own = Counter({column: count for column, count in counts.items() if column.demand is demand})
            placement = self._in_any_order(setting, own, self._deadline) or self._alone(setting, demand)
            if placement is None:
                return None
            whole += placement
            setting = setting.holding([split for _, split in placement])
        return whole

    @staticmethod
    def _in_any_order(setting: Setting, counts: Counter[Column], deadline: Deadline) -> Placement | None:
        """Slots for the splits of one link, if there are any."""
        ends = {site for column in counts for site in column.demand.ends}
        if any(counts.total() > setting.transponders[site] for site in ends & setting.transponders.keys()):
            return None
        column_of = {(column.candidate.route, column.mode): column for column in counts}
        wanted = [(column.candidate.route, column.mode) for column in counts.elements()]
        placed = first_fit_in_any_order(setting.network, setting.free, wanted, deadline)
        return None if placed is None else [(column_of[split.route, split.mode], split) for split in placed]
