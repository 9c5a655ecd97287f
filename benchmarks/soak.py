"""The random walk of the tests, at length, with a controller process that is killed as it works.

python -m benchmarks.soak [--steps 2000] [--kills 50] [--seed 1]

A violation ends the run with an AssertionError and the controller's last words.
"""

import argparse
import time

from benchmarks.loaded import process_lab
from tests.soak import Soak, soak_network


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for flag, default in (("--steps", 2000), ("--kills", 50), ("--seed", 1)):
        parser.add_argument(flag, type=int, default=default)
    options = parser.parse_args()
    quick = "--hold-off", 0.05, "--light-timeout", 3, "--rpc-timeout", 2, "--poll-interval", 0.1
    started = time.monotonic()
    with process_lab(soak_network(), None, *quick) as lab:
        lab.start()
        soak = Soak(lab, options.seed)
        try:
            soak.run(options.steps, options.kills)
        except BaseException:
            print("\n".join(lab.controller.log.read_text().splitlines()[-200:]))
            raise
        finally:
            print(", ".join(f"{name}: {count}" for name, count in sorted(soak.counts.items())))
        faults = sum(log.read_text().count("Traceback") for log in lab.folder.glob("*.log"))
    print(f"no violation in {time.monotonic() - started:.0f} s; tracebacks in the logs: {faults}")
    raise SystemExit(faults > 0)


if __name__ == "__main__":
    main()
