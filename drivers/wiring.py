"""The inventory, indexed: which ports a lightpath enters and leaves on each device."""

from dataclasses import dataclass

from drivers.errors import DeviceError
from drivers.inventory import Inventory, Transponder
from drivers.lightpaths import End, Lightpath


@dataclass(frozen=True)
class Side:
    """A ROADM's pair of ports toward one neighbour."""

    roadm: str
    input: str
    output: str


class Wiring:
    def __init__(self, inventory: Inventory) -> None:
        self.devices = {device.name: device for device in inventory.devices}
        self.degrees: dict[tuple[str, str], Side] = {}
        """By site and fiber."""
        self._patches: dict[tuple[str, str], Side] = {}
        self._transponders: dict[tuple[str, str], Transponder] = {}
        self.fibers_behind: dict[str, dict[str, set[str]]] = {name: {} for name in self.devices}
        """By ROADM and port: the fibers whose spectrum a passband on that port takes."""
        for device in inventory.devices:
            for degree in device.degrees:
                self.degrees[device.site, degree.fiber] = Side(device.name, degree.input, degree.output)
                self._face(self.degrees[device.site, degree.fiber], {degree.fiber})
            for patch in device.patches:
                self._patches[device.name, patch.roadm] = Side(device.name, patch.input, patch.output)
                ends = (device, self.devices[patch.roadm])
                fibers = {end.degrees[0].fiber for end in ends if len(end.degrees) == 1}
                self._face(self._patches[device.name, patch.roadm], fibers)
            for transponder in device.transponders:
                self._transponders[device.name, transponder.name] = transponder

    def _face(self, side: Side, fibers: set[str]) -> None:
        self.fibers_behind[side.roadm] |= {side.input: fibers, side.output: fibers}

    def transponder(self, end: End) -> Transponder:
        if (end.device, end.transponder) not in self._transponders:
            raise DeviceError(end.device, f"the inventory has no transponder {end.transponder} on it")
        return self._transponders[end.device, end.transponder]

    def crossings(self, lightpath: Lightpath) -> list[tuple[Side, Side]]:
        """For each ROADM on the way, its side toward the first end and its side toward the second."""
        first, last = (Side(t.roadm, t.add, t.drop) for t in map(self.transponder, lightpath.ends))
        crossings = []
        for hop, site in enumerate(lightpath.sites):
            back = self._degree(site, lightpath.fibers[hop - 1]) if hop else first
            ahead = self._degree(site, lightpath.fibers[hop]) if hop < len(lightpath.fibers) else last
            if back.roadm == ahead.roadm:
                crossings.append((back, ahead))
            else:
                crossings += [(back, self._patch(back, ahead)), (self._patch(ahead, back), ahead)]
        return crossings

    def _degree(self, site: str, fiber: str) -> Side:
        if (site, fiber) not in self.degrees:
            raise DeviceError(f"at site {site}", f"the inventory has no degree for fiber {fiber}")
        return self.degrees[site, fiber]

    def _patch(self, near: Side, far: Side) -> Side:
        if (near.roadm, far.roadm) not in self._patches:
            raise DeviceError(near.roadm, f"the inventory has no patch from it to {far.roadm}")
        return self._patches[near.roadm, far.roadm]
