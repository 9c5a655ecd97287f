from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class PlanOptions(_message.Message):
    __slots__ = ("engine", "time_limit_s", "k", "sigma", "one_split_per_route")
    ENGINE_FIELD_NUMBER: _ClassVar[int]
    TIME_LIMIT_S_FIELD_NUMBER: _ClassVar[int]
    K_FIELD_NUMBER: _ClassVar[int]
    SIGMA_FIELD_NUMBER: _ClassVar[int]
    ONE_SPLIT_PER_ROUTE_FIELD_NUMBER: _ClassVar[int]
    engine: str
    time_limit_s: float
    k: int
    sigma: int
    one_split_per_route: bool
    def __init__(self, engine: _Optional[str] = ..., time_limit_s: _Optional[float] = ..., k: _Optional[int] = ..., sigma: _Optional[int] = ..., one_split_per_route: _Optional[bool] = ...) -> None: ...

class Plan(_message.Message):
    __slots__ = ("status", "spectrum_cost", "lower_bound", "metrics", "links", "message")
    class Status(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
        __slots__ = ()
        STATUS_UNSPECIFIED: _ClassVar[Plan.Status]
        OPTIMAL: _ClassVar[Plan.Status]
        FEASIBLE: _ClassVar[Plan.Status]
    STATUS_UNSPECIFIED: Plan.Status
    OPTIMAL: Plan.Status
    FEASIBLE: Plan.Status
    STATUS_FIELD_NUMBER: _ClassVar[int]
    SPECTRUM_COST_FIELD_NUMBER: _ClassVar[int]
    LOWER_BOUND_FIELD_NUMBER: _ClassVar[int]
    METRICS_FIELD_NUMBER: _ClassVar[int]
    LINKS_FIELD_NUMBER: _ClassVar[int]
    MESSAGE_FIELD_NUMBER: _ClassVar[int]
    status: Plan.Status
    spectrum_cost: int
    lower_bound: int
    metrics: PlanMetrics
    links: _containers.RepeatedCompositeFieldContainer[LinkPlan]
    message: str
    def __init__(self, status: _Optional[_Union[Plan.Status, str]] = ..., spectrum_cost: _Optional[int] = ..., lower_bound: _Optional[int] = ..., metrics: _Optional[_Union[PlanMetrics, _Mapping]] = ..., links: _Optional[_Iterable[_Union[LinkPlan, _Mapping]]] = ..., message: _Optional[str] = ...) -> None: ...

class PlanMetrics(_message.Message):
    __slots__ = ("spectrum_ghz", "protection_overhead", "disjoint_routes", "splits")
    SPECTRUM_GHZ_FIELD_NUMBER: _ClassVar[int]
    PROTECTION_OVERHEAD_FIELD_NUMBER: _ClassVar[int]
    DISJOINT_ROUTES_FIELD_NUMBER: _ClassVar[int]
    SPLITS_FIELD_NUMBER: _ClassVar[int]
    spectrum_ghz: float
    protection_overhead: float
    disjoint_routes: float
    splits: float
    def __init__(self, spectrum_ghz: _Optional[float] = ..., protection_overhead: _Optional[float] = ..., disjoint_routes: _Optional[float] = ..., splits: _Optional[float] = ...) -> None: ...

class LinkPlan(_message.Message):
    __slots__ = ("name", "bandwidth_gbps", "guaranteed_gbps", "total_gbps", "worst_case_gbps", "disjoint_routes", "splits")
    NAME_FIELD_NUMBER: _ClassVar[int]
    BANDWIDTH_GBPS_FIELD_NUMBER: _ClassVar[int]
    GUARANTEED_GBPS_FIELD_NUMBER: _ClassVar[int]
    TOTAL_GBPS_FIELD_NUMBER: _ClassVar[int]
    WORST_CASE_GBPS_FIELD_NUMBER: _ClassVar[int]
    DISJOINT_ROUTES_FIELD_NUMBER: _ClassVar[int]
    SPLITS_FIELD_NUMBER: _ClassVar[int]
    name: str
    bandwidth_gbps: float
    guaranteed_gbps: float
    total_gbps: int
    worst_case_gbps: float
    disjoint_routes: int
    splits: _containers.RepeatedCompositeFieldContainer[Split]
    def __init__(self, name: _Optional[str] = ..., bandwidth_gbps: _Optional[float] = ..., guaranteed_gbps: _Optional[float] = ..., total_gbps: _Optional[int] = ..., worst_case_gbps: _Optional[float] = ..., disjoint_routes: _Optional[int] = ..., splits: _Optional[_Iterable[_Union[Split, _Mapping]]] = ...) -> None: ...

class Split(_message.Message):
    __slots__ = ("sites", "fibers", "mode", "first_slot", "slot_count", "rate_gbps", "baud_gbd", "modulation", "fec_overhead_pct", "centre_frequency_mhz", "itu_n", "itu_m", "length_km", "latency_ms")
    SITES_FIELD_NUMBER: _ClassVar[int]
    FIBERS_FIELD_NUMBER: _ClassVar[int]
    MODE_FIELD_NUMBER: _ClassVar[int]
    FIRST_SLOT_FIELD_NUMBER: _ClassVar[int]
    SLOT_COUNT_FIELD_NUMBER: _ClassVar[int]
    RATE_GBPS_FIELD_NUMBER: _ClassVar[int]
    BAUD_GBD_FIELD_NUMBER: _ClassVar[int]
    MODULATION_FIELD_NUMBER: _ClassVar[int]
    FEC_OVERHEAD_PCT_FIELD_NUMBER: _ClassVar[int]
    CENTRE_FREQUENCY_MHZ_FIELD_NUMBER: _ClassVar[int]
    ITU_N_FIELD_NUMBER: _ClassVar[int]
    ITU_M_FIELD_NUMBER: _ClassVar[int]
    LENGTH_KM_FIELD_NUMBER: _ClassVar[int]
    LATENCY_MS_FIELD_NUMBER: _ClassVar[int]
    sites: _containers.RepeatedScalarFieldContainer[str]
    fibers: _containers.RepeatedScalarFieldContainer[str]
    mode: str
    first_slot: int
    slot_count: int
    rate_gbps: int
    baud_gbd: float
    modulation: str
    fec_overhead_pct: float
    centre_frequency_mhz: int
    itu_n: int
    itu_m: int
    length_km: float
    latency_ms: float
    def __init__(self, sites: _Optional[_Iterable[str]] = ..., fibers: _Optional[_Iterable[str]] = ..., mode: _Optional[str] = ..., first_slot: _Optional[int] = ..., slot_count: _Optional[int] = ..., rate_gbps: _Optional[int] = ..., baud_gbd: _Optional[float] = ..., modulation: _Optional[str] = ..., fec_overhead_pct: _Optional[float] = ..., centre_frequency_mhz: _Optional[int] = ..., itu_n: _Optional[int] = ..., itu_m: _Optional[int] = ..., length_km: _Optional[float] = ..., latency_ms: _Optional[float] = ...) -> None: ...

class Payload(_message.Message):
    __slots__ = ("device", "xml", "notes")
    DEVICE_FIELD_NUMBER: _ClassVar[int]
    XML_FIELD_NUMBER: _ClassVar[int]
    NOTES_FIELD_NUMBER: _ClassVar[int]
    device: str
    xml: str
    notes: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, device: _Optional[str] = ..., xml: _Optional[str] = ..., notes: _Optional[_Iterable[str]] = ...) -> None: ...
