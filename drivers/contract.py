"""The one interface between the controller and all its devices."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Protocol

from drivers.errors import DeviceError
from drivers.lightpaths import Bundle, End, Lightpath, Order
from drivers.plant import Signal


@dataclass(frozen=True)
class FreePort:
    """An idle transponder and the names of the signals that it can carry."""

    device: str
    transponder: str
    signals: frozenset[str]


@dataclass(frozen=True)
class Survey:
    """What the devices leave for a new lightpath."""

    free_ports: Mapping[str, tuple[FreePort, ...]]
    """By site, in inventory order: on reachable devices, neither held nor someone else's, nor failed."""
    blocked_mhz: Mapping[str, tuple[tuple[int, int], ...]]
    """By fiber: bands that others use, or that the ROADMs at its ends cannot pass."""
    untunable_mhz: Mapping[str, tuple[tuple[int, int], ...]]
    """By site: bands in which its transponders cannot send."""
    max_passband: Mapping[str, tuple[int, str]]
    """By site, where there is a limit: the widest passband in MHz, and the device that sets it."""
    unusable_fibers: Mapping[str, str]
    """Fibers that no reachable ROADM serves, each with words that follow "is" and name the device."""
    taken_numbers: frozenset[int]
    """Lightpath numbers whose list indexes someone else uses."""


@dataclass(frozen=True)
class Payload:
    """One `<config>` element for one device, and in words what it stands for."""

    device: str
    xml: str
    notes: tuple[str, ...]


@dataclass(frozen=True)
class Outcome:
    """Without failures, every order was carried out and read back."""

    cleared: frozenset[int] = frozenset()
    """The torn-down lightpaths of which no device holds a trace."""
    failures: tuple[DeviceError, ...] = ()


@dataclass(frozen=True)
class DeviceHealth:
    name: str
    site: str
    kind: str
    reachable: bool
    detail: str = ""


class Listener(Protocol):
    """Called on the drivers' threads, with no lock held. Must return at once."""

    def light_changed(self) -> None:
        """`lit` or `dark_fibers` may now answer differently."""

    def device_changed(self, device: str) -> None:
        """A device was lost or reached again, or someone else changed its configuration."""


class Devices(Protocol):
    """All devices of a network. Thread-safe. Only `start`, `apply` and `drifted` wait for a device."""

    def start(self, listener: Listener) -> None:
        """Connects. Returns once each device has been read or has failed its first attempt."""

    def close(self) -> None:
        """Ends the sessions and leaves the light on."""

    def survey(self, held: Iterable[Lightpath]) -> Survey:
        """Whatever is configured on a device and belongs to none of `held` is someone else's."""

    def end_on(self, port: FreePort, signal: Signal) -> End: ...

    def preview(self, orders: Sequence[Order]) -> tuple[Payload, ...]:
        """What `apply` would send now, in order."""

    def apply(self, orders: Sequence[Order]) -> Outcome:
        """Makes the orders so, sending only what differs; safe to repeat after a crash at any point.

        Lasers of `tear_down` go off, then ROADMs change, then lasers of `set_up` come on. After a
        failure no further laser comes on, but tearing down goes as far as it safely can. Each
        device's edit is all or nothing; undoing the others is an order to tear down. On return,
        `lit` no longer reflects anything from before the call for these lightpaths.
        """

    def drifted(self, bundles: Sequence[Bundle], devices: Iterable[str] | None = None) -> frozenset[str]:
        """Reads the reachable ones of these devices, or of all, and names the bundles that differ."""

    def lit(self, lightpath: Lightpath) -> bool | None:
        """False if either receiver last reported darkness, True if both reported light, else None.

        A device that cannot be reached keeps its last report.
        """

    def dark_fibers(self) -> frozenset[str]:
        """Fibers at either end of which a ROADM reports loss of signal."""

    def health(self) -> tuple[DeviceHealth, ...]: ...
