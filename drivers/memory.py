"""What real and dry fleets share: every answer that needs only what the devices last held."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass

from drivers.configuration import Setup
from drivers.contract import FreePort, Payload, Survey
from drivers.driver import Abilities, Driver, blamed, new_driver
from drivers.errors import DeviceError, UnreachableError
from drivers.inventory import Inventory
from drivers.lightpaths import Bundle, End, Lightpath, Order
from drivers.plant import Plant, Signal
from drivers.rollout import Rollout, Step, one_by_one
from drivers.settings import Settings
from drivers.survey import Groundwork, Surveyor, View, end_on
from drivers.wiring import Wiring
from drivers.work import Work


@dataclass
class StandIn:
    """Takes a device's edits, passes on their payloads and remembers the result."""

    name: str
    setup: Setup
    abilities: Abilities | None
    driver: Driver
    sink: Callable[[Payload], None]

    def recall(self) -> tuple[Setup, Abilities]:
        if self.abilities is None:
            raise UnreachableError(self.name, "it has not been reached yet")
        return self.setup, self.abilities

    def certain_setup(self) -> Setup | None:
        return None

    def carry_out(self, work: Work, steps: Sequence[Step]) -> None:
        for step in steps:
            before, after = self.setup, step(*self.recall())
            if after != before:
                with blamed(work.device):
                    text = self.driver.render(before, after)
                self.sink(Payload(self.name, text, work.notes(before, after)))
                self.setup = after


class FleetMemory(ABC):
    def __init__(self, inventory: Inventory, plant: Plant, settings: Settings) -> None:
        self._wiring, self._plant = Wiring(inventory), plant
        self._groundwork = Groundwork(self._wiring, plant)
        self._renderers = {device.name: new_driver(device, plant, settings) for device in inventory.devices}

    @abstractmethod
    def _view(self, device: str) -> View: ...

    def survey(self, held: Iterable[Lightpath]) -> Survey:
        views = {name: self._view(name) for name in self._wiring.devices}
        return Surveyor(self._groundwork, views).survey(held)

    def end_on(self, port: FreePort, signal: Signal) -> End:
        return end_on(self._wiring, self._view(port.device), port, signal)

    def preview(self, orders: Sequence[Order]) -> tuple[Payload, ...]:
        """Raises the DeviceError with which `apply` is bound to fail."""
        payloads: list[Payload] = []
        rollout = Rollout(orders, self._wiring, self._plant)
        views = {name: self._view(name) for name in rollout.work}
        stand_ins = {
            name: StandIn(name, view.setup, view.abilities, self._renderers[name], payloads.append)
            for name, view in views.items()
        }
        for failure in rollout.run(stand_ins, one_by_one).failures:
            raise failure
        return tuple(payloads)

    def _differing(self, bundles: Sequence[Bundle], devices: Collection[str]) -> frozenset[str]:
        """The bundles for which setting everything up again would change one of these devices."""
        return frozenset(bundle.name for bundle in bundles if self._differs(bundle, devices))

    def _differs(self, bundle: Bundle, devices: Collection[str]) -> bool:
        rollout = Rollout([Order(bundle, set_up=bundle.lightpaths)], self._wiring, self._plant)
        for name, work in rollout.work.items():
            if name in devices and (view := self._view(name)).abilities:
                try:
                    if work.set_up(view.setup, view.abilities) != view.setup:
                        return True
                except DeviceError:
                    return True
        return bool(rollout.failures)
