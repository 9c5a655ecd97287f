"""Makes the devices match the store. Each slice with work to do has a thread of its own."""

import threading
from collections.abc import Callable, Iterable

from controller.lifecycle.ledger import Ledger
from controller.lifecycle.settings import Timing
from controller.lifecycle.shunning import Shunned
from controller.lifecycle.slice_work import SliceWork
from controller.lifecycle.worker import Worker
from drivers.contract import Devices


class Reconciler:
    def __init__(
        self, ledger: Ledger, devices: Devices, shunned: Shunned, timing: Timing, look: Callable[[], None]
    ) -> None:
        self._ledger = ledger
        self._work_on: Callable[[str], SliceWork] = lambda name: SliceWork(
            name, ledger, devices, shunned, timing, look
        )
        self._lock = threading.Lock()
        self._busy: dict[str, tuple[Worker, SliceWork]] = {}
        self._stopped = False

    def wake(self, names: Iterable[str]) -> None:
        with self._lock:
            for name in names:
                record = self._ledger.contents.records.get(name)
                if name in self._busy or (record and (record.reconciling or record.stuck)):
                    self._rouse(name)

    def mend(self, name: str, link: str) -> None:
        """Has a link compared with the devices, and put right."""
        with self._lock:
            self._rouse(name, lambda work: work.suspect(link))

    def hurry(self) -> None:
        """A device is back, so what is waiting to try again need not wait."""
        with self._lock:
            for name in list(self._busy):
                self._rouse(name, SliceWork.hurry)

    def stop(self) -> list[Worker]:
        with self._lock:
            self._stopped = True
            workers = [worker for worker, _ in self._busy.values()]
        for worker in workers:
            worker.stop()
        return workers

    def _rouse(self, name: str, tell: Callable[[SliceWork], None] = lambda work: None) -> None:
        if self._stopped:
            return
        fresh = name not in self._busy
        if fresh:
            self._busy[name] = Worker("reconciler", lambda: self._step(name)), self._work_on(name)
        worker, work = self._busy[name]
        tell(work)
        if fresh:
            worker.start()
        worker.wake()

    def _step(self, name: str) -> float | None:
        worker, work = self._busy[name]
        pause = work.step()
        if pause is None:
            with self._lock:
                if not worker.woken:
                    del self._busy[name]
                    worker.stop()
        return pause
