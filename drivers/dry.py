"""Devices that exist only in memory, for dry runs."""

import threading
from collections.abc import Callable, Iterable, Sequence

from drivers.configuration import Setup
from drivers.contract import DeviceHealth, Listener, Outcome, Payload
from drivers.driver import Abilities
from drivers.inventory import Inventory
from drivers.lightpaths import Bundle, Lightpath, Order
from drivers.memory import FleetMemory, StandIn
from drivers.plant import Plant
from drivers.rollout import Rollout, one_by_one
from drivers.settings import Settings
from drivers.standard import standard_mode_ids
from drivers.survey import View


class DryFleet(FleetMemory):
    """Passes to `sink` what would be sent. Mode ids are the profile's, or else the standard ones."""

    def __init__(self, inventory: Inventory, plant: Plant, sink: Callable[[Payload], None]) -> None:
        super().__init__(inventory, plant, Settings())
        standard = standard_mode_ids(plant)
        self._lock = threading.Lock()
        self._stand_ins = {
            device.name: StandIn(
                device.name,
                Setup(),
                Abilities(device.profile.modes or standard, bond=device.profile.bond),
                self._renderers[device.name],
                sink,
            )
            for device in inventory.devices
        }

    def start(self, listener: Listener) -> None:
        """Nothing ever changes by itself, so the listener is never called."""

    def close(self) -> None:
        """There are no sessions to end."""

    def apply(self, orders: Sequence[Order]) -> Outcome:
        with self._lock:
            return Rollout(orders, self._wiring, self._plant).run(self._stand_ins, one_by_one)

    def drifted(self, bundles: Sequence[Bundle], devices: Iterable[str] | None = None) -> frozenset[str]:
        return self._differing(bundles, self._stand_ins if devices is None else set(devices))

    def lit(self, lightpath: Lightpath) -> bool | None:
        return True

    def dark_fibers(self) -> frozenset[str]:
        return frozenset()

    def health(self) -> tuple[DeviceHealth, ...]:
        devices = self._wiring.devices.values()
        return tuple(DeviceHealth(each.name, each.site, each.kind, True, "dry run") for each in devices)

    def _view(self, device: str) -> View:
        return View(self._stand_ins[device].setup, self._stand_ins[device].abilities)
