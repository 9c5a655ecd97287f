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
Task = Callable[[], DeviceError | None]
Runner = Callable[[Sequence[Task]], list[DeviceError | None]]
"""Runs tasks, each for another device, and returns their results in order."""


class Target(Protocol):
    """A device, or a stand-in that only remembers."""

    def recall(self) -> tuple[Setup, Abilities]:
        """What it last held. Raises UnreachableError."""

    def certain_setup(self) -> Setup | None:
        """What it last held, unless an edit of ours may have landed since."""

    def carry_out(self, work: Work, steps: Sequence[Step]) -> None:
        """Each step that changes anything is one edit, made whole or not at all."""


def one_by_one(tasks: Sequence[Task]) -> list[DeviceError | None]:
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
        def stage(steps: Iterable[tuple[Work, Sequence[Step]]]) -> list[Work]:
            """Returns the work that failed."""
            jobs = list(steps)
            results = runner([partial(_attempt, targets[job[0].device.name], *job) for job in jobs])
            for error in filter(None, results):
                self.failures.setdefault(error.device, error)
            return [work for (work, _), error in zip(jobs, results, strict=True) if error]

        everything = [self.work[name] for name in self._wiring.devices if name in self.work]
        shelves = [work for work in everything if work.device.kind == "shelf"]
        for work in everything:
            self._foresee(work, targets[work.device.name])

        to_darken = [w for w in shelves if w.leaving or any(not b.order.set_up for b in w.bonds.values())]
        still_lit = stage((work, [work.darken]) for work in to_darken)
        shining = _leaving(still_lit)
        dark, opening = self._removable - shining, not self.failures
        # A shelf releases even a lightpath whose far laser is still on; only the ROADMs must keep it.
        uncleared = stage(
            (work, [partial(_switch, work, self._removable if work in shelves else dark, opening)])
            for work in everything
            if work not in still_lit
            and (_leaving([work]) - (set() if work in shelves else shining) or _opens(work, opening))
        )
        if not self.failures:
            to_light = [work for work in shelves if any(bond.order.set_up for bond in work.bonds.values())]
            stage((work, [work.pause, work.light]) for work in to_light)
        return Outcome(frozenset(dark - _leaving(uncleared)), tuple(self.failures.values()))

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


def _opens(work: Work, opening: bool) -> bool:
    return opening and work.device.kind == "roadm" and bool(work.coming)


def _switch(work: Work, numbers: set[int], opening: bool, setup: Setup, abilities: Abilities) -> Setup:
    cleared = work.clear(setup, numbers)
    return work.connect(cleared, abilities) if _opens(work, opening) else cleared


def _attempt(target: Target, work: Work, steps: Sequence[Step]) -> DeviceError | None:
    try:
        target.carry_out(work, steps)
    except UnreachableError as error:
        return None if _never_touched(target, work) else error
    except DeviceError as error:
        return error
    return None


def _never_touched(target: Target, work: Work) -> bool:
    """Undoing a set-up needs no word with a device that the set-up is known not to have reached."""
    setup = target.certain_setup()
    if setup is None or work.coming or any(share.lightpath.established for share in work.leaving):
        return False
    return work.clear(work.darken(setup, Abilities()) if work.bonds else setup, _leaving([work])) == setup
