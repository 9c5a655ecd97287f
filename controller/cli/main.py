"""The `lightslice` command: finds the subcommand, and turns errors into exit statuses."""

import importlib
import sys
from typing import Annotated

import typer

from controller.cli.output import note
from controller.model.errors import ControllerError, InputError
from drivers.errors import DriverError

# Each module has `register(app)`, which adds its commands.
_MODULES = (
    "demo",
    "plan",
    "network",
    "modes",
    "serve",
    "slices",
    "fibers",
    "state",
    "lab",
    "device",
    "study",
)


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"lightslice {version('lightslice')}")
        raise typer.Exit


def build_app() -> typer.Typer:
    app = typer.Typer(no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)

    @app.callback()
    def lightslice(
        version: Annotated[
            bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
        ] = False,
    ) -> None:
        """Protected network slices on a flex-grid optical testbed. Start with `lightslice demo`."""

    for name in _MODULES:
        try:
            importlib.import_module(f"controller.cli.{name}").register(app)
        except ModuleNotFoundError as error:
            if error.name != f"controller.cli.{name}":
                raise
    return app


def main() -> None:
    try:
        build_app()(prog_name="lightslice")
    except InputError as error:
        note(str(error))
        sys.exit(2)
    except (ControllerError, DriverError) as error:
        note(str(error))
        sys.exit(1)
