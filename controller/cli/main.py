"""The `lightslice` command: finds the subcommand, and turns errors into exit statuses."""

import importlib
import os
import sys
from collections.abc import Iterable
from typing import Annotated, Any

import typer

from controller.cli.output import note, set_encoding
from controller.model.errors import ControllerError, InputError, Problem
from drivers.errors import DriverError

# Each command's module has `register(app)`. Only the one that is called for is imported.
_MODULES = {
    "demo": "demo",
    "plan": "plan",
    "serve": "serve",
    "token": "serve",
    "status": "fibers",
    "emulate": "lab",
    "study": "study",
    "modes": "modes",
    "slice": "slices",
    "fiber": "fibers",
    "network": "network",
    "lab": "lab",
    "device": "device",
    "state": "state",
}
# The engines and the API name a field where a command has a flag.
_FLAGS = {
    "engine": "--engine",
    "time_limit_s": "--time-limit",
    "k": "--k",
    "sigma": "--sigma",
    "request_id": "--request-id",
}


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"lightslice {version('lightslice')}")
        raise typer.Exit


def build_command(modules: Iterable[str] = _MODULES.values()) -> Any:
    app = typer.Typer(no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)

    @app.callback()
    def lightslice(
        version: Annotated[
            bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
        ] = False,
    ) -> None:
        """Protected network slices on a flex-grid optical testbed. Start with `lightslice demo`.

        Every option of a command can come from the environment: --time-limit is LIGHTSLICE_TIME_LIMIT.
        Exit status: 0 done, 1 refused or failed, 2 bad input.
        """

    for name in dict.fromkeys(modules):
        importlib.import_module(f"controller.cli.{name}").register(app)
    root = typer.main.get_command(app)
    _read_environment(root)
    return root


def _read_environment(group: Any) -> None:
    for command in group.commands.values():
        for parameter in command.params:
            if flag := next((text for text in parameter.opts if text.startswith("--")), None):
                parameter.envvar = "LIGHTSLICE_" + flag[2:].replace("-", "_").upper()
        if hasattr(command, "commands"):
            _read_environment(command)


def _as_typed(problem: Problem) -> str:
    flag = None if problem.source else _FLAGS.get(problem.place.removeprefix("options."))
    return str(Problem(flag, problem.cause) if flag else problem)


def main() -> None:
    # gRPC's core would otherwise print its own version of each failure that we report.
    os.environ.setdefault("GRPC_VERBOSITY", "NONE")
    set_encoding()
    called = [_MODULES[word] for word in sys.argv[1:2] if word in _MODULES]
    try:
        build_command(called or _MODULES.values())(prog_name="lightslice", max_content_width=110)
    except InputError as error:
        note("\n".join(map(_as_typed, error.problems)))
        sys.exit(2)
    except (ControllerError, DriverError) as error:
        note(str(error))
        sys.exit(1)
