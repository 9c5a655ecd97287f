"""Loopback ports for servers that start later, restart, or must be absent."""

import atexit
import socket
import sys


def reserved_port():
    """Refuses connections until a server listens on it, and is given to no other test meanwhile.

    Linux never picks a port that is bound, yet lets a server that sets SO_REUSEADDR ask for it by
    number, as long as nobody listens there. Other systems may not, so there the port is let go.
    """
    claim = socket.socket()
    claim.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    claim.bind(("127.0.0.1", 0))
    port = claim.getsockname()[1]
    if sys.platform == "linux":
        atexit.register(claim.close)
    else:
        claim.close()
    return port


def reserved_address():
    return f"127.0.0.1:{reserved_port()}"
