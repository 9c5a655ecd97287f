import datetime

from google.protobuf import duration_pb2 as _duration_pb2
from google.protobuf import timestamp_pb2 as _timestamp_pb2
from lightslice.v1 import plan_pb2 as _plan_pb2
from lightslice.v1 import slice_pb2 as _slice_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class CreateSliceRequest(_message.Message):
    __slots__ = ("slice", "request_id", "validate_only", "options")
    SLICE_FIELD_NUMBER: _ClassVar[int]
    REQUEST_ID_FIELD_NUMBER: _ClassVar[int]
    VALIDATE_ONLY_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    slice: _slice_pb2.Slice
    request_id: str
    validate_only: bool
    options: _plan_pb2.PlanOptions
    def __init__(self, slice: _Optional[_Union[_slice_pb2.Slice, _Mapping]] = ..., request_id: _Optional[str] = ..., validate_only: _Optional[bool] = ..., options: _Optional[_Union[_plan_pb2.PlanOptions, _Mapping]] = ...) -> None: ...

class GetSliceRequest(_message.Message):
    __slots__ = ("name",)
    NAME_FIELD_NUMBER: _ClassVar[int]
    name: str
    def __init__(self, name: _Optional[str] = ...) -> None: ...

class ListSlicesRequest(_message.Message):
    __slots__ = ("page_size", "page_token")
    PAGE_SIZE_FIELD_NUMBER: _ClassVar[int]
    PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    page_size: int
    page_token: str
    def __init__(self, page_size: _Optional[int] = ..., page_token: _Optional[str] = ...) -> None: ...

class ListSlicesResponse(_message.Message):
    __slots__ = ("slices", "next_page_token")
    SLICES_FIELD_NUMBER: _ClassVar[int]
    NEXT_PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    slices: _containers.RepeatedCompositeFieldContainer[_slice_pb2.Slice]
    next_page_token: str
    def __init__(self, slices: _Optional[_Iterable[_Union[_slice_pb2.Slice, _Mapping]]] = ..., next_page_token: _Optional[str] = ...) -> None: ...

class UpdateSliceRequest(_message.Message):
    __slots__ = ("slice", "request_id", "validate_only", "options")
    SLICE_FIELD_NUMBER: _ClassVar[int]
    REQUEST_ID_FIELD_NUMBER: _ClassVar[int]
    VALIDATE_ONLY_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    slice: _slice_pb2.Slice
    request_id: str
    validate_only: bool
    options: _plan_pb2.PlanOptions
    def __init__(self, slice: _Optional[_Union[_slice_pb2.Slice, _Mapping]] = ..., request_id: _Optional[str] = ..., validate_only: _Optional[bool] = ..., options: _Optional[_Union[_plan_pb2.PlanOptions, _Mapping]] = ...) -> None: ...

class ReoptimizeSliceRequest(_message.Message):
    __slots__ = ("name", "request_id", "validate_only", "options", "etag")
    NAME_FIELD_NUMBER: _ClassVar[int]
    REQUEST_ID_FIELD_NUMBER: _ClassVar[int]
    VALIDATE_ONLY_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    ETAG_FIELD_NUMBER: _ClassVar[int]
    name: str
    request_id: str
    validate_only: bool
    options: _plan_pb2.PlanOptions
    etag: str
    def __init__(self, name: _Optional[str] = ..., request_id: _Optional[str] = ..., validate_only: _Optional[bool] = ..., options: _Optional[_Union[_plan_pb2.PlanOptions, _Mapping]] = ..., etag: _Optional[str] = ...) -> None: ...

class DeleteSliceRequest(_message.Message):
    __slots__ = ("name", "request_id", "validate_only", "etag")
    NAME_FIELD_NUMBER: _ClassVar[int]
    REQUEST_ID_FIELD_NUMBER: _ClassVar[int]
    VALIDATE_ONLY_FIELD_NUMBER: _ClassVar[int]
    ETAG_FIELD_NUMBER: _ClassVar[int]
    name: str
    request_id: str
    validate_only: bool
    etag: str
    def __init__(self, name: _Optional[str] = ..., request_id: _Optional[str] = ..., validate_only: _Optional[bool] = ..., etag: _Optional[str] = ...) -> None: ...

class WaitSliceRequest(_message.Message):
    __slots__ = ("name", "states", "timeout")
    NAME_FIELD_NUMBER: _ClassVar[int]
    STATES_FIELD_NUMBER: _ClassVar[int]
    TIMEOUT_FIELD_NUMBER: _ClassVar[int]
    name: str
    states: _containers.RepeatedScalarFieldContainer[_slice_pb2.Slice.State]
    timeout: _duration_pb2.Duration
    def __init__(self, name: _Optional[str] = ..., states: _Optional[_Iterable[_Union[_slice_pb2.Slice.State, str]]] = ..., timeout: _Optional[_Union[datetime.timedelta, _duration_pb2.Duration, _Mapping]] = ...) -> None: ...

class WatchEventsRequest(_message.Message):
    __slots__ = ("after_sequence", "slice")
    AFTER_SEQUENCE_FIELD_NUMBER: _ClassVar[int]
    SLICE_FIELD_NUMBER: _ClassVar[int]
    after_sequence: int
    slice: str
    def __init__(self, after_sequence: _Optional[int] = ..., slice: _Optional[str] = ...) -> None: ...

class Event(_message.Message):
    __slots__ = ("sequence", "time", "kind", "slice", "state", "link", "bandwidth_gbps", "guaranteed_gbps", "delivered_gbps", "suspected_fibers", "fiber", "device", "actor", "message")
    class Kind(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
        __slots__ = ()
        KIND_UNSPECIFIED: _ClassVar[Event.Kind]
        SLICE_CREATED: _ClassVar[Event.Kind]
        SLICE_UPDATED: _ClassVar[Event.Kind]
        SLICE_REOPTIMIZED: _ClassVar[Event.Kind]
        SLICE_DELETING: _ClassVar[Event.Kind]
        SLICE_DELETED: _ClassVar[Event.Kind]
        STATE_CHANGED: _ClassVar[Event.Kind]
        CHANGE_UNDONE: _ClassVar[Event.Kind]
        LINK_DEGRADED: _ClassVar[Event.Kind]
        LINK_RECOVERED: _ClassVar[Event.Kind]
        LINK_RESTORED: _ClassVar[Event.Kind]
        RESTORATION_INCOMPLETE: _ClassVar[Event.Kind]
        DRIFT_REPAIRED: _ClassVar[Event.Kind]
        FIBER_FAILED: _ClassVar[Event.Kind]
        FIBER_REPAIRED: _ClassVar[Event.Kind]
        FIBER_DRAINED: _ClassVar[Event.Kind]
        FIBER_UNDRAINED: _ClassVar[Event.Kind]
        DEVICE_UNREACHABLE: _ClassVar[Event.Kind]
        DEVICE_REACHABLE: _ClassVar[Event.Kind]
    KIND_UNSPECIFIED: Event.Kind
    SLICE_CREATED: Event.Kind
    SLICE_UPDATED: Event.Kind
    SLICE_REOPTIMIZED: Event.Kind
    SLICE_DELETING: Event.Kind
    SLICE_DELETED: Event.Kind
    STATE_CHANGED: Event.Kind
    CHANGE_UNDONE: Event.Kind
    LINK_DEGRADED: Event.Kind
    LINK_RECOVERED: Event.Kind
    LINK_RESTORED: Event.Kind
    RESTORATION_INCOMPLETE: Event.Kind
    DRIFT_REPAIRED: Event.Kind
    FIBER_FAILED: Event.Kind
    FIBER_REPAIRED: Event.Kind
    FIBER_DRAINED: Event.Kind
    FIBER_UNDRAINED: Event.Kind
    DEVICE_UNREACHABLE: Event.Kind
    DEVICE_REACHABLE: Event.Kind
    SEQUENCE_FIELD_NUMBER: _ClassVar[int]
    TIME_FIELD_NUMBER: _ClassVar[int]
    KIND_FIELD_NUMBER: _ClassVar[int]
    SLICE_FIELD_NUMBER: _ClassVar[int]
    STATE_FIELD_NUMBER: _ClassVar[int]
    LINK_FIELD_NUMBER: _ClassVar[int]
    BANDWIDTH_GBPS_FIELD_NUMBER: _ClassVar[int]
    GUARANTEED_GBPS_FIELD_NUMBER: _ClassVar[int]
    DELIVERED_GBPS_FIELD_NUMBER: _ClassVar[int]
    SUSPECTED_FIBERS_FIELD_NUMBER: _ClassVar[int]
    FIBER_FIELD_NUMBER: _ClassVar[int]
    DEVICE_FIELD_NUMBER: _ClassVar[int]
    ACTOR_FIELD_NUMBER: _ClassVar[int]
    MESSAGE_FIELD_NUMBER: _ClassVar[int]
    sequence: int
    time: _timestamp_pb2.Timestamp
    kind: Event.Kind
    slice: str
    state: _slice_pb2.Slice.State
    link: str
    bandwidth_gbps: float
    guaranteed_gbps: float
    delivered_gbps: float
    suspected_fibers: _containers.RepeatedScalarFieldContainer[str]
    fiber: str
    device: str
    actor: str
    message: str
    def __init__(self, sequence: _Optional[int] = ..., time: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., kind: _Optional[_Union[Event.Kind, str]] = ..., slice: _Optional[str] = ..., state: _Optional[_Union[_slice_pb2.Slice.State, str]] = ..., link: _Optional[str] = ..., bandwidth_gbps: _Optional[float] = ..., guaranteed_gbps: _Optional[float] = ..., delivered_gbps: _Optional[float] = ..., suspected_fibers: _Optional[_Iterable[str]] = ..., fiber: _Optional[str] = ..., device: _Optional[str] = ..., actor: _Optional[str] = ..., message: _Optional[str] = ...) -> None: ...
