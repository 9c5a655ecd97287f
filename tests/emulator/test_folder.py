"""The lab folder: keys, ports, the inventory and who may operate the lab."""

import json
import socket
import stat
import threading
from contextlib import closing

import pytest

from controller.formats.inventory import read_inventory
from drivers.emulator import Emulator, LabClient, LabError, LabInputError, Traits
from drivers.plant import Plant, PlantFiber, PlantSite
from tests.emulator.bench import SIGNALS, triangle
from tests.emulator.wire import Wire
from tests.ports import reserved_port


def run_once(folder):
    with Emulator(triangle(), folder) as emulator:
        return emulator.inventory


def test_the_file_holds_the_inventory_whatever_the_names(tmp_path):
    names = ["no", 'Łódź: "#1" 😀', "../a\u2028b"]
    sites = {name: PlantSite(name, transponders=count) for count, name in enumerate(names)}
    plant = Plant(sites, {"1e3": PlantFiber("1e3", *names[:2], 1)}, SIGNALS, 191_325_000, 195_325_000)
    with Emulator(plant, tmp_path) as emulator:
        assert read_inventory(tmp_path / "inventory.yaml", plant) == emulator.inventory
        assert LabClient(tmp_path).devices() == [device.name for device in emulator.inventory.devices]
        for device in emulator.inventory.devices:
            with closing(Wire(device)) as wire:
                assert wire.rpc("<get/>")[0].tag.endswith("data")


def test_secrets_are_for_the_owner_alone(lab):
    for path in lab.folder.iterdir():
        assert stat.S_IMODE(path.stat().st_mode) == 0o600 or not path.stat().st_size, path
    assert len({device.host_key for device in lab.entries.values()}) == 6


def test_a_restart_keeps_keys_and_free_ports(tmp_path):
    picked = {device.name: device.port for device in run_once(tmp_path).devices}
    file = tmp_path / "emulator-state.json"
    state = json.loads(file.read_text())
    assert {name: entry["port"] for name, entry in state.items()} == picked
    # Another test could be given one of those while the lab is stopped.
    file.write_text(json.dumps({name: entry | {"port": reserved_port()} for name, entry in state.items()}))
    with Emulator(triangle(), tmp_path) as first:
        wire = Wire(first.inventory.devices[1])
    with closing(wire), pytest.raises(EOFError):
        wire.receive()
    old = first.inventory.devices
    key = old[0].key_file.read_bytes()
    with socket.create_server(("127.0.0.1", old[0].port)):
        new = run_once(tmp_path).devices
    assert [device.host_key for device in new] == [device.host_key for device in old]
    assert new[0].key_file.read_bytes() == key
    assert new[0].port != old[0].port
    assert [device.port for device in new[1:]] == [device.port for device in old[1:]]


def test_closing_leaves_no_thread_and_no_endpoint(tmp_path):
    before = set(threading.enumerate())
    with Emulator(triangle(), tmp_path) as emulator:
        device = emulator.inventory.devices[0]
        silent = socket.create_connection((device.host, device.port))
        assert silent.recv(4) == b"SSH-"
    emulator.close()
    with silent, silent.makefile("rb") as rest:
        assert rest.read().startswith(b"2.0")
    assert set(threading.enumerate()) <= before
    with pytest.raises(LabError, match="no emulator runs in this folder"):
        LabClient(tmp_path).traffic()


def test_a_folder_in_use_is_refused_and_its_lab_goes_on(lab):
    with pytest.raises(LabError, match="another emulator runs"):
        run_once(lab.folder)
    assert len(lab.devices()) == 6


@pytest.mark.parametrize("ours_at_first", [False, True])
def test_someone_elses_inventory_is_never_overwritten(tmp_path, ours_at_first):
    if ours_at_first:
        run_once(tmp_path)
    with (tmp_path / "inventory.yaml").open("a") as file:
        file.write("# my own devices\n")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    with pytest.raises(LabInputError, match=r"inventory\.yaml: was not written by the emulator"):
        run_once(tmp_path)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


@pytest.mark.parametrize("name", ["emulator-state.json", "emulator-user.key"])
@pytest.mark.parametrize("content", ["", "[]", '{"A-roadm": {"host_key": "x", "port": 1}}'])
def test_a_damaged_file_is_named_and_frees_the_folder(tmp_path, name, content):
    (tmp_path / name).write_text(content)
    with pytest.raises(LabInputError, match=f"{name}: .* remove it"):
        run_once(tmp_path)
    (tmp_path / name).unlink()
    assert len(run_once(tmp_path).devices) == 6


@pytest.mark.parametrize(("name", "cause"), [("file/lab", "needs a folder"), ("\udcff", "not UTF-8")])
def test_an_unusable_path_is_explained(tmp_path, name, cause):
    (tmp_path / "file").touch()
    with pytest.raises(LabInputError, match=cause):
        run_once(tmp_path / name)


def test_a_long_path_works(tmp_path):
    folder = tmp_path / ("x" * 200) / "lab"
    with Emulator(triangle(), folder):
        assert LabClient(folder).traffic() == {}


def test_a_client_without_the_token_can_do_nothing(lab, tmp_path):
    control = json.loads((lab.folder / "control.json").read_text())
    (tmp_path / "control.json").write_text(json.dumps(control | {"token": "stale"}))
    with pytest.raises(LabError, match="no emulator runs"):
        LabClient(tmp_path).cut("A-B")
    assert lab.status()["cut_fibers"] == []


def test_traits_for_an_unknown_device_are_refused(tmp_path):
    with pytest.raises(LabInputError, match='did you mean "A-shelf"'):
        Emulator(triangle(), tmp_path, {"A-shelv": Traits()})
