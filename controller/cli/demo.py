"""`lightslice demo`: the whole path, from a gRPC request to light that survives a cut."""

from typing import Annotated

import typer

from controller.model.errors import InputError, Problem


def register(app: typer.Typer) -> None:
    app.command()(demo)


def demo(
    context: typer.Context,
    serve: Annotated[
        bool, typer.Option("--serve", help="Keep the slice and the controller running, with the dashboard.")
    ] = False,
    http: Annotated[
        str | None,
        typer.Option(
            "--http",
            metavar="HOST:PORT",
            help="With --serve: the dashboard.  [default: 127.0.0.1:8050, if free]",
        ),
    ] = None,
) -> None:
    """Light a slice on emulated devices, and cut a fiber."""
    from controller.cli.listening import address_of
    from controller.cli.tour import run_tour

    source = context.get_parameter_source("http")
    if not serve and source and source.name == "ENVIRONMENT":
        http = None  # A shell's LIGHTSLICE_HTTP is there for the commands that serve.
    address = None if http is None else address_of(http, "--http")
    if address and not (serve and address.is_loopback):
        raise InputError(
            Problem("--http", "needs --serve and a loopback address, since the demo has no users")
        )
    run_tour(serve, address)
