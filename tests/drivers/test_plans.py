"""The dry run of a whole slice on Nobel Germany, with each built-in mode table."""

import json

import pytest

from drivers.openconfig.validation import folder_validator
from tests.processes import run

SLICE = {
    "name": "s",
    "nodes": [{"name": site.lower(), "site": site} for site in ("Hamburg", "Berlin", "Muenchen")],
    "links": [
        {"name": "n3", "a": "hamburg", "b": "berlin", "bandwidth_gbps": 600, "bsr_percent": 66},
        {"name": "n9", "a": "berlin", "b": "muenchen", "bandwidth_gbps": 400},
    ],
}


@pytest.fixture(scope="module", params=["flex-at", "fix-at", "fix-rt"])
def plan(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("plan")
    network = json.loads(run("network", "show", "sndlib/nobel-germany", "--json").stdout)
    grid = {"slot_ghz": 12.5 if request.param == "flex-at" else 50, "slots": 80}
    network |= {"modes": request.param, "grid": grid}
    for name, document in (("network", network), ("slice", SLICE)):
        (folder / f"{name}.json").write_text(json.dumps(document))
    arguments = ("plan", "slice.json", "--network", "network.json", "--payloads", "-", "--json")
    return json.loads(run(*arguments, "--time-limit", 60, cwd=folder).stdout)


def test_each_payload_says_device_baud_rate_modulation_fec_and_slots(plan):
    notes = {payload["device"]: payload["notes"] for payload in plan["payloads"]}
    devices = set()
    for split in (split for link in plan["links"] for split in link["splits"]):
        sites, first = split["sites"], split["first_slot"]
        words = (
            f"{' > '.join(sites)}, {split['baud_gbd']:g} GBd, {split['modulation']}, "
            f"FEC {split['fec_overhead_pct']:g}%, slots {first}-{first + split['slot_count'] - 1},"
        )
        for device in (f"{sites[0]}-shelf", f"{sites[-1]}-shelf", *(f"{site}-roadm" for site in sites)):
            assert sum(words in note for note in notes[device]) == 1, (device, words)
            devices.add(device)
    assert notes.keys() == devices


def test_each_payload_is_valid_by_the_real_models(models, plan):
    pytest.importorskip("oopt_gnpy_libyang")
    faults = [folder_validator(models).fault_in(payload["xml"]) for payload in plan["payloads"]]
    assert len(faults) > 6
    assert set(faults) == {None}
