"""Host keys and credentials."""

import logging
import socket
import traceback

import asyncssh
import paramiko
import pytest

from drivers.errors import UnreachableError
from drivers.inventory import Device
from drivers.netconf.ssh import SshConnection
from tests.drivers.scripted import PASSWORD, PASSWORD_VARIABLE
from tests.drivers.support import Operator

KEY_TYPES = ["ssh-ed25519", "ecdsa-sha2-nistp256", "ssh-rsa"]


def logs_in(device):
    with Operator(device) as operator:
        return operator.session.id == "7"


def refusal(device, timeout_s=60):
    connection = SshConnection(device, timeout_s)
    with pytest.raises(UnreachableError) as caught:
        connection.open()
    connection.close()
    return caught.value


@pytest.mark.parametrize("kind", KEY_TYPES)
def test_pinned_key_is_asked_for_among_the_hosts_keys(scripted, kind):
    server = scripted(key_types=KEY_TYPES)
    pinned = server.public_key(KEY_TYPES.index(kind))
    assert logs_in(server.device(host_key=pinned))
    assert logs_in(server.device(host_key=pinned.split()[1]))


@pytest.mark.parametrize("kind", KEY_TYPES)
def test_wrong_host_never_sees_the_password(scripted, kind):
    server = scripted(key_types=[kind])
    other = asyncssh.generate_private_key(kind).export_public_key().decode()
    cause = refusal(server.device(host_key=other)).cause
    assert "its host key is not the one on record" in cause
    assert server.host_keys[0].get_fingerprint() in cause
    assert server.passwords == []


def test_without_any_record_no_host_is_trusted(scripted, tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    server = scripted()
    assert "its host key is not on record" in refusal(server.device(host_key=None)).cause
    (tmp_path / ".ssh").mkdir()
    (tmp_path / ".ssh/known_hosts").write_text(f"[127.0.0.1]:{server.port} {server.public_key()}\n")
    assert logs_in(server.device(host_key=None))


def test_known_hosts_may_be_hashed_and_may_revoke(scripted, tmp_path):
    server, path = scripted(key_types=["ssh-ed25519", "ssh-rsa"]), tmp_path / "hosts"
    device = server.device(host_key=None, known_hosts=path)
    host = paramiko.HostKeys.hash_host(f"[127.0.0.1]:{server.port}")
    path.write_text(f"# the lab\nold-box ssh-dss AAAA\n{host} {server.public_key(1)}\n")
    assert logs_in(device)
    path.write_text(path.read_text() + f"@revoked * {server.public_key(1)}\n")
    assert "not on record" in refusal(device).cause


def test_password_comes_from_a_file(scripted, tmp_path):
    (tmp_path / "secret").write_text(PASSWORD + "\r\n", encoding="utf-8-sig")
    assert logs_in(scripted().device(password_env=None, password_file=tmp_path / "secret"))


def test_password_is_in_no_log_or_error(scripted, monkeypatch, caplog):
    caplog.set_level(logging.DEBUG)
    monkeypatch.setenv(PASSWORD_VARIABLE, "hunter2")
    device = scripted().device()
    error = refusal(device)
    assert error.cause == "it refused the password of user u"
    assert "hunter2" not in caplog.text + repr(device) + "".join(traceback.format_exception(error))


def test_passphrase_opens_the_key_and_is_never_sent(scripted, tmp_path, monkeypatch):
    server, path = scripted(), tmp_path / "key"
    server.user_key.write_private_key(path, passphrase="sesame", rounds=1, ignore_few_rounds=True)
    assert "needs a passphrase" in refusal(server.device(key_file=path, password_env=None)).cause
    assert "this passphrase does not open" in refusal(server.device(key_file=path)).cause
    monkeypatch.setenv(PASSWORD_VARIABLE, "sesame")
    assert logs_in(server.device(key_file=path))
    assert server.passwords == []


def test_host_that_never_speaks_times_out(scripted):
    with socket.create_server(("127.0.0.1", 0)) as mute:
        device = Device(**scripted().device().model_dump() | {"port": mute.getsockname()[1]})
        assert refusal(device, timeout_s=0.3).cause.endswith("no answer in 0.3 s")
