"""A small plant, and a stand-in for the controller that makes lightpaths on it."""

import itertools
import threading
import time
from contextlib import suppress
from dataclasses import replace
from unittest.mock import Mock

from drivers.configuration import Passband, Setup
from drivers.errors import UnreachableError
from drivers.lightpaths import Bundle, Lightpath, Order
from drivers.netconf.session import NetconfSession
from drivers.netconf.ssh import SshConnection
from drivers.openconfig.driver import OpenConfigDriver
from drivers.plant import Plant, PlantFiber, PlantSite, Signal
from drivers.session_log import SessionLog
from drivers.settings import Settings

LOWER_MHZ, SLOT_MHZ = 191_325_000, 12_500
G100 = Signal("100G-QPSK-27", 100, 33.34, "QPSK", 27, 37_500, 4320)
G150 = Signal("150G-8QAM-27", 150, 33.34, "8QAM", 27, 37_500, 1200)
G200 = Signal("200G-8QAM-27", 200, 44.45, "8QAM", 27, 50_000, 1200)


def triangle(**sites):
    """A, B and C, each joined to the others. A keyword replaces a site."""
    return Plant(
        sites={name: PlantSite(name, transponders=4) for name in "ABC"} | sites,
        fibers={f"{a}-{b}": PlantFiber(f"{a}-{b}", a, b, 100) for a, b in ("AB", "BC", "AC")},
        signals=(G100, G150, G200),
        lower_mhz=LOWER_MHZ,
        upper_mhz=LOWER_MHZ + 64 * SLOT_MHZ,
    )


def wait_until(condition, timeout_s=60):
    deadline = time.monotonic() + timeout_s
    while not (result := condition()):
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.005)
    return result


class Recorder:
    """A Listener."""

    def __init__(self):
        self.light = threading.Event()
        self.devices = []

    def light_changed(self):
        self.light.set()

    def device_changed(self, device):
        self.devices.append(device)


class Operator:
    """Someone else, with a session of their own."""

    def __init__(self, device):
        self._ssh = SshConnection(device, 60)
        self._ssh.open()
        self.session = NetconfSession(device.name, self._ssh.netconf_channel(), 60)
        self.session.greet(60)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._ssh.close()

    def edit(self, xml, commit=True):
        target = "candidate" if self.session.has("candidate") else "running"
        config = f'<config xmlns:nc="urn:ietf:params:xml:ns:netconf:base:1.0">{xml}</config>'
        self.session.call(f"<edit-config><target><{target}/></target>{config}</edit-config>")
        if commit and target == "candidate":
            self.session.call("<commit/>")


class Sleeper:
    """A ROADM's driver that stalls, lock in hand, after so many writes. It goes on when the block ends."""

    def __init__(self, device, plant, saved, writes):
        self._writes, self.wrote = writes, False
        self._asleep, self._woken = threading.Event(), threading.Event()
        settings = Settings(may_write=self._may_write, session_log=SessionLog({}, saved.__setitem__))
        self._driver = OpenConfigDriver(device, plant, settings)
        self._thread = threading.Thread(target=self._write, daemon=True)

    def __enter__(self):
        self._driver.open(Mock())
        self._thread.start()
        assert self._asleep.wait(60)
        return self

    def __exit__(self, *_):
        self._woken.set()
        self._thread.join()
        self._driver.close()

    def _may_write(self):
        """The worst case: it was still in charge when it asked."""
        self._writes -= 1
        if self._writes < 0:
            self._asleep.set()
            self._woken.wait()
        return True

    def _write(self):
        passband = Passband("asleep", LOWER_MHZ, LOWER_MHZ + 4 * SLOT_MHZ, "ADD-2", "DEG1-OUT", True)
        with suppress(UnreachableError), self._driver.locked():
            self._driver.write(Setup(), Setup(passbands={7: passband}))
            self.wrote = True


OPENCONFIG = "http://openconfig.net/yang"


def media_channel(index, slots, source="ADD-4", dest="DEG1-OUT"):
    lower, upper = (LOWER_MHZ + slot * SLOT_MHZ for slot in (slots.start, slots.stop))
    return f"""<wavelength-router xmlns="{OPENCONFIG}/wavelength-router"><media-channels><channel>
        <index>{index}</index>
        <config><index>{index}</index><name>alien wave</name><admin-status>ENABLED</admin-status>
          <lower-frequency>{lower}</lower-frequency><upper-frequency>{upper}</upper-frequency></config>
        <source><config><port-name>{source}</port-name></config></source>
        <dest><config><port-name>{dest}</port-name></config></dest>
        </channel></media-channels></wavelength-router>"""


def logical_channel(index, leaves, transponder=None):
    assignment = f"""<logical-channel-assignments><assignment><index>1</index><config><index>1</index>
        <assignment-type>OPTICAL_CHANNEL</assignment-type><optical-channel>{transponder}</optical-channel>
        <allocation>100</allocation></config></assignment></logical-channel-assignments>"""
    return f"""<terminal-device xmlns="{OPENCONFIG}/terminal-device"><logical-channels><channel>
        <index>{index}</index><config><index>{index}</index>{leaves}</config>
        {assignment if transponder else ""}</channel></logical-channels></terminal-device>"""


def tuning(transponder, leaves):
    return f"""<components xmlns="{OPENCONFIG}/platform"><component><name>{transponder}</name>
        <config><name>{transponder}</name></config>
        <optical-channel xmlns="{OPENCONFIG}/terminal-device"><config>{leaves}</config></optical-channel>
        </component></components>"""


DISABLED = "<admin-state>DISABLED</admin-state>"


class Planner:
    """Gives each lightpath the first free number and transponders, as the controller does."""

    def __init__(self, fleet):
        self.fleet, self.held = fleet, []

    def lightpath(self, sites, slot=0, signal=G200):
        survey = self.fleet.survey(self.held)
        taken = survey.taken_numbers | {each.number for each in self.held}
        path = Lightpath(
            number=next(number for number in itertools.count(1) if number not in taken),
            sites=tuple(sites),
            fibers=tuple("-".join(sorted(pair)) for pair in itertools.pairwise(sites)),
            signal=signal,
            lower_mhz=LOWER_MHZ + slot * SLOT_MHZ,
            upper_mhz=LOWER_MHZ + slot * SLOT_MHZ + signal.width_mhz,
            first_slot=slot,
            slot_count=signal.width_mhz // SLOT_MHZ,
            ends=tuple(
                self.fleet.end_on(survey.free_ports[site][0], signal) for site in (sites[0], sites[-1])
            ),
        )
        self.held.append(path)
        return path

    def bundle(self, *routes, name="s/l", gbps=200, slot=0):
        return Bundle(name, gbps, tuple(self.lightpath(route, slot) for route in routes))

    def create(self, *routes, **options):
        bundle = self.bundle(*routes, **options)
        assert self.fleet.apply([set_up(bundle)]).failures == ()
        return established(bundle)


def set_up(bundle):
    return Order(bundle, set_up=bundle.lightpaths)


def tear_down(bundle):
    return Order(replace(bundle, lightpaths=()), tear_down=bundle.lightpaths)


def established(bundle):
    return replace(bundle, lightpaths=tuple(replace(each, established=True) for each in bundle.lightpaths))


def numbers(bundle):
    return {each.number for each in bundle.lightpaths}
