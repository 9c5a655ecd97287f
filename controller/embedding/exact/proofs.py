"""Relaxations that cover every route. If one has no solution, the request has none."""

from collections.abc import Sequence
from dataclasses import replace
from math import inf

from controller.embedding.exact.links import MOST_SLOT_VARIABLES, THOROUGH, Links, slot_variables
from controller.embedding.exact.problem import KM_SLACK, Demand, Offer
from controller.embedding.graph import Path

_MOST_FLOW_VARIABLES = 20_000


def proved_impossible(links: Links, demands: Sequence[Demand]) -> bool:
    """Whether these links are proved not to fit together. False says nothing."""
    task, room = links.task, links.task.room
    hopeful = [_with_stubs(links, demand) for demand in demands]
    if any(links.search(demand, room, THOROUGH).bound == inf for demand in hopeful):
        return True
    from controller.embedding.exact.programs import Program

    small = sum(slot_variables(demand, room) for demand in hopeful) <= MOST_SLOT_VARIABLES // 4
    program = Program(task, hopeful, room, range(len(room.free)) if small else ())
    return program.solve(effort=0.3, any_plan=True).bound == inf or not _flows_fit(links, demands)


def _with_stubs(links: Links, demand: Demand) -> Demand:
    """The link with one hopeful offer in place of all routes that begin and end with the same fibers.

    It is as short as the shortest of them, and crosses only the fibers that all of them cross.
    """
    if links.scout(demand).complete:
        return demand
    graph, a, b = links.task.graph, demand.a, demand.b
    stubs = [
        _stub(links, demand, first, last)
        for _, first in graph.neighbours[a]
        for _, last in graph.neighbours[b]
        if first == last or (b not in graph.ends[first] and a not in graph.ends[last])
    ]
    offers = [offer for offer in demand.offers if offer.kept] + [stub for stub in stubs if stub]
    return replace(demand, offers=offers, spread_km=inf, one_per_route=False)


def _stub(links: Links, demand: Demand, first: int, last: int) -> Offer | None:
    task, graph, weights = links.task, links.task.graph, links.atlas.by_km
    task.clock.left()
    tree = links.atlas.trees(demand.b)[0]
    closed = {fiber for end in (demand.a, demand.b) for _, fiber in graph.neighbours[end]} - {first, last}
    longest = min(demand.max_km, max((shape.mode.reach_km for shape in demand.shapes), default=0) + KM_SLACK)

    def way(without: Sequence[int]) -> Path | None:
        path = graph.detour(demand.a, tree, weights, (), closed.union(without))
        return path if path and graph.length_km(path) <= longest else None

    if (path := way(())) is None:
        return None
    certain = {risk for risk in task.risks(demand, path) if not way(task.fibers_hit(risk))}
    fibers = tuple(fiber for fiber in path.fibers if fiber in certain)
    sites = (demand.a, *(site for fiber in fibers for site in graph.ends[fiber]), demand.b)
    offer = links.scout(demand).offer_on(Path(sites, fibers), graph.length_km(path))
    return offer and replace(offer, risks=frozenset(certain))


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
