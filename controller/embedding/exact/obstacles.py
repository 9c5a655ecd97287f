"""Plain reasons why a link cannot be served. Each holds for every route, not just the candidates."""

from collections.abc import Collection
from math import inf
from typing import NamedTuple

from controller.embedding.exact.demand import KM_SLACK, Demand
from controller.embedding.exact.links import Links
from controller.embedding.exact.room import Room, run_lengths
from controller.embedding.exact.task import Task
from controller.embedding.graph import Path
from controller.model.network import MS_PER_KM
from controller.model.plan import Reason

_MOST_NAMED = 4


class Obstacle(NamedTuple):
    reason: Reason
    words: str


def plain_obstacle(links: Links, demand: Demand) -> Obstacle | None:
    """Finds a rate that is missing, with or without a failure, and no way to light even one split for it."""
    task = links.task
    if not demand.fixed_comply:
        if len(demand.fixed) > demand.max_splits:
            words = f"{len(demand.fixed)} splits must stay, and max_splits is {demand.max_splits}"
            return Obstacle(Reason.TOO_FEW_SPLITS, words)
        return Obstacle(Reason.LATENCY_UNMET, "the splits that must stay do not keep its limits on delay")
    links.scout(demand)
    in_service = demand.in_service
    needs: list[int | None] = [None] if sum(shape.rate for _, shape in in_service) < demand.total else []
    if demand.surviving:
        # A risk that is on every route is on the first.
        suspects = [*(offer for offer, _ in in_service), *[one for one in demand.offers if not one.kept][:1]]
        needs += [
            risk
            for risk in sorted({risk for offer in suspects for risk in offer.risks})
            if sum(shape.rate for offer, shape in in_service if risk not in offer.risks) < demand.surviving
        ]
    unserved = [risk for risk in needs if not _can_light(links, demand, risk)]
    if obstacles := [_Inquiry(task, demand, risk).obstacle() for risk in unserved]:
        return min(obstacles, key=lambda obstacle: list(Reason).index(obstacle.reason))
    for site in (demand.a, demand.b):
        if needs and task.room.spare[site] < 1:
            return Obstacle(Reason.NO_TRANSPONDER, transponders_at(task, task.room, site))
    return None


def _can_light(links: Links, demand: Demand, risk: int | None) -> bool:
    if any(not offer.kept and risk not in offer.risks for offer in demand.offers):
        return True
    closed = () if risk is None else links.task.fibers_hit(risk)
    scout = links.scout(demand)
    return any(next(scout.open_paths(links.task.room, shape, closed), None) for shape in demand.shapes)


def transponders_at(task: Task, room: Room, site: int) -> str:
    named = task.network.sites[site]
    return f"site {named.name} has {room.spare[site]:g} of its {named.transponders} transponders free"


def slots_on(task: Task, room: Room, fiber: int) -> str:
    runs, name = run_lengths(room.free[fiber]), task.network.fibers[fiber].name
    words = f"fiber {name} has {sum(runs)} of its {task.network.grid.slots} slots free"
    return f"{words}, at most {max(runs)} of them adjacent" if len(runs) > 1 else words


def avoided(task: Task, fibers: Collection[int]) -> str:
    """Says which of these fibers are out of use, as a remark; or nothing."""
    names = [task.network.fibers[fiber].name for fiber in fibers]
    words = [
        f"fiber {name} is {task.occupancy.avoid[name]}" for name in names if name in task.occupancy.avoid
    ]
    more = f", and {len(words) - _MOST_NAMED} more are out of use" if len(words) > _MOST_NAMED else ""
    return f" ({', '.join(words[:_MOST_NAMED])}{more})" if words else ""


def shortest_path(task: Task, demand: Demand, closed: Collection[int] = ()) -> Path | None:
    weights = [inf if fiber in closed else km for fiber, km in enumerate(task.graph.km)]
    return task.graph.tree(demand.b, weights).path_from(demand.a)


class _Inquiry:
    """Why no split can be lit that avoids a risk, or at all. Adds one limit after another."""

    def __init__(self, task: Task, demand: Demand, risk: int | None) -> None:
        self._task, self._demand, self._risk = task, demand, risk
        self._a, self._b = (task.network.sites[site].name for site in (demand.a, demand.b))
        self._hit = set() if risk is None else set(task.fibers_hit(risk))
        self._closed = self._hit | task.avoided
        self._route = f"route from {self._a} to {self._b}"
        if risk is not None:
            self._route += f" that avoids {task.risk_name(risk)}"

    def obstacle(self) -> Obstacle:
        task, demand = self._task, self._demand
        best = shortest_path(task, demand, self._hit)
        path = shortest_path(task, demand, self._closed)
        if path is None:
            return self._cut_off(avoided(task, self._frontier()) if best else "")
        remark, km = avoided(task, best.fibers if best else ()), task.graph.length_km(path)
        if not demand.shapes:
            return self._no_common_mode()
        reach = max(shape.mode.reach_km for shape in demand.shapes)
        if km > reach + KM_SLACK:
            words = f"the shortest {self._route} is {km:g} km{remark}"
            return Obstacle(Reason.OUT_OF_REACH, f"{words}, and no mode of theirs reaches past {reach:g} km")
        if km > demand.max_km:
            words = f"the shortest {self._route} takes {km * MS_PER_KM:.6g} ms{remark}"
            return Obstacle(
                Reason.LATENCY_UNMET, f"{words}, and max_latency_ms is {demand.link.max_latency_ms:g}"
            )
        shape = next(shape for shape in demand.shapes if km <= shape.mode.reach_km + KM_SLACK)
        site = min(path.sites, key=task.passband_mhz.__getitem__)
        if task.passband_mhz[site] < shape.mode.width_mhz:
            words = f"no {self._route} passes a mode that reaches{remark}"
            needs = f"{self._passband(site)}, and {shape.mode.name} needs {shape.mode.width_mhz / 1000:g}"
            return Obstacle(Reason.NO_SPECTRUM, f"{words}: on the shortest, {needs}")
        fullest = min(path.fibers, key=lambda fiber: max(run_lengths(task.room.free[fiber]), default=0))
        words = f"no usable {self._route} has {shape.width} adjacent slots free from end to end{remark}"
        return Obstacle(Reason.NO_SPECTRUM, f"{words}: on the shortest, {slots_on(task, task.room, fullest)}")

    def _cut_off(self, remark: str) -> Obstacle:
        if self._risk is None:
            return Obstacle(Reason.NO_ROUTE, f"there is no {self._route}{remark}")
        words = f"every route from {self._a} to {self._b} crosses {self._task.risk_name(self._risk)}{remark}"
        return Obstacle(Reason.NO_DISJOINT_ROUTES, f"{words}, so no new split survives its failure")

    def _frontier(self) -> list[int]:
        """The fibers that leave the part of the network that one end can reach."""
        graph = self._task.graph
        weights = [inf if fiber in self._closed else km for fiber, km in enumerate(graph.km)]
        apart = [distance == inf for distance in graph.tree(self._demand.a, weights).distance]
        return [fiber for fiber, (a, b) in enumerate(graph.ends) if apart[a] != apart[b]]

    def _no_common_mode(self) -> Obstacle:
        task, demand = self._task, self._demand
        ends = [task.network.sites[site] for site in (demand.a, demand.b)]
        shared = [
            mode
            for mode in task.network.modes
            if all(one.modes is None or mode.name in one.modes for one in ends)
        ]
        if not shared:
            return Obstacle(Reason.OUT_OF_REACH, f"the transponders at {self._a} and {self._b} share no mode")
        mode = min(shared, key=lambda mode: mode.width_mhz)
        words = self._passband(min((demand.a, demand.b), key=task.passband_mhz.__getitem__))
        return Obstacle(
            Reason.NO_SPECTRUM,
            f"{words}, and the narrowest mode, {mode.name}, needs {mode.width_mhz / 1000:g}",
        )

    def _passband(self, site: int) -> str:
        name, ghz = self._task.network.sites[site].name, self._task.passband_mhz[site] / 1000
        return f"site {name} passes at most {ghz:g} GHz"
