"""The first part of Algorithm 3: the groups of disjoint routes that a link's rate is shared among."""

from bisect import insort
from collections.abc import Sequence

from controller.embedding.paper.candidates import Candidate, Demand
from controller.embedding.paper.clock import Deadline

Group = tuple[Candidate, ...]


def disjoint_groups(demand: Demand, sigma: int, max_splits: int, deadline: Deadline) -> list[Group]:
    """The `sigma` shortest groups of each size. No single failure hits two routes of a group."""
    groups: list[Group] = []
    smallest = 2 if demand.link.bsr_percent else 1
    for size in range(smallest, max_splits + 1):
        found = _shortest_of_size(demand, size, sigma, deadline)
        if not found:
            break
        groups += found
    return groups


def _shortest_of_size(demand: Demand, size: int, sigma: int, deadline: Deadline) -> list[Group]:
    candidates = sorted(demand.candidates, key=lambda candidate: candidate.route.km)
    # Whole metres, so that the order in which lengths are added cannot change a ranking.
    metres = [round(candidate.route.km * 1000) for candidate in candidates]
    best: list[tuple[int, tuple[int, ...]]] = []

    def agree(one: Candidate, other: Candidate) -> bool:
        return one.risks.isdisjoint(other.risks) and demand.within_spread(one.route, other.route)

    def extend(chosen: tuple[int, ...], length: int, allowed: Sequence[int]) -> None:
        deadline.check()
        missing = size - len(chosen)
        if not missing:
            insort(best, (length, chosen))
            del best[sigma:]
            return
        for at, index in enumerate(allowed[: max(0, len(allowed) - missing + 1)]):
            if len(best) == sigma and length + missing * metres[index] >= best[-1][0]:
                return
            rest = [other for other in allowed[at + 1 :] if agree(candidates[index], candidates[other])]
            extend((*chosen, index), length + metres[index], rest)

    extend((), 0, range(len(candidates)))
    return [tuple(candidates[index] for index in chosen) for _, chosen in best]
