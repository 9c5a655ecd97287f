"""`lightslice study`: the paper's experiments."""

import os
from collections.abc import Sequence
from contextlib import closing
from dataclasses import asdict, replace
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from controller.cli.output import JsonOption, note, print_json, print_table, say
from controller.model.errors import InputError, Problem
from controller.model.limits import MAX_TIME_LIMIT_S
from controller.study.scope import QUICK, Experiment, Scope

if TYPE_CHECKING:
    from controller.study.runner import Result

_MAX_SLICES = 1_000
_MAX_JOBS = 256


def register(app: typer.Typer) -> None:
    app.command()(study)


def study(
    experiments: Annotated[
        list[Experiment] | None,
        typer.Argument(metavar="[EXPERIMENT]...", help=f"Any of {', '.join(Experiment)}.  [default: all]"),
    ] = None,
    out: Annotated[Path, typer.Option(metavar="DIR", help="Folder for the CSV files and plots.")] = Path(
        "study-results"
    ),
    quick: Annotated[
        bool, typer.Option("--quick", help="Fewer slices and points: about a minute for all experiments.")
    ] = False,
    seed: Annotated[
        int, typer.Option(metavar="NUMBER", help="The same seed draws the same slices.")
    ] = Scope.seed,
    slices: Annotated[
        int | None,
        typer.Option(
            min=1,
            max=_MAX_SLICES,
            metavar="COUNT",
            help=f"Sample size of each point, in place of {Scope.slices} (quick: {QUICK.slices}).",
        ),
    ] = None,
    time_limit: Annotated[
        float | None,
        typer.Option(
            metavar="SECONDS",
            help=f"For each plan, in place of {Scope.time_limit_s:g} (quick: {QUICK.time_limit_s:g}).",
        ),
    ] = None,
    jobs: Annotated[
        int | None,
        typer.Option(min=1, max=_MAX_JOBS, metavar="COUNT", help="Worker processes, in place of one a core."),
    ] = None,
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Replace earlier results of these experiments in DIR.")
    ] = False,
    as_json: JsonOption = False,
) -> None:
    """Rerun the paper's experiments, and write CSV files and plots."""
    from controller.study.workers import usable_cores

    if time_limit is not None and not 0 < time_limit <= MAX_TIME_LIMIT_S:
        cause = f"must be above 0 and at most {MAX_TIME_LIMIT_S} seconds, not {time_limit:g}"
        raise InputError(Problem("--time-limit", cause))
    scope = QUICK if quick else Scope()
    scope = replace(
        scope, seed=seed, slices=slices or scope.slices, time_limit_s=time_limit or scope.time_limit_s
    )
    chosen = list(dict.fromkeys(experiments or Experiment))
    _prepare(out, chosen, overwrite)
    results = _run(chosen, scope, jobs or usable_cores(), out)
    if as_json:
        documents = [
            {
                "name": result.experiment,
                **result.endings,
                "claims": [asdict(claim) for claim in result.claims],
                "files": [str(path) for path in files],
            }
            for result, files in results
        ]
        print_json(
            {
                "seed": seed,
                "slices": scope.slices,
                "time_limit_s": scope.time_limit_s,
                "experiments": documents,
            }
        )
    else:
        _print_tables([result for result, _ in results])


def _prepare(folder: Path, experiments: Sequence[Experiment], overwrite: bool) -> None:
    """Finds what would stop the files from being written before any time is spent."""
    from controller.study.runner import files_of

    try:
        folder.mkdir(parents=True, exist_ok=True)
        earlier = [
            path for experiment in experiments for path in files_of(experiment, folder) if path.exists()
        ]
    except OSError as error:
        raise InputError(Problem("--out", f"cannot use {folder} as a folder: {error.strerror}")) from error
    if not os.access(folder, os.W_OK | os.X_OK):
        raise InputError(Problem("--out", f"cannot write in {folder}"))
    if earlier and not overwrite:
        raise InputError(Problem("--out", f"{earlier[0]} exists; choose another folder or add --overwrite"))


def _run(
    experiments: Sequence[Experiment], scope: Scope, jobs: int, folder: Path
) -> "list[tuple[Result, list[Path]]]":
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn

    from controller.study.runner import run_study, write_result

    if not (with_plots := find_spec("matplotlib") is not None):
        note("matplotlib is not installed, so there will be CSV files but no plots: pip install matplotlib")
    results = []
    columns = ("runs", BarColumn(), MofNCompleteColumn(), TimeElapsedColumn())
    with Progress(*columns, console=Console(stderr=True), redirect_stdout=False) as bar:
        task = bar.add_task("", total=None)
        finished = run_study(
            experiments, scope, jobs, lambda done, total: bar.update(task, completed=done, total=total)
        )
        with closing(finished):
            for result in finished:
                files = write_result(result, folder, with_plots)
                note(f"{result.experiment}: wrote {', '.join(path.name for path in files)} in {folder}")
                results.append((result, files))
    return results


def _print_tables(results: "Sequence[Result]") -> None:
    print_table(
        ("experiment", "figure", "paper", "ours", "compared", "left out"),
        (
            (
                result.experiment,
                claim.figure,
                claim.paper or "-",
                claim.ours_text,
                claim.compared,
                claim.left_out,
            )
            for result in results
            for claim in result.claims
        ),
    )
    say()
    print_table(
        ("experiment", *(ending.replace("_", " ") for ending in results[0].endings)),
        ((result.experiment, *result.endings.values()) for result in results),
    )
