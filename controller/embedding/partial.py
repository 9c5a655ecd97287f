"""Restoration when the whole request is refused: keep what is there, and add what fits."""

from contextlib import suppress
from dataclasses import replace

from controller.embedding.engines import check_request
from controller.embedding.exact.clock import OutOfTimeError
from controller.embedding.exact.demand import Demand, Placed
from controller.embedding.exact.links import Links
from controller.embedding.exact.packing import Draft
from controller.embedding.exact.room import Room
from controller.embedding.exact.task import Task
from controller.embedding.verify import verified
from controller.model.network import Network
from controller.model.plan import Plan, Status
from controller.model.planning import Existing, Keep, Occupancy, Options
from controller.model.slices import Slice


def embed_what_fits(
    network: Network, intent: Slice, occupancy: Occupancy, options: Options, existing: Existing
) -> Plan | None:
    """Every existing split, and new ones that restore rate first and then protection. None if none helps.

    Links take their turns in the slice's order. The plan keeps every rule but bandwidth and BSR.
    It always comes from the exact engine's search, and is the best so far at the time limit.
    """
    existing = replace(existing, keep=Keep.ALL)
    check_request(network, intent, options, existing)
    task = Task(network, intent, occupancy, options, existing)
    if not all(demand.fixed_comply for demand in task.demands):
        return None
    links, draft = Links(task, task.room), Draft.empty(task)

    def room_for(demand: Demand) -> Room:
        room = draft.room.copy()
        room.release(draft.layout.get(demand, ()))
        links.scout(demand).explore(room)
        return room

    def put(demand: Demand, placed: list[Placed]) -> None:
        draft.remove(demand)
        draft.add(demand, placed)

    with suppress(OutOfTimeError):
        for demand in task.demands:
            for placed in links.most_rate(demand, room_for(demand)):
                put(demand, placed)
        for demand in task.demands:
            total, surviving = demand.rates(draft.choice(demand) if demand in draft.layout else ())
            reached = replace(demand, total=min(total, demand.total), surviving=min(total, demand.surviving))
            for placed in links.most_protection(reached, room_for(demand), surviving):
                put(demand, placed)
    if not any(draft.layout.values()):
        return None
    unpromised = tuple(replace(link, bandwidth_gbps=0, bsr_percent=0) for link in intent.links)
    plan = Plan(Status.FEASIBLE, task.plan_links(draft.layout))
    return verified(network, replace(intent, links=unpromised), plan, occupancy, existing)
