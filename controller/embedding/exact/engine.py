"""The exact engine."""

from itertools import islice
from math import inf

from controller.embedding.exact.problem import Offer, Task, starts_in
from controller.embedding.routes import ranked_paths
from controller.model.network import Network
from controller.model.plan import LinkPlan, Plan, Reason, Split, Status
from controller.model.planning import Existing, Occupancy, Options
from controller.model.slices import Slice


def solve(
    network: Network, intent: Slice, occupancy: Occupancy, options: Options, existing: Existing
) -> Plan:
    from ortools.sat.python import cp_model

    task = Task(network, intent, occupancy, options, existing)
    graph, room, splits, bound = task.graph, task.room, {}, 0
    for demand in task.demands:
        km = [length if free else inf for length, free in zip(graph.km, room.free, strict=True)]
        tree = graph.tree(demand.b, km)
        paths = list(islice(ranked_paths(graph, demand.a, tree, km), 12))
        paths += [p for q in paths[:4] if (p := graph.detour(demand.a, tree, km, (), q.fibers))]
        for path in dict.fromkeys(paths):
            length = graph.length_km(path)
            band = min(network.sites[s].max_passband_mhz or inf for s in path.sites)
            shapes = []
            for s in demand.shapes:
                fits = s.mode.width_mhz <= band and starts_in(room.along(path), s.width)
                if fits and length <= min(s.mode.reach_km, demand.max_km):
                    shapes += [s] if not shapes or s.rate > shapes[-1].rate else []
            risks = task.risks(demand, path)
            demand.offers.append(Offer(path, length, risks, tuple(shapes), task.scale * len(path.fibers), 1))
        model = cp_model.CpModel()
        uses = [
            (o, s, model.new_int_var(0, 1 if o.kept else 64, "")) for o in demand.offers for s in o.shapes
        ] + [(o, s, model.new_constant(1)) for o, s in demand.fixed]
        model.add(sum(x for _, _, x in uses) <= demand.max_splits)
        model.add(
            sum(x for o, _, x in uses if not o.kept) <= min(64, room.spare[demand.a], room.spare[demand.b])
        )
        model.add(sum(x * s.rate for _, s, x in uses) >= demand.total)
        for risk in sorted({risk for o, _, _ in uses for risk in o.risks}):
            model.add(sum(x * s.rate for o, s, x in uses if risk not in o.risks) >= demand.surviving)
        model.minimize(sum(x * (s.width * o.weight + o.fee) for o, s, x in uses))
        solver = cp_model.CpSolver()
        solver.parameters.num_workers, solver.parameters.linearization_level = 1, 2
        solver.parameters.max_time_in_seconds = options.time_limit_s
        refusal = Plan(Status.UNKNOWN, reason=Reason.NO_SPECTRUM, message=f"link {demand.link.name}: no plan")
        if solver.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            return refusal
        own = splits[demand.link.name] = []
        for offer, shape, x in uses:
            for _ in range(solver.value(x)):
                if offer.kept:
                    own.append(offer.kept)
                    continue
                if not (starts := starts_in(room.along(offer.path), shape.width)):
                    return refusal
                first = (starts & -starts).bit_length() - 1
                room.take([((offer, shape), first)])
                own.append(Split(graph.route(offer.path), shape.mode, first, shape.width))
        bound += sum(split.spectrum_cost for split in own)
    links = tuple(LinkPlan(link.name, tuple(splits.get(link.name, ()))) for link in intent.links)
    return Plan(Status.OPTIMAL, links, bound) if len(task.demands) < 2 else Plan(Status.FEASIBLE, links, 0)
