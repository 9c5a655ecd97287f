"""What all requests share: a caller, a place in the queue, and one answer for each request id."""

import hashlib
import json
import re
import threading
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from controller.lifecycle.ledger import Draft
from controller.model import limits
from controller.model.errors import BusyError, InputError, Problem, WaitTimeoutError
from controller.store.store import Answer, Store

Document = dict[str, Any]


@dataclass(frozen=True)
class Caller:
    name: str
    request_id: str = ""
    validate_only: bool = False
    fingerprint: str = ""
    """Of the request, to tell a retry from another request with the same id."""
    is_waiting: Callable[[], bool] = lambda: True

    def check_waiting(self) -> None:
        if not self.is_waiting():
            raise WaitTimeoutError("the caller left before the request was stored")

    def conclude(self, draft: Draft, answer: Document) -> Document:
        """Stores the answer with the change that it reports, or drops a change that is only a trial."""
        self.check_waiting()
        draft.discarded = self.validate_only
        if self.request_id:
            draft.answer = Answer(self.request_id, self.fingerprint, answer)
        return answer


def fingerprint_of(method: str, request: Document) -> str:
    return hashlib.sha256(json.dumps([method, request], sort_keys=True).encode()).hexdigest()


class Desk:
    """Requests that plan go one at a time, in the order they came."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._moved = threading.Condition()
        self._queue: deque[object] = deque()
        self._open_ids: set[str] = set()

    @property
    def queued(self) -> int:
        return len(self._queue)

    def once(self, caller: Caller, work: Callable[[], Document]) -> Document:
        """The first answer to this request id, or else that of `work`."""
        request_id = caller.request_id
        if not request_id:
            return work()
        if not re.fullmatch(f"[ -~]{{1,{limits.MAX_NAME_LENGTH}}}", request_id):
            cause = f"must be at most {limits.MAX_NAME_LENGTH} printable ASCII characters"
            raise InputError(Problem("request_id", cause))
        with self._moved:
            self._wait(caller, lambda: request_id not in self._open_ids)
            self._open_ids.add(request_id)
        try:
            if (answer := self._store.answer(request_id)) is None:
                return work()
            if answer.fingerprint != caller.fingerprint:
                raise InputError(Problem("request_id", "was used for another request; give each its own"))
            return answer.document
        finally:
            with self._moved:
                self._open_ids.remove(request_id)
                self._moved.notify_all()

    def in_turn(self, caller: Caller, work: Callable[[], Document]) -> Document:
        """Like `once`, after the requests that came before."""

        def queued() -> Document:
            with self._turn(caller):
                return work()

        return self.once(caller, queued)

    @contextmanager
    def _turn(self, caller: Caller) -> Iterator[None]:
        ticket = object()
        with self._moved:
            if len(self._queue) >= limits.MAX_QUEUED_REQUESTS:
                raise BusyError(
                    f"{limits.MAX_QUEUED_REQUESTS} requests are waiting to be planned, which is the limit; "
                    "try again later"
                )
            self._queue.append(ticket)
        try:
            with self._moved:
                self._wait(caller, lambda: self._queue[0] is ticket)
            yield
        finally:
            with self._moved:
                self._queue.remove(ticket)
                self._moved.notify_all()

    def _wait(self, caller: Caller, condition: Callable[[], bool]) -> None:
        while not self._moved.wait_for(condition, timeout=0.25):
            caller.check_waiting()
