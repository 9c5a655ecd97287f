"""What a driver does for one device. Other packages add drivers through an entry point."""

import logging
from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, field
from typing import Literal, Protocol

from drivers.configuration import Setup
from drivers.errors import DeviceError, DriverError
from drivers.inventory import OPENCONFIG, Device
from drivers.plant import Plant
from drivers.settings import Settings

log = logging.getLogger(__name__)

ENTRY_POINTS = "lightslice.drivers"

Role = Literal["input", "output", "add", "drop", "transponder"]


@dataclass(frozen=True)
class Abilities:
    """What a device says of itself. Its profile may narrow this."""

    modes: Mapping[str, int] = field(default_factory=dict)
    """The mode id for each signal that it can send."""
    bond: bool = False
    centre_mhz: tuple[int, int] | None = None
    """The lowest and highest frequency to which its lasers tune."""
    sends_alarms: bool = False
    sends_changes: bool = False
    summary: str = ""


@dataclass(frozen=True)
class Light:
    """What a device sees now."""

    dark: frozenset[str] = frozenset()
    """Ports and transponders with a loss-of-signal alarm."""
    failed: frozenset[str] = frozenset()
    lines: Mapping[int, bool] = field(default_factory=dict)
    """Whether each line channel receives a signal, where the device says."""


class Events(Protocol):
    """What a driver reports unasked, from any thread."""

    def loss_of_signal(self, resource: str, raised: bool) -> None: ...

    def state_changed(self) -> None:
        """`sense` would now answer differently."""

    def configuration_changed(self) -> None:
        """Someone else made the change."""

    def lost(self, cause: str) -> None: ...


class Driver(Protocol):
    """One connection to one device; a new driver is made for each attempt.

    Methods raise DeviceError, or UnreachableError once the connection is of no more use. `sense` and
    `close` may be called during any other call; the others never overlap.
    """

    def render(self, before: Setup, after: Setup) -> str:
        """What `write` would send. Needs no connection."""

    def open(self, events: Events) -> Abilities: ...

    def close(self) -> None:
        """May be called at any time, and more than once."""

    def components(self) -> Mapping[str, Role | None]:
        """The device's ports and transponders, each with its role where the device states one."""

    def read(self) -> Setup: ...

    def sense(self, setup: Setup) -> Light: ...

    def locked(self) -> AbstractContextManager[None]:
        """Keeps other writers out."""

    def write(self, before: Setup, after: Setup) -> Setup:
        """Sends the difference, under `locked`, and returns what the device holds afterwards."""


Factory = Callable[[Device, Plant, Settings], Driver]


@contextmanager
def blamed(device: Device) -> Iterator[None]:
    """Makes a bug in a driver, which may be anyone's, a failure of its device alone."""
    try:
        yield
    except DriverError:
        raise
    except Exception as error:
        log.exception("device %s: its driver failed", device.name)
        raise DeviceError(device.name, f"its driver failed: {error!r}") from error


def driver_names() -> list[str]:
    from importlib.metadata import entry_points

    return [OPENCONFIG, *sorted(entry_points(group=ENTRY_POINTS).names)]


def new_driver(device: Device, plant: Plant, settings: Settings) -> Driver:
    with blamed(device):
        return _factory_of(device)(device, plant, settings)


def _factory_of(device: Device) -> Factory:
    if device.driver == OPENCONFIG:
        from drivers.openconfig.driver import OpenConfigDriver

        return OpenConfigDriver
    from importlib.metadata import entry_points

    try:
        factory: Factory = entry_points(group=ENTRY_POINTS)[device.driver].load()
    except Exception as error:
        raise DeviceError(device.name, f"the driver {device.driver} cannot be loaded: {error!r}") from error
    return factory
