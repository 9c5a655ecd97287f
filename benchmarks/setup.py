"""How long a 30-link slice on Germany50 takes from planned to ACTIVE, when each commit takes 0.5 s.

    python -m benchmarks.setup [--seed N] [--bsr PERCENT] [--rounds N] [--all-cores]

The 100 emulated devices and the controller are two processes, joined by NETCONF over SSH. Every device
offers a confirmed commit, so each edit waits for two. Exits with 1 if the median is over 6 delays.
"""

import argparse
import statistics
import sys
import tempfile
import time
from contextlib import closing
from pathlib import Path
from typing import Any

from controller.formats.network import read_network
from controller.formats.network_file import network_to_json
from controller.formats.slices import slice_to_json
from controller.study.instances import random_slice
from lightslice import PlanOptions
from tests.harness import state_of
from tests.processes import ProcessLab

DELAY_S = 0.5
TARGET_DELAYS = 6
NODES, LINKS = 20, 30
PLANNING_S = 25
"""More than the default, so that a busy machine also finds a plan."""


def set_up_seconds(lab: ProcessLab, intent: dict[str, Any], delay_s: float) -> float:
    """From the event that says the plan is made until the client has seen ACTIVE."""
    for device in lab.devices.devices():
        lab.devices.delay_replies(device, delay_s, "commit")
    with lab.client.watch_events() as events:
        found = lab.create(intent, options=PlanOptions(time_limit_s=PLANNING_S))
        seconds = time.time() - next(events).time.ToMicroseconds() / 1e6
    wanted = {f"{found.name}/{link.name}": link.bandwidth_gbps for link in found.links}
    if state_of(found) != "ACTIVE" or lab.devices.traffic() != wanted:
        sys.exit(f"the slice is {state_of(found)}, and delivers {lab.devices.traffic()}")
    splits = sum(len(link.splits) for link in found.plan.links)
    print(f"  commits delayed {delay_s:g} s: {splits} splits in {seconds:.2f} s", flush=True)
    lab.devices.heal()
    lab.delete(found.name)
    return seconds


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--bsr", type=float, default=100)
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--all-cores", action="store_true", help="passed on to the controller")
    options = parser.parse_args()
    flags = ["--all-cores"] if options.all_cores else []
    network = read_network("sndlib/germany50")
    intent = slice_to_json(random_slice(network, NODES, LINKS, options.bsr, options.seed))
    with (
        tempfile.TemporaryDirectory() as folder,
        closing(ProcessLab(Path(folder), network_to_json(network), None, *flags)) as lab,
    ):
        lab.start()
        print(f"{len(lab.devices.devices())} devices, {LINKS} links at BSR {options.bsr:g}")
        rounds = [[set_up_seconds(lab, intent, s) for s in (DELAY_S, 0)] for _ in range(options.rounds)]
    delayed, prompt = (statistics.median(each) for each in zip(*rounds, strict=True))
    print(f"median with no delay  {prompt:.2f} s")
    print(f"median with delays    {delayed:.2f} s")
    print(f"in delays             {delayed / DELAY_S:.1f} (target: at most {TARGET_DELAYS})")
    return 0 if delayed <= TARGET_DELAYS * DELAY_S else 1


if __name__ == "__main__":
    sys.exit(main())
