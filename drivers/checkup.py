"""Looks at live devices without changing them: tests an inventory, or fetches what a device is made of."""

import difflib
from collections.abc import Iterator, Mapping
from contextlib import closing
from dataclasses import dataclass
from functools import partial

from drivers.configuration import Setup
from drivers.driver import Abilities, Light, Role, blamed, new_driver
from drivers.errors import DeviceError
from drivers.fleet import in_parallel
from drivers.inventory import Device, Inventory
from drivers.limits import band_mhz, narrowed, shelf_signals
from drivers.openconfig.driver import OpenConfigDriver
from drivers.plant import Plant
from drivers.settings import Settings
from drivers.xml import Element

_ROLE_WORDS = {
    "input": "a line input",
    "output": "a line output",
    "add": "an add port",
    "drop": "a drop port",
    "transponder": "a transponder",
}
_DIRECTIONS = {"input": "in", "add": "in", "output": "out", "drop": "out"}


@dataclass(frozen=True)
class Verdict:
    """Problems keep the device from being used as the inventory says. Notes do not."""

    name: str
    site: str
    kind: str
    reachable: bool
    summary: str = ""
    problems: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()


class _Deaf:
    """Events, for a visit too short to need them."""

    def loss_of_signal(self, resource: str, raised: bool) -> None: ...

    def state_changed(self) -> None: ...

    def configuration_changed(self) -> None: ...

    def lost(self, cause: str) -> None: ...


def describe(device: Device, settings: Settings) -> tuple[Element, str]:
    """An OpenConfig device's components, channels and modes, and its host key."""
    driver = OpenConfigDriver(device, Plant({}, {}, (), 0, 0), settings)
    try:
        driver.connect(_Deaf())
        return driver.describe(), driver.host_key
    finally:
        driver.close()


def check(inventory: Inventory, plant: Plant, settings: Settings) -> list[Verdict]:
    return in_parallel([partial(_check, device, inventory, plant, settings) for device in inventory.devices])


def unwired_fibers(inventory: Inventory, plant: Plant) -> list[str]:
    wired = {(device.site, degree.fiber) for device in inventory.devices for degree in device.degrees}
    return [
        f"fiber {fiber.name} is on no ROADM of site {site}, so it will not be used"
        for fiber in plant.fibers.values()
        for site in (fiber.a, fiber.b)
        if (site, fiber.name) not in wired
    ]


def bare_sites(inventory: Inventory, plant: Plant) -> list[str]:
    equipped = {device.site for device in inventory.devices if device.transponders}
    return [
        f"site {site} has no transponder, so no link can end there"
        for site in plant.sites
        if site not in equipped
    ]


def _check(device: Device, inventory: Inventory, plant: Plant, settings: Settings) -> Verdict:
    try:
        with blamed(device), closing(new_driver(device, plant, settings)) as driver:
            abilities = driver.open(_Deaf())
            components, setup = driver.components(), driver.read()
            light = driver.sense(setup)
    except DeviceError as error:
        return Verdict(device.name, device.site, device.kind, False, problems=(error.cause,))
    problems = (
        *_twin_faults(device, inventory),
        *_port_faults(device, inventory, components),
        *_ability_faults(device, abilities, plant),
    )
    notes = tuple(_notes(device, setup, light))
    return Verdict(device.name, device.site, device.kind, True, abilities.summary, problems, notes)


def _named_ports(device: Device, inventory: Inventory) -> Iterator[tuple[str | None, Role | None]]:
    """Each name that the inventory expects on a device, with its role. A two-way port has none."""

    def pair(inward: str, outward: str, roles: tuple[Role, Role]) -> list[tuple[str, Role | None]]:
        return [(inward, None)] if inward == outward else [(inward, roles[0]), (outward, roles[1])]

    if not {"source", "dest"} <= set(device.profile.omit):
        for sides in (device.degrees, device.patches):
            for side in sides:
                yield from pair(side.input, side.output, ("input", "output"))
        for each in (each for shelf in inventory.devices for each in shelf.transponders):
            if each.roadm == device.name:
                yield from pair(each.add, each.drop, ("add", "drop"))
    for each in device.transponders:
        yield each.name, "transponder"
        yield from ((port, None) for port in (each.line_port, *each.client_ports))


def _twin_faults(device: Device, inventory: Inventory) -> Iterator[str]:
    """Entries may share a box, as long as each has ports and indexes of its own."""

    def box(each: Device) -> object:
        return each.host, each.port, each.username, each.kind

    def ports(each: Device) -> set[str]:
        return {name for name, _ in _named_ports(each, inventory) if name}

    for other in inventory.devices:
        if other is not device and box(other) == box(device):
            if shared := ports(device) & ports(other):
                yield f"it has the address of {other.name}, and both use {min(shared)}"
            elif other.profile.first_index == device.profile.first_index:
                yield f"it has the address of {other.name}; give one of them another first_index"


def _port_faults(
    device: Device, inventory: Inventory, components: Mapping[str, Role | None]
) -> Iterator[str]:
    """Only a port's direction is checked, since many switches can add and drop on any port."""
    for name, role in _named_ports(device, inventory):
        if name is None:
            continue
        if name not in components:
            nearest = difflib.get_close_matches(name, components, n=1)
            yield f"it has no component {name}" + (f"; did you mean {nearest[0]}?" if nearest else "")
        elif role and (found := components[name]) and _DIRECTIONS.get(found) != _DIRECTIONS.get(role):
            yield f"{name} is {_ROLE_WORDS[found]}, and the inventory uses it as {_ROLE_WORDS[role]}"


def _ability_faults(device: Device, abilities: Abilities, plant: Plant) -> Iterator[str]:
    lower, upper = band_mhz(device, abilities, plant)
    if upper <= plant.lower_mhz or lower >= plant.upper_mhz:
        yield "its band lies outside the network's grid"
    if device.transponders and not abilities.modes:
        yield "none of its operational modes is known to be in the mode table; give `modes` in its profile"
        return
    for each in device.transponders:
        if not narrowed(shelf_signals(device, abilities, plant, len(each.client_ports)), each):
            hint = "" if abilities.bond else "; without the bond module, its client_ports must fill the rate"
            yield f"{each.name} can carry no mode of the table{hint}"


def _notes(device: Device, setup: Setup, light: Light) -> Iterator[str]:
    labels = [each.label for table in (setup.passbands, setup.channels) for each in table.values()]
    if foreign := sum(not (label or "").startswith("lightslice:") for label in labels):
        yield f"channels without our label, which will be left alone: {foreign}"
    for degree in device.degrees:
        if degree.input in light.dark:
            yield f"loss of signal from fiber {degree.fiber}"
    for each in device.transponders:
        if each.name in light.failed:
            yield f"{each.name} has failed"
