"""Inventory and profile files."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import permutations
from pathlib import Path

from controller.formats.documents import read_document, validated
from controller.formats.problems import Problems, shown
from controller.model.errors import InputError, Problem, unknown
from drivers.credentials import host_key_blob, password_of
from drivers.driver import driver_names
from drivers.inventory import OPENCONFIG, Device, Inventory
from drivers.plant import Plant
from drivers.profile import Profile, builtin_profiles

_PATHS = ("key_file", "password_file", "known_hosts")

Placed = dict[str, Device]
"""Devices by their place in the file."""


def read_inventory(path: str | Path, plant: Plant) -> Inventory:
    """The inventory, checked against the network. Paths in it are relative to its folder."""
    source, folder = str(path), Path(path).absolute().parent
    document, problems = read_document(path), Problems(source)
    entries = document.get("devices") if isinstance(document, dict) else None
    if isinstance(document, dict) and isinstance(entries, list):
        resolved = [_resolved(entry, f"devices[{n}]", folder, problems) for n, entry in enumerate(entries)]
        document = document | {"devices": resolved}
    with problems.gathering():
        inventory = validated(Inventory, document, source)
    problems.check()
    if not inventory.devices:
        problems.add("devices", "needs at least one device")
    devices = {f"devices[{n}]": device for n, device in enumerate(inventory.devices)}
    problems.unique("device", ((f"{place}.name", device.name) for place, device in devices.items()))
    for place, device in devices.items():
        for key, cause in (*login_faults(device), *_own_faults(device, plant)):
            problems.add(f"{place}.{key}".rstrip("."), cause)
    _check_wiring(devices, problems)
    problems.check()
    _check_patches(devices, problems)
    problems.check()
    return inventory


def read_profile(name: str, folder: Path, place: str, source: str = "") -> Profile:
    """A built-in profile, or a file."""
    builtin = builtin_profiles()
    path = builtin.get(name) or _located(name, folder)
    if not (Path(name).suffix or "/" in name or name in builtin):
        cause = unknown("profile", name, builtin)
        hint = "" if cause.endswith("?") else f"; give a file, or one of {', '.join(builtin)}"
        raise InputError(Problem(place, cause + hint, source))
    return validated(Profile, read_document(path), str(path))


def login_faults(device: Device) -> Iterator[tuple[str, str]]:
    """The key and the cause of each thing that would keep a session from being opened."""
    if device.port == 0:
        yield "port", "must be at least 1"
    if device.password_env and device.password_file:
        yield "password_file", "give password_env or password_file, not both"
    try:
        password_of(device)
    except ValueError as error:
        yield "password_env" if device.password_env else "password_file", str(error)
    if device.host_key and device.known_hosts:
        yield "known_hosts", "give host_key or known_hosts, not both"
    try:
        if device.host_key is not None:
            host_key_blob(device.host_key)
    except ValueError as error:
        yield "host_key", str(error)
    for key, path in (("key_file", device.key_file), ("known_hosts", device.known_hosts)):
        try:
            if path:
                path.open("rb").close()
        except (OSError, ValueError) as error:
            # The value is left out where it may be the key itself.
            name = "the file" if len(str(path)) > 200 or "\n" in str(path) else str(path)
            yield key, f"{name} cannot be read: {(getattr(error, 'strerror', None) or str(error)).lower()}"
    if device.driver == OPENCONFIG:
        if "host" not in device.model_fields_set:
            yield "host", "is required"
        if not device.username:
            yield "username", "is required"
        if not (device.key_file or device.password_env or device.password_file):
            yield "", "needs key_file, password_env or password_file"


def _located(name: str, folder: Path) -> Path:
    try:
        return folder / Path(name).expanduser()
    except (RuntimeError, ValueError):
        return folder / name


def _resolved(entry: object, place: str, folder: Path, problems: Problems) -> object:
    """A device's entry with whole paths, and its profile in place of the profile's name."""
    if not isinstance(entry, dict):
        return entry
    entry = dict(entry)
    if "password" in entry:
        del entry["password"]
        problems.add(f"{place}.password", "a password may not stand here; use password_env or password_file")
    for key in _PATHS:
        value = entry.get(key)
        if isinstance(value, str | int | float):
            entry[key] = _located(str(value), folder)
        elif value is not None:
            problems.add(f"{place}.{key}", f"must be a path, not {shown(entry.pop(key))}")
    profile = entry.pop("profile", None)
    own = {"base": profile} if isinstance(profile, str) else profile
    if isinstance(own, dict) and isinstance(own.get("base"), str):
        own = dict(own)
        name = own.pop("base")
        with problems.gathering():
            base = read_profile(name, folder, f"{place}.profile", problems.source)
            own = base.model_dump(exclude_unset=True) | own
    return entry | {"profile": own}


def _own_faults(device: Device, plant: Plant) -> Iterator[tuple[str, str]]:
    if device.site not in plant.sites:
        yield "site", unknown("site", device.site, plant.sites)
    if device.driver == OPENCONFIG:
        if device.options:
            yield "options", "the openconfig driver takes none; its settings are in the profile"
    elif device.driver not in (names := driver_names()):
        yield "driver", unknown("installed driver", device.driver, names)
    for key in ("transponders",) if device.kind == "roadm" else ("degrees", "patches"):
        if getattr(device, key):
            yield key, f"a {device.kind} has none; a box that is both is listed twice, once as each kind"
    for n, degree in enumerate(device.degrees):
        fiber = plant.fibers.get(degree.fiber)
        if fiber is None:
            yield f"degrees[{n}].fiber", unknown("fiber", degree.fiber, plant.fibers)
        elif device.site in plant.sites and device.site not in (fiber.a, fiber.b):
            yield (
                f"degrees[{n}].fiber",
                f"fiber {shown(fiber.name)} does not end at site {shown(device.site)}",
            )
    signals = {signal.name for signal in plant.signals}
    for n, transponder in enumerate(device.transponders):
        for name in transponder.modes or ():
            if name not in signals:
                yield f"transponders[{n}].modes", unknown("mode", name, signals)
    # A profile may serve several networks, so only one that fits this network nowhere is a mistake.
    if device.profile.modes and signals.isdisjoint(device.profile.modes):
        yield "profile.modes", unknown("mode", next(iter(device.profile.modes)), signals)


def _check_wiring(devices: Placed, problems: Problems) -> None:
    """Each port, and each end of a fiber, has one use. A two-way port may be both halves of a pair."""
    uses: dict[tuple[str, str], list[tuple[str, str]]] = defaultdict(list)
    roadms: dict[str, set[str]] = defaultdict(set)
    for device in devices.values():
        if device.kind == "roadm":
            roadms[device.site].add(device.name)

    def use(owner: str, place: str, ports: dict[str, str]) -> None:
        uses["port", owner] += [
            (f"{place}.{key}", port) for port, key in {p: k for k, p in ports.items()}.items()
        ]

    def require_roadm(device: Device, place: str, name: str) -> None:
        if name not in (others := roadms[device.site] - {device.name}):
            problems.add(
                f"{place}.roadm", unknown(f"ROADM at site {shown(device.site)} called", name, others)
            )

    for place, device in devices.items():
        for n, degree in enumerate(device.degrees):
            at = f"{place}.degrees[{n}]"
            uses["fiber", device.site].append((f"{at}.fiber", degree.fiber))
            use(device.name, at, {"input": degree.input, "output": degree.output})
        for n, patch in enumerate(device.patches):
            at = f"{place}.patches[{n}]"
            require_roadm(device, at, patch.roadm)
            uses["ROADM", device.name].append((f"{at}.roadm", patch.roadm))
            use(device.name, at, {"input": patch.input, "output": patch.output})
        for n, each in enumerate(device.transponders):
            at = f"{place}.transponders[{n}]"
            require_roadm(device, at, each.roadm)
            uses["transponder", device.name].append((f"{at}.name", each.name))
            use(each.roadm, at, {"add": each.add, "drop": each.drop})
            uses["client port", device.name] += [(f"{at}.client_ports", port) for port in each.client_ports]
    for (kind, _), names in uses.items():
        problems.unique(kind, names)


def _check_patches(devices: Placed, problems: Problems) -> None:
    """The planner takes a site for one switch, so its ROADMs must connect anything to anything.

    It knows nothing of a patch's spectrum, so all light on a patch must also be on one and the same fiber.
    """
    adding = {each.roadm for device in devices.values() for each in device.transponders}
    by_site: dict[str, list[tuple[str, Device]]] = defaultdict(list)
    for place, device in devices.items():
        if device.degrees or device.name in adding:
            by_site[device.site].append((place, device))
    for roadms in by_site.values():
        for (place, near), (_, far) in permutations(roadms, 2):
            if not (near.degrees or far.degrees):
                continue
            if not any(len(each.degrees) == 1 and each.name not in adding for each in (near, far)):
                if near.name < far.name:
                    rule = "one of the two must have a single degree and no transponders"
                    problems.add(place, f"shares its site with ROADM {shown(far.name)}, so {rule}")
            elif all(patch.roadm != far.name for patch in near.patches):
                problems.add(f"{place}.patches", f"needs the ports that face ROADM {shown(far.name)}")
