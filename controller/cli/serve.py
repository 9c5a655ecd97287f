"""`lightslice serve` and `lightslice token`."""

import logging
import os
import secrets
import tempfile
import threading
from contextlib import ExitStack
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from controller.cli.inputs import with_network
from controller.cli.logs import LogFormat, LogLevel, start_logging
from controller.cli.output import JsonOption, print_json, say
from controller.cli.plan_text import print_payload
from controller.cli.signals import stop_on_signals
from controller.cli.tuning import tune_threads, warm_up
from controller.lifecycle.settings import Timing
from controller.model.access import token_digest
from controller.model.errors import InputError, Problem
from controller.model.network import Network

if TYPE_CHECKING:
    from controller.lifecycle.leadership import Equipment

_log = logging.getLogger(__name__)
DEFAULT_STATE = "lightslice-state"


def _option(name: str, metavar: str | None, text: str, **more: Any) -> Any:
    return typer.Option(name, metavar=metavar, help=text, **more)


def _positive(value: float | None) -> float | None:
    if value is not None and not 0 < value <= 86_400:
        raise typer.BadParameter("must be above 0 and at most 86400 seconds")
    return value


def _not_negative(value: float) -> float:
    if not 0 <= value <= 86_400:
        raise typer.BadParameter("must be from 0 to 86400 seconds")
    return value


def _seconds(name: str, text: str) -> Any:
    return _option(name, "SECONDS", text, callback=_positive)


def register(app: typer.Typer) -> None:
    app.command()(serve)
    app.command()(token)


@with_network
def serve(
    network: Network,
    inventory: Annotated[Path | None, _option("--inventory", "FILE", "Configure these devices.")] = None,
    emulate: Annotated[
        bool, _option("--emulate", None, "Start emulated devices, and configure them.")
    ] = False,
    dry_run: Annotated[bool, _option("--dry-run", None, "Print the payloads; contact no device.")] = False,
    lab: Annotated[
        Path | None, _option("--lab", "DIR", "With --emulate: the folder for `lightslice lab` commands.")
    ] = None,
    state: Annotated[
        str | None,
        _option(
            "--state",
            "DIR|URL",
            f"A folder or postgresql:// URL.  [default: ./{DEFAULT_STATE} with --inventory, else temporary]",
        ),
    ] = None,
    listen: Annotated[str, _option("--listen", "HOST:PORT", "The gRPC API.")] = "127.0.0.1:50051",
    http: Annotated[
        str | None,
        _option(
            "--http", "HOST:PORT", "Dashboard, /metrics and /healthz.  [default: 127.0.0.1:8050, if free]"
        ),
    ] = None,
    tls_cert: Annotated[Path | None, _option("--tls-cert", "FILE", "The server's certificate (PEM).")] = None,
    tls_key: Annotated[Path | None, _option("--tls-key", "FILE", "Its private key (PEM).")] = None,
    tls_client_ca: Annotated[
        Path | None, _option("--tls-client-ca", "FILE", "Require client certificates from this authority.")
    ] = None,
    access: Annotated[Path | None, _option("--access", "FILE", "Users, with their tokens and roles.")] = None,
    allow_insecure: Annotated[
        bool, _option("--allow-insecure", None, "Listen beyond loopback without TLS and authentication.")
    ] = False,
    hold_off: Annotated[
        float,
        _option(
            "--hold-off",
            "SECONDS",
            "How long a split stays dark before it is replaced.",
            callback=_not_negative,
        ),
    ] = Timing.hold_off_s,
    light_timeout: Annotated[
        float, _seconds("--light-timeout", "How long new splits may take to carry light.")
    ] = Timing.light_timeout_s,
    audit_interval: Annotated[
        float, _seconds("--audit-interval", "How often each device is compared with the store.")
    ] = Timing.audit_interval_s,
    rpc_timeout: Annotated[
        float | None, _seconds("--rpc-timeout", "How long a device may take to answer.")
    ] = None,
    poll_interval: Annotated[
        float | None, _seconds("--poll-interval", "How often to read a device that sends no notifications.")
    ] = None,
    models: Annotated[
        Path | None, _option("--models", "DIR", "Validate each payload against these OpenConfig models.")
    ] = None,
    models_from_devices: Annotated[
        bool, _option("--models-from-devices", None, "Validate against the models that each device serves.")
    ] = False,
    lease: Annotated[
        float | None,
        _seconds("--lease", "PostgreSQL: how long a silent leader keeps the lock.  [default: 5]"),
    ] = None,
    all_cores: Annotated[
        bool, _option("--all-cores", None, "Use every core. On Linux the default is one, which is faster.")
    ] = False,
    log_format: Annotated[
        LogFormat, _option("--log-format", None, "The form of log lines.")
    ] = LogFormat.TEXT,
    log_level: Annotated[LogLevel, _option("--log-level", None, "The least that is logged.")] = LogLevel.INFO,
) -> None:
    """Run the controller, until SIGTERM or Ctrl-C. Stopping it leaves the light on."""
    from controller.cli import listening, service
    from controller.store.database import DEFAULT_LEASE_S, Database

    driver_options = {
        "--rpc-timeout": ("rpc_timeout_s", rpc_timeout),
        "--poll-interval": ("poll_interval_s", poll_interval),
        "--models": ("models", models),
        "--models-from-devices": ("validate_from_device", models_from_devices),
    }
    # In the environment, the lab's folder is meant for the `lab` commands too.
    idle = (
        [("--lab", "needs --emulate")] if lab and not emulate and "LIGHTSLICE_LAB" not in os.environ else []
    )
    idle += [("--lease", "needs a postgresql:// state")] if lease and "://" not in (state or "") else []
    idle += [
        (name, "has no use in a dry run") for name, (_, given) in driver_options.items() if given and dry_run
    ]
    if sum((inventory is not None, emulate, dry_run)) != 1:
        idle = [("", "give one of --inventory FILE, --emulate and --dry-run")]
    if idle:
        raise InputError(*(Problem(*each) for each in idle))
    addresses = {"--listen": listening.address_of(listen, "--listen")}
    if http is not None:
        addresses["--http"] = listening.address_of(http, "--http")
    rights = listening.access_of(tls_cert, tls_key, tls_client_ca, access)
    if not allow_insecure:
        listening.check_exposure(addresses, rights)

    start_logging(log_level, log_format)
    tune_threads(all_cores)
    stop = stop_on_signals()
    with ExitStack() as stack:
        scratch = "" if inventory else stack.enter_context(tempfile.TemporaryDirectory(prefix="lightslice-"))
        database = Database(
            state or (DEFAULT_STATE if inventory else f"{scratch}/state"), lease or DEFAULT_LEASE_S
        )
        settings = {field: given for field, given in driver_options.values() if given}
        lab_folder = (lab or Path(scratch, "lab")) if emulate else None
        equipment = _equipment(stack, network, inventory, lab_folder, settings)
        timing = Timing(hold_off, light_timeout, audit_interval)
        running = stack.enter_context(
            service.serving(
                network, equipment, database, timing, addresses["--listen"], addresses.get("--http"), rights
            )
        )
        _log.info("listening on %s; the dashboard is at %s", running.address, running.url)
        threading.Thread(target=warm_up, daemon=True).start()
        while not stop.wait(0.2):
            if running.leadership.fatal:
                raise running.leadership.fatal
        _log.info("stopping")


def _equipment(
    stack: ExitStack, network: Network, inventory: Path | None, lab: Path | None, settings: dict[str, Any]
) -> "Equipment":
    from controller.cli.service import dry_equipment, real_equipment
    from controller.formats.inventory import read_inventory
    from controller.lifecycle.plant import plant_of
    from drivers.fleet import Settings

    plant = plant_of(network)
    if inventory is not None:
        return real_equipment(read_inventory(inventory, plant), plant, Settings(**settings))
    if lab is None:
        return dry_equipment(plant, lambda payload: print_payload(asdict(payload)))
    from controller.cli.lab import checking_lab_input
    from drivers.emulator import Emulator

    with checking_lab_input():
        emulator = stack.enter_context(Emulator(plant, lab))
    _log.info(
        "emulating %d devices; try `lightslice lab traffic --lab %s`", len(emulator.inventory.devices), lab
    )
    return real_equipment(emulator.inventory, plant, Settings(**settings))


def token(as_json: JsonOption = False) -> None:
    """Make a bearer token, and its digest for the access file."""
    secret = secrets.token_urlsafe(32)
    if as_json:
        print_json({"token": secret, "token_sha256": token_digest(secret)})
    else:
        say(f"token: {secret}\ntoken_sha256: {token_digest(secret)}")
