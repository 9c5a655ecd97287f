"""The equipment assumed where there is no inventory: what the emulator builds and a dry run configures."""

from drivers.inventory import Degree, Device, Inventory, Transponder
from drivers.plant import Plant, PlantSite

DEFAULT_TRANSPONDERS = 64
CLIENT_PORTS = 8
CLIENT_GBPS = 100


def standard_mode_ids(plant: Plant) -> dict[str, int]:
    """Each signal's operational-mode id: its row in the mode table, from 1."""
    return {signal.name: row for row, signal in enumerate(plant.signals, start=1)}


def standard_inventory(plant: Plant) -> Inventory:
    """A ROADM and a transponder shelf at each site, without addresses or credentials."""
    return Inventory(
        devices=tuple(
            device for site in plant.sites.values() for device in (_roadm(plant, site), _shelf(site))
        )
    )


def _roadm(plant: Plant, site: PlantSite) -> Device:
    fibers = [fiber.name for fiber in plant.fibers.values() if site.name in (fiber.a, fiber.b)]
    degrees = tuple(
        Degree(fiber=fiber, input=f"DEG{n}-IN", output=f"DEG{n}-OUT")
        for n, fiber in enumerate(fibers, start=1)
    )
    return Device(name=f"{site.name}-roadm", site=site.name, kind="roadm", degrees=degrees)


def _shelf(site: PlantSite) -> Device:
    count = DEFAULT_TRANSPONDERS if site.transponders is None else site.transponders
    transponders = tuple(
        Transponder(
            name=f"OCH-L{n}",
            line_port=f"PORT-L{n}",
            client_ports=tuple(f"XCVR-L{n}-C{c}" for c in range(1, CLIENT_PORTS + 1)),
            roadm=f"{site.name}-roadm",
            add=f"ADD-{n}",
            drop=f"DROP-{n}",
        )
        for n in range(1, count + 1)
    )
    return Device(name=f"{site.name}-shelf", site=site.name, kind="shelf", transponders=transponders)
