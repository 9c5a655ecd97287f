"""The serving controller: its parts, wired together."""

import bisect
import time
from collections.abc import Callable, Collection, Iterator

from controller.lifecycle import status
from controller.lifecycle.admission import Admission
from controller.lifecycle.auditor import Auditor
from controller.lifecycle.draining import Draining
from controller.lifecycle.healer import Healer
from controller.lifecycle.ledger import Ledger, record_named
from controller.lifecycle.observer import Observer
from controller.lifecycle.planner import Planner
from controller.lifecycle.reconciler import Reconciler
from controller.lifecycle.requests import Desk, Document
from controller.lifecycle.settings import Timing
from controller.lifecycle.shunning import Shunned
from controller.lifecycle.views import network_view, slice_view
from controller.model.errors import NotFoundError, WaitTimeoutError, WrongStateError, quoted
from controller.model.events import Event, State
from drivers.contract import Devices

_CALLER_POLL_S = 0.25
_STOP_S = 5.0


class Controller:
    def __init__(self, ledger: Ledger, devices: Devices, timing: Timing) -> None:
        self.ledger, self.devices, self.network = ledger, devices, ledger.network
        self.desk = Desk(ledger.store)
        self._planner = Planner(ledger, devices)
        self.admission = Admission(self._planner, self.desk)
        self.draining = Draining(self._planner, self.desk, timing)
        shunned = Shunned(timing)
        self._observer = Observer(ledger, devices)
        self._reconciler = Reconciler(ledger, devices, shunned, timing, self._observer.worker.wake)
        self._healer = Healer(self._planner, shunned, timing)
        self._auditor = Auditor(ledger, devices, timing.audit_interval_s, self._reconciler.mend)
        self._started = False

    def start(self) -> None:
        """Reads the devices first, so that no caller sees a state from before a restart."""
        self.devices.start(self)
        self._observer.look()
        self.ledger.listeners.append(self._edited)
        self._started = True
        for part in (self._observer, self._healer, self._auditor):
            part.worker.start()
        self._reconciler.wake(self.ledger.contents.records)

    def stop(self) -> None:
        """Leaves the light on. What is under way stays in the store, for the next start."""
        self.ledger.close()
        self._observer.worker.stop()
        self._healer.worker.stop()
        workers = [
            self._observer.worker,
            self._healer.worker,
            *self._auditor.stop(),
            *self._reconciler.stop(),
        ]
        self.devices.close()
        deadline = time.monotonic() + _STOP_S
        for worker in workers:
            worker.join(max(0, deadline - time.monotonic()))

    def light_changed(self) -> None:
        self._observer.worker.wake()

    def device_changed(self, device: str) -> None:
        if self._started:
            self._observer.worker.wake()
            self._auditor.audit(device)
            self._reconciler.hurry()
            self._healer.worker.wake()

    def _edited(self, names: list[str], events: list[Event]) -> None:
        self._reconciler.wake(names)
        self._healer.worker.wake()

    def get(self, name: str) -> Document:
        return slice_view(self.network, record_named(self.ledger.contents, name))

    def slices_after(self, name: str = "") -> Iterator[Document]:
        """In the order of their names."""
        records = self.ledger.contents.records
        names = sorted(records)
        return (slice_view(self.network, records[each]) for each in names[bisect.bisect_right(names, name) :])

    def network_view(self) -> Document:
        return network_view(self.network, self._planner.room(), self.devices.health())

    def wait(
        self, name: str, states: Collection[State], seconds: float, is_waiting: Callable[[], bool]
    ) -> Document:
        """Until the slice is in one of these states or, with none, until it has settled or is stuck."""
        record = first = record_named(self.ledger.contents, name)

        def arrived() -> bool:
            nonlocal record
            now = self.ledger.contents.records.get(name)
            if now is None or now.create_time != first.create_time:
                raise NotFoundError(f"slice {quoted(name)} is gone")
            record = now
            if states:
                state = status.state_of(self.network, record)
                if state is State.FAILED and not {State.FAILED, State.DELETING}.intersection(states):
                    raise WrongStateError(f"slice {quoted(name)} has failed: {status.cause_of(record)}")
                return state in states
            moving = record.change or any(map(record.is_moving, record.by_link))
            return not record.reconciling or (bool(record.stuck) and not moving)

        deadline = time.monotonic() + seconds
        while not self.ledger.wait(arrived, min(_CALLER_POLL_S, deadline - time.monotonic())):
            if time.monotonic() >= deadline or not is_waiting():
                cause = status.cause_of(record)
                state = status.state_of(self.network, record)
                raise WaitTimeoutError(
                    f"slice {quoted(name)} is still {state}" + (f": {cause}" if cause else "")
                )
        return slice_view(self.network, record)

    def watch(self, sequence: int, is_waiting: Callable[[], bool]) -> Iterator[Event]:
        """The events after this one, for ever. The watcher pulls, so a slow one holds up nobody."""

        def more() -> bool:
            return self.ledger.sequence > sequence

        while is_waiting():
            if events := self.ledger.events_after(sequence):
                yield from events
                sequence = events[-1].sequence
            else:
                self.ledger.wait(more, _CALLER_POLL_S)
