"""The controller's memory, and its time to admit one more slice, with ten times the slices.

python -m benchmarks.growth [--slices 40] [--seed 1]

Each slice is one fully protected 100 Gb/s link on Germany50. The exit status is 1 if a ratio passes 10.
"""

import argparse
import random
import statistics
import time

from benchmarks.loaded import GERMANY50, process_lab
from controller.formats.network_file import network_to_json
from tests.api.probes import metrics
from tests.networks import one_link
from tests.processes import ProcessLab

TRIALS = 20


def measure(lab: ProcessLab, pairs: list[list[str]]) -> dict[str, float]:
    admitted, lit = [], []
    for pair in pairs:
        started = time.perf_counter()
        lab.client.create_slice(one_link(*pair, 100, name="one-more"))
        admitted.append(time.perf_counter() - started)
        lab.wait("ACTIVE", name="one-more")
        lit.append(time.perf_counter() - started)
        lab.delete("one-more")
    return {
        "resident MB": metrics(lab.controller.url)["process_resident_memory_bytes",] / 1e6,
        "ms to admit": 1000 * statistics.median(admitted),
        "ms to ACTIVE": 1000 * statistics.median(lit),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--slices", type=int, default=40)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    draw, sites = random.Random(options.seed), [site.name for site in GERMANY50.sites]
    pairs = [draw.sample(sites, 2) for _ in range(TRIALS)]
    figures, present = [], 0
    with process_lab(network_to_json(GERMANY50), None) as lab:
        lab.start()
        for count in (0, options.slices, 10 * options.slices):
            for number in range(present, count):
                lab.create(one_link(*draw.sample(sites, 2), 100, name=f"s{number}"))
            present = count
            figures.append(measure(lab, pairs))
            print(f"{count} slices:", ", ".join(f"{v:.1f} {k}" for k, v in figures[-1].items()), flush=True)
    ratios = {key: figures[2][key] / figures[1][key] for key in figures[1]}
    print("ratios:", ", ".join(f"{key} {ratio:.2f}" for key, ratio in ratios.items()))
    raise SystemExit(max(ratios.values()) > 10)


if __name__ == "__main__":
    main()
