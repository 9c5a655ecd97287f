"""Germany50 in service, with the emulator and each controller in a process of its own."""

import itertools
import math
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from pathlib import Path

import lightslice
from controller.formats.network import read_network
from controller.formats.network_file import network_to_json
from controller.formats.slices import slice_to_json
from controller.study.instances import random_slice
from tests.processes import ProcessLab

GERMANY50 = read_network("sndlib/germany50")


@contextmanager
def process_lab(network: dict[str, object], state: str | None, *options: object) -> Iterator[ProcessLab]:
    with (
        tempfile.TemporaryDirectory() as folder,
        closing(ProcessLab(Path(folder), network, state, *options)) as lab,
    ):
        yield lab


@contextmanager
def germany50(links: int, seed: int, state: str | None = None, *options: object) -> Iterator[ProcessLab]:
    """Carrying slices of 4 nodes and 5 links, of 100 to 1000 Gb/s, at BSR 0 to 100 in turn."""
    with process_lab(network_to_json(GERMANY50), state, *options) as lab:
        lab.start()
        numbers = itertools.count()
        while len(lab.devices.traffic()) < links:
            number = next(numbers)
            intent = random_slice(GERMANY50, 4, 5, 25 * (number % 5), 1000 * seed + number, f"s{number}")
            with suppress(lightslice.RefusedError):
                lab.create(slice_to_json(intent))
        yield lab


def percentile(values: Sequence[float], share: float) -> float:
    """By nearest rank."""
    return sorted(values)[math.ceil(share * len(values)) - 1]


def spread_ms(seconds: Sequence[float]) -> str:
    median, p99, worst = (1000 * percentile(seconds, share) for share in (0.5, 0.99, 1))
    return f"median {median:.1f} ms, p99 {p99:.1f} ms, worst {worst:.1f} ms ({len(seconds)} times)"
