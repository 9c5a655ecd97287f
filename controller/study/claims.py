"""What the paper says of each experiment, beside the figure that our runs give."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from controller.model.planning import Engine
from controller.study.designs import ONE_EACH, SHARED, SUMMED_RATES
from controller.study.results import Pairs, Row, distinct, has_plan, mean, paired, where
from controller.study.scope import Experiment
from controller.study.trials import Ending

VARIANTS = {"fix-rt": "Fix-RT", "fix-at": "Fix-AT", "flex-at": "Flex-AT"}
_LOW_BSR = 40


@dataclass(frozen=True)
class Claim:
    figure: str
    paper: str
    """Empty where the paper has no such figure."""
    ours: float | None
    unit: str
    compared: int
    left_out: int
    """Instances that the figure does not cover, because a run was refused or timed out."""

    @property
    def ours_text(self) -> str:
        if self.ours is None:
            return "no data"
        return f"{self.ours:.1f}%" if self.unit == "%" else f"{self.ours:.2f} {self.unit}".rstrip()


def _percent(figure: str, paper: str, share: float | None, compared: int, left_out: int = 0) -> Claim:
    return Claim(figure, paper, None if share is None else 100 * share, "%", compared, left_out)


def _saving(figure: str, paper: str, pairs: Pairs) -> Claim:
    ratio = pairs.ratio_of_totals("spectrum_ghz")
    return _percent(figure, paper, None if ratio is None else 1 - ratio, len(pairs.both), pairs.left_out)


def _excess(figure: str, paper: str, pairs: Pairs, column: str = "spectrum_ghz") -> Claim:
    excess = mean(ratio - 1 for ratio in pairs.ratios(column))
    return _percent(figure, paper, excess, len(pairs.both), pairs.left_out)


def _mean(figure: str, paper: str, runs: Sequence[Row], value: Callable[[Row], float], unit: str) -> Claim:
    planned = [run for run in runs if has_plan(run)]
    return Claim(figure, paper, mean(map(value, planned)), unit, len(planned), len(runs) - len(planned))


def _refused(figure: str, paper: str, runs: Sequence[Row]) -> Claim:
    """A run that timed out is neither refused nor accepted, so it is counted as left out."""
    ended = [run for run in runs if run["ending"] != Ending.TIMED_OUT]
    share = mean(run["ending"] == Ending.REFUSED for run in ended)
    return _percent(figure, paper, share, len(ended), len(runs) - len(ended))


def _bsr(runs: Sequence[Row]) -> Iterator[Claim]:
    rigid, fixed, flex = (where(runs, series=modes) for modes in VARIANTS)
    yield _saving("spectrum that Fix-AT saves on Fix-RT", "30%", paired(fixed, rigid))
    yield _saving("spectrum that Flex-AT saves on Fix-RT", "57%", paired(flex, rigid))
    yield _saving("spectrum that Flex-AT saves on Fix-AT", "27%", paired(flex, fixed))
    for modes, name in VARIANTS.items():
        low = [run for run in where(runs, series=modes) if run["bsr_percent"] <= _LOW_BSR]
        figure = f"overhead up to BSR {_LOW_BSR}, {name}"
        yield _mean(
            f"{figure}, mean of links",
            "about 10%",
            low,
            lambda run: 100 * (run["protection_overhead"] - 1),
            "%",
        )
        yield _mean(
            f"{figure}, whole slice",
            "about 10%",
            low,
            lambda run: 100 * (run["lit_gbps"] / run["asked_gbps"] - 1),
            "%",
        )
    least = min((bsr for bsr in distinct(runs, "bsr_percent") if bsr), default=0)
    for bsr, base, paper in ((_LOW_BSR, 0, "little"), (_LOW_BSR, least, "little"), (100, 0, "much")):
        if base < bsr and (protected := where(flex, bsr_percent=bsr)):
            figure = f"more spectrum at BSR {bsr} than at {base}, Flex-AT"
            yield _excess(figure, paper, paired(protected, where(flex, bsr_percent=base)))
    high = [run for run in flex if run["bsr_percent"] > _LOW_BSR]
    figure = f"disjoint routes of a link above BSR {_LOW_BSR}, Flex-AT"
    yield _mean(figure, "just over 2", high, lambda run: run["disjoint_routes"], "")
    figure = "splits of a link beyond its disjoint routes, Flex-AT"
    yield _mean(figure, "above 0", flex, lambda run: run["splits"] - run["disjoint_routes"], "")
    yield _excess("more splits with Flex-AT than with Fix-AT", "above 0", paired(flex, fixed), "splits")
    yield _refused("refused up to BSR 80, Fix-RT", "none", [run for run in rigid if run["bsr_percent"] <= 80])
    yield _refused("refused above BSR 80, Fix-RT", "some", [run for run in rigid if run["bsr_percent"] > 80])


def _density(runs: Sequence[Row]) -> Iterator[Claim]:
    densities = sorted(distinct(runs, "series"), key=float)
    sparse, dense = densities[0], densities[-1]
    for bsr, paper in ((0, "some"), (max(distinct(runs, "bsr_percent")), "much more")):
        pairs = paired(
            where(runs, series=dense, bsr_percent=bsr), where(runs, series=sparse, bsr_percent=bsr)
        )
        yield _saving(f"spectrum that {dense} fibers a site save on {sparse}, BSR {bsr}", paper, pairs)


def _same_route(runs: Sequence[Row]) -> Iterator[Claim]:
    pairs = paired(where(runs, group="flex-at", series=SHARED), where(runs, group="flex-at", series=ONE_EACH))
    yield _saving("spectrum that several splits on a route save, Flex-AT", "3-4%", pairs)
    for modes in ("fix-rt", "fix-at"):
        both = zip(
            where(runs, group=modes, series=SHARED), where(runs, group=modes, series=ONE_EACH), strict=True
        )
        restricted = [one_each for shared, one_each in both if has_plan(shared)]
        yield _refused(f"plans lost with one split on a route, {VARIANTS[modes]}", "some", restricted)


def against_ilp(runs: Sequence[Row], series: str, **wanted: object) -> Pairs:
    return paired(where(runs, series=series, **wanted), where(runs, series=Engine.PAPER_ILP, **wanted))


def _heuristic(runs: Sequence[Row]) -> Iterator[Claim]:
    for series, how in ((Engine.PAPER_HEURISTIC, ""), (SUMMED_RATES, " with summed rates")):
        for (modes, name), paper in zip(VARIANTS.items(), ("12%", "9%", "7%"), strict=True):
            pairs = against_ilp(runs, series, group=modes)
            yield _excess(f"heuristic's cost above the ILP's{how}, {name}", paper, pairs)
        both = zip(where(runs, series=Engine.PAPER_ILP), where(runs, series=series), strict=True)
        yield _refused(
            f"ILP's plans that the heuristic misses{how}", "", [own for ilp, own in both if has_plan(ilp)]
        )
    pairs = against_ilp(runs, Engine.PAPER_HEURISTIC)
    share = pairs.ratio_of_totals("cpu_s")
    yield _percent(
        "heuristic's time as a share of the ILP's", "0.1-1%", share, len(pairs.both), pairs.left_out
    )


def _germany50(runs: Sequence[Row]) -> Iterator[Claim]:
    failed = {(run["slice_seed"], run["bsr_percent"]) for run in runs if not has_plan(run)}
    for engine in Engine:
        own = where(runs, series=engine)
        paper = "about 180 s" if engine is Engine.PAPER_HEURISTIC else ""
        times = [run["cpu_s"] for run in own if (run["slice_seed"], run["bsr_percent"]) not in failed]
        yield Claim(
            f"CPU time for a plan, {engine}", paper, mean(times), "s", len(times), len(own) - len(times)
        )
        protected = [run for run in own if run["bsr_percent"]]
        yield _refused(f"protected slices refused, {engine}", "", protected)
        if engine is not Engine.EXACT:
            exact = where(runs, series=Engine.EXACT)
            pairs = paired(where(own, bsr_percent=0), where(exact, bsr_percent=0))
            yield _excess(f"cost above exact's at BSR 0, {engine}", "", pairs)
            pairs = paired(protected, [run for run in exact if run["bsr_percent"]])
            yield _excess(f"cost above exact's with protection, {engine}", "", pairs)


def _blocking(runs: Sequence[Row]) -> Iterator[Claim]:
    for engine in Engine:
        own = where(runs, series=engine)
        share = mean(run["blocking"] for run in own)
        yield _percent(
            f"slices blocked over all loads, {engine}", "", share, sum(run["slices"] for run in own)
        )


def claims_of(experiment: Experiment, runs: Sequence[Row]) -> list[Claim]:
    claims = {
        Experiment.BSR: _bsr,
        Experiment.DENSITY: _density,
        Experiment.SAME_ROUTE: _same_route,
        Experiment.HEURISTIC: _heuristic,
        Experiment.GERMANY50: _germany50,
        Experiment.BLOCKING: _blocking,
    }
    return list(claims[experiment](runs))
