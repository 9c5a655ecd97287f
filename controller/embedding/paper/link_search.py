"""The second part of Algorithm 3: one link's cheapest splits over its groups of disjoint routes.

The paper enumerates subsets of the groups, a rate for each, and each route's rate as splits. This
walks the same space depth first, and leaves a branch only when it cannot beat the best so far.
"""

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from math import ceil, inf, lcm

from controller.embedding.paper.candidates import Demand
from controller.embedding.paper.clock import Deadline, OutOfTimeError
from controller.embedding.paper.first_fit import first_fit_in_any_order
from controller.embedding.paper.groups import Group
from controller.embedding.paper.route_table import RouteTable
from controller.embedding.paper.setting import Setting
from controller.model.network import Mode
from controller.model.plan import Route, Split

_ROUNDING_SLACK = 1e-6
_MAX_REMEMBERED = 500_000


def route_share(group_size: int, bsr_percent: float) -> Fraction:
    """The part of a group's rate that each of its routes carries."""
    if group_size == 1:
        return Fraction(1)
    return max(Fraction(str(bsr_percent)) / (100 * (group_size - 1)), Fraction(1, group_size))


def _sums_up_to(gbps: int, rates: Sequence[int]) -> list[int]:
    """What these rates add up to, each taken any number of times, until `gbps` is met. Fastest first."""
    sums = {0}
    for total in range(gbps):
        if total in sums:
            sums.update(total + rate for rate in rates)
    return sorted(sums - {0}, reverse=True)


class LinkSearch:
    """After `run`, `best` is the answer, or None if Algorithm 3 has none."""

    def __init__(
        self,
        setting: Setting,
        demand: Demand,
        groups: Sequence[Group],
        deadline: Deadline,
        summed_rates: bool,
    ) -> None:
        network, free = setting.network, setting.free
        ends = [setting.transponders[site] for site in demand.ends if site in setting.transponders]
        max_splits = min([setting.max_splits, *ends])
        self.best: list[Split] | None = None
        self._best_score = inf
        self._network, self._demand, self._free = network, demand, free
        self._max_splits, self._deadline, self._good_enough = max_splits, deadline, deadline
        self._rates = sorted({mode.rate_gbps for mode in network.modes}, reverse=True)
        self._bandwidth = ceil(demand.link.bandwidth_gbps)
        fastest = self._rates[0]
        if self._bandwidth > max_splits * fastest:
            groups = []
        elif summed_rates:
            self._rates = _sums_up_to(self._bandwidth, self._rates)
        elif groups:
            # The paper gives a group one rate. Where that cannot reach the demand, groups repeat.
            groups = list(groups) * ceil(self._bandwidth / (len(groups) * fastest))

        candidates = list(dict.fromkeys(candidate for group in groups for candidate in group))
        self._tables = [
            RouteTable(
                network,
                candidate,
                free,
                max_splits=1 if setting.one_split_per_route else max_splits,
                max_gbps=min(self._bandwidth + fastest, len(groups) * self._rates[0]),
                cost_weight=max_splits + 1,
                deadline=deadline,
            )
            for candidate in candidates
        ]

        # Loads are whole numbers of 1/_scale Gb/s, which keeps the shares exact.
        shares = [route_share(len(group), demand.link.bsr_percent) for group in groups]
        self._scale = lcm(*(share.denominator for share in shares))
        priced = []
        for group, share in zip(groups, shares, strict=True):
            members = [candidates.index(candidate) for candidate in group]
            price = float(share) * sum(self._tables[member].score_per_gbps for member in members)
            priced.append((price, members, int(share * self._scale)))
        self._groups = sorted(group for group in priced if group[0] < inf)

        # _sums[n]: the rates that at most n groups can carry between them.
        self._sums = [{0}]
        for _ in groups:
            deadline.check()
            below = [total for total in self._sums[-1] if total < self._bandwidth]
            self._sums.append(self._sums[-1] | {total + rate for total in below for rate in self._rates})

        widest = max(map(network.slot_count, network.modes))
        self._scarce = [
            (room, [index for index, table in enumerate(self._tables) if fiber in table.route.fibers])
            for fiber in {fiber for table in self._tables for fiber in table.route.fibers}
            if (room := free[fiber].bit_count()) < widest * max_splits
        ]
        self._visited: dict[tuple[int, tuple[int, ...]], int] = {}
        self._tried: set[tuple[tuple[int, int], ...]] = set()

    def run(self, good_enough: Deadline) -> bool:
        """False if it stopped at `good_enough` with an answer that might be bettered."""
        self._good_enough = good_enough
        target = min((total for total in self._sums[-1] if total >= self._bandwidth), default=None)
        try:
            if target is not None:
                self._share_out(0, target, (0,) * len(self._tables), 0.0)
        except OutOfTimeError:
            if self.best is None:
                raise
            return False
        return True

    def _share_out(self, first: int, gbps: int, loads: tuple[int, ...], linear_score: float) -> None:
        """Gives the remaining rate to groups from `first` on. `linear_score` ignores all rounding."""
        if not gbps:
            self._round_up(loads)
            return
        # An earlier visit may have tried all the groups from some point on.
        stop = self._visited.get((gbps, loads), len(self._groups))
        if len(self._visited) < _MAX_REMEMBERED:
            self._visited[gbps, loads] = min(first, stop)
        for index in range(first, stop):
            self._check_time()
            price, members, share = self._groups[index]
            later = len(self._groups) - index - 1
            for rate in self._rates:
                # Groups are sorted by price, so no later one is cheaper.
                if linear_score + gbps * price - _ROUNDING_SLACK >= self._best_score:
                    return
                if gbps - rate not in self._sums[later]:
                    continue
                after = list(loads)
                for member in members:
                    after[member] += rate * share
                if self._promising(after):
                    self._share_out(index + 1, gbps - rate, tuple(after), linear_score + rate * price)

    def _promising(self, loads: Sequence[int]) -> bool:
        """False when these loads, and so all greater ones, cannot give a better answer."""
        score = splits = 0.0
        slots = [0.0] * len(loads)
        for index, load in enumerate(loads):
            if load:
                floor = self._tables[index].at_least(-(-load // self._scale))
                score += floor.score
                splits += floor.splits
                slots[index] = floor.slots
        if score >= self._best_score or splits > self._max_splits:
            return False
        if self._demand.link.max_differential_delay_ms is not None:
            routes = [table.route for table, load in zip(self._tables, loads, strict=True) if load]
            routes.sort(key=lambda route: route.km)
            if not self._demand.within_spread(routes[0], routes[-1]):
                return False
        return all(sum(slots[index] for index in crossing) <= room for room, crossing in self._scarce)

    def _round_up(self, loads: Sequence[int]) -> None:
        rates = []
        for index, load in enumerate(loads):
            if load:
                if (gbps := self._tables[index].round_up(-(-load // self._scale))) is None:
                    return
                rates.append((index, gbps))
        if (key := tuple(rates)) not in self._tried:
            if len(self._tried) < _MAX_REMEMBERED:
                self._tried.add(key)
            self._split(key, [], 0)

    def _split(self, rates: Sequence[tuple[int, int]], chosen: list[tuple[Route, Mode]], score: int) -> None:
        """Turns each route's rate into splits, for as long as those chosen have room together."""
        floors = [self._tables[index].exactly(gbps) for index, gbps in rates]
        if score + sum(floor.score for floor in floors) >= self._best_score:
            return
        if len(chosen) + sum(floor.splits for floor in floors) > self._max_splits:
            return
        self._check_time()
        if (placed := self._place(chosen)) is None:
            return
        if not rates:
            self.best, self._best_score = placed, score
            return
        (index, gbps), rest = rates[0], rates[1:]
        table = self._tables[index]
        splits_left = self._max_splits - len(chosen) - int(sum(floor.splits for floor in floors[1:]))
        score_left = self._best_score - score - sum(floor.score for floor in floors[1:])
        for own_score, modes in table.ways(gbps, splits_left, score_left):
            self._split(rest, chosen + [(table.route, mode) for mode in modes], score + own_score)

    def _place(self, chosen: Sequence[tuple[Route, Mode]]) -> list[Split] | None:
        load: Counter[str] = Counter()
        for route, mode in chosen:
            load.update(dict.fromkeys(route.fibers, self._network.slot_count(mode)))
        if any(slots > self._free[fiber].bit_count() for fiber, slots in load.items()):
            return None
        deadline = self._deadline if self.best is None else self._good_enough
        return first_fit_in_any_order(self._network, self._free, chosen, deadline)

    def _check_time(self) -> None:
        (self._deadline if self.best is None else self._good_enough).check()
