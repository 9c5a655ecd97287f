"""Slices that arrive and leave at random, and how many of them an engine turns away."""

import random
import time
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain

from controller.embedding.engines import embed
from controller.model.plan import Plan
from controller.model.planning import Engine, Occupancy
from controller.model.slices import Slice
from controller.study.instances import random_slice
from controller.study.testbeds import Testbed
from controller.study.trials import Ending, ending_of, options_for

_WARM_UP = 3.0
"""Mean holding times before counting starts. By then the load is within 5% of its steady level."""


@dataclass(frozen=True)
class Tally:
    endings: Counter[Ending]
    cpu_s: float

    @property
    def blocked(self) -> int:
        return self.endings[Ending.REFUSED] + self.endings[Ending.TIMED_OUT]


@dataclass(frozen=True)
class Traffic:
    """Poisson arrivals with exponential holding times of mean 1. The draw is the same for every engine."""

    testbed: Testbed
    seed: str
    bsr_percent: int
    load_erlang: float
    arrivals: int
    engine: Engine
    time_limit_s: float

    def offered(self) -> Iterator[tuple[float, float, Slice]]:
        """Each slice with the times at which it comes and would go, those of the warm-up included."""
        draw, testbed = random.Random(self.seed), self.testbed
        now, counted = 0.0, 0
        while counted < self.arrivals:
            now += draw.expovariate(self.load_erlang)
            counted += now >= _WARM_UP
            intent = random_slice(
                testbed.network, testbed.nodes, testbed.links, self.bsr_percent, draw.getrandbits(32)
            )
            yield now, now + draw.expovariate(1), intent

    def run(self) -> Tally:
        options = options_for(self.testbed, self.engine, self.time_limit_s, one_split_per_route=False)
        endings: Counter[Ending] = Counter()
        in_service: list[tuple[float, Plan]] = []
        start = time.process_time()
        for now, leaves, intent in self.offered():
            in_service = [(until, plan) for until, plan in in_service if until > now]
            occupancy = Occupancy().holding(chain.from_iterable(plan.splits for _, plan in in_service))
            plan = embed(self.testbed.network, intent, occupancy, options)
            if plan.found:
                in_service.append((leaves, plan))
            if now >= _WARM_UP:
                endings[ending_of(plan, self.engine)] += 1
        return Tally(endings, time.process_time() - start)
