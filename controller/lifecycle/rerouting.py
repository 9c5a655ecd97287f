"""New splits for one link in service, around dark splits and drained fibers. Pure."""

from collections.abc import Collection
from dataclasses import dataclass, replace

from controller.embedding.engines import embed
from controller.embedding.partial import embed_what_fits
from controller.lifecycle import steps
from controller.lifecycle.booking import Booking, check_unmoved
from controller.lifecycle.ledger import Draft
from controller.lifecycle.room import Room
from controller.model.events import Event, Kind
from controller.model.metrics import total_gbps, worst_case_gbps
from controller.model.plan import Plan, Split
from controller.model.planning import Existing, Keep, Options
from controller.model.slices import Link
from controller.store.records import HeldSplit, Record


@dataclass(frozen=True)
class Reroute:
    record: Record
    """As it was when this was planned."""
    link: str
    splits: tuple[Split, ...]
    """What the link should have."""
    missing: str = ""
    """What that still lacks, and why."""
    refusal: Plan | None = None

    @property
    def new_splits(self) -> list[Split]:
        present = [held.split for held in self.record.splits_of(self.link) if held.planned]
        return [split for split in self.splits if split not in present]

    def book(self, booking: Booking, draft: Draft) -> None:
        targets = {self.link: self.splits}
        record = check_unmoved(self.record, draft.records.get(self.record.name), targets)
        moved = booking.move(record, targets)
        if moved.splits != record.splits:
            record = steps.unrated(moved)
        if self.missing and self.missing != record.missing.get(self.link):
            record = replace(record, missing={**record.missing, self.link: self.missing})
            if self.refusal:
                event = Event(Kind.RESTORATION_INCOMPLETE, self.missing, record.name, self.link)
                draft.events.append(event)
        draft.put(record)


def reroute(
    room: Room, record: Record, link: Link, time_limit_s: float, clearable: Collection[int] = ()
) -> Reroute:
    """Full rate and protection if they fit, and otherwise as much as does.

    A dark split whose number is in `clearable` is given up first if its slots or ports are needed.
    Otherwise it stays until the link is whole without it, since a repair would bring it back.
    """
    intent, options = replace(record.in_force, links=(link,)), Options(time_limit_s=time_limit_s)
    serving = [held for held in record.splits_of(link.name) if held.planned]
    drained = [held for held in serving if held.crosses(room.contents.drained)]
    dark = [] if intent.disable_restoration else [held for held in serving if held.dark]
    good = tuple(held.split for held in serving if held not in drained and held not in dark)
    staying = Existing({link.name: good}, Keep.ALL)

    def whole(room: Room, existing: Existing) -> Plan:
        return embed(room.network, intent, room.occupancy_for(intent), options, existing)

    def part(room: Room) -> tuple[Split, ...]:
        plan = embed_what_fits(room.network, intent, room.occupancy_for(intent), options, staying)
        return plan.splits if plan else good

    crowded = len(good) > intent.max_splits
    plan = whole(room, replace(staying, keep=Keep.WHERE_POSSIBLE) if crowded else staying)
    if not plan.found and any(held.lit for held in drained):
        plan = whole(room, replace(staying, keep=Keep.WHERE_POSSIBLE))
    if plan.found:
        return Reroute(record, link.name, plan.splits)

    gained = good if len(good) >= intent.max_splits else part(room)
    if not crowded and (spent := [held for held in dark if held.number in clearable]):
        freed = room.releasing(spent)
        if whole(freed, staying).found or (
            _is_down(link, gained) and total_gbps(part(freed)) > total_gbps(gained)
        ):
            rest = tuple(held.split for held in serving if held not in spent)
            return Reroute(
                record, link.name, rest, f"link {link.name}: its dark splits are making room for new ones"
            )
    splits = (*(held.split for held in serving), *(split for split in gained if split not in good))
    return Reroute(record, link.name, splits, _shortfall(room, link, gained, drained, plan), plan)


def _is_down(link: Link, splits: tuple[Split, ...]) -> bool:
    return not splits or total_gbps(splits) < link.guaranteed_gbps


def _shortfall(
    room: Room, link: Link, splits: tuple[Split, ...], drained: list[HeldSplit], refusal: Plan
) -> str:
    rate = min(link.bandwidth_gbps, total_gbps(splits))
    survives = min(link.bandwidth_gbps, worst_case_gbps(room.network, link, splits))
    where = " off the drained fibers" if drained else ""
    guarantee = float(link.guaranteed_gbps)
    protection = f", and {survives:g} of the guaranteed {guarantee:g} would survive another failure"
    return (
        f"link {link.name}: {rate:g} of {link.bandwidth_gbps:g} Gb/s fit{where}"
        f"{protection if guarantee else ''} ({refusal.message.removeprefix(f'link {link.name}: ')})"
    )
