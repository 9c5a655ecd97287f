"""Opens the database, and holds the lock that lets one controller write to it."""

import fcntl
import sqlite3
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

import sqlalchemy as sa
from alembic import command
from alembic.config import Config
from alembic.util import CommandError
from sqlalchemy.exc import ArgumentError, DBAPIError, SQLAlchemyError

from controller.model.errors import InputError, NotServingError, Problem, StoreError

FILE_NAME = "state.sqlite"
DEFAULT_LEASE_S = 5.0
_ADVISORY_LOCK = int.from_bytes(b"lightslc")


class Database:
    """A folder with an SQLite file, or a PostgreSQL database.

    Every write goes through the one connection that took the lock. PostgreSQL ties its advisory
    lock to that session, so a controller that has lost the lock has lost the means to write.
    """

    def __init__(self, place: str, lease_s: float = DEFAULT_LEASE_S) -> None:
        self.shared = "://" in place
        self.lease_s = lease_s
        self._folder = Path(place)
        self._engine = _postgresql(place, lease_s) if self.shared else _sqlite(self._folder / FILE_NAME)
        self.label = (
            self._engine.url.set(drivername="postgresql", query={}).render_as_string()
            if self.shared
            else place
        )
        self._mutex = threading.RLock()
        self._writer: sa.Connection | None = None
        self._lock_file: IO[str] | None = None
        self._renewed_at = 0.0

    @property
    def exists(self) -> bool:
        if not self.shared and not (self._folder / FILE_NAME).is_file():
            return False
        with self.reading() as connection:
            return sa.inspect(connection).has_table("slices")

    def try_lock(self) -> bool:
        """Takes the lock and brings the tables up to date. False if another controller has it."""
        try:
            with self._mutex, self._explained():
                if self._lock_postgresql() if self.shared else self._lock_folder():
                    self._migrate()
                    return True
        except BaseException:
            self.unlock()
            raise
        self.unlock()
        return False

    @property
    def locked(self) -> bool:
        """As far as is known without asking."""
        return self._writer is not None

    def holds_lock(self) -> bool:
        """Asks PostgreSQL itself, which also renews the lease."""
        if self.shared and self.locked:
            with suppress(NotServingError, StoreError), self.writing() as connection:
                connection.execute(sa.select(1))
        return self.locked

    def is_leased(self) -> bool:
        """Like `holds_lock`, but asks only after a silence in which the lease may have run out."""
        return self.locked if time.monotonic() - self._renewed_at < self.lease_s / 2 else self.holds_lock()

    def unlock(self) -> None:
        with self._mutex:
            writer, self._writer = self._writer, None
            if writer is not None:
                # Back in the pool, the session would keep its advisory lock.
                writer.invalidate()
                writer.close()
            if self._lock_file is not None:
                self._lock_file.close()
                self._lock_file = None

    def close(self) -> None:
        self.unlock()
        self._engine.dispose()

    @contextmanager
    def writing(self) -> Iterator[sa.Connection]:
        """One transaction, durable on leaving."""
        with self._mutex, self._explained():
            writer = self._writer
            if writer is None:
                raise NotServingError("this controller no longer holds the lock on its state")
            began = time.monotonic()
            try:
                with writer.begin():
                    yield writer
                self._renewed_at = began
            except DBAPIError as error:
                if not (writer.invalidated or error.connection_invalidated):
                    raise
                self.unlock()
                raise NotServingError("this controller has lost the lock on its state") from error

    @contextmanager
    def reading(self) -> Iterator[sa.Connection]:
        """One consistent view. Needs no lock, and holds up no writer."""
        with self._explained(), self._engine.connect() as connection:
            if self.shared:
                connection.execution_options(isolation_level="REPEATABLE READ")
            yield connection

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except (SQLAlchemyError, sqlite3.Error, OSError) as error:
            cause = str(error.orig if isinstance(error, DBAPIError) else error).strip().splitlines()[0]
            raise StoreError(f"state {self.label}: {cause}") from error

    def _lock_folder(self) -> bool:
        self._folder.mkdir(parents=True, exist_ok=True)
        self._lock_file = (self._folder / "lock").open("a")
        try:
            fcntl.flock(self._lock_file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            return False
        self._writer = self._engine.connect()
        return True

    def _lock_postgresql(self) -> bool:
        self._writer = self._engine.connect()
        with self._writer.begin():
            # The server ends a silent session, so a paused or cut-off leader loses the lock.
            for setting in ("idle_session_timeout", "idle_in_transaction_session_timeout"):
                self._writer.execute(
                    sa.select(sa.func.set_config(setting, f"{self.lease_s * 1000:.0f}", False))
                )
            return bool(self._writer.scalar(sa.select(sa.func.pg_try_advisory_lock(_ADVISORY_LOCK))))

    def _migrate(self) -> None:
        config = Config()
        config.set_main_option("script_location", "controller.store:migrations")
        with self.writing() as connection:
            config.attributes["connection"] = connection
            try:
                command.upgrade(config, "head")
            except CommandError as error:
                raise StoreError(f"state {self.label} was written by a newer Lightslice: {error}") from error


def _sqlite(file: Path) -> sa.Engine:
    engine = sa.create_engine(sa.URL.create("sqlite", database=str(file)), max_overflow=-1)

    @sa.event.listens_for(engine, "connect")
    def configure(connection: sqlite3.Connection, _: object) -> None:
        # The driver would begin no transaction for a read or a CREATE TABLE; `begin` below does.
        connection.isolation_level = None
        for pragma in ("journal_mode=WAL", "synchronous=FULL", "foreign_keys=ON"):
            connection.execute(f"PRAGMA {pragma}")

    @sa.event.listens_for(engine, "begin")
    def begin(connection: sa.Connection) -> None:
        connection.exec_driver_sql("BEGIN")

    return engine


def _postgresql(place: str, lease_s: float) -> sa.Engine:
    def refuse(cause: str) -> InputError:
        return InputError(Problem("state", cause))

    try:
        url = sa.make_url(place)
    except (ArgumentError, ValueError):
        raise refuse("not a URL like postgresql://USER@HOST:PORT/DATABASE") from None
    if url.get_backend_name() not in ("postgresql", "postgres"):
        raise refuse(f"give a folder or a postgresql:// URL, not {url.drivername}://")
    try:
        return sa.create_engine(
            url.set(drivername="postgresql+psycopg"),
            pool_pre_ping=True,
            connect_args={"connect_timeout": 5, "tcp_user_timeout": round(lease_s * 1000)},
        )
    except ImportError:
        raise refuse('PostgreSQL needs the extra: pip install ".[postgresql]"') from None
