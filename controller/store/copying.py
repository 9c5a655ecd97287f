"""Copies a state from one database to another."""

from collections.abc import Callable

import sqlalchemy as sa

from controller.model.errors import InputError, Problem, StoreError
from controller.store import tables
from controller.store.database import Database
from controller.store.store import put_fact


def copy_state(source: Database, target: Database, renew: Callable[[], object] = lambda: None) -> int:
    """Copies one consistent view into an empty database, and returns the number of slices.

    `renew` is called often, for a caller whose lock on the source must not lapse.
    """
    if not source.exists:
        raise InputError(Problem(source.label, "holds no Lightslice state"))
    if not target.try_lock():
        raise StoreError(f"state {target.label} is in use by a controller")
    version = sa.text("SELECT version_num FROM alembic_version")
    with source.reading() as reader, target.writing() as writer:
        if reader.scalar(version) != writer.scalar(version):
            raise StoreError(f"state {source.label} belongs to another version of Lightslice; use that one")
        if any(writer.execute(table.select().limit(1)).first() for table in (tables.slices, tables.events)):
            raise InputError(Problem(target.label, "already holds state; give an empty place"))
        writer.execute(tables.facts.delete())
        for table in tables.metadata.sorted_tables:
            for rows in reader.execute(table.select()).mappings().partitions(1000):
                writer.execute(table.insert(), [dict(row) for row in rows])
                renew()
        writer.execute(tables.facts.delete().where(tables.facts.c.name == "moved_to"))
        return writer.scalar(sa.select(sa.func.count()).select_from(tables.slices)) or 0


def mark_moved(source: Database, target_label: str) -> None:
    """Two controllers, each on a copy of its own, would undo each other's work. The data stays."""
    with source.writing() as connection:
        put_fact(connection, "moved_to", target_label)
