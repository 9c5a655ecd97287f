"""What a slice carries, and its state: pure functions of its record."""

from collections.abc import Iterable, Iterator

from controller.model.events import State
from controller.model.metrics import total_gbps, worst_case_gbps
from controller.model.network import Network
from controller.model.plan import Split
from controller.model.slices import Link
from controller.store.records import HeldSplit, Phase, Record


def lit_splits(splits: Iterable[HeldSplit]) -> list[Split]:
    return [held.split for held in splits if held.lit and held.phase is not Phase.CLEARING]


def is_local(record: Record, link: Link) -> bool:
    """Both ends are on one site, so the link needs no light."""
    a, b = (record.in_force if link.name in record.in_force.link_named else record.intent).ends(link)
    return a == b


def delivered_gbps(record: Record, link: Link) -> float:
    if is_local(record, link):
        return 0 if record.failed or record.deleting else link.bandwidth_gbps
    return min(link.bandwidth_gbps, total_gbps(lit_splits(record.splits_of(link.name))))


def is_down(record: Record, link: Link) -> bool:
    rate = total_gbps(lit_splits(record.splits_of(link.name)))
    return (rate == 0 or rate < link.guaranteed_gbps) and not is_local(record, link)


def is_whole(network: Network, link: Link, splits: list[Split]) -> bool:
    """These splits give the link its full rate and protection."""
    return (
        total_gbps(splits) >= link.bandwidth_gbps
        and worst_case_gbps(network, link, splits) >= link.guaranteed_gbps
    )


def is_degraded(network: Network, record: Record, link: Link) -> bool:
    splits = record.splits_of(link.name)
    if any(held.dark for held in splits):
        return True
    # Only restoration leaves a link with less than was planned, and it notes that.
    return link.name in record.missing and not is_whole(
        network, link, lit_splits(held for held in splits if held.in_service)
    )


def suspected_fibers(record: Record, link: str) -> tuple[str, ...]:
    return tuple(sorted({fiber for held in record.splits_of(link) if held.dark for fiber in held.cut}))


def state_of(network: Network, record: Record) -> State:
    if record.deleting:
        return State.DELETING
    if record.failed:
        # FAILED says that the undo is over, or that a device stands in its way.
        return State.PROVISIONING if record.splits and not record.stuck else State.FAILED
    if record.creating:
        return State.PROVISIONING
    links = record.in_force.links
    if any(is_down(record, link) for link in links):
        return State.DOWN
    if any(is_degraded(network, record, link) for link in links):
        return State.DEGRADED
    if record.change or any(held.phase is Phase.JOINING for held in record.splits):
        return State.PROVISIONING
    return State.ACTIVE


def describe_link(record: Record, link: Link) -> str:
    fibers = suspected_fibers(record, link.name)
    return (
        f"link {link.name} delivers {delivered_gbps(record, link):g} of {link.bandwidth_gbps:g} Gb/s, "
        f"with {float(link.guaranteed_gbps):g} guaranteed"
        + (f", after loss of signal on {', '.join(fibers)}" if fibers else "")
    )


def cause_of(record: Record) -> str:
    """Everything that is wrong, for people."""
    return "; ".join(_causes(record))


def _causes(record: Record) -> Iterator[str]:
    if record.undone and not record.deleting:
        yield record.undone
    if record.stuck:
        yield f"still trying: {record.stuck}"
    for link in record.in_force.links:
        if any(held.dark for held in record.splits_of(link.name)):
            yield describe_link(record, link)
    yield from record.missing.values()
