"""The running and candidate datastores, their locks, and the confirmed commit (RFC 6241)."""

import asyncio
from collections.abc import Callable
from dataclasses import dataclass

from drivers.emulator.errors import RpcError
from drivers.emulator.hardware import Hardware
from drivers.emulator.schema import Tree


@dataclass
class _Unconfirmed:
    before: Tree
    session: int
    persist: str | None
    timer: asyncio.TimerHandle


class Datastores:
    """Sessions are known by their ids."""

    def __init__(
        self,
        hardware: Hardware,
        forgets: Callable[[], bool],
        changed: Callable[[Tree, Tree, int | None], None],
    ) -> None:
        """`changed` is given running before and after, and the session, or None for the device itself."""
        self._hardware, self._forgets, self._changed = hardware, forgets, changed
        self._factory = self.running = hardware.factory_configuration()
        self._edited: Tree | None = None
        """The candidate, while it has changes of its own. Otherwise it follows running."""
        self._locks: dict[str, int] = {}
        self._unconfirmed: _Unconfirmed | None = None

    def read(self, store: str) -> Tree:
        return self._edited if store == "candidate" and self._edited is not None else self.running

    def write(self, store: str, config: Tree, session: int) -> None:
        """The candidate may be inconsistent until it is validated or committed; running may not."""
        self.require_access(store, session)
        if store == "candidate":
            self._edited = None if config == self.running else config
        else:
            self._store(config, session)

    def require_access(self, store: str, session: int) -> None:
        if (holder := self._locks.get(store, session)) != session:
            raise _held("in-use", f"{store} is locked by session {holder}", holder)

    def lock(self, store: str, session: int) -> None:
        pending = self._unconfirmed
        if store in self._locks:
            holder = self._locks[store]
            raise _held("lock-denied", f"{store} is locked by session {holder}", holder)
        if store == "candidate" and self._edited is not None:
            raise _held("lock-denied", "the candidate has changes that are not committed", 0)
        if store == "running" and pending and pending.session != session:
            raise _held("lock-denied", "another session has a commit to confirm", pending.session)
        self._locks[store] = session

    def unlock(self, store: str, session: int) -> None:
        if self._locks.get(store) != session:
            raise RpcError("operation-failed", f"this session holds no lock on {store}", layer="protocol")
        del self._locks[store]
        if store == "candidate":
            self._edited = None

    def discard(self, session: int) -> None:
        self.write("candidate", self.running, session)

    def commit(
        self, session: int, confirm_s: int | None, persist: str | None, persist_id: str | None
    ) -> None:
        """With `confirm_s`, the commit is undone unless another follows in that time."""
        self.require_access("running", session)
        self.require_access("candidate", session)
        pending = self._claim(session, persist_id)
        before = pending.before if pending else self.running
        self._store(self.read("candidate"), session)
        self._edited = None
        self._settle()
        if confirm_s is not None:
            timer = asyncio.get_running_loop().call_later(confirm_s, self._undo, None)
            self._unconfirmed = _Unconfirmed(before, session, persist or persist_id, timer)

    def cancel_commit(self, session: int, persist_id: str | None) -> None:
        if not self._claim(session, persist_id):
            raise RpcError("operation-failed", "no commit waits for confirmation", layer="protocol")
        self._undo(session)

    def release(self, session: int) -> None:
        """Ends what a session that is gone had begun."""
        for store in [store for store, holder in self._locks.items() if holder == session]:
            self.unlock(store, session)
        if self._unconfirmed and self._unconfirmed.session == session and not self._unconfirmed.persist:
            self._undo(None)

    def lose_power(self) -> None:
        """Only what was committed for good survives."""
        self._edited = None
        self._undo(None)

    def reset(self) -> None:
        self._edited = None
        self._settle()
        self._restore(self._factory, None)

    def _claim(self, session: int, persist_id: str | None) -> _Unconfirmed | None:
        """The unconfirmed commit, if there is one and this request may decide it."""
        pending = self._unconfirmed
        if persist_id is not None and (not pending or pending.persist != persist_id):
            raise RpcError("invalid-value", "no unconfirmed commit has this persist-id", layer="protocol")
        if pending and persist_id is None and (pending.persist or pending.session != session):
            raise _held("in-use", f"a commit of session {pending.session} is unconfirmed", pending.session)
        return pending

    def _settle(self) -> _Unconfirmed | None:
        pending, self._unconfirmed = self._unconfirmed, None
        if pending:
            pending.timer.cancel()
        return pending

    def _undo(self, session: int | None) -> None:
        if pending := self._settle():
            self._restore(pending.before, session)

    def _store(self, config: Tree, session: int) -> None:
        if config != self.running:
            apply = self._hardware.prepare(config)
            if not self._forgets():
                self._become(config, apply, session)

    def _restore(self, config: Tree, session: int | None) -> None:
        if config != self.running:
            self._become(config, self._hardware.prepare(config, undoing=True), session)

    def _become(self, config: Tree, apply: Callable[[], None], session: int | None) -> None:
        before, self.running = self.running, config
        self._changed(before, config, session)
        apply()


def _held(tag: str, message: str, holder: int) -> RpcError:
    return RpcError(tag, message, layer="protocol", info={"session-id": holder})
