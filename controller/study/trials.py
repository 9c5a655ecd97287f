"""One slice planned on an empty network by one engine."""

import time
from dataclasses import dataclass
from enum import StrEnum

from controller.embedding.engines import embed
from controller.embedding.paper import heuristic
from controller.embedding.verify import verified
from controller.model.metrics import Metrics, metrics_of, total_gbps
from controller.model.plan import Plan, Reason, Status
from controller.model.planning import Engine, Existing, Occupancy, Options
from controller.study.instances import random_slice
from controller.study.testbeds import Testbed


class Ending(StrEnum):
    PLANNED = "planned"
    CUT_SHORT = "cut_short"
    """There is a plan, but the time limit ended the search for a better one."""
    REFUSED = "refused"
    TIMED_OUT = "timed_out"


def ending_of(plan: Plan, engine: Engine) -> Ending:
    if not plan.found:
        return Ending.TIMED_OUT if plan.reason is Reason.TIME_LIMIT else Ending.REFUSED
    finished = not plan.message if engine is Engine.PAPER_HEURISTIC else plan.status is Status.OPTIMAL
    return Ending.PLANNED if finished else Ending.CUT_SHORT


def options_for(testbed: Testbed, engine: Engine, time_limit_s: float, one_split_per_route: bool) -> Options:
    """The paper's engines get the paper's k. The exact engine chooses its own routes."""
    k = None if engine is Engine.EXACT else testbed.k
    return Options(engine, time_limit_s, k, one_split_per_route=one_split_per_route)


@dataclass(frozen=True)
class Outcome:
    ending: Ending
    reason: str
    metrics: Metrics | None
    """None without a plan."""
    cpu_s: float
    asked_gbps: float
    lit_gbps: int


@dataclass(frozen=True)
class Trial:
    testbed: Testbed
    slice_seed: int
    bsr_percent: int
    engine: Engine
    time_limit_s: float
    one_split_per_route: bool = False
    summed_rates: bool = False
    """For the heuristic: a group of routes may carry any sum of the table's rates."""

    def run(self) -> Outcome:
        network = self.testbed.network
        intent = random_slice(
            network, self.testbed.nodes, self.testbed.links, self.bsr_percent, self.slice_seed
        )
        options = options_for(self.testbed, self.engine, self.time_limit_s, self.one_split_per_route)
        start = time.process_time()
        if self.summed_rates:
            plan = heuristic.solve(network, intent, Occupancy(), options, summed_rates=True)
            plan = verified(network, intent, plan, Occupancy(), Existing())
        else:
            plan = embed(network, intent, options=options)
        cpu_s = time.process_time() - start
        metrics = metrics_of(network, intent, plan) if plan.found else None
        asked_gbps = sum(link.bandwidth_gbps for link in intent.links)
        ending = ending_of(plan, self.engine)
        return Outcome(ending, plan.reason or "", metrics, cpu_s, asked_gbps, total_gbps(plan.splits))
