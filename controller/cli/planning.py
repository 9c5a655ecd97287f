"""The options that choose and tune an engine, shared by the commands that plan."""

from typing import Annotated

import typer

from controller.model.limits import MAX_K, MAX_SIGMA
from controller.model.planning import Engine

EngineOption = Annotated[Engine, typer.Option("--engine", help="The engine that plans.")]
TimeLimitOption = Annotated[
    float, typer.Option("--time-limit", metavar="SECONDS", help="Return the best plan found by then.")
]
KOption = Annotated[
    int | None,
    typer.Option("--k", metavar="COUNT", min=1, max=MAX_K, help="How many candidate routes to start from."),
]
SigmaOption = Annotated[
    int | None,
    typer.Option(
        "--sigma",
        metavar="COUNT",
        min=1,
        max=MAX_SIGMA,
        help="paper-heuristic: route groups to try, of each size.",
    ),
]
OneSplitOption = Annotated[
    bool, typer.Option("--one-split-per-route", help="Forbid two splits of a link on the same route.")
]
