"""The steps of the demo. It calls as an orchestrator does, and judges by the emulated light."""

import tempfile
from collections import Counter
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import lightslice
from controller.cli import service
from controller.cli.logs import LogLevel, start_logging
from controller.cli.output import print_table, say
from controller.cli.plan_text import plan_summary, print_payload, print_splits
from controller.cli.remote import document_of
from controller.cli.signals import stop_on_signals
from controller.formats.network import read_network
from controller.lifecycle.plant import plant_of
from controller.model.access import Address
from controller.model.errors import ControllerError
from controller.store.database import Database
from drivers.emulator import Emulator, LabClient
from drivers.fleet import Settings

_NETWORK = "sndlib/nobel-germany"
_WAIT_S = 120
_SLICE: dict[str, Any] = {
    "name": "embb-1",
    "snssai": {"sst": 1},
    "nodes": [
        {"name": "cu-north", "site": "Hamburg"},
        {"name": "cu-east", "site": "Berlin"},
        {"name": "upf", "site": "Frankfurt"},
        {"name": "core", "site": "Muenchen"},
    ],
    "links": [
        {"name": "n3-north", "a": "cu-north", "b": "upf", "bandwidth_gbps": 600, "bsr_percent": 66},
        {"name": "n3-east", "a": "cu-east", "b": "upf", "bandwidth_gbps": 800, "bsr_percent": 50},
        {"name": "xn", "a": "cu-north", "b": "cu-east", "bandwidth_gbps": 400, "bsr_percent": 25},
        {"name": "n6", "a": "upf", "b": "core", "bandwidth_gbps": 400, "bsr_percent": 100},
        {"name": "n2", "a": "cu-east", "b": "core", "bandwidth_gbps": 200, "bsr_percent": 100},
    ],
}


def run_tour(keep_serving: bool, http: Address | None = None) -> None:
    start_logging(LogLevel.ERROR)
    network = read_network(_NETWORK)
    plant = plant_of(network)
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="lightslice-")))
        inventory = stack.enter_context(Emulator(plant, folder / "lab")).inventory
        equipment = service.real_equipment(inventory, plant, Settings())
        http = http if keep_serving else service.ANY_PORT
        running = stack.enter_context(
            service.serving(network, equipment, Database(str(folder / "state")), http=http)
        )
        client = stack.enter_context(lightslice.connect(str(running.address)))
        say(
            f"1. Nobel Germany: {len(network.sites)} sites, {len(network.fibers)} fibers, "
            f"{len(inventory.devices)} emulated NETCONF devices, and a controller on {running.address}"
        )
        try:
            _Tour(client, LabClient(folder / "lab")).run(keep_serving)
        except lightslice.LightsliceError as error:
            raise ControllerError(f"the demo failed: {error}") from None
        if keep_serving:
            stop = stop_on_signals()
            fiber = network.fibers[0].name
            say(f"\nThe dashboard is at {running.url} until Ctrl-C. In another terminal, try:")
            say(f"  lightslice lab cut {fiber} --lab {folder / 'lab'}")
            say(f"  lightslice slice get {_SLICE['name']} --server {running.address}")
            stop.wait()


class _Tour:
    def __init__(self, client: lightslice.Client, lab: LabClient) -> None:
        self._client, self._lab, self._name = client, lab, _SLICE["name"]

    def run(self, keep_slice: bool) -> None:
        untouched = self._configurations()
        active = self._create()
        fiber = _hardest_cut(active["plan"])
        self._cut(fiber, active)
        self._lab.repair(fiber)
        self._client.wait_slice(self._name, ["ACTIVE"], timeout_s=_WAIT_S)
        traffic = self._traffic()
        if short := [
            link["name"] for link in _SLICE["links"] if traffic[link["name"]] < link["bandwidth_gbps"]
        ]:
            raise ControllerError(
                f"the demo failed: after the repair, {', '.join(short)} lack their full rate"
            )
        say(f"\n5. Repaired {fiber}: the slice is ACTIVE, and every link has its full rate")
        if keep_slice:
            self._client.update_slice(_SLICE, wait=True, timeout_s=_WAIT_S)
            return
        self._client.delete_slice(self._name, wait=True, timeout_s=_WAIT_S)
        if changed := [name for name, text in self._configurations().items() if text != untouched[name]]:
            raise ControllerError(f"the demo failed: the delete left traces on {', '.join(changed)}")
        say("6. Deleted the slice: every device's configuration is as it was")

    def _create(self) -> dict[str, Any]:
        # Restoration is off, so that what survives the cut is the protection alone.
        intent = {**_SLICE, "disable_restoration": True}
        payloads = document_of(self._client.create_slice(intent, validate_only=True))["payloads"]
        active = document_of(self._client.create_slice(intent, wait=True, timeout_s=_WAIT_S))
        say(f"2. Created slice {self._name} over gRPC, with 4 nodes and 5 links: it is {active['state']}\n")
        print_splits(active["plan"])
        say(f"\n{plan_summary(active['plan'])}")
        say(f"\n3. The shortest of the {len(payloads)} OpenConfig payloads that did it:\n")
        print_payload(min(payloads, key=lambda payload: len(payload["xml"])))
        return active

    def _cut(self, fiber: str, active: dict[str, Any]) -> None:
        self._lab.reset_low_water()
        self._lab.cut(fiber)
        hit = document_of(self._client.wait_slice(self._name, ["DEGRADED", "DOWN"], timeout_s=_WAIT_S))
        say(f"4. Cut fiber {fiber}: the devices raise alarms, and the slice is {hit['state']}\n")
        least = self._lab.low_water()
        rows = [
            (
                link["name"],
                link["bandwidth_gbps"],
                link["guaranteed_gbps"],
                least[f"{self._name}/{link['name']}"],
            )
            for link in active["link_status"]
        ]
        print_table(
            ("link", "asked Gb/s", "guaranteed", "delivered", "guarantee"),
            ((*row, "kept" if row[3] >= row[2] else "BROKEN") for row in rows),
        )
        if broken := [name for name, _, guaranteed, delivered in rows if delivered < guaranteed]:
            raise ControllerError(f"the demo failed: the cut broke the guarantee of {', '.join(broken)}")

    def _traffic(self) -> dict[str, float]:
        return {name.partition("/")[2]: gbps for name, gbps in self._lab.traffic().items()}

    def _configurations(self) -> dict[str, str]:
        return {device.name: self._lab.running(device.name) for device in self._client.get_network().devices}


def _hardest_cut(plan: dict[str, Any]) -> str:
    """The fiber that carries the most."""
    load: Counter[str] = Counter()
    for split in (split for link in plan["links"] for split in link["splits"]):
        load.update(dict.fromkeys(split["fibers"], split["rate_gbps"]))
    return max(sorted(load), key=load.__getitem__)
