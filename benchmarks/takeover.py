"""How long the API is away when the leader dies or freezes, beside a restart with no standby.

python -m benchmarks.takeover [--rounds 5] [--links 100] [--seed 1]

Needs PostgreSQL's server programs. The exit status is 1 if any link's light dipped.
"""

import argparse
import signal
import time
from collections import defaultdict
from contextlib import closing

from benchmarks.loaded import germany50, percentile
from tests.api.probes import page
from tests.harness import eventually
from tests.postgresql import Postgresql
from tests.processes import Background


def serves(controller: Background) -> bool:
    try:
        return bool(page(controller.url.rstrip("/") + "/healthz"))
    except OSError:
        return False


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for flag, default in (("--rounds", 5), ("--links", 100), ("--seed", 1)):
        parser.add_argument(flag, type=int, default=default)
    options = parser.parse_args()
    times = defaultdict(list)
    with (
        closing(Postgresql()) as server,
        germany50(options.links, options.seed, server.new_database()) as lab,
    ):
        traffic, slices = lab.devices.traffic(), list(lab.client.list_slices())
        lab.devices.reset_low_water()
        index = 0
        for _ in range(options.rounds):
            for case, blow in (
                ("killed, with a standby", signal.SIGKILL),
                ("frozen, with a standby", signal.SIGSTOP),
                ("killed and restarted", signal.SIGKILL),
            ):
                leader, index = lab.controller, 1 - index
                successor = lab.start(index) if "standby" in case else None
                started = time.monotonic()
                leader.process.send_signal(blow)
                successor = successor or lab.start(index)
                eventually(lambda successor=successor: serves(successor))
                times[case].append(time.monotonic() - started)
                leader.kill()
                assert list(lab.client.list_slices()) == slices
        dipped = [name for name, gbps in lab.devices.low_water().items() if gbps < traffic[name]]
    for case, seconds in times.items():
        print(f"{case}: median {percentile(seconds, 0.5):.2f} s, worst {max(seconds):.2f} s")
    print(f"links whose light dipped: {len(dipped)} of {len(traffic)}")
    raise SystemExit(bool(dipped))


if __name__ == "__main__":
    main()
