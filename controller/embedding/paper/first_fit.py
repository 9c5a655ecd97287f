"""Slot assignment by first fit, in every order of the splits: the paper's MDP procedure."""

from collections.abc import Iterable, Mapping, Sequence

from controller.embedding.paper.clock import Deadline
from controller.model.network import Mode, Network
from controller.model.plan import Route, Split

FreeSlots = Mapping[str, int]
"""A mask of free slots for each fiber."""


def free_along(free: FreeSlots, fibers: Iterable[str]) -> int:
    mask = -1
    for fiber in fibers:
        mask &= free[fiber]
    return mask


def starts_in(mask: int, slot_count: int) -> int:
    """The slots at which a run of this length starts within a mask."""
    for _ in range(slot_count - 1):
        mask &= mask >> 1
    return mask


def _lowest(network: Network, free: FreeSlots, route: Route, mode: Mode) -> Split | None:
    slot_count = network.slot_count(mode)
    starts = starts_in(free_along(free, route.fibers), slot_count)
    return Split(route, mode, (starts & -starts).bit_length() - 1, slot_count) if starts else None


def taking(free: FreeSlots, split: Split) -> FreeSlots:
    return {**free, **{fiber: free[fiber] & ~split.mask for fiber in split.route.fibers}}


def first_fit(network: Network, free: FreeSlots, wanted: Iterable[tuple[Route, Mode]]) -> list[Split]:
    """In the given order, up to the first that finds no room."""
    placed, left = [], dict(free)
    for route, mode in wanted:
        if (split := _lowest(network, left, route, mode)) is None:
            break
        placed.append(split)
        for fiber in route.fibers:
            left[fiber] &= ~split.mask
    return placed


def first_fit_in_any_order(
    network: Network, free: FreeSlots, wanted: Sequence[tuple[Route, Mode]], deadline: Deadline
) -> list[Split] | None:
    """Finds room whenever there is any: first fit can repeat a packing, taken from its lowest slot up.

    For that reason only orders in which the first slots never fall need be tried.
    """

    def place(free: FreeSlots, left: list[tuple[Route, Mode]], floor: int) -> list[Split] | None:
        if not left:
            return []
        deadline.check()
        choices = []
        for pair in dict.fromkeys(left):
            if (split := _lowest(network, free, *pair)) is None:
                return None
            choices.append(split)
        for split in sorted(choices, key=lambda split: split.first_slot):
            if split.first_slot < floor:
                continue
            rest = left.copy()
            rest.remove((split.route, split.mode))
            state = (split.first_slot, tuple(rest), *(after := taking(free, split)).values())
            if state not in dead_ends:
                if (placed := place(after, rest, split.first_slot)) is not None:
                    return [split, *placed]
                dead_ends.add(state)
        return None

    dead_ends: set[tuple[object, ...]] = set()
    touched = {fiber: free[fiber] for route, _ in wanted for fiber in route.fibers}
    placed = first_fit(network, touched, wanted)
    return place(touched, list(wanted), 0) if len(placed) < len(wanted) else placed
