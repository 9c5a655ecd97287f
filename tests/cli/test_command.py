"""What all commands share, and the options of `serve`."""

import json
import re
from importlib.metadata import version

import pytest

import lightslice
from tests.networks import one_link
from tests.processes import run
from tests.surface import commands


def test_version():
    assert run("--version").stdout == f"lightslice {version('lightslice')}\n"


def test_every_command_and_option_has_help_and_an_environment_variable():
    for words, command in commands():
        assert command.help, words
        for option in command.params if words else ():
            if option.opts[0].startswith("--"):
                assert option.help, (words, option.opts)
                assert option.envvar == "LIGHTSLICE_" + option.opts[0][2:].upper().replace("-", "_")


@pytest.mark.parametrize(("line", "offered"), [("lightslice se", "serve"), ("lightslice slice cr", "create")])
def test_the_shell_completes_commands(line, offered):
    asked = {"COMP_WORDS": line, "COMP_CWORD": str(line.count(" ")), "_LIGHTSLICE_COMPLETE": "complete_bash"}
    assert run(**asked).stdout.split() == [offered]


def imported_by(*arguments, status=0):
    report = run(*arguments, status=status, PYTHONPROFILEIMPORTTIME="1").stderr
    return set(re.findall(r"\| +(\w+)$", report, re.MULTILINE))


def test_only_planning_imports_the_solver(write, network_file, tmp_path):
    assert "ortools" in imported_by(
        "plan", write(one_link()), "--network", network_file, "--engine", "paper-ilp"
    )
    for status, *arguments in (
        (0, "--help"),
        (0, "network", "show", network_file),
        (0, "modes"),
        (1, "slice", "create", write(one_link()), "--server", "127.0.0.1:1", "--retry", "0"),
        (1, "lab", "traffic", "--lab", tmp_path),
        (2, "state", "backup", tmp_path / "b", "--state", tmp_path / "a"),
    ):
        assert imported_by(*arguments, status=status).isdisjoint({"ortools", "pandas"}), arguments


def test_serve_takes_all_its_options_from_the_environment(background, network_file, tmp_path):
    server = background(
        "serve",
        LIGHTSLICE_NETWORK=str(network_file),
        LIGHTSLICE_EMULATE="1",
        LIGHTSLICE_LAB=str(tmp_path / "lab"),
        LIGHTSLICE_LISTEN="127.0.0.1:0",
        LIGHTSLICE_HTTP="127.0.0.1:0",
    ).listening()
    with lightslice.connect(server.address) as client:
        client.create_slice(one_link(), wait=True)
    assert json.loads(run("lab", "traffic", "--json", "--lab", tmp_path / "lab").stdout) == {"s/n3": 200}
    assert server.stop() == 0


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ((), "give one of --inventory FILE, --emulate and --dry-run"),
        (("--emulate", "--dry-run"), "give one of"),
        (("--dry-run", "--lease", "3"), "--lease: needs a postgresql:// state"),
        (("--dry-run", "--rpc-timeout", "3"), "--rpc-timeout: has no use in a dry run"),
        (("--dry-run", "--listen", "50051"), "--listen: write HOST:PORT"),
        (("--dry-run", "--state", "mysql://x/y"), "give a folder or a postgresql:// URL"),
        (("--dry-run", "--hold-off", "nan"), "--hold-off"),
        (("--emulate", "--lab", "."), "inventory.yaml: was not written by the emulator"),
    ],
)
def test_serve_refuses_options_that_it_cannot_use(network_file, tmp_path, options, words):
    (tmp_path / "inventory.yaml").write_text("mine")
    assert words in run("serve", "--network", network_file, *options, status=2, cwd=tmp_path).stderr
