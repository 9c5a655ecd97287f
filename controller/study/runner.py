"""Runs experiments, and writes each one's files as soon as it is done."""

import csv
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import Future, as_completed
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from controller.model.errors import ControllerError
from controller.study.claims import Claim, claims_of
from controller.study.designs import cases_of, traffic_of
from controller.study.results import Row, traffic_rows, traffic_summary, trial_rows, trial_summary
from controller.study.scope import Experiment, Scope
from controller.study.traffic import Traffic
from controller.study.trials import Ending, Trial
from controller.study.workers import worker_pool


@dataclass(frozen=True)
class Result:
    experiment: Experiment
    runs: list[Row]
    summary: list[Row]
    claims: list[Claim]

    @property
    def endings(self) -> dict[str, int]:
        return {ending.value: sum(row[ending] for row in self.summary) for ending in Ending}


def run_study(
    experiments: Sequence[Experiment], scope: Scope, jobs: int, progress: Callable[[int, int], None]
) -> Generator[Result, None, None]:
    """A run that two experiments share is made once. `progress` is told the runs done, and their total."""
    cases = {experiment: list(cases_of(experiment, scope)) for experiment in experiments}
    work: dict[Experiment, Sequence[Trial | Traffic]] = {
        experiment: list(traffic_of(scope)) if experiment is Experiment.BLOCKING else [c.trial for c in own]
        for experiment, own in cases.items()
    }
    with worker_pool(jobs) as pool:
        every = dict.fromkeys(job for own in work.values() for job in own)
        futures: dict[Any, Future[Any]] = {job: pool.submit(job.run) for job in every}
        done: set[Future[Any]] = set()
        progress(0, len(futures))
        for experiment, own in work.items():
            for future in as_completed(futures[job] for job in own):
                future.result()
                done.add(future)
                progress(len(done), len(futures))
            if experiment is Experiment.BLOCKING:
                runs = traffic_rows({job: futures[job].result() for job in traffic_of(scope)})
                summary = traffic_summary(runs)
            else:
                runs = trial_rows((case, futures[case.trial].result()) for case in cases[experiment])
                summary = trial_summary(runs)
            yield Result(experiment, runs, summary, claims_of(experiment, runs))


def files_of(experiment: Experiment, folder: Path) -> list[Path]:
    """The summary, the single runs, the claims and the plot."""
    return [folder / f"{experiment}{end}" for end in (".csv", "-runs.csv", "-claims.csv", ".png")]


def write_result(result: Result, folder: Path, with_plot: bool) -> list[Path]:
    *sheets, plot = files_of(result.experiment, folder)
    try:
        for path, rows in zip(sheets, (result.summary, result.runs, map(asdict, result.claims)), strict=True):
            _write_csv(path, list(rows))
        if not with_plot:
            # A plot from an earlier study would pass for this one's.
            plot.unlink(missing_ok=True)
            return sheets
        from controller.study.plots import draw

        draw(result.experiment, result.runs, result.summary).savefig(plot)
    except OSError as error:
        raise ControllerError(f"{error.filename or folder}: cannot write: {error.strerror}") from error
    return [*sheets, plot]


def _write_csv(path: Path, rows: Sequence[Row]) -> None:
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(rows[0]), lineterminator="\n")
        writer.writeheader()
        for row in rows:
            writer.writerow(
                {key: round(cell, 4) if isinstance(cell, float) else cell for key, cell in row.items()}
            )
