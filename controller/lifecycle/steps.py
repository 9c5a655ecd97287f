"""How a move ends: pure steps from one record to the next."""

import secrets
from collections.abc import Collection
from dataclasses import replace

from controller.lifecycle import status
from controller.lifecycle.ledger import timestamp
from controller.model.metrics import total_gbps
from controller.model.plan import Status
from controller.store.records import HeldSplit, Phase, Record


def new_etag() -> str:
    return secrets.token_hex(8)


def moves_of(record: Record) -> list[frozenset[str]]:
    """The sets of links that settle, or are undone, together: a request's, then each other link alone."""
    requested = record.change.links if record.change else frozenset()
    others = (link for link in record.by_link if link not in requested and record.is_moving(link))
    return ([requested] if record.change else []) + [frozenset({link}) for link in others]


def is_request(record: Record, links: frozenset[str]) -> bool:
    return record.change is not None and record.change.links == links


def joining(record: Record, links: Collection[str]) -> list[HeldSplit]:
    return [held for held in record.splits if held.phase is Phase.JOINING and held.link in links]


def rebonded(record: Record) -> tuple[frozenset[str], frozenset[str]]:
    """The links whose bandwidth the pending update raises, and those whose bandwidth it lowers."""
    old = record.in_force.link_named
    kept = [(link, old[link.name].bandwidth_gbps) for link in record.intent.links if link.name in old]
    return (
        frozenset(link.name for link, before in kept if link.bandwidth_gbps > before),
        frozenset(link.name for link, before in kept if link.bandwidth_gbps < before),
    )


def unrated(record: Record) -> Record:
    """The engine's status and bound hold only for the plan that it made as a whole."""
    return replace(record, status=Status.FEASIBLE, lower_bound=0)


def established(record: Record, numbers: Collection[int]) -> Record:
    splits = (
        replace(held, lightpath=replace(held.lightpath, established=True)) if held.number in numbers else held
        for held in record.splits
    )
    return replace(record, splits=tuple(splits))


def settled(record: Record, links: frozenset[str]) -> Record:
    """Joining splits go into service, and leaving ones are cleared."""
    needed = {link for link in links if _needs_leavers(record, link)}

    def phase_of(held: HeldSplit) -> Phase:
        if held.link not in links or held.phase in (Phase.SERVING, Phase.CLEARING):
            return held.phase
        stays = held.phase is Phase.JOINING or (held.lit and held.link in needed)
        return Phase.SERVING if stays else Phase.CLEARING

    after = record.with_phases(phase_of)
    if is_request(record, links):
        after = replace(after, change=None, stale_bonds=record.stale_bonds | rebonded(record)[1])
    return after


def _needs_leavers(record: Record, name: str) -> bool:
    """Failures during the move have left the new plan below its guarantee."""
    link = record.intent.link_named.get(name)
    rate = total_gbps(status.lit_splits(held for held in record.splits_of(name) if held.planned))
    return link is not None and (rate == 0 or rate < link.guaranteed_gbps)


def undone(record: Record, links: frozenset[str], cause: str) -> Record:
    """Leaving splits stay, and joining ones are cleared. A restoration keeps those that it has lit."""
    requested = is_request(record, links)

    def phase_of(held: HeldSplit) -> Phase:
        if held.link not in links or held.phase in (Phase.SERVING, Phase.CLEARING):
            return held.phase
        stays = held.phase is Phase.LEAVING or (held.lit and not requested)
        return Phase.SERVING if stays else Phase.CLEARING

    after = unrated(record.with_phases(phase_of))
    if not requested:
        notes = {link: f"link {link}: its new splits failed: {cause}" for link in links}
        return replace(after, missing={**record.missing, **notes})
    return replace(
        after,
        intent=record.in_force,
        change=None,
        failed=record.creating,
        undone=f"{'set-up' if record.creating else 'the last change'} failed and was undone: {cause}",
        stale_bonds=record.stale_bonds | rebonded(record)[0],
        etag=new_etag(),
        update_time=timestamp(),
    )
