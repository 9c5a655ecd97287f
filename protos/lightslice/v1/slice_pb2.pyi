import datetime

from google.protobuf import timestamp_pb2 as _timestamp_pb2
from lightslice.v1 import plan_pb2 as _plan_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Slice(_message.Message):
    __slots__ = ("name", "max_splits", "nodes", "links", "snssai", "tenant", "labels", "disable_restoration", "etag", "state", "cause", "plan", "link_status", "payloads", "create_time", "update_time", "reconciling", "last_change_undone")
    class State(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
        __slots__ = ()
        STATE_UNSPECIFIED: _ClassVar[Slice.State]
        PROVISIONING: _ClassVar[Slice.State]
        ACTIVE: _ClassVar[Slice.State]
        DEGRADED: _ClassVar[Slice.State]
        DOWN: _ClassVar[Slice.State]
        FAILED: _ClassVar[Slice.State]
        DELETING: _ClassVar[Slice.State]
    STATE_UNSPECIFIED: Slice.State
    PROVISIONING: Slice.State
    ACTIVE: Slice.State
    DEGRADED: Slice.State
    DOWN: Slice.State
    FAILED: Slice.State
    DELETING: Slice.State
    class LabelsEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: str
        def __init__(self, key: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...
    NAME_FIELD_NUMBER: _ClassVar[int]
    MAX_SPLITS_FIELD_NUMBER: _ClassVar[int]
    NODES_FIELD_NUMBER: _ClassVar[int]
    LINKS_FIELD_NUMBER: _ClassVar[int]
    SNSSAI_FIELD_NUMBER: _ClassVar[int]
    TENANT_FIELD_NUMBER: _ClassVar[int]
    LABELS_FIELD_NUMBER: _ClassVar[int]
    DISABLE_RESTORATION_FIELD_NUMBER: _ClassVar[int]
    ETAG_FIELD_NUMBER: _ClassVar[int]
    STATE_FIELD_NUMBER: _ClassVar[int]
    CAUSE_FIELD_NUMBER: _ClassVar[int]
    PLAN_FIELD_NUMBER: _ClassVar[int]
    LINK_STATUS_FIELD_NUMBER: _ClassVar[int]
    PAYLOADS_FIELD_NUMBER: _ClassVar[int]
    CREATE_TIME_FIELD_NUMBER: _ClassVar[int]
    UPDATE_TIME_FIELD_NUMBER: _ClassVar[int]
    RECONCILING_FIELD_NUMBER: _ClassVar[int]
    LAST_CHANGE_UNDONE_FIELD_NUMBER: _ClassVar[int]
    name: str
    max_splits: int
    nodes: _containers.RepeatedCompositeFieldContainer[Node]
    links: _containers.RepeatedCompositeFieldContainer[Link]
    snssai: Snssai
    tenant: str
    labels: _containers.ScalarMap[str, str]
    disable_restoration: bool
    etag: str
    state: Slice.State
    cause: str
    plan: _plan_pb2.Plan
    link_status: _containers.RepeatedCompositeFieldContainer[LinkStatus]
    payloads: _containers.RepeatedCompositeFieldContainer[_plan_pb2.Payload]
    create_time: _timestamp_pb2.Timestamp
    update_time: _timestamp_pb2.Timestamp
    reconciling: bool
    last_change_undone: bool
    def __init__(self, name: _Optional[str] = ..., max_splits: _Optional[int] = ..., nodes: _Optional[_Iterable[_Union[Node, _Mapping]]] = ..., links: _Optional[_Iterable[_Union[Link, _Mapping]]] = ..., snssai: _Optional[_Union[Snssai, _Mapping]] = ..., tenant: _Optional[str] = ..., labels: _Optional[_Mapping[str, str]] = ..., disable_restoration: _Optional[bool] = ..., etag: _Optional[str] = ..., state: _Optional[_Union[Slice.State, str]] = ..., cause: _Optional[str] = ..., plan: _Optional[_Union[_plan_pb2.Plan, _Mapping]] = ..., link_status: _Optional[_Iterable[_Union[LinkStatus, _Mapping]]] = ..., payloads: _Optional[_Iterable[_Union[_plan_pb2.Payload, _Mapping]]] = ..., create_time: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., update_time: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., reconciling: _Optional[bool] = ..., last_change_undone: _Optional[bool] = ...) -> None: ...

class Node(_message.Message):
    __slots__ = ("name", "site")
    NAME_FIELD_NUMBER: _ClassVar[int]
    SITE_FIELD_NUMBER: _ClassVar[int]
    name: str
    site: str
    def __init__(self, name: _Optional[str] = ..., site: _Optional[str] = ...) -> None: ...

class Link(_message.Message):
    __slots__ = ("name", "a", "b", "bandwidth_gbps", "bsr_percent", "max_latency_ms", "max_differential_delay_ms", "protect_sites")
    NAME_FIELD_NUMBER: _ClassVar[int]
    A_FIELD_NUMBER: _ClassVar[int]
    B_FIELD_NUMBER: _ClassVar[int]
    BANDWIDTH_GBPS_FIELD_NUMBER: _ClassVar[int]
    BSR_PERCENT_FIELD_NUMBER: _ClassVar[int]
    MAX_LATENCY_MS_FIELD_NUMBER: _ClassVar[int]
    MAX_DIFFERENTIAL_DELAY_MS_FIELD_NUMBER: _ClassVar[int]
    PROTECT_SITES_FIELD_NUMBER: _ClassVar[int]
    name: str
    a: str
    b: str
    bandwidth_gbps: float
    bsr_percent: float
    max_latency_ms: float
    max_differential_delay_ms: float
    protect_sites: bool
    def __init__(self, name: _Optional[str] = ..., a: _Optional[str] = ..., b: _Optional[str] = ..., bandwidth_gbps: _Optional[float] = ..., bsr_percent: _Optional[float] = ..., max_latency_ms: _Optional[float] = ..., max_differential_delay_ms: _Optional[float] = ..., protect_sites: _Optional[bool] = ...) -> None: ...

class Snssai(_message.Message):
    __slots__ = ("sst", "sd")
    SST_FIELD_NUMBER: _ClassVar[int]
    SD_FIELD_NUMBER: _ClassVar[int]
    sst: int
    sd: str
    def __init__(self, sst: _Optional[int] = ..., sd: _Optional[str] = ...) -> None: ...

class LinkStatus(_message.Message):
    __slots__ = ("name", "bandwidth_gbps", "guaranteed_gbps", "delivered_gbps", "suspected_fibers", "missing", "splits")
    NAME_FIELD_NUMBER: _ClassVar[int]
    BANDWIDTH_GBPS_FIELD_NUMBER: _ClassVar[int]
    GUARANTEED_GBPS_FIELD_NUMBER: _ClassVar[int]
    DELIVERED_GBPS_FIELD_NUMBER: _ClassVar[int]
    SUSPECTED_FIBERS_FIELD_NUMBER: _ClassVar[int]
    MISSING_FIELD_NUMBER: _ClassVar[int]
    SPLITS_FIELD_NUMBER: _ClassVar[int]
    name: str
    bandwidth_gbps: float
    guaranteed_gbps: float
    delivered_gbps: float
    suspected_fibers: _containers.RepeatedScalarFieldContainer[str]
    missing: str
    splits: _containers.RepeatedCompositeFieldContainer[SplitStatus]
    def __init__(self, name: _Optional[str] = ..., bandwidth_gbps: _Optional[float] = ..., guaranteed_gbps: _Optional[float] = ..., delivered_gbps: _Optional[float] = ..., suspected_fibers: _Optional[_Iterable[str]] = ..., missing: _Optional[str] = ..., splits: _Optional[_Iterable[_Union[SplitStatus, _Mapping]]] = ...) -> None: ...

class SplitStatus(_message.Message):
    __slots__ = ("number", "phase", "lit", "split", "ends")
    class Phase(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
        __slots__ = ()
        PHASE_UNSPECIFIED: _ClassVar[SplitStatus.Phase]
        JOINING: _ClassVar[SplitStatus.Phase]
        SERVING: _ClassVar[SplitStatus.Phase]
        LEAVING: _ClassVar[SplitStatus.Phase]
        CLEARING: _ClassVar[SplitStatus.Phase]
    PHASE_UNSPECIFIED: SplitStatus.Phase
    JOINING: SplitStatus.Phase
    SERVING: SplitStatus.Phase
    LEAVING: SplitStatus.Phase
    CLEARING: SplitStatus.Phase
    NUMBER_FIELD_NUMBER: _ClassVar[int]
    PHASE_FIELD_NUMBER: _ClassVar[int]
    LIT_FIELD_NUMBER: _ClassVar[int]
    SPLIT_FIELD_NUMBER: _ClassVar[int]
    ENDS_FIELD_NUMBER: _ClassVar[int]
    number: int
    phase: SplitStatus.Phase
    lit: bool
    split: _plan_pb2.Split
    ends: _containers.RepeatedCompositeFieldContainer[SplitEnd]
    def __init__(self, number: _Optional[int] = ..., phase: _Optional[_Union[SplitStatus.Phase, str]] = ..., lit: _Optional[bool] = ..., split: _Optional[_Union[_plan_pb2.Split, _Mapping]] = ..., ends: _Optional[_Iterable[_Union[SplitEnd, _Mapping]]] = ...) -> None: ...

class SplitEnd(_message.Message):
    __slots__ = ("device", "transponder", "client_ports")
    DEVICE_FIELD_NUMBER: _ClassVar[int]
    TRANSPONDER_FIELD_NUMBER: _ClassVar[int]
    CLIENT_PORTS_FIELD_NUMBER: _ClassVar[int]
    device: str
    transponder: str
    client_ports: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, device: _Optional[str] = ..., transponder: _Optional[str] = ..., client_ports: _Optional[_Iterable[str]] = ...) -> None: ...
