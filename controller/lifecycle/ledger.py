"""The one place where what is wanted changes: in memory for readers, in the store for good."""

import logging
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import UTC, datetime
from itertools import islice

from controller.lifecycle import status
from controller.model import limits
from controller.model.errors import (
    EventsGoneError,
    NotFoundError,
    NotServingError,
    StoreError,
    unknown,
)
from controller.model.events import Event, Kind
from controller.model.network import Network
from controller.store.records import Contents, Phase, Record
from controller.store.store import Answer, Store

_log = logging.getLogger(__name__)
_RECENT_EVENTS = 1_000


def timestamp() -> str:
    return datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%S.%fZ")


def record_named(contents: Contents, name: str) -> Record:
    if name not in contents.records:
        raise NotFoundError(unknown("slice", name, contents.records))
    return contents.records[name]


class Draft:
    """One edit of the ledger. Nothing of it shows until all of it does."""

    def __init__(self, contents: Contents) -> None:
        self.records = dict(contents.records)
        self.drained, self.failed = contents.drained, contents.failed
        self.events: list[Event] = []
        self.answer: Answer | None = None
        self.discarded = False

    @property
    def contents(self) -> Contents:
        return Contents(self.records, self.drained, self.failed)

    def put(self, record: Record, *events: Event) -> None:
        self.records[record.name] = record
        self.events += (replace(event, slice=record.name) for event in events)


class Ledger:
    def __init__(self, network: Network, store: Store, contents: Contents) -> None:
        self.network, self.store = network, store
        self.contents = contents
        self.sequence = store.last_sequence()
        self.trouble = ""
        """Why the last write failed."""
        self.closed = False
        self.listeners: list[Callable[[list[str], list[Event]], None]] = []
        """Called after each edit with the names of the slices that changed, and its events."""
        self._editing = threading.RLock()
        self._changed = threading.Condition()
        self._unsaved: deque[Event] = deque(maxlen=limits.KEPT_EVENTS)
        self._recent = deque(
            store.events_after(self.sequence - _RECENT_EVENTS, _RECENT_EVENTS), maxlen=_RECENT_EVENTS
        )

    def close(self) -> None:
        with self._editing, self._changed:
            self.closed = True
            self._changed.notify_all()

    @contextmanager
    def editing(self, durable: bool = True) -> Iterator[Draft]:
        """A durable edit happens only if it is stored. An observation shows even on a full disk."""
        with self._editing:
            self._check_open()
            draft = Draft(self.contents)
            yield draft
            if draft.discarded:
                return
            names, events = self._commit(draft, durable)
        if names or events:
            for listener in self.listeners:
                listener(names, events)
        for event in events:
            _log.info("%s", event.message, extra={"event": event})

    def retry_store(self) -> None:
        """After a failed write: stores what only memory has, if the store takes writes again."""
        with self._editing:
            if self.trouble and not self.closed:
                self.store.probe()
                self._save(self.contents, [], None)

    def wait(self, condition: Callable[[], bool], seconds: float) -> bool:
        """Whether the condition came true in time. It is tested after each edit."""
        deadline = time.monotonic() + seconds
        while True:
            self._check_open()
            seen = self.contents
            if condition():
                return True
            with self._changed:
                if (left := deadline - time.monotonic()) <= 0:
                    return False
                if self.contents is seen and not self.closed:
                    self._changed.wait(left)

    def recent_events(self, count: int) -> list[Event]:
        """Newest first."""
        with self._changed:
            return list(islice(reversed(self._recent), count))

    def events_after(self, sequence: int) -> list[Event]:
        """The next events, or some of them. Sequence 0 stands before the oldest one kept."""
        with self._changed:
            behind = self.sequence - sequence
            if 0 <= behind <= len(self._recent):
                return list(islice(reversed(self._recent), behind))[::-1]
        if behind < 0:
            raise EventsGoneError(f"there is no event {sequence}; the newest is {self.sequence}")
        events = self.store.events_after(sequence, _RECENT_EVENTS)
        if not events or (sequence and events[0].sequence != sequence + 1):
            raise EventsGoneError(f"the events after {sequence} are no longer kept; list the slices afresh")
        return events

    def _check_open(self) -> None:
        if self.closed:
            raise NotServingError("this controller has stopped serving")

    def _commit(self, draft: Draft, durable: bool) -> tuple[list[str], list[Event]]:
        before = self.contents
        for record in draft.records.values():
            if record.missing:
                draft.records[record.name] = self._without_stale_notes(record, draft.drained)
        names = [name for name, record in draft.records.items() if record is not before.records.get(name)]
        names += before.records.keys() - draft.records.keys()
        if not (names or draft.events or draft.answer):
            return [], []
        events = self._stamped(draft, names)
        try:
            self._save(draft.contents, events, draft.answer)
        except StoreError:
            if durable:
                raise
            self._unsaved += events
        with self._changed:
            self._recent += events
            self.sequence += len(events)
            self.contents = draft.contents
            self._changed.notify_all()
        return names, events

    def _save(self, contents: Contents, events: list[Event], answer: Answer | None) -> None:
        try:
            self.store.save(contents, [*self._unsaved, *events], answer)
        except StoreError as error:
            if not self.trouble:
                _log.error("changes are refused until the store takes writes again: %s", error)
            self.trouble = str(error)
            raise
        self._unsaved.clear()
        self.trouble = ""

    def _without_stale_notes(self, record: Record, drained: frozenset[str]) -> Record:
        def still_short(name: str) -> bool:
            link = record.link(name)
            if link is None or record.deleting:
                return False
            staying = (held for held in record.splits_of(name) if held.phase is not Phase.CLEARING)
            return status.is_degraded(self.network, record, link) or any(h.crosses(drained) for h in staying)

        missing = {name: text for name, text in record.missing.items() if still_short(name)}
        return record if len(missing) == len(record.missing) else replace(record, missing=missing)

    def _stamped(self, draft: Draft, names: list[str]) -> list[Event]:
        """The draft's events and its changes of state, with sequence, time, state and rates."""
        events = list(draft.events)
        about = {*names, *(event.slice for event in events)} & draft.records.keys()
        states = {name: status.state_of(self.network, draft.records[name]) for name in about}
        for name in names:
            old = self.contents.records.get(name)
            if old and name in states and status.state_of(self.network, old) is not states[name]:
                cause = status.cause_of(draft.records[name])
                message = f"slice {name} is {states[name]}" + (f": {cause}" if cause else "")
                events.append(Event(Kind.STATE_CHANGED, message, slice=name))
        now = timestamp()
        return [
            replace(
                _with_rates(event, draft.records.get(event.slice)),
                sequence=sequence,
                time=now,
                state=states.get(event.slice),
            )
            for sequence, event in enumerate(events, start=self.sequence + 1)
        ]


def _with_rates(event: Event, record: Record | None) -> Event:
    if record is None or (link := record.link(event.link)) is None:
        return event
    return replace(
        event,
        bandwidth_gbps=link.bandwidth_gbps,
        guaranteed_gbps=float(link.guaranteed_gbps),
        delivered_gbps=status.delivered_gbps(record, link),
        suspected_fibers=status.suspected_fibers(record, link.name),
    )
