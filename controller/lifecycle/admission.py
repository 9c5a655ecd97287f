"""Create, update, re-optimise and delete: each plans, and then changes the store in one step."""

from collections.abc import Collection, Sequence
from dataclasses import asdict, replace

from controller.embedding.engines import embed
from controller.lifecycle import steps
from controller.lifecycle.booking import Targets, check_unmoved
from controller.lifecycle.ledger import Draft, record_named, timestamp
from controller.lifecycle.orders import set_up_orders, tear_down_orders
from controller.lifecycle.planner import Planner
from controller.lifecycle.requests import Caller, Desk, Document
from controller.lifecycle.room import Room
from controller.lifecycle.views import slice_view
from controller.model.errors import (
    AlreadyExistsError,
    InputError,
    Problem,
    RefusedError,
    StaleError,
    WrongStateError,
    quoted,
)
from controller.model.events import Event, Kind
from controller.model.plan import Plan, Reason
from controller.model.planning import Existing, Keep, Options
from controller.model.slices import Slice, check_sites
from controller.store.records import Change, Contents, Phase, Record
from drivers.contract import Devices

_NAMED_DEVICES = 3


def previewed(devices: Devices, records: Sequence[Record]) -> list[Document]:
    """The edits that would take these records to rest, if every device obeyed."""
    set_up, tear_down = [], []
    for record in records:
        joining = steps.joining(record, record.by_link)
        set_up += set_up_orders(record, joining, record.stale_bonds)
        lit = replace(record, splits=tuple(replace(held, lit=True) for held in record.splits))
        after = steps.established(lit, {held.number for held in joining})
        for links in steps.moves_of(record):
            after = steps.settled(after, links)
        tear_down += tear_down_orders(after, after.stale_bonds - record.stale_bonds)
    return [
        asdict(payload) for orders in (set_up, tear_down) if orders for payload in devices.preview(orders)
    ]


class Admission:
    def __init__(self, planner: Planner, desk: Desk) -> None:
        self._planner, self._desk = planner, desk
        self._ledger, self._devices = planner.ledger, planner.devices

    def create(self, caller: Caller, intent: Slice, options: Options) -> Document:
        def work(room: Room) -> Document:
            _check_name_free(room.contents, intent.name)
            plan = self._plan(room, intent, options, Existing())
            with self._planner.booking() as (booking, draft):
                now = timestamp()
                fresh = Record(
                    intent, steps.new_etag(), now, now, change=Change(frozenset(intent.link_named))
                )
                record = _rated(booking.move(fresh, _targets(plan)), plan)
                answer = self._accept(caller, draft, record, Kind.SLICE_CREATED, "created")
            return self._with_payloads(caller, record, answer)

        return self._desk.in_turn(caller, lambda: self._planner.attempt(work))

    def update(self, caller: Caller, intent: Slice, etag: str, options: Options) -> Document:
        def work(room: Room) -> Document:
            record = _changeable(room.contents, intent.name, etag)
            check_sites(intent, self._ledger.network)
            return self._replan(caller, room, record, intent, _changed_links(record, intent), options)

        return self._desk.in_turn(caller, lambda: self._planner.attempt(work))

    def reoptimize(self, caller: Caller, name: str, etag: str, options: Options) -> Document:
        def work(room: Room) -> Document:
            record = _changeable(room.contents, name, etag)
            return self._replan(caller, room, record, None, record.intent.link_named, options)

        return self._desk.in_turn(caller, lambda: self._planner.attempt(work))

    def delete(self, caller: Caller, name: str, etag: str) -> Document:
        def work() -> Document:
            with self._ledger.editing() as draft:
                record = record_named(draft.contents, name)
                _check_etag(record, etag)
                if record.deleting:
                    answer = caller.conclude(draft, slice_view(self._ledger.network, record))
                else:
                    record = replace(
                        _touched(record).with_phases(lambda held: Phase.CLEARING),
                        deleting=True,
                        change=None,
                        stale_bonds=frozenset(),
                        stuck="",
                        missing={},
                    )
                    answer = self._accept(caller, draft, record, Kind.SLICE_DELETING, "deleted")
            return self._with_payloads(caller, record, answer)

        return self._desk.once(caller, work)

    def _replan(
        self,
        caller: Caller,
        room: Room,
        before: Record,
        update: Slice | None,
        links: Collection[str],
        options: Options,
    ) -> Document:
        """Plans `links` again, for an update or else for less spectrum. Dark splits give way."""
        intent = update or before.intent
        if moving := sorted(link for link in links if before.is_moving(link)):
            raise WrongStateError(
                f"link {moving[0]} is moving around a failed or drained fiber; wait until it has settled"
            )
        part = replace(intent, links=tuple(link for link in intent.links if link.name in links))
        lit = {
            link.name: tuple(h.split for h in before.splits_of(link.name) if h.planned and h.lit)
            for link in part.links
        }
        plan = self._plan(
            room, part, options, Existing(lit, Keep.WHERE_POSSIBLE if update else Keep.IF_CHEAPEST)
        )
        targets = {**dict.fromkeys(links, ()), **_targets(plan)}
        with self._planner.booking() as (booking, draft):
            record = _touched(check_unmoved(before, draft.records.get(before.name), targets))
            change = Change(frozenset(links), before.intent) if links else None
            record = booking.move(replace(record, intent=intent, change=change), targets)
            record = replace(record, stale_bonds=record.stale_bonds | steps.rebonded(record)[0])
            if part.links == intent.links:
                record = _rated(record, plan)
            elif links:
                record = steps.unrated(record)
            kind, verb = (
                (Kind.SLICE_UPDATED, "updated") if update else (Kind.SLICE_REOPTIMIZED, "re-optimised")
            )
            answer = self._accept(caller, draft, record, kind, verb)
        return self._with_payloads(caller, record, answer)

    def _plan(self, room: Room, intent: Slice, options: Options, existing: Existing) -> Plan:
        plan = embed(room.network, intent, room.occupancy_for(intent), options, existing)
        if not plan.found:
            message = "; ".join([plan.message, *self._device_limits(room, intent, plan)[:_NAMED_DEVICES]])
            raise RefusedError(message, plan.status, plan.reason or "")
        return plan

    def _device_limits(self, room: Room, intent: Slice, refusal: Plan) -> list[str]:
        """The engine knows sites; these are the devices behind the limits that it met."""
        ends = {site for link in intent.links for site in intent.ends(link)}
        notes = [
            f"device {device.name} cannot be reached"
            for device in self._devices.health()
            if not device.reachable and device.site in ends
        ]
        if refusal.reason is not Reason.NO_TRANSPONDER:
            widest = max(mode.width_mhz for mode in room.network.modes)
            notes += [
                f"device {device} passes at most {mhz / 1000:g} GHz"
                for site, (mhz, device) in room.survey.max_passband.items()
                if mhz < widest and (site in ends or site in refusal.message)
            ]
        return notes

    def _accept(self, caller: Caller, draft: Draft, record: Record, kind: Kind, verb: str) -> Document:
        draft.put(record, Event(kind, f"{caller.name} {verb} slice {record.name}", actor=caller.name))
        return caller.conclude(draft, slice_view(self._ledger.network, record))

    def _with_payloads(self, caller: Caller, record: Record, answer: Document) -> Document:
        return {**answer, "payloads": previewed(self._devices, [record])} if caller.validate_only else answer


def _targets(plan: Plan) -> Targets:
    return {link.name: link.splits for link in plan.links}


def _rated(record: Record, plan: Plan) -> Record:
    return replace(record, status=plan.status, lower_bound=plan.lower_bound)


def _touched(record: Record) -> Record:
    return replace(record, etag=steps.new_etag(), update_time=timestamp(), undone="")


def _check_name_free(contents: Contents, name: str) -> None:
    if record := contents.records.get(name):
        way_out = (
            "wait until it is gone"
            if record.deleting
            else "delete it, or choose another name"
            if record.failed
            else "update it, or choose another name"
        )
        raise AlreadyExistsError(f"slice {quoted(name)} exists; {way_out}")


def _check_etag(record: Record, etag: str) -> None:
    if etag and etag != record.etag:
        raise StaleError(f"slice {quoted(record.name)} has changed since that etag; read it again")


def _changeable(contents: Contents, name: str, etag: str) -> Record:
    record = record_named(contents, name)
    _check_etag(record, etag)
    if record.deleting:
        raise WrongStateError(f"slice {quoted(name)} is being deleted")
    if record.failed:
        raise WrongStateError(f"slice {quoted(name)} has failed; delete it and create it again")
    if record.change:
        raise WrongStateError(
            f"slice {quoted(name)} is still being set up or changed; wait until it has settled"
        )
    return record


def _changed_links(record: Record, intent: Slice) -> set[str]:
    old = record.intent
    changed = set(old.link_named.keys() ^ intent.link_named.keys())
    problems = []
    for index, link in enumerate(intent.links):
        if (was := old.link_named.get(link.name)) is None:
            continue
        if set(old.ends(was)) != set(intent.ends(link)):
            # One bond cannot reach two far ends, so the old and the new cannot overlap in time.
            cause = f"joins {' and '.join(old.ends(was))} now; to move it to other sites, give it a new name"
            problems.append(Problem(f"links[{index}]", f"link {quoted(link.name)} {cause}"))
        count = sum(held.planned for held in record.splits_of(link.name))
        if replace(link, a=was.a, b=was.b) != was or (intent.max_splits < min(count, old.max_splits)):
            changed.add(link.name)
    if problems:
        raise InputError(*problems)
    return changed
