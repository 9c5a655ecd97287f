"""Works out, from what each device last held, what is left for a new lightpath."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass

from drivers.configuration import TUNING, Passband, Setup
from drivers.contract import FreePort, Survey
from drivers.driver import Abilities
from drivers.errors import DeviceError
from drivers.inventory import Device
from drivers.lightpaths import End, Lightpath
from drivers.limits import band_mhz, clients_needed, max_passband_mhz, narrowed, shelf_signals
from drivers.plant import Plant, Signal
from drivers.shares import (
    RoadmShare,
    ShelfShare,
    number_of_channel,
    number_of_passband,
    roadm_shares,
    shelf_shares,
)
from drivers.wiring import Wiring

Bands = dict[str, set[tuple[int, int]]]


@dataclass(frozen=True)
class View:
    """What is known of a device. `abilities` is None until it has been reached once."""

    setup: Setup
    abilities: Abilities | None
    reachable: bool = True
    failed: frozenset[str] = frozenset()


class Groundwork:
    """What one survey can take over from the last. Several threads may share it."""

    def __init__(self, wiring: Wiring, plant: Plant) -> None:
        self.wiring, self.plant = wiring, plant
        self._shares: dict[int, tuple[Lightpath, list[RoadmShare | ShelfShare]]] = {}
        self._ports: dict[tuple[str, int], tuple[Abilities, list[FreePort]]] = {}

    def shares(self, lightpath: Lightpath) -> list[RoadmShare | ShelfShare]:
        """Numbers are used again, so this keeps no more than were ever held at once."""
        known, shares = self._shares.get(lightpath.number, (None, []))
        if known is not lightpath:
            shares = []
            # The entries of a lightpath that the inventory no longer explains count as someone else's.
            with suppress(DeviceError):
                shares += shelf_shares(self.wiring, lightpath, None)
                shares += roadm_shares(self.wiring, lightpath, None)
            self._shares[lightpath.number] = lightpath, shares
        return shares

    def ports(self, device: Device, abilities: Abilities, clients: int) -> list[FreePort]:
        """Each transponder of a shelf, as it would be if idle with this many free client ports."""
        known, ports = self._ports.get((device.name, clients), (None, []))
        if known is not abilities:
            signals = shelf_signals(device, abilities, self.plant, clients)
            ports = [FreePort(device.name, one.name, narrowed(signals, one)) for one in device.transponders]
            self._ports[device.name, clients] = abilities, ports
        return ports


class Surveyor:
    def __init__(self, groundwork: Groundwork, views: Mapping[str, View]) -> None:
        self._groundwork, self._views = groundwork, views
        self._wiring, self._plant = groundwork.wiring, groundwork.plant
        self._ours: dict[str, set[int]] = defaultdict(set)
        self._used_ports: dict[str, set[str | None]] = defaultdict(set)
        self._blocked: Bands = defaultdict(set)
        self._untunable: Bands = defaultdict(set)
        self._numbers: set[int] = set()

    def survey(self, held: Iterable[Lightpath]) -> Survey:
        for lightpath in held:
            self._note_held(lightpath)
        free: dict[str, list[FreePort]] = {site: [] for site in self._plant.sites}
        widest: dict[str, tuple[int, str]] = {}
        for device in self._wiring.devices.values():
            self._note_foreign(device)
            self._note_band(device)
            if device.kind == "roadm" and (limit := max_passband_mhz(device, self._plant)):
                widest[device.site] = min((limit, device.name), widest.get(device.site, (limit, device.name)))
        for device in self._wiring.devices.values():
            free[device.site] += self._free_ports(device)
        return Survey(
            free_ports={site: tuple(ports) for site, ports in free.items()},
            blocked_mhz={fiber: tuple(sorted(bands)) for fiber, bands in self._blocked.items()},
            untunable_mhz={site: tuple(sorted(bands)) for site, bands in self._untunable.items()},
            max_passband=widest,
            unusable_fibers=self._unusable_fibers(),
            taken_numbers=frozenset(number for number in self._numbers if number > 0),
        )

    def _note_held(self, lightpath: Lightpath) -> None:
        for end in lightpath.ends:
            self._used_ports[end.device].add(end.transponder)
        for share in self._groundwork.shares(lightpath):
            name = share.device.name
            self._ours[name].update(share.owned(self._views[name].setup))

    def _note_foreign(self, device: Device) -> None:
        setup, ours = self._views[device.name].setup, self._ours[device.name]
        used = self._used_ports[device.name]
        for index, channel in setup.channels.items():
            used.update(channel.transponders, (channel.client_port,))
            if index not in ours:
                self._numbers.add(number_of_channel(device.profile, index))
        for index, passband in setup.passbands.items():
            if index not in ours:
                self._numbers.add(number_of_passband(device.profile, index))
                used.update((passband.source, passband.dest))
                for fiber in self._fibers_under(device, passband):
                    self._blocked[fiber].add((passband.lower_mhz, passband.upper_mhz))

    def _fibers_under(self, device: Device, passband: Passband) -> set[str]:
        behind = self._wiring.fibers_behind[device.name]
        ports = [port for port in (passband.source, passband.dest) if port] or list(behind)
        empty = passband.lower_mhz >= passband.upper_mhz
        return set() if empty else {fiber for port in ports for fiber in behind.get(port, ())}

    def _note_band(self, device: Device) -> None:
        lower, upper = band_mhz(device, self._views[device.name].abilities or Abilities(), self._plant)
        for band in ((self._plant.lower_mhz, lower), (upper, self._plant.upper_mhz)):
            if band[0] < band[1]:
                if device.kind == "shelf":
                    self._untunable[device.site].add(band)
                for fiber in set().union(*self._wiring.fibers_behind[device.name].values()):
                    self._blocked[fiber].add(band)

    def _free_ports(self, device: Device) -> list[FreePort]:
        view, used = self._views[device.name], self._used_ports[device.name]
        abilities = view.abilities
        if not view.reachable or abilities is None:
            return []
        ports = []
        for index, each in enumerate(device.transponders):
            if each.name in used or each.name in view.failed or not self._views[each.roadm].reachable:
                continue
            if self._used_ports[each.roadm].isdisjoint((each.add, each.drop)):
                clients = 0 if abilities.bond else sum(port not in used for port in each.client_ports)
                ports.append(self._groundwork.ports(device, abilities, clients)[index])
        return ports

    def _unusable_fibers(self) -> dict[str, str]:
        unusable = {}
        for fiber in self._plant.fibers.values():
            for site in (fiber.b, fiber.a):
                side = self._wiring.degrees.get((site, fiber.name))
                if side is None:
                    unusable[fiber.name] = f"on no ROADM of site {site} in the inventory"
                elif not self._views[side.roadm].reachable:
                    unusable[fiber.name] = f"served by device {side.roadm}, which cannot be reached"
        return unusable


def end_on(wiring: Wiring, view: View, port: FreePort, signal: Signal) -> End:
    bare, tuning = End(port.device, port.transponder), view.setup.tuning
    resting = tuple(
        (name, str(tuning[port.transponder, name])) for name in TUNING if (port.transponder, name) in tuning
    )
    if view.abilities and view.abilities.bond:
        return End(port.device, port.transponder, (), resting)
    taken = {channel.client_port for channel in view.setup.channels.values()}
    free = [client for client in wiring.transponder(bare).client_ports if client not in taken]
    needed = clients_needed(wiring.devices[port.device], signal)
    if not needed or needed > len(free):
        raise DeviceError(
            port.device, f"the free client ports of {port.transponder} cannot fill {signal.name}"
        )
    return End(port.device, port.transponder, tuple(free[:needed]), resting)
