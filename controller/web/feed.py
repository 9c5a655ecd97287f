"""The dashboard's document, built once for all who look, and seldom enough to leave the controller be."""

import gzip
import hashlib
import json
import threading
import time
import weakref
from typing import NamedTuple

from controller.lifecycle.controller import Controller
from controller.store.records import Contents, Record
from controller.web.documents import Document, network_document, slice_document
from drivers.dry import DryFleet

_EVENTS = 100
_MIN_REST_S = 0.2
_REST_PER_WORK = 19
"""So building takes a twentieth of one core at most."""
_MAX_AGE_S = 10.0
"""What others configure on the devices changes the spectrum without an edit of the ledger."""


class Edition(NamedTuple):
    gzipped: bytes
    etag: str


class Feed:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._edition = Edition(b"", "")
        self._source: weakref.ref[Controller] | None = None
        self._contents: Contents | None = None
        self._trouble = ""
        self._rested_at = self._stale_at = 0.0
        self._slices: dict[str, tuple[Record, str]] = {}

    def edition(self, controller: Controller) -> Edition:
        """May lag behind the ledger while the feed rests; the page asks again."""
        with self._lock:
            if self._is_due(controller):
                began = time.thread_time()
                contents, trouble = controller.ledger.contents, controller.ledger.trouble
                text = self._text(controller, contents, trouble).encode()
                etag = f'W/"{hashlib.sha256(text).hexdigest()[:32]}"'
                if etag != self._edition.etag:
                    self._edition = Edition(gzip.compress(text, compresslevel=3), etag)
                self._source, self._contents, self._trouble = weakref.ref(controller), contents, trouble
                now, work = time.monotonic(), time.thread_time() - began
                self._rested_at = now + max(_MIN_REST_S, work * _REST_PER_WORK)
                self._stale_at = now + _MAX_AGE_S
            return self._edition

    def _is_due(self, controller: Controller) -> bool:
        if self._source is None or self._source() is not controller:
            return True
        ledger, now = controller.ledger, time.monotonic()
        changed = ledger.contents is not self._contents or ledger.trouble != self._trouble
        return now >= self._rested_at and (changed or now >= self._stale_at)

    def _text(self, controller: Controller, contents: Contents, trouble: str) -> str:
        view = controller.network_view()
        network = network_document(controller.network, view["fibers"])
        network["sites"] = [
            {**site, **ports} for site, ports in zip(network["sites"], view["sites"], strict=True)
        ]
        events = [
            {"sequence": event.sequence, "time": event.time, "kind": event.kind}
            | {"state": event.state, "message": event.message}
            for event in controller.ledger.recent_events(_EVENTS)
        ]
        rest = _json(
            {"network": network, "devices": view["devices"], "events": events, "trouble": trouble}
            | {"dry_run": isinstance(controller.devices, DryFleet)}
        )
        # Records never change in place, so only the slices that an edit touched are written again.
        known, self._slices = self._slices, {}
        for name, record in sorted(contents.records.items()):
            if name in known and known[name][0] is record:
                self._slices[name] = known[name]
            else:
                self._slices[name] = record, _json(slice_document(controller.network, record))
        return '{"slices":[' + ",".join(text for _, text in self._slices.values()) + "]," + rest[1:]


def _json(document: Document) -> str:
    return json.dumps(document, separators=(",", ":"))
