"""Averages compare the same slices, and the others are counted."""

from collections import Counter
from dataclasses import replace

import pytest

from controller.model.metrics import Metrics
from controller.model.plan import Plan, Reason, Status
from controller.model.planning import Engine
from controller.study.claims import claims_of
from controller.study.designs import Case, traffic_of
from controller.study.results import traffic_rows, traffic_summary, trial_rows, trial_summary, where
from controller.study.scope import Experiment, Scope
from controller.study.testbeds import NOBEL_GERMANY
from controller.study.traffic import Tally
from controller.study.trials import Ending, Outcome, Trial, ending_of

REFUSED, LATE = Ending.REFUSED, Ending.TIMED_OUT


def runs_of(points, group=""):
    """`points` maps (series, BSR) to each slice's spectrum, or to how its run ended without a plan."""
    return trial_rows(
        (
            Case(group, series, Trial(NOBEL_GERMANY, seed, bsr, Engine.PAPER_ILP, 1)),
            Outcome(ghz, "", None, 1, 500, 0)
            if isinstance(ghz, Ending)
            else Outcome(Ending.PLANNED, "", Metrics(ghz, 1.25, 2, 3), 1, 500, 550),
        )
        for (series, bsr), slices in points.items()
        for seed, ghz in enumerate(slices)
    )


RUNS = runs_of(
    {
        ("flex-at", 0): [100, 200, 900],
        ("flex-at", 40): [150, 400, 1000],
        ("flex-at", 100): [300, 600, LATE],
        ("fix-at", 0): [200, 200, 1000],
        ("fix-at", 40): [300, LATE, 2000],
        ("fix-at", 100): [400, 800, REFUSED],
        ("fix-rt", 0): [400, 600, REFUSED],
        ("fix-rt", 40): [600, 900, REFUSED],
        ("fix-rt", 100): [REFUSED, REFUSED, REFUSED],
    }
)


def column(name, bsr_percent):
    return [row[name] for row in where(trial_summary(RUNS), bsr_percent=bsr_percent)]


def figures_of(experiment, runs):
    return {one.figure: (one.ours_text, one.compared, one.left_out) for one in claims_of(experiment, runs)}


def test_a_slice_that_one_series_refuses_is_in_nobodys_mean():
    assert column("spectrum_ghz", 0) == [150, 200, 500]
    assert column("spectrum_ghz", 40) == [150, 300, 600]
    assert column("compared", 40) == [1, 1, 1]


def test_every_slice_is_counted():
    assert column("planned", 40) == [3, 2, 2]
    assert column("refused", 40) == [0, 0, 1]
    assert column("timed_out", 40) == [0, 1, 0]


def test_relative_spectrum_divides_by_the_same_slices_unprotected():
    assert column("relative_spectrum", 40) == [1.5, 3, 6]


def test_a_series_with_no_plan_has_no_mean_and_leaves_the_others_theirs():
    assert column("spectrum_ghz", 100) == [450, 600, None]
    assert column("compared", 100) == [2, 2, 0]


def test_a_saving_covers_the_instances_that_both_sides_planned():
    claim = claims_of(Experiment.BSR, RUNS)[0]
    assert claim.figure == "spectrum that Fix-AT saves on Fix-RT"
    assert claim.ours == pytest.approx(100 * (1 - (200 + 200 + 300) / (400 + 600 + 600)))
    assert (claim.compared, claim.left_out) == (3, 6)


def test_overhead_is_given_for_links_and_for_whole_slices():
    claims = {claim.figure: claim.ours_text for claim in claims_of(Experiment.BSR, RUNS)}
    assert claims["overhead up to BSR 40, Fix-RT, mean of links"] == "25.0%"
    assert claims["overhead up to BSR 40, Fix-RT, whole slice"] == "10.0%"


def test_the_heuristics_excess_is_the_mean_of_its_ratios():
    points = {
        ("paper-ilp", 0): [100, 1000, 50, 80, REFUSED],
        ("paper-heuristic", 0): [130, 1100, REFUSED, LATE, REFUSED],
        ("summed-rates", 0): [110, 1100, 55, REFUSED, REFUSED],
    }
    claims = figures_of(Experiment.HEURISTIC, runs_of(points, "flex-at"))
    assert claims["heuristic's cost above the ILP's, Flex-AT"] == ("20.0%", 2, 3)
    assert claims["heuristic's cost above the ILP's with summed rates, Flex-AT"] == ("10.0%", 3, 2)
    assert claims["heuristic's cost above the ILP's, Fix-RT"] == ("no data", 0, 0)
    assert claims["ILP's plans that the heuristic misses"] == ("33.3%", 3, 1)


def test_engines_are_timed_on_the_instances_that_all_of_them_planned():
    points = {
        ("exact", 0): [100, 100],
        ("exact", 40): [200, 200],
        ("paper-heuristic", 0): [110, 110],
        ("paper-heuristic", 40): [260, REFUSED],
        ("paper-ilp", 0): [100, LATE],
        ("paper-ilp", 40): [210, REFUSED],
    }
    runs = [run | {"cpu_s": 1 + 9 * run["slice_seed"]} for run in runs_of(points)]
    claims = figures_of(Experiment.GERMANY50, runs)
    assert claims["CPU time for a plan, exact"] == ("1.00 s", 2, 2)
    assert claims["cost above exact's at BSR 0, paper-heuristic"] == ("10.0%", 2, 0)
    assert claims["cost above exact's with protection, paper-heuristic"] == ("30.0%", 1, 1)


def test_blocking_counts_refused_and_timed_out_slices():
    one, other = list(traffic_of(replace(Scope(), slices=10)))[:2]
    tallies = {
        one: Tally(Counter({Ending.PLANNED: 7, Ending.CUT_SHORT: 1, REFUSED: 1, LATE: 1}), 1),
        other: Tally(Counter({Ending.PLANNED: 6, REFUSED: 4}), 1),
    }
    (row,) = traffic_summary(traffic_rows(tallies))
    assert (row["slices"], row["refused"], row["timed_out"]) == (20, 5, 1)
    assert (row["blocking"], row["standard_error"]) == pytest.approx((0.3, 0.1))


@pytest.mark.parametrize(
    ("plan", "engine", "ending"),
    [
        (Plan(Status.OPTIMAL), Engine.PAPER_ILP, Ending.PLANNED),
        (Plan(Status.FEASIBLE), Engine.PAPER_ILP, Ending.CUT_SHORT),
        (Plan(Status.FEASIBLE), Engine.PAPER_HEURISTIC, Ending.PLANNED),
        (Plan(Status.FEASIBLE, message="cut short"), Engine.PAPER_HEURISTIC, Ending.CUT_SHORT),
        (Plan(Status.UNKNOWN, reason=Reason.NO_SPECTRUM), Engine.PAPER_HEURISTIC, REFUSED),
        (Plan(Status.UNKNOWN, reason=Reason.TIME_LIMIT), Engine.EXACT, LATE),
    ],
)
def test_how_a_run_ended(plan, engine, ending):
    assert ending_of(plan, engine) is ending
