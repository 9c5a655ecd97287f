"""The runs that each experiment consists of."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice, product

from controller.model.planning import Engine
from controller.study.scope import Experiment, Scope
from controller.study.testbeds import GERMANY50, NOBEL_GERMANY, SLOT_GHZ, Testbed
from controller.study.traffic import Traffic
from controller.study.trials import Trial

SHARED, ONE_EACH = "several-per-route", "one-per-route"
SUMMED_RATES = "summed-rates"
TRAFFIC_BSR_PERCENT = 50
_LARGE_SAMPLE = 3
"""Times the slices on Germany50, where the paper's engines refuse most of them at once."""


@dataclass(frozen=True)
class Case:
    """A trial's place in an experiment.

    The series of one group are compared with each other. The group's first series, at BSR 0, is the
    base of its relative spectrum.
    """

    group: str
    series: str
    trial: Trial


def _series(
    group: str, series: str, testbed: Testbed, engine: Engine, scope: Scope, bsr_percents: Sequence[int]
) -> Iterator[Case]:
    count = scope.slices * (_LARGE_SAMPLE if testbed is GERMANY50 else 1)
    for bsr, seed in product(bsr_percents, islice(testbed.slice_seeds(scope.seed), count)):
        trial = Trial(
            testbed,
            seed,
            bsr,
            engine,
            scope.time_limit_s,
            one_split_per_route=series == ONE_EACH,
            summed_rates=series == SUMMED_RATES,
        )
        yield Case(group, series, trial)


def cases_of(experiment: Experiment, scope: Scope) -> Iterator[Case]:
    """Nothing for the blocking experiment, which has `traffic_of`."""
    variants = {modes: replace(NOBEL_GERMANY, modes=modes) for modes in reversed(SLOT_GHZ)}
    ilp, every, few = Engine.PAPER_ILP, scope.bsr_percents, scope.few_bsr_percents
    match experiment:
        case Experiment.BSR:
            for modes, testbed in variants.items():
                yield from _series("", modes, testbed, ilp, scope, every)
        case Experiment.DENSITY:
            for density in sorted(scope.fibers_per_site, reverse=True):
                testbed = replace(NOBEL_GERMANY, fibers_per_site=density)
                yield from _series("", f"{density:.2f}", testbed, ilp, scope, few)
        case Experiment.SAME_ROUTE:
            for (modes, testbed), series in product(variants.items(), (SHARED, ONE_EACH)):
                yield from _series(modes, series, testbed, ilp, scope, few)
        case Experiment.HEURISTIC:
            for modes, testbed in variants.items():
                for engine in (ilp, Engine.PAPER_HEURISTIC):
                    yield from _series(modes, engine, testbed, engine, scope, every)
                yield from _series(modes, SUMMED_RATES, testbed, Engine.PAPER_HEURISTIC, scope, every)
        case Experiment.GERMANY50:
            for engine in Engine:
                yield from _series("", engine, GERMANY50, engine, scope, few)


def traffic_of(scope: Scope) -> Iterator[Traffic]:
    testbed = replace(NOBEL_GERMANY, nodes=3, links=2)
    for engine, load, run in product(Engine, scope.loads_erlang, range(scope.traffic_runs)):
        seed = f"{scope.seed}/{run}"
        yield Traffic(testbed, seed, TRAFFIC_BSR_PERCENT, load, scope.arrivals, engine, scope.time_limit_s)
