"""Takes a fiber out of use for maintenance, and back."""

from dataclasses import replace

from controller.lifecycle.admission import previewed
from controller.lifecycle.planner import Planner
from controller.lifecycle.requests import Caller, Desk, Document
from controller.lifecycle.rerouting import Reroute, reroute
from controller.lifecycle.room import Room, room_of
from controller.lifecycle.settings import Timing
from controller.lifecycle.views import fiber_views
from controller.model.errors import NotFoundError, RefusedError, WrongStateError, unknown
from controller.model.events import Event, Kind
from controller.store.records import Contents


class Draining:
    def __init__(self, planner: Planner, desk: Desk, timing: Timing) -> None:
        self._planner, self._desk, self._timing = planner, desk, timing
        self._ledger = planner.ledger

    def drain(self, caller: Caller, fiber: str, force: bool) -> Document:
        def work(room: Room) -> Document:
            self._check(fiber)
            reroutes, later = self._plan(caller, room, fiber, force)
            with self._planner.booking() as (booking, draft):
                if fiber not in draft.drained:
                    draft.drained |= {fiber}
                    message = f"{caller.name} drained fiber {fiber}"
                    draft.events.append(Event(Kind.FIBER_DRAINED, message, fiber=fiber, actor=caller.name))
                for each in reroutes:
                    each.book(booking, draft)
                names = {f"{each.record.name}/{each.link}": each for each in reroutes}
                answer = {
                    "fiber": self._view(room, draft.contents, fiber),
                    "moving_links": [*(name for name, each in names.items() if not each.missing), *later],
                    "staying_links": {name: each.missing for name, each in names.items() if each.missing},
                }
                caller.conclude(draft, answer)
            if not caller.validate_only:
                return answer
            records = [draft.records[name] for name in dict.fromkeys(each.record.name for each in reroutes)]
            return {**answer, "payloads": previewed(self._planner.devices, records)}

        return self._desk.in_turn(caller, lambda: self._planner.attempt(work))

    def undrain(self, caller: Caller, fiber: str) -> Document:
        def work() -> Document:
            self._check(fiber)
            room = self._planner.room()
            with self._ledger.editing() as draft:
                if fiber in draft.drained:
                    draft.drained -= {fiber}
                    message = f"{caller.name} undrained fiber {fiber}"
                    draft.events.append(Event(Kind.FIBER_UNDRAINED, message, fiber=fiber, actor=caller.name))
                return caller.conclude(draft, self._view(room, draft.contents, fiber))

        return self._desk.once(caller, work)

    def _plan(self, caller: Caller, room: Room, fiber: str, force: bool) -> tuple[list[Reroute], list[str]]:
        """Also names the links that are busy now. The healer moves those once they have settled."""
        contents = replace(room.contents, drained=room.contents.drained | {fiber})
        room = replace(
            room, contents=contents, occupancy=room_of(room.network, contents, room.survey).occupancy
        )
        reroutes, later = [], []
        for record in contents.records.values():
            for name, splits in record.by_link.items():
                link = record.link(name)
                if link is None or not any(held.planned and held.crosses({fiber}) for held in splits):
                    continue
                if record.is_moving(name):
                    if not force:
                        raise WrongStateError(
                            f"link {record.name}/{name} is being set up or moved on fiber {fiber}; "
                            "wait until the slice has settled, or drain with force"
                        )
                    later.append(f"{record.name}/{name}")
                    continue
                caller.check_waiting()
                each = reroute(room, record, link, self._timing.restoration_time_limit_s)
                if each.refusal and not force:
                    message = f"slice {record.name}: {each.missing}; to drain all the same, use force"
                    raise RefusedError(message, each.refusal.status, each.refusal.reason or "")
                reroutes.append(each)
                room = room.holding(each.new_splits)
        return reroutes, later

    def _check(self, fiber: str) -> None:
        if fiber not in self._ledger.network.fiber_named:
            raise NotFoundError(unknown("fiber", fiber, self._ledger.network.fiber_named))

    def _view(self, room: Room, contents: Contents, fiber: str) -> Document:
        return fiber_views(self._ledger.network, contents, room.survey)[fiber]
