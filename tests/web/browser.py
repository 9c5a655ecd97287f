"""Headless Chromium, which reaches nothing but the page that it is given."""

import json
import os
import shutil
from unittest import mock

import pytest
from selenium import webdriver
from selenium.common import TimeoutException
from selenium.webdriver.common.action_chains import ActionChains
from selenium.webdriver.support.wait import WebDriverWait

from tests.ports import reserved_port

PATIENCE_S = 60
_FLAGS = (
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--disable-dev-shm-usage",
    "--no-first-run",
    "--no-proxy-server",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
)
_SITES_UNDER = """
const sites = [...document.querySelectorAll("#map .site")];
const isAt = ({ x, y }) => (site) => {
  const box = site.getBBox();
  return Math.hypot(box.x + box.width / 2 - x, box.y + box.height / 2 - y) < 16;
};
return [...document.querySelectorAll(arguments[0])].map((line) => {
  const points = Array.from({ length: line.getTotalLength() }, (_, at) => line.getPointAtLength(at));
  const passed = new Set(points.flatMap((point) => sites.filter(isAt(point))));
  return [...passed].map((site) => site.ariaLabel.replace("Site ", "")).join("");
});
"""


class Browser:
    def __init__(self):
        chromium = shutil.which("chromium") or shutil.which("chromium-browser")
        driver = shutil.which("chromedriver")
        if not (chromium and driver):
            pytest.skip("needs chromium and chromedriver on PATH (Debian: chromium, chromium-driver)")
        options = webdriver.ChromeOptions()
        options.binary_location = chromium
        for flag in _FLAGS:
            options.add_argument(flag)
        if hasattr(os, "geteuid") and os.geteuid() == 0:
            options.add_argument("--no-sandbox")
        options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
        # The certificates are the tests' own.
        options.accept_insecure_certs = True
        # Given both programs, Selenium has no need of its manager, which downloads and sends statistics.
        with mock.patch.dict(os.environ, SE_OFFLINE="true", SE_AVOID_STATS="true", no_proxy="localhost"):
            self.driver = webdriver.Chrome(options, webdriver.ChromeService(driver, port=reserved_port()))

    def open(self, url, width=1440, height=960):
        self.driver.get("about:blank")
        self.requests()
        self.errors()
        self.resize(width, height)
        self.driver.get(url)

    def resize(self, width, height, scale=1):
        metrics = {"width": width, "height": height, "deviceScaleFactor": scale, "mobile": False}
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)

    def each(self, selector, expression):
        """A JavaScript expression in `e` for each element, in one step, so that no redraw comes between."""
        script = f"return [...document.querySelectorAll(arguments[0])].map((e) => {expression})"
        return self.driver.execute_script(script, selector)

    def texts(self, selector):
        """What a reader sees in each element, with white space folded."""
        visible = "e.checkVisibility({visibilityProperty: true})"
        shown = self.each(selector, f"{visible} ? e.innerText ?? e.textContent : null")
        return [" ".join(text.split()) for text in shown if text is not None]

    def boxes(self, selector):
        return self.each(selector, "e.getBoundingClientRect().toJSON()")

    def sites_under(self, selector):
        """For each line on the map, the names of the sites that it is drawn through, joined."""
        return self.driver.execute_script(_SITES_UNDER, selector)

    def until(self, condition):
        return WebDriverWait(self.driver, PATIENCE_S, 0.05).until(lambda _: condition())

    def expect(self, selector, texts):
        """Waits until the elements read so."""
        try:
            self.until(lambda: self.texts(selector) == texts)
        except TimeoutException:
            assert self.texts(selector) == texts

    def hover(self, selector, index=0):
        """Returns the pending actions, with the pointer on the element's middle."""
        self.until(lambda: len(self.boxes(selector)) > index)
        box = self.driver.execute_script(
            "const e = document.querySelectorAll(arguments[0])[arguments[1]];"
            "e.scrollIntoView({block: 'center'}); return e.getBoundingClientRect().toJSON()",
            selector,
            index,
        )
        actions = ActionChains(self.driver, duration=0)
        x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
        actions.w3c_actions.pointer_action.move_to_location(round(x), round(y))
        return actions

    def click(self, selector, index=0):
        self.hover(selector, index).click().perform()

    def tip(self, selector, index=0):
        def shown():
            self.hover(selector, index).perform()
            return self.texts("#tip > *")

        return self.until(shown)

    def press(self, *keys):
        ActionChains(self.driver).send_keys(*keys).perform()

    def requests(self):
        """The addresses asked for since the last call."""
        messages = (json.loads(entry["message"])["message"] for entry in self.driver.get_log("performance"))
        return [m["params"]["request"]["url"] for m in messages if m["method"] == "Network.requestWillBeSent"]

    def errors(self):
        """Script errors, failed loads and breaches of the content policy since the last call."""
        return [entry["message"] for entry in self.driver.get_log("browser") if entry["level"] == "SEVERE"]
