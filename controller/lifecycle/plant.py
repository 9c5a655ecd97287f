"""A network in the drivers' terms."""

from dataclasses import asdict

from controller.model.network import Mode, Network
from drivers.plant import Plant, PlantFiber, PlantSite, Signal


def signal_of(mode: Mode) -> Signal:
    return Signal(**asdict(mode))


def plant_of(network: Network) -> Plant:
    return Plant(
        sites={
            site.name: PlantSite(site.name, site.transponders, site.modes, site.max_passband_mhz)
            for site in network.sites
        },
        fibers={fiber.name: PlantFiber(fiber.name, fiber.a, fiber.b, fiber.km) for fiber in network.fibers},
        signals=tuple(map(signal_of, network.modes)),
        lower_mhz=network.grid.start_mhz,
        upper_mhz=network.grid.edge_mhz(network.grid.slots),
    )
