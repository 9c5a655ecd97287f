"""Carries out orders across devices, in the order that keeps light out of the wrong places."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import Protocol

from drivers.configuration import Setup
from drivers.contract import Outcome
from drivers.driver import Abilities
from drivers.errors import DeviceError, UnreachableError
from drivers.inventory import Device
from drivers.lightpaths import Lightpath, Order
from drivers.plant import Plant
from drivers.shares import RoadmShare, ShelfShare, roadm_shares, shelf_shares
from drivers.wiring import Wiring
from drivers.work import BondWork, Work

Step = Callable[[Setup, Abilities], Setup]
Task = Callable[[], bool]
Runner = Callable[[Sequence[Task]], list[bool]]
"""Runs tasks, each for another device, and returns their results in order."""


class Target(Protocol):
    """A device, or a stand-in that only remembers."""

    def recall(self) -> tuple[Setup, Abilities]:
        """What it last held. Raises UnreachableError."""

    def certain_setup(self) -> Setup | None:
        """What it last held, unless an edit of ours may have landed since."""

    def carry_out(self, work: Work, steps: Sequence[Step]) -> None:
        """Each step that changes anything is one edit, made whole or not at all."""


def one_by_one(tasks: Sequence[Task]) -> list[bool]:
    return [task() for task in tasks]


class Rollout:
    """One `apply`: lasers off, then ROADMs, then lasers on. Within a stage, no device waits."""

    def __init__(self, orders: Sequence[Order], wiring: Wiring, plant: Plant) -> None:
        self._wiring, self._plant = wiring, plant
        self.work: dict[str, Work] = {}
        self.failures: dict[str, DeviceError] = {}
        self._removable: set[int] = set()
        for order in orders:
            self._share_out(order)

    def run(self, targets: Mapping[str, Target], runner: Runner) -> Outcome:
        def stage(works: Sequence[Work], steps: Callable[[Work], Sequence[Step]]) -> list[Work]:
            """Returns the work that failed."""
            done = runner([partial(self._attempt, targets[w.device.name], w, steps(w)) for w in works])
            return [work for work, succeeded in zip(works, done, strict=True) if not succeeded]

        everything = [self.work[name] for name in self._wiring.devices if name in self.work]
        shelves = [work for work in everything if work.device.kind == "shelf"]
        for work in everything:
            self._foresee(work, targets[work.device.name])

        to_darken = [w for w in shelves if w.leaving or any(not b.order.set_up for b in w.bonds.values())]
        still_lit = stage(to_darken, lambda work: [work.darken])
        dark = self._removable - _leaving(still_lit)

        def removable(work: Work) -> set[int]:
            """While a lightpath's far laser is on, its ROADMs must keep it, but a dark shelf need not."""
            return _leaving([work]) if work.device.kind == "shelf" else _leaving([work]) & dark

        to_switch = [w for w in everything if w not in still_lit and (removable(w) or self._opens(w))]
        uncleared = stage(to_switch, lambda work: [partial(self._switch, work, removable(work))])

        if not self.failures:
            to_light = [work for work in shelves if any(bond.order.set_up for bond in work.bonds.values())]
            stage(to_light, lambda work: [partial(self._unless_failed, s) for s in (work.pause, work.light)])
        return Outcome(frozenset(dark - _leaving(uncleared)), tuple(self.failures.values()))

    def _attempt(self, target: Target, work: Work, steps: Sequence[Step]) -> bool:
        try:
            target.carry_out(work, steps)
        except DeviceError as error:
            if not (isinstance(error, UnreachableError) and _never_touched(target, work)):
                self.failures.setdefault(error.device, error)
                return False
        return True

    def _opens(self, work: Work) -> bool:
        return work.device.kind == "roadm" and bool(work.coming) and not self.failures

    def _switch(self, work: Work, numbers: set[int], setup: Setup, abilities: Abilities) -> Setup:
        cleared = work.clear(setup, numbers)
        return work.connect(cleared, abilities) if self._opens(work) else cleared

    def _unless_failed(self, step: Step, setup: Setup, abilities: Abilities) -> Setup:
        """Another device may have failed while this one waited for its turn."""
        return setup if self.failures else step(setup, abilities)

    def _share_out(self, order: Order) -> None:
        name = order.bundle.name
        for lightpath in order.tear_down:
            for share in self._shares(lightpath, name):
                self._removable.add(lightpath.number)
                self._work_on(share.device).leaving.append(share)
                if isinstance(share, ShelfShare):
                    self._bond(share, order).leaving.append(share)
        for lightpath in order.set_up:
            for share in self._shares(lightpath, name):
                self._work_on(share.device).coming.append(share)
        for lightpath in order.bundle.lightpaths:
            for share in self._shares(lightpath, name):
                if isinstance(share, ShelfShare):
                    self._bond(share, order).staying.append(share)

    def _shares(self, lightpath: Lightpath, bundle: str) -> list[RoadmShare | ShelfShare]:
        try:
            shelves = shelf_shares(self._wiring, lightpath, bundle)
            return [*shelves, *roadm_shares(self._wiring, lightpath, bundle)]
        except DeviceError as error:
            self.failures.setdefault(error.device, error)
            return []

    def _work_on(self, device: Device) -> Work:
        if device.name not in self.work:
            self.work[device.name] = Work(device, self._plant)
        return self.work[device.name]

    def _bond(self, share: ShelfShare, order: Order) -> BondWork:
        return self._work_on(share.device).bonds.setdefault(order.bundle.name, BondWork(order))

    def _foresee(self, work: Work, target: Target) -> None:
        """A set-up that is bound to fail on one device touches no other."""
        if work.coming:
            try:
                setup, abilities = target.recall()
                work.set_up(work.clear(setup, self._removable), abilities)
            except DeviceError as error:
                self.failures.setdefault(error.device, error)


def _leaving(works: Iterable[Work]) -> set[int]:
    return {share.lightpath.number for work in works for share in work.leaving}


def _never_touched(target: Target, work: Work) -> bool:
    """Undoing a set-up needs no word with a device that the set-up is known not to have reached."""
    setup = target.certain_setup()
    if setup is None or work.coming or any(share.lightpath.established for share in work.leaving):
        return False
    return work.clear(work.darken(setup, Abilities()) if work.bonds else setup, _leaving([work])) == setup
