"""A seeded walk through requests, failures and restarts, checked against a model whenever it rests."""

import random
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import lightslice
from tests.harness import eventually, state_of
from tests.networks import link, network, slice_of

FIBERS = "A-B B-C C-D D-E E-F F-A A-D B-E C-F"
SITES = "ABCDEF"
NAMES = [f"s{number}" for number in range(6)]
ENDS = {"x": "AC", "y": "BE", "z": "DF", "w": "AB"}
WEIGHTS = {
    "create": 6,
    "update": 5,
    "delete": 3,
    "reoptimize": 2,
    "cut": 3,
    "repair": 3,
    "drain": 1,
    "undrain": 2,
    "upset": 3,
    "damage": 1,
}


def soak_network():
    """Short of both spectrum and transponders, so that refusals and partial restorations happen."""
    return network(FIBERS, slots=32, transponders=9)


def _meaning(links):
    return sorted((each["name"], each["bandwidth_gbps"], each["bsr_percent"]) for each in links)


class Soak:
    def __init__(self, lab, seed):
        self.lab, self.random = lab, random.Random(seed)
        self.counts = Counter()
        self._factory = lab.configurations()
        self._cut = set()
        self._versions = {}
        """For each slice that was acknowledged and not deleted: the links that it may now have."""
        self._floors = {}
        """For each link: the rate that it must keep until the next rest, if no fiber or device fails."""

    def run(self, steps, restarts):
        restart_at = set(self.random.sample(range(steps), restarts))
        for step in range(steps):
            action = self.random.choices(list(WEIGHTS), WEIGHTS.values())[0]
            self.counts[action] += 1
            if step in restart_at:
                self._with_restart(getattr(self, action))
            else:
                getattr(self, action)()
            if self.random.random() < 0.3:
                self.rest()
        self._wind_down()

    def _with_restart(self, action):
        """A killed process is hit during the action. One that is stopped, just after it."""
        self.counts["restart"] += 1
        delay = self.random.uniform(0, 0.12)
        if not hasattr(self.lab, "controller"):
            action()
            self.lab.restart()
            return
        with ThreadPoolExecutor(1) as pool:
            done = pool.submit(action)
            time.sleep(delay)
            self.lab.restart()
            done.result()

    def _intent(self, name):
        links = [
            link(
                each,
                *ENDS[each],
                self.random.choice([100, 150, 200, 300, 400]),
                self.random.choice([0, 50, 100]),
            )
            for each in self.random.sample(sorted(ENDS), self.random.randint(1, 2))
        ]
        return slice_of(name, *links, max_splits=4, disable_restoration=self.random.random() < 0.15)

    def _some_slice(self):
        return self.random.choice(sorted(self._versions) or NAMES)

    def _ask(self, call, *arguments, **options):
        """Whether the request was accepted. Only refusals that the API promises are let through."""
        try:
            call(*arguments, **options)
        except lightslice.LightsliceError as error:
            known = isinstance(error, lightslice.RefusedError) or error.reason in (
                "WRONG_STATE",
                "NOT_FOUND",
                "ALREADY_EXISTS",
            )
            assert known, error
            self.counts[f"refused, {error.reason}"] += 1
            return False
        return True

    def create(self):
        intent = self._intent(
            self.random.choice([name for name in NAMES if name not in self._versions] or NAMES)
        )
        if self._ask(self.lab.client.create_slice, intent):
            assert intent["name"] not in self._versions
            self._versions[intent["name"]] = [_meaning(intent["links"])]

    def update(self):
        intent = self._intent(name := self._some_slice())
        if self._ask(self.lab.client.update_slice, intent):
            self._versions[name].append(_meaning(intent["links"]))
            asked = {f"{name}/{each['name']}": each["bandwidth_gbps"] for each in intent["links"]}
            for key, floor in self._floors.items():
                if key.startswith(f"{name}/"):
                    self._floors[key] = min(floor, asked.get(key, 0))

    def delete(self):
        if self._ask(self.lab.client.delete_slice, name := self._some_slice()):
            self._versions.pop(name, None)
            self._floors = {
                key: floor for key, floor in self._floors.items() if not key.startswith(f"{name}/")
            }

    def reoptimize(self):
        if self._ask(self.lab.client.reoptimize_slice, name := self._some_slice()):
            self._versions[name].append(None)

    def drain(self):
        self._ask(
            self.lab.client.drain_fiber, self.random.choice(FIBERS.split()), force=self.random.random() < 0.5
        )

    def undrain(self):
        drained = [fiber.name for fiber in self.lab.client.get_network().fibers if fiber.drained]
        self.lab.client.undrain_fiber(self.random.choice(drained or FIBERS.split()))

    def cut(self):
        if len(self._cut) < 3:
            self._cut.add(fiber := self.random.choice(FIBERS.split()))
            self._floors.clear()
            self.lab.devices.cut(fiber)

    def repair(self):
        if self._cut:
            self._cut.remove(fiber := self.random.choice(sorted(self._cut)))
            self.lab.devices.repair(fiber)

    def _some_device(self):
        return f"{self.random.choice(SITES)}-{self.random.choice(['roadm', 'shelf'])}"

    def upset(self):
        """Misbehaviour that leaves the light alone."""
        devices, device = self.lab.devices, self._some_device()
        self.random.choice(
            [
                lambda: devices.refuse_edits(device, count=self.random.randint(1, 3)),
                lambda: devices.refuse_edits(device, after=1),
                lambda: devices.delay_replies(device, 0.03),
                lambda: devices.lose_reply(device),
                lambda: devices.forget_commit(device),
                lambda: devices.drop_sessions(device),
                lambda: devices.disconnect(device),
                lambda: devices.tune_slowly(f"{device[0]}-shelf", 0.1),
            ]
        )()

    def damage(self):
        self._floors.clear()
        devices, device = self.lab.devices, self._some_device()
        self.random.choice(
            [
                lambda: devices.reboot(device),
                lambda: devices.fail_site(device[0]),
                lambda: devices.fail_transponder(f"{device[0]}-shelf", "OCH-L1"),
            ]
        )()

    def rest(self):
        self.counts["rest"] += 1
        self.lab.devices.heal()
        eventually(self._check)
        least = self.lab.devices.low_water()
        assert {key: least.get(key) for key, floor in self._floors.items() if least.get(key, 0) < floor} == {}
        self.lab.devices.reset_low_water()
        self._floors = self.lab.devices.traffic()

    def _check(self):
        network = self.lab.client.get_network()
        assert all(device.reachable for device in network.devices)
        assert {fiber.name for fiber in network.fibers if fiber.failed} == self._cut
        self.lab.check_at_rest()
        found = {each.name: each for each in self.lab.client.list_slices()}
        assert found.keys() == self._versions.keys()
        drained = {fiber.name for fiber in network.fibers if fiber.drained}
        for name, each in found.items():
            links = sorted((link.name, link.bandwidth_gbps, link.bsr_percent) for link in each.links)
            versions = self._versions[name]
            # Only a change that reports that it was undone may be missing.
            assert links in (versions if each.last_change_undone or versions[-1] is None else versions[-1:])
            for status in each.link_status:
                dark = not each.disable_restoration and not all(held.lit for held in status.splits)
                if dark or any(drained.intersection(held.split.fibers) for held in status.splits):
                    assert status.missing, f"{name}/{status.name} is neither moved nor reported"
        for name, each in found.items():
            self._versions[name] = [
                sorted((link.name, link.bandwidth_gbps, link.bsr_percent) for link in each.links)
            ]
        self.counts.update(f"seen {state_of(each)}" for each in found.values())

    def _wind_down(self):
        while self._cut:
            self.repair()
        self.rest()
        self._floors.clear()
        for name in list(self._versions):
            with suppress(lightslice.ChangeFailedError):
                self.lab.delete(name)
            del self._versions[name]
        self.rest()
        assert (self.lab.configurations(), self.lab.held()) == (self._factory, (0, 0))
