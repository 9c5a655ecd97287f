"""`lightslice plan`: plans a slice on an empty network, with no server and no devices."""

import re
from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

import typer

from controller.cli import planning
from controller.cli.inputs import with_network, with_slice
from controller.cli.output import JsonOption, note, print_json, say
from controller.cli.plan_text import print_payload, print_plan
from controller.model.errors import InputError, Problem, quoted
from controller.model.network import Network
from controller.model.planning import Engine, Options
from controller.model.slices import check_sites

PayloadsOption = Annotated[
    str | None,
    typer.Option(
        "--payloads", metavar="DIR|-", help="Write each device's edit to DIR/DEVICE.xml, or print it."
    ),
]
ReportOption = Annotated[
    Path | None, typer.Option("--report", metavar="FILE.html", help="Write the plan as one HTML file.")
]


def register(app: typer.Typer) -> None:
    app.command()(plan)


@with_network
@with_slice
def plan(
    slice_file: Any,
    network: Network,
    engine: planning.EngineOption = Engine.EXACT,
    time_limit: planning.TimeLimitOption = Options.time_limit_s,
    k: planning.KOption = None,
    sigma: planning.SigmaOption = None,
    one_split_per_route: planning.OneSplitOption = False,
    payloads: PayloadsOption = None,
    report: ReportOption = None,
    as_json: JsonOption = False,
) -> None:
    """Plan a slice on an empty network. Needs no server and no devices."""
    from controller.embedding.engines import embed
    from controller.formats.plan_json import plan_to_json

    if report is not None and report.suffix.lower() not in (".html", ".htm"):
        raise InputError(Problem("--report", f"give a file that ends in .html, not {quoted(str(report))}"))
    if payloads == "":
        raise InputError(Problem("--payloads", "give a folder, or - to print them"))
    intent = slice_file.intent
    check_sites(intent, network, slice_file.source)
    result = embed(network, intent, options=Options(engine, time_limit, k, sigma, one_split_per_route))
    document = plan_to_json(network, intent, result)
    if not result.found:
        if as_json:
            print_json(document)
        note(f"{result.status}, {result.reason}: {result.message}")
        raise typer.Exit(1)

    if report is not None:
        from controller.web.report import report_html

        _write(report, report_html(network, intent, result), "--report")
    if payloads is not None:
        from controller.lifecycle.offline import payloads_of

        document["payloads"] = [asdict(payload) for payload in payloads_of(network, intent, result)]
        if payloads != "-":
            _write_payloads(Path(payloads), document["payloads"])
    if as_json:
        print_json(document)
        return
    print_plan(document)
    say()
    for payload in document.get("payloads", ()):
        if "file" in payload:
            say("\n  ".join((f"{payload['file']}: device {payload['device']}", *payload["notes"])))
        else:
            print_payload(payload)


def file_name(device: str) -> str:
    """The device's name, with whatever a file system could read as more than text written as %XX."""
    return re.sub(r'^\.|[%/\\:*?"<>|\x00-\x1f]', lambda found: f"%{ord(found[0]):02X}", device) + ".xml"


def _write_payloads(folder: Path, payloads: list[dict[str, Any]]) -> None:
    for payload in payloads:
        file = folder / file_name(payload["device"])
        _write(file, payload.pop("xml"), "--payloads")
        payload["file"] = str(file)
    if others := sorted(set(map(str, folder.glob("*.xml"))) - {payload["file"] for payload in payloads}):
        note(f"note: not part of this plan, and left as they were: {', '.join(others)}")


def _write(file: Path, text: str, option: str) -> None:
    try:
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(text, encoding="utf-8")
    except OSError as error:
        raise InputError(Problem(option, f"cannot write {file}: {error.strerror}")) from None
