"""Logs on standard error: one line for each record, as text or as JSON."""

import json
import logging
from dataclasses import asdict
from datetime import UTC, datetime
from enum import StrEnum

from controller.cli.output import plain

# These log whole NETCONF messages, and failures that the drivers report in their own words.
_TALKATIVE = ("alembic", "asyncssh", "ncclient", "paramiko")


class LogFormat(StrEnum):
    TEXT = "text"
    JSON = "json"


class LogLevel(StrEnum):
    DEBUG = "debug"
    INFO = "info"
    WARNING = "warning"
    ERROR = "error"


def _time(record: logging.LogRecord) -> str:
    return (
        datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds").replace("+00:00", "Z")
    )


class _Text(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        event = getattr(record, "event", None)
        kind = f"{event.kind} " if event else ""
        line = f"{_time(record)} {record.levelname} {kind}{record.getMessage()}".replace("\n", "\\n")
        trace = "\n" + self.formatException(record.exc_info) if record.exc_info else ""
        return plain(line + trace.replace("\n", "\n    "))


class _Json(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        event = getattr(record, "event", None)
        document = {
            **{
                key: value
                for key, value in (asdict(event) if event else {}).items()
                if value not in ("", (), None)
            },
            "time": _time(record),
            "level": record.levelname,
            "logger": record.name,
            "message": record.getMessage(),
        }
        if event and not event.link:
            document = {key: value for key, value in document.items() if not key.endswith("_gbps")}
        if record.exc_info:
            document["traceback"] = self.formatException(record.exc_info)
        return json.dumps(document)


def start_logging(level: LogLevel, form: LogFormat = LogFormat.TEXT) -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(_Json() if form is LogFormat.JSON else _Text())
    logging.basicConfig(level=level.upper(), handlers=[handler], force=True)
    for name in _TALKATIVE:
        logging.getLogger(name).setLevel(logging.CRITICAL)
