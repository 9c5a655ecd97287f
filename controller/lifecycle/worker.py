"""A thread that works when it is woken, and outlives its own faults."""

import logging
import threading
from collections.abc import Callable

from controller.model.errors import NotServingError, StoreError

_log = logging.getLogger(__name__)
_PAUSE_AFTER_FAULT_S = 1.0


class Worker:
    """`step` returns the seconds until it wants to run again unwoken, or None for never."""

    def __init__(self, name: str, step: Callable[[], float | None]) -> None:
        self._step = step
        self._woken = threading.Event()
        self._stopped = threading.Event()
        self._thread = threading.Thread(target=self._run, name=name, daemon=True)

    def start(self) -> None:
        self._thread.start()

    @property
    def woken(self) -> bool:
        """Since the present step began."""
        return self._woken.is_set()

    def wake(self) -> None:
        self._woken.set()

    def stop(self) -> None:
        self._stopped.set()
        self._woken.set()

    def join(self, seconds: float) -> None:
        if self._thread.is_alive():
            self._thread.join(seconds)

    def nap(self, seconds: float) -> None:
        """Within a step: waits for the next wake-up."""
        self._woken.wait(seconds)
        self._woken.clear()

    def _run(self) -> None:
        while True:
            self._woken.clear()
            if self._stopped.is_set():
                return
            try:
                pause = self._step()
            except (NotServingError, StoreError):
                # The ledger has reported these, and the work is still in the store.
                self._stopped.wait(_PAUSE_AFTER_FAULT_S)
            except Exception:
                if not self._stopped.is_set():
                    _log.exception("%s failed, and will try again", self._thread.name)
                self._stopped.wait(_PAUSE_AFTER_FAULT_S)
            else:
                if not self._stopped.is_set():
                    self._woken.wait(pause)
