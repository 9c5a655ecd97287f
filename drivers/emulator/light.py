"""Where the light goes, from the devices' settings and the fibers alone.

Each beam is indexed under every ROADM port that it reaches, so a change retraces only the beams
that it can affect. ROADMs refuse overlapping passbands on a port: beams neither collide nor loop.
"""

import time
from bisect import bisect_right, insort
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from operator import attrgetter
from typing import Literal, NamedTuple, TypeVar

from drivers.inventory import Inventory
from drivers.plant import Plant, PlantFiber, Signal

_KM_SLACK = 1e-6
_ZERO = Decimal(0)
_LOWER_EDGE = attrgetter("lower_mhz")
Member = TypeVar("Member")


class Place(NamedTuple):
    roadm: str
    port: str


class Passband(NamedTuple):
    lower_mhz: int
    upper_mhz: int
    source: Place
    dest: Place


class Alarm(NamedTuple):
    resource: str
    kind: Literal["LOS", "EQPT"]


@dataclass(frozen=True)
class Line:
    """What a transponder's line channel is set to."""

    channel: int
    enabled: bool
    frequency_mhz: int | None
    signal: Signal | None
    power_dbm: Decimal
    bundle: str | None
    gbps: Decimal
    """The traffic that this end can put on the lightpath."""

    @property
    def laser(self) -> tuple[int, Signal] | None:
        if self.enabled and self.frequency_mhz and self.signal:
            return self.frequency_mhz, self.signal
        return None


@dataclass(eq=False)
class Transceiver:
    device: str
    name: str
    add: Place
    drop: Place
    line: Line | None = None
    failed: bool = False
    tuning: bool = False
    path: tuple[Place, ...] = ()
    """The ports that its beam reaches, in order."""
    km: float = 0
    source: "Transceiver | None" = None
    """The transmitter whose signal it receives."""


class Light:
    def __init__(
        self, plant: Plant, inventory: Inventory, report: Callable[[str, list[tuple[Alarm, bool]]], None]
    ) -> None:
        """`report` is told, for a device, of alarms that were just raised (True) or cleared."""
        self._report = report
        self.transceivers = {
            device.name: {
                t.name: Transceiver(device.name, t.name, Place(t.roadm, t.add), Place(t.roadm, t.drop))
                for t in device.transponders
            }
            for device in inventory.devices
        }
        self._receiver_at = {t.drop: t for shelf in self.transceivers.values() for t in shelf.values()}
        self._ends: dict[str, list[tuple[Place, Place]]] = defaultdict(list)
        for device in inventory.devices:
            for degree in device.degrees:
                end = Place(device.name, degree.input), Place(device.name, degree.output)
                self._ends[degree.fiber].append(end)
        self._spans: dict[Place, tuple[PlantFiber, Place]] = {}
        for fiber, ends in self._ends.items():
            for (_, output), (far_input, _) in zip(ends, reversed(ends), strict=True):
                self._spans[output] = plant.fibers[fiber], far_input

        self.cut: set[str] = set()
        self.unpowered: set[str] = set()
        self.alarms: dict[str, dict[Alarm, int]] = defaultdict(dict)
        """By device, each with the nanosecond at which it was raised."""
        self.traffic: dict[str, Decimal] = {}
        self.low_water: dict[str, Decimal] = {}
        self._passbands: dict[str, frozenset[Passband]] = defaultdict(frozenset)
        self._leaving: dict[Place, list[Passband]] = defaultdict(list)
        self._beams: dict[Place, set[Transceiver]] = defaultdict(set)
        self._members: dict[str, set[Transceiver]] = {}
        self._bonds: dict[str, Mapping[str, Decimal]] = defaultdict(dict)
        self._bond_ends: dict[str, set[str]] = {}

    def set_passbands(self, roadm: str, passbands: frozenset[Passband]) -> None:
        changed, self._passbands[roadm] = self._passbands[roadm] ^ passbands, passbands
        beams = set()
        for band in changed:
            if band in passbands:
                insort(self._leaving[band.source], band)
            else:
                self._leaving[band.source].remove(band)
            for beam in self._beams[band.source]:
                if beam.line and band.lower_mhz <= (beam.line.frequency_mhz or 0) <= band.upper_mhz:
                    beams.add(beam)
        self.settle(beams)

    def set_shelf(self, shelf: str, lines: Mapping[str, Line], bonds: Mapping[str, Decimal]) -> None:
        """`lines` is by transponder, and `bonds` gives each bond's bandwidth."""
        bundles = {name for name, _ in self._bonds[shelf].items() ^ bonds.items()}
        self._bonds[shelf] = bonds
        for name in bundles:
            _enrol(self._bond_ends, name, shelf, name in bonds)
        changed = [t for t in self.transceivers[shelf].values() if t.line != lines.get(t.name)]
        for transceiver in changed:
            old, transceiver.line = transceiver.line, lines.get(transceiver.name)
            for line, member in ((old, False), (transceiver.line, True)):
                if line and line.bundle is not None:
                    _enrol(self._members, line.bundle, transceiver, member)
                    bundles.add(line.bundle)
        self.settle(changed, bundles)

    def set_cut(self, fiber: str, cut: bool) -> None:
        (self.cut.add if cut else self.cut.discard)(fiber)
        self._supervise([fiber])
        self.settle({beam for _, output in self._ends[fiber] for beam in self._beams[output]})

    def set_power(self, devices: Collection[str], on: bool) -> None:
        (self.unpowered.difference_update if on else self.unpowered.update)(devices)
        self._supervise(fiber.name for output, (fiber, _) in self._spans.items() if output.roadm in devices)
        beams = {beam for place, here in self._beams.items() if place.roadm in devices for beam in here}
        self.settle(beams.union(*(self.transceivers[device].values() for device in devices)))

    def power_at(self, place: Place) -> list[Decimal]:
        """The power of each beam that reaches a port. Amplifiers are taken to make up every loss."""
        return [beam.line.power_dbm for beam in self._beams.get(place, ()) if beam.line]

    def partner(self, near: Transceiver) -> Transceiver | None:
        """The transceiver with which this one exchanges a bundle's traffic in both directions."""
        far = near.source
        if not (far and far.source is near and far.device != near.device and near.line and far.line):
            return None
        return far if near.line.bundle == far.line.bundle and near.line.gbps and far.line.gbps else None

    def settle(self, beams: Collection[Transceiver], bundles: Iterable[str] = ()) -> None:
        """Retraces these transceivers' beams, then updates receivers, alarms and traffic."""
        receivers, moved = set(beams), set()
        for beam in beams:
            old = beam.path
            self._trace(beam)
            for end in (*old[-1:], *beam.path[-1:]):
                if end in self._receiver_at:
                    receivers.add(self._receiver_at[end])
            if old != beam.path:
                moved.add(beam)
        conditions = []
        for receiver in receivers:
            receiver.source = self._source_of(receiver)
            dark = bool(receiver.line and receiver.line.enabled and not receiver.source)
            conditions.append((receiver.device, Alarm(receiver.name, "EQPT"), receiver.failed))
            conditions.append((receiver.device, Alarm(receiver.name, "LOS"), dark))
        self._set_alarms(conditions)
        for name in {*bundles, *(r.line.bundle for r in receivers if r.line and r.line.bundle is not None)}:
            # A beam that is switched from one route to another is dark in between.
            self.low_water[name] = min(self.low_water.get(name, _ZERO), self.delivered(name, dark=moved))
            if name in self._members or name in self._bond_ends:
                self.traffic[name] = self.delivered(name)
            else:
                self.traffic.pop(name, None)

    def _laser(self, transceiver: Transceiver) -> tuple[int, Signal] | None:
        if transceiver.failed or transceiver.tuning or transceiver.device in self.unpowered:
            return None
        return transceiver.line.laser if transceiver.line else None

    def _trace(self, beam: Transceiver) -> None:
        path: list[Place] = []
        beam.km = 0
        if laser := self._laser(beam):
            centre, half = laser[0], laser[1].width_mhz // 2
            path.append(beam.add)
            while output := self._switched(path[-1], centre - half, centre + half):
                path.append(output)
                span = self._spans.get(output)
                if not span or span[0].name in self.cut:
                    break
                beam.km += span[0].km
                path.append(span[1])
        for place in beam.path:
            self._beams[place].discard(beam)
        beam.path = tuple(path)
        for place in path:
            self._beams[place].add(beam)

    def _switched(self, place: Place, lower_mhz: int, upper_mhz: int) -> Place | None:
        bands = self._leaving[place]
        count = bisect_right(bands, lower_mhz, key=_LOWER_EDGE)
        if count and upper_mhz <= bands[count - 1].upper_mhz and place.roadm not in self.unpowered:
            return bands[count - 1].dest
        return None

    def _source_of(self, receiver: Transceiver) -> Transceiver | None:
        """A coherent receiver takes only the frequency and the mode of its own transmitter."""
        if laser := self._laser(receiver):
            for beam in self._beams[receiver.drop]:
                if self._laser(beam) == laser and beam.km <= laser[1].reach_km + _KM_SLACK:
                    return beam
        return None

    def delivered(self, bundle: str, at: str | None = None, dark: Collection[Transceiver] = ()) -> Decimal:
        """A bundle's Gb/s, or those of its end `at` one shelf, were the `dark` beams off."""
        between: dict[tuple[str, str], Decimal] = defaultdict(Decimal)
        for near in self._members.get(bundle, ()):
            far = self.partner(near)
            if far and near.line and far.line and near not in dark and far not in dark:
                between[near.device, far.device] += min(near.line.gbps, far.line.gbps)
        capped = (
            min(gbps, *(self._bonds[shelf].get(bundle, gbps) for shelf in shelves))
            for shelves, gbps in between.items()
            if at in (None, shelves[0])
        )
        return max(capped, default=_ZERO)

    def _supervise(self, fibers: Iterable[str]) -> None:
        """The supervisory channel shows a dead fiber at both ends, even when it carries no traffic."""
        self._set_alarms(
            (near.roadm, Alarm(near.port, "LOS"), fiber in self.cut or far.roadm in self.unpowered)
            for fiber in fibers
            for (near, _), (far, _) in zip(self._ends[fiber], reversed(self._ends[fiber]), strict=True)
        )

    def _set_alarms(self, conditions: Iterable[tuple[str, Alarm, bool]]) -> None:
        news: dict[str, list[tuple[Alarm, bool]]] = defaultdict(list)
        for device, alarm, raised in conditions:
            standing = self.alarms[device]
            if raised == (alarm in standing):
                continue
            if raised:
                standing[alarm] = time.time_ns()
            else:
                del standing[alarm]
            news[device].append((alarm, raised))
        for device, changes in news.items():
            self._report(device, changes)


def _enrol(groups: dict[str, set[Member]], name: str, member: Member, present: bool) -> None:
    """Adds or removes a member, keeping no empty group."""
    group = groups.setdefault(name, set())
    (group.add if present else group.discard)(member)
    if not group:
        del groups[name]
