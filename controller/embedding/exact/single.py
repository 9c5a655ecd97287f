"""The cheapest splits for one link, by branch and bound.

Let `cap` be the most that one failure takes from the link. The link's rules then say: carry
max(bandwidth, guarantee + cap), with at most `cap` on any risk. The search tries each cap, and
takes routes in order of price for each Gb/s. Sets of routes are bit masks in that order.
"""

from bisect import bisect_left, bisect_right
from itertools import accumulate
from math import inf
from typing import NamedTuple

from controller.embedding.exact.clock import Clock
from controller.embedding.exact.demand import Choice, Demand, Offer, Pick, Tolls
from controller.embedding.exact.menus import Bundle, Menu, Menus
from controller.embedding.exact.room import Room

_MOST_RATE_STEPS = 600
"""A link of more rate steps than this is left to the integer program."""
_FIRST_STEPS = 40
_STEPS_PER_LOOK = 16
"""The clock is read this often: a step that places many splits can take a millisecond."""
_ROUNDING = 1e-6


class Found(NamedTuple):
    choices: list[Choice]
    """The cheapest first."""
    bound: float
    """No choice is cheaper than this. Infinite if there is none at all."""
    finished: bool


class _Entry(NamedTuple):
    offer: Offer
    menu: Menu
    weight: float
    fee: float


class _OutOfStepsError(Exception):
    pass


class LinkSearch:
    """Each route's splits must fit in its free slots. With `place`, they must also fit together.

    Without `place` the bound is true. With it, slots go by first fit, so a choice may be missed,
    but `Room.first_fit` places any that is found.
    """

    def __init__(
        self,
        demand: Demand,
        room: Room,
        menus: Menus,
        clock: Clock,
        tolls: Tolls | None = None,
        place: bool = False,
    ) -> None:
        self._demand, self._clock = demand, clock
        self._room = room.copy() if place else None
        self._unit = unit = demand.unit
        self._total, self._surviving = demand.rounded_rates
        self._fixed_rate = sum(shape.rate for _, shape in demand.fixed)
        self._splits = demand.max_splits - len(demand.fixed)
        self._new_splits = int(max(0, min(self._splits, room.spare[demand.a], room.spare[demand.b])))
        self._enough = demand.enough
        self._too_large = self._total > _MOST_RATE_STEPS * unit
        self._entries = [] if self._too_large else self._ranked(room, menus, tolls)
        self._number_risks()
        self._companions = self._companion_masks()
        self._fastest = [*accumulate((one.menu.fastest_split for one in self._entries[::-1]), max)][::-1]
        self._floors: dict[int, list[float]] = {}
        self._floor: list[float] = []
        self._slack: list[int] = []
        self._chosen: list[tuple[Offer, Bundle]] = []
        self._found: dict[tuple[tuple[Offer, int, int, int], ...], tuple[float, Choice]] = {}
        self._limit, self._margin, self._steps = inf, 0.0, 0
        self._proved = -inf
        self.steps_taken = 0

    def run(self, effort: int, limit: float = inf, margin: float = 0, floor: float = -inf) -> Found:
        """Looks, for about `effort` steps, for the cheapest choice below `limit` and all within `margin`.

        It stops at a choice whose price is `floor`, below which there is known to be none.
        """
        if self._too_large:
            return Found([], -inf, False)
        self._limit, self._margin = limit - _ROUNDING, margin
        self._proved = floor
        open_bounds = [] if self._splits < 0 else self._search(effort)
        found = sorted(self._found.values(), key=lambda one: one[0])
        best = found[0][0] if found else limit
        choices = [choice for price, choice in found if price <= best + margin]
        return Found(choices, min([best, *open_bounds]), not open_bounds)

    def _search(self, effort: int) -> list[float]:
        """Gives each cap a growing number of steps in turn. Returns the bounds of those left unfinished."""
        unit, everything = self._unit, (1 << len(self._entries)) - 1
        fastest = self._fastest[0] if self._entries else 0
        if self._surviving:
            least = max(self._total - self._surviving, self._fixed_loss, unit)
            most = max(least, self._fixed_rate + self._splits * fastest - self._surviving)
        else:
            least = most = self._total + max((one.menu.rates[-1] for one in self._entries), default=0)
        if self._need(least) <= 0:
            self._record(0)
        usual = min(most, max(least, self._enough + fastest))
        unfinished: list[tuple[float, int]] = []
        for caps in (range(least, usual + 1, unit), range(usual + unit, most + 1, unit)):
            for cap in caps if self._entries else ():
                need = self._need(cap)
                if need > 0 and need * self._floors_at(most)[0] >= self._limit:
                    break
                if need > 0:
                    self._begin(cap)
                    unfinished.append((self._bound(everything, need), cap))
            allowance = _FIRST_STEPS
            while (unfinished := sorted(one for one in unfinished if one[0] < self._limit)) and effort > 0:
                for bound, cap in list(unfinished):
                    if bound < self._limit and effort > 0:
                        self._clock.left()
                        self._steps = allowed = min(allowance, effort)
                        if self._finishes(cap, everything):
                            unfinished.remove((bound, cap))
                        effort -= allowed - self._steps
                        self.steps_taken += allowed - self._steps
                allowance *= 10
        return [bound for bound, _ in unfinished]

    def _need(self, cap: int) -> int:
        return max(self._total, self._surviving and self._surviving + cap) - self._fixed_rate

    def _begin(self, cap: int) -> None:
        self._floor = self._floors_at(cap)
        self._slack = [cap - load for load in self._fixed_loads]

    def _finishes(self, cap: int, routes: int) -> bool:
        self._begin(cap)
        try:
            self._descend(routes, self._need(cap), 0, self._splits, self._new_splits)
        except _OutOfStepsError:
            return False
        return True

    def _floors_at(self, cap: int) -> list[float]:
        """For each route, the least price of a Gb/s on it or on a later one."""
        cap = min(cap, self._top_rate)
        if cap not in self._floors:
            floors = [_floor_of(entry, bisect_right(entry.menu.rates, cap)) for entry in self._entries[::-1]]
            self._floors[cap] = [*accumulate(floors, min)][::-1]
        return self._floors[cap]

    def _bound(self, routes: int, need: int) -> float:
        """Fills the need from the cheapest route up to the slack of one of its risks, and so on.

        The routes that share that risk can add nothing then. It picks the risk that removes most.
        """
        price, slack, spared, risks_of, floor = 0.0, self._slack, self._spared, self._risks, self._floor
        while routes:
            route = (routes & -routes).bit_length() - 1
            furthest, rest, amount = 0, 0, need
            for risk in risks_of[route]:
                others = routes & spared[risk]
                if not others:
                    if slack[risk] < need:
                        return inf
                    continue
                first = others & -others
                if slack[risk] < amount or (slack[risk] == amount and first > furthest):
                    furthest, rest, amount = first, others, slack[risk]
            if amount >= need:
                return price + need * floor[route]
            if amount:
                price += amount * floor[route]
            need, routes = need - amount, rest
        return inf

    def _descend(self, routes: int, need: int, price: float, splits: int, new_splits: int) -> None:
        slack, spared, floor, room = self._slack, self._spared, self._floor, self._room
        while routes:
            route = (routes & -routes).bit_length() - 1
            if need > splits * self._fastest[route] or price + self._bound(routes, need) >= self._limit:
                return
            self._steps -= 1
            if self._steps < 0:
                raise _OutOfStepsError
            if not self._steps % _STEPS_PER_LOOK:
                self._clock.left()
            routes &= routes - 1
            offer, menu, weight, fee = self._entries[route]
            risks, companions = self._risks[route], routes & self._companions[route]
            later = floor[(companions & -companions).bit_length() - 1] if companions else inf
            fitting = bisect_right(menu.rates, min([slack[risk] for risk in risks])) if risks else None
            for bundle in menu.bundles[:fitting][::-1]:
                rate, width, count, shapes = bundle
                paid, lit = price + weight * width + fee * count, 0 if offer.kept else count
                at_least = paid + later * (need - rate) if rate < need else paid
                if at_least >= self._limit or count > splits or lit > new_splits:
                    continue
                placed = room.first_fit(Pick(offer, shape) for shape in shapes) if room else []
                if placed is None:
                    continue
                self._chosen.append((offer, bundle))
                remaining = companions
                for risk in risks:
                    slack[risk] -= rate
                    if slack[risk] < self._slowest:
                        remaining &= spared[risk]
                try:
                    if rate >= need:
                        self._record(paid)
                    elif remaining:
                        self._descend(remaining, need - rate, paid, splits - count, new_splits - lit)
                finally:
                    for risk in risks:
                        slack[risk] += rate
                    self._chosen.pop()
                    if room:
                        room.release(placed)

    def _record(self, price: float) -> None:
        if price < self._limit:
            key = tuple((offer, *bundle[:3]) for offer, bundle in self._chosen)
            choice = tuple(Pick(offer, shape) for offer, bundle in self._chosen for shape in bundle.shapes)
            self._found[key] = price, choice
            self._limit = (
                -inf if price <= self._proved else min(self._limit, price + self._margin - _ROUNDING)
            )

    def _ranked(self, room: Room, menus: Menus, tolls: Tolls | None) -> list[_Entry]:
        demand, entries = self._demand, []
        most = min(self._new_splits, 1) if demand.one_per_route else self._new_splits
        for offer in demand.offers:
            if demand.fixed and not all(demand.allows(offer, other) for other, _ in demand.fixed):
                continue
            count, free = (1, -1) if offer.kept else (most, room.along(offer.path))
            menu = menus.of(offer.shapes, self._enough, count, free)
            if menu.bundles:
                entries.append(
                    _Entry(offer, menu, *(tolls.terms(offer) if tolls else (offer.weight, offer.fee)))
                )
        return sorted(entries, key=lambda entry: _floor_of(entry, len(entry.menu.rates)))

    def _number_risks(self) -> None:
        """Keeps the risks that matter: not one whose routes, and fixed splits, another risk hits too."""
        hits: dict[int, int] = {}
        offers = [entry.offer for entry in self._entries] + [offer for offer, _ in self._demand.fixed]
        for index, offer in enumerate(offers if self._surviving else ()):
            bit = 1 << index
            for risk in offer.risks:
                hits[risk] = hits.get(risk, 0) | bit
        self._spared: list[int] = []
        self._risks: list[list[int]] = [[] for _ in offers]
        self._fixed_loads: list[int] = []
        for mask in sorted(set(hits.values()), key=lambda mask: (-mask.bit_count(), mask)):
            if 0 not in [mask & spared for spared in self._spared]:
                fixed = enumerate(self._demand.fixed, len(self._entries))
                self._fixed_loads.append(sum(shape.rate for index, (_, shape) in fixed if mask >> index & 1))
                rest = mask
                while rest:
                    self._risks[(rest & -rest).bit_length() - 1].append(len(self._spared))
                    rest &= rest - 1
                self._spared.append(~mask)
        self._fixed_loss = max(self._fixed_loads, default=0)
        self._slowest = min((entry.menu.rates[0] for entry in self._entries), default=0)
        self._top_rate = max((entry.menu.rates[-1] for entry in self._entries), default=0)

    def _companion_masks(self) -> list[int]:
        """For each route, those that may be used beside it."""
        demand, offers = self._demand, [entry.offer for entry in self._entries]
        masks = [-1] * len(offers)
        if demand.spread_km < inf:
            order = sorted(range(len(offers)), key=lambda index: offers[index].km)
            lengths = [offers[index].km for index in order]
            shorter = [0, *accumulate(1 << index for index in order)]
            masks = [
                shorter[bisect_right(lengths, offer.km + demand.spread_km)]
                - shorter[bisect_left(lengths, offer.km - demand.spread_km)]
                for offer in offers
            ]
        if demand.one_per_route:
            for kept in (index for index, offer in enumerate(offers) if offer.kept):
                for index, offer in enumerate(offers):
                    if offer.path == offers[kept].path:
                        masks[index] &= ~(1 << kept)
                        masks[kept] &= ~(1 << index)
        return masks


def _floor_of(entry: _Entry, bundles: int) -> float:
    """The least price of a Gb/s among the route's first so many bundles."""
    return entry.weight * entry.menu.slots_per_gbps[bundles] + entry.fee / entry.menu.fastest_split
