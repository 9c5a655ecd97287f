"""TLS, client certificates, tokens and roles."""

import json

import pytest

import lightslice
from controller.cli.listening import access_of, address_of, check_exposure
from controller.model.access import token_digest
from controller.model.errors import InputError
from tests.api.probes import health
from tests.certificates import Authority
from tests.networks import one_link
from tests.processes import run

USERS = [
    {"name": "orchestrator", "role": "read-write", "token_sha256": token_digest("write-token")},
    {"name": "monitor", "role": "read-only", "token_sha256": token_digest("read-token")},
]


@pytest.fixture
def authority(tmp_path):
    return Authority(tmp_path / "ours")


@pytest.fixture
def users_file(tmp_path):
    def write(users=USERS):
        (file := tmp_path / "access.json").write_text(json.dumps({"users": users}))
        return file

    return write


def connect(service, **options):
    return lightslice.connect(str(service.address), retry_s=0, **options)


def test_tokens_decide_who_reads_and_who_writes(serve_dry, authority, users_file):
    service = serve_dry(access=access_of(*authority.issue("server"), None, users_file()))
    with connect(service, ca_file=authority.file, token="write-token") as writer:
        writer.create_slice(one_link(), wait=True)
    with connect(service, ca_file=authority.file, token="read-token") as reader:
        assert next(reader.watch_events(after_sequence=0)).actor == "orchestrator"
        for change in (
            lambda: reader.create_slice(one_link(name="t"), validate_only=True),
            lambda: reader.update_slice(one_link()),
            lambda: reader.reoptimize_slice("s"),
            lambda: reader.delete_slice("s"),
            lambda: reader.drain_fiber("A-C"),
            lambda: reader.undrain_fiber("A-C"),
        ):
            with pytest.raises(lightslice.AccessError, match="monitor is read-only"):
                change()
    for token in (None, "wrong", token_digest("write-token")):
        with connect(service, ca_file=authority.file, token=token) as stranger:
            for read in (stranger.get_network, stranger.watch_events):
                with pytest.raises(lightslice.AccessError, match="needs a known"):
                    read()
    with connect(service, token="write-token") as plain, pytest.raises(lightslice.UnavailableError):
        plain.get_network()


def test_health_needs_no_token(serve_dry, users_file):
    assert health(str(serve_dry(access=access_of(None, None, None, users_file())).address)) == "SERVING"


def test_client_certificates_name_the_caller(serve_dry, authority, users_file, tmp_path):
    users = users_file([{"name": "orchestrator", "role": "read-write", "certificate_name": "osm"}])
    service = serve_dry(access=access_of(*authority.issue("server"), authority.file, users))

    def holding(cert, key):
        return connect(service, ca_file=authority.file, cert_file=cert, key_file=key)

    with holding(*authority.issue("osm")) as known:
        known.create_slice(one_link())
        assert next(known.watch_events(after_sequence=0)).actor == "orchestrator"
    with holding(*authority.issue("other")) as unlisted, pytest.raises(lightslice.AccessError):
        unlisted.get_network()
    for files in (Authority(tmp_path / "theirs").issue("osm"), (None, None)):
        with holding(*files) as stranger, pytest.raises(lightslice.UnavailableError):
            stranger.get_network()


def test_the_command_line_uses_a_token_that_it_made(serve_dry, authority, users_file, tmp_path):
    made = json.loads(run("token", "--json").stdout)
    users = users_file([{"name": "ops", "role": "read-only", "token_sha256": made["token_sha256"]}])
    service = serve_dry(access=access_of(*authority.issue("server"), authority.file, users))
    (token_file := tmp_path / "token").write_text(made["token"] + "\n")
    cert, key = authority.issue("laptop")
    listing = "slice", "list", "--json", "--server", service.address, "--ca-file", authority.file
    listing += "--cert-file", cert, "--cert-key-file", key
    assert (
        run(*listing, "--token-file", token_file).stdout
        == run(*listing, LIGHTSLICE_TOKEN=made["token"]).stdout
        == "[]\n"
    )
    assert "needs a known" in run(*listing, status=1).stderr


@pytest.mark.parametrize("address", ["0.0.0.0:50051", "[::]:50051", "controller.example:50051"])
def test_listening_beyond_loopback_needs_tls_and_authentication(authority, users_file, address):
    addresses, files = {"--listen": address_of(address, "--listen")}, authority.issue("server")
    for half in (access_of(*files, None, None), access_of(None, None, None, users_file())):
        with pytest.raises(InputError, match="--allow-insecure"):
            check_exposure(addresses, half)
    check_exposure(addresses, access_of(*files, None, users_file()))
    check_exposure(addresses, access_of(*files, authority.file, None))


def test_a_token_is_not_sent_beyond_loopback_in_the_clear():
    with pytest.raises(lightslice.InvalidRequestError, match="unencrypted"):
        lightslice.connect("controller.example:50051", token="secret")


@pytest.mark.parametrize(
    ("users", "words"),
    [
        ([], "users: needs at least 1"),
        ([{"name": "a", "role": "admin", "token_sha256": "0" * 64}], r"users\[0\].role: must be"),
        ([{"name": "a", "role": "read-only"}], "needs token_sha256 or certificate_name"),
        ([{"name": "a", "role": "read-only", "token_sha256": "hunter2"}], "64 hex digits"),
        ([{"name": "a", "role": "read-only", "token": "hunter2"}], 'no key "token"'),
        ([USERS[0], {**USERS[0], "name": "twin"}], "is another user's too"),
        ([{"name": "a", "role": "read-only", "certificate_name": "a"}], "needs --tls-client-ca"),
    ],
)
def test_a_bad_access_file_is_refused_without_showing_secrets(users_file, users, words):
    with pytest.raises(InputError, match=words) as refusal:
        access_of(None, None, None, users_file(users))
    assert "hunter2" not in str(refusal.value)


def test_a_key_of_another_certificate_is_named(authority):
    with pytest.raises(InputError, match="not a PEM certificate and its key"):
        access_of(authority.issue("server")[0], authority.issue("other")[1], None, None)
