"""The inventory file."""

import re
from pathlib import Path

import pytest

from controller.formats.inventory import read_inventory
from controller.model.errors import InputError
from drivers.profile import builtin_profiles
from tests.drivers.support import (
    G100,
    triangle,
)

HOST_KEY = "ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAI" + "A" * 43
INVENTORY = f"""
devices:
  - name: west
    site: A
    kind: roadm
    host: 127.0.0.1
    username: admin
    password_file: secret
    host_key: {HOST_KEY}
    degrees:
      - {{fiber: A-B, input: 12, output: 010}}
  - name: shelf
    site: A
    kind: shelf
    host: localhost
    port: 2022
    username: lab
    password_env: SHELF_PASSWORD
    profile: openconfig
    transponders:
      - {{name: och-1, roadm: west, add: a1, drop: d1, power_dbm: -1.50, client_ports: [c1]}}
      - {{name: och-2, roadm: west, add: both, drop: both}}
"""
EAST = """
  - {name: east, site: A, kind: roadm, host: localhost, username: u, password_file: secret,
     degrees: [{fiber: A-C, input: i, output: o}], patches: [{roadm: west, input: xi, output: xo}]}
"""


@pytest.fixture
def read(tmp_path, monkeypatch):
    monkeypatch.setenv("SHELF_PASSWORD", "hunter2")
    (tmp_path / "secret").write_text("hunter2\n")

    def read(text):
        (tmp_path / "inventory.yaml").write_text(text)
        return read_inventory(tmp_path / "inventory.yaml", triangle())

    return read


def test_names_keep_their_digits_and_paths_start_at_the_file(read, tmp_path):
    roadm, shelf = read(INVENTORY).devices
    assert (roadm.degrees[0].input, roadm.degrees[0].output) == ("12", "010")
    assert (roadm.port, roadm.password_file) == (830, tmp_path / "secret")
    assert shelf.transponders[0].power_dbm == -1.5


@pytest.mark.parametrize("name", builtin_profiles())
def test_profile_is_built_in_a_file_or_either_with_changes(read, tmp_path, name):
    def profile(value):
        return read(INVENTORY.replace("profile: openconfig", f"profile: {value}")).devices[1].profile

    (tmp_path / "mine.yaml").write_bytes(builtin_profiles()[name].read_bytes())
    assert profile("mine.yaml") == profile(name)
    changed = profile(f"{{base: {name}, modes: {{{G100.name}: 9}}}}")
    assert changed.model_dump() == profile(name).model_dump() | {"modes": {G100.name: 9}}


@pytest.mark.parametrize(
    ("right", "wrong", "message"),
    [
        ("site: A", "site: Z", 'devices[0].site: no site "Z"'),
        ("fiber: A-B", "fiber: A-BB", 'degrees[0].fiber: no fiber "A-BB"; did you mean "A-B"?'),
        ("fiber: A-B", "fiber: B-C", 'fiber "B-C" does not end at site "A"'),
        ("name: shelf", "name: west", 'devices[1].name: device "west" is already named at devices[0].name'),
        ("kind: shelf", "kind: roadm", "devices[1].transponders: a roadm has none"),
        ("roadm: west", "roadm: wets", 'no ROADM at site "A" called "wets"; did you mean "west"?'),
        (
            "add: a1",
            "add: 12",
            'transponders[0].add: port "12" is already named at devices[0].degrees[0].input',
        ),
        ("name: och-2", "name: och-1", 'transponder "och-1" is already named'),
        ("[c1]", "[c1, c1]", 'client port "c1" is already named'),
        ("client_ports: [c1]", "modes: [100G]", 'transponders[0].modes: no mode "100G"'),
        ("power_dbm: -1.50", "power_dbm: 100", "power_dbm: must be at most 30, not 100"),
        ("port: 2022", "port: true", "port: must be a number, not true"),
        ("port: 2022", "prot: 2022", 'no key "prot"; did you mean "port"?'),
        ("host: localhost", "host:", "devices[1].host: is required"),
        ("username: lab", "", "devices[1].username: is required"),
        ("password_file: secret", "", "devices[0]: needs key_file, password_env or password_file"),
        ("password_file: secret", "password: hunter2", "a password may not stand here"),
        (
            "password_file: secret",
            "password_file: hunter2",
            "the file that password_file names cannot be read",
        ),
        (
            "password_env: SHELF_PASSWORD",
            "password_env: hunter2",
            "variable that password_env names is not set",
        ),
        ("password_file: secret", "key_file: absent", "absent cannot be read: no such file"),
        ("password_file: secret", "key_file: [a]", "key_file: must be a path, not a list"),
        (HOST_KEY, HOST_KEY[:-4], "host_key: is not an Ed25519, ECDSA or RSA public key"),
        ("password_file: secret", "known_hosts: secret", "give host_key or known_hosts, not both"),
        ("profile: openconfig", "profile: opnconfig", 'no profile "opnconfig"; did you mean "openconfig"?'),
        ("profile: openconfig", "profile: absent.yaml", "absent.yaml: cannot be read"),
        ("profile: openconfig", "profile: {omit: [frequency]}", "profile.omit[0]: must be 'line-port'"),
        ("profile: openconfig", "profile: {modes: {ZR: 1}}", 'profile.modes: no mode "ZR"'),
        ("profile: openconfig", "profile: {port_names: {add: '('}}", "is not a regular expression"),
        ("profile: openconfig", "driver: acme", 'driver: no installed driver "acme"'),
        ("profile: openconfig", "options: {a: 1}", "the openconfig driver takes none"),
        ("drop: both}", "drop: both}" + EAST, 'devices[0].patches: needs the ports that face ROADM "east"'),
        (
            "drop: both}",
            "drop: both}\n      - {name: och-3, roadm: east, add: a, drop: d}" + EAST,
            "one of the two must have a single degree and no transponders",
        ),
    ],
)
def test_mistake_is_named_with_its_place(read, right, wrong, message):
    assert right in INVENTORY
    with pytest.raises(InputError) as caught:
        read(INVENTORY.replace(right, wrong))
    assert message in str(caught.value)
    assert "hunter2" not in str(caught.value).replace("test_mistake", "")


def test_inventory_in_the_manual_can_be_read(read, tmp_path, monkeypatch):
    manual = (Path(__file__).parents[2] / "docs/devices.md").read_text()
    inventory, profile = re.findall(r"```yaml\n(.*?)```", manual, re.DOTALL)[:2]
    for name in ("lab.key", "known_hosts"):
        (tmp_path / name).touch()
    (tmp_path / "acme.yaml").write_text(profile)
    roadm, shelf = read(inventory).devices
    assert (len(roadm.degrees), shelf.profile.modes[G100.name]) == (2, 11)
