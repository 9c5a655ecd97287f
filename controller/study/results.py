"""An experiment's runs and their averages, as rows for CSV files and plots."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, fields
from statistics import fmean, stdev
from typing import Any

from controller.model.metrics import Metrics
from controller.study.designs import Case
from controller.study.traffic import Tally, Traffic
from controller.study.trials import Ending, Outcome

Row = dict[str, Any]
"""None stands for a figure that does not exist, such as a mean over no slices."""

_METRICS = [field.name for field in fields(Metrics)]


def mean(values: Iterable[float]) -> float | None:
    values = list(values)
    return fmean(values) if values else None


def _counts(endings: Counter[Ending]) -> Row:
    return {ending.value: endings[ending] for ending in Ending}


@dataclass(frozen=True)
class Pairs:
    """The instances for which both of two series have a plan, and how many others there were."""

    both: list[tuple[Row, Row]]
    left_out: int

    def ratios(self, column: str) -> list[float]:
        return [one[column] / other[column] for one, other in self.both]

    def ratio_of_totals(self, column: str) -> float | None:
        total = sum(other[column] for _, other in self.both)
        return sum(one[column] for one, _ in self.both) / total if total else None


def has_plan(run: Row) -> bool:
    return run["spectrum_ghz"] is not None


def where(rows: Iterable[Row], **wanted: object) -> list[Row]:
    return [row for row in rows if all(row[column] == value for column, value in wanted.items())]


def distinct(rows: Iterable[Row], column: str) -> list[Any]:
    return list(dict.fromkeys(row[column] for row in rows))


def paired(ones: Sequence[Row], others: Sequence[Row]) -> Pairs:
    """Two selections of runs that list the same slices in the same order."""
    pairs = list(zip(ones, others, strict=True))
    both = [(one, other) for one, other in pairs if has_plan(one) and has_plan(other)]
    return Pairs(both, len(pairs) - len(both))


def trial_rows(outcomes: Iterable[tuple[Case, Outcome]]) -> list[Row]:
    return [
        {
            "group": case.group,
            "series": str(case.series),
            "bsr_percent": case.trial.bsr_percent,
            "slice_seed": case.trial.slice_seed,
            "modes": case.trial.testbed.modes,
            "engine": case.trial.engine.value,
            "ending": outcome.ending.value,
            "reason": str(outcome.reason),
            **(asdict(outcome.metrics) if outcome.metrics else dict.fromkeys(_METRICS)),
            "asked_gbps": outcome.asked_gbps,
            "lit_gbps": outcome.lit_gbps,
            "cpu_s": outcome.cpu_s,
        }
        for case, outcome in outcomes
    ]


def trial_summary(runs: Sequence[Row]) -> list[Row]:
    """At each BSR, means are over the slices that every series of the group has a plan for.

    A series with no plan at all there has no means, and does not take the others' with it.

    The slices differ from one BSR to the next, and the hard slices drop out first. `relative_spectrum`
    makes up for that: it divides by what the same slices take in the group's first series at BSR 0.
    """
    summary = []
    for group in distinct(runs, "group"):
        own = where(runs, group=group)
        base = {run["slice_seed"]: run for run in where(own, series=own[0]["series"], bsr_percent=0)}
        for series in distinct(own, "series"):
            for bsr in distinct(own, "bsr_percent"):
                level = where(own, bsr_percent=bsr)
                present = {series, *(run["series"] for run in level if has_plan(run))}
                rivals = [run for run in level if run["series"] in present]
                failed = {run["slice_seed"] for run in (*rivals, *base.values()) if not has_plan(run)}
                point = where(rivals, series=series)
                compared = [run for run in point if run["slice_seed"] not in failed]
                over_base = paired(compared, [base[run["slice_seed"]] for run in compared])
                summary.append(
                    {
                        "group": group,
                        "series": series,
                        "bsr_percent": bsr,
                        "slices": len(point),
                        **_counts(Counter(Ending(run["ending"]) for run in point)),
                        "compared": len(compared),
                        "relative_spectrum": over_base.ratio_of_totals("spectrum_ghz"),
                        **{name: mean(run[name] for run in compared) for name in (*_METRICS, "cpu_s")},
                    }
                )
    return summary


def traffic_rows(tallies: Mapping[Traffic, Tally]) -> list[Row]:
    return [
        {
            "series": traffic.engine.value,
            "load_erlang": traffic.load_erlang,
            "traffic_seed": traffic.seed,
            "slices": tally.endings.total(),
            **_counts(tally.endings),
            "blocking": tally.blocked / tally.endings.total(),
            "cpu_s": tally.cpu_s,
        }
        for traffic, tally in tallies.items()
    ]


def traffic_summary(runs: Sequence[Row]) -> list[Row]:
    """The standard error is over whole runs, because the arrivals within one are not independent."""
    points = defaultdict(list)
    for run in runs:
        points[run["series"], run["load_erlang"]].append(run)
    summary = []
    for (series, load), point in points.items():
        shares = [run["blocking"] for run in point]
        summary.append(
            {
                "series": series,
                "load_erlang": load,
                **{column: sum(run[column] for run in point) for column in ("slices", *map(str, Ending))},
                "blocking": fmean(shares),
                "standard_error": stdev(shares) / len(shares) ** 0.5 if len(shares) > 1 else None,
            }
        )
    return summary
