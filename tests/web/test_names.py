"""Names full of markup stay text, on the dashboard and in the report."""

from tests.harness import NEVER
from tests.networks import ladder, link

SITE = """<img src=x onerror="window.ran=1">&amp;'ü"""
FIBER = "</script><!--<script>window.ran=1</script>"
SLICE = '"><svg onload=window.ran=1>#a&link=b%41'
LINK = "<b>n3<b> ${x} <!-- head -->"
RISK = "</style><u>duct"


def network():
    document = {**ladder(), "name": "</title><i>lab"}
    for part in (*document["sites"], *document["fibers"]):
        part.update({key: SITE for key, value in part.items() if value == "A"})
    # Names that every JavaScript object has already.
    for fiber, name in zip(
        document["fibers"], (FIBER, "__proto__", "constructor", "x", "y", "z"), strict=True
    ):
        fiber["name"] = name
    document["fibers"][0]["srlgs"] = [RISK]
    return document


INTENT = {
    "name": SLICE,
    "tenant": "<marquee>",
    "nodes": [{"name": "a", "site": SITE}, {"name": "c", "site": "C"}],
    "links": [link(LINK, "a", "c", 200)],
}


def check_names(browser):
    assert browser.texts("tr.link .clip") == [LINK, f"{SITE} – C"]
    assert {FIBER, "__proto__", "constructor"} <= set(browser.texts(".strip .clip"))
    assert browser.tip("#map .site")[0] == SITE
    assert f"Shared risks: {RISK}" in browser.tip(".strip button.name")
    assert browser.tip("tr.split div")[0].startswith(f"{SLICE}/{LINK}, split 1")
    assert SITE[:23] + "…" in browser.texts("#map .label")
    assert browser.boxes("body :is(img, script, b, i, u, marquee, [onload])") == []
    assert browser.driver.execute_script("return window.ran") is None
    assert browser.errors() == []


def test_on_the_dashboard(start_lab, browser):
    lab = start_lab(network(), hold_off_s=NEVER)
    lab.create(INTENT)
    lab.cut(FIBER)
    browser.open(lab.service.url)
    browser.expect("tr.slice .pill", ["▲DEGRADED"])
    browser.click("tr.slice")
    browser.open(browser.driver.current_url)
    browser.expect("#trail .clip", [f"Slice {SLICE}"])
    check_names(browser)
    assert browser.texts("tr.slice .clip") == [SLICE, "<marquee>"]
    assert SITE in browser.texts("#devices .clip")
    assert any(FIBER in line for line in browser.texts("#events li"))
    assert "</title><i>lab" in browser.driver.title


def test_in_the_report(open_report, browser):
    open_report(network(), INTENT)
    check_names(browser)
    assert browser.texts("#subject") == [f"{SLICE} on </title><i>lab"]
    assert {FIBER, RISK} <= set(browser.texts("tr.failure th .clip"))
