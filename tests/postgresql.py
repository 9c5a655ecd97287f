"""A private PostgreSQL on loopback."""

import itertools
import os
import shutil
import signal
import subprocess
import tempfile
from pathlib import Path

import psycopg

from tests.harness import PATIENCE_S, eventually
from tests.ports import reserved_address


def programs():
    """The folder that holds initdb, or None. Debian keeps it off the PATH."""
    found = shutil.which("initdb") or max(Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None)
    return found and Path(found).resolve().parent


class Postgresql:
    def __init__(self):
        self._folder = Path(tempfile.mkdtemp(prefix="lightslice-pg-"))
        # PostgreSQL refuses to run as root.
        self._as = {"user": "nobody", "cwd": self._folder} if os.geteuid() == 0 else {}
        if self._as:
            shutil.chown(self._folder, "nobody")
        self._address = reserved_address()
        self._numbers = itertools.count()
        initdb = [programs() / "initdb", "-D", self._folder / "data", "-U", "lightslice", "-A", "trust"]
        subprocess.run(
            [*initdb, "-E", "UTF8", "--locale=C", "--no-sync"], check=True, capture_output=True, **self._as
        )
        self.start()

    def start(self):
        host, port = self._address.split(":")
        command = [
            programs() / "postgres",
            "-D",
            self._folder / "data",
            "-h",
            host,
            "-p",
            port,
            "-k",
            "",
            "-F",
        ]
        self._server = subprocess.Popen(
            command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, **self._as
        )
        eventually(self._answers)

    def stop(self):
        self._server.send_signal(signal.SIGINT)
        self._server.wait(PATIENCE_S)

    def close(self):
        self.stop()
        shutil.rmtree(self._folder)

    def new_database(self):
        name = f"state{next(self._numbers)}"
        self.execute(f"CREATE DATABASE {name}")
        return self._url(name)

    def execute(self, statement):
        with psycopg.connect(self._url("postgres"), autocommit=True) as connection:
            connection.execute(statement)

    def _url(self, name):
        return f"postgresql://lightslice@{self._address}/{name}"

    def _answers(self):
        try:
            self.execute("SELECT 1")
        except psycopg.OperationalError:
            return False
        return True
