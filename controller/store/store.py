"""Reads and writes records, events and remembered answers."""

import json
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain
from typing import Any, TypeVar

import sqlalchemy as sa

from controller.model import limits
from controller.model.errors import InputError, NotServingError, Problem, StoreError
from controller.model.events import Event
from controller.store import documents, tables
from controller.store.database import Database
from controller.store.records import Contents, HeldSplit, Record

Row = TypeVar("Row")

_SESSIONS = "sessions:"
_MARKS = "device_marks"
_BATCH_ROWS = 300


@dataclass(frozen=True)
class Answer:
    """What a request was answered. `fingerprint` tells a retry from another request with its id."""

    request_id: str
    fingerprint: str
    document: dict[str, Any]


class Store:
    def __init__(self, database: Database) -> None:
        self.database = database
        self._saved = Contents({})

    def load(self, dry_run: bool) -> Contents:
        """Refuses to mix a dry run's slices, which no device has, with real ones."""
        with self.database.writing() as connection:
            facts = {row.name: json.loads(row.document) for row in connection.execute(tables.facts.select())}
            if "moved_to" in facts:
                cause = f"was moved to {facts['moved_to']}; give that as --state"
                raise InputError(Problem(self.database.label, cause))
            splits: dict[str, list[HeldSplit]] = {}
            for row in connection.execute(tables.splits.select().order_by(tables.splits.c.number)):
                splits.setdefault(row.slice, []).append(documents.load_split(row.document))
            records = {
                row.name: documents.load_record(row.document, tuple(splits.get(row.name, ())))
                for row in connection.execute(tables.slices.select())
            }
            if facts.get("dry_run") != dry_run:
                if records:
                    kind = "slices on devices" if dry_run else "the slices of a dry run"
                    raise InputError(Problem(self.database.label, f"holds {kind}; give another --state"))
                put_fact(connection, "dry_run", dry_run)
        self._saved = Contents(
            records, frozenset(facts.get("drained", ())), frozenset(facts.get("failed", ()))
        )
        return self._saved

    def save(self, contents: Contents, events: Sequence[Event], answer: Answer | None = None) -> None:
        """Writes what differs from the last save, all or nothing."""
        saved = self._saved
        with self.database.writing() as connection:
            for name in saved.records.keys() - contents.records.keys():
                connection.execute(tables.splits.delete().where(tables.splits.c.slice == name))
                connection.execute(tables.slices.delete().where(tables.slices.c.name == name))
            changed = [r for name, r in contents.records.items() if r is not saved.records.get(name)]
            _put_records(connection, [(saved.records.get(record.name), record) for record in changed])
            if contents.drained != saved.drained:
                put_fact(connection, "drained", sorted(contents.drained))
            if contents.failed != saved.failed:
                put_fact(connection, "failed", sorted(contents.failed))
            if events:
                _put_events(connection, events)
            if answer:
                _put_answer(connection, answer)
        self._saved = contents

    def device_marks(self) -> dict[str, Any]:
        """By device, how our channels are recognised on it."""
        query = sa.select(tables.facts.c.document).where(tables.facts.c.name == _MARKS)
        with self.database.reading() as connection:
            return dict(json.loads(connection.scalar(query) or "{}"))

    def save_device_marks(self, marks: Mapping[str, object]) -> None:
        with self.database.writing() as connection:
            put_fact(connection, _MARKS, marks)

    def device_sessions(self) -> dict[str, str]:
        """What the drivers recorded of their sessions, by device."""
        query = tables.facts.select().where(tables.facts.c.name.startswith(_SESSIONS))
        with self.database.writing() as connection:
            rows = connection.execute(query)
            return {row.name.removeprefix(_SESSIONS): json.loads(row.document) for row in rows}

    def save_device_sessions(self, device: str, text: str) -> None:
        """A device is worth watching even if its sessions cannot be recorded."""
        with suppress(NotServingError, StoreError), self.database.writing() as connection:
            put_fact(connection, _SESSIONS + device, text)

    def probe(self) -> None:
        """Raises unless the database takes a write."""
        with self.database.writing() as connection:
            put_fact(connection, "probed", time.time())

    def answer(self, request_id: str) -> Answer | None:
        with self.database.reading() as connection:
            row = connection.execute(
                tables.answers.select().where(tables.answers.c.request_id == request_id)
            ).first()
        return Answer(request_id, row.fingerprint, json.loads(row.document)) if row else None

    def events_after(self, sequence: int, count: int) -> list[Event]:
        column = tables.events.c.sequence
        query = sa.select(tables.events.c.document).where(column > sequence).order_by(column).limit(count)
        with self.database.reading() as connection:
            return [documents.load_event(text) for text in connection.scalars(query)]

    def last_sequence(self) -> int:
        with self.database.reading() as connection:
            return connection.scalar(sa.select(sa.func.max(tables.events.c.sequence))) or 0


def _put_records(connection: sa.Connection, changes: Sequence[tuple[Record | None, Record]]) -> None:
    stale: list[int] = []
    fresh: list[tuple[object, ...]] = []
    for old, new in changes:
        if old is None:
            connection.execute(
                tables.slices.insert(), {"name": new.name, "document": documents.dump_record(new)}
            )
        elif any(
            getattr(old, key) != getattr(new, key) for key in new.__dataclass_fields__ if key != "splits"
        ):
            row = tables.slices.update().where(tables.slices.c.name == new.name)
            connection.execute(row, {"document": documents.dump_record(new)})
        before = {held.number: held for held in old.splits} if old else {}
        after = {held.number: held for held in new.splits}
        stale += [number for number, held in before.items() if after.get(number) is not held]
        fresh += [
            (number, new.name, documents.dump_split(held))
            for number, held in after.items()
            if before.get(number) is not held
        ]
    for numbers in _batches(stale):
        connection.execute(tables.splits.delete().where(tables.splits.c.number.in_(numbers)))
    _insert(connection, "splits (number, slice, document)", fresh)


def _batches(rows: Sequence[Row]) -> Iterator[Sequence[Row]]:
    return (rows[start : start + _BATCH_ROWS] for start in range(0, len(rows), _BATCH_ROWS))


def _insert(connection: sa.Connection, columns: str, rows: Sequence[tuple[object, ...]]) -> None:
    """Many rows a statement. Row by row, each would wait for its turn among the threads that a cut wakes."""
    mark = "?" if connection.dialect.paramstyle == "qmark" else "%s"
    for batch in _batches(rows):
        marks = ", ".join(f"({', '.join([mark] * len(row))})" for row in batch)
        connection.exec_driver_sql(f"INSERT INTO {columns} VALUES {marks}", tuple(chain(*batch)))


def put_fact(connection: sa.Connection, name: str, value: object) -> None:
    connection.execute(tables.facts.delete().where(tables.facts.c.name == name))
    connection.execute(tables.facts.insert(), {"name": name, "document": json.dumps(value)})


def _put_events(connection: sa.Connection, events: Sequence[Event]) -> None:
    rows = [(event.sequence, documents.dump_event(event)) for event in events]
    _insert(connection, "events (sequence, document)", rows)
    if (last_dropped := events[-1].sequence - limits.KEPT_EVENTS) > 0:
        connection.execute(tables.events.delete().where(tables.events.c.sequence <= last_dropped))


def _put_answer(connection: sa.Connection, answer: Answer) -> None:
    now = time.time()
    connection.execute(
        tables.answers.delete().where(tables.answers.c.time < now - limits.KEPT_ANSWER_DAYS * 86_400)
    )
    connection.execute(
        tables.answers.insert(),
        {
            "request_id": answer.request_id,
            "fingerprint": answer.fingerprint,
            "time": now,
            "document": json.dumps(answer.document),
        },
    )
