"""What the commands that call a controller share: the connection's options, and its errors."""

import functools
import inspect
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from controller.cli.output import print_json
from controller.model.errors import ControllerError, InputError, Problem

if TYPE_CHECKING:
    from google.protobuf.message import Message

    from lightslice import Client

Command = Callable[..., None]
DryRunOption = Annotated[bool, typer.Option("--dry-run", help="Print the payloads, and change nothing.")]
NoWaitOption = Annotated[bool, typer.Option("--no-wait", help="Return once the change is stored.")]
TimeoutOption = Annotated[
    float | None,
    typer.Option("--timeout", metavar="SECONDS", min=0, max=1e6, help="Stop waiting after this long."),
]
RequestIdOption = Annotated[
    str | None, typer.Option("--request-id", metavar="ID", help="A repeat with this id changes nothing.")
]


def _connect(
    server: Annotated[
        str, typer.Option("--server", metavar="HOST:PORT", help="The controller; several, with commas.")
    ] = "127.0.0.1:50051",
    token: Annotated[
        str | None,
        typer.Option("--token", metavar="TOKEN", help="A bearer token. Other users can read a command line."),
    ] = None,
    token_file: Annotated[
        Path | None, typer.Option("--token-file", metavar="FILE", help="A file with the token.")
    ] = None,
    tls: Annotated[bool, typer.Option("--tls", help="Use TLS, trusting the usual authorities.")] = False,
    ca_file: Annotated[
        Path | None, typer.Option("--ca-file", metavar="FILE", help="Use TLS, trusting this authority.")
    ] = None,
    cert_file: Annotated[
        Path | None, typer.Option("--cert-file", metavar="FILE", help="A client certificate.")
    ] = None,
    key_file: Annotated[
        Path | None, typer.Option("--cert-key-file", metavar="FILE", help="Its private key.")
    ] = None,
    allow_insecure: Annotated[
        bool, typer.Option("--allow-plain-token", help="Send the token beyond loopback without TLS.")
    ] = False,
    retry: Annotated[
        float,
        typer.Option("--retry", metavar="SECONDS", min=0, help="How long to look for a serving controller."),
    ] = 5,
) -> "Client":
    import lightslice

    if token is not None and token_file is not None:
        inherited = token == os.environ.get("LIGHTSLICE_TOKEN")
        if inherited == (token_file == Path(os.environ.get("LIGHTSLICE_TOKEN_FILE", ""))):
            raise InputError(Problem("--token, --token-file", "give one of them"))
        # What was typed wins over the environment.
        token_file = token_file if inherited else None
    if token_file is not None:
        try:
            token = token_file.read_text(encoding="utf-8-sig", errors="replace").strip()
        except OSError as error:
            raise InputError(Problem("--token-file", f"cannot read {token_file}: {error.strerror}")) from None
    return lightslice.connect(
        server,
        token=token,
        tls=tls,
        ca_file=ca_file,
        cert_file=cert_file,
        key_file=key_file,
        allow_insecure=allow_insecure,
        retry_s=retry,
    )


def with_client(command: Command) -> Command:
    """Turns the parameter `client` into --server and its companion options."""
    options = inspect.signature(_connect).parameters

    @functools.wraps(command)
    def wrapper(**arguments: Any) -> None:
        connection = {name: arguments.pop(name) for name in options}
        source = getattr(arguments.get("slice_file"), "source", "")
        with _explained(source, arguments.get("as_json", False)), _connect(**connection) as client:
            command(client=client, **arguments)

    own = (p for p in inspect.signature(command).parameters.values() if p.name != "client")
    parameters = [p.replace(kind=inspect.Parameter.KEYWORD_ONLY) for p in (*own, *options.values())]
    wrapper.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    wrapper.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return wrapper


@contextmanager
def _explained(source: str, as_json: bool) -> Iterator[None]:
    import lightslice

    try:
        yield
    except lightslice.InvalidRequestError as error:
        problems = [
            Problem(field.removeprefix("slice."), cause, source if field.startswith("slice.") else "")
            for field, cause in error.violations
        ]
        if (more := int(error.metadata.get("problems", 0)) - len(problems)) > 0:
            problems.append(Problem("", f"and {more} more problems"))
        raise InputError(*problems or [Problem("", str(error))]) from None
    except lightslice.RefusedError as error:
        if as_json:
            print_json({"status": error.metadata["status"], "reason": error.reason, "message": str(error)})
        raise ControllerError(f"{error.metadata['status']}, {error.reason}: {error}") from None
    except lightslice.LightsliceError as error:
        if as_json and isinstance(error, lightslice.ChangeFailedError):
            print_json(document_of(error.slice))
        raise ControllerError(str(error)) from None


def document_of(message: "Message") -> dict[str, Any]:
    """A message's JSON form, with zeros printed and 600 for 600.0."""
    from google.protobuf.json_format import MessageToDict

    def whole(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: whole(item) for key, item in value.items()}
        if isinstance(value, list):
            return [whole(item) for item in value]
        return int(value) if isinstance(value, float) and value.is_integer() else value

    document: dict[str, Any] = whole(
        MessageToDict(message, always_print_fields_with_no_presence=True, preserving_proto_field_name=True)
    )
    return document
