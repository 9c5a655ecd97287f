"""What a reader can make out: names, signs and numbers, in wide and narrow windows."""

import math
from itertools import combinations

import pytest

from controller.formats.network import read_network
from controller.formats.network_file import network_to_json
from tests.networks import ladder, link, network, one_link, slice_of


def germany50(located):
    """Only the first so many sites keep their coordinates."""
    document = network_to_json(read_network("sndlib/germany50"))
    for site in document["sites"][located:]:
        del site["lon"], site["lat"]
    return document


def overlap(a, b):
    """By more than the empty edge of a line of text."""
    return all(
        min(a[high], b[high]) - max(a[low], b[low]) > 2
        for low, high in (("left", "right"), ("top", "bottom"))
    )


@pytest.mark.parametrize("located", [50, 40, 0])
def test_germany50_has_its_names_in_the_clear(serve_dry, browser, located):
    browser.open(serve_dry(germany50(located)).url)
    browser.expect("#connection", ["✓Live"])
    sites, labels = browser.boxes("#map .site"), browser.boxes("#map .label")
    assert len(sites) == 50 and len(labels) >= 45
    assert [pair for pair in combinations(sites + labels, 2) if overlap(*pair)] == []
    assert ("Schematic layout" in browser.texts("#map-legend li")) == (located == 0)
    browser.click("#zoom-in")
    assert len(browser.boxes("#map .label")) == 50


def test_north_is_up_and_the_date_line_splits_nothing(open_report, browser):
    document = network("Tokyo-Seattle Tokyo-Sydney")
    for site, place in zip(document["sites"], ((-122, 48), (151, -34), (140, 36)), strict=True):
        site["lon"], site["lat"] = place
    open_report(document, one_link("Tokyo", "Sydney", bsr_percent=0))
    seattle, sydney, tokyo = browser.boxes("#map .site")
    assert tokyo["x"] < sydney["x"] < seattle["x"]
    assert seattle["y"] < tokyo["y"] < sydney["y"]


def test_parallel_fibers_islands_and_sites_in_one_room_are_drawn_apart(open_report, browser):
    document = network("A-B A-B A-B C-D")
    document["sites"].append({"name": "E"})
    for site in document["sites"]:
        site["lon"], site["lat"] = 9.8, 52.4
    open_report(document, one_link("A", "B"))
    assert sorted(browser.texts("#map .label")) == list("ABCDE")
    middles = browser.each("#map .fiber .line", "e.getPointAtLength(e.getTotalLength() / 2)")
    assert min(math.dist((a["x"], a["y"]), (b["x"], b["y"])) for a, b in combinations(middles, 2)) > 10


def test_links_that_share_a_colour_differ_by_number(open_report, browser):
    pairs = ["AC", "AB", "BC", "AD", "DE", "EC"] * 3
    open_report(ladder(), slice_of("s", *(link(f"n{n}", a, b, 100, 0) for n, (a, b) in enumerate(pairs))))
    for selector in ("tr.link .swatch", "#map .badge", ".track .block"):
        assert sorted(map(int, browser.texts(selector))) == list(range(1, 19)), selector


def test_a_phone_shows_the_rates_and_a_wide_spectrum_without_scrolling_sideways(open_report, browser):
    open_report(ladder(), one_link(), width=360, height=740)
    assert browser.each("html, #slices, #spectrum", "e.scrollWidth - e.clientWidth") == [0, 0, 0]
    assert browser.texts("tr.link td") == ["200", "200", "200"]
    assert browser.boxes(".track")[0]["width"] > 250
