"""Checks an edit against YANG modules before it is sent. Needs the `validate` extra."""

import hashlib
import re
import tempfile
import threading
from collections.abc import Callable, Iterable, Mapping
from functools import cache
from pathlib import Path
from typing import Any

from lxml import etree

from drivers import own_models
from drivers.errors import DriverError
from drivers.openconfig.edits import OPERATION, add, keyed
from drivers.openconfig.names import BOND_MODULE, PLATFORM, TERMINAL
from drivers.settings import Settings
from drivers.xml import Element, child, children, parse, text

MODULES = {
    "shelf": ("openconfig-transport-types", "openconfig-platform", "openconfig-terminal-device"),
    "roadm": ("openconfig-platform", "openconfig-wavelength-router"),
}

_IMPORT = re.compile(r"""^\s*(?:import|include)\s+["']?([A-Za-z_][\w.-]*)["']?\s*[{;]""", re.MULTILINE)
_MODULE_NAME = re.compile(r"[A-Za-z_][\w.-]*")
_COMPONENT_REFERENCES = ("{*}line-port", "{*}transceiver", "{*}optical-channel", "{*}port-name")
_lock = threading.Lock()
_served: dict[str, "Validator"] = {}


def _libyang() -> Any:
    try:
        import oopt_gnpy_libyang
    except ImportError:
        raise DriverError("validation needs libyang: pip install 'lightslice[validate]'") from None
    oopt_gnpy_libyang.set_log_options(oopt_gnpy_libyang.LogOptions.Store)
    return oopt_gnpy_libyang


class Validator:
    def __init__(self, folder: Path, modules: Iterable[str], origin: str) -> None:
        self._yang = yang = _libyang()
        options = yang.ContextOptions.AllImplemented | yang.ContextOptions.DisableSearchCwd
        try:
            self._context = yang.Context(str(folder), options)
        except yang.Error:
            raise DriverError(f"{origin} cannot be read as a folder of YANG modules") from None
        try:
            for name in modules:
                self._context.load_module(name)
            bond = (own_models.folder() / f"{BOND_MODULE}.yang").read_text(encoding="utf-8")
            self._context.parse_module(bond, yang.SchemaFormat.YANG)
        except yang.Error as error:
            raise DriverError(
                f"the YANG modules of {origin} cannot be loaded: {self._fault(error)}"
            ) from None

    def fault_in(self, config: str) -> str | None:
        """What the modules have against an edit. What it refers to is taken to be on the device."""
        document = "".join(
            etree.tostring(top, encoding="unicode") for top in _completed(parse(config.encode()))
        )
        yang = self._yang
        with _lock:
            try:
                parsing = yang.ParseOptions.Strict | yang.ParseOptions.NoState
                checks = yang.ValidationOptions.NoState | yang.ValidationOptions.Present
                self._context.parse_data(document, yang.DataFormat.XML, parsing, checks)
            except yang.Error as error:
                return self._fault(error)
        return None

    def _fault(self, error: Exception) -> str:
        errors = [each for each in self._context.errors() if each.level == self._yang.LogLevel.Error]
        self._context.clean_all_errors()
        if not errors:
            return str(error)
        place = getattr(errors[0], "data_path", None) or getattr(errors[0], "path", None)
        return f"{errors[0].message} {place or ''}".strip()


def require_validator(settings: Settings) -> None:
    """Fails at the start, rather than at the first edit."""
    if settings.models:
        folder_validator(settings.models)
    elif settings.validate_from_device:
        _libyang()


@cache
def folder_validator(folder: Path) -> Validator:
    with _lock:
        return Validator(folder, dict.fromkeys(MODULES["shelf"] + MODULES["roadm"]), str(folder))


def served_validator(
    kind: str, modules: Mapping[str, tuple[str, ...]], fetch: Callable[[str], str]
) -> Validator:
    """From the modules that a device serves, with its deviations. Devices with equal modules share one."""
    wanted = [*MODULES[kind], *(deviation for name in MODULES[kind] for deviation in modules.get(name, ()))]
    texts: dict[str, str] = {}
    waiting = list(wanted)
    while waiting:
        if (name := waiting.pop()) not in texts and _MODULE_NAME.fullmatch(name):
            texts[name] = fetch(name)
            waiting += _IMPORT.findall(texts[name])
    digest = hashlib.sha256(repr((wanted, sorted(texts.items()))).encode()).hexdigest()
    with _lock:
        if digest not in _served:
            with tempfile.TemporaryDirectory() as folder:
                for name, module in texts.items():
                    Path(folder, f"{name}.yang").write_text(module, encoding="utf-8")
                _served[digest] = Validator(Path(folder), wanted, "the device")
        return _served[digest]


def _completed(config: Element) -> Element:
    """An edit as a whole configuration: without its removals, and with a bare entry for each reference."""
    for node in list(config.iter()):
        if node.attrib.pop(OPERATION, "") == "remove" and (parent := node.getparent()) is not None:
            parent.remove(node)
    components = {text(leaf) for leaf in config.iter(*_COMPONENT_REFERENCES)}
    _declare(config, "components", PLATFORM, "component", "name", components)
    lines = {text(leaf) for leaf in config.iter(f"{{{TERMINAL}}}logical-channel")}
    _declare(config, "terminal-device/logical-channels", TERMINAL, "channel", "index", lines)
    return config


def _declare(
    config: Element, path: str, namespace: str, name: str, key: str, values: set[str | None]
) -> None:
    present = {text(entry, key) for entry in children(config, f"{path}/{name}")}
    for value in sorted(filter(None, values - present)):
        parent = child(config, path)
        keyed(add(config, path, namespace) if parent is None else parent, name, key, value)
