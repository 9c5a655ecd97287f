"""What the fleet knows of light, reachability, drift and other people's channels."""

import pytest

from drivers.driver import Light
from drivers.emulator import Traits
from drivers.plant import PlantSite
from drivers.sight import Sight
from tests.drivers.support import (
    DISABLED,
    G150,
    logical_channel,
    media_channel,
    set_up,
    tear_down,
    triangle,
    tuning,
    wait_until,
)

told_or_polled = pytest.mark.parametrize(
    "traits", [Traits(), Traits(notifications=False)], ids=["told", "polled"]
)


def free(bench, site):
    return [port.transponder for port in bench.fleet.survey(bench.held).free_ports[site]]


def test_alarm_arrives_without_polling_while_the_devices_answer_nothing(new_bench):
    bench = new_bench(poll_interval_s=600)
    bundle = bench.create("AC")
    for device in bench.devices:
        bench.lab.delay_replies(device, 600)
    bench.listener.light.clear()
    bench.lab.cut("A-C")
    assert bench.listener.light.wait(60)
    wait_until(lambda: bench.lit(bundle) == [False] and bench.fleet.dark_fibers() == {"A-C"})
    bench.lab.repair("A-C")
    wait_until(lambda: bench.lit(bundle) == [True])


@told_or_polled
def test_lightpath_is_lit_only_once_its_lasers_have_tuned(new_bench, traits):
    bench = new_bench(traits)
    bench.lab.tune_slowly("A-shelf", 600)
    bundle = bench.create("AC")
    assert bench.lit(bundle) == [False]
    bench.lab.heal()
    wait_until(lambda: bench.lit(bundle) == [True])


def test_unreachable_device_is_not_dark_and_is_polled_when_it_returns(new_bench):
    bench = new_bench(poll_interval_s=600)
    bundle = bench.create("AC")
    for device in ("A-shelf", "C-shelf", "A-roadm", "C-roadm"):
        bench.disconnect(device)
    bench.lab.cut("A-C")
    assert (bench.lit(bundle), bench.fleet.dark_fibers()) == ([True], set())
    survey = bench.fleet.survey(bench.held)
    assert survey.free_ports["A"] == ()
    assert survey.unusable_fibers["A-B"] == "served by device A-roadm, which cannot be reached"
    bench.heal()
    assert (bench.lit(bundle), bench.fleet.dark_fibers()) == ([False], {"A-C"})
    wait_until(lambda: bench.listener.devices.count("A-roadm") >= 2)


def test_start_returns_although_a_device_is_down(bench):
    bench.fleet.close()
    bench.lab.disconnect("B-roadm")
    bench.restart()
    assert [each.name for each in bench.fleet.health() if not each.reachable] == ["B-roadm"]
    bench.heal()
    bench.create("ABC")


def test_device_that_falls_silent_becomes_unreachable(new_bench):
    bench = new_bench(Traits(notifications=False), rpc_timeout_s=2)
    bench.lab.delay_replies("B-roadm", 600)
    wait_until(lambda: not bench.reachable("B-roadm"))
    assert bench.fleet.health()[2].detail.startswith("no answer to <get")


@told_or_polled
def test_failed_transponder_is_dark_and_not_free(new_bench, traits):
    bench = new_bench(traits)
    bundle = bench.create("AC")
    for transponder in ("OCH-L1", "OCH-L3"):
        bench.lab.fail_transponder("A-shelf", transponder)
    wait_until(lambda: bench.lit(bundle) == [False] and free(bench, "A") == ["OCH-L2", "OCH-L4"])
    assert bench.fleet.dark_fibers() == set()


@pytest.mark.parametrize("device", ["B-roadm", "C-shelf"])
def test_device_that_reboots_empty_has_drifted_and_is_put_right(bench, device):
    bundle, other = bench.create("ABC"), bench.create("AB", name="s/other", slot=8)
    wanted = bench.configurations()
    assert bench.fleet.drifted([bundle, other]) == set()
    bench.lab.reboot(device)
    wait_until(lambda: bench.lit(bundle) == [False] and bench.fleet.drifted([bundle], [device]))
    assert bench.fleet.drifted([bundle, other], ["A-shelf"]) == set()
    assert bench.fleet.drifted([bundle, other]) == ({"s/l"} if device == "C-shelf" else {"s/l", "s/other"})
    assert bench.fleet.apply([set_up(bundle), set_up(other)]).failures == ()
    assert (bench.configurations(), bench.lit(bundle)) == (wanted, [True])


def test_laser_that_someone_retuned_is_disabled_before_it_is_tuned_back(bench):
    bundle, operator = bench.create("AC"), bench.operator("A-shelf")
    wanted = bench.configurations()
    operator.edit(logical_channel(1000, DISABLED))
    leaves = "<admin-state>ENABLED</admin-state><description>mine now</description>"
    operator.edit(tuning("OCH-L1", "<frequency>191600000</frequency>") + logical_channel(1000, leaves))
    assert bench.fleet.drifted([bundle]) == {"s/l"}
    first, second = bench.fleet.preview([set_up(bundle)])
    assert "DISABLED" in first.xml
    assert "<frequency>191350000<" in second.xml
    assert bench.fleet.apply([set_up(bundle)]).failures == ()
    assert bench.configurations() == wanted


@told_or_polled
def test_foreign_channels_count_as_taken_and_are_never_changed(new_bench, traits):
    bench = new_bench(traits)
    bench.operator("A-roadm").edit(media_channel(1001, range(8, 12), "ADD-2", "DEG1-OUT"))
    bench.operator("A-shelf").edit(logical_channel(1150, DISABLED, "OCH-L1"))
    wait_until(lambda: {"A-roadm", "A-shelf"} <= set(bench.listener.devices))
    survey, before = bench.fleet.survey([]), bench.configurations()
    assert survey.blocked_mhz == {"A-B": ((191_425_000, 191_475_000),)}
    assert (survey.taken_numbers, free(bench, "A")) == ({1, 2}, ["OCH-L3", "OCH-L4"])
    bench.fleet.apply([tear_down(bench.create("AB"))])
    assert bench.configurations() == before


@pytest.mark.parametrize(
    ("device", "xml", "cause"),
    [
        ("A-roadm", media_channel(1000, range(8, 12)), "media channel 1000 is someone else's"),
        ("A-roadm", media_channel(5, range(3, 6)), "media channel 5 already uses 191.3625-191.4 THz"),
        ("A-shelf", logical_channel(1000, DISABLED, "OCH-L4"), "logical channel 1000 is someone else's"),
        (
            "A-shelf",
            logical_channel(5, DISABLED, "OCH-L1") + tuning("OCH-L1", "<frequency>191350000</frequency>"),
            "logical channel 5 already uses OCH-L1",
        ),
        (
            "A-shelf",
            logical_channel(5, DISABLED, "OCH-L4")
            + '<bonds xmlns="urn:lightslice:yang:bond"><bond><name>s/l</name><bandwidth>1</bandwidth>'
            "<member><logical-channel>5</logical-channel></member></bond></bonds>",
            "the bond s/l is someone else's",
        ),
    ],
    ids=["media index", "spectrum", "channel index", "transponder", "bond"],
)
def test_what_someone_takes_after_planning_stays_theirs(new_bench, device, xml, cause):
    bench = new_bench(Traits(notifications=False), poll_interval_s=600)
    bundle = bench.bundle("AB")
    bench.operator(device).edit(xml)
    before = bench.configurations()
    (failure,) = bench.fleet.apply([set_up(bundle)]).failures
    assert failure.device == device
    assert failure.cause.startswith(cause)
    assert bench.fleet.apply([tear_down(bundle)]).cleared == {1}
    assert bench.configurations() == before


def test_our_channels_are_someone_elses_unless_held(bench):
    bench.create("AB")
    held, forgotten = bench.fleet.survey(bench.held), bench.fleet.survey([])
    assert (held.blocked_mhz, held.taken_numbers) == ({}, set())
    assert (set(forgotten.blocked_mhz), forgotten.taken_numbers) == ({"A-B"}, {1})
    assert bench.listener.devices == []


def test_survey_holds_only_what_the_devices_support(new_bench):
    profiles = {"A-shelf": {"lower_thz": 191.5}, "B-roadm": {"upper_thz": 192, "max_passband_ghz": 75}}
    bench = new_bench(plant=triangle(C=PlantSite("C", 4, frozenset({G150.name}))), profiles=profiles)
    survey = bench.fleet.survey([])
    assert survey.untunable_mhz == {"A": ((191_325_000, 191_500_000),)}
    assert survey.blocked_mhz == dict.fromkeys(["A-B", "B-C"], ((192_000_000, 192_125_000),))
    assert survey.max_passband == {"B": (75_000, "B-roadm")}
    assert survey.free_ports["C"][0].signals == {G150.name}


def test_alarm_that_overtakes_a_poll_is_not_lost():
    sight = Sight()

    def stale_answer():
        sight.alarm("OCH-L1", raised=True)
        return Light(lines={1000: True})

    sight.poll(stale_answer, lambda _: [1000], anew=())
    assert sight.light.dark == {"OCH-L1"}


def test_end_of_an_alarm_does_not_light_a_line_that_was_never_up():
    sight = Sight()
    sight.poll(lambda: Light(frozenset({"OCH-L1"}), lines={1000: False}), lambda _: [1000], anew=[1000])
    sight.alarm("OCH-L1", raised=False)
    assert sight.light == Light(lines={1000: False})
