"""A controller and its emulated devices in this process, joined by real gRPC and real NETCONF."""

import time
from collections import Counter
from contextlib import ExitStack

from lxml import etree

import lightslice
from controller.cli.service import real_equipment, serving
from controller.formats.network import parse_network
from controller.lifecycle.plant import plant_of
from controller.lifecycle.settings import Timing
from controller.model.access import Access
from controller.store.database import Database
from drivers.emulator import Emulator, LabClient, Traits
from drivers.fleet import Settings
from lightslice import Event, Slice

PATIENCE_S = 60
QUICK = {"hold_off_s": 0.05, "patience_s": 1.0, "retry_max_s": 0.25}
NEVER = 3600


def eventually(check, seconds=PATIENCE_S):
    """Repeats a check until it returns something true, or until it asserts without failing."""
    deadline = time.monotonic() + seconds
    while True:
        try:
            result = check()
            assert result or result is None, f"still {result!r}"
            return result
        except AssertionError:
            if time.monotonic() > deadline:
                raise
        time.sleep(0.02)


def state_of(found):
    return Slice.State.Name(found.state)


def routes_of(found):
    return sorted("".join(split.sites) for link in found.plan.links for split in link.splits)


def numbers_of(found):
    return {split.number for link in found.link_status for split in link.splits}


class Watched:
    """A lab seen from outside: `devices` is its LabClient, and `client` calls its controller."""

    def create(self, intent, **options):
        return self.client.create_slice(intent, wait=True, timeout_s=PATIENCE_S, **options)

    def update(self, intent, **options):
        return self.client.update_slice(intent, wait=True, timeout_s=PATIENCE_S, **options)

    def delete(self, name="s"):
        return self.client.delete_slice(name, wait=True, timeout_s=PATIENCE_S)

    def get(self, name="s"):
        return self.client.get_slice(name)

    def wait(self, *states, name="s"):
        return self.client.wait_slice(name, states, timeout_s=PATIENCE_S)

    def cut(self, fiber):
        """Returns once the controller knows."""
        self.devices.cut(fiber)
        eventually(lambda: self.fiber(fiber).failed)

    def repair(self, fiber):
        self.devices.repair(fiber)
        eventually(lambda: not self.fiber(fiber).failed)

    def fiber(self, name):
        return next(fiber for fiber in self.client.get_network().fibers if fiber.name == name)

    def delivered_gbps(self, link="s/n3"):
        return self.devices.traffic().get(link, 0)

    def configurations(self):
        return {device: self.devices.running(device) for device in self.devices.devices()}

    def held(self):
        """The slots and the transponders that the controller counts as taken."""
        network = self.client.get_network()
        slots = sum(r.slot_count for fiber in network.fibers for r in fiber.spectrum if r.holder == r.SLICE)
        return slots, sum(site.used_transponders for site in network.sites)

    def events(self, *kinds):
        """All that have happened so far, or those of these kinds."""
        with self.client.watch_events() as stream:
            newest = stream.sequence
        with self.client.watch_events(after_sequence=0) as stream:
            events = [next(stream) for _ in range(newest)]
        return [event for event in events if not kinds or Event.Kind.Name(event.kind) in kinds]

    def check_at_rest(self):
        """Devices match the store, nothing is held twice or leaked, and each state matches the light."""
        slices = list(self.client.list_slices())
        assert [each.name for each in slices if each.reconciling] == []
        splits = [(s, link, split) for s in slices for link in s.link_status for split in link.splits]
        slots = Counter(
            (fiber, held.split.first_slot + offset)
            for _, _, held in splits
            for fiber in held.split.fibers
            for offset in range(held.split.slot_count)
        )
        ports = Counter((end.device, end.transponder) for _, _, held in splits for end in held.ends)
        assert [key for key, count in (slots + ports).items() if count > 1] == []
        assert self.held() == (len(slots), len(ports))

        wanted = {
            (device, f"lightslice:{held.number}:{s.name}/{link.name}")
            for s, link, held in splits
            for device in (
                *(end.device for end in held.ends),
                *(f"{site}-roadm" for site in held.split.sites),
            )
        }
        configured = {
            (device, text)
            for device, xml in self.configurations().items()
            for text in etree.fromstring(xml.encode()).itertext()
            if text.startswith("lightslice:")
        }
        assert configured == wanted

        traffic = self.devices.traffic()
        assert traffic.keys() == {f"{s.name}/{link.name}" for s, link, _ in splits}
        cut = set(self.devices.status()["cut_fibers"])
        for each in slices:
            _check_state(each, traffic, cut)


def _check_state(found, traffic, cut):
    if state_of(found) == "FAILED":
        assert not numbers_of(found)
        return
    sites = {node.name: node.site for node in found.nodes}
    local = {link.name for link in found.links if sites[link.a] == sites[link.b]}
    links = [link for link in found.link_status if link.name not in local]
    light = {link.name: traffic.get(f"{found.name}/{link.name}", 0) for link in links}
    assert {link.name: link.delivered_gbps for link in links} == light
    for held in (held for link in links for held in link.splits):
        assert held.lit == cut.isdisjoint(held.split.fibers), (found.name, held)
    if any(light[link.name] == 0 or light[link.name] < link.guaranteed_gbps for link in links):
        assert state_of(found) == "DOWN"
    elif any(not held.lit for link in links for held in link.splits) or any(
        plan.total_gbps < plan.bandwidth_gbps or plan.worst_case_gbps < plan.guaranteed_gbps
        for plan in found.plan.links
        if plan.name not in local
    ):
        assert state_of(found) == "DEGRADED"
    else:
        assert state_of(found) == "ACTIVE"


class Lab(Watched):
    def __init__(
        self, folder, network, state=None, traits=None, access=None, connect=None, settings=None, **timing
    ):
        self.folder = folder
        self.network = parse_network(network)
        self.plant = plant_of(self.network)
        self.state = state or str(folder / "state")
        self.timing = Timing(**{**QUICK, **timing})
        self.settings = Settings(**{"poll_interval_s": 0.1, "reconnect_max_s": 0.2, **(settings or {})})
        self._access, self._connect = access or Access(), connect or {}
        self._running = ExitStack()
        self.emulator = Emulator(self.plant, folder / "lab", traits or Traits())
        self.emulator.start()
        self.devices = LabClient(folder / "lab")

    def start(self):
        equipment = real_equipment(self.emulator.inventory, self.plant, self.settings)
        self.service = self._running.enter_context(
            serving(self.network, equipment, Database(self.state), self.timing, access=self._access)
        )
        self.address = str(self.service.address)
        self.client = self._running.enter_context(lightslice.connect(self.address, **self._connect))
        return self

    def stop(self):
        self._running.close()

    def restart(self):
        self.stop()
        self.start()

    def close(self):
        self.stop()
        self.emulator.close()
