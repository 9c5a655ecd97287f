"""Turns planned splits into held ones: checks their slots, and gives them ports and numbers."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from itertools import count

from controller.lifecycle.plant import signal_of
from controller.lifecycle.room import Room
from controller.model.plan import Split
from controller.store.records import HeldSplit, Phase, Record
from drivers.contract import Devices, FreePort
from drivers.lightpaths import End, Lightpath

Targets = Mapping[str, tuple[Split, ...]]
"""By link, the splits that it should have."""


class OvertakenError(Exception):
    """Something changed while a plan was made, and the plan no longer holds."""


class PortMismatchError(OvertakenError):
    """A site has enough ports, but too few that carry the modes chosen."""


def check_unmoved(before: Record, now: Record | None, links: Targets) -> Record:
    """The record as it is now, if a plan made for these links of `before` still applies to it."""

    def basis(record: Record) -> object:
        splits = [(h.number, h.phase, h.lit) for link in links for h in record.splits_of(link) if h.planned]
        return record.etag, splits, [record.is_moving(link) for link in links]

    if now is None or basis(now) != basis(before):
        raise OvertakenError
    return now


class Booking:
    """Hands out what one room has, each thing once."""

    def __init__(self, room: Room, devices: Devices) -> None:
        self._room, self._devices = room, devices
        self._slots = dict(room.occupancy.slots)
        self._taken = Counter(room.occupancy.transponders)
        self._ports = {site: list(ports) for site, ports in room.free_ports.items()}
        used = {held.number for held in room.contents.splits()} | room.survey.taken_numbers
        self._numbers = (number for number in count(1) if number not in used)

    def move(self, record: Record, targets: Targets) -> Record:
        """Splits that the targets lack start to leave, and new ones to join."""
        moved = record.with_phases(
            lambda held: (
                Phase.LEAVING
                if held.phase is Phase.SERVING and held.split not in targets.get(held.link, (held.split,))
                else held.phase
            )
        )
        joining: list[HeldSplit] = []
        for link, splits in targets.items():
            present = [held for held in record.splits_of(link) if held.phase is Phase.SERVING]
            shelves = {end.device for held in present for end in held.lightpath.ends}
            new = [split for split in splits if all(held.split != split for held in present)]
            joining += (self._hold(link, split, shelves, len(new)) for split in new)
        return replace(moved, splits=(*moved.splits, *joining))

    def _hold(self, link: str, split: Split, shelves: set[str], needed: int) -> HeldSplit:
        route, grid = split.route, self._room.network.grid
        for fiber in route.fibers:
            if self._slots.get(fiber, 0) & split.mask or fiber in self._room.occupancy.avoid:
                raise OvertakenError
            self._slots[fiber] = self._slots.get(fiber, 0) | split.mask
        a, z = (self._end(site, split, shelves, needed) for site in (route.sites[0], route.sites[-1]))
        lightpath = Lightpath(
            number=next(self._numbers),
            sites=route.sites,
            fibers=route.fibers,
            signal=signal_of(split.mode),
            lower_mhz=grid.edge_mhz(split.first_slot),
            upper_mhz=grid.edge_mhz(split.first_slot + split.slot_count),
            first_slot=split.first_slot,
            slot_count=split.slot_count,
            ends=(a, z),
        )
        return HeldSplit(link, split, lightpath)

    def _end(self, site: str, split: Split, shelves: set[str], needed: int) -> End:
        self._taken[site] += 1
        if self._taken[site] > (self._room.network.site_named[site].transponders or 0):
            raise OvertakenError
        able = [port for port in self._ports[site] if split.mode.name in port.signals]
        if not able:
            raise PortMismatchError
        on_shelf = Counter(port.device for port in able)

        def rank(port: FreePort) -> tuple[bool, bool, int]:
            # A bond spans one shelf, and a versatile port may be the only one for another split.
            return port.device not in shelves, on_shelf[port.device] < needed, len(port.signals)

        port = min(able, key=rank)
        self._ports[site].remove(port)
        shelves.add(port.device)
        return self._devices.end_on(port, signal_of(split.mode))
