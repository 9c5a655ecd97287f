"""The topologies that come with the topohub package, by names such as sndlib/germany50."""

import json
from functools import cache
from importlib.resources import files
from pathlib import Path

from controller.formats.topologies.draft import Draft
from controller.formats.topologies.node_link import read_node_link
from controller.model.errors import InputError, Problem, unknown


@cache
def _files() -> dict[str, Path]:
    # topohub has no call that lists its names, and its `get` reads in the locale's encoding.
    folder = Path(str(files("topohub"))) / "data"
    named = {path.relative_to(folder).with_suffix("").as_posix(): path for path in folder.rglob("*.json")}
    return dict(sorted(named.items(), key=lambda pair: pair[0].casefold()))


def catalog_names() -> list[str]:
    return list(_files())


def read_named(name: str) -> Draft:
    path = next((path for known, path in _files().items() if known.casefold() == name.casefold()), None)
    if path is None:
        cause = unknown("file or named network", name, _files())
        raise InputError(Problem("", f"{cause} (`lightslice network list` shows the names)"))
    return read_node_link(json.loads(path.read_bytes()), name)
