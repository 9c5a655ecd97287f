"""From a fiber cut to the watcher's event, beside the bare NETCONF alarm and the restoration.

python -m benchmarks.cuts [--cuts 200] [--links 100] [--seed 1] [--while-planning] [--all-cores]

The emulator stamps the cut with the machine's monotonic clock. The time to restore includes
a hold-off of 0.25 s. What a link lacks, when it is restored only in part, goes to standard error.
The exit status is 1 if p99 reaches 50 ms, or a guarantee broke.
"""

import argparse
import math
import queue
import random
import sys
import threading
import time
from collections import Counter, defaultdict
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import lightslice
from benchmarks.loaded import GERMANY50, germany50, percentile, spread_ms
from controller.formats.inventory import read_inventory
from controller.formats.slices import slice_to_json
from controller.lifecycle.plant import plant_of
from controller.study.instances import random_slice
from lightslice import Event
from tests.emulator.wire import Wire
from tests.harness import PATIENCE_S, eventually
from tests.processes import ProcessLab

TARGET_S = 0.05
FIRST = "cut to the first event"


class Trial:
    def __init__(self, lab: ProcessLab, stream: lightslice.EventStream) -> None:
        self.lab = lab
        self.times: dict[str, list[float]] = defaultdict(list)
        self.hit = self.incomplete = self.broken = 0
        inventory = read_inventory(lab.folder / "lab" / "inventory.yaml", plant_of(GERMANY50))
        self._roadms = {device.site: device for device in inventory.devices if device.kind == "roadm"}
        self._events: queue.Queue[tuple[float, Event]] = queue.Queue()
        threading.Thread(target=self._stamp, args=(stream,), daemon=True).start()

    def _stamp(self, stream: lightslice.EventStream) -> None:
        for event in stream:
            self._events.put((time.monotonic(), event))

    def cut_one(self, draw: random.Random) -> None:
        fiber = draw.choice([fiber for fiber in self.lab.client.get_network().fibers if fiber.spectrum])
        hit = {(taken.slice, taken.link) for taken in fiber.spectrum}
        self.lab.devices.reset_low_water()
        with closing(Wire(self._roadms[fiber.a])) as bare, ThreadPoolExecutor(1) as pool:
            bare.subscribe()
            alarm = pool.submit(lambda: (bare.receive(), time.monotonic())[1])
            cut_at = self.lab.devices.cut(fiber.name)
            self.times["cut to a bare NETCONF alarm"].append(alarm.result() - cut_at)
        self._follow(hit, cut_at)
        self.lab.repair(fiber.name)
        for name in sorted({name for name, _ in hit}):
            self.lab.client.wait_slice(name, timeout_s=PATIENCE_S)
        slices = eventually(self._all_active)
        least = self.lab.devices.low_water()
        self.broken += sum(
            least[f"{each.name}/{link.name}"] < link.guaranteed_gbps
            for each in slices
            for link in each.link_status
        )

    def _follow(self, hit: set[tuple[str, str]], cut_at: float) -> None:
        told, ended, restored, first = {}, set(), [], math.inf
        while ended != hit:
            at, event = self._events.get(timeout=PATIENCE_S)
            if event.kind == Event.FIBER_FAILED:
                first = at - cut_at
            if at < cut_at or (link := (event.slice, event.link)) not in hit:
                continue
            if event.kind == Event.LINK_DEGRADED:
                told.setdefault(link, at - cut_at)
            elif event.kind == Event.RESTORATION_INCOMPLETE and link not in ended:
                print(event.message, file=sys.stderr)
                self.incomplete += 1
                ended.add(link)
            elif event.kind == Event.LINK_RESTORED and link not in ended:
                restored.append(at - cut_at)
                ended.add(link)
        self.hit += len(hit)
        self.times[FIRST].append(min(first, *told.values()))
        self.times["cut to the first affected link's event"].append(min(told.values()))
        self.times["cut to the last affected link's event"].append(max(told.values()))
        self.times["cut to one link's restored protection"] += restored
        self.times["cut to the last link's restored protection"] += sorted(restored)[-1:]

    def _all_active(self) -> list[lightslice.Slice]:
        slices = list(self.lab.client.list_slices())
        assert all(each.state == each.ACTIVE and not each.reconciling for each in slices)
        return slices


def keep_planning(lab: ProcessLab, stop: threading.Event) -> Counter[str]:
    """How the requests ended. Restoration may take a plan's slots so often that the answer is BUSY."""
    seed, outcomes = 0, Counter[str]()
    while not stop.is_set():
        intent = slice_to_json(random_slice(GERMANY50, 20, 30, 50, seed := seed + 1))
        try:
            lab.client.create_slice(
                intent, validate_only=True, options=lightslice.PlanOptions(time_limit_s=2)
            )
            outcomes["planned"] += 1
        except lightslice.LightsliceError as error:
            if error.reason != "BUSY" and not isinstance(error, lightslice.RefusedError):
                raise
            outcomes[error.reason] += 1
    return outcomes


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for flag, default in (("--cuts", 200), ("--links", 100), ("--seed", 1)):
        parser.add_argument(flag, type=int, default=default)
    parser.add_argument("--while-planning", action="store_true", help="keep a 30-link request in planning")
    parser.add_argument("--all-cores", action="store_true", help="passed on to the controller")
    options = parser.parse_args()
    flags = ["--all-cores"] if options.all_cores else []
    draw, stop = random.Random(options.seed), threading.Event()
    with (
        germany50(options.links, options.seed, None, "--hold-off", 0.25, *flags) as lab,
        lab.client.watch_events() as stream,
        ThreadPoolExecutor(1) as pool,
    ):
        trial = Trial(lab, stream)
        planner = pool.submit(keep_planning, lab, stop) if options.while_planning else None
        try:
            for _ in range(options.cuts):
                trial.cut_one(draw)
        finally:
            stop.set()
        if planner:
            print("requests:", ", ".join(f"{n} {outcome}" for outcome, n in planner.result().most_common()))
    for name, seconds in trial.times.items():
        print(f"{name}: {spread_ms(seconds)}")
    print(f"links hit: {trial.hit}; restored in part: {trial.incomplete}; guarantees broken: {trial.broken}")
    raise SystemExit(percentile(trial.times[FIRST], 0.99) >= TARGET_S or trial.broken > 0)


if __name__ == "__main__":
    main()
