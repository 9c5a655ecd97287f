"""`lightslice demo`."""

import json
import re
import signal

import pytest

from controller.cli import tour
from controller.model.errors import ControllerError
from drivers.emulator import LabClient
from tests.api.probes import metrics
from tests.processes import run


def test_the_demo_keeps_five_guarantees_and_leaves_no_file(tmp_path):
    done = run("demo", cwd=tmp_path, TMPDIR=str(tmp_path))
    rows = re.findall(r"^\S+ +(\d+) +(\d+) +(\d+) +kept", done.stdout, re.MULTILINE)
    assert len(rows) == 5
    assert all(int(guaranteed) <= int(delivered) for _, guaranteed, delivered in rows)
    assert any(int(delivered) < int(asked) for asked, _, delivered in rows)
    assert "<config" in done.stdout
    assert (done.stderr, list(tmp_path.iterdir())) == ("", [])


def test_the_demo_fails_when_a_guarantee_breaks(monkeypatch, capsys):
    class Backhoe(LabClient):
        """Each cut also takes the fibers into Muenchen, which no protection survives."""

        def cut(self, fiber):
            for each in (fiber, "Muenchen-Nuernberg", "Muenchen-Ulm"):
                super().cut(each)

    monkeypatch.setattr(tour, "LabClient", Backhoe)
    monkeypatch.setattr(tour, "start_logging", lambda level: None)
    with pytest.raises(ControllerError, match=r"broke the guarantee of .*n6, n2"):
        tour.run_tour(keep_serving=False)
    assert "BROKEN" in capsys.readouterr().out


def test_with_serve_it_keeps_running_and_its_advice_works(background):
    demo = background("demo", "--serve", "--http", "127.0.0.1:0")
    url = demo.expect(r"dashboard is at (\S+)")[1]
    get = demo.expect(r"lightslice (slice get .*)\n")[1].split()
    assert metrics(url)["lightslice_slices", "ACTIVE"] == 1
    run(*demo.expect(r"lightslice (lab cut .*)\n")[1].split())
    assert json.loads(run(*get, "--json").stdout)["name"] == "embb-1"
    assert demo.stop(signal.SIGINT) == 0
