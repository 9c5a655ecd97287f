"""Harder kinds of tiny instance: crowded, and in service."""

import random
from dataclasses import replace

from controller.model.planning import Existing, Occupancy
from controller.model.slices import Link
from controller.model.spectrum import Grid
from tests.embedding.brute import tiny_instance
from tests.embedding.labs import planned


def crowded_instance(seed):
    """Three or four small links that get in each other's way."""
    network, intent = tiny_instance(seed, all_rules=seed % 2 == 1)
    draw, names = random.Random(seed), [site.name for site in network.sites]
    links = tuple(
        Link(f"l{index}", *draw.sample(names, 2), draw.choice([100, 100, 200]), draw.choice([0, 0, 50, 100]))
        for index in range(draw.randint(3, 4))
    )
    return network, replace(intent, links=links, max_splits=2)


def changed_in_service(seed, keep):
    """A slice that was planned, then lost a fiber or not, and now asks for other rates. None if unplanned."""
    network, before = tiny_instance(seed, all_rules=seed % 2 == 1)
    network, draw = replace(network, grid=Grid(slots=network.grid.slots + 1)), random.Random(seed)
    plan = planned(network, before)
    if not plan.found:
        return None
    cut = dict.fromkeys(draw.choice(plan.splits).route.fibers[: draw.randint(0, 1)], "cut")
    alive = {
        link.name: tuple(split for split in link.splits if cut.keys().isdisjoint(split.route.fibers))
        for link in plan.links
    }
    links = tuple(
        replace(link, bandwidth_gbps=draw.choice([100, 200, 400]), bsr_percent=draw.choice([0, 50, 100]))
        for link in before.links
    )
    occupancy = Occupancy(avoid=cut).holding(plan.splits)
    return network, replace(before, links=links), occupancy, Existing(alive, keep)
