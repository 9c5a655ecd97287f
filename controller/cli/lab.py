"""`lightslice emulate`, and `lightslice lab`, which operates a running emulator."""

import signal
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from queue import SimpleQueue
from typing import Annotated

import typer

from controller.cli.inputs import with_network
from controller.cli.output import JsonOption, note, print_json, print_table, say
from controller.model.errors import InputError, Problem
from controller.model.network import Network
from drivers.emulator import LabClient, LabInputError, Traits

LabOption = Annotated[Path, typer.Option("--lab", metavar="DIR", help="The emulator's folder.")]
Fiber = Annotated[str, typer.Argument(metavar="FIBER", help="A fiber's name, such as A-B.")]
Site = Annotated[str, typer.Argument(metavar="SITE", help="A site's name.")]
Device = Annotated[str, typer.Argument(metavar="DEVICE", help="SITE-roadm or SITE-shelf.")]
Shelf = Annotated[str, typer.Argument(metavar="DEVICE", help="A shelf: SITE-shelf.")]
Seconds = Annotated[float, typer.Argument(metavar="SECONDS", help="0 ends it.")]

_STOP_SIGNALS = {signal.SIGINT, signal.SIGTERM}

commands = typer.Typer(
    no_args_is_help=True, rich_markup_mode=None, help="Cut fibers, read traffic and upset emulated devices."
)


def register(app: typer.Typer) -> None:
    app.command()(emulate)
    app.add_typer(commands, name="lab")


@contextmanager
def checking_lab_input() -> Iterator[None]:
    try:
        yield
    except LabInputError as error:
        raise InputError(Problem("", str(error))) from None


@contextmanager
def _client(lab: Path, done: str = "") -> Iterator[LabClient]:
    with checking_lab_input():
        yield LabClient(lab)
    if done:
        note(done)


@with_network
def emulate(
    network: Network,
    lab: Annotated[Path, typer.Option("--lab", metavar="DIR", help="Where inventory.yaml and the keys go.")],
    running_only: Annotated[bool, typer.Option("--running-only", help="Offer no candidate.")] = False,
    confirmed_commit: Annotated[bool, typer.Option(help="Offer the confirmed commit.")] = True,
    notifications: Annotated[bool, typer.Option(help="Send alarms and changes to subscribers.")] = True,
    bond: Annotated[bool, typer.Option(help="Shelves have the lightslice-bond module.")] = True,
    descriptors: Annotated[bool, typer.Option(help="Shelves describe their modes.")] = True,
    only: Annotated[
        list[str] | None,
        typer.Option(metavar="DEVICE", help="Apply the five options above to this device alone. Repeatable."),
    ] = None,
) -> None:
    """Run an emulated ROADM and transponder shelf for each site, until stopped."""
    from controller.lifecycle.plant import plant_of
    from drivers.emulator import Emulator

    traits = Traits(running_only, notifications, bond, descriptors, confirmed_commit)
    if only and traits == Traits():
        raise InputError(Problem("--only", "needs an option to apply, such as --running-only or --no-bond"))
    # A signal that comes during start-up waits in this queue, whose `put` is safe in a handler.
    stops: SimpleQueue[int] = SimpleQueue()
    for number in _STOP_SIGNALS:
        signal.signal(number, lambda number, _: stops.put(number))
    chosen = dict.fromkeys(only, traits) if only else traits
    with checking_lab_input(), Emulator(plant_of(network), lab, chosen) as emulator:
        count = len(emulator.inventory.devices)
        note(
            f"{count} devices listen on loopback; their inventory is {lab / 'inventory.yaml'}. Ctrl-C stops."
        )
        stops.get()


@commands.command()
def cut(fiber: Fiber, lab: LabOption) -> None:
    """Cut a fiber, in both directions."""
    with _client(lab, f"{fiber} is cut") as client:
        client.cut(fiber)


@commands.command()
def repair(fiber: Fiber, lab: LabOption) -> None:
    """Repair a fiber."""
    with _client(lab, f"{fiber} is whole") as client:
        client.repair(fiber)


def _print_rates(heading: str, rates: dict[str, float], as_json: bool) -> None:
    if as_json:
        print_json(rates)
    else:
        print_table(["SLICE/LINK", heading], rates.items())


@commands.command()
def traffic(lab: LabOption, as_json: JsonOption = False) -> None:
    """Show the Gb/s that the light delivers for each link."""
    _print_rates("Gb/s", LabClient(lab).traffic(), as_json)


@commands.command()
def low_water(
    lab: LabOption,
    reset: Annotated[bool, typer.Option("--reset", help="First start again from the present rates.")] = False,
    as_json: JsonOption = False,
) -> None:
    """Show the least that each link delivered since the last --reset."""
    client = LabClient(lab)
    if reset:
        client.reset_low_water()
    _print_rates("Least Gb/s", client.low_water(), as_json)


@commands.command()
def status(lab: LabOption, as_json: JsonOption = False) -> None:
    """Show the devices, their alarms and misbehaviour, and the cut fibers."""
    report = LabClient(lab).status()
    if as_json:
        print_json(report)
        return
    rows = [
        (d["name"], d["port"], d["sessions"], ", ".join(d["alarms"]), ", ".join(d["misbehaviour"]))
        for d in report["devices"]
    ]
    print_table(["Device", "Port", "Sessions", "Alarms", "Misbehaviour"], rows)
    say(f"Cut fibers: {', '.join(report['cut_fibers']) or 'none'}")


@commands.command()
def running(device: Device, lab: LabOption) -> None:
    """Print a device's running configuration, as XML that can be compared."""
    with _client(lab) as client:
        say(client.running(device).rstrip())


@commands.command()
def refuse_edits(
    device: Device,
    lab: LabOption,
    count: Annotated[int | None, typer.Option(min=0, help="Refuse only this many.  [default: all]")] = None,
    after: Annotated[int, typer.Option(min=0, help="Let this many through first.")] = 0,
) -> None:
    """Make a device answer edits with an error."""
    with _client(lab, f"{device} will refuse {'all' if count is None else count} edits") as client:
        client.refuse_edits(device, count, after)


@commands.command()
def delay_replies(
    device: Device,
    seconds: Seconds,
    lab: LabOption,
    operation: Annotated[
        str | None, typer.Option(metavar="NAME", help="Only this one, such as commit.")
    ] = None,
) -> None:
    """Make a device act at once and answer late."""
    with _client(lab, f"{device} will answer {operation or 'requests'} after {seconds:g} s") as client:
        client.delay_replies(device, seconds, operation)


@commands.command()
def lose_reply(
    device: Device,
    lab: LabOption,
    operation: Annotated[str, typer.Option(metavar="NAME", help="The NETCONF operation.")] = "commit",
) -> None:
    """Make a device carry out its next commit and never answer it."""
    with _client(lab, f"{device} will not answer its next {operation}") as client:
        client.lose_reply(device, operation)


@commands.command()
def forget_commit(device: Device, lab: LabOption) -> None:
    """Make a device answer OK to its next commit and store nothing."""
    with _client(lab, f"{device} will forget its next commit") as client:
        client.forget_commit(device)


@commands.command()
def drop_sessions(device: Device, lab: LabOption) -> None:
    """End a device's sessions. Clients may connect again."""
    with _client(lab, f"{device} dropped its sessions") as client:
        client.drop_sessions(device)


@commands.command()
def disconnect(device: Device, lab: LabOption) -> None:
    """Make a device unreachable until `heal`. Its light stays on."""
    with _client(lab, f"{device} is unreachable") as client:
        client.disconnect(device)


@commands.command()
def reboot(device: Device, lab: LabOption) -> None:
    """Restart a device with its factory configuration."""
    with _client(lab, f"{device} restarted empty") as client:
        client.reboot(device)


@commands.command()
def tune_slowly(device: Shelf, seconds: Seconds, lab: LabOption) -> None:
    """Make a shelf's lasers stay dark for a time after they are enabled."""
    with _client(lab, f"{device} will take {seconds:g} s to tune") as client:
        client.tune_slowly(device, seconds)


@commands.command()
def fail_transponder(
    device: Shelf,
    transponder: Annotated[str, typer.Argument(metavar="TRANSPONDER", help="Such as OCH-L1.")],
    lab: LabOption,
) -> None:
    """Make a transponder neither send nor receive until `heal`."""
    with _client(lab, f"{transponder} on {device} has failed") as client:
        client.fail_transponder(device, transponder)


@commands.command()
def fail_site(site: Site, lab: LabOption) -> None:
    """Take the power from a site's ROADM and shelf."""
    with _client(lab, f"{site} has no power") as client:
        client.fail_site(site)


@commands.command()
def repair_site(site: Site, lab: LabOption) -> None:
    """Give a site its power back."""
    with _client(lab, f"{site} has power") as client:
        client.repair_site(site)


@commands.command()
def heal(
    lab: LabOption,
    device: Annotated[str | None, typer.Argument(metavar="[DEVICE]", help="Without it, all devices.")] = None,
) -> None:
    """End all misbehaviour. Cut fibers stay cut."""
    with _client(lab, f"{device or 'every device'} behaves") as client:
        client.heal(device)
