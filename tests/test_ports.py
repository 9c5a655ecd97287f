"""Tests run side by side, and each starts servers on ports that the system picks."""

import socket
import sys

import pytest

from tests.ports import reserved_port

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux can reserve a port this way")


def picked_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


def test_the_system_never_picks_a_reserved_port():
    reserved = {reserved_port() for _ in range(20)}
    assert len(reserved) == 20
    assert reserved.isdisjoint(picked_port() for _ in range(5000))


def test_a_server_can_stop_and_start_on_a_reserved_port():
    address = "127.0.0.1", reserved_port()
    for _ in range(2):
        with pytest.raises(ConnectionRefusedError):
            socket.create_connection(address)
        with socket.create_server(address), socket.create_connection(address) as link:
            assert link.getpeername() == address
