"""Errors, sorted by whose input is wrong."""

import difflib
import json
from collections.abc import Iterable
from dataclasses import dataclass


class ControllerError(Exception):
    """The root of every error that the controller raises on purpose."""


@dataclass(frozen=True)
class Problem:
    """One mistake in the input: `place` is a path such as `fibers[3].b`, or a line."""

    place: str
    cause: str
    source: str = ""

    def __str__(self) -> str:
        return ": ".join(part for part in (self.source, self.place, self.cause) if part)


class InputError(ControllerError):
    """A file, option or request is malformed. Carries every problem found."""

    def __init__(self, *problems: Problem) -> None:
        super().__init__("\n".join(map(str, problems)))
        self.problems = problems


class InvalidPlanError(ControllerError):
    """An engine returned a plan that the verifier rejects: our fault, never the user's."""


def quoted(text: str) -> str:
    """A user's text in double quotes, with control characters escaped."""
    return json.dumps(text, ensure_ascii=False)


def unknown(kind: str, name: str, known: Iterable[str]) -> str:
    """Words for a name that does not exist, with the nearest one that does."""
    by_folded = {candidate.casefold(): candidate for candidate in known}
    folded = name[:200].casefold()
    # Fiber D-A is more likely A-D than F-A.
    turned = [
        each for each in by_folded if "-" in each and sorted(each.split("-")) == sorted(folded.split("-"))
    ]
    nearest = turned or difflib.get_close_matches(folded, by_folded, n=1)
    hint = f"; did you mean {quoted(by_folded[nearest[0]])}?" if nearest else ""
    return f"no {kind} {quoted(name[:200])}{hint}"


class NotFoundError(ControllerError):
    """The request names a slice or a fiber that does not exist."""


class AlreadyExistsError(ControllerError):
    """A slice of that name exists."""


class StaleError(ControllerError):
    """The slice changed since the caller read it."""


class WrongStateError(ControllerError):
    """The slice cannot take this request now."""


class RefusedError(ControllerError):
    """There is no plan. `status` and `reason` are those of the engine's answer."""

    def __init__(self, message: str, status: str, reason: str) -> None:
        super().__init__(message)
        self.status, self.reason = status, reason


class BusyError(ControllerError):
    """Too many requests are waiting."""


class WaitTimeoutError(ControllerError):
    """What the caller waited for did not come in time."""


class EventsGoneError(ControllerError):
    """A watcher asked to resume from an event that the store does not have."""


class StoreError(ControllerError):
    """The store cannot be opened or written."""


class NotServingError(ControllerError):
    """This controller is a standby, is stopping, or has lost its lock on the store."""
