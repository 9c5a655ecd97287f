"""`lightslice state`: backs up the controller's state, and moves it."""

from contextlib import closing
from typing import Annotated

import typer

from controller.cli.output import say
from controller.model.errors import InputError, Problem, StoreError

Source = Annotated[str, typer.Option("--state", metavar="DIR|URL", help="The state as `serve` is given it.")]
Target = Annotated[
    str, typer.Argument(metavar="TO", help="A new folder, or an empty postgresql:// database.")
]

commands = typer.Typer(
    no_args_is_help=True, rich_markup_mode=None, help="Back up and move a controller's state."
)


def register(app: typer.Typer) -> None:
    app.add_typer(commands, name="state")


@commands.command()
def backup(to: Target, state: Source) -> None:
    """Copy the state, even while a controller serves it. To restore, serve from the copy."""
    from controller.store.copying import copy_state
    from controller.store.database import Database

    with closing(Database(state)) as source, closing(Database(to)) as target:
        count = copy_state(source, target)
        say(f"copied {source.label} to {target.label}; slices: {count}")


@commands.command()
def move(to: Target, state: Source) -> None:
    """Move the state, from SQLite to PostgreSQL or back. Its controller must be stopped."""
    from controller.store.copying import copy_state, mark_moved
    from controller.store.database import Database

    with closing(Database(state)) as source, closing(Database(to)) as target:
        if not source.exists:
            raise InputError(Problem(source.label, "holds no Lightslice state"))
        if not source.try_lock():
            raise StoreError(
                f"state {source.label} is in use; stop its controller, which leaves the light on"
            )
        count = copy_state(source, target, renew=source.holds_lock)
        mark_moved(source, target.label)
        say(f"moved {source.label} to {target.label}; slices: {count}")
