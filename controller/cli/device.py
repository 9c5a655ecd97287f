"""`lightslice device`: write and test an inventory. Neither command changes a device."""

from dataclasses import asdict
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from controller.cli.inputs import with_network
from controller.cli.output import JsonOption, note, print_json, print_table, say
from controller.model.errors import ControllerError, InputError, Problem
from controller.model.network import Network

if TYPE_CHECKING:
    from drivers.openconfig.discovery import Draft
    from drivers.profile import Profile
    from drivers.settings import Settings
    from drivers.xml import Element

_MAX_SHOWN = 8

_Timeout = Annotated[float, typer.Option(metavar="SECONDS", help="How long to wait for each answer.")]


class Kind(StrEnum):
    ROADM = "roadm"
    SHELF = "shelf"


def register(app: typer.Typer) -> None:
    group = typer.Typer(no_args_is_help=True, help="Write and test an inventory of real devices.")
    group.command()(discover)
    group.command()(with_network(check))
    app.add_typer(group, name="device")


def _text_option(metavar: str, text: str) -> object:
    return typer.Option(metavar=metavar, help=text)


def discover(
    host: Annotated[str | None, typer.Argument(metavar="[HOST]", help="The device's address.")] = None,
    port: Annotated[int | None, _text_option("PORT", "Its NETCONF port.  [default: 830]")] = None,
    username: Annotated[str | None, _text_option("NAME", "Whom to log in as.")] = None,
    key_file: Annotated[Path | None, _text_option("FILE", "A private key.")] = None,
    password_env: Annotated[str | None, _text_option("NAME", "The variable that holds the password.")] = None,
    password_file: Annotated[Path | None, _text_option("FILE", "A file that holds the password.")] = None,
    host_key: Annotated[str | None, _text_option("KEY", 'Its public key: "ssh-ed25519 AAAA...".')] = None,
    known_hosts: Annotated[Path | None, _text_option("FILE", "In place of ~/.ssh/known_hosts.")] = None,
    from_file: Annotated[Path | None, _text_option("FILE", "Read saved XML in place of a device.")] = None,
    name: Annotated[str | None, _text_option("NAME", "The entry's name.")] = None,
    site: Annotated[str | None, _text_option("SITE", "The device's site.")] = None,
    kind: Annotated[Kind | None, typer.Option(help="For a box that is both.")] = None,
    profile: Annotated[str | None, _text_option("PROFILE", "A built-in profile, or a file.")] = None,
    network: Annotated[str | None, _text_option("NET", "Match its modes with this network's.")] = None,
    timeout: _Timeout = 30,
    json_output: JsonOption = False,
) -> None:
    """Draft an inventory entry from a device's components and modes."""
    from controller.formats.inventory import read_profile
    from controller.formats.network import read_network
    from controller.lifecycle.plant import plant_of
    from drivers.openconfig.discovery import draft_from

    given = {
        "host": host,
        "port": port,
        "username": username,
        "key_file": key_file and str(key_file.absolute()),
        "password_env": password_env,
        "password_file": password_file and str(password_file.absolute()),
        "host_key": host_key,
        "known_hosts": known_hosts and str(known_hosts.absolute()),
    }
    login: dict[str, object] = {key: value for key, value in given.items() if value is not None}
    settings, traits = _settings(timeout), read_profile(profile or "openconfig", Path.cwd(), "--profile")
    signals = plant_of(read_network(network)).signals if network else ()
    if from_file:
        data, login = _saved_xml(from_file), {"host": None, "username": None} | login
    elif host:
        data, login = _ask(login, traits, settings)
    else:
        raise InputError(Problem("", "give the device's address, or --from-file"))
    draft = draft_from(data, traits, signals, kind)
    if draft.kind is None:
        advice = "if their names tell, describe them under port_names in a profile"
        raise ControllerError(f"{from_file or host}: found no {kind or 'shelf or roadm'} ports; {advice}")
    entry = {"name": name, "site": site, "kind": draft.kind, **login}
    _print_draft(entry | ({"profile": profile} if profile else {}) | draft.ports, draft, json_output)


def check(
    inventory: Annotated[Path, typer.Option(metavar="FILE", help="The inventory to test.")],
    network: Network,
    timeout: _Timeout = 30,
    json_output: JsonOption = False,
) -> None:
    """Log in to every device, and test the inventory's ports and modes against it."""
    from controller.formats.inventory import read_inventory
    from controller.lifecycle.plant import plant_of
    from drivers import checkup

    plant, settings = plant_of(network), _settings(timeout)
    devices = read_inventory(inventory, plant)
    verdicts = checkup.check(devices, plant, settings)
    unwired = [*checkup.unwired_fibers(devices, plant), *checkup.bare_sites(devices, plant)]
    faulty = [verdict for verdict in verdicts if verdict.problems]
    if json_output:
        print_json({"ok": not faulty, "devices": [asdict(verdict) for verdict in verdicts], "notes": unwired})
    else:
        rows = [(v.name, v.site, v.kind, "FAILED" if v.problems else "ok", v.summary) for v in verdicts]
        print_table(("device", "site", "kind", "result", "offers"), rows)
        for verdict in verdicts:
            for text in (*verdict.problems[:_MAX_SHOWN], *(f"note: {text}" for text in verdict.notes)):
                say(f"{verdict.name}: {text}")
            if (more := len(verdict.problems) - _MAX_SHOWN) > 0:
                say(f"{verdict.name}: and {more} more, which --json lists")
        for text in unwired:
            say(f"note: {text}")
    if faulty:
        raise ControllerError(f"{len(faulty)} of {len(verdicts)} devices failed the check")


def _settings(timeout: float) -> "Settings":
    from drivers.settings import Settings

    if not 0 < timeout <= 3600:
        raise InputError(Problem("--timeout", "must be more than 0 and at most 3600"))
    return Settings(rpc_timeout_s=timeout, connect_timeout_s=timeout)


def _ask(
    login: dict[str, object], profile: "Profile", settings: "Settings"
) -> tuple["Element", dict[str, object]]:
    """What the device is made of, and the login with its host key pinned unless a file holds that."""
    from controller.formats.documents import validated
    from controller.formats.inventory import login_faults
    from drivers.checkup import describe
    from drivers.inventory import Device

    device = validated(
        Device, {"name": login["host"], "site": "-", "kind": "shelf", "profile": profile} | login
    )
    if faults := list(login_faults(device)):
        raise InputError(*(Problem(key and f"--{key.replace('_', '-')}", cause) for key, cause in faults))
    data, host_key = describe(device, settings)
    return data, login if device.known_hosts else login | {"host_key": host_key}


def _saved_xml(path: Path) -> "Element":
    import re

    from lxml import etree

    from controller.formats.text import read_text
    from drivers.xml import parse

    file = read_text(path)
    # The text is decoded already, whatever its declaration says.
    body = re.sub(r"^\s*<\?xml[^>]*\?>", "", file.text).rstrip().removesuffix("]]>]]>")
    try:
        return parse(body.encode())
    except etree.XMLSyntaxError as error:
        raise file.error("", f"not valid XML: {error.msg}") from None


def _print_draft(entry: dict[str, object], draft: "Draft", as_json: bool) -> None:
    import yaml

    names = {
        mode_id: [name for name, each in draft.matched.items() if each == mode_id] for mode_id in draft.modes
    }
    if as_json:
        modes = [{"id": n, **asdict(mode), "matches": names[n]} for n, mode in draft.modes.items()]
        print_json({"device": entry, "modes": modes, "notes": draft.notes})
        return
    comments = list(draft.notes)
    for mode_id, mode in draft.modes.items():
        matches = f"; matches {', '.join(names[mode_id])}" if names[mode_id] else ""
        comments.append(f"mode {mode_id}: {mode.summary}{matches}")
    for comment in comments:
        say("# " + " ".join(comment.split()))
    say(yaml.safe_dump({"devices": [entry]}, sort_keys=False, default_flow_style=None, width=10_000).rstrip())
    note("Replace each null, then run `lightslice device check`.")
