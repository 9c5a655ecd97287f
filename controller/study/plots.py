"""One figure for each experiment. The only module that needs matplotlib."""

from collections.abc import Callable, Sequence
from itertools import cycle
from math import nan

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator, PercentFormatter

from controller.model.planning import Engine
from controller.study.claims import VARIANTS, against_ilp
from controller.study.designs import ONE_EACH, SHARED, SUMMED_RATES, TRAFFIC_BSR_PERCENT
from controller.study.results import Row, distinct, mean, paired, where
from controller.study.scope import Experiment

# Okabe and Ito's colours. Markers and dashes differ as well, for print in grey.
_STYLES = (("#0072B2", "o", "-"), ("#D55E00", "s", "--"), ("#009E73", "^", "-."), ("#CC79A7", "D", ":"))
_ENGINE_STYLES = dict(zip((*Engine, SUMMED_RATES), _STYLES, strict=True))
_FEW = "mean of under half the slices"
_NAMES = {
    **VARIANTS,
    SHARED: "several splits on a route",
    ONE_EACH: "one split on a route",
    SUMMED_RATES: "heuristic with summed rates",
}


def _styled(summary: Sequence[Row]) -> list[tuple[str, tuple[str, str, str]]]:
    """Each series with its colour, marker and dashes. An engine looks the same in every figure."""
    names = distinct(summary, "series")
    return [(name, _ENGINE_STYLES.get(name, style)) for name, style in zip(names, cycle(_STYLES))]


def _figure(title: str, rows: int, columns: int) -> tuple[Figure, list[Axes]]:
    figure = Figure(figsize=(3.7 * columns, 2.9 * rows + 0.7), dpi=100, layout="constrained")
    figure.suptitle(title, fontweight="bold")
    panels = list(figure.subplots(rows, columns, squeeze=False).flat)
    for axes in panels:
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(axis="y", color="0.9")
        axes.set_axisbelow(True)
    return figure, panels


def _label(axes: Axes, title: str, y: str, x: str = "BSR (%)") -> None:
    axes.set_title(title, loc="left", fontsize=11)
    axes.set(xlabel=x, ylabel=y)


def _legend(figure: Figure, axes: Axes, title: str | None = None) -> None:
    handles, labels = axes.get_legend_handles_labels()
    key = {label: handle for label, handle in zip(labels, handles, strict=True) if label != _FEW}
    if any(line.get_label() == _FEW for panel in figure.axes for line in panel.lines):
        key[_FEW] = Line2D([], [], color="0.3", marker="o", markerfacecolor="white", linestyle="")
    figure.legend(
        key.values(),
        key,
        loc="outside lower center",
        ncols=len(key),
        frameon=False,
        title=title,
        columnspacing=1.2,
    )


def _curves(axes: Axes, summary: Sequence[Row], column: str, title: str, y: str) -> None:
    for name, (colour, marker, dashes) in _styled(summary):
        rows = where(summary, series=name)
        axes.plot(
            [row["bsr_percent"] for row in rows],
            [nan if row[column] is None else row[column] for row in rows],
            color=colour,
            marker=marker,
            markersize=4.5,
            linestyle=dashes,
            label=_NAMES.get(name, name),
        )
        if few := [row for row in rows if 0 < 2 * row["compared"] < row["slices"]]:
            points = zip(*((row["bsr_percent"], row[column]) for row in few), strict=True)
            axes.plot(*points, marker, color=colour, markerfacecolor="white", markersize=5.5, label=_FEW)
    axes.set_xlim(-4, 104)
    _label(axes, title, y)


def _without_plan(axes: Axes, summary: Sequence[Row], title: str = "Slices without a plan") -> None:
    """Bars of refused slices, with those that timed out hatched on top."""
    series = _styled(summary)
    width = 0.8 / len(series)
    for index, (name, (colour, _, _)) in enumerate(series):
        rows = where(summary, series=name)
        at = [place + (index + 0.5) * width - 0.4 for place in range(len(rows))]
        refused, late = [row["refused"] for row in rows], [row["timed_out"] for row in rows]
        axes.bar(at, refused, width, color=colour, label=_NAMES.get(name, name))
        axes.bar(at, late, width, refused, color="white", edgecolor=colour, hatch="//////", linewidth=0)
    if not any(row["refused"] or row["timed_out"] for row in summary):
        axes.text(0.5, 0.45, "none", color="0.4", ha="center", transform=axes.transAxes)
    key = [
        Patch(color="0.4", label="refused"),
        Patch(facecolor="white", edgecolor="0.4", hatch="//////", linewidth=0, label="timed out"),
    ]
    axes.legend(handles=key, loc="upper left", ncols=2, frameon=False, fontsize=9, borderaxespad=0)
    _count_axes(axes, title, summary)


def _count_axes(axes: Axes, title: str, summary: Sequence[Row]) -> None:
    levels, slices = distinct(summary, "bsr_percent"), summary[0]["slices"]
    step = 2 if len(levels) > 6 else 1
    axes.set_xticks(range(0, len(levels), step), map(str, levels[::step]))
    axes.set_yticks([tick for tick in MaxNLocator(5, integer=True).tick_values(0, slices) if tick <= slices])
    axes.set_ylim(0, slices * 1.15)
    _label(axes, title, f"of {slices} slices")


def _compared(axes: Axes, summary: Sequence[Row]) -> None:
    levels = distinct(summary, "bsr_percent")
    counts = [max(row["compared"] for row in where(summary, bsr_percent=bsr)) for bsr in levels]
    axes.bar_label(axes.bar(range(len(levels)), counts, 0.7, color="0.6"), fontsize=9)
    _count_axes(axes, "Slices behind each mean", summary)


def _bsr(runs: Sequence[Row], summary: Sequence[Row]) -> Figure:
    figure, panels = _figure("The cost of protection: Nobel Germany, paper-ilp", 2, 3)
    _curves(panels[0], summary, "relative_spectrum", "Spectrum", "times Flex-AT at BSR 0")
    _curves(panels[1], summary, "protection_overhead", "Protection overhead", "rate lit / rate asked for")
    _curves(panels[2], summary, "disjoint_routes", "Disjoint routes", "mean for a link")
    _curves(panels[3], summary, "splits", "Splits", "mean for a link")
    _without_plan(panels[4], summary)
    _compared(panels[5], summary)
    _legend(figure, panels[0])
    return figure


def _density(runs: Sequence[Row], summary: Sequence[Row]) -> Figure:
    figure, panels = _figure("Network density: Nobel Germany with fibers added or removed, Flex-AT", 2, 2)
    _curves(panels[0], summary, "relative_spectrum", "Spectrum", "times the densest at BSR 0")
    _curves(panels[1], summary, "disjoint_routes", "Disjoint routes", "mean for a link")
    _without_plan(panels[2], summary)
    _compared(panels[3], summary)
    _legend(figure, panels[0], "fibers per site")
    return figure


def _same_route(runs: Sequence[Row], summary: Sequence[Row]) -> Figure:
    figure, panels = _figure("Several splits on one route: Nobel Germany, paper-ilp", 2, 3)
    for modes, above, below in zip(distinct(summary, "group"), panels[:3], panels[3:], strict=True):
        own = where(summary, group=modes)
        _curves(above, own, "relative_spectrum", f"{VARIANTS[modes]}: spectrum", "relative to unprotected")
        above.margins(y=0.2)
        for row in where(own, series=ONE_EACH):
            shared, one_each = (
                where(runs, group=modes, series=series, bsr_percent=row["bsr_percent"])
                for series in (SHARED, ONE_EACH)
            )
            if row["compared"] and (ratio := paired(one_each, shared).ratio_of_totals("spectrum_ghz")):
                text, point = (
                    f"{ratio - 1:+.0%}\nn={row['compared']}",
                    (row["bsr_percent"], row["relative_spectrum"]),
                )
                above.annotate(text, point, (-4, 8), textcoords="offset points", ha="center", fontsize=8)
        above.set_xlim(-12, 108)
        _without_plan(below, own, f"{VARIANTS[modes]}: slices without a plan")
    _legend(figure, panels[0])
    return figure


def _heuristic(runs: Sequence[Row], summary: Sequence[Row]) -> Figure:
    figure, panels = _figure("The heuristic against the ILP: Nobel Germany", 3, 3)
    for column, modes in enumerate(distinct(summary, "group")):
        spread, by_bsr, missing = panels[column::3]
        own, levels = where(summary, group=modes), distinct(summary, "bsr_percent")
        for name, (colour, marker, dashes) in _styled(own)[1:]:
            if ratios := against_ilp(runs, name, group=modes).ratios("spectrum_ghz"):
                label = f"mean {mean(ratios):.2f}, n={len(ratios)}"
                spread.ecdf(ratios, color=colour, linestyle=dashes, label=label)
                spread.legend(loc="lower right", frameon=False, fontsize=9)
            points = (against_ilp(runs, name, group=modes, bsr_percent=bsr) for bsr in levels)
            means = [mean(pairs.ratios("spectrum_ghz")) or nan for pairs in points]
            by_bsr.plot(levels, means, marker + dashes, color=colour, ms=4.5)
        spread.yaxis.set_major_formatter(PercentFormatter(1))
        by_bsr.set_xlim(-4, 104)
        if column:
            spread.sharex(panels[0])
            by_bsr.sharey(panels[3])
        _label(spread, f"{VARIANTS[modes]}: cost ratios", "share of plans at or below", "heuristic / ILP")
        _label(by_bsr, f"{VARIANTS[modes]}: mean cost ratio", "heuristic / ILP")
        _without_plan(missing, own, f"{VARIANTS[modes]}: slices without a plan")
    panels[0].autoscale(axis="x")
    panels[3].autoscale(axis="y")
    _legend(figure, panels[6])
    return figure


def _germany50(runs: Sequence[Row], summary: Sequence[Row]) -> Figure:
    figure, panels = _figure("Slices of 30 links: Germany50, Flex-AT", 2, 2)
    _curves(panels[0], summary, "relative_spectrum", "Spectrum", "times exact at BSR 0")
    _curves(panels[1], summary, "cpu_s", "Time for a plan", "CPU seconds")
    panels[1].set_ylim(bottom=0)
    _without_plan(panels[2], summary)
    _compared(panels[3], summary)
    _legend(figure, panels[0])
    return figure


def _blocking(runs: Sequence[Row], summary: Sequence[Row]) -> Figure:
    figure, (axes, late) = _figure(f"Slices that come and go: Nobel Germany, BSR {TRAFFIC_BSR_PERCENT}", 1, 2)
    for name, (colour, marker, dashes) in _styled(summary):
        rows = where(summary, series=name)
        loads = [row["load_erlang"] for row in rows]
        errors = [row["standard_error"] or 0 for row in rows]
        shares = [row["blocking"] for row in rows]
        axes.errorbar(loads, shares, errors, fmt=marker + dashes, color=colour, ms=4.5, capsize=2, label=name)
        late.plot(
            loads, [row["timed_out"] / row["slices"] for row in rows], marker + dashes, color=colour, ms=4.5
        )
    late.sharey(axes)
    axes.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    arrivals = f"of {summary[0]['slices']} slices"
    _label(axes, "Blocked, with standard error", arrivals, "offered load (Erlang)")
    _label(late, "Blocked by the time limit", arrivals, "offered load (Erlang)")
    _legend(figure, axes)
    return figure


_FIGURES: dict[Experiment, Callable[[Sequence[Row], Sequence[Row]], Figure]] = {
    Experiment.BSR: _bsr,
    Experiment.DENSITY: _density,
    Experiment.SAME_ROUTE: _same_route,
    Experiment.HEURISTIC: _heuristic,
    Experiment.GERMANY50: _germany50,
    Experiment.BLOCKING: _blocking,
}


def draw(experiment: Experiment, runs: Sequence[Row], summary: Sequence[Row]) -> Figure:
    return _FIGURES[experiment](runs, summary)
