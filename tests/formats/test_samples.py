"""Published files, which are not part of the project."""

import os
from pathlib import Path

import pytest

from controller.formats.modes import read_modes
from controller.formats.network import read_network
from controller.formats.options import NetworkOptions
from controller.formats.slices import read_slice
from controller.formats.weak_points import islands
from tests.formats.files import lengths, problems

SAMPLES = Path(os.environ.get("LIGHTSLICE_TEST_SAMPLES", ""))
TOPOLOGIES = SAMPLES / "topologies"

pytestmark = pytest.mark.skipif(
    not os.environ.get("LIGHTSLICE_TEST_SAMPLES"), reason="LIGHTSLICE_TEST_SAMPLES is not set"
)


@pytest.mark.parametrize(
    ("name", "sites", "fibers", "km_range"),
    [
        ("nobel-germany.txt", 17, 26, pytest.approx((28.9, 293.9), abs=0.1)),
        ("germany50.xml", 50, 88, pytest.approx((25.9, 252.3), abs=0.1)),
        ("Sweden_OpenROADMv5_example_network.json", 15, 22, pytest.approx((46, 476), abs=0.5)),
        ("meshTopologyExampleV2.json", 5, 6, (10, 145)),
    ],
)
def test_topologies(name, sites, fibers, km_range):
    result = read_network(TOPOLOGIES / name)
    assert (len(result.sites), len(result.fibers)) == (sites, fibers)
    assert (min(lengths(result).values()), max(lengths(result).values())) == km_range


@pytest.mark.parametrize(
    ("name", "sites", "fibers", "parallel", "parts"),
    [("Easynet.gml", 19, 29, 3, 1), ("Eunetworks.graphml", 15, 19, 3, 2), ("atlanta.txt", 15, 22, 0, 1)],
)
def test_topologies_with_a_default_length(name, sites, fibers, parallel, parts):
    result = read_network(TOPOLOGIES / name, NetworkOptions(default_km=100))
    pairs = {frozenset((fiber.a, fiber.b)) for fiber in result.fibers}
    assert (len(result.sites), len(result.fibers), len(pairs)) == (sites, fibers, fibers - parallel)
    assert len(islands(result)) == parts - 1


def test_lengths_are_never_guessed():
    assert "pixels" in problems(read_network, TOPOLOGIES / "atlanta.txt")[0]
    assert problems(read_network, TOPOLOGIES / "Easynet.gml")[0].count('"1') == 7


def test_openroadm_equipment():
    modes = read_modes(str(TOPOLOGIES / "eqpt_config_openroadm_ver5.json")).modes
    assert [(mode.rate_gbps, mode.modulation, mode.width_mhz) for mode in modes] == [
        (100, "QPSK", 50_000),
        (100, "QPSK", 50_000),
        (100, "16QAM", 50_000),
        (200, "QPSK", 87_500),
        (300, "8QAM", 87_500),
        (400, "16QAM", 87_500),
    ]


def test_teraflow_request():
    [link] = read_slice(SAMPLES / "slices" / "tfs_post_network_slice1.json").intent.links
    assert (link.bandwidth_gbps, link.max_latency_ms) == (5, 10)
