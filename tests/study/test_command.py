"""`lightslice study`, from its options to its files."""

import csv
import json
import os
import signal
import subprocess
import sys
from dataclasses import replace

import pytest

from controller.model.errors import ControllerError
from controller.study.runner import run_study, write_result
from controller.study.scope import Experiment, Scope
from controller.study.workers import worker_pool

TINY = Scope(
    slices=1,
    time_limit_s=60,
    bsr_percents=(0, 40),
    few_bsr_percents=(0, 40),
    fibers_per_site=(1.53, 2.0),
    loads_erlang=(0.2, 0.5),
    arrivals=2,
)
ONE_SLICE = ("density", "--quick", "--slices", "1", "--time-limit", "0.5", "--jobs", "1")


def command(*arguments, before=""):
    return [
        sys.executable,
        "-c",
        f"{before}from controller.cli.main import main; main()",
        "study",
        *map(str, arguments),
    ]


def study(*arguments, before=""):
    return subprocess.run(command(*arguments, before=before), capture_output=True, text=True, check=False)


def rows_in(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def results_of(experiments, scope, jobs=2):
    return list(run_study(experiments, scope, jobs, lambda done, total: None))


def test_every_experiment_writes_its_sheets_and_plot(tmp_path):
    pytest.importorskip("matplotlib")
    steps = []
    results = list(run_study(list(Experiment), TINY, 2, lambda *step: steps.append(step)))
    assert [result.experiment for result in results] == list(Experiment)
    assert steps == sorted(steps)
    assert steps[-1][0] == steps[-1][1] < sum(len(result.runs) for result in results)
    for result in results:
        summary, runs, claims, plot = write_result(result, tmp_path, with_plot=True)
        assert sum(int(row["slices"]) for row in rows_in(summary)) == sum(result.endings.values()) > 0
        assert len(rows_in(runs)) == len(result.runs)
        assert any(row["ours"] for row in rows_in(claims))
        assert plot.read_bytes().startswith(b"\x89PNG")


def test_a_study_in_which_every_run_times_out_says_so(tmp_path):
    pytest.importorskip("matplotlib")
    for result in results_of(list(Experiment), replace(TINY, time_limit_s=1e-9), jobs=1):
        for row in rows_in(write_result(result, tmp_path, with_plot=True)[0]):
            assert row["timed_out"] == row["slices"] or row["series"] == "exact"
            assert not row.get("spectrum_ghz") or row["series"] == "exact"


def test_results_do_not_depend_on_the_number_of_workers():
    one, two = (results_of([Experiment.BSR], TINY, jobs)[0] for jobs in (1, 2))
    assert one.claims == two.claims
    assert [run | {"cpu_s": 0} for run in one.runs] == [run | {"cpu_s": 0} for run in two.runs]


def test_json_stands_alone_and_progress_goes_to_standard_error(tmp_path):
    done = study(*ONE_SLICE, "--seed", 7, "--out", tmp_path / "new", "--json")
    assert done.returncode == 0, done.stderr
    report = json.loads(done.stdout)
    (density,) = report.pop("experiments")
    assert report == {"seed": 7, "slices": 1, "time_limit_s": 0.5}
    assert density["planned"] + density["cut_short"] + density["refused"] + density["timed_out"] == 9
    assert sorted(density["files"]) == sorted(map(str, (tmp_path / "new").iterdir()))
    assert "9/9" in done.stderr


def test_without_matplotlib_the_sheets_are_still_written(tmp_path):
    (tmp_path / "density.png").write_text("an earlier plot")
    hide = "import sys; sys.modules['matplotlib'] = None; "
    done = study(*ONE_SLICE, "--out", tmp_path, "--overwrite", before=hide)
    assert done.returncode == 0, done.stderr
    assert "matplotlib is not installed" in done.stderr
    assert "fibers a site save" in done.stdout
    assert {path.name for path in tmp_path.iterdir()} == {
        "density.csv",
        "density-runs.csv",
        "density-claims.csv",
    }


def test_earlier_results_are_kept(tmp_path):
    (tmp_path / "density.csv").write_text("a day's work")
    done = study(*ONE_SLICE, "--out", tmp_path)
    assert done.returncode == 2
    assert "--overwrite" in done.stderr
    assert (tmp_path / "density.csv").read_text() == "a day's work"


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["densty"], "density"),
        (["--slices", 0], "--slices"),
        (["--time-limit", "nan"], "--time-limit: must be above 0"),
        (["--out", __file__], "--out: cannot use"),
    ],
)
def test_bad_input_is_named(tmp_path, arguments, words):
    done = study("--out", tmp_path, *arguments)
    assert done.returncode == 2
    assert words in done.stderr
    assert "Traceback" not in done.stderr


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
def test_a_stopped_study_keeps_what_is_done_and_leaves_no_worker(tmp_path, stop):
    arguments = command(*ONE_SLICE, "bsr", "germany50", "blocking", "--out", tmp_path)
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        assert any(line.startswith("density: wrote") for line in process.stderr)
        process.send_signal(stop)
        # Workers inherit the pipes, so these end only when the last worker has gone.
        _, errors = process.communicate(timeout=120)
    assert process.returncode != 0
    assert "Traceback" not in errors
    assert len(rows_in(tmp_path / "density-runs.csv")) == 9
    assert not (tmp_path / "blocking.csv").exists()


def test_a_dead_worker_is_an_error_in_words():
    with pytest.raises(ControllerError, match="a worker process died"), worker_pool(1) as pool:
        pool.submit(os._exit, 1).result()
