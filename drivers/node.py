"""One live device: keeps a connection to it, remembers what it holds, and makes its edits in turn."""

import logging
import random
import threading
import time
from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import suppress

from drivers.configuration import Setup
from drivers.contract import DeviceHealth, Listener
from drivers.driver import Abilities, Driver, blamed, new_driver
from drivers.errors import DeviceError, DriverError, UnreachableError
from drivers.inventory import Device
from drivers.plant import Plant
from drivers.rollout import Step
from drivers.settings import Settings
from drivers.sight import Sight
from drivers.survey import View
from drivers.work import Work

log = logging.getLogger(__name__)

_FIRST_RETRY_S = 0.1
_RECONNECT_GRACE_S = 1.0
"""How long after a connection is lost an order waits for the next one."""
_BUSY_RETRY_S = 0.05
_POLLS_PER_READ = 10
_QUIET_CHECK_S = 30.0
"""How often a device that reports by itself is read all the same. This is also the keepalive."""


class _Connection:
    """A driver and its events. What a former connection reports late reaches nobody."""

    driver: Driver

    def __init__(self, on_alarm: Callable[[str, bool], None]) -> None:
        self._on_alarm = on_alarm
        self.wake = threading.Event()
        self.must_poll = self.must_read = self.must_announce = False
        self.lost_because = ""
        self.lost_at = 0.0

    def loss_of_signal(self, resource: str, raised: bool) -> None:
        if not self.lost_because:
            self._on_alarm(resource, raised)

    def state_changed(self) -> None:
        self.must_poll = True
        self.wake.set()

    def configuration_changed(self) -> None:
        self.must_read = True
        self.wake.set()

    def lost(self, cause: str) -> None:
        if not self.lost_because:
            self.lost_at, self.lost_because = time.monotonic(), cause
        self.wake.set()


class Node:
    def __init__(self, device: Device, plant: Plant, settings: Settings) -> None:
        self.device, self._plant, self._settings = device, plant, settings
        self.sight = Sight()
        self.tried = threading.Event()
        self._setup = Setup()
        self._abilities: Abilities | None = None
        self._in_doubt = False
        """An edit of ours may yet land. Only a read under the device's lock settles that."""
        self._listener: Listener | None = None
        self._turn = threading.Lock()
        """Held while the configuration is read or edited."""
        self._attempted = threading.Condition()
        self._connection: _Connection | None = None
        """The last one that came up."""
        self._opening: _Connection | None = None
        self._trouble = "not connected yet"
        """Why the last attempt to connect failed; empty if it did not."""
        self._closed = threading.Event()
        self._thread = threading.Thread(target=self._supervise, name=f"device {device.name}", daemon=True)

    def start(self, listener: Listener) -> None:
        self._listener = listener
        self._thread.start()

    def stop(self) -> None:
        self._closed.set()
        if connection := self._opening:
            connection.lost("the controller is stopping")
            self._close(connection)

    def join(self) -> None:
        if self._thread.is_alive() and self._thread is not threading.current_thread():
            # A thread that is still waiting for TCP ends by itself.
            self._thread.join(_RECONNECT_GRACE_S)

    def view(self) -> View:
        return View(self._setup, self._abilities, self._live() is not None, self.sight.light.failed)

    def health(self) -> DeviceHealth:
        up = self._live() is not None
        detail = self._abilities.summary if up and self._abilities else self._why_down()
        return DeviceHealth(self.device.name, self.device.site, self.device.kind, up, detail)

    def receives(self, transponder: str, line: int) -> bool | None:
        light, channel = self.sight.light, self._setup.channels.get(line)
        if self._abilities is None:
            return None
        if (
            transponder in light.dark
            or transponder in light.failed
            or not channel
            or channel.enabled is False
        ):
            return False
        return light.lines.get(line)

    def recall(self) -> tuple[Setup, Abilities]:
        self._connected(_RECONNECT_GRACE_S)
        assert self._abilities
        return self._setup, self._abilities

    def certain_setup(self) -> Setup | None:
        return None if self._in_doubt or self._abilities is None else self._setup

    def carry_out(self, work: Work, steps: Sequence[Step]) -> None:
        connection = self._connected(_RECONNECT_GRACE_S)
        try:
            self._edit(connection, steps)
        except UnreachableError:
            # The edit may have landed. Steps start from what the device holds, so a second go decides.
            self._edit(self._connected(self._settings.connect_timeout_s), steps)

    def refresh(self) -> bool:
        """Reads the configuration again, if the device can be reached."""
        if connection := self._live():
            with suppress(DeviceError), blamed(self.device), self._turn:
                self._read(connection)
                return True
        return False

    def look_anew(self, lines: Mapping[int, str]) -> None:
        """Replaces what is known of these lines and their transponders."""
        try:
            with blamed(self.device):
                self._poll(self._connected(0), lines)
        except DeviceError:
            self.sight.forget(lines.values(), lines)
        self._tell(lambda listener: listener.light_changed())
        if connection := self._live():
            connection.wake.set()

    def _edit(self, connection: _Connection, steps: Sequence[Step]) -> None:
        try:
            with blamed(self.device), self._turn, connection.driver.locked():
                self._read(connection)
                self._in_doubt = False
                assert self._abilities
                for step in steps:
                    if (after := step(self._setup, self._abilities)) != self._setup:
                        self._write(connection.driver, self._setup, after)
        except UnreachableError as error:
            connection.lost(error.cause)
            raise

    def _close(self, connection: _Connection) -> None:
        with suppress(DriverError), blamed(self.device):
            connection.driver.close()

    def _write(self, driver: Driver, before: Setup, after: Setup) -> None:
        self._settings.require_write(self.device.name)
        self._in_doubt = True
        try:
            self._setup = driver.write(before, after)
            if unmet := self._setup.unmet(before, after):
                raise DeviceError(self.device.name, f"it accepted an edit but did not store {unmet[0]}")
        except UnreachableError:
            raise
        except DeviceError:
            self._take_back(driver, before, after)
            raise
        self._in_doubt = False

    def _take_back(self, driver: Driver, before: Setup, after: Setup) -> None:
        """A device without transactions may have kept part of an edit that failed."""
        try:
            self._setup = driver.read()
            if (undone := self._setup.undone(before, after)) != self._setup:
                self._settings.require_write(self.device.name)
                self._setup = driver.write(self._setup, undone)
            self._in_doubt = False
        except DeviceError as error:
            log.warning("a failed edit could not be taken back: %s", error)

    def _read(self, connection: _Connection) -> None:
        setup = connection.driver.read()
        if setup != self._setup:
            connection.must_announce = True
            connection.state_changed()
        self._setup = setup

    def _poll(self, connection: _Connection, anew: Collection[int] = ()) -> bool:
        def lines_of(transponder: str) -> list[int]:
            return [i for i, channel in self._setup.channels.items() if transponder in channel.transponders]

        return self.sight.poll(lambda: connection.driver.sense(self._setup), lines_of, anew)

    def _live(self) -> _Connection | None:
        connection = self._connection
        return connection if connection and not connection.lost_because else None

    def _connected(self, grace_s: float) -> _Connection:
        """A device that has just dropped its connection gets one attempt's time to come back."""
        with self._attempted:
            if (last := self._connection) and last.lost_because:
                left = last.lost_at + grace_s - time.monotonic()
                self._attempted.wait_for(lambda: self._live() or self._trouble or self._closed.is_set(), left)
            if connection := self._live():
                return connection
        raise UnreachableError(self.device.name, self._why_down())

    def _why_down(self) -> str:
        return self._trouble or (self._connection.lost_because if self._connection else "")

    def _on_alarm(self, resource: str, raised: bool) -> None:
        if self.sight.alarm(resource, raised):
            self._tell(lambda listener: listener.light_changed())
        if not raised and self.device.kind == "shelf" and (connection := self._opening):
            connection.state_changed()

    def _tell(self, call: Callable[[Listener], None]) -> None:
        if self._listener and not self._closed.is_set():
            try:
                call(self._listener)
            except Exception:
                log.exception("device %s: the listener failed", self.device.name)

    def _announce(self) -> None:
        self._tell(lambda listener: listener.device_changed(self.device.name))
        self._tell(lambda listener: listener.light_changed())

    def _supervise(self) -> None:
        delay = 0.0
        while not self._closed.wait(delay * random.uniform(0.75, 1)):
            began = time.monotonic()
            was_up = self._serve_once()
            delay = min(max(2 * delay, _FIRST_RETRY_S), self._settings.reconnect_max_s)
            if was_up:
                lasted = time.monotonic() - began > _RECONNECT_GRACE_S
                delay = 0 if lasted else min(delay, _RECONNECT_GRACE_S / 2)
        self.tried.set()

    def _serve_once(self) -> bool:
        """Connects, and watches until the connection is lost. Returns whether it came up."""
        connection = _Connection(self._on_alarm)
        try:
            with blamed(self.device):
                connection.driver = new_driver(self.device, self._plant, self._settings)
                self._opening = connection
                if not self._closed.is_set():
                    self._open(connection)
                    self._watch(connection)
        except DriverError as error:
            connection.lost(error.cause if isinstance(error, DeviceError) else str(error))
        if connection is self._opening:
            self._close(connection)
        was_up = connection is self._connection
        if not self._closed.is_set() and (was_up or connection.lost_because != self._trouble):
            log.warning("device %s: %s", self.device.name, connection.lost_because)
        with self._attempted:
            self._trouble = "" if was_up else connection.lost_because
            self._attempted.notify_all()
        self.tried.set()
        if was_up:
            self._announce()
        return was_up

    def _open(self, connection: _Connection) -> None:
        abilities = connection.driver.open(connection)
        with self._turn:
            self._setup = connection.driver.read()
        self._poll(connection, anew=self._setup.channels)
        with self._attempted:
            self._abilities, self._connection, self._trouble = abilities, connection, ""
            self._attempted.notify_all()
        if self.tried.is_set():
            log.info("device %s: reached", self.device.name)
            self._announce()
        self.tried.set()

    def _watch(self, connection: _Connection) -> None:
        assert self._abilities
        poll_s = self._settings.poll_interval_s
        read_s = max(poll_s * _POLLS_PER_READ, _QUIET_CHECK_S if self._abilities.sends_changes else 0)
        # Spread over the period, so that a hundred devices are not all asked at once.
        polled = time.monotonic()
        read = polled - read_s * random.uniform(0, 0.5)
        while not connection.lost_because:
            connection.wake.clear()
            now = time.monotonic()
            if (connection.must_read or now >= read + read_s) and self._turn.acquire(blocking=False):
                try:
                    connection.must_announce |= connection.must_read
                    connection.must_read, connection.must_poll, read = False, True, now
                    self._read(connection)
                finally:
                    self._turn.release()
            quiet = self._abilities.sends_alarms and not self._awaits_light()
            if connection.must_poll or (not quiet and now >= polled + poll_s):
                connection.must_poll, polled = False, now
                if self._poll(connection):
                    self._tell(lambda listener: listener.light_changed())
            if connection.must_announce:
                connection.must_announce = False
                self._announce()
            due = now if connection.must_read else read + read_s
            if not self._abilities.sends_alarms or self._awaits_light():
                due = min(due, polled + poll_s)
            if not connection.lost_because:
                connection.wake.wait(max(due - time.monotonic(), min(poll_s, _BUSY_RETRY_S)))

    def _awaits_light(self) -> bool:
        """A line is down with no alarm, whose end would have told us when it comes up."""
        light = self.sight.light
        return any(
            not light.lines.get(index) and light.dark.isdisjoint(channel.transponders)
            for index, channel in self._setup.channels.items()
            if channel.transponders and channel.enabled is not False
        )
