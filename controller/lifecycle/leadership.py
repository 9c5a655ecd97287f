"""Runs a controller for as long as this process holds the lock on the state, and stands by otherwise."""

import logging
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

from controller.lifecycle.controller import Controller
from controller.lifecycle.fit import check_fit, marks_of
from controller.lifecycle.ledger import Ledger
from controller.lifecycle.metrics import Metrics
from controller.lifecycle.settings import Timing
from controller.lifecycle.worker import Worker
from controller.model.errors import InputError, NotServingError, StoreError
from controller.model.network import Network
from controller.store.database import Database
from controller.store.store import Store
from drivers.contract import Devices
from drivers.inventory import Inventory
from drivers.session_log import SessionLog

_log = logging.getLogger(__name__)
_POLL_S = 0.1


@dataclass(frozen=True)
class Equipment:
    inventory: Inventory
    connect: Callable[[Callable[[], bool], SessionLog], Devices]
    """Makes the devices, given the test of whether they may still be configured, and our sessions."""
    dry_run: bool = False


class Leadership:
    def __init__(self, network: Network, equipment: Equipment, database: Database, timing: Timing) -> None:
        self.network = network
        self._equipment, self._database, self._timing = equipment, database, timing
        self._controller: Controller | None = None
        self._changing = threading.RLock()
        self._stopped = False
        self._complaint = ""
        self.metrics = Metrics(lambda: self._controller)
        self.listeners: list[Callable[[], None]] = []
        """Called often; `trouble` may have changed."""
        self.fatal: InputError | None = None
        """Set when a standby finds that it can never serve this state."""
        self._supervisor = Worker("supervisor", self._supervise)
        self._heartbeat = Worker("heartbeat", self._beat)

    @property
    def controller(self) -> Controller:
        """A leader that wakes from a pause must not answer from what it knew before."""
        if (controller := self._controller) is None or not self._database.is_leased():
            raise NotServingError(self.trouble)
        return controller

    @property
    def trouble(self) -> str:
        """Why a change would be refused now; empty when it would not."""
        if (controller := self._controller) and self._database.locked:
            return controller.ledger.trouble
        if self._stopped:
            return "this controller is stopping"
        return "this controller is a standby" if self._database.shared else "this controller is starting"

    def claim(self) -> None:
        """Tries the lock. Only PostgreSQL has standbys; on SQLite a second controller is refused."""
        if not self._database.try_lock():
            if not self._database.shared:
                raise StoreError(f"state {self._database.label} is in use by another controller")
            _log.info("another controller holds the lock on %s; standing by", self._database.label)
        self._heartbeat.start()

    def start(self) -> None:
        if self._database.holds_lock():
            self._lead()
        self._supervisor.start()

    def stop(self) -> None:
        self._stopped = True
        self._supervisor.stop()
        with self._changing:
            self._resign()
        self._heartbeat.stop()
        for worker in (self._supervisor, self._heartbeat):
            worker.join(self._database.lease_s)
        self._database.close()

    def _beat(self) -> float:
        if not self._database.holds_lock():
            self._supervisor.wake()
        return self._database.lease_s / 5

    def _supervise(self) -> float:
        with self._changing:
            if self._stopped or self.fatal:
                return _POLL_S
            if self._controller and not self._database.locked:
                _log.warning("lost the lock on %s; standing by", self._database.label)
                self._resign()
            if self._controller:
                with suppress(StoreError):
                    self._controller.ledger.retry_store()
            else:
                self._try_to_lead()
        self._tell()
        return _POLL_S

    def _try_to_lead(self) -> None:
        try:
            if self._database.try_lock():
                self._lead()
        except InputError as error:
            self.fatal = error
        except (StoreError, NotServingError) as error:
            if str(error) != self._complaint:
                _log.warning("cannot take over: %s", error)
            self._complaint = str(error)

    def _lead(self) -> None:
        controller = None
        try:
            store = Store(self._database)
            contents = store.load(self._equipment.dry_run)
            inventory, earlier = self._equipment.inventory, store.device_marks()
            check_fit(self.network, inventory, contents, earlier)
            if (marks := marks_of(inventory)) != earlier:
                store.save_device_marks(marks)
            ledger = Ledger(self.network, store, contents)
            ledger.listeners.append(self.metrics.count_events)
            devices = self._equipment.connect(
                lambda: not ledger.closed and self._database.holds_lock(),
                SessionLog(store.device_sessions(), store.save_device_sessions),
            )
            controller = Controller(ledger, devices, self._timing)
            controller.start()
        except BaseException:
            if controller:
                controller.stop()
            self._database.unlock()
            raise
        self._controller, self._complaint = controller, ""
        _log.info("serving; slices in %s: %d", self._database.label, len(contents.records))
        self._tell()

    def _resign(self) -> None:
        controller, self._controller = self._controller, None
        self._tell()
        if controller:
            controller.stop()
        self._database.unlock()

    def _tell(self) -> None:
        for listener in self.listeners:
            listener()
