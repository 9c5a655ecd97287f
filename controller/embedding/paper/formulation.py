"""The paper's integer program, on CP-SAT.

The instances of one mode on one route are interchangeable, so they are used in order, and their
count stands for the sum of their w in the demand, split and reliability constraints.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations, pairwise
from math import ceil, gcd

from ortools.sat.python import cp_model
from ortools.sat.python.cp_model import IntervalVar, IntVar, LinearExpr

from controller.embedding.paper.candidates import Candidate, Demand
from controller.embedding.paper.clock import Deadline, OutOfTimeError
from controller.embedding.paper.first_fit import free_along, starts_in
from controller.embedding.paper.setting import Setting
from controller.model.metrics import Risk
from controller.model.network import Mode
from controller.model.plan import Split
from controller.model.spectrum import slot_ranges


@dataclass(frozen=True, eq=False)
class Column:
    """One mode on one route of one link. No optimum holds more than `limit` instances of it."""

    demand: Demand
    candidate: Candidate
    mode: Mode
    slot_count: int
    limit: int

    @property
    def fibers(self) -> tuple[str, ...]:
        return self.candidate.route.fibers

    @property
    def cost(self) -> int:
        return self.slot_count * len(self.fibers)


Placement = Sequence[tuple[Column, Split]]


def columns_of(setting: Setting, demand: Demand) -> list[Column]:
    """Leaves out a mode with no room, or that a faster and no wider one can replace."""
    columns = []
    for candidate in demand.candidates:
        runs = [
            last - first + 1 for first, last in slot_ranges(free_along(setting.free, candidate.route.fibers))
        ]
        narrowest = max(runs, default=0) + 1
        for mode in candidate.modes:
            if (slot_count := setting.network.slot_count(mode)) < narrowest:
                narrowest = slot_count
                limit = min(
                    1 if setting.one_split_per_route else setting.max_splits,
                    ceil(demand.link.bandwidth_gbps / mode.rate_gbps),
                    sum(run // slot_count for run in runs),
                )
                columns.append(Column(demand, candidate, mode, slot_count, limit))
    return columns


@dataclass(frozen=True)
class Answer:
    """`counts` is None when nothing was found; `finished` then means that nothing exists."""

    finished: bool
    bound: int
    counts: Counter[Column] | None = None
    placement: Placement = ()
    """The instances in use that have slot variables."""


class Formulation:
    """With slot variables for every instance this is the paper's program; with fewer, a relaxation."""

    def __init__(
        self, setting: Setting, demands: Iterable[Demand], limits: Mapping[Column, int], deadline: Deadline
    ) -> None:
        self._setting, self._deadline = setting, deadline
        self._model = cp_model.CpModel()
        self._count = {column: self._model.new_int_var(0, limit, "") for column, limit in limits.items()}
        self._instances: list[tuple[Column, IntVar, IntVar]] = []
        self._own: dict[Demand, list[Column]] = {demand: [] for demand in demands}
        for column in limits:
            self._own[column.demand].append(column)
        for demand, columns in self._own.items():
            deadline.check()
            self._require_rates(demand, columns)
            self._restrict_routes(demand, columns)
        self._limit_resources()
        self._model.minimize(self._score(list(limits)))

    def _sum(self, weights: Mapping[Column, int]) -> LinearExpr:
        return LinearExpr.weighted_sum([self._count[column] for column in weights], list(weights.values()))

    def _score(self, columns: Sequence[Column]) -> LinearExpr:
        return self._sum({column: column.cost * self._setting.cost_weight + 1 for column in columns})

    def _require_rates(self, demand: Demand, columns: Sequence[Column]) -> None:
        """The demand, split and reliability constraints, in units of the rates' common divisor."""
        unit = gcd(*(column.mode.rate_gbps for column in columns)) or 1
        rates = {column: column.mode.rate_gbps // unit for column in columns}
        self._model.add(self._sum(rates) >= -(-ceil(demand.link.bandwidth_gbps) // unit))
        self._model.add(self._sum(dict.fromkeys(columns, 1)) <= self._setting.max_splits)
        if not (guaranteed := ceil(demand.link.guaranteed_gbps / unit)):
            return
        hit: defaultdict[Risk, set[Candidate]] = defaultdict(set)
        for candidate in demand.candidates:
            for risk in candidate.risks:
                hit[risk].add(candidate)
        losses = dict.fromkeys(frozenset(hit[risk]) for risk in sorted(hit))
        for lost in losses:
            if not any(lost < worse for worse in losses):
                left = {column: rate for column, rate in rates.items() if column.candidate not in lost}
                self._model.add(self._sum(left) >= guaranteed)

    def _restrict_routes(self, demand: Demand, columns: Sequence[Column]) -> None:
        if not self._setting.one_split_per_route and demand.link.max_differential_delay_ms is None:
            return
        most = 1 if self._setting.one_split_per_route else self._setting.max_splits
        used = {candidate: self._model.new_bool_var("") for candidate in demand.candidates}
        for candidate, flag in used.items():
            on_route = {column: 1 for column in columns if column.candidate is candidate}
            self._model.add(self._sum(on_route) <= most * flag)
        for one, other in combinations(used, 2):
            if not demand.within_spread(one.route, other.route):
                self._model.add_at_most_one(used[one], used[other])

    def _limit_resources(self) -> None:
        """Transponders, and each fiber's load: the sum of the constraints on its slots."""
        load: defaultdict[str, dict[Column, int]] = defaultdict(dict)
        ends: defaultdict[str, dict[Column, int]] = defaultdict(dict)
        for column in self._count:
            for fiber in column.fibers:
                load[fiber][column] = column.slot_count
            for site in column.demand.ends:
                ends[site][column] = 1
        for fiber, widths in load.items():
            self._deadline.check()
            self._model.add(self._sum(widths) <= self._setting.free[fiber].bit_count())
        for site, limit in self._setting.transponders.items():
            if site in ends:
                self._model.add(self._sum(ends[site]) <= limit)

    def add_turns(self) -> None:
        """Implied by the slot constraints: routes that each use two of three fibers at a site all meet.

        The fibers' loads miss this, and it is the usual reason why splits within them find no slots.
        """
        turning: defaultdict[frozenset[str], dict[Column, int]] = defaultdict(dict)
        onward: defaultdict[tuple[str, str], set[str]] = defaultdict(set)
        for column in self._count:
            for site, (one, other) in zip(
                column.candidate.route.sites[1:-1], pairwise(column.fibers), strict=True
            ):
                turning[frozenset((one, other))][column] = column.slot_count
                onward[site, one].add(other)
                onward[site, other].add(one)
        free = self._setting.free
        for (site, first), others in onward.items():
            self._deadline.check()
            for second, third in combinations(sorted(other for other in others if other > first), 2):
                if third in onward[site, second]:
                    widths: dict[Column, int] = {}
                    room = 0
                    for one, other in combinations((first, second, third), 2):
                        widths |= turning[frozenset((one, other))]
                        room |= free[one] & free[other]
                    self._model.add(self._sum(widths) <= room.bit_count())

    def add_floors(self, floors: Mapping[Demand, int]) -> None:
        """No link scores less than it would alone."""
        for demand, floor in floors.items():
            self._model.add(self._score(self._own[demand]) >= floor)

    def add_score_range(self, least: int, most: int | None) -> None:
        score = self._score(list(self._count))
        self._model.add_linear_constraint(score, least, cp_model.INT_MAX if most is None else most)

    def add_slots(self, instances: Mapping[Column, int]) -> None:
        """Adds w and y, and their constraints, for so many instances of each column."""
        model = self._model
        holders: defaultdict[tuple[str, int], list[IntVar]] = defaultdict(list)
        runs: defaultdict[str, list[IntervalVar]] = defaultdict(list)
        for column, instance_count in instances.items():
            mask = free_along(self._setting.free, column.fibers)
            slots = mask.bit_length()
            starts = cp_model.Domain.from_intervals(
                [list(run) for run in slot_ranges(starts_in(mask, column.slot_count))]
            )
            previous: IntVar | None = None
            for instance in range(instance_count):
                self._deadline.check()
                w = model.new_bool_var("")
                model.add(self._count[column] > instance).only_enforce_if(w)
                model.add(self._count[column] <= instance).only_enforce_if(~w)
                y = {slot: model.new_bool_var("") for slot in range(slots) if mask >> slot & 1}
                model.add(LinearExpr.sum(list(y.values())) == column.slot_count * w)

                # Redundant: the same slots as an interval, on which CP-SAT reasons far better.
                start = model.new_int_var_from_domain(starts, "")
                run = model.new_optional_fixed_size_interval_var(start, column.slot_count, w, "")
                model.add(start == starts.min()).only_enforce_if(~w)
                if previous is not None:
                    model.add(start >= previous + column.slot_count).only_enforce_if(w)
                previous = start

                for slot, held in y.items():
                    self._deadline.check()
                    if beyond := [later for at, later in y.items() if at >= slot + 2]:
                        model.add(LinearExpr.sum(beyond) <= slots * (1 - held + y.get(slot + 1, 0)))
                    model.add_linear_constraint(start, slot - column.slot_count + 1, slot).only_enforce_if(
                        held
                    )
                    for fiber in column.fibers:
                        holders[fiber, slot].append(held)
                for fiber in column.fibers:
                    runs[fiber].append(run)
                self._instances.append((column, w, start))
        for rivals in holders.values():
            model.add_at_most_one(rivals)
        for intervals in runs.values():
            model.add_no_overlap(intervals)

    def solve(self, share: float = 1.0, any_plan: bool = False) -> Answer:
        """Takes at most this share of the time that is left."""
        solver = cp_model.CpSolver()
        solver.parameters.num_workers = 1
        solver.parameters.linearization_level = 2
        solver.parameters.stop_after_first_solution = any_plan
        solver.parameters.catch_sigint_signal = False
        solver.parameters.max_time_in_seconds = seconds = self._deadline.seconds_left * share
        if not seconds:
            raise OutOfTimeError
        status = solver.solve(self._model)
        if status == cp_model.MODEL_INVALID:
            raise AssertionError(self._model.validate())
        if status == cp_model.INFEASIBLE:
            return Answer(finished=True, bound=0)
        bound = max(0, ceil(solver.best_objective_bound - 1e-6))
        if status == cp_model.UNKNOWN:
            return Answer(finished=False, bound=bound)
        counts = +Counter({column: solver.value(count) for column, count in self._count.items()})
        placement = [
            (column, Split(column.candidate.route, column.mode, solver.value(start), column.slot_count))
            for column, w, start in self._instances
            if solver.value(w)
        ]
        return Answer(status == cp_model.OPTIMAL, bound, counts, placement)
