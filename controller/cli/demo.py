"""`lightslice demo`: the whole path, from a gRPC request to light that survives a cut."""

from typing import Annotated

import typer


def register(app: typer.Typer) -> None:
    app.command()(demo)


def demo(
    serve: Annotated[
        bool, typer.Option("--serve", help="Keep the slice and the controller running, with the dashboard.")
    ] = False,
) -> None:
    """Light a slice on emulated Nobel Germany, cut a fiber, and see what survives."""
    from controller.cli.tour import run_tour

    run_tour(serve)
