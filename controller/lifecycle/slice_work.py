"""The reconciler's next step for one slice. All that must outlive a crash is in the record."""

import time
from collections.abc import Callable, Sequence
from dataclasses import replace

from controller.lifecycle import status, steps
from controller.lifecycle.ledger import Ledger
from controller.lifecycle.orders import passes, set_up_orders, tear_down_orders
from controller.lifecycle.settings import Timing
from controller.lifecycle.shunning import Shunned
from controller.model.events import Event, Kind
from controller.model.slices import Link
from controller.store.records import HeldSplit, Phase, Record
from drivers.contract import Devices
from drivers.errors import DeviceError, UnreachableError

Links = frozenset[str]
_RECONNECT_POLL_S = 0.2
_NAMED_FAILURES = 3


def _in_words(failures: Sequence[object]) -> str:
    texts = list(dict.fromkeys(map(str, failures)))
    more = [f"and {len(texts) - _NAMED_FAILURES} more"] if len(texts) > _NAMED_FAILURES else []
    return "; ".join(texts[:_NAMED_FAILURES] + more)


class SliceWork:
    def __init__(
        self,
        name: str,
        ledger: Ledger,
        devices: Devices,
        shunned: Shunned,
        timing: Timing,
        look: Callable[[], None],
    ) -> None:
        self._name, self._ledger, self._devices = name, ledger, devices
        self._shunned, self._timing, self._look = shunned, timing, look
        self._suspects: set[str] = set()
        self._unreachable_since: dict[Links, float] = {}
        self._dark_since: dict[Links, float] = {}
        self._one_by_one = False
        self._failures = 0
        self._retry_at = 0.0
        self._retried: object = None

    def suspect(self, link: str) -> None:
        self._suspects.add(link)
        self.hurry()

    def hurry(self) -> None:
        self._retry_at = 0

    def step(self) -> float | None:
        """Returns the seconds until there may be more to do, or None when there is nothing."""
        record = self._ledger.contents.records.get(self._name)
        if record is None:
            return None
        moves = steps.moves_of(record)
        self._dark_since = {links: since for links, since in self._dark_since.items() if links in moves}
        unsent = [links for links in moves if self._is_unsent(record, links)]
        pauses = [self._finish(record, links) for links in moves if links not in unsent]
        # A pause of 0 says that the record has changed, and must be read again.
        if 0 not in pauses:
            pauses.append(self._set_up(record, unsent))
        if 0 not in pauses:
            pauses.append(self._tidy(record))
        return min((pause for pause in pauses if pause is not None), default=None)

    @staticmethod
    def _is_unsent(record: Record, links: Links) -> bool:
        return any(not held.lightpath.established for held in steps.joining(record, links)) or (
            steps.is_request(record, links) and bool(record.stale_bonds & links)
        )

    def _set_up(self, record: Record, moves: list[Links]) -> float | None:
        """Sends all moves at once. If that fails, one at a time shows which of them cannot be made."""
        if not moves:
            self._one_by_one = False
            self._unreachable_since.clear()
            return None
        if self._one_by_one:
            moves = [min(moves, key=lambda links: links in self._unreachable_since)]
        links = Links().union(*moves)
        splits = [held for held in steps.joining(record, links) if not held.lightpath.established]
        bonds = record.stale_bonds & links
        failures = self._devices.apply(set_up_orders(record, splits, bonds)).failures
        if not failures:
            numbers = {held.number for held in splits}
            self._edit(
                lambda now: replace(steps.established(now, numbers), stale_bonds=now.stale_bonds - bonds)
            )
            self._look()
        elif len(moves) > 1:
            self._one_by_one = True
        elif self._is_worth_waiting(links, failures):
            return _RECONNECT_POLL_S
        else:
            # What a device refused of one request must not delay the restoration of other slices.
            if not steps.is_request(record, links):
                self._shunned.refused(failure.device for failure in failures)
            self._undo(links, _in_words(failures), failures[0].device)
        return 0

    def _is_worth_waiting(self, links: Links, failures: Sequence[DeviceError]) -> bool:
        since = self._unreachable_since.setdefault(links, time.monotonic())
        lost = all(isinstance(failure, UnreachableError) for failure in failures)
        return lost and time.monotonic() - since < self._timing.patience_s

    def _finish(self, record: Record, links: Links) -> float | None:
        """Settles a move once its splits carry light, and undoes it when they cannot."""
        dark = [held for held in steps.joining(record, links) if not held.lit]
        cut = sorted({fiber for held in dark for fiber in held.cut})
        if cut and not record.creating:
            self._undo(links, f"loss of signal on {', '.join(cut)}")
            return 0
        # A new slice has nothing to go back to. It starts without the cut splits, and is restored.
        waiting = [held for held in dark if not held.cut]
        if not waiting:
            self._settle(record, links)
            return 0
        left = self._dark_since.setdefault(links, time.monotonic()) + self._timing.light_timeout_s
        if (left := left - time.monotonic()) > 0:
            return left
        self._shunned.stayed_dark(held.lightpath for held in waiting)
        ends = _in_words([_between(held) for held in waiting])
        self._undo(links, f"no light after {self._timing.light_timeout_s:g} s {ends}")
        return 0

    def _settle(self, seen: Record, links: Links) -> None:
        with self._ledger.editing() as draft:
            if draft.records.get(self._name) is not seen:
                return
            after = steps.settled(seen, links)
            restored = [] if steps.is_request(seen, links) else links
            draft.put(
                after,
                *(
                    Event(
                        Kind.LINK_RESTORED,
                        f"slice {after.name}: {status.describe_link(after, link)}",
                        link=name,
                    )
                    for name in restored
                    if (link := after.link(name)) and self._has_gained(seen, after, link)
                ),
            )
        self._dark_since.pop(links, None)

    def _has_gained(self, before: Record, after: Record, link: Link) -> bool:
        """It has new splits, or has proved whole without its dark ones."""
        return bool(steps.joining(before, [link.name])) or (
            any(held.dark for held in before.splits_of(link.name))
            and not status.is_degraded(self._ledger.network, after, link)
        )

    def _undo(self, links: Links, cause: str, device: str = "") -> None:
        with self._ledger.editing() as draft:
            record = draft.records[self._name]
            if links in steps.moves_of(record):
                link = "" if steps.is_request(record, links) else min(links)
                message = f"slice {record.name}: new splits failed and are removed: {cause}"
                event = Event(Kind.CHANGE_UNDONE, message, link=link, device=device)
                draft.put(steps.undone(record, links, cause), event)
        self._unreachable_since.pop(links, None)
        self._dark_since.pop(links, None)

    def _tidy(self, record: Record) -> float | None:
        """Clears old splits, updates bonds and mends drift. What a device refuses is tried again."""
        clearing = {held.number for held in record.splits if held.phase is Phase.CLEARING}
        bonds = record.stale_bonds - (record.change.links if record.change else frozenset())
        if record.deleting and not clearing:
            with self._ledger.editing() as draft:
                del draft.records[self._name]
                draft.events.append(
                    Event(Kind.SLICE_DELETED, f"slice {self._name} is gone", slice=self._name)
                )
            return 0
        if not (clearing or bonds or self._suspects or record.stuck):
            return None
        if (left := self._retry_at - time.monotonic()) > 0 and self._retried == (
            clearing,
            bonds,
            record.etag,
        ):
            return left

        failures: list[object] = []
        cleared: frozenset[int] = frozenset()
        if clearing or bonds:
            outcome = self._devices.apply(tear_down_orders(record, bonds))
            failures, cleared = list(outcome.failures), outcome.cleared
        rebonded = frozenset() if failures else bonds
        failures += self._mend(record)
        self._edit(
            lambda now: replace(
                now,
                splits=tuple(held for held in now.splits if held.number not in cleared),
                stale_bonds=now.stale_bonds - rebonded if now.etag == record.etag else now.stale_bonds,
                stuck=_in_words(failures) if now.etag == record.etag else "",
            )
        )
        self._failures = self._failures + 1 if failures else 0
        self._retry_at = time.monotonic() + self._timing.pause_s(self._failures) if failures else 0
        self._retried = (clearing - cleared, bonds - rebonded, record.etag)
        return 0

    def _mend(self, record: Record) -> list[object]:
        """Puts right the suspected links, as far as their devices can be reached."""
        links = set(self._suspects)
        self._suspects -= links
        lost = [device for device in self._devices.health() if not device.reachable]
        members = [
            held
            for held in record.splits
            if held.link in links and held.lightpath.established and held.phase is not Phase.CLEARING
        ]
        blocked = [(held, device) for held in members for device in lost if passes(held.lightpath, device)]
        failures: list[object] = [f"device {device.name} cannot be reached" for _, device in blocked]
        mendable, devices = [], set[str]()
        # One by one, so that a split whose place someone else has taken holds up no other.
        for held in members:
            if all(held is not other for other, _ in blocked):
                try:
                    devices |= {each.device for each in self._devices.preview(set_up_orders(record, [held]))}
                    mendable.append(held)
                except DeviceError as error:
                    failures.append(error)
        if devices:
            if refusals := self._devices.apply(set_up_orders(record, mendable)).failures:
                failures += refusals
            else:
                with self._ledger.editing(durable=False) as draft:
                    for device in sorted(devices):
                        message = f"device {device} differed from slice {self._name}, and was put right"
                        draft.events.append(Event(Kind.DRIFT_REPAIRED, message, self._name, device=device))
            self._look()
        if failures:
            self._suspects |= links
        return failures

    def _edit(self, change: Callable[[Record], Record]) -> None:
        with self._ledger.editing() as draft:
            before = draft.records[self._name]
            if (after := change(before)) != before:
                draft.put(after)


def _between(held: HeldSplit) -> str:
    return "between " + " and ".join(f"device {end.device} {end.transponder}" for end in held.lightpath.ends)
