"""Names that the locale cannot spell."""

import os
import subprocess

import pytest

from tests.processes import COMMAND, environment, run

ASCII = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}


@pytest.fixture
def fibers(tmp_path):
    (tmp_path / "fibers.csv").write_text("a,b,km\nDüren,Łódź,50\n", encoding="utf-8")
    return tmp_path / "fibers.csv"


@pytest.mark.parametrize("variables", [ASCII, {"PYTHONIOENCODING": "latin-1"}], ids=["ascii", "latin-1"])
def test_a_pipe_gets_utf_8(fibers, variables):
    assert "Düren-Łódź" in run("network", "show", fibers, **variables).stdout


def test_a_terminal_gets_escapes(fibers):
    screen, terminal = os.openpty()
    with os.fdopen(screen, "rb") as shown, os.fdopen(terminal, "wb") as output:
        command = [*COMMAND, "network", "show", fibers]
        subprocess.run(command, stdout=output, env=environment(**ASCII), check=True)
        os.write(terminal, b"end\n")
        text = b"".join(iter(shown.readline, b"end\r\n"))
    assert rb"D\xfcren-\u0141\xf3d\u017a" in text
