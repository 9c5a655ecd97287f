"""What the controller asks of the devices, in no vendor's terms."""

from dataclasses import dataclass

from drivers.plant import Signal


@dataclass(frozen=True)
class End:
    """The transponder at one end of a lightpath. The controller stores this with the split."""

    device: str
    transponder: str
    client_ports: tuple[str, ...] = ()
    """Where the split's traffic enters, on a device without the bond module."""
    resting: tuple[tuple[str, str], ...] = ()
    """The settings that the idle transponder had, put back when the lightpath is removed."""


@dataclass(frozen=True)
class Lightpath:
    """Two-way light from `ends[0]` at `sites[0]` to `ends[1]` at `sites[-1]`."""

    number: int
    """From 1, unique among lightpaths that are held. List indexes on devices derive from it."""
    sites: tuple[str, ...]
    fibers: tuple[str, ...]
    signal: Signal
    lower_mhz: int
    upper_mhz: int
    first_slot: int
    slot_count: int
    ends: tuple[End, End]
    established: bool = False
    """It was set up once, so whatever now stands at its indexes is ours, however changed."""

    @property
    def centre_mhz(self) -> int:
        return (self.lower_mhz + self.upper_mhz) // 2


@dataclass(frozen=True)
class Bundle:
    """The lightpaths that carry one link, and the bond at each end that spreads it over them."""

    name: str
    bandwidth_gbps: float
    lightpaths: tuple[Lightpath, ...]


@dataclass(frozen=True)
class Order:
    """Work on one bundle. Only the devices of `set_up` and `tear_down`, and the bond's, are touched."""

    bundle: Bundle
    """The bundle afterwards. Without lightpaths, its bonds go."""
    set_up: tuple[Lightpath, ...] = ()
    """Members of the bundle to create, or to put right."""
    tear_down: tuple[Lightpath, ...] = ()
    """Former members to remove."""
