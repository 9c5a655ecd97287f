"""The compose file's commands and settings, run without containers, and the alert rules."""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

import lightslice
from tests.api.probes import metrics, page
from tests.harness import eventually
from tests.networks import one_link
from tests.ports import reserved_address
from tests.processes import COMMAND, environment, run

DEPLOY = Path(__file__).parents[2] / "deploy"
needs_prometheus = pytest.mark.skipif(not shutil.which("promtool"), reason="Prometheus is not installed")


def is_healthy(service):
    _, program, *words = service["healthcheck"]["test"]
    command = {"lightslice": COMMAND, "python": [sys.executable]}[program]
    options = environment(**service["environment"], no_proxy="*")
    return subprocess.run([*command, *words], env=options, capture_output=True).returncode == 0


def test_published_ports_stay_on_loopback():
    services = yaml.safe_load((DEPLOY / "compose.yaml").read_text())["services"]
    ports = [port for service in services.values() for port in service.get("ports", ())]
    assert {port.partition(":")[0] for port in ports} == {"127.0.0.1"}


@needs_prometheus
def test_the_four_services_work_together_and_a_broken_guarantee_raises_an_alert(
    background, postgresql, tmp_path
):
    grpc, http, monitor = reserved_address(), reserved_address(), reserved_address()
    text = (DEPLOY / "compose.yaml").read_text()
    for there, here in (
        ("/var/lib/lightslice", str(tmp_path)),
        ("postgresql://lightslice@postgresql:5432/lightslice", postgresql.new_database()),
        ("0.0.0.0:50051", grpc),
        ("0.0.0.0:8050", http),
        ("//127.0.0.1:8050", f"//{http}"),
    ):
        assert there in text
        text = text.replace(there, here)
    services = yaml.safe_load(text)["services"]
    for service in (services["emulator"], services["controller"]):
        assert not is_healthy(service)
        background(*service["command"], **service["environment"])
        eventually(lambda service=service: is_healthy(service))

    with lightslice.connect(grpc) as client:
        intent = one_link("Norden", "Ulm", 100, 0, disable_restoration=True)
        fiber = client.create_slice(intent, wait=True).plan.links[0].splits[0].fibers[0]
    run("lab", "cut", fiber, **services["emulator"]["environment"])

    rules = (DEPLOY / "prometheus" / "alerts.yml").read_text()
    assert set(re.findall(r"lightslice_\w+", rules)) <= {key[0] for key in metrics(f"http://{http}")}
    (tmp_path / "alerts.yml").write_text(rules)
    config = (DEPLOY / "prometheus" / "prometheus.yml").read_text()
    (tmp_path / "prometheus.yml").write_text(config.replace("emulator:8050", http).replace("15s", "1s"))
    command = ["prometheus", "--config.file=prometheus.yml", "--storage.tsdb.path=data"]

    def firing():
        try:
            alerts = json.loads(page(f"http://{monitor}/api/v1/alerts"))["data"]["alerts"]
        except OSError:
            return []
        return [alert["annotations"]["summary"] for alert in alerts if alert["state"] == "firing"]

    with subprocess.Popen([*command, f"--web.listen-address={monitor}"], cwd=tmp_path) as prometheus:
        try:
            assert eventually(firing) == ["Link s/n3 delivers 0 Gb/s."]
        finally:
            prometheus.kill()


WELL = {
    'up{job="lightslice"}': 1,
    "lightslice_serving": 1,
    "lightslice_store_writable": 1,
    "lightslice_link_guaranteed_gbps": 400,
    "lightslice_link_delivered_gbps": 400,
    'lightslice_slices{state="DEGRADED"}': 0,
    "lightslice_stuck_slices": 0,
    "lightslice_fiber_failed": 0,
    "lightslice_fiber_drained": 0,
    "lightslice_fiber_used_ratio": 0.9,
    "lightslice_device_reachable": 1,
}
TROUBLE = [
    ({}, None),
    ({"lightslice_fiber_failed": 1, "lightslice_fiber_drained": 1}, None),
    ({"lightslice_fiber_failed": 1}, "FiberFailed"),
    ({'up{job="lightslice"}': 0}, "ControllerDown"),
    ({"lightslice_serving": 0}, "NotServing"),
    ({"lightslice_store_writable": 0}, "StoreUnwritable"),
    ({"lightslice_link_delivered_gbps": 399}, "GuaranteeBroken"),
    ({'lightslice_slices{state="DEGRADED"}': 1}, "SlicesDegraded"),
    ({"lightslice_stuck_slices": 1}, "SlicesStuck"),
    ({"lightslice_fiber_used_ratio": 0.95}, "FiberNearlyFull"),
    ({"lightslice_device_reachable": 0}, "DeviceUnreachable"),
]


@needs_prometheus
def test_each_trouble_raises_its_own_alert_and_no_other(tmp_path):
    tests = [
        {
            "interval": "1m",
            "input_series": [{"series": s, "values": f"{v}+0x40"} for s, v in {**WELL, **changed}.items()],
            "promql_expr_test": [
                {
                    "expr": 'count by (alertname) (ALERTS{alertstate="firing"})',
                    "eval_time": "35m",
                    "exp_samples": [{"labels": f'{{alertname="Lightslice{alert}"}}', "value": 1}]
                    if alert
                    else [],
                }
            ],
        }
        for changed, alert in TROUBLE
    ]
    file = tmp_path / "rules.json"
    file.write_text(json.dumps({"rule_files": [str(DEPLOY / "prometheus" / "alerts.yml")], "tests": tests}))
    done = subprocess.run(["promtool", "test", "rules", file], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
