"""A driver from another package, found by its entry point."""

from contextlib import nullcontext, suppress

import pytest

from controller.formats.inventory import read_inventory
from drivers.checkup import check
from drivers.configuration import Setup
from drivers.driver import Abilities, Light
from drivers.errors import DeviceError
from drivers.fleet import Settings
from drivers.inventory import Inventory
from tests.drivers.support import set_up, tear_down, triangle, wait_until

PAGES = {}
INVENTORY = """devices:
  - {name: B-roadm, site: B, kind: roadm, driver: acme, options: {page: 1},
     degrees: [{fiber: A-B, input: 1, output: 2}, {fiber: B-C, input: 3, output: 4}]}"""


class Notebook:
    """A driver for a ROADM that is an entry in a dictionary."""

    def __init__(self, device, plant, settings):
        self.page = device.options["page"]

    def render(self, before, after):
        return f"{len(after.passbands)} passbands"

    def open(self, events):
        return Abilities(summary="paper")

    def close(self):
        pass

    def components(self):
        return {"1": "input", "2": "output", "3": "input", "4": "output"}

    def read(self):
        return PAGES.get(self.page, Setup())

    def sense(self, setup):
        return Light()

    def locked(self):
        return nullcontext()

    def write(self, before, after):
        PAGES[self.page] = after
        return after


@pytest.fixture
def mixed(bench, tmp_path, monkeypatch):
    """Emulated devices, but for B's ROADM."""
    package = tmp_path / "site/acme-1.dist-info"
    package.mkdir(parents=True)
    (package / "METADATA").write_text("Name: acme\nVersion: 1\n")
    (package / "entry_points.txt").write_text(f"[lightslice.drivers]\nacme = {__name__}:Notebook\n")
    monkeypatch.syspath_prepend(package.parent)
    (tmp_path / "inventory.yaml").write_text(INVENTORY)
    (bench.devices["B-roadm"],) = read_inventory(tmp_path / "inventory.yaml", triangle()).devices
    PAGES.clear()
    bench.fleet.close()
    bench.restart()
    return bench


def verdict_on(bench):
    return check(Inventory(devices=(bench.devices["B-roadm"],)), bench.plant, Settings())[0]


def test_driver_from_another_package_works_beside_ours(mixed):
    assert (verdict_on(mixed).summary, verdict_on(mixed).problems) == ("paper", ())
    bundle = mixed.bundle("ABC")
    assert mixed.fleet.preview([set_up(bundle)])[1].xml == "2 passbands"
    assert mixed.fleet.apply([set_up(bundle)]).failures == ()
    assert [(each.source, each.dest) for each in PAGES[1].passbands.values()] == [("1", "4"), ("3", "2")]
    assert mixed.fleet.apply([tear_down(bundle)]).cleared == {1}
    assert PAGES[1] == Setup()


@pytest.mark.parametrize("methods", ["write render components", "read", "sense close", "sense __init__"])
def test_bug_in_a_driver_fails_its_device_alone_and_only_while_it_lasts(mixed, monkeypatch, methods):
    bundle = mixed.bundle("ABC")
    with monkeypatch.context() as patch:
        for method in methods.split():
            patch.setattr(Notebook, method, lambda *_: 1 / 0)
        if "sense" in methods:
            wait_until(lambda: not mixed.reachable("B-roadm"))
        assert verdict_on(mixed).problems == ("its driver failed: ZeroDivisionError('division by zero')",)
        with suppress(DeviceError):
            mixed.fleet.preview([set_up(bundle)])
        assert mixed.fleet.drifted([]) == set()
        assert [each.device for each in mixed.fleet.apply([set_up(bundle)]).failures] == ["B-roadm"]
        mixed.create("AC", name="s/other", slot=8)
    wait_until(lambda: not mixed.fleet.apply([set_up(bundle)]).failures)
