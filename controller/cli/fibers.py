"""`lightslice fiber` and `lightslice status`: the network calls of the API."""

from contextlib import suppress
from typing import TYPE_CHECKING, Annotated, Any

import typer

from controller.cli import remote
from controller.cli.output import JsonOption, note, print_json, print_table, say
from controller.cli.plan_text import print_payload
from controller.cli.remote import document_of, with_client
from controller.model.errors import ControllerError

if TYPE_CHECKING:
    from lightslice import Client

Fiber = Annotated[str, typer.Argument(metavar="FIBER", help="A fiber's name, such as A-B.")]

commands = typer.Typer(
    no_args_is_help=True, rich_markup_mode=None, help="List fibers, and drain them for maintenance."
)


def register(app: typer.Typer) -> None:
    app.add_typer(commands, name="fiber")
    app.command()(status)


def _links_on(fiber: dict[str, Any]) -> set[str]:
    return {f"{taken['slice']}/{taken['link']}" for taken in fiber["spectrum"] if taken["holder"] == "SLICE"}


@commands.command("list")
@with_client
def list_fibers(client: "Client", as_json: JsonOption = False) -> None:
    """List the fibers, with their state and their load."""
    network = document_of(client.get_network())
    if as_json:
        print_json(network["fibers"])
        return
    print_table(
        ("fiber", "km", "state", "slots taken", "links"),
        (
            (
                fiber["name"],
                round(fiber["km"]),
                ", ".join(word for word in ("failed", "drained") if fiber[word]) or "up",
                f"{sum(taken['slot_count'] for taken in fiber['spectrum'])} of {network['grid']['slots']}",
                len(_links_on(fiber)),
            )
            for fiber in network["fibers"]
        ),
    )


@commands.command()
@with_client
def drain(
    client: "Client",
    fiber: Fiber,
    force: Annotated[bool, typer.Option("--force", help="Drain even if some links cannot leave.")] = False,
    dry_run: remote.DryRunOption = False,
    no_wait: remote.NoWaitOption = False,
    timeout: remote.TimeoutOption = None,
    request_id: remote.RequestIdOption = None,
    as_json: JsonOption = False,
) -> None:
    """Move every split off a fiber, make-before-break, and close it to new ones."""
    import lightslice

    answer = document_of(client.drain_fiber(fiber, force=force, validate_only=dry_run, request_id=request_id))
    waits = not (dry_run or no_wait)
    if waits:
        for name in {link.partition("/")[0] for link in (*answer["moving_links"], *answer["staying_links"])}:
            with suppress(lightslice.NotFoundError):
                client.wait_slice(name, timeout_s=timeout)
        answer["fiber"] = next(
            document_of(each) for each in client.get_network().fibers if each.name == fiber
        )
    if as_json:
        print_json(answer)
    else:
        for link in answer["moving_links"]:
            say(f"moves: {link}")
        for link, why in sorted(answer["staying_links"].items()):
            say(f"stays: {link} ({why})")
        for payload in answer["payloads"]:
            print_payload(payload)
    left = _links_on(answer["fiber"])
    if waits and (stuck := sorted(left - answer["staying_links"].keys())):
        raise ControllerError(
            f"fiber {fiber} is not clear yet; the controller keeps trying: {', '.join(stuck)}"
        )
    if dry_run:
        note("dry run: nothing has changed")
    elif not as_json:
        say(f"fiber {fiber} is drained" + (", and not clear" if left else " and clear"))


@commands.command()
@with_client
def undrain(
    client: "Client",
    fiber: Fiber,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Check the request, and change nothing.")
    ] = False,
    request_id: remote.RequestIdOption = None,
    as_json: JsonOption = False,
) -> None:
    """Open a drained fiber again. Nothing moves back; `slice reoptimize` does that."""
    answer = client.undrain_fiber(fiber, validate_only=dry_run, request_id=request_id)
    if as_json:
        print_json(document_of(answer))
    elif dry_run:
        note("dry run: nothing has changed")
    else:
        say(f"fiber {fiber} is open")


@with_client
def status(client: "Client", as_json: JsonOption = False) -> None:
    """Show the health of a controller's devices and fibers."""
    network = document_of(client.get_network())
    if as_json:
        print_json(network)
        return
    print_table(
        ("device", "site", "reachable", "detail"),
        ((d["name"], d["site"], "yes" if d["reachable"] else "NO", d["detail"]) for d in network["devices"]),
    )
    say()
    for word in ("failed", "drained"):
        names = [fiber["name"] for fiber in network["fibers"] if fiber[word]]
        say(f"{word} fibers: {', '.join(names) or 'none'}")
