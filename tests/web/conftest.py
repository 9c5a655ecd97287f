import pytest

from tests.api.conftest import serve_dry  # noqa: F401

pytest.register_assert_rewrite("tests.web.browser")


@pytest.fixture(scope="session")
def chromium():
    from tests.web.browser import Browser

    started = Browser()
    yield started
    started.driver.quit()


@pytest.fixture
def browser(chromium):
    yield chromium
    chromium.driver.get("about:blank")


@pytest.fixture
def open_report(browser, tmp_path):
    """Plans a slice on a network, and opens the report."""
    from controller.embedding.engines import embed
    from controller.formats.network import parse_network
    from controller.formats.slices import parse_slice
    from controller.web.report import report_html

    def open_it(network, intent, alter=lambda plan: plan, **window):
        network, intent = parse_network(network), parse_slice(intent)
        plan = embed(network, intent)
        assert plan.found, plan.message
        file = tmp_path / "report.html"
        file.write_text(report_html(network, intent, alter(plan)), encoding="utf-8")
        browser.open(file.as_uri(), **window)
        browser.until(lambda: browser.boxes("#map .site"))

    return open_it
