"""Whether a network file and an inventory still fit the slices in the store."""

import json
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import pairwise

from controller.model.errors import InputError, Problem, quoted
from controller.model.metrics import worst_case_gbps
from controller.model.network import MS_PER_KM, Network
from controller.store.records import Contents, HeldSplit, Record
from drivers.errors import DeviceError
from drivers.inventory import Inventory
from drivers.wiring import Wiring

Marks = Mapping[str, Mapping[str, object]]
"""By device, the keys of its profile by which our channels are recognised on it."""


def marks_of(inventory: Inventory) -> Marks:
    return {
        device.name: {"first_index": device.profile.first_index, "omit": sorted(device.profile.omit)}
        for device in inventory.devices
    }


def check_fit(network: Network, inventory: Inventory, contents: Contents, earlier: Marks) -> None:
    """Refuses them, naming each slice that they would leave broken, or impossible to clear."""
    wiring, marks = Wiring(inventory), marks_of(inventory)
    ports = {
        (device.name, port.name): device.site for device in inventory.devices for port in device.transponders
    }
    used = Counter(site for held in contents.splits() for site in _end_sites(held))
    problems = []
    for record in contents.records.values():
        faults = [
            f"there is no site {quoted(node.site)}"
            for node in (*record.intent.nodes, *record.in_force.nodes)
            if node.site not in network.site_named
        ]
        for held in record.splits:
            faults += (f"link {held.link}: {fault}" for fault in _split_faults(network, held))
            for site, end in zip(_end_sites(held), held.lightpath.ends, strict=True):
                limit = network.site_named[site].transponders if site in network.site_named else None
                if limit is not None and used[site] > limit:
                    faults.append(f"site {site} has {limit} transponders, and {used[site]} are in use")
                elif ports.get((end.device, end.transponder)) != site:
                    faults.append(f"site {site} has no transponder {end.transponder} on device {end.device}")
        faults = faults or [
            *_protection_faults(network, record),
            *(fault for held in record.splits for fault in _device_faults(wiring, held, earlier, marks)),
        ]
        problems += [Problem(f"stored slice {quoted(record.name)}", fault) for fault in dict.fromkeys(faults)]
    if problems:
        way_out = "start with the files as they were, delete or move these slices, and then change the files"
        raise InputError(*problems, Problem("", f"the files no longer fit the stored slices; {way_out}"))


def _end_sites(held: HeldSplit) -> tuple[str, str]:
    return held.lightpath.sites[0], held.lightpath.sites[-1]


def _split_faults(network: Network, held: HeldSplit) -> Iterator[str]:
    split, lightpath, grid = held.split, held.lightpath, network.grid
    km = 0.0
    for name, hop in zip(lightpath.fibers, pairwise(lightpath.sites), strict=True):
        fiber = network.fiber_named.get(name)
        if fiber is None or {fiber.a, fiber.b} != set(hop):
            yield f"there is no fiber {quoted(name)} between {hop[0]} and {hop[1]}"
            continue
        km += fiber.km
        if fiber.reserved & split.mask:
            yield f"its slots from {split.first_slot} on fiber {name} are now reserved"
    last = split.first_slot + split.slot_count
    edges = grid.edge_mhz(split.first_slot), grid.edge_mhz(last)
    if last > grid.slots or edges != (lightpath.lower_mhz, lightpath.upper_mhz):
        yield f"the grid no longer has its slots from {split.first_slot} at {lightpath.lower_mhz} MHz"
    mode = network.mode_named.get(split.mode.name)
    if mode is None or replace(mode, reach_km=split.mode.reach_km) != split.mode:
        yield f"mode {split.mode.name} is gone or has changed"
        return
    if km > mode.reach_km + 1e-6:
        yield f"its route of {km:g} km is now beyond the reach of {mode.name}"
    for name in lightpath.sites:
        site = network.site_named.get(name)
        if site and site.max_passband_mhz is not None and mode.width_mhz > site.max_passband_mhz:
            yield f"site {name} no longer passes {mode.name}"
        if site and site.modes is not None and name in _end_sites(held) and mode.name not in site.modes:
            yield f"site {name} no longer has mode {mode.name}"


def _device_faults(wiring: Wiring, held: HeldSplit, earlier: Marks, marks: Marks) -> Iterator[str]:
    try:
        roadms = [side.roadm for side, _ in wiring.crossings(held.lightpath)]
    except DeviceError as error:
        yield str(error)
        return
    for device in (*roadms, *(end.device for end in held.lightpath.ends)):
        for key, value in earlier.get(device, {}).items():
            if marks[device][key] != value:
                yield f"its channels on device {device} were written with {key}: {json.dumps(value)}"


def _protection_faults(network: Network, record: Record) -> Iterator[str]:
    """New lengths and shared-risk groups can break a promise without touching a split."""
    for link in record.intent.links:
        splits = [held.split for held in record.splits_of(link.name) if held.planned]
        delays = [sum(network.fiber_named[name].km for name in s.route.fibers) * MS_PER_KM for s in splits]
        if link.max_latency_ms is not None and max(delays, default=0) > link.max_latency_ms + 1e-9:
            yield f"link {link.name}: a split now takes {max(delays):g} ms, above max_latency_ms"
        if splits and link.name not in record.missing and not record.is_moving(link.name):
            left = worst_case_gbps(network, link, splits)
            if left < link.guaranteed_gbps:
                yield f"link {link.name}: one failure would now leave {left} Gb/s, below its guarantee"
