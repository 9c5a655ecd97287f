import os
from contextlib import ExitStack
from pathlib import Path

import pytest

from drivers.emulator import Emulator, LabClient, Traits
from drivers.fleet import Fleet, Settings
from drivers.inventory import Inventory
from drivers.profile import Profile
from tests.drivers.scripted import PASSWORD, PASSWORD_VARIABLE, ScriptedServer
from tests.drivers.support import Operator, Planner, Recorder, triangle, wait_until


class Bench(Planner):
    """Emulated devices, and a fleet that is connected to them over SSH."""

    def __init__(self, stack, folder, traits=None, plant=None, profiles=None, **settings):
        self._stack, self.plant, self.held = stack, plant or triangle(), []
        emulator = stack.enter_context(Emulator(self.plant, folder, traits or Traits()))
        self.devices = {
            device.name: device.model_copy(
                update={"profile": Profile(**(profiles or {}).get(device.name, {}))}
            )
            for device in emulator.inventory.devices
        }
        self.lab = LabClient(folder)
        self.restart(**settings)

    def restart(self, **settings):
        settings = Settings(**{"poll_interval_s": 0.05, "reconnect_max_s": 0.1} | settings)
        self.listener = Recorder()
        self.fleet = Fleet(Inventory(devices=tuple(self.devices.values())), self.plant, settings)
        self._stack.callback(self.fleet.close)
        self.fleet.start(self.listener)

    def operator(self, device):
        return self._stack.enter_context(Operator(self.devices[device]))

    def configurations(self):
        return {name: self.lab.running(name) for name in self.devices}

    def reachable(self, device):
        return next(each.reachable for each in self.fleet.health() if each.name == device)

    def disconnect(self, device):
        self.lab.disconnect(device)
        wait_until(lambda: not self.reachable(device))

    def heal(self):
        self.lab.heal()
        wait_until(lambda: all(each.reachable for each in self.fleet.health()))

    def lit(self, bundle):
        return [self.fleet.lit(each) for each in bundle.lightpaths]


@pytest.fixture
def new_bench(tmp_path):
    with ExitStack() as stack:
        yield lambda traits=None, **options: Bench(stack, tmp_path / "lab", traits, **options)


@pytest.fixture
def bench(new_bench):
    return new_bench()


def _folder(variable, holding):
    if not os.environ.get(variable):
        pytest.skip(f"set {variable} to a folder of {holding}")
    return Path(os.environ[variable])


@pytest.fixture(scope="session")
def models():
    return _folder("LIGHTSLICE_TEST_OPENCONFIG", "OpenConfig modules")


@pytest.fixture
def samples():
    return _folder("LIGHTSLICE_TEST_SAMPLES", "sample files") / "devices"


@pytest.fixture
def scripted(monkeypatch):
    monkeypatch.setenv(PASSWORD_VARIABLE, PASSWORD)
    with ExitStack() as stack:
        yield lambda *arguments, **options: stack.enter_context(ScriptedServer(*arguments, **options))
