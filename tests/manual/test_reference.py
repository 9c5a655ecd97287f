"""The reference pages agree with each other and with the product."""

import re
import subprocess
import sys

import pytest
import yaml

from tests.api.probes import page as fetch
from tests.harness import PATIENCE_S
from tests.manual.pages import PAGES, ROOT, blocks


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors_of(target), f"{path}#{anchor}"


def test_the_readme_lists_every_page():
    listed = re.findall(r"^\| \[.*\]\(docs/(.*?)\)", PAGES[0].read_text(), re.MULTILINE)
    assert sorted(listed) == [page.name for page in PAGES[1:]]


def test_the_first_call_of_the_api_page_works_and_every_metric_is_listed(start_lab):
    lab = start_lab(yaml.safe_load((ROOT / "examples" / "network.yaml").read_text()))
    program = blocks("docs/api.md", "python")[0].replace("127.0.0.1:50051", lab.address)
    assert float(subprocess.check_output([sys.executable, "-c", program], timeout=PATIENCE_S)) == 400

    served = re.findall(r"^# TYPE lightslice_(\w+)", fetch(f"{lab.service.url}metrics"), re.MULTILINE)
    table = (ROOT / "docs" / "operations.md").read_text().split("| metric |")[1].split("\n\n")[0]
    listed = re.findall(r"`(\w+)`", " ".join(re.findall(r"^\| ([^|]*)", table, re.MULTILINE)))
    assert sorted(listed) == sorted(name for name in served if not name.endswith("_created"))
