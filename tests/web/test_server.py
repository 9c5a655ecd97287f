"""The HTTP server without a browser: its routes, and who may read them."""

import base64
import gzip
import json
import socket
from contextlib import ExitStack
from urllib.parse import urlsplit

import pytest

import lightslice
from controller.model.access import Access, Role, Tls, User, token_digest
from controller.model.errors import InputError
from controller.web import connections
from controller.web.gate import tls_context
from tests.certificates import Authority
from tests.harness import PATIENCE_S, eventually
from tests.networks import one_link
from tests.web.fetch import fetch

GUARDED = ("/", "/state.json", "/metrics", "/static/dashboard.js")
MONITOR = User("monitor", Role.READ_ONLY, token_digest("read:token"))


@pytest.fixture
def authority(tmp_path):
    return Authority(tmp_path / "ours")


def statuses(url, **options):
    return {fetch(url, path, **options).status for path in GUARDED}


def basic(user_and_password):
    return "Basic " + base64.b64encode(user_and_password.encode()).decode()


def connect(url):
    return socket.create_connection(("127.0.0.1", urlsplit(url).port), PATIENCE_S)


def test_health_and_metrics_are_served_beside_the_page(serve_dry):
    url = serve_dry().url
    health = fetch(url, "/healthz")
    assert (health.status, health.data) == (200, b"ok\n")
    assert b"\nlightslice_serving 1.0\n" in fetch(url, "/metrics").data
    assert fetch(url, "/metrics", {"Accept": "application/openmetrics-text"}).data.endswith(b"# EOF\n")
    page, head = fetch(url, "/?from=mail"), fetch(url, "/", method="HEAD")
    assert page.headers["Content-Security-Policy"].startswith("default-src 'none';")
    assert int(head.headers["Content-Length"]) == len(page.data) > 0


def test_only_the_pages_own_files_are_served(serve_dry):
    url = serve_dry().url
    for path in ("/other", "/static/", "/static/../server.py", "/static/%2e%2e/server.py", "/dom.js"):
        assert fetch(url, path).status == 404, path


def test_nothing_can_be_changed_over_http(serve_dry):
    url = serve_dry().url
    for method in ("POST", "PUT", "PATCH", "DELETE"):
        for path in (*GUARDED, "/healthz"):
            reply = fetch(url, path, method=method)
            assert (reply.status, reply.headers["Allow"]) == (405, "GET, HEAD")


def test_a_body_is_not_taken_for_another_request(serve_dry):
    body = b"GET /healthz HTTP/1.1\r\n\r\n"
    with connect(serve_dry().url) as connection:
        connection.sendall(b"POST / HTTP/1.1\r\nContent-Length: %d\r\n\r\n%s" % (len(body), body))
        answers = connection.makefile("rb").read()
    assert answers.startswith(b"HTTP/1.1 405") and answers.count(b"HTTP/1.1") == 1


def test_the_state_is_sent_again_only_after_a_change(serve_dry):
    service = serve_dry()
    first = fetch(service.url, "/state.json")
    assert gzip.decompress(fetch(service.url, "/state.json", {"Accept-Encoding": "gzip"}).data) == first.data
    known = {"If-None-Match": first.headers["ETag"]}
    assert fetch(service.url, "/state.json", known).status == 304
    with lightslice.connect(str(service.address)) as client:
        client.create_slice(one_link(), wait=True)
    eventually(lambda: fetch(service.url, "/state.json", known).status == 200)
    assert [each["name"] for each in json.loads(fetch(service.url, "/state.json").data)["slices"]] == ["s"]


def test_a_token_opens_the_dashboard_and_metrics_over_tls(serve_dry, authority):
    url = serve_dry(access=Access(Tls(*authority.issue("server")), (MONITOR,))).url
    assert url.startswith("https://127.0.0.1:")

    def giving(authorization):
        return statuses(url, headers={"Authorization": authorization}, ca_file=authority.file)

    assert giving("Bearer read:token") == giving(basic("anyone:read:token")) == {200}
    for wrong in ("Bearer wrong", f"Bearer {MONITOR.token_sha256}", "Bearer", "Basic é", "read:token"):
        assert giving(wrong) == {401}, wrong
    assert statuses(url, ca_file=authority.file) == {401}
    assert fetch(url, "/", ca_file=authority.file).headers["WWW-Authenticate"].startswith("Basic ")
    assert fetch(url, "/healthz", ca_file=authority.file).status == 200
    with pytest.raises(OSError):
        fetch(url.replace("https", "http"), "/healthz")


@pytest.mark.parametrize(
    ("users", "unlisted"), [(None, 200), ((User("ops", Role.READ_ONLY, certificate_name="laptop"),), 401)]
)
def test_a_client_certificate_opens_them_too(serve_dry, authority, tmp_path, users, unlisted):
    url = serve_dry(access=Access(Tls(*authority.issue("server"), authority.file), users)).url

    def holding(identity):
        return statuses(url, ca_file=authority.file, identity=identity)

    assert holding(authority.issue("laptop")) == {200}
    assert holding(authority.issue("other")) == {unlisted}
    assert holding(None) == {403}
    with pytest.raises(OSError):
        holding(Authority(tmp_path / "theirs").issue("laptop"))
    assert fetch(url, "/healthz", ca_file=authority.file).status == 200


def test_a_token_does_not_stand_in_for_a_required_certificate(serve_dry, authority):
    url = serve_dry(access=Access(Tls(*authority.issue("server"), authority.file), (MONITOR,))).url
    assert statuses(url, headers={"Authorization": "Bearer read:token"}, ca_file=authority.file) == {403}


def test_unusable_tls_files_are_named(authority):
    cert, key = authority.issue("server")
    with pytest.raises(InputError, match=r"other\.key: cannot be used for TLS"):
        tls_context(Tls(cert, authority.issue("other")[1]))
    with pytest.raises(InputError, match=r"absent\.crt: cannot be used for TLS"):
        tls_context(Tls(cert, key, cert.with_name("absent.crt")))


def test_without_authentication_only_loopback_names_are_answered(serve_dry):
    url = serve_dry().url
    for host in ("localhost:9000", "LOCALHOST", "127.0.0.1", "[::1]:8050"):
        assert statuses(url, headers={"Host": host}) == {200}, host
    for host in ("site.example", "127.0.0.1.example:8050", "[", ""):
        assert statuses(url, headers={"Host": host}) == {403}, host


def test_with_authentication_any_name_is_answered(serve_dry):
    url = serve_dry(access=Access(users=(MONITOR,))).url
    assert statuses(url, headers={"Host": "site.example", "Authorization": "Bearer read:token"}) == {200}


def test_silent_clients_keep_nobody_out(serve_dry, authority, monkeypatch):
    monkeypatch.setattr(connections, "MAX_CONNECTIONS", 16)
    monkeypatch.setattr(connections, "PATIENCE_S", 3600)
    url = serve_dry(access=Access(Tls(*authority.issue("server")))).url
    with ExitStack() as stack:
        silent = [stack.enter_context(connect(url)) for _ in range(20)]
        assert fetch(url, "/healthz", ca_file=authority.file).status == 200
        assert silent[0].recv(1) == b""


def test_a_client_that_stays_silent_is_dropped(serve_dry, monkeypatch):
    monkeypatch.setattr(connections, "PATIENCE_S", 0.1)
    with connect(serve_dry().url) as connection:
        assert connection.recv(1) == b""
