"""Cases that others made, judged by a checker that others wrote."""

import csv
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.processes import run

CASES, CHECKER = (os.environ.get(f"LIGHTSLICE_TEST_{name}") for name in ("CASES", "CHECK_PLAN"))
ROWS = list(csv.DictReader(Path(CASES, "index.csv").read_text().splitlines())) if CASES else [None]


@pytest.mark.skipif(
    not (CASES and CHECKER), reason="needs LIGHTSLICE_TEST_CASES and LIGHTSLICE_TEST_CHECK_PLAN"
)
@pytest.mark.parametrize("row", ROWS, ids=lambda row: row and row["case"])
def test_the_plan_is_valid_and_as_cheap_as_the_best_known(row):
    network, intent = (Path(CASES, f"{row['case']}.{kind}.json") for kind in ("network", "slice"))
    printed = run("plan", intent, "--network", network, "--json", "--time-limit", 60).stdout
    verdict = subprocess.run(
        [sys.executable, CHECKER, network, intent, "-"], input=printed, capture_output=True, text=True
    )
    assert verdict.returncode == 0, verdict.stdout + verdict.stderr
    plan, tight = json.loads(printed), row["case"].startswith("tight")
    assert plan["lower_bound"] <= plan["spectrum_cost"] <= int(row["best_known"]) * (1.02 if tight else 1)
    assert plan["status"] == "OPTIMAL" or not row["case"].startswith("large")
