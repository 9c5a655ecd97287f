"""Candidate routes: by length, by hop count, in disjoint sets, and through whatever spectrum is free."""

from bisect import bisect_left
from collections.abc import Collection, Iterable, Iterator
from functools import cached_property
from itertools import islice
from math import inf

from controller.embedding.disjoint import disjoint_paths
from controller.embedding.exact.demand import KM_SLACK, Demand, Offer, Shape
from controller.embedding.exact.room import Room, lowest, starts_in
from controller.embedding.exact.task import Task
from controller.embedding.graph import Path, Tree
from controller.embedding.routes import ranked_paths

DEFAULT_K = 20
_WIDEST_K = 320
_TRIES_PER_ROUTE = 6


class Atlas:
    """What all links share: two weights for each fiber that has room, and the trees built on them."""

    def __init__(self, task: Task, room: Room) -> None:
        self.task, self.room = task, room
        self.by_km = [
            km if starts_in(free, task.narrowest) else inf
            for km, free in zip(task.graph.km, room.free, strict=True)
        ]
        hop = sum(task.graph.km) + 1
        self.by_hops = [hop + km for km in self.by_km]
        self.passbands_differ = min(task.passband_mhz, default=inf) < inf
        self._trees: dict[int, tuple[Tree, Tree]] = {}

    def trees(self, root: int) -> tuple[Tree, Tree]:
        """By length, and by hop count."""
        if root not in self._trees:
            graph = self.task.graph
            self._trees[root] = graph.tree(root, self.by_km), graph.tree(root, self.by_hops)
        return self._trees[root]


class Scout:
    """Finds one link's routes, and adds an offer to the demand for each that could carry a split."""

    def __init__(self, atlas: Atlas, demand: Demand) -> None:
        self.atlas, self.task, self.demand = atlas, atlas.task, demand
        self.complete = False
        """Whether the offers are known to hold every route that could carry a split."""
        self._km_tree, hop_tree = atlas.trees(demand.b)
        self._rankings = [(self._km_tree, atlas.by_km), (hop_tree, atlas.by_hops)]
        self._ranked = [
            ranked_paths(self.task.graph, demand.a, tree, weights, self._viable_hops)
            for tree, weights in self._rankings
        ]
        self._usable: dict[Path, bool] = {}
        self._reaches = sorted({shape.mode.reach_km + KM_SLACK for shape in demand.shapes})
        self._frontiers: dict[tuple[int, float], tuple[Shape, ...]] = {}
        self._k = 0
        self._extend(self.task.options.k or DEFAULT_K)
        if not self.complete:
            self._add_protection()

    def widen(self) -> bool:
        """Looks four times as far, and says whether there was further to look."""
        if self.complete or self._k >= _WIDEST_K:
            return False
        self._extend(min(4 * self._k, _WIDEST_K))
        self.explore(self.atlas.room)
        return True

    def explore(self, room: Room) -> None:
        """Adds routes that have free slots from end to end in this room, and ways around the first."""
        if self.complete:
            return
        for shape in self.shapes_for(self._km_tree.distance[self.demand.a], -1, inf):
            closed: set[int] = set()
            while paths := list(islice(self.open_paths(room, shape, closed), 6)):
                self.add_all(paths)
                if not self.demand.surviving:
                    break
                risks = self.task.risks(self.demand, min(paths, key=lambda path: len(path.fibers)))
                if not closed:
                    for risk in sorted(risks):
                        self.add_all(islice(self.open_paths(room, shape, self.task.fibers_hit(risk)), 1))
                closed.update(fiber for risk in risks for fiber in self.task.fibers_hit(risk))

    def open_paths(self, room: Room, shape: Shape, closed: Collection[int]) -> Iterator[Path]:
        """Routes off the closed fibers on which this mode can be lit. Yields one if any exists."""
        graph, demand = self.task.graph, self.demand
        starts = self._starts(room, shape, closed)
        untried = self._flood(starts).get(demand.a, 0)
        while untried:
            self.task.clock.left()
            bit = 1 << lowest(untried)
            shut = {fiber for fiber, mask in enumerate(starts) if not mask & bit}
            path = graph.detour(demand.a, self._km_tree, self.atlas.by_km, (), shut)
            if path and graph.length_km(path) <= min(shape.mode.reach_km + KM_SLACK, demand.max_km):
                untried &= ~(bit | starts_in(room.along(path), shape.width))
                yield path
            else:
                # Only a window in which one of the shut fibers is open can do better.
                hope = 0
                for fiber in shut:
                    hope |= starts[fiber]
                untried &= hope

    def open_slots(self, room: Room, closed: Collection[int]) -> int:
        """The slots that a split on some route off the closed fibers could hold, reach aside."""
        shape = self.demand.shapes[0]
        starts, slots = self._flood(self._starts(room, shape, closed)).get(self.demand.a, 0), 0
        for offset in range(shape.width):
            slots |= starts << offset
        return slots

    def _starts(self, room: Room, shape: Shape, closed: Collection[int]) -> list[int]:
        narrow = {site for site, band in enumerate(self.task.passband_mhz) if band < shape.mode.width_mhz}
        return [
            0 if fiber in closed or not narrow.isdisjoint(ends) else starts_in(room.free[fiber], shape.width)
            for fiber, ends in enumerate(self.task.graph.ends)
        ]

    def _flood(self, starts: list[int]) -> dict[int, int]:
        """For each site, the first slots that are open on some way from it to the far end."""
        arriving, wave = {self.demand.b: -1}, [self.demand.b]
        for site in wave:
            for other, fiber in self.task.graph.neighbours[site]:
                if more := arriving[site] & starts[fiber] & ~arriving.get(other, 0):
                    arriving[other] = arriving.get(other, 0) | more
                    wave += [other] * (other != self.demand.a)
        return arriving

    @cached_property
    def _open_ahead(self) -> dict[int, int]:
        return self._flood(self._starts(self.atlas.room, self.demand.shapes[0], ()))

    def shapes_for(self, km: float, free: int, passband_mhz: float) -> tuple[Shape, ...]:
        """The modes that work on such a route, less those that a faster and no wider one beats."""
        if km > self.demand.max_km:
            return ()
        key = bisect_left(self._reaches, km), passband_mhz
        if (shapes := self._frontiers.get(key)) is None:
            shapes = ()
            for shape in self.demand.shapes:
                works = km <= shape.mode.reach_km + KM_SLACK and shape.mode.width_mhz <= passband_mhz
                if works and (not shapes or shape.rate > shapes[-1].rate):
                    shapes += (shape,)
            self._frontiers[key] = shapes
        while shapes and not starts_in(free, shapes[-1].width):
            shapes = shapes[:-1]
        return shapes

    def _offer_on(self, path: Path) -> Offer | None:
        task, km = self.task, self.task.graph.length_km(path)
        band = min(task.passband_mhz[site] for site in path.sites) if self.atlas.passbands_differ else inf
        if shapes := self.shapes_for(km, self.atlas.room.along(path), band):
            return Offer(path, km, task.risks(self.demand, path), shapes, task.scale * len(path.fibers), 1)
        return None

    def _extend(self, k: int) -> None:
        for ranked in self._ranked:
            wanted, tries = k - self._k, (k - self._k) * _TRIES_PER_ROUTE
            while wanted and tries and not self.complete:
                self.task.clock.left()
                if path := next(ranked, None):
                    wanted, tries = wanted - self._add(path), tries - 1
                else:
                    self.complete = True
            if wanted and not tries and ranked is self._ranked[-1]:
                self.explore(self.atlas.room)
        self._k = k

    def _add_protection(self) -> None:
        task, demand, graph = self.task, self.demand, self.task.graph
        if not demand.surviving:
            return
        most = min(len(graph.neighbours[demand.a]), len(graph.neighbours[demand.b]), demand.max_splits)
        # Disjoint sets know nothing of shared-risk groups, nor of the splits that are there already.
        leaders = [pick.offer for pick in demand.in_service]
        if task.groups:
            leaders += sorted(demand.offers, key=lambda offer: offer.weight)[:4]
        avoided = [offer.risks for offer in leaders]
        if demand.in_service:
            avoided.append(frozenset().union(*(pick.offer.risks for pick in demand.in_service)))
        for tree, weights in self._rankings:
            self.add_all(disjoint_paths(graph, demand.a, tree, weights, most, not demand.link.protect_sites))
            for risks in avoided:
                closed = {fiber for risk in risks for fiber in task.fibers_hit(risk)}
                if path := graph.detour(demand.a, tree, weights, (), closed):
                    self._add(path)

    def add_all(self, paths: Iterable[Path]) -> None:
        for path in paths:
            self._add(path)

    def _add(self, path: Path) -> bool:
        if (usable := self._usable.get(path)) is None:
            offer = self._offer_on(path)
            usable = self._usable[path] = offer is not None
            if offer:
                self.demand.offers.append(offer)
        return usable

    def _viable_hops(self, path: Path) -> int:
        """How many of the path's first fibers some usable route may begin with."""
        if self._usable[path]:
            return len(path.fibers)
        km, free, band = 0.0, -1, inf
        for hop, (site, fiber) in enumerate(zip(path.sites[1:], path.fibers, strict=True)):
            km, free = km + self.task.graph.km[fiber], free & self.atlas.room.free[fiber]
            band = min(band, self.task.passband_mhz[site])
            if not self.shapes_for(km + self._km_tree.distance[site], free, band):
                return hop
            if not starts_in(free, self.demand.shapes[0].width) & self._open_ahead.get(site, 0):
                return hop
        return len(path.fibers)
