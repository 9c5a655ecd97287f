"""Slots for chosen splits: first fit, and then moving other splits out of the way."""

from collections import deque
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate
from random import Random

from controller.embedding.exact.demand import Choice, Demand, Layout, Pick, Placed, price_of
from controller.embedding.exact.room import Room, lowest, starts_in
from controller.embedding.exact.task import Task
from controller.model.spectrum import slot_mask

NOWHERE = -1


@dataclass
class Draft:
    """Some or all of the links with their slots, and the room that they leave."""

    task: Task
    layout: Layout
    room: Room
    price: int = 0

    @classmethod
    def empty(cls, task: Task) -> "Draft":
        return cls(task, {}, task.room.copy())

    def copy(self) -> "Draft":
        return Draft(self.task, self.layout.copy(), self.room.copy(), self.price)

    @property
    def missing(self) -> list[Demand]:
        return [demand for demand in self.task.demands if demand not in self.layout]

    @property
    def rank(self) -> tuple[int, int]:
        """Lower is better."""
        return len(self.task.demands) - len(self.layout), self.price

    def choice(self, demand: Demand) -> Choice:
        return tuple(pick for pick, _ in self.layout[demand])

    def add(self, demand: Demand, placed: list[Placed]) -> None:
        self.room.take(placed)
        self.layout[demand] = placed
        self.price += price_of(self.choice(demand))

    def remove(self, demand: Demand) -> None:
        if demand in self.layout:
            self.price -= price_of(self.choice(demand))
            self.room.release(self.layout.pop(demand))

    def squeezed(
        self, wanted: Mapping[Demand, Sequence[Placed]], steps: int, draw: Random
    ) -> tuple["Draft", list[Pick]]:
        """A draft with these links as well, and the splits that found no slots, whose links it leaves out.

        A wanted split gets the slot that it names, if that is free. Any split may be moved.
        """
        owners = [demand for part in (self.layout, wanted) for demand, own in part.items() for _ in own]
        splits = [one for part in (self.layout, wanted) for own in part.values() for one in own]
        slots = _Packer(self.task, splits, draw).pack(steps)
        layout: Layout = {demand: [] for demand in (*self.layout, *wanted)}
        for demand, (pick, _), slot in zip(owners, splits, slots, strict=True):
            layout[demand].append(Placed(pick, slot))
        draft = Draft.empty(self.task)
        for demand, own in layout.items():
            if all(slot != NOWHERE for _, slot in own) and not draft.room.short_sites(
                pick for pick, _ in own
            ):
                draft.add(demand, own)
        return draft, [pick for (pick, _), slot in zip(splits, slots, strict=True) if slot == NOWHERE]


def anywhere(choice: Iterable[Pick]) -> list[Placed]:
    return [Placed(pick, NOWHERE) for pick in choice]


class _Packer:
    """A split with no free slots takes those where it displaces least. Being displaced adds weight."""

    def __init__(self, task: Task, splits: Sequence[Placed], draw: Random) -> None:
        self._task, self._draw, self._splits = task, draw, splits
        self._room = task.room.copy()
        self._paths = [pick.offer.path for pick, _ in splits]
        self._widths = [pick.shape.width for pick, _ in splits]
        self._slots = [NOWHERE] * len(splits)
        self._weights = [1] * len(splits)
        self._on_fiber: dict[int, list[int]] = {}

    def pack(self, steps: int) -> list[int]:
        unplaced = []
        for index, ((offer, shape), wish) in enumerate(self._splits):
            if offer.kept:
                self._slots[index] = offer.kept.first_slot
                continue
            for fiber in offer.path.fibers:
                self._on_fiber.setdefault(fiber, []).append(index)
            if wish != NOWHERE and not slot_mask(wish, shape.width) & ~self._room.along(offer.path):
                self._move(index, wish)
            else:
                unplaced.append(index)
        unplaced.sort(key=lambda index: -self._widths[index] * len(self._paths[index].fibers))
        waiting = deque(index for index in unplaced if not self._first_fit(index))
        best, fewest = self._slots.copy(), len(waiting)
        while waiting and steps > 0:
            self._task.clock.left()
            steps -= 1
            displaced = self._displace(waiting.popleft())
            waiting.extend(index for index in displaced if not self._first_fit(index))
            if len(waiting) < fewest:
                best, fewest = self._slots.copy(), len(waiting)
        return best

    def _move(self, index: int, slot: int) -> None:
        """Puts a split that is nowhere at a slot, or the reverse."""
        mask, free = slot_mask(max(slot, self._slots[index]), self._widths[index]), self._room.free
        for fiber in self._paths[index].fibers:
            free[fiber] ^= mask
        self._slots[index] = slot

    def _first_fit(self, index: int) -> bool:
        if starts := starts_in(self._room.along(self._paths[index]), self._widths[index]):
            self._move(index, lowest(starts))
        return bool(starts)

    def _displace(self, index: int) -> list[int]:
        if self._first_fit(index):
            return []
        path, width, slots, widths = self._paths[index], self._widths[index], self._slots, self._widths
        starts = starts_in(self._task.room.along(path), width)
        rivals = sorted(
            {one for fiber in path.fibers for one in self._on_fiber[fiber] if slots[one] != NOWHERE}
        )
        changes = [0] * (self._task.network.grid.slots + 1)
        for rival in rivals:
            changes[max(0, slots[rival] - width + 1)] += self._weights[rival]
            changes[slots[rival] + widths[rival]] -= self._weights[rival]
        harm = [(weight, slot) for slot, weight in enumerate(accumulate(changes)) if starts >> slot & 1]
        least = min(harm)[0]
        ties = [slot for weight, slot in harm if weight == least]
        # The ends of a stretch lie against a neighbour, and so leave no gap.
        slot = self._draw.choice([one for one in ties if one - 1 not in ties or one + 1 not in ties])
        displaced = [rival for rival in rivals if slot - widths[rival] < slots[rival] < slot + width]
        for rival in displaced:
            self._move(rival, NOWHERE)
        self._move(index, slot)
        self._weights[index] += 1
        return displaced
