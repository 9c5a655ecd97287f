"""Writes a state as this version stores it, to be kept for good.

python -m tests.compatibility.write_state tests/compatibility/state-VERSION

Add a folder for each release that changes the format. Never write an earlier one again.
"""

import json
import shutil
import sys
import tempfile
from contextlib import closing, suppress
from pathlib import Path

import lightslice
from controller.store.database import FILE_NAME
from tests.compatibility.stored import REQUEST_ID, stored_in
from tests.harness import NEVER, Lab
from tests.networks import ladder, link, one_link, slice_of

EVERY_FIELD = slice_of(
    "Düsseldorf <5G>",
    link("n3", "A", "C", 250.5, 66.6, max_latency_ms=5, max_differential_delay_ms=2, protect_sites=True),
    link("n4", "B", "C", 100, 0),
    max_splits=6,
    snssai={"sst": 1, "sd": "00a0ff"},
    tenant="lab",
    labels={"site": "north", "tier": "gold"},
    disable_restoration=True,
)


def fill(lab):
    """Leaves slices degraded, failed, half deleted and half changed, one fiber cut and one drained."""
    lab.create(EVERY_FIELD, request_id=REQUEST_ID)
    lab.create(one_link("A", "B", name="growing", gbps=100))
    lab.create(one_link("D", "E", name="leaving", bsr_percent=0))
    lab.devices.refuse_edits("E-shelf", count=1)
    with suppress(lightslice.ChangeFailedError):
        lab.create(one_link("D", "E", name="failed", bsr_percent=0))
    lab.devices.refuse_edits("D-shelf")
    with suppress(lightslice.ChangeFailedError):
        lab.delete("leaving")
    lab.devices.tune_slowly("B-shelf", NEVER)
    lab.client.update_slice(one_link("A", "B", name="growing", gbps=400))
    lab.client.drain_fiber("C-F")
    lab.cut("B-C")


def main(folder):
    network = ladder()
    network["sites"].append({"name": "F"})
    network["fibers"].append({"a": "C", "b": "F", "km": 100})
    folder.mkdir()
    with tempfile.TemporaryDirectory() as scratch:
        with closing(Lab(Path(scratch), network, hold_off_s=NEVER)) as lab:
            fill(lab.start())
        shutil.copy(Path(lab.state, FILE_NAME), folder)
        documents = {"network": network, "request": EVERY_FIELD, "expected": stored_in(lab.state, network)}
    for name, document in documents.items():
        (folder / f"{name}.json").write_text(json.dumps(document, indent=1) + "\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
