"""Measures the exact engine: cost, speed against a baseline command, and growth at ten times the size.

python benchmarks/embedding.py cases [--folder DIR] [--baseline COMMAND] [--only PREFIX] [--seed N]
python benchmarks/embedding.py scale [--seed N]

A folder holds NAME.network.json and NAME.slice.json, and may hold index.csv with the columns
`case` and `best_known`. Without one, the cases are generated from the seed. The baseline is run as
`COMMAND NETWORK SLICE` and prints a plan as JSON. The exit status is 1 if a target is missed.
"""

import argparse
import csv
import json
import resource
import shlex
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TypeVar

from controller.embedding.engines import embed
from controller.formats.modes import modes_to_csv
from controller.formats.network import read_network
from controller.formats.network_file import network_to_json
from controller.formats.slices import read_slice, slice_to_json
from controller.model.network import Network
from controller.model.plan import Plan, Status
from controller.model.planning import Options
from controller.model.slices import Slice
from controller.model.spectrum import Grid
from controller.study.instances import fragmented, random_network, random_slice

T = TypeVar("T")
REPEATS = 3


def generated(seed: int) -> Iterator[tuple[str, Network, Slice]]:
    """Tight cases get little or nothing beyond what the same slice takes when nothing is short."""
    for modes, slots in (("flex-at", 48), ("fix-at", 16)):
        network = random_network(
            17, seed, grid=Grid(50_000 if modes == "fix-at" else 12_500, slots), modes=modes
        )
        for bsr in (0, 40, 70, 100):
            yield f"small-{modes}-bsr{bsr}", network, random_slice(network, 4, 5, bsr, seed)
    network = random_network(50, seed, grid=Grid(slots=640))
    for bsr in (0, 30, 50, 70, 100):
        yield f"large-bsr{bsr}", network, random_slice(network, 20, 30, bsr, seed)

    intent = random_slice(network, 20, 30, 50, seed)
    loads, ends = Counter[str](), Counter[str]()
    for split in embed(network, intent).splits:
        loads.update(dict.fromkeys(split.route.fibers, split.slot_count))
        ends.update((split.route.sites[0], split.route.sites[-1]))
    yield "tight-narrow", replace(network, grid=Grid(slots=max(loads.values()))), intent
    yield "tight-fragmented", fragmented(replace(network, grid=Grid()), 0.17, seed), intent
    sites = tuple(
        replace(site, transponders=ends[site.name] - ends[site.name] // 20) for site in network.sites
    )
    yield "tight-transponders", replace(network, sites=sites), intent


def write_cases(folder: Path, seed: int) -> None:
    for name, network, intent in generated(seed):
        (folder / f"{name}.csv").write_text(modes_to_csv(network.modes))
        document = network_to_json(network) | {"modes": f"{name}.csv"}
        (folder / f"{name}.network.json").write_text(json.dumps(document))
        (folder / f"{name}.slice.json").write_text(json.dumps(slice_to_json(intent)))


def processor_seconds() -> float:
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def timed(job: Callable[[], T], repeats: int = 1) -> tuple[T, float]:
    """The job's result and its least processor time, which other load on the machine disturbs least."""
    times = []
    for _ in range(repeats):
        began = processor_seconds()
        result = job()
        times.append(processor_seconds() - began)
    return result, min(times)


def output_of(command: Sequence[str]) -> str:
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if not done.stdout:
        sys.exit(f"{shlex.join(command)} printed nothing: {done.stderr}")
    return done.stdout


def plan_of(network: str, intent: str) -> Plan:
    """Reads the files each time, so that nothing is carried from one run to the next."""
    return embed(read_network(network), read_slice(intent).intent)


def run_cases(folder: Path, baseline: list[str], only: str) -> bool:
    known: dict[str, int] = {}
    if (folder / "index.csv").exists():
        rows = csv.DictReader((folder / "index.csv").read_text().splitlines())
        known = {row["case"]: int(row["best_known"]) for row in rows}
    names = [path.name.removesuffix(".slice.json") for path in sorted(folder.glob(f"{only}*.slice.json"))]
    if not names:
        sys.exit(f"{folder} has no {only}*.slice.json")
    # What the baseline takes to start is left out of the comparison in process.
    start_up = timed(partial(output_of, [*baseline, "--help"]), REPEATS)[1] if baseline else 0
    print(f"{'case':26}{'status':>11}{'cost':>7}{'bound':>7}{'known':>7}{'s':>7}{'process':>9}{'command':>9}")
    met = True
    for name in names:
        network, intent = (str(folder / f"{name}.{kind}.json") for kind in ("network", "slice"))
        large = name.startswith("large")
        plan, seconds = timed(partial(plan_of, network, intent), REPEATS if large else 1)
        best, speed, fine = known.get(name), "", plan.status is Status.OPTIMAL or not large
        if baseline and large:
            theirs, slow = timed(partial(output_of, [*baseline, network, intent]), REPEATS)
            command = [sys.executable, "-m", "controller.cli", "plan", intent, "--network", network, "--json"]
            whole = timed(partial(output_of, command), REPEATS)[1]
            speed = f"{(slow - start_up) / seconds:8.1f}x{slow / whole:8.1f}x"
            fine = fine and slow - start_up >= 4 * seconds and slow >= 2 * whole
            best = best or json.loads(theirs).get("spectrum_cost")
        elif baseline and best is None:
            best = json.loads(output_of([*baseline, network, intent])).get("spectrum_cost")
        if best is not None:
            fine = (
                fine and plan.found and plan.spectrum_cost <= best * (1.02 if name.startswith("tight") else 1)
            )
        met = met and fine
        figures = f"{plan.spectrum_cost:7}{plan.lower_bound:7}{best or '':>7}{seconds:7.2f}{speed}"
        print(f"{name:26}{plan.status:>11}{figures}{'' if fine else '  MISSED'}", flush=True)
    return met


def run_scale(seed: int) -> bool:
    small = random_network(50, seed, grid=Grid(slots=640))
    # The same density of sites, over ten times the area.
    large = random_network(500, seed, side_km=2200, grid=Grid(slots=4000))
    met = True
    for bsr in (0, 50, 100):
        few, many = random_slice(small, 20, 30, bsr, seed), random_slice(large, 200, 300, bsr, seed)
        base = timed(partial(embed, small, few), REPEATS)[1] / len(few.links)
        plan, seconds = timed(partial(embed, large, many, options=Options(time_limit_s=120)))
        growth = seconds / len(many.links) / base
        met = met and plan.found and growth <= 10
        print(
            f"BSR {bsr:3}: {plan.status} in {seconds:.1f} s; time for each link grew {growth:.1f}x",
            flush=True,
        )
    crowded = replace(large, grid=Grid(slots=640))
    for limit in (1, 3, 10):
        began = time.monotonic()
        plan = embed(crowded, random_slice(large, 200, 300, 50, seed), options=Options(time_limit_s=limit))
        taken = time.monotonic() - began
        met = met and taken <= 1.2 * limit
        print(f"short of spectrum, limit {limit} s: {plan.status} after {taken:.2f} s", flush=True)
    # The kernel counts this in bytes on macOS, and in KiB elsewhere.
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    print(f"peak memory: {peak:.0f} MB")
    return met and peak < 1000


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("what", choices=["cases", "scale"])
    parser.add_argument("--folder", type=Path, help="a folder of cases")
    parser.add_argument("--baseline", type=shlex.split, default=[], help="another solver's command")
    parser.add_argument("--only", default="", help="the cases whose names begin with this")
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()
    if args.what == "scale":
        if args.folder or args.baseline or args.only:
            parser.error("scale takes only --seed")
        return 0 if run_scale(args.seed) else 1
    with tempfile.TemporaryDirectory() as scratch:
        if args.folder is None:
            write_cases(Path(scratch), args.seed)
        return 0 if run_cases(args.folder or Path(scratch), args.baseline, args.only) else 1


if __name__ == "__main__":
    sys.exit(main())
