"""Turns what the devices report into split states and events. Never plans, and never waits for a device."""

import time
from collections.abc import Iterator
from dataclasses import replace

from controller.lifecycle import status
from controller.lifecycle.ledger import Ledger
from controller.lifecycle.worker import Worker
from controller.model.events import Event, Kind
from controller.store.records import Contents, HeldSplit, Phase, Record
from drivers.contract import Devices

_LOCATE_S = 0.02
"""How long a dark receiver waits for a ROADM's alarm that names the fiber."""

Sighting = tuple[bool, tuple[str, ...]]
"""Whether a split is lit, and its fibers that report loss of signal."""


class Observer:
    def __init__(self, ledger: Ledger, devices: Devices) -> None:
        self._ledger, self._devices = ledger, devices
        self._unreachable: set[str] = set()
        self.worker = Worker("observer", self.look)

    def look(self) -> None:
        deadline = time.monotonic() + _LOCATE_S
        while True:
            failed, changed = self._sightings(self._ledger.contents)
            unlocated = any(held.lit and seen == (False, ()) for _, held, seen in changed)
            if not unlocated or (left := deadline - time.monotonic()) <= 0:
                break
            self.worker.nap(left)
        device_events = list(self._device_events())
        if not changed and not device_events and failed == self._ledger.contents.failed:
            return
        with self._ledger.editing(durable=False) as draft:
            draft.events += (
                Event(Kind.FIBER_FAILED, f"loss of signal on fiber {fiber}", fiber=fiber)
                for fiber in sorted(failed - draft.failed)
            )
            draft.events += (
                Event(Kind.FIBER_REPAIRED, f"fiber {fiber} has its signal back", fiber=fiber)
                for fiber in sorted(draft.failed - failed)
            )
            draft.failed = failed
            draft.events += device_events
            sightings = {held.lightpath: seen for _, held, seen in changed}
            for name in dict.fromkeys(name for name, _, _ in changed):
                if before := draft.records.get(name):
                    splits = (_as_seen(held, sightings.get(held.lightpath)) for held in before.splits)
                    after = replace(before, splits=tuple(splits))
                    draft.put(after, *_link_events(before, after))

    def _sightings(self, contents: Contents) -> tuple[frozenset[str], list[tuple[str, HeldSplit, Sighting]]]:
        """The failed fibers, and each split that is not as its record says."""
        failed = self._devices.dark_fibers()
        changed = []
        for record in contents.records.values():
            for held in record.splits:
                if held.phase is Phase.CLEARING or not held.lightpath.established:
                    continue
                cut = tuple(fiber for fiber in held.lightpath.fibers if fiber in failed) if failed else ()
                lit = False if cut else self._devices.lit(held.lightpath)
                seen = (held.lit if lit is None else lit, cut)
                if seen != (held.lit, held.cut):
                    changed.append((record.name, held, seen))
        return failed, changed

    def _device_events(self) -> Iterator[Event]:
        for device in self._devices.health():
            if device.reachable and device.name in self._unreachable:
                self._unreachable.remove(device.name)
                yield Event(Kind.DEVICE_REACHABLE, f"device {device.name} is back", device=device.name)
            elif not device.reachable and device.name not in self._unreachable:
                self._unreachable.add(device.name)
                message = f"device {device.name} cannot be reached: {device.detail}"
                yield Event(Kind.DEVICE_UNREACHABLE, message, device=device.name)


def _as_seen(held: HeldSplit, seen: Sighting | None) -> HeldSplit:
    return held if seen is None else replace(held, lit=seen[0], cut=seen[1])


def _link_events(before: Record, after: Record) -> Iterator[Event]:
    kinds: dict[str, Kind] = {}
    for old, new in zip(before.splits, after.splits, strict=True):
        if old is new or not new.in_service:
            continue
        if new.dark and (old.lit or set(new.cut) - set(old.cut)):
            kinds[new.link] = Kind.LINK_DEGRADED
        elif new.lit and not old.lit:
            kinds.setdefault(new.link, Kind.LINK_RECOVERED)
    for name, kind in kinds.items():
        if link := after.link(name):
            yield Event(kind, f"slice {after.name}: {status.describe_link(after, link)}", link=name)
