"""The optical network: sites, fibers and the modes that transponders can use."""

from dataclasses import dataclass, field
from functools import cached_property

from controller.model.spectrum import Grid

MS_PER_KM = 0.0049


@dataclass(frozen=True)
class Mode:
    """One way to run a transponder. Its width is a whole number of the network's slots."""

    name: str
    rate_gbps: int
    baud_gbd: float
    modulation: str
    fec_overhead_pct: float
    width_mhz: int
    reach_km: float


@dataclass(frozen=True)
class Site:
    """A ROADM with its transponders. A limit of None is no limit.

    `modes` binds splits that end here; `max_passband_mhz` also binds those that pass through.
    """

    name: str
    lon: float | None = None
    lat: float | None = None
    transponders: int | None = None
    modes: frozenset[str] | None = None
    max_passband_mhz: int | None = None


@dataclass(frozen=True)
class Fiber:
    """A two-way fiber pair. `reserved` is a slot mask."""

    name: str
    a: str
    b: str
    km: float
    srlgs: tuple[str, ...] = ()
    reserved: int = 0


@dataclass(frozen=True)
class Network:
    name: str
    grid: Grid
    modes: tuple[Mode, ...]
    sites: tuple[Site, ...]
    fibers: tuple[Fiber, ...]
    notes: tuple[str, ...] = field(default=(), compare=False)
    """What the reader had to work out, such as lengths from coordinates; shown to the user."""

    @cached_property
    def site_named(self) -> dict[str, Site]:
        return {site.name: site for site in self.sites}

    @cached_property
    def fiber_named(self) -> dict[str, Fiber]:
        return {fiber.name: fiber for fiber in self.fibers}

    @cached_property
    def mode_named(self) -> dict[str, Mode]:
        return {mode.name: mode for mode in self.modes}

    def slot_count(self, mode: Mode) -> int:
        return mode.width_mhz // self.grid.slot_mhz
