"""Slice states, and the events that watchers get."""

from dataclasses import dataclass
from enum import StrEnum


class State(StrEnum):
    PROVISIONING = "PROVISIONING"
    ACTIVE = "ACTIVE"
    DEGRADED = "DEGRADED"
    DOWN = "DOWN"
    FAILED = "FAILED"
    DELETING = "DELETING"


class Kind(StrEnum):
    """slice_service.proto says what each one means."""

    SLICE_CREATED = "SLICE_CREATED"
    SLICE_UPDATED = "SLICE_UPDATED"
    SLICE_REOPTIMIZED = "SLICE_REOPTIMIZED"
    SLICE_DELETING = "SLICE_DELETING"
    SLICE_DELETED = "SLICE_DELETED"
    STATE_CHANGED = "STATE_CHANGED"
    CHANGE_UNDONE = "CHANGE_UNDONE"
    LINK_DEGRADED = "LINK_DEGRADED"
    LINK_RECOVERED = "LINK_RECOVERED"
    LINK_RESTORED = "LINK_RESTORED"
    RESTORATION_INCOMPLETE = "RESTORATION_INCOMPLETE"
    DRIFT_REPAIRED = "DRIFT_REPAIRED"
    FIBER_FAILED = "FIBER_FAILED"
    FIBER_REPAIRED = "FIBER_REPAIRED"
    FIBER_DRAINED = "FIBER_DRAINED"
    FIBER_UNDRAINED = "FIBER_UNDRAINED"
    DEVICE_UNREACHABLE = "DEVICE_UNREACHABLE"
    DEVICE_REACHABLE = "DEVICE_REACHABLE"


@dataclass(frozen=True)
class Event:
    """The fields of the gRPC `Event`. The ledger fills in sequence, time, state and a link's rates."""

    kind: Kind
    message: str
    slice: str = ""
    link: str = ""
    fiber: str = ""
    device: str = ""
    actor: str = ""
    sequence: int = 0
    time: str = ""
    state: State | None = None
    bandwidth_gbps: float = 0
    guaranteed_gbps: float = 0
    delivered_gbps: float = 0
    suspected_fibers: tuple[str, ...] = ()
