"""Relaxations that cover every route. If one has no solution, the request has none."""

from collections.abc import Sequence
from dataclasses import replace
from math import inf

from controller.embedding.exact.demand import Demand, Offer
from controller.embedding.exact.links import MOST_SLOT_VARIABLES, Links, slot_variables
from controller.embedding.exact.room import Room
from controller.embedding.graph import Path

_MOST_FLOW_VARIABLES = 20_000


def proved_impossible(links: Links, demands: Sequence[Demand]) -> bool:
    """Whether these links are proved not to fit together. False says nothing."""
    room = links.task.room.copy()
    hopeful = [_with_stubs(links, demand, room) for demand in demands]
    if any(links.cheapest(demand, room).bound == inf for demand in hopeful):
        return True
    if not _flows_fit(links, demands):
        return True
    small = sum(slot_variables(demand, room) for demand in hopeful) <= MOST_SLOT_VARIABLES // 4
    program = links.program(hopeful, room, range(len(room.free)) if small else ())
    return program.solve(effort=0.3, any_plan=True).bound == inf


def _with_stubs(links: Links, demand: Demand, room: Room) -> Demand:
    """The link with one hopeful offer in place of all routes that begin and end with the same fibers.

    It is as short as the shortest of them, and crosses only the fibers that all of them cross. It also
    crosses an imaginary fiber, added to the room, whose free slots are those open on any of them.
    """
    if links.scout(demand).complete:
        return demand
    graph, a, b = links.task.graph, demand.a, demand.b
    stubs = [
        _stub(links, demand, room, first, last)
        for _, first in graph.neighbours[a]
        for _, last in graph.neighbours[b]
        if first == last or (b not in graph.ends[first] and a not in graph.ends[last])
    ]
    offers = [offer for offer in demand.offers if offer.kept] + [stub for stub in stubs if stub]
    return replace(demand, offers=offers, spread_km=inf, one_per_route=False)


def _stub(links: Links, demand: Demand, room: Room, first: int, last: int) -> Offer | None:
    task, graph, scout = links.task, links.task.graph, links.scout(demand)
    tree = links.atlas.trees(demand.b)[0]
    closed = {fiber for end in (demand.a, demand.b) for _, fiber in graph.neighbours[end]} - {first, last}

    def way(without: Sequence[int]) -> tuple[Path, int] | None:
        """The shortest such route, and the slots open on any; unless none can be lit."""
        task.clock.left()
        path = graph.detour(demand.a, tree, links.atlas.by_km, (), closed.union(without))
        if path is None or not scout.shapes_for(graph.length_km(path), -1, inf):
            return None
        slots = scout.open_slots(room, closed.union(without))
        return (path, slots) if scout.shapes_for(graph.length_km(path), slots, inf) else None

    if (found := way(())) is None:
        return None
    path, slots = found
    certain = frozenset(risk for risk in task.risks(demand, path) if not way(task.fibers_hit(risk)))
    fibers = (*(fiber for fiber in path.fibers if fiber in certain), len(room.free))
    room.free.append(slots)
    band = min(task.passband_mhz[site] for fiber in fibers[:-1] for site in graph.ends[fiber])
    km = graph.length_km(path)
    shapes = scout.shapes_for(km, slots, band)
    return Offer(Path((demand.a, demand.b), fibers), km, certain, shapes, task.scale, 1) if shapes else None


def _flows_fit(links: Links, demands: Sequence[Demand]) -> bool:
    """Lets each link's rate flow freely, in the densest mode that reaches by way of each fiber."""
    from ortools.linear_solver import pywraplp

    task, graph = links.task, links.task.graph
    if 2 * len(demands) * len(graph.ends) > _MOST_FLOW_VARIABLES:
        return True
    solver = pywraplp.Solver.CreateSolver("GLOP")
    slots = [
        solver.Constraint(-inf, task.room.capacity(fiber, task.narrowest)) for fiber in range(len(graph.ends))
    ]
    for demand in demands:
        task.clock.left()
        total, surviving = demand.rounded_rates
        in_service = sum(shape.rate for _, shape in demand.in_service)
        carried = solver.NumVar(max(0, total - in_service), inf, "")
        balance = [solver.Constraint(0, 0) for _ in graph.neighbours]
        balance[demand.a].SetCoefficient(carried, 1)
        balance[demand.b].SetCoefficient(carried, -1)
        from_a, to_b = (links.atlas.trees(end)[0].distance for end in (demand.a, demand.b))
        for fiber, ends in enumerate(graph.ends):
            spared = sum(shape.rate for offer, shape in demand.in_service if fiber not in offer.risks)
            survives = solver.Constraint(surviving - spared, inf)
            survives.SetCoefficient(carried, 1)
            for tail, head in (ends, ends[::-1]):
                km = from_a[tail] + links.atlas.by_km[fiber] + to_b[head]
                if shapes := links.scout(demand).shapes_for(km, task.room.free[fiber], inf):
                    flow = solver.NumVar(0, inf, "")
                    balance[tail].SetCoefficient(flow, -1)
                    balance[head].SetCoefficient(flow, 1)
                    survives.SetCoefficient(flow, -1)
                    slots[fiber].SetCoefficient(flow, min(shape.width / shape.rate for shape in shapes))
    solver.SetTimeLimit(1 + int(1000 * task.clock.left()))
    return bool(solver.Solve() != solver.INFEASIBLE)
