"""Decides which link gets new splits next, and when. The reconciler then lights them."""

import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from controller.lifecycle import status
from controller.lifecycle.booking import OvertakenError, PortMismatchError
from controller.lifecycle.orders import passes
from controller.lifecycle.planner import Planner
from controller.lifecycle.rerouting import reroute
from controller.lifecycle.room import Room, room_of
from controller.lifecycle.settings import Timing
from controller.lifecycle.shunning import Shunned
from controller.lifecycle.worker import Worker
from controller.model.plan import Reason
from controller.model.slices import Link
from controller.store.records import Contents, Phase, Record


class Healer:
    def __init__(self, planner: Planner, shunned: Shunned, timing: Timing) -> None:
        self._planner, self._shunned, self._timing = planner, shunned, timing
        self._ledger, self._devices = planner.ledger, planner.devices
        self._fibers_at: dict[str, list[str]] = {site.name: [] for site in self._ledger.network.sites}
        for fiber in self._ledger.network.fibers:
            self._fibers_at[fiber.a].append(fiber.name)
            self._fibers_at[fiber.b].append(fiber.name)
        self._dark_since: dict[tuple[int, bool], float] = {}
        self._tried: dict[tuple[str, str], tuple[object, Room]] = {}
        """For links that could gain no more: their splits then, and the room that there was."""
        self.worker = Worker("healer", self._step)

    def _step(self) -> float | None:
        contents = self._ledger.contents
        ripe_in = self._note_darkness(contents)
        needy = sorted(self._needy(contents), key=lambda pair: _urgency(*pair))
        self._tried = {
            key: self._tried[key]
            for record, link in needy
            if (key := (record.name, link.name)) in self._tried
        }
        if not needy:
            return ripe_in
        room = self._room(contents)
        for record, link in needy:
            basis, earlier = self._tried.get((record.name, link.name), (None, room))
            if basis != _basis(contents, record, link) or room.has_more_than(earlier):
                with suppress(OvertakenError):
                    try:
                        self._heal(room, record, link)
                    except PortMismatchError:
                        self._heal(self._room(contents, alike_ports=True), record, link)
                return 0
            # Measured against the latest room, whatever is taken and given back counts as freed.
            self._tried[record.name, link.name] = basis, room
        pauses = (ripe_in, self._shunned.seconds_to_next_release(), self._timing.retry_max_s)
        return min(pause for pause in pauses if pause is not None)

    def _room(self, contents: Contents, alike_ports: bool = False) -> Room:
        survey = self._devices.survey([held.lightpath for held in contents.splits()])
        survey = self._shunned.applied_to(survey, self._devices.health(), self._fibers_at)
        return room_of(self._ledger.network, contents, survey, alike_ports)

    def _heal(self, room: Room, record: Record, link: Link) -> None:
        lost = [device for device in self._devices.health() if not device.reachable]
        # Only a cut says that a dark split's own ports and devices are sound, and so worth having back.
        clearable = {
            held.number
            for held in record.splits_of(link.name)
            if held.cut and not any(passes(held.lightpath, device) for device in lost)
        }
        key = record.name, link.name
        # Noted first, so that a fault in planning one link does not starve the others.
        self._tried[key] = _basis(room.contents, record, link), room
        planned = reroute(room, record, link, self._timing.restoration_time_limit_s, clearable)
        if planned.refusal and planned.refusal.reason is Reason.NO_TRANSPONDER:
            notes = self._shelves_out_of_use(record.in_force.ends(link))
            planned = replace(planned, missing="; ".join((planned.missing, *notes)))
        noted = self._tried.pop(key)
        with self._planner.booking() as (booking, draft):
            planned.book(booking, draft)
        if not draft.records[record.name].is_moving(link.name):
            self._tried[key] = noted

    def _shelves_out_of_use(self, sites: tuple[str, str]) -> Iterator[str]:
        """The engine's count of a site's transponders leaves these out."""
        for device in self._devices.health():
            if device.kind == "shelf" and device.site in sites:
                if not device.reachable:
                    yield f"device {device.name} cannot be reached"
                elif self._shunned.holds(device.name):
                    yield f"device {device.name} has just failed a set-up, and is left out for a while"

    def _note_darkness(self, contents: Contents) -> float | None:
        """Starts the hold-off of each dark split, afresh after a repair. Returns when the next one ends."""
        now = time.monotonic()
        keys = ((held.number, bool(held.cut)) for held in contents.splits() if held.dark)
        self._dark_since = {key: self._dark_since.get(key, now) for key in keys}
        waits = (since + self._timing.hold_off_s - now for since in self._dark_since.values())
        return min((wait for wait in waits if wait > 0), default=None)

    def _needy(self, contents: Contents) -> Iterator[tuple[Record, Link]]:
        ripe = time.monotonic() - self._timing.hold_off_s
        for record in contents.records.values():
            if record.deleting or record.failed or record.creating:
                continue
            intent = record.in_force
            for link in intent.links:
                splits = record.splits_of(link.name)
                serving = [held for held in splits if held.planned]
                dark = [held for held in serving if held.dark]
                if dark:
                    hurt = any(self._dark_since[held.number, bool(held.cut)] <= ripe for held in dark)
                else:
                    hurt = status.is_degraded(self._ledger.network, record, link)
                if (
                    (hurt and not intent.disable_restoration)
                    or (contents.drained and any(held.crosses(contents.drained) for held in serving))
                    or (not dark and len(serving) > intent.max_splits)
                ):
                    clearing = not record.stuck and any(held.phase is Phase.CLEARING for held in splits)
                    if not clearing and not record.is_moving(link.name):
                        yield record, link


def _urgency(record: Record, link: Link) -> tuple[bool, float, str]:
    """Links below their guarantee come first, and then those that have lost the largest share."""
    share = status.delivered_gbps(record, link) / link.bandwidth_gbps
    return not status.is_down(record, link), share, record.create_time


def _basis(contents: Contents, record: Record, link: Link) -> object:
    splits = [(held.number, held.phase, held.lit, held.cut) for held in record.splits_of(link.name)]
    return record.etag, splits, contents.drained
