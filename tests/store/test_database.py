"""The tables and the lock, on both databases."""

from contextlib import closing

import pytest
import sqlalchemy as sa
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

from controller.model import limits
from controller.model.errors import NotServingError, StoreError
from controller.model.events import Event, Kind
from controller.store import tables
from controller.store.database import FILE_NAME, Database
from controller.store.records import Contents
from controller.store.store import Answer, Store


@pytest.fixture
def state(either_state):
    return either_state


@pytest.fixture
def database(state):
    with closing(Database(state, lease_s=600)) as opened:
        assert opened.try_lock()
        yield opened


def event(sequence):
    return Event(Kind.FIBER_FAILED, "'; DROP TABLE events; --", fiber="Düsseldorf%s", sequence=sequence)


def test_the_migrations_make_the_tables_that_the_code_uses(database):
    with database.reading() as connection:
        assert compare_metadata(MigrationContext.configure(connection), tables.metadata) == []


def test_only_the_holder_of_the_lock_can_write(database, state):
    with closing(Database(state)) as other:
        assert not other.try_lock()
        with pytest.raises(NotServingError):
            Store(other).probe()


def test_a_state_from_a_later_release_is_refused_and_left_alone(database, state):
    with database.writing() as connection:
        connection.execute(sa.text("UPDATE alembic_version SET version_num = '9999'"))
    database.unlock()
    with pytest.raises(StoreError, match="written by a newer Lightslice"):
        while not database.try_lock():
            pass
    with database.reading() as connection:
        assert connection.scalar(sa.text("SELECT version_num FROM alembic_version")) == "9999"


def test_a_save_is_all_or_nothing(database):
    store = Store(database)
    store.save(Contents({}), [event(1)], Answer("id", "", {}))
    with pytest.raises(StoreError):
        store.save(Contents({}, drained=frozenset({"A-B"})), [event(2)], Answer("id", "", {}))
    assert (store.load(False).drained, store.events_after(0, 10)) == (frozenset(), [event(1)])


def test_the_oldest_events_give_way(database, monkeypatch):
    monkeypatch.setattr(limits, "KEPT_EVENTS", 3)
    store = Store(database)
    store.save(Contents({}), [event(sequence) for sequence in range(1, 6)])
    assert [kept.sequence for kept in store.events_after(0, 10)] == [3, 4, 5]


def test_a_file_that_is_no_database_is_named_and_left_alone(tmp_path):
    (tmp_path / FILE_NAME).write_text("someone's notes " * 100)
    with closing(Database(str(tmp_path))) as database, pytest.raises(StoreError, match="not a database"):
        database.try_lock()
    assert (tmp_path / FILE_NAME).read_text() == "someone's notes " * 100
