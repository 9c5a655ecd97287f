"""Decorators that give a command a network or a slice, with the options that go with reading one."""

import functools
import inspect
from collections.abc import Callable, Iterable
from typing import Annotated, Any

import typer

from controller.cli.output import note
from controller.formats.options import NetworkOptions, SliceOptions
from controller.formats.problems import relocated
from controller.model.errors import InputError, Problem, quoted
from controller.model.network import Network

Command = Callable[..., None]

_NETWORK_HELP = "A network file, or a name such as sndlib/germany50 (see `lightslice network list`)."


def _parameter(name: str, kind: object, info: object, default: object = None) -> inspect.Parameter:
    annotation = Annotated[kind, info]  # type: ignore[valid-type]
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, annotation=annotation, default=default)


def _option(name: str, kind: object, metavar: str, text: str) -> inspect.Parameter:
    return _parameter(name, kind, typer.Option(f"--{name.replace('_', '-')}", metavar=metavar, help=text))


def _network_options() -> list[inspect.Parameter]:
    return [
        _option("modes", str | None, "TABLE", "Mode table: flex-at, fix-at, fix-rt, a CSV or GNPy file."),
        _option("slot_ghz", float | None, "GHZ", "Slot width, in place of the file's or 12.5."),
        _option("slots", int | None, "COUNT", "Slots on each fiber, in place of the file's or 320."),
        _option("start_thz", float | None, "THZ", "Lower edge of slot 0, in place of the file's or 191.325."),
        _option("detour_factor", float | None, "FACTOR", "Multiplies lengths that come from coordinates."),
        _option("default_km", float | None, "KM", "Length of fibers with neither a length nor coordinates."),
    ]


def _replacing(
    command: Command,
    name: str,
    parameters: list[inspect.Parameter],
    load: Callable[..., object],
    *shared: str,
) -> Command:
    """The command with `parameters` in the place of `name`, whose value `load` makes from theirs.

    `load` also sees those of the `shared` arguments that the command has.
    """

    @functools.wraps(command)
    def wrapper(**arguments: Any) -> None:
        taken = {parameter.name: arguments.pop(parameter.name) for parameter in parameters}
        value = load(**taken, **{key: arguments[key] for key in shared if key in arguments})
        command(**arguments, **{name: value})

    first, *companions = parameters
    own = [
        first if parameter.name == name else parameter.replace(kind=inspect.Parameter.KEYWORD_ONLY)
        for parameter in inspect.signature(command).parameters.values()
    ]
    wrapper.__signature__ = inspect.Signature(own + companions)  # type: ignore[attr-defined]
    wrapper.__annotations__ = {parameter.name: parameter.annotation for parameter in own + companions}
    return wrapper


def print_notes(source: str, notes: Iterable[str]) -> None:
    for text in notes:
        note(f"{source}: note: {text}")


def _load_network(network: str, **options: Any) -> Network:
    from controller.formats.network import read_network

    result = read_network(network, NetworkOptions(**options))
    print_notes(network, result.notes)
    return result


def with_network(command: Command) -> Command:
    """Turns the parameter `network` into --network and its companion options."""
    info = typer.Option("--network", metavar="NET", help=_NETWORK_HELP)
    source = _parameter("network", str, info, inspect.Parameter.empty)
    return _replacing(command, "network", [source, *_network_options()], _load_network)


def with_network_argument(command: Command) -> Command:
    """Like `with_network`, with NET as an argument."""
    info = typer.Argument(metavar="NET", help=_NETWORK_HELP)
    source = _parameter("network", str, info, inspect.Parameter.empty)
    return _replacing(command, "network", [source, *_network_options()], _load_network)


def _load_slice(
    slice_file: str, endpoint: list[str] | None, network: Network | None = None, **options: Any
) -> object:
    from controller.formats.slices import read_slice

    endpoints: dict[str, str] = {}
    for pair in endpoint or ():
        name, _, site = pair.partition("=")
        if not name or not site:
            raise InputError(Problem("--endpoint", f"write ENDPOINT=SITE, not {quoted(pair)}"))
        if endpoints.setdefault(name, site) != site:
            raise InputError(Problem("--endpoint", f"{quoted(name)} is given two sites"))
    result = read_slice(slice_file, SliceOptions(endpoints, **options), network.site_named if network else ())
    print_notes(slice_file, result.notes)
    return result


def with_slice(command: Command) -> Command:
    """Turns the parameter `slice_file` into a FILE argument and the options for IETF requests."""
    info = typer.Argument(metavar="FILE", help="A slice file, or an IETF network slice service request.")
    parameters = [
        _parameter("slice_file", str, info, inspect.Parameter.empty),
        _option("endpoint", list[str] | None, "ID=SITE", "IETF request: an endpoint's site. Repeatable."),
        _option("bsr_percent", float | None, "PERCENT", "IETF request: every link's BSR.  [default: 100]"),
        _option("slice_service", str | None, "ID", "IETF request: which service, if the file has several."),
    ]

    @functools.wraps(command)
    def with_the_files_places(**arguments: Any) -> None:
        with relocated(arguments["slice_file"].places):
            command(**arguments)

    return _replacing(with_the_files_places, "slice_file", parameters, _load_slice, "network")
