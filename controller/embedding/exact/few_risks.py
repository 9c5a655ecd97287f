"""The link search for long routes, where many candidates differ only in fibers that decide nothing.

It heeds a few risks, drops each route that another then beats, and adds a risk whenever the answer
does not survive it. Every round is a relaxation, so the first answer that survives is the optimum.
"""

from collections import Counter
from dataclasses import replace
from math import inf

from controller.embedding.exact.clock import Clock
from controller.embedding.exact.demand import Choice, Demand, Offer, Pick, Tolls
from controller.embedding.exact.menus import Menus
from controller.embedding.exact.room import Room, starts_in
from controller.embedding.exact.single import Found, LinkSearch


def search_by_few_risks(
    demand: Demand, room: Room, menus: Menus, clock: Clock, effort: int, tolls: Tolls | None, limit: float
) -> Found:
    """The cheapest choice below `limit`, for a link whose routes may combine in any way."""
    beaten_by = _rivals(demand, room, menus, tolls)
    crossing = Counter(risk for offer in demand.offers for risk in offer.risks)
    offers = (*demand.offers, *(offer for offer, _ in demand.fixed))
    heeded = {offer.path.fibers[0] for offer in offers if demand.surviving}
    bound = -inf
    while effort > 0:
        risks = {offer: offer.risks & heeded for offer in demand.offers}
        twins = {
            replace(offer, risks=risks[offer]): offer
            for offer, rivals in beaten_by.items()
            if not any(risks[rival] <= risks[offer] for rival in rivals)
        }
        fixed = tuple(
            Pick(replace(offer, risks=offer.risks & heeded), shape) for offer, shape in demand.fixed
        )
        search = LinkSearch(replace(demand, offers=list(twins), fixed=fixed), room, menus, clock, tolls)
        found = search.run(effort, limit, floor=bound)
        effort -= search.steps_taken + len(twins)
        bound = max(bound, found.bound)
        if not found.choices:
            return Found([], bound, found.finished)
        choice = tuple(Pick(twins[offer], shape) for offer, shape in found.choices[0])
        if not (fatal := _fatal_risks(demand, choice)):
            return Found([choice], bound, found.finished)
        heeded.add(max(fatal, key=lambda risk: (crossing[risk], risk)))
    return Found([], bound, False)


def _rivals(demand: Demand, room: Room, menus: Menus, tolls: Tolls | None) -> dict[Offer, list[Offer]]:
    """For each offer, those with room for any splits of its own, at no higher price."""
    terms = {offer: tolls.terms(offer) if tolls else (offer.weight, offer.fee) for offer in demand.offers}
    roomy: list[Offer] = []
    rivals: dict[Offer, list[Offer]] = {}
    covers: dict[tuple[int, int], bool] = {}

    def beats(one: Offer, other: Offer) -> bool:
        if (key := (id(one.shapes), id(other.shapes))) not in covers:
            covers[key] = all(
                any(own.rate >= shape.rate and own.width <= shape.width for own in one.shapes)
                for shape in other.shapes
            )
        return covers[key]

    for offer in sorted(demand.offers, key=lambda offer: (terms[offer], offer.km)):
        rivals[offer] = [] if offer.kept else [one for one in roomy if beats(one, offer)]
        if not offer.kept:
            widest = menus.of(offer.shapes, demand.enough, demand.max_splits, -1).widest
            if starts_in(room.along(offer.path), widest):
                roomy.append(offer)
    return rivals


def _fatal_risks(demand: Demand, choice: Choice) -> list[int]:
    lost: Counter[int] = Counter()
    for offer, shape in (*demand.fixed, *choice):
        lost.update(dict.fromkeys(offer.risks, shape.rate))
    spare = sum(shape.rate for _, shape in (*demand.fixed, *choice)) - demand.surviving
    return [risk for risk, rate in lost.items() if rate > spare]
