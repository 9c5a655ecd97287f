"""The physical plant, as far as devices and their emulator need to know it."""

from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class Signal:
    """A mode as a transponder sees it."""

    name: str
    rate_gbps: int
    baud_gbd: float
    modulation: str
    fec_overhead_pct: float
    width_mhz: int
    reach_km: float


@dataclass(frozen=True)
class PlantSite:
    """A site's equipment. None stands for no stated limit."""

    name: str
    transponders: int | None = None
    signals: frozenset[str] | None = None
    max_passband_mhz: int | None = None


@dataclass(frozen=True)
class PlantFiber:
    name: str
    a: str
    b: str
    km: float


@dataclass(frozen=True)
class Plant:
    sites: Mapping[str, PlantSite]
    fibers: Mapping[str, PlantFiber]
    signals: tuple[Signal, ...]
    lower_mhz: int
    upper_mhz: int
