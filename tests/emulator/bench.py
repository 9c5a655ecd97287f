"""A small lab, and lightpaths patched through it by hand.

A --- B --- C     A-B and B-C are 100 km, and A-C is 500 km.
 `---------'      Mode 1 is 200G and goes anywhere; mode 2 is 400G and reaches 200 km.
"""

from contextlib import ExitStack
from itertools import pairwise

from drivers.emulator import Emulator, LabClient, Traits
from drivers.plant import Plant, PlantFiber, PlantSite, Signal
from tests.emulator import payloads as xml
from tests.emulator.wire import Wire

SIGNALS = (
    Signal("far", 200, 44.45, "8QAM", 27, 50_000, 1200),
    Signal("near", 400, 44.45, "64QAM", 27, 50_000, 200),
    Signal("odd", 225, 40, "PCS-16QAM", 15.3, 43_750, 900),
)


def triangle(*special_sites):
    sites = {name: PlantSite(name, transponders=3) for name in "ABC"} | {s.name: s for s in special_sites}
    spans = (("A", "B", 100), ("B", "C", 100), ("A", "C", 500))
    fibers = {f"{a}-{b}": PlantFiber(f"{a}-{b}", a, b, km) for a, b, km in spans}
    return Plant(sites, fibers, SIGNALS, 191_325_000, 195_325_000)


class Bench(LabClient):
    def __init__(self, stack: ExitStack, folder, traits=None, plant=None):
        super().__init__(folder)
        self.emulator = stack.enter_context(Emulator(plant or triangle(), folder, traits or Traits()))
        self.entries = {device.name: device for device in self.emulator.inventory.devices}
        self._stack, self._wires = stack, {}

    def connect(self, device, **options):
        wire = Wire(self.entries[device], **options)
        self._stack.callback(wire.close)
        return wire

    def __getitem__(self, device):
        """One lasting session with the device."""
        if device not in self._wires:
            self._wires[device] = self.connect(device)
        return self._wires[device]

    def degree(self, site, neighbour):
        fiber = "-".join(sorted((site, neighbour)))
        return next(degree for degree in self.entries[f"{site}-roadm"].degrees if degree.fiber == fiber)

    def patch(self, route, port=1, centre=xml.CENTRE):
        """Media channels both ways. Their indexes are 10 * port along the route, and one more against it."""
        for index, sites in ((10 * port, route), (10 * port + 1, route[::-1])):
            sources = [f"ADD-{port}"] + [self.degree(b, a).input for a, b in pairwise(sites)]
            dests = [self.degree(a, b).output for a, b in pairwise(sites)] + [f"DROP-{port}"]
            for site, source, dest in zip(sites, sources, dests, strict=True):
                self[f"{site}-roadm"].edit(xml.passband(index, source, dest, centre))

    def light(self, route, port=1, centre=xml.CENTRE, mode=1, **bond):
        self.patch(route, port, centre)
        lasers = xml.tuning(port, centre, mode) + xml.line(port, SIGNALS[mode - 1].rate_gbps)
        for site in (route[0], route[-1]):
            self[f"{site}-shelf"].edit(lasers + xml.bond(port, **bond))

    def retune(self, shelf, port=1, **tuning):
        self[shelf].edit(xml.admin(port, "DISABLED"))
        self[shelf].edit(xml.tuning(port, **tuning) + xml.admin(port, "ENABLED"))
