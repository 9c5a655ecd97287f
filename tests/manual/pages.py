"""The manual's pages, and what they show."""

import doctest
import re
from pathlib import Path

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
_VARYING = re.compile(r"\d{4}-\d\d-\d\dT[\d:.]+Z|127\.0\.0\.1:\d+")


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", (ROOT / page).read_text(), re.DOTALL | re.MULTILINE)


def transcript(page):
    """Each `$ command` of a page's console blocks, with the output shown under it."""
    steps = re.split(r"^\$ ", "".join(blocks(page, "console")), flags=re.MULTILINE)[1:]
    return [tuple(step.split("\n", 1)) for step in steps]


def assert_shows(shown, printed):
    """`...` stands for anything. Times, ports and spacing may differ."""
    want, got = (_VARYING.sub("*", text) for text in (shown, printed))
    flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    assert doctest.OutputChecker().check_output(want, got, flags), f"shown:\n{shown}\nprinted:\n{printed}"
