from lightslice.v1 import plan_pb2 as _plan_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class GetNetworkRequest(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class Network(_message.Message):
    __slots__ = ("name", "grid", "modes", "sites", "fibers", "devices")
    NAME_FIELD_NUMBER: _ClassVar[int]
    GRID_FIELD_NUMBER: _ClassVar[int]
    MODES_FIELD_NUMBER: _ClassVar[int]
    SITES_FIELD_NUMBER: _ClassVar[int]
    FIBERS_FIELD_NUMBER: _ClassVar[int]
    DEVICES_FIELD_NUMBER: _ClassVar[int]
    name: str
    grid: Grid
    modes: _containers.RepeatedCompositeFieldContainer[Mode]
    sites: _containers.RepeatedCompositeFieldContainer[Site]
    fibers: _containers.RepeatedCompositeFieldContainer[Fiber]
    devices: _containers.RepeatedCompositeFieldContainer[Device]
    def __init__(self, name: _Optional[str] = ..., grid: _Optional[_Union[Grid, _Mapping]] = ..., modes: _Optional[_Iterable[_Union[Mode, _Mapping]]] = ..., sites: _Optional[_Iterable[_Union[Site, _Mapping]]] = ..., fibers: _Optional[_Iterable[_Union[Fiber, _Mapping]]] = ..., devices: _Optional[_Iterable[_Union[Device, _Mapping]]] = ...) -> None: ...

class Grid(_message.Message):
    __slots__ = ("slot_mhz", "slots", "start_mhz")
    SLOT_MHZ_FIELD_NUMBER: _ClassVar[int]
    SLOTS_FIELD_NUMBER: _ClassVar[int]
    START_MHZ_FIELD_NUMBER: _ClassVar[int]
    slot_mhz: int
    slots: int
    start_mhz: int
    def __init__(self, slot_mhz: _Optional[int] = ..., slots: _Optional[int] = ..., start_mhz: _Optional[int] = ...) -> None: ...

class Mode(_message.Message):
    __slots__ = ("name", "rate_gbps", "baud_gbd", "modulation", "fec_overhead_pct", "width_mhz", "reach_km")
    NAME_FIELD_NUMBER: _ClassVar[int]
    RATE_GBPS_FIELD_NUMBER: _ClassVar[int]
    BAUD_GBD_FIELD_NUMBER: _ClassVar[int]
    MODULATION_FIELD_NUMBER: _ClassVar[int]
    FEC_OVERHEAD_PCT_FIELD_NUMBER: _ClassVar[int]
    WIDTH_MHZ_FIELD_NUMBER: _ClassVar[int]
    REACH_KM_FIELD_NUMBER: _ClassVar[int]
    name: str
    rate_gbps: int
    baud_gbd: float
    modulation: str
    fec_overhead_pct: float
    width_mhz: int
    reach_km: float
    def __init__(self, name: _Optional[str] = ..., rate_gbps: _Optional[int] = ..., baud_gbd: _Optional[float] = ..., modulation: _Optional[str] = ..., fec_overhead_pct: _Optional[float] = ..., width_mhz: _Optional[int] = ..., reach_km: _Optional[float] = ...) -> None: ...

class Site(_message.Message):
    __slots__ = ("name", "lon", "lat", "used_transponders", "free_transponders")
    NAME_FIELD_NUMBER: _ClassVar[int]
    LON_FIELD_NUMBER: _ClassVar[int]
    LAT_FIELD_NUMBER: _ClassVar[int]
    USED_TRANSPONDERS_FIELD_NUMBER: _ClassVar[int]
    FREE_TRANSPONDERS_FIELD_NUMBER: _ClassVar[int]
    name: str
    lon: float
    lat: float
    used_transponders: int
    free_transponders: int
    def __init__(self, name: _Optional[str] = ..., lon: _Optional[float] = ..., lat: _Optional[float] = ..., used_transponders: _Optional[int] = ..., free_transponders: _Optional[int] = ...) -> None: ...

class Fiber(_message.Message):
    __slots__ = ("name", "a", "b", "km", "srlgs", "failed", "drained", "spectrum")
    NAME_FIELD_NUMBER: _ClassVar[int]
    A_FIELD_NUMBER: _ClassVar[int]
    B_FIELD_NUMBER: _ClassVar[int]
    KM_FIELD_NUMBER: _ClassVar[int]
    SRLGS_FIELD_NUMBER: _ClassVar[int]
    FAILED_FIELD_NUMBER: _ClassVar[int]
    DRAINED_FIELD_NUMBER: _ClassVar[int]
    SPECTRUM_FIELD_NUMBER: _ClassVar[int]
    name: str
    a: str
    b: str
    km: float
    srlgs: _containers.RepeatedScalarFieldContainer[str]
    failed: bool
    drained: bool
    spectrum: _containers.RepeatedCompositeFieldContainer[SlotRange]
    def __init__(self, name: _Optional[str] = ..., a: _Optional[str] = ..., b: _Optional[str] = ..., km: _Optional[float] = ..., srlgs: _Optional[_Iterable[str]] = ..., failed: _Optional[bool] = ..., drained: _Optional[bool] = ..., spectrum: _Optional[_Iterable[_Union[SlotRange, _Mapping]]] = ...) -> None: ...

class SlotRange(_message.Message):
    __slots__ = ("first_slot", "slot_count", "holder", "slice", "link", "mode")
    class Holder(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
        __slots__ = ()
        HOLDER_UNSPECIFIED: _ClassVar[SlotRange.Holder]
        SLICE: _ClassVar[SlotRange.Holder]
        RESERVED: _ClassVar[SlotRange.Holder]
        BLOCKED: _ClassVar[SlotRange.Holder]
    HOLDER_UNSPECIFIED: SlotRange.Holder
    SLICE: SlotRange.Holder
    RESERVED: SlotRange.Holder
    BLOCKED: SlotRange.Holder
    FIRST_SLOT_FIELD_NUMBER: _ClassVar[int]
    SLOT_COUNT_FIELD_NUMBER: _ClassVar[int]
    HOLDER_FIELD_NUMBER: _ClassVar[int]
    SLICE_FIELD_NUMBER: _ClassVar[int]
    LINK_FIELD_NUMBER: _ClassVar[int]
    MODE_FIELD_NUMBER: _ClassVar[int]
    first_slot: int
    slot_count: int
    holder: SlotRange.Holder
    slice: str
    link: str
    mode: str
    def __init__(self, first_slot: _Optional[int] = ..., slot_count: _Optional[int] = ..., holder: _Optional[_Union[SlotRange.Holder, str]] = ..., slice: _Optional[str] = ..., link: _Optional[str] = ..., mode: _Optional[str] = ...) -> None: ...

class Device(_message.Message):
    __slots__ = ("name", "site", "kind", "reachable", "detail")
    NAME_FIELD_NUMBER: _ClassVar[int]
    SITE_FIELD_NUMBER: _ClassVar[int]
    KIND_FIELD_NUMBER: _ClassVar[int]
    REACHABLE_FIELD_NUMBER: _ClassVar[int]
    DETAIL_FIELD_NUMBER: _ClassVar[int]
    name: str
    site: str
    kind: str
    reachable: bool
    detail: str
    def __init__(self, name: _Optional[str] = ..., site: _Optional[str] = ..., kind: _Optional[str] = ..., reachable: _Optional[bool] = ..., detail: _Optional[str] = ...) -> None: ...

class DrainFiberRequest(_message.Message):
    __slots__ = ("name", "request_id", "validate_only", "force")
    NAME_FIELD_NUMBER: _ClassVar[int]
    REQUEST_ID_FIELD_NUMBER: _ClassVar[int]
    VALIDATE_ONLY_FIELD_NUMBER: _ClassVar[int]
    FORCE_FIELD_NUMBER: _ClassVar[int]
    name: str
    request_id: str
    validate_only: bool
    force: bool
    def __init__(self, name: _Optional[str] = ..., request_id: _Optional[str] = ..., validate_only: _Optional[bool] = ..., force: _Optional[bool] = ...) -> None: ...

class DrainFiberResponse(_message.Message):
    __slots__ = ("fiber", "moving_links", "staying_links", "payloads")
    class StayingLinksEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: str
        def __init__(self, key: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...
    FIBER_FIELD_NUMBER: _ClassVar[int]
    MOVING_LINKS_FIELD_NUMBER: _ClassVar[int]
    STAYING_LINKS_FIELD_NUMBER: _ClassVar[int]
    PAYLOADS_FIELD_NUMBER: _ClassVar[int]
    fiber: Fiber
    moving_links: _containers.RepeatedScalarFieldContainer[str]
    staying_links: _containers.ScalarMap[str, str]
    payloads: _containers.RepeatedCompositeFieldContainer[_plan_pb2.Payload]
    def __init__(self, fiber: _Optional[_Union[Fiber, _Mapping]] = ..., moving_links: _Optional[_Iterable[str]] = ..., staying_links: _Optional[_Mapping[str, str]] = ..., payloads: _Optional[_Iterable[_Union[_plan_pb2.Payload, _Mapping]]] = ...) -> None: ...

class UndrainFiberRequest(_message.Message):
    __slots__ = ("name", "request_id", "validate_only")
    NAME_FIELD_NUMBER: _ClassVar[int]
    REQUEST_ID_FIELD_NUMBER: _ClassVar[int]
    VALIDATE_ONLY_FIELD_NUMBER: _ClassVar[int]
    name: str
    request_id: str
    validate_only: bool
    def __init__(self, name: _Optional[str] = ..., request_id: _Optional[str] = ..., validate_only: _Optional[bool] = ...) -> None: ...
