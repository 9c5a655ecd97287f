"""The unit, and the production options that it reads."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import lightslice
from tests.certificates import Authority
from tests.networks import one_link
from tests.processes import run

FOLDER = Path(__file__).parents[2] / "deploy" / "systemd"


@pytest.fixture
def analyze(tmp_path):
    if not shutil.which("systemd-analyze"):
        pytest.skip("systemd-analyze is not installed")
    # The check looks for the program, so the unit is pointed at this installation.
    unit = tmp_path / "lightslice.service"
    unit.write_text(
        (FOLDER / unit.name).read_text().replace("/opt/lightslice/bin", str(Path(sys.executable).parent))
    )
    return lambda *words: subprocess.run(["systemd-analyze", *words, unit], capture_output=True, text=True)


def test_systemd_accepts_the_unit(analyze):
    done = analyze("verify")
    assert (done.returncode, "lightslice.service" in done.stderr) == (0, False), done.stderr


def test_systemd_rates_the_exposure_at_most_2_of_10(analyze):
    done = analyze("security", "--offline=true", "--threshold=20")
    assert done.returncode == 0, done.stdout + done.stderr


def test_the_production_options_serve_over_tls_once_tokens_are_filled_in(process_lab, background, tmp_path):
    lab, etc = process_lab(), tmp_path / "etc"
    authority = Authority(etc)
    authority.issue("server")
    shutil.copy(lab.network_file, etc / "network.yaml")
    shutil.copy(lab.folder / "lab" / "inventory.yaml", etc)
    users = (FOLDER / "access.yaml").read_text()
    (etc / "access.yaml").write_text(users)
    text = (FOLDER / "lightslice.env").read_text()
    for there, here in (
        ("/etc/lightslice", str(etc)),
        ("/var/lib/lightslice", lab.state),
        ("0.0.0.0:50051", "127.0.0.1:0"),
        ("0.0.0.0:8050", "127.0.0.1:0"),
    ):
        text = text.replace(there, here)
    assert "0.0.0.0" not in text
    options = dict(line.split("=", 1) for line in text.splitlines() if line and line[0] != "#")
    assert "users[0].token_sha256" in run("serve", status=2, **options).stderr

    tokens = {name: json.loads(run("token", "--json").stdout) for name in ("ORCHESTRATOR", "MONITORING")}
    for name, made in tokens.items():
        users = users.replace(f"DIGEST-OF-{name}", made["token_sha256"])
    (etc / "access.yaml").write_text(users)
    server = background("serve", **options).listening()
    assert server.url.startswith("https://")

    def as_user(name):
        return lightslice.connect(server.address, token=tokens[name]["token"], ca_file=authority.file)

    with as_user("ORCHESTRATOR") as writer, as_user("MONITORING") as reader:
        writer.create_slice(one_link(), wait=True)
        with pytest.raises(lightslice.AccessError):
            reader.delete_slice(reader.get_slice("s").name)
    assert (server.stop(), lab.delivered_gbps()) == (0, 200)
