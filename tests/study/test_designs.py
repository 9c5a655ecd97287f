"""The experiments use the paper's set-up, and give every series the same instances."""

from collections import defaultdict
from dataclasses import replace
from itertools import islice

import networkx as nx
import pytest

from controller.model.planning import Engine
from controller.study.designs import cases_of, traffic_of
from controller.study.instances import random_slice
from controller.study.scope import QUICK, Experiment, Scope
from controller.study.testbeds import GERMANY50, NOBEL_GERMANY
from controller.study.trials import Ending


@pytest.mark.parametrize(
    ("testbed", "size"),
    [
        (NOBEL_GERMANY, (17, 26, 48)),
        (replace(NOBEL_GERMANY, modes="fix-rt"), (17, 26, 12)),
        (GERMANY50, (50, 88, 320)),
    ],
)
def test_the_networks_are_the_papers(testbed, size):
    network = testbed.network
    assert (len(network.sites), len(network.fibers), network.grid.slots) == size


@pytest.mark.parametrize("density", Scope().fibers_per_site)
def test_each_density_is_reached_without_a_bridge_or_a_parallel_fiber(density):
    fibers = replace(NOBEL_GERMANY, fibers_per_site=density).network.fibers
    graph = nx.Graph((fiber.a, fiber.b) for fiber in fibers)
    assert round(graph.number_of_edges() / 17, 2) == density
    assert len(graph) == 17
    assert nx.is_k_edge_connected(graph, 2)
    smaller, larger = sorted([set(fibers), set(NOBEL_GERMANY.network.fibers)], key=len)
    assert smaller <= larger


def test_slices_have_similar_total_bandwidth():
    for seed in islice(NOBEL_GERMANY.slice_seeds(1), 30):
        links = random_slice(NOBEL_GERMANY.network, 4, 5, 0, seed).links
        assert 2475 <= sum(link.bandwidth_gbps for link in links) <= 3025


@pytest.mark.parametrize("experiment", [one for one in Experiment if one is not Experiment.BLOCKING])
def test_the_seed_alone_decides_the_slices_of_every_point(experiment):
    def draws(seed):
        points = defaultdict(list)
        for case in cases_of(experiment, replace(QUICK, seed=seed)):
            trial, testbed = case.trial, case.trial.testbed
            intent = random_slice(testbed.network, testbed.nodes, testbed.links, 0, trial.slice_seed)
            points[case.group, case.series, trial.bsr_percent].append(intent)
        assert len(points) > 1
        return set(map(tuple, points.values()))

    assert len(draws(1)) == 1
    assert draws(1) == draws(1) != draws(2)


def test_every_engine_is_offered_the_same_traffic_at_the_stated_load():
    runs = [run for run in traffic_of(replace(QUICK, arrivals=1000)) if run.load_erlang == 3]
    assert [run.engine for run in runs] == list(Engine)
    offered, *others = [list(run.offered()) for run in runs]
    assert others == [offered, offered]
    held = sum(leaves - comes for comes, leaves, _ in offered)
    assert held / offered[-1][0] == pytest.approx(3, rel=0.15)


def test_slices_hold_spectrum_until_they_leave():
    run = next(run for run in traffic_of(QUICK) if run.engine is Engine.PAPER_HEURISTIC)
    run = replace(run, testbed=replace(run.testbed, modes="fix-at"), bsr_percent=0, time_limit_s=120)
    idle, busy = (replace(run, load_erlang=load, arrivals=20).run() for load in (0.001, 20))
    assert idle.endings == {Ending.PLANNED: 20}
    assert busy.endings.total() == 20
    assert busy.blocked > 4
