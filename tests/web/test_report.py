"""`plan --report`: one file, and what it says of each failure."""

import json
from dataclasses import replace

from tests.networks import ladder, link, one_link, slice_of
from tests.processes import run

CELLS = "[...e.cells].map((cell) => cell.innerText.replace(/\\s+/g, ' ').trim()).filter(Boolean).join(' | ')"


def rows(browser, selector="tr.failure"):
    return browser.each(selector, CELLS)


def test_the_command_writes_one_file_that_loads_nothing(browser, tmp_path):
    (tmp_path / "lab.json").write_text(json.dumps(ladder()))
    intent = slice_of("s", link("n3", "A", "C", 400, 50), link("n9", "A", "B", 100, 0))
    (tmp_path / "slice.json").write_text(json.dumps(intent))
    run("plan", "slice.json", "--network", "lab.json", "--report", "out/plan.html", cwd=tmp_path)
    (file,) = (tmp_path / "out").iterdir()

    browser.open(file.as_uri())
    browser.expect("#subject", ["s on lab"])
    # n3 has 200G on A-C and on A-B-C; n9 has 100G on A-B.
    assert "Spectrum cost 15 (187.5 GHz)" in browser.texts("#figures > div")
    assert sorted(browser.sites_under("#map .lane .line")) == ["AB", "ABC", "AC"]
    assert rows(browser) == [
        "Fiber A-B | 2 | 40% | n9 A – B | ✕0 | 0 | 100 | ✓Holds",
        "Fiber A-C | 1 | 60% | n3 A – C | ▲200 | 200 | 400 | ✓Holds",
        "Fiber B-C | 1 | 60% | n3 A – C | ▲200 | 200 | 400 | ✓Holds",
    ]
    assert "3 fibers" in browser.texts("#failures-note")[0]
    assert [url for url in browser.requests() if not url.startswith("data:")] == [file.as_uri()]
    assert browser.errors() == []


def test_choosing_a_shared_risk_shows_all_that_it_takes(open_report, browser):
    network = ladder()
    for fiber in network["fibers"][:2]:
        fiber["srlgs"] = ["duct"]
    open_report(network, slice_of("s", link("n3", "A", "C", 400, 50), link("n9", "A", "B", 100, 0)))
    assert rows(browser)[0].startswith("Shared risk duct | 2 | 40%")
    browser.click("tr.failure")
    assert rows(browser, "tr.hit") == ["n3 A – C | ▲200 | 200 | 400 | ✓Holds"]
    assert browser.each("#map .fiber:has(.cut)", "e.ariaLabel") == ["Fiber A-C (cut)", "Fiber A-B (cut)"]
    assert browser.sites_under("#map .lane:not(.unlit) .line") == ["ADEC"]
    assert browser.texts("tr.link .delivered") == ["▲200", "✕0"]
    browser.click("#trail .chip")
    assert browser.texts("tr.link .delivered") == ["400", "100"]


def test_a_sites_loss_also_lists_links_that_end_there(open_report, browser):
    links = link("n3", "A", "C", 200, protect_sites=True), link("n9", "B", "C", 100)
    open_report(ladder(), slice_of("s", *links))
    assert rows(browser)[0] == "Site B | 2 | 67% | n9 B – C | ✕0 | 100 | 100 | ▲1 not covered"
    assert browser.texts("#figures > div")[-1] == "Guarantees hold in ✓4 of 4 failures"


def test_a_plan_that_breaks_its_guarantee_is_shown_as_broken(open_report, browser):
    def direct_split_only(plan):
        (planned,) = plan.links
        direct = tuple(split for split in planned.splits if split.route.fibers == ("A-C",))
        return replace(plan, links=(replace(planned, splits=direct),))

    open_report(ladder(), one_link(), direct_split_only)
    assert rows(browser) == ["Fiber A-C | 1 | 0% | n3 A – C | ✕0 | 200 | 200 | ✕Broken"]
    assert browser.texts("#figures > div")[-1] == "Guarantees hold in ✕0 of 1 failures"


def test_a_slice_within_one_site_has_a_report_too(open_report, browser):
    nodes = [{"name": name, "site": "A"} for name in "xy"]
    open_report(ladder(), {"name": "s", "nodes": nodes, "links": [link("n3", "x", "y", 100)]})
    assert browser.texts("tr.link .delivered") == ["100"]
    assert browser.texts("#failures") == ["The plan uses no fiber, so no cut touches it."]
    assert browser.errors() == []
