"""Edits that are made whole or not at all, by whatever means the device's hello offers."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING

from drivers.errors import DeviceError, UnreachableError
from drivers.netconf.errors import NoReplyError, RpcError
from drivers.netconf.peers import described
from drivers.profile import Profile
from drivers.settings import Settings

if TYPE_CHECKING:
    from drivers.netconf.session import NetconfSession

_LOCK_WAIT_S = 5.0
_LOCK_RETRY_S = 0.1
_BUSY = ("lock-denied", "in-use")


class Datastore:
    def __init__(self, session: "NetconfSession", profile: Profile, settings: Settings) -> None:
        self._session, self._profile, self._settings = session, profile, settings
        self._candidate = session.has("candidate")
        # Version 1.0 cannot cancel.
        self._confirms = self._candidate and profile.confirmed_commit and session.has("confirmed-commit:1.1")
        self._locks: list[str] = []
        if not (self._candidate or session.has("writable-running")):
            raise DeviceError(
                session.device, "it offers neither a candidate nor a writable running datastore"
            )

    @property
    def summary(self) -> str:
        return (
            "confirmed commit" if self._confirms else "candidate" if self._candidate else "writable running"
        )

    @contextmanager
    def locked(self) -> Iterator[None]:
        """The lock also waits out an earlier session of ours, whose last commit may still be under way."""
        try:
            try:
                self._lock("running")
            except RpcError as error:
                if error.tag in _BUSY or not self._candidate:
                    raise
                self._lock_candidate()
            yield
        finally:
            self._unlock()

    def edit(self, config: str, stored: Callable[[], bool]) -> None:
        """`stored` reads the edit back. If it says no, the edit is cancelled where the device can do that."""
        if not self._candidate:
            self._send(self._edit_config("running", config), stored)
            return
        self._lock_candidate()
        # Some devices grant the lock on a candidate that is stale or holds a stranger's edit.
        self._write("<discard-changes/>")
        try:
            self._write(self._edit_config("candidate", config))
            if not self._commit(stored):
                self._abandon()
        except UnreachableError:
            raise
        except DeviceError:
            self._abandon()
            raise

    def _commit(self, stored: Callable[[], bool]) -> bool:
        if not self._confirms:
            return self._send("<commit/>", stored)
        timeout = max(60, math.ceil(5 * self._session.timeout_s))
        if not self._send(
            f"<commit><confirmed/><confirm-timeout>{timeout}</confirm-timeout></commit>", stored
        ):
            return False
        try:
            self._write("<commit/>", survive_silence=True)
        except NoReplyError:
            # Reading cannot tell a confirmed commit from a pending one, but confirming twice is harmless.
            self._write("<commit/>")
        return True

    def _send(self, operation: str, stored: Callable[[], bool]) -> bool:
        # A device takes requests in order, so if it answers the read, it is done with the edit.
        with suppress(NoReplyError):
            self._write(operation, survive_silence=True)
        return stored()

    def _write(self, operation: str, *, survive_silence: bool = False) -> None:
        self._settings.require_write(self._session.device)
        self._session.call(operation, survive_silence=survive_silence)

    def _edit_config(self, target: str, config: str) -> str:
        # Not a separate <validate>: netconfd drops a commit that follows one.
        test = "<test-option>test-then-set</test-option>" if self._session.has("validate") else ""
        atomic = self._session.has("rollback-on-error")
        on_error = "<error-option>rollback-on-error</error-option>" if atomic else ""
        return f"<edit-config><target><{target}/></target>{test}{on_error}{config}</edit-config>"

    def _abandon(self) -> None:
        for operation in ("<cancel-commit/>",) * self._confirms + ("<discard-changes/>",):
            with suppress(RpcError):
                self._session.call(operation)

    def _lock_candidate(self) -> None:
        if "candidate" in self._locks:
            return
        try:
            self._lock("candidate")
        except RpcError as error:
            if error.holder:
                raise
            if not self._profile.discard_candidate:
                advice = "if someone left an edit in its candidate, commit or discard that first"
                raise DeviceError(error.device, f"{error.cause}; {advice}") from None
            self._write("<discard-changes/>")
            self._lock("candidate")

    def _lock(self, target: str) -> None:
        deadline = time.monotonic() + min(_LOCK_WAIT_S, self._session.timeout_s)
        while target not in self._locks:
            try:
                self._session.call(f"<lock><target><{target}/></target></lock>")
                self._locks.append(target)
            except RpcError as error:
                if error.tag not in _BUSY or (target == "candidate" and not error.holder):
                    raise
                if time.monotonic() > deadline:
                    if not error.holder:
                        raise
                    holder = described(self._session, error.holder)
                    cause = f"{holder} holds the lock on its {target} datastore"
                    raise RpcError(error.device, cause, error.tag, error.holder) from None
                time.sleep(_LOCK_RETRY_S)

    def _unlock(self) -> None:
        while self._locks:
            try:
                self._session.call(f"<unlock><target><{self._locks.pop()}/></target></unlock>")
            except DeviceError as error:
                self._session.end(error.cause)
