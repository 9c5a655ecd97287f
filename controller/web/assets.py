"""The page's files: served one by one for the dashboard, or joined for the report."""

import re
from functools import cache
from importlib.resources import files

MEDIA_TYPES = {"html": "text/html", "css": "text/css", "js": "text/javascript", "svg": "image/svg+xml"}
_IMPORT = re.compile(r'^import \{[^}]*\} from "\./([\w-]+\.js)";\n', re.MULTILINE)
_STYLE_IMPORT = re.compile(r'^@import "([\w-]+\.css)";\n', re.MULTILINE)


@cache
def static_files() -> dict[str, str]:
    found = files("controller.web").joinpath("static").iterdir()
    return {
        file.name: file.read_text("utf-8") for file in found if file.name.rpartition(".")[2] in MEDIA_TYPES
    }


def page(head: str) -> str:
    """The one page, with the elements that bring its styles and its script."""
    return static_files()["page.html"].replace("<!-- head -->", head)


def joined(name: str) -> str:
    """A script or style sheet after all that it imports. The scripts then share one scope."""
    pattern = _STYLE_IMPORT if name.endswith(".css") else _IMPORT
    texts: dict[str, str] = {}

    def add(name: str) -> None:
        if name not in texts:
            text = static_files()[name]
            for imported in pattern.findall(text):
                add(imported)
            texts[name] = pattern.sub("", text)

    add(name)
    return "\n".join(texts.values())
