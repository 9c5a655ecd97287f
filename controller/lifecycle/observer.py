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
from drivers.lightpaths import Lightpath

_LOCATE_S = 0.02
"""How long a dark receiver waits for a ROADM's alarm that names the fiber."""
_ECHO_S = 0.05
"""After a cut, so long do its receivers' alarms go unread. They would only slow its events."""

Sighting = tuple[bool, tuple[str, ...]]
"""Whether a split is lit, and its fibers that report loss of signal."""
Changes = list[tuple[str, HeldSplit, Sighting]]


class Observer:
    def __init__(self, ledger: Ledger, devices: Devices) -> None:
        self._ledger, self._devices = ledger, devices
        self._unreachable: set[str] = set()
        self._echo_until = 0.0
        self.worker = Worker("observer", self._step)

    def _step(self) -> float | None:
        contents = self._ledger.contents
        if cut := self._devices.dark_fibers() - contents.failed:
            failed = contents.failed | cut
            hit = [
                (name, held, (False, _cuts(held, failed)))
                for name, held in _watched(contents)
                if not cut.isdisjoint(held.lightpath.fibers)
            ]
            self._note(failed, hit, [])
            self._echo_until = time.monotonic() + _ECHO_S
        if (left := self._echo_until - time.monotonic()) > 0:
            return left
        self.look()
        return None

    def look(self) -> None:
        deadline = time.monotonic() + _LOCATE_S
        while True:
            failed, changed = self._sightings(self._ledger.contents)
            unlocated = any(held.lit and seen == (False, ()) for _, held, seen in changed)
            if not unlocated or (left := deadline - time.monotonic()) <= 0:
                break
            self.worker.nap(left)
        device_events = list(self._device_events())
        if changed or device_events or failed != self._ledger.contents.failed:
            self._note(failed, changed, device_events)

    def _note(self, failed: frozenset[str], changed: Changes, device_events: list[Event]) -> None:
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
            sightings = {held.number: (held.lightpath, seen) for _, held, seen in changed}
            for name in dict.fromkeys(name for name, _, _ in changed):
                if before := draft.records.get(name):
                    splits = (_as_seen(held, *sightings.get(held.number, ())) for held in before.splits)
                    after = replace(before, splits=tuple(splits))
                    draft.put(after, *_link_events(before, after))

    def _sightings(self, contents: Contents) -> tuple[frozenset[str], Changes]:
        """The failed fibers, and each split that is not as its record says."""
        failed = self._devices.dark_fibers()
        changed = []
        for name, held in _watched(contents):
            cut = _cuts(held, failed)
            lit = False if cut else self._devices.lit(held.lightpath)
            seen = (held.lit if lit is None else lit, cut)
            if seen != (held.lit, held.cut):
                changed.append((name, held, seen))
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


def _watched(contents: Contents) -> Iterator[tuple[str, HeldSplit]]:
    for record in contents.records.values():
        for held in record.splits:
            if held.phase is not Phase.CLEARING and held.lightpath.established:
                yield record.name, held


def _cuts(held: HeldSplit, failed: frozenset[str]) -> tuple[str, ...]:
    return tuple(fiber for fiber in held.lightpath.fibers if fiber in failed) if failed else ()


def _as_seen(held: HeldSplit, lightpath: Lightpath | None = None, seen: Sighting = (False, ())) -> HeldSplit:
    """The number may have gone to another lightpath since the sighting."""
    return replace(held, lit=seen[0], cut=seen[1]) if lightpath == held.lightpath else held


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
