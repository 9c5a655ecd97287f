"""Puts a refusal in words: the link, what is in its way, and what would fit."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from math import ceil, floor, inf

from controller.embedding.exact.clock import OutOfTimeError
from controller.embedding.exact.demand import Demand, Pick, Placed, load_of
from controller.embedding.exact.links import Links
from controller.embedding.exact.obstacles import Obstacle, avoided, shortest_path, slots_on, transponders_at
from controller.embedding.exact.room import Room
from controller.model.limits import MAX_SPLITS
from controller.model.plan import Reason


def explain(links: Links, demand: Demand, room: Room, obstacle: Obstacle | None) -> Obstacle:
    """Why the link does not fit in this room, and what would. Says less if the time runs out."""
    known = obstacle or Obstacle(Reason.TIME_LIMIT, "it does not fit")
    advice: list[str] = []
    with suppress(OutOfTimeError):
        known = obstacle or _diagnose(links, demand, room)
        if demand.fixed_comply:
            links.scout(demand).explore(room)
            for words in _what_fits(links, demand, room, known.reason):
                advice.append(words)
        if not advice:
            return Obstacle(known.reason, f"{known.words}; no lower bandwidth or BSR was found to fit")
    if not advice:
        return known
    return Obstacle(known.reason, f"{known.words}; it would fit with {', or with '.join(advice)}")


def _diagnose(links: Links, demand: Demand, room: Room) -> Obstacle:
    """Serves the link on an empty network, and sees which limit then stops it."""
    task = links.task
    plenty = (1 << MAX_SPLITS * max((shape.width for shape in demand.shapes), default=1)) - 1
    free = [0 if fiber in task.avoided else plenty for fiber in range(len(room.free))]
    empty = Room(free, [inf] * len(room.spare))
    ideal, twin = Links(task, empty), replace(demand, offers=[one for one in demand.offers if one.kept])
    ideal.scout(twin)
    known = {offer.path for offer in twin.offers}
    others = (ideal.scout(twin).offer_on(one.path, one.km) for one in demand.offers if one.path not in known)
    twin.offers += [offer for offer in others if offer]
    wanted = _wanted(demand)
    if choices := ideal.some_choice(twin, empty).choices:
        if not (limited := ideal.some_choice(twin, Room(free, room.spare)).choices):
            site = min((demand.a, demand.b), key=room.spare.__getitem__)
            return Obstacle(
                Reason.NO_TRANSPONDER, f"{transponders_at(task, room, site)}, too few for {wanted}"
            )
        if load := load_of(limited[0]) or load_of(choices[0]):
            fiber = min(load, key=lambda fiber: room.capacity(fiber, task.narrowest) - load[fiber])
            words = f"too few slots are free from end to end for {wanted}{_remark(links, demand)}"
            return Obstacle(Reason.NO_SPECTRUM, f"{words}: on its best routes, {slots_on(task, room, fiber)}")
    ends = " to ".join(task.intent.ends(demand.link))
    routes = f"routes from {ends}{_remark(links, demand)}"
    if demand.spread_km < inf:
        unlimited = replace(twin, max_splits=MAX_SPLITS)
        if not ideal.some_choice(unlimited, empty).choices:
            words = (
                f"within max_differential_delay_ms {demand.link.max_differential_delay_ms:g} of each other"
            )
            return Obstacle(Reason.LATENCY_UNMET, f"no {routes} that can carry {wanted} are {words}")
    if demand.one_per_route and not ideal.some_choice(replace(twin, max_splits=MAX_SPLITS), empty).choices:
        return Obstacle(Reason.TOO_FEW_SPLITS, f"with one split on each, the {routes} cannot carry {wanted}")
    fastest = max((offer.shapes[-1].rate for offer in twin.offers), default=0)
    words = f"max_splits is {demand.max_splits}, too few for {wanted}"
    return Obstacle(Reason.TOO_FEW_SPLITS, f"{words}: a split carries at most {fastest} Gb/s on the {routes}")


def _wanted(demand: Demand) -> str:
    return f"{demand.link.bandwidth_gbps:g} Gb/s at BSR {demand.link.bsr_percent:g}"


def _remark(links: Links, demand: Demand) -> str:
    """The fibers out of use that the link would most likely take."""
    task = links.task
    path = shortest_path(task, demand)
    near = [fiber for end in (demand.a, demand.b) for _, fiber in task.graph.neighbours[end]]
    return avoided(task, dict.fromkeys([*(path.fibers if path else ()), *near]))


def _what_fits(links: Links, demand: Demand, room: Room, reason: Reason) -> Iterator[str]:
    """Changes to the request, each of which was placed in the room before it is offered."""
    link = demand.link
    bandwidth, share = Fraction(str(link.bandwidth_gbps)), Fraction(str(link.bsr_percent)) / 100

    def picks(placed: list[Placed]) -> list[Pick]:
        return [pick for pick, _ in placed]

    if reason is Reason.TOO_FEW_SPLITS:
        fewer = links.climb(
            lambda saved: replace(demand, max_splits=MAX_SPLITS - saved),
            lambda placed: MAX_SPLITS - len(placed) - len(demand.fixed),
            -1,
            MAX_SPLITS - demand.max_splits - 1,
            room,
        )
        if found := list(fewer):
            yield f"max_splits {len(found[-1]) + len(demand.fixed)}"

    if demand.surviving and (unprotected := links.fit(replace(demand, surviving=0), room)) is not None:
        lower = replace(demand, surviving=demand.surviving - 1)
        best = [unprotected, *links.most_protection(lower, room, demand.rates(picks(unprotected))[1])][-1]
        surviving = min(lower.surviving, demand.rates(picks(best))[1])
        yield f"bsr_percent {floor(100 * surviving / bandwidth)}"

    def carried(placed: list[Placed]) -> int:
        total, surviving = demand.rates(picks(placed))
        return min(total, floor(surviving / share) if share else total, demand.total - 1)

    def asking(rate: int) -> Demand:
        return replace(demand, total=rate, surviving=ceil(rate * share))

    if found := list(links.climb(asking, carried, 0, demand.total - 1, room)):
        yield f"bandwidth_gbps {carried(found[-1])}"
    elif share:
        found = list(links.most_rate(replace(demand, total=demand.total - 1), room))
        if found and (rate := demand.rates(picks(found[-1]))[0]) < demand.total:
            yield f"bandwidth_gbps {rate} and bsr_percent 0"
