"""The live page in Chromium, on a controller with emulated devices."""

from contextlib import contextmanager

import pytest
from selenium.webdriver import Keys

import lightslice
from controller.cli.service import real_equipment, serving
from controller.model.access import Access, Address, Role, Tls, User, token_digest
from controller.model.errors import StoreError
from controller.store.database import Database
from controller.store.store import Store
from controller.web.server import WebServer
from tests.certificates import Authority
from tests.harness import NEVER
from tests.networks import ladder, link, one_link, slice_of
from tests.ports import reserved_port
from tests.web.fetch import fetch

MONITOR = User("monitor", Role.READ_ONLY, token_digest("secret"))


@pytest.fixture
def lab(start_lab, browser):
    """Slice s has 200G on A-C and 200G on A-B-C, for 400 Gb/s of which half are guaranteed."""
    started = start_lab(hold_off_s=NEVER)
    started.create(one_link(gbps=400, bsr_percent=50))
    browser.open(started.service.url)
    browser.expect("tr.link", ["n3 A – C 2 400 200 400"])
    return started


def test_the_page_follows_a_cut_and_a_repair_by_itself(lab, browser):
    browser.driver.execute_script("window.neverReloaded = true")
    lab.cut("A-B")
    browser.expect("tr.link", ["n3 A – C 1 of 2 ▲200 200 400"])
    assert browser.texts("tr.slice .pill") == ["▲DEGRADED"]
    assert browser.each("#map .fiber:has(.cut)", "e.ariaLabel") == ["Fiber A-B (cut)"]
    assert len(browser.boxes("#map .fiber-sign.cut")) == 1
    assert browser.texts(".strip:has(.unlit) .name") == ["A-B cut", "B-C"]
    assert browser.driver.title.startswith("(1 degraded, 1 cut)")
    assert browser.texts("#events .clip") == [event.message for event in reversed(lab.events())]

    lab.cut("A-C")
    browser.expect("tr.link", ["n3 A – C 0 of 2 ✕0 200 400"])
    assert browser.texts("tr.slice .pill") == ["✕DOWN"]

    lab.repair("A-B")
    lab.repair("A-C")
    browser.expect("tr.slice .pill", ["✓ACTIVE"])
    assert browser.boxes("#map .cut, #spectrum .unlit") == []
    assert browser.driver.execute_script("return window.neverReloaded")


def test_choosing_a_slice_draws_its_splits_and_no_others(lab, browser):
    lab.create(slice_of("t", link("x", "D", "E", 100, 0), link("y", "A", "D", 100, 0)))
    browser.expect("tr.slice .swatch", ["1", "2"])
    assert browser.boxes("#map .lane") == []

    browser.click("tr.slice")
    assert sorted(browser.texts("tr.split .route")) == ["A – B – C", "A – C"]
    assert sorted(browser.texts("#map .label.strong")) == ["A", "C"]
    assert sorted(browser.sites_under("#map .lane .line")) == ["ABC", "AC"]

    browser.click("tr.slice", 1)
    assert (browser.sites_under("#map .lane .line"), browser.texts("#map .badge")) == (
        ["DE", "AD"],
        ["1", "2"],
    )
    browser.click("tr.link", 1)
    assert browser.sites_under("#map .lane .line") == ["AD"]

    browser.open(browser.driver.current_url)
    browser.expect("#trail .clip", ["Slice t", "Link y"])
    lab.delete("t")
    browser.expect("tr.slice .named > .clip:not(.quiet)", ["s"])
    assert browser.boxes("#map .lane") == []


def test_hover_shows_mode_and_frequency_where_the_block_lies(start_lab, browser):
    network = ladder()
    network["fibers"][0]["reserved_slots"] = [[0, 7], [12, 63]]
    lab = start_lab(network)
    lab.create(one_link(bsr_percent=0))
    browser.open(lab.service.url)
    # Slots 8 to 11 start 100 GHz above 191.325 THz, and the middle is 25 GHz further.
    assert browser.tip(".track .block[role=button]") == [
        "s/n3, split 1",
        "200G: 200 Gb/s, 40 GBd, 16QAM, 15% FEC",
        "191.45 THz, slots 8–11 (n -264, m 4)",
        "A – C",
        "100 km, 0.49 ms",
    ]
    assert browser.tip(".track .reserved")[:2] == ["Reserved: slots 0–7", "191.325–191.425 THz"]

    def slots_drawn(shown):
        track, block = browser.boxes(".track")[0], browser.boxes(".track .block[role=button]")[0]
        return [
            round((block[edge] - track["left"]) / track["width"] * shown, 1) for edge in ("left", "right")
        ]

    assert slots_drawn(32) == [8, 12]
    browser.click("#whole-band")
    assert slots_drawn(64) == [8, 12]


def test_the_keyboard_chooses_and_reads_as_the_mouse_does(lab, browser):
    browser.click("#filter")
    browser.press(Keys.TAB, Keys.ENTER)
    assert browser.texts("#trail .clip") == ["Slice s"]
    browser.press(Keys.ARROW_DOWN, Keys.ARROW_DOWN)
    assert browser.texts("#tip strong") == ["s/n3, split 1"]
    lab.cut("A-C")
    browser.expect("tr.split .pill", ["✕dark"])
    browser.press(Keys.ARROW_DOWN)
    assert browser.texts("#tip strong")[0].startswith("s/n3, split 2")
    browser.press(Keys.ESCAPE)
    assert browser.boxes("#map .lane") == []


def test_the_filter_finds_slices_by_site_and_tenant(lab, browser):
    lab.create(one_link("D", "E", 100, 0, name="t", tenant="Rail"))
    browser.expect("tr.slice .swatch", ["1", "2"])
    browser.click("#filter")
    browser.press("rail")
    assert browser.texts("tr.slice .swatch") == ["2"]
    browser.press(Keys.BACKSPACE * 4, "zz")
    assert browser.texts("#slices") == ["Nothing matches the filter."]
    browser.press(Keys.BACKSPACE * 2, "d")
    assert browser.texts("tr.slice .swatch") == ["2"]


def test_a_lost_device_and_a_drained_fiber_have_signs_and_words(lab, browser):
    lab.client.drain_fiber("D-E")
    lab.devices.disconnect("E-roadm")
    browser.expect("#devices .lines strong", ["E-roadm"])
    browser.expect(".strip .name:has(.tag)", ["D-E drained"])
    assert browser.each("#map .site:has(.lost)", "e.ariaLabel") == ["Site E"]
    assert "Devices reachable ✕9 of 10" in browser.texts("#figures > div")
    lab.devices.heal()
    browser.expect("#devices .lines strong", [])


def test_everything_loads_from_the_controller_alone(lab, browser):
    browser.click("tr.slice")
    asked = browser.requests()
    assert lab.service.url + "state.json" in asked
    assert [url for url in asked if not url.startswith(lab.service.url)] == []
    assert browser.errors() == []


def test_a_dry_run_does_not_pass_for_real_light(serve_dry, browser):
    browser.open(serve_dry().url)
    browser.expect("#connection", ["✓Live"])
    assert "Devices ▲Dry run" in browser.texts("#figures > div")
    assert "no device is contacted" in browser.texts("#devices")[0]
    assert browser.texts("#slices")[0].startswith("No slices yet")


def test_the_page_says_when_it_is_stale_and_resumes(serve_dry, browser):
    leadership, address = serve_dry().leadership, Address("127.0.0.1", reserved_port())

    @contextmanager
    def web_server(access):
        server = WebServer(leadership, address, access)
        server.start()
        try:
            yield server
        finally:
            server.stop()

    with web_server(Access()) as first:
        browser.open(first.url)
        browser.expect("#connection", ["✓Live"])
    browser.expect("#connection", ["✕Connection lost"])
    assert "What you see is from" in browser.texts("#notice")[0]
    with web_server(Access()):
        browser.expect("#connection", ["✓Live"])
        assert browser.texts("#notice") == []
    with web_server(Access(users=(MONITOR,))):
        browser.expect("#connection", ["✕Signed out"])


def test_a_full_disk_shows_in_health_and_on_the_page(serve_dry, browser, monkeypatch):
    def no_room(*_):
        raise StoreError("the disk is full")

    service = serve_dry()
    browser.open(service.url)
    with monkeypatch.context() as patch, lightslice.connect(str(service.address), retry_s=0) as client:
        patch.setattr(Store, "save", no_room)
        with pytest.raises(lightslice.LightsliceError):
            client.drain_fiber("A-C")
        browser.expect("#notice", ["Changes are refused: the disk is full"])
        health = fetch(service.url, "/healthz")
        assert (health.status, health.data) == (503, b"the disk is full\n")
    browser.expect("#notice", [])
    assert fetch(service.url, "/healthz").status == 200


def test_a_browser_signs_in_with_the_token_as_password(serve_dry, browser, tmp_path):
    authority = Authority(tmp_path / "ours")
    url = serve_dry(access=Access(Tls(*authority.issue("server")), (MONITOR,))).url
    browser.open(url.replace("://", "://anyone:secret@"))
    browser.expect("#connection", ["✓Live"])
    assert sorted(browser.texts("#map .label")) == list("ABCDE")


class TestStandby:
    @pytest.fixture
    def state(self, postgresql):
        return postgresql.new_database()

    def test_it_says_so_until_it_takes_over(self, start_lab, browser):
        leader = start_lab()
        leader.create(one_link())
        equipment = real_equipment(leader.emulator.inventory, leader.plant, leader.settings)
        with serving(leader.network, equipment, Database(leader.state)) as standby:
            health = fetch(standby.url, "/healthz")
            assert (health.status, health.data) == (503, b"this controller is a standby\n")
            assert b"\nlightslice_serving 0.0\n" in fetch(standby.url, "/metrics").data
            browser.open(standby.url)
            browser.expect("#connection", ["▲Standby"])
            assert browser.texts("main") == []

            leader.stop()
            browser.expect("tr.slice .pill", ["✓ACTIVE"])
            assert fetch(standby.url, "/healthz").status == 200
