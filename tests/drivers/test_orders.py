"""Orders carried out on emulated devices, judged by the light that they deliver."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest

from drivers.emulator import Traits
from drivers.lightpaths import Bundle, Order
from drivers.openconfig.driver import OpenConfigDriver
from tests.drivers.support import (
    G100,
    G150,
    G200,
    set_up,
    tear_down,
    tuning,
    wait_until,
)

TRAITS = {
    "confirmed commit": Traits(),
    "candidate": Traits(confirmed_commit=False),
    "writable running": Traits(running_only=True),
    "polled": Traits(notifications=False),
    "no bond": Traits(bond=False),
    "3 of 3 modes": Traits(descriptors=False),
}


@pytest.fixture
def sent(monkeypatch):
    """Each edit as it is handed to a device."""
    edits, write = [], OpenConfigDriver.write

    def noting(driver, before, after):
        edits.append((driver._device.name, driver.render(before, after)))
        return write(driver, before, after)

    monkeypatch.setattr(OpenConfigDriver, "write", noting)
    return edits


@pytest.mark.parametrize("offer", TRAITS)
def test_bundle_lights_up_survives_a_cut_and_leaves_no_trace(new_bench, offer):
    bench = new_bench(TRAITS[offer])
    assert offer in bench.fleet.health()[1].detail
    before = bench.configurations()

    bundle = bench.create("AC", "ABC")
    assert bench.lit(bundle) == [True, True]
    assert bench.lab.traffic() == {"s/l": 400 if offer == "no bond" else 200}

    bench.lab.cut("A-B")
    wait_until(lambda: bench.lit(bundle) == [True, False] and bench.fleet.dark_fibers() == {"A-B"})
    assert bench.lab.traffic() == {"s/l": 200}
    bench.lab.repair("A-B")
    wait_until(lambda: bench.lit(bundle) == [True, True] and not bench.fleet.dark_fibers())

    outcome = bench.fleet.apply([tear_down(bundle)])
    assert (outcome.cleared, outcome.failures) == ({1, 2}, ())
    assert bench.configurations() == before
    assert bench.lit(bundle) == [False, False]


def test_preview_is_what_is_sent_and_a_repeat_sends_nothing(bench, sent):
    bundle = bench.bundle("AC", "ABC")
    for order in (set_up(bundle), tear_down(bundle)):
        preview = bench.fleet.preview([order])
        assert not sent
        bench.fleet.apply([order])
        assert sorted(sent) == sorted((each.device, each.xml) for each in preview) != []
        sent.clear()
        assert bench.fleet.apply([order]).failures == ()
        assert (sent, bench.fleet.preview([order])) == ([], ())


def test_lasers_shine_only_while_their_path_exists(bench, sent):
    bundle = bench.create("ABC")
    assert [device[2:] for device, _ in sent] == ["roadm"] * 3 + ["shelf"] * 2
    sent.clear()
    bench.fleet.apply([tear_down(bundle)])
    assert all(device.endswith("shelf") and "DISABLED" in xml for device, xml in sent[:2])


def test_members_that_stay_never_lose_light(bench):
    bundle = bench.create("AC", "ABC")
    staying, leaving = bundle.lightpaths
    coming = bench.lightpath("ABC", slot=8)
    bench.lab.reset_low_water()
    order = Order(replace(bundle, lightpaths=(staying, coming)), set_up=(coming,), tear_down=(leaving,))
    assert bench.fleet.apply([order]).cleared == {leaving.number}
    assert bench.lab.low_water() == {"s/l": 200}
    bench.lab.cut("A-C")
    assert bench.lab.traffic() == {"s/l": 200}


def test_bandwidth_changes_without_touching_a_lightpath(bench, sent):
    bundle = bench.create("AC", "ABC")
    sent.clear()
    assert bench.fleet.apply([Order(replace(bundle, bandwidth_gbps=312.5))]).failures == ()
    assert bench.lab.traffic() == {"s/l": 312.5}
    assert sorted(device for device, xml in sent if "channel" not in xml) == ["A-shelf", "C-shelf"]


def test_new_lightpath_may_take_the_transponders_of_the_one_it_replaces(bench):
    before = bench.configurations()
    bundle = bench.create("AC")
    new = replace(bench.lightpath("ABC", slot=8), ends=bundle.lightpaths[0].ends)
    moved = replace(bundle, lightpaths=(new,))
    assert bench.fleet.apply([Order(moved, (new,), bundle.lightpaths)]).failures == ()
    bench.fleet.apply([Order(moved, tear_down=bundle.lightpaths)])
    assert bench.lab.traffic() == {"s/l": 200}
    bench.fleet.apply([tear_down(moved)])
    assert bench.configurations() == before


def test_idle_transponder_gets_its_settings_back(bench):
    idle = "<frequency>191600000</frequency><target-output-power>-3.5</target-output-power>"
    bench.operator("A-shelf").edit(tuning("OCH-L1", idle))
    wait_until(lambda: "A-shelf" in bench.listener.devices)
    before = bench.configurations()
    bundle = bench.create("AC")
    assert ">-3.5" in bench.lab.running("A-shelf")
    assert "191600000" not in bench.lab.running("A-shelf")
    bench.fleet.apply([tear_down(bundle)])
    assert bench.configurations() == before


def test_shelf_without_the_bond_module_offers_what_its_clients_can_fill(new_bench):
    bench = new_bench({"A-shelf": Traits(bond=False)})
    ports = bench.fleet.survey([]).free_ports
    assert ports["A"][0].signals == {G100.name, G200.name}
    assert ports["C"][0].signals == {G100.name, G150.name, G200.name}
    (lightpath,) = bench.create("AC").lightpaths
    assert [end.client_ports for end in lightpath.ends] == [("XCVR-L1-C1", "XCVR-L1-C2"), ()]
    assert bench.lab.traffic() == {"s/l": 200}


def test_bundle_name_stays_text(bench):
    name = "<a b='&amp;'>]]>]]>/Zürich \"東京\""
    bundle = bench.create("AC", name=name)
    assert bench.lab.traffic() == {name: 200}
    assert bench.fleet.drifted([bundle]) == set()


def test_bundles_are_set_up_from_several_threads_at_once(bench):
    bundles = [bench.bundle("ABC", name=f"s/{n}", slot=4 * n) for n in range(4)]
    with ThreadPoolExecutor(4) as pool:
        outcomes = list(pool.map(lambda bundle: bench.fleet.apply([set_up(bundle)]), bundles))
    assert [outcome.failures for outcome in outcomes] == [()] * 4
    assert bench.lab.traffic() == {f"s/{n}": 200 for n in range(4)}


def test_slow_device_holds_up_neither_other_orders_nor_its_own_alarms(bench):
    slow, quick = bench.bundle("ABC", name="slow"), bench.bundle("AC", name="quick")
    bench.lab.delay_replies("B-roadm", 600, "commit")
    with ThreadPoolExecutor(1) as pool:
        waiting = pool.submit(bench.fleet.apply, [set_up(slow)])
        wait_until(lambda: "slow" in bench.lab.running("B-roadm"))
        assert bench.fleet.apply([set_up(quick)]).failures == ()
        bench.disconnect("A-roadm")
        bench.lab.cut("A-B")
        wait_until(lambda: bench.fleet.dark_fibers() == {"A-B"})
        assert not waiting.done()
        bench.lab.heal("B-roadm")
    assert waiting.result().failures == ()


@pytest.mark.parametrize("writes", range(0, 14, 2))
def test_set_up_cut_short_at_any_point_is_finished_or_undone_by_the_next_controller(new_bench, writes):
    allowed = iter(range(writes * 2))
    bench = new_bench(may_write=lambda: next(allowed, None) is not None)
    before, bundle = bench.configurations(), bench.bundle("AC", "ABC")
    bench.fleet.apply([set_up(bundle)])
    bench.fleet.close()
    bench.restart()
    if writes % 4:
        assert bench.fleet.apply([set_up(bundle)]).failures == ()
        assert bench.lab.traffic() == {"s/l": 200}
    assert bench.fleet.apply([tear_down(bundle)]).cleared == {1, 2}
    assert bench.configurations() == before


def test_empty_order_does_nothing(bench, sent):
    assert bench.fleet.apply([Order(Bundle("s/l", 100, ()))]).failures == ()
    assert not sent
