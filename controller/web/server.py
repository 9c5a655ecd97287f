"""The HTTP face of the controller: the dashboard, metrics and health. Nothing here changes anything."""

import gzip
import logging
import ssl
import threading
from collections.abc import Mapping
from functools import partial
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler
from typing import Any, NamedTuple

from prometheus_client.exposition import choose_encoder

from controller.lifecycle.leadership import Leadership
from controller.model.access import Access, Address
from controller.model.errors import NotServingError
from controller.web import assets, gate
from controller.web.connections import Listener
from controller.web.feed import Feed

_log = logging.getLogger(__name__)
_POLL_S = 0.1
_LOGIN_BOX = 'Basic realm="Lightslice: the password is your token", charset="UTF-8"'
_HEAD = """<link rel="icon" href="static/icon.svg">
<link rel="stylesheet" href="static/page.css">
<script type="module" src="static/dashboard.js"></script>"""
_ALWAYS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
        "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "no-referrer",
    "Cache-Control": "no-store",
}


class WebServer:
    """Binds at once, and answers from `start` to `stop`."""

    def __init__(self, leadership: Leadership, address: Address, access: Access) -> None:
        tls = gate.tls_context(access.tls) if access.tls else None
        self._listener = Listener(address, tls, partial(_Handler, _Routes(leadership), access))
        self.address = Address(address.host, self._listener.server_address[1])
        self.url = f"{'https' if tls else 'http'}://{self.address}/"
        self._thread = threading.Thread(
            target=self._listener.serve_forever, args=(_POLL_S,), name="web", daemon=True
        )

    def start(self) -> None:
        self._thread.start()

    def stop(self) -> None:
        if self._thread.is_alive():
            self._listener.shutdown()
            self._thread.join()
        self._listener.server_close()


class _Reply(NamedTuple):
    status: HTTPStatus
    body: bytes
    headers: Mapping[str, str]


def _text(status: HTTPStatus, text: str, headers: Mapping[str, str] | None = None) -> _Reply:
    body = f"{text}\n".encode(errors="replace")
    return _Reply(status, body, {"Content-Type": "text/plain; charset=utf-8", **(headers or {})})


def _file(text: str, ending: str) -> _Reply:
    return _Reply(
        HTTPStatus.OK, text.encode(), {"Content-Type": f"{assets.MEDIA_TYPES[ending]}; charset=utf-8"}
    )


class _Routes:
    def __init__(self, leadership: Leadership) -> None:
        self._leadership = leadership
        self._feed = Feed()
        self._scraping = threading.Lock()

    def health(self) -> _Reply:
        trouble = self._leadership.trouble
        return _text(HTTPStatus.SERVICE_UNAVAILABLE if trouble else HTTPStatus.OK, trouble or "ok")

    def reply(self, path: str, headers: Mapping[str, str]) -> _Reply:
        if path == "/":
            return _file(assets.page(_HEAD), "html")
        if path == "/state.json":
            return self._state(headers)
        if path == "/metrics":
            encode, media_type = choose_encoder(headers.get("accept", ""))
            with self._scraping:
                body = encode(self._leadership.metrics.registry)
            return _Reply(HTTPStatus.OK, body, {"Content-Type": media_type})
        if (name := path.removeprefix("/static/")) != path and name in assets.static_files():
            return _file(assets.static_files()[name], name.rpartition(".")[2])
        return _text(HTTPStatus.NOT_FOUND, "no such page; there are /, /metrics and /healthz")

    def _state(self, request: Mapping[str, str]) -> _Reply:
        try:
            edition = self._feed.edition(self._leadership.controller)
        except NotServingError as error:
            return _text(HTTPStatus.SERVICE_UNAVAILABLE, str(error))
        headers = {"Content-Type": "application/json", "ETag": edition.etag}
        if request.get("if-none-match") == edition.etag:
            return _Reply(HTTPStatus.NOT_MODIFIED, b"", headers)
        if "gzip" in request.get("accept-encoding", ""):
            return _Reply(HTTPStatus.OK, edition.gzipped, {**headers, "Content-Encoding": "gzip"})
        return _Reply(HTTPStatus.OK, gzip.decompress(edition.gzipped), headers)


class _Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    default_request_version = "HTTP/1.0"
    disable_nagle_algorithm = True
    error_content_type = "text/plain; charset=utf-8"
    error_message_format = "%(explain)s\n"
    server: Listener

    def __init__(self, routes: _Routes, access: Access, *connection: Any) -> None:
        self._routes, self._access = routes, access
        super().__init__(*connection)

    def do_GET(self) -> None:
        try:
            reply = self._reply()
        except Exception:
            _log.exception("cannot answer %r", self.path)
            reply = _text(
                HTTPStatus.INTERNAL_SERVER_ERROR, "internal error; the controller's log has the cause"
            )
        self.send_response(reply.status)
        for name, value in reply.headers.items():
            self.send_header(name, value)
        if reply.status is not HTTPStatus.NOT_MODIFIED:
            self.send_header("Content-Length", str(len(reply.body)))
        # A body is never read, and must not be taken for the next request.
        if self.headers.get("Content-Length", "0") != "0" or "Transfer-Encoding" in self.headers:
            self.send_header("Connection", "close")
        self.end_headers()
        if self.command != "HEAD":
            self.wfile.write(reply.body)

    do_HEAD = do_POST = do_PUT = do_PATCH = do_DELETE = do_OPTIONS = do_GET

    def _reply(self) -> _Reply:
        path = self.path.partition("?")[0]
        bound = Address(str(self.server.server_address[0]), 0)
        if gate.host_is_foreign(self.headers["Host"], bound, self._access):
            words = "without authentication, this server answers only to localhost and loopback addresses"
            return _text(HTTPStatus.FORBIDDEN, words)
        if self.command not in ("GET", "HEAD"):
            return _text(HTTPStatus.METHOD_NOT_ALLOWED, "the dashboard is read-only", {"Allow": "GET, HEAD"})
        if path == "/healthz":
            return self._routes.health()
        if refusal := self._refusal(path):
            return refusal
        self.server.admit(self.connection)
        return self._routes.reply(path, {name.lower(): value for name, value in self.headers.items()})

    def _refusal(self, path: str) -> _Reply | None:
        certificate = self.connection.getpeercert() if isinstance(self.connection, ssl.SSLSocket) else None
        if gate.wants_certificate(self._access) and not certificate:
            return _text(HTTPStatus.FORBIDDEN, "this server needs a client certificate")
        token = gate.token_in(self.headers["Authorization"])
        if self._access.identify(token, gate.certificate_names(certificate or {})):
            return None
        # A login box would hold up the page's poll until that times out, and then open again.
        challenge = 'Bearer realm="Lightslice"' if path == "/state.json" else _LOGIN_BOX
        return _text(
            HTTPStatus.UNAUTHORIZED,
            "give your token as the password, with any user name, or as a bearer token",
            {"WWW-Authenticate": challenge},
        )

    def end_headers(self) -> None:
        for name, value in _ALWAYS.items():
            self.send_header(name, value)
        super().end_headers()

    def version_string(self) -> str:
        return "lightslice"

    def log_message(self, format: str, *args: Any) -> None:
        _log.debug("HTTP from %s: %r", self.client_address[0], format % args)
