"""`lightslice slice`: the slice calls of the API."""

import json
from itertools import islice
from typing import TYPE_CHECKING, Annotated, Any

import typer

from controller.cli import planning, remote
from controller.cli.inputs import with_slice
from controller.cli.output import JsonOption, note, print_json, print_table, say
from controller.cli.plan_text import plan_summary, print_payload, print_plan, print_splits
from controller.cli.remote import document_of, with_client
from controller.model.errors import ControllerError
from controller.model.events import State
from controller.model.planning import Engine, Options

if TYPE_CHECKING:
    from lightslice import Client, PlanOptions, Slice

Name = Annotated[str, typer.Argument(metavar="NAME", help="A slice's name.")]
EtagOption = Annotated[
    str, typer.Option("--etag", metavar="ETAG", help="Refuse if the slice has changed since.")
]

commands = typer.Typer(no_args_is_help=True, rich_markup_mode=None, help="Create, change and watch slices.")


def register(app: typer.Typer) -> None:
    app.add_typer(commands, name="slice")


def _options(time_limit: float, k: int | None, one_split_per_route: bool, **more: Any) -> "PlanOptions":
    from lightslice import PlanOptions

    return PlanOptions(time_limit_s=time_limit, k=k, one_split_per_route=one_split_per_route, **more)


@commands.command()
@with_slice
@with_client
def create(
    client: "Client",
    slice_file: Any,
    dry_run: remote.DryRunOption = False,
    no_wait: remote.NoWaitOption = False,
    timeout: remote.TimeoutOption = None,
    engine: planning.EngineOption = Engine.EXACT,
    time_limit: planning.TimeLimitOption = Options.time_limit_s,
    k: planning.KOption = None,
    sigma: planning.SigmaOption = None,
    one_split_per_route: planning.OneSplitOption = False,
    request_id: remote.RequestIdOption = None,
    as_json: JsonOption = False,
) -> None:
    """Create a slice, and wait until it carries light."""
    from controller.formats.slices import slice_to_json

    created = client.create_slice(
        slice_to_json(slice_file.intent),
        options=_options(time_limit, k, one_split_per_route, engine=engine.value, sigma=sigma),
        wait=not no_wait,
        timeout_s=timeout,
        validate_only=dry_run,
        request_id=request_id,
    )
    _show(created, as_json, dry_run)
    if created.state == created.DOWN:
        raise ControllerError(f"slice {created.name} is stored, but a failure during its set-up left it DOWN")


@commands.command()
@with_slice
@with_client
def update(
    client: "Client",
    slice_file: Any,
    etag: EtagOption = "",
    dry_run: remote.DryRunOption = False,
    no_wait: remote.NoWaitOption = False,
    timeout: remote.TimeoutOption = None,
    time_limit: planning.TimeLimitOption = Options.time_limit_s,
    k: planning.KOption = None,
    one_split_per_route: planning.OneSplitOption = False,
    request_id: remote.RequestIdOption = None,
    as_json: JsonOption = False,
) -> None:
    """Change a slice in service to what the file says, make-before-break."""
    from controller.formats.slices import slice_to_json

    updated = client.update_slice(
        {**slice_to_json(slice_file.intent), "etag": etag or slice_file.etag},
        options=_options(time_limit, k, one_split_per_route),
        wait=not no_wait,
        timeout_s=timeout,
        validate_only=dry_run,
        request_id=request_id,
    )
    _show(updated, as_json, dry_run)


@commands.command()
@with_client
def reoptimize(
    client: "Client",
    name: Name,
    etag: EtagOption = "",
    dry_run: remote.DryRunOption = False,
    no_wait: remote.NoWaitOption = False,
    timeout: remote.TimeoutOption = None,
    time_limit: planning.TimeLimitOption = Options.time_limit_s,
    k: planning.KOption = None,
    one_split_per_route: planning.OneSplitOption = False,
    request_id: remote.RequestIdOption = None,
    as_json: JsonOption = False,
) -> None:
    """Win back spectrum after restorations, make-before-break."""
    moved = client.reoptimize_slice(
        name,
        etag=etag,
        options=_options(time_limit, k, one_split_per_route),
        wait=not no_wait,
        timeout_s=timeout,
        validate_only=dry_run,
        request_id=request_id,
    )
    _show(moved, as_json, dry_run)


@commands.command()
@with_client
def delete(
    client: "Client",
    name: Name,
    etag: EtagOption = "",
    dry_run: remote.DryRunOption = False,
    no_wait: remote.NoWaitOption = False,
    timeout: remote.TimeoutOption = None,
    request_id: remote.RequestIdOption = None,
    as_json: JsonOption = False,
) -> None:
    """Delete a slice, and wait until every device is clear."""
    last = client.delete_slice(
        name, etag=etag, wait=not no_wait, timeout_s=timeout, validate_only=dry_run, request_id=request_id
    )
    if dry_run or no_wait:
        _show(last, as_json, dry_run)
    elif as_json:
        print_json({"name": name, "deleted": True})
    else:
        say(f"slice {name} is deleted")


@commands.command()
@with_client
def get(client: "Client", name: Name, as_json: JsonOption = False) -> None:
    """Show a slice: its state, its splits, and what each link delivers."""
    _show(client.get_slice(name), as_json)


@commands.command()
@with_client
def wait(
    client: "Client",
    name: Name,
    states: Annotated[list[State] | None, typer.Argument(metavar="[STATE]...", case_sensitive=False)] = None,
    timeout: remote.TimeoutOption = None,
    as_json: JsonOption = False,
) -> None:
    """Wait until a slice is in one of these states or, with none, until it has settled."""
    found = client.wait_slice(name, [state.value for state in states or ()], timeout_s=timeout)
    _show(found, as_json)
    if found.last_change_undone and not states:
        raise ControllerError(f"the last change of slice {name} was undone")


@commands.command("list")
@with_client
def list_slices(client: "Client", as_json: JsonOption = False) -> None:
    """List the slices."""
    slices = [document_of(each) for each in client.list_slices()]
    if as_json:
        print_json(slices)
        return
    print_table(
        ("slice", "state", "links", "asked Gb/s", "delivered", "spectrum cost", "cause"),
        (
            (
                each["name"],
                each["state"],
                len(each["links"]),
                sum(link["bandwidth_gbps"] for link in each["links"]),
                sum(link["delivered_gbps"] for link in each["link_status"]),
                each.get("plan", {}).get("spectrum_cost", 0),
                each["cause"],
            )
            for each in slices
        ),
    )


@commands.command()
@with_client
def watch(
    client: "Client",
    name: Annotated[str, typer.Argument(metavar="[NAME]", help="Only this slice's events.")] = "",
    after: Annotated[
        int | None,
        typer.Option(
            "--after", metavar="SEQUENCE", min=0, max=2**62, help="Start after this event; 0 is the oldest."
        ),
    ] = None,
    count: Annotated[
        int | None, typer.Option("--count", metavar="COUNT", min=1, help="Stop after this many.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object a line.")] = False,
) -> None:
    """Print events as they happen, until Ctrl-C."""
    from lightslice import NotFoundError

    with client.watch_events(name, after_sequence=after) as events:
        try:
            if name:
                client.get_slice(name)
        except NotFoundError as error:
            note(f"note: {error}")
        note(f"watching for events after {events.sequence}")
        for event in islice(events, count):
            document = {**document_of(event), "sequence": event.sequence}
            if as_json:
                print(json.dumps(document), flush=True)
            else:
                time = event.time.ToDatetime().isoformat(timespec="milliseconds")
                say(f"{event.sequence} {time}Z {document['kind']}: {event.message}")


def _show(message: "Slice", as_json: bool, dry_run: bool = False) -> None:
    document = document_of(message)
    if as_json:
        print_json(document)
    elif dry_run:
        if "plan" in document:
            print_plan(document["plan"])
            say()
        for payload in document["payloads"]:
            print_payload(payload)
        note("dry run: nothing has changed")
    else:
        print_slice(document)


def print_slice(document: dict[str, Any]) -> None:
    say(
        f"slice {document['name']} is {document['state']}"
        + (f": {document['cause']}" if document["cause"] else "")
    )
    if "plan" not in document:
        return
    say()
    print_splits(document["plan"])
    say()
    print_table(
        ("link", "asked Gb/s", "guaranteed", "delivered", "splits lit"),
        (
            (
                link["name"],
                link["bandwidth_gbps"],
                link["guaranteed_gbps"],
                link["delivered_gbps"],
                f"{sum(split['lit'] for split in link['splits'])} of {len(link['splits'])}",
            )
            for link in document["link_status"]
        ),
    )
    say()
    say(plan_summary(document["plan"]))
    for link in document["link_status"]:
        for held in link["splits"]:
            if held["phase"] == "SERVING" and not held["lit"]:
                route, slot = " > ".join(held["split"]["sites"]), held["split"]["first_slot"]
                say(f"link {link['name']}: no light on {route} from slot {slot}")
        for end in (end for split in link["splits"] for end in split["ends"] if end["client_ports"]):
            say(f"link {link['name']}: aggregate ports {', '.join(end['client_ports'])} of {end['device']}")
