"""What is left for new splits: the network file, less what we hold and what the devices rule out."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from controller.model.network import Network, Site
from controller.model.plan import Split
from controller.model.planning import Occupancy
from controller.model.slices import Slice
from controller.model.spectrum import Grid
from controller.store.records import Contents, HeldSplit
from drivers.contract import FreePort, Survey


def band_mask(grid: Grid, bands: Iterable[tuple[int, int]]) -> int:
    mask = 0
    for lower_mhz, upper_mhz in bands:
        mask |= grid.mask_touching(lower_mhz, upper_mhz)
    return mask


@dataclass(frozen=True)
class Room:
    """`network` has the transponders, modes and passbands that the devices really offer."""

    contents: Contents
    survey: Survey
    network: Network
    occupancy: Occupancy
    free_ports: Mapping[str, tuple[FreePort, ...]]

    def occupancy_for(self, intent: Slice) -> Occupancy:
        """Also closes the bands that the slice's end sites cannot tune to, on those sites' fibers."""
        slots = dict(self.occupancy.slots)
        for site in {site for link in intent.links for site in intent.ends(link)}:
            if mask := band_mask(self.network.grid, self.survey.untunable_mhz.get(site, ())):
                for fiber in self.network.fibers:
                    if site in (fiber.a, fiber.b):
                        slots[fiber.name] = slots.get(fiber.name, 0) | mask
        return replace(self.occupancy, slots=slots)

    def holding(self, splits: Iterable[Split]) -> "Room":
        return replace(self, occupancy=self.occupancy.holding(splits))

    def releasing(self, splits: Iterable[HeldSplit]) -> "Room":
        """The room that there would be once these are cleared."""
        slots, taken = dict(self.occupancy.slots), Counter(self.occupancy.transponders)
        for held in splits:
            route = held.split.route
            taken.subtract((route.sites[0], route.sites[-1]))
            for fiber in route.fibers:
                slots[fiber] &= ~held.split.mask
        return replace(self, occupancy=replace(self.occupancy, slots=slots, transponders=taken))

    def has_more_than(self, other: "Room") -> bool:
        """Some slot, port or fiber is usable here and was not there."""
        slots = self.occupancy.slots
        return (
            any(mask & ~slots.get(fiber, 0) for fiber, mask in other.occupancy.slots.items())
            or any(set(ports) - set(other.free_ports[site]) for site, ports in self.free_ports.items())
            or bool(other.occupancy.avoid.keys() - self.occupancy.avoid.keys())
        )


def room_of(network: Network, contents: Contents, survey: Survey, alike_ports: bool = False) -> Room:
    """With `alike_ports`, each site offers only ports that can all carry the same modes."""
    held = Occupancy().holding(each.split for each in contents.splits())
    slots = dict(held.slots)
    for fiber, bands in survey.blocked_mhz.items():
        slots[fiber] = slots.get(fiber, 0) | band_mask(network.grid, bands)
    avoid = {
        **survey.unusable_fibers,
        **dict.fromkeys(contents.drained, "drained"),
        **dict.fromkeys(contents.failed, "cut"),
    }
    free_ports = {site.name: survey.free_ports.get(site.name, ()) for site in network.sites}
    if alike_ports:
        free_ports = {site: _largest_alike(ports) for site, ports in free_ports.items()}
    sites = tuple(
        _as_equipped(site, held.transponders.get(site.name, 0), free_ports[site.name], survey)
        for site in network.sites
    )
    occupancy = Occupancy(slots, held.transponders, avoid)
    return Room(contents, survey, replace(network, sites=sites), occupancy, free_ports)


def _largest_alike(ports: tuple[FreePort, ...]) -> tuple[FreePort, ...]:
    if not ports:
        return ()
    signals, _ = Counter(port.signals for port in ports).most_common(1)[0]
    return tuple(replace(port, signals=signals) for port in ports if port.signals >= signals)


def _as_equipped(site: Site, taken: int, free: tuple[FreePort, ...], survey: Survey) -> Site:
    count = taken + len(free)
    modes = site.modes
    if free:
        offered = frozenset[str]().union(*{port.signals for port in free})
        modes = offered if modes is None else modes & offered
    passbands = (site.max_passband_mhz, survey.max_passband.get(site.name, (None,))[0])
    return replace(
        site,
        transponders=count if site.transponders is None else min(count, site.transponders),
        modes=modes,
        max_passband_mhz=min(filter(None, passbands), default=None),
    )
