"""The whole lab, and what its operator can do to it. `LabClient` describes each command."""

import time
from collections.abc import Callable, Mapping
from decimal import Decimal
from typing import Any

from lxml import etree

from drivers.emulator.device import NetconfDevice
from drivers.emulator.errors import LabInputError, require_known
from drivers.emulator.light import Light
from drivers.emulator.misbehaviour import Misbehaviour
from drivers.emulator.models import BASE
from drivers.emulator.operations import OPERATIONS
from drivers.emulator.render import render
from drivers.emulator.roadm import Roadm
from drivers.emulator.server import Server
from drivers.emulator.shelf import Shelf
from drivers.emulator.traits import Traits
from drivers.inventory import Inventory
from drivers.plant import Plant

_MAX_SECONDS = 86_400


class Lab:
    """Every public method is a command of the control endpoint."""

    def __init__(
        self,
        plant: Plant,
        inventory: Inventory,
        traits: Mapping[str, Traits],
        serve: Callable[[NetconfDevice], Server],
    ) -> None:
        self._plant, self._inventory = plant, inventory
        self._light = Light(plant, inventory, lambda name, news: self._device(name).report_alarms(news))
        self._servers: dict[str, Server] = {}
        for device in inventory.devices:
            own = traits.get(device.name, Traits())
            hardware = (
                Roadm(device, inventory, plant, self._light)
                if device.kind == "roadm"
                else Shelf(device, plant, self._light, own)
            )
            self._servers[device.name] = serve(NetconfDevice(hardware, own))

    def cut(self, fiber: str) -> float:
        self._require_fiber(fiber)
        moment = time.monotonic()
        self._light.set_cut(fiber, True)
        return moment

    def repair(self, fiber: str) -> None:
        self._require_fiber(fiber)
        self._light.set_cut(fiber, False)

    def traffic(self) -> dict[str, float]:
        return _numbers(self._light.traffic)

    def low_water(self) -> dict[str, float]:
        return _numbers(self._light.low_water)

    def reset_low_water(self) -> None:
        self._light.low_water = dict(self._light.traffic)

    def running(self, name: str) -> str:
        device = self._device(name)
        body = render(device.hardware.root, device.stores.running, in_key_order=True)
        config = etree.fromstring(f'<config xmlns="{BASE}">{body}</config>')
        return etree.tostring(config, encoding="unicode", pretty_print=True)

    def status(self) -> dict[str, Any]:
        devices = [
            {
                "name": device.name,
                "site": device.site,
                "kind": device.kind,
                "port": self._servers[device.name].port,
                "sessions": len(self._device(device.name).sessions),
                "alarms": sorted(" ".join(alarm) for alarm in self._light.alarms[device.name]),
                "misbehaviour": self._misbehaviour_of(device.name),
            }
            for device in self._inventory.devices
        ]
        return {"cut_fibers": sorted(self._light.cut), "devices": devices}

    def refuse_edits(self, name: str, count: int | None, after: int) -> None:
        misbehaviour = self._device(name).misbehaviour
        if min(count or 0, after) < 0:
            raise LabInputError("a number of edits cannot be negative")
        misbehaviour.edits_to_refuse, misbehaviour.edits_to_pass = count, after

    def delay_replies(self, name: str, seconds: float, operation: str | None) -> None:
        misbehaviour = self._device(name).misbehaviour
        if operation is not None:
            require_known("operation", operation, OPERATIONS)
        misbehaviour.delays_s[operation] = _duration(seconds)

    def lose_reply(self, name: str, operation: str) -> None:
        misbehaviour = self._device(name).misbehaviour
        require_known("operation", operation, OPERATIONS)
        misbehaviour.replies_to_lose[operation] += 1

    def forget_commit(self, name: str) -> None:
        self._device(name).misbehaviour.commits_to_forget += 1

    def drop_sessions(self, name: str) -> None:
        self._server(name).drop_sessions()

    def disconnect(self, name: str) -> None:
        self._device(name).misbehaviour.disconnected = True
        self.drop_sessions(name)

    def reboot(self, name: str) -> None:
        self.drop_sessions(name)
        self._device(name).stores.reset()

    def tune_slowly(self, name: str, seconds: float) -> None:
        self._shelf(name).tuning_s = _duration(seconds)

    def fail_transponder(self, name: str, transponder: str) -> None:
        shelf = self._shelf(name)
        require_known("transponder", transponder, shelf.transceivers)
        shelf.fail(transponder)

    def fail_site(self, site: str) -> None:
        names = self._devices_at(site)
        for name in names:
            self.drop_sessions(name)
        self._light.set_power(names, False)
        for name in names:
            self._device(name).stores.lose_power()

    def repair_site(self, site: str) -> None:
        self._light.set_power(self._devices_at(site), True)

    def heal(self, name: str | None) -> None:
        devices = [self._device(each) for each in (self._servers if name is None else [name])]
        self._light.set_power(self._light.unpowered & {device.hardware.name for device in devices}, True)
        for device in devices:
            device.misbehaviour = Misbehaviour()
            if isinstance(device.hardware, Shelf):
                device.hardware.heal()
            for session in list(device.sessions.values()):
                session.resume()

    def _require_fiber(self, name: str) -> None:
        fibers = self._plant.fibers
        if name not in fibers:
            turned = [f.name for f in fibers.values() if name in (f"{f.a}-{f.b}", f"{f.b}-{f.a}")]
            require_known("fiber", name, turned or fibers)

    def _server(self, name: str) -> Server:
        require_known("device", name, self._servers)
        return self._servers[name]

    def _device(self, name: str) -> NetconfDevice:
        return self._server(name).device

    def _shelf(self, name: str) -> Shelf:
        hardware = self._device(name).hardware
        if not isinstance(hardware, Shelf):
            raise LabInputError(f"{name} is a ROADM; only a shelf has transponders")
        return hardware

    def _devices_at(self, site: str) -> list[str]:
        require_known("site", site, self._plant.sites)
        return [device.name for device in self._inventory.devices if device.site == site]

    def _misbehaviour_of(self, name: str) -> list[str]:
        device = self._device(name)
        words = ["has no power"] if name in self._light.unpowered else []
        if isinstance(shelf := device.hardware, Shelf):
            words += [f"tunes in {shelf.tuning_s:g} s"] if shelf.tuning_s else []
            words += [f"{t.name} has failed" for t in shelf.transceivers.values() if t.failed]
        return words + device.misbehaviour.described()


def _numbers(rates: Mapping[str, Decimal]) -> dict[str, float]:
    return {name: float(gbps) if gbps % 1 else int(gbps) for name, gbps in sorted(rates.items())}


def _duration(seconds: float) -> float:
    if not 0 <= seconds <= _MAX_SECONDS:
        raise LabInputError(f"seconds must be from 0 to {_MAX_SECONDS}, not {seconds:g}")
    return seconds
