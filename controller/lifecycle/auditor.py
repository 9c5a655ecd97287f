"""Finds drift: compares a device with the store when it reports a change, and all of them now and then."""

import threading
from collections.abc import Callable

from controller.lifecycle.ledger import Ledger
from controller.lifecycle.orders import bundle_of, passes
from controller.lifecycle.worker import Worker
from drivers.contract import DeviceHealth, Devices


class Auditor:
    """Each device has a worker of its own, so that a slow one hides no other's drift."""

    def __init__(
        self, ledger: Ledger, devices: Devices, interval_s: float, mend: Callable[[str, str], None]
    ) -> None:
        self._ledger, self._devices, self._interval_s, self._mend = ledger, devices, interval_s, mend
        self._lock = threading.Lock()
        self._busy: dict[str, Worker] = {}
        self._stopped = False
        self._round: list[str] = []
        self._first_round = True
        self.worker = Worker("auditor", self._step)

    def audit(self, name: str) -> None:
        with self._lock:
            if name in self._busy:
                self._busy[name].wake()
            elif not self._stopped:
                self._busy[name] = Worker("auditor", lambda: self._audit(name))
                self._busy[name].start()

    def stop(self) -> list[Worker]:
        with self._lock:
            self._stopped = True
            workers = [self.worker, *self._busy.values()]
        for worker in workers:
            worker.stop()
        return workers

    def _step(self) -> float:
        """The first round is at once; later ones are spread over the interval, to keep the load even."""
        names = [device.name for device in self._devices.health()]
        if self._first_round:
            self._first_round = False
            for name in names if self._ledger.contents.records else ():
                self.audit(name)
        elif self._round or names:
            self._round = self._round or names
            self.audit(self._round.pop())
        return self._interval_s / max(1, len(names))

    def _audit(self, name: str) -> None:
        for device in self._devices.health():
            if device.name == name and device.reachable:
                self._compare(device)
        with self._lock:
            if not self._busy[name].woken:
                self._busy.pop(name).stop()

    def _compare(self, device: DeviceHealth) -> None:
        links = {
            bundle.name: (bundle, record.name, link)
            for record in self._ledger.contents.records.values()
            for link, splits in record.by_link.items()
            if any(passes(held.lightpath, device) for held in splits)
            and (bundle := bundle_of(record, link)).lightpaths
        }
        for name in self._devices.drifted([bundle for bundle, _, _ in links.values()], [device.name]):
            self._mend(*links[name][1:])
