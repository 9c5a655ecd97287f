"""`lightslice modes`: shows a mode table, or derives one for the user's line system."""

from typing import Annotated

import typer

from controller.cli.inputs import print_notes
from controller.cli.output import JsonOption, print_json, print_table
from controller.formats.options import LineOptions
from controller.model.errors import InputError, Problem


def register(app: typer.Typer) -> None:
    app.command()(modes)


def modes(
    table: Annotated[
        str, typer.Argument(metavar="[TABLE]", help="flex-at, fix-at, fix-rt, a CSV or GNPy equipment file.")
    ] = "flex-at",
    span_km: Annotated[
        float | None, typer.Option(metavar="KM", help="Distance between amplifiers.  [default: 80]")
    ] = None,
    loss_db_km: Annotated[
        float | None, typer.Option(metavar="DB", help="Fiber loss for each km.  [default: 0.22]")
    ] = None,
    noise_figure_db: Annotated[
        float | None, typer.Option(metavar="DB", help="The amplifiers' noise figure.  [default: 5.5]")
    ] = None,
    margin_db: Annotated[
        float | None, typer.Option(metavar="DB", help="OSNR to keep spare.  [default: a GNPy file's, or 2]")
    ] = None,
    as_csv: Annotated[bool, typer.Option("--csv", help="Print CSV, to be given with --modes.")] = False,
    as_json: JsonOption = False,
) -> None:
    """Show a mode table, or work out its reach for your line system with the GN model."""
    from controller.formats.modes import mode_to_json, modes_to_csv, read_modes

    if as_csv and as_json:
        raise InputError(Problem("--csv", "cannot go with --json; choose one"))
    result = read_modes(table, line=LineOptions(span_km, loss_db_km, noise_figure_db, margin_db))
    print_notes(table, result.notes)
    rows = [mode_to_json(mode) for mode in result.modes]
    if as_json:
        print_json({"modes": rows})
    elif as_csv:
        print(modes_to_csv(result.modes), end="")
    else:
        headers = ("Mode", "Gb/s", "GBd", "Modulation", "FEC %", "Width GHz", "Reach km")
        print_table(headers, [list(row.values()) for row in rows])
