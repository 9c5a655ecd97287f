"""What one RPC costs against a server that does no work: our session beside stock ncclient.

    python -m benchmarks.rpc

Exits with 1 unless ours costs at most a tenth.
"""

import asyncio
import multiprocessing
import re
import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection
from pathlib import Path

import asyncssh
from ncclient import manager

from drivers.inventory import Device
from drivers.netconf.session import NetconfSession
from drivers.netconf.ssh import SshConnection
from drivers.xml import BASE

ROUNDS, CALLS_PER_ROUND = 5, 10
TARGET_RATIO = 0.1
TIMEOUT_S = 30
END = b"]]>]]>"
HELLO = (
    f'<hello xmlns="{BASE}"><capabilities><capability>urn:ietf:params:netconf:base:1.0</capability>'
    "</capabilities><session-id>1</session-id></hello>"
)


async def answer_ok(process: asyncssh.SSHServerProcess[bytes]) -> None:
    process.stdout.write(HELLO.encode() + END)
    with suppress(asyncio.IncompleteReadError, asyncssh.Error):
        while request := await process.stdin.readuntil(END):
            if message_id := re.search(rb'message-id="[^"]*"', request):
                process.stdout.write(
                    b'<rpc-reply xmlns="%s" %s><ok/></rpc-reply>%s' % (BASE.encode(), message_id[0], END)
                )


def serve(key_file: Path, pipe: Connection) -> None:
    """One key serves as both the host's and the user's."""

    async def run() -> None:
        key = asyncssh.read_private_key(key_file)
        server = await asyncssh.listen(
            "127.0.0.1",
            0,
            server_host_keys=[key],
            authorized_client_keys=asyncssh.import_authorized_keys(key.export_public_key().decode()),
            process_factory=answer_ok,
            encoding=None,
        )
        pipe.send(server.get_port())
        await server.wait_closed()

    asyncio.run(run())


def milliseconds(call: Callable[[], object]) -> float:
    began = time.perf_counter()
    call()
    return (time.perf_counter() - began) * 1000


def measure(device: Device) -> dict[str, float]:
    """The median time of back-to-back <lock> calls. The clients take turns, to meet the same load."""
    assert device.host_key
    ssh = SshConnection(device, TIMEOUT_S)
    ssh.open()
    ours = NetconfSession(device.name, ssh.netconf_channel(), TIMEOUT_S)
    ours.greet(TIMEOUT_S)
    stock = manager.connect(
        host=device.host,
        port=device.port,
        username=device.username,
        key_filename=str(device.key_file),
        hostkey_b64=device.host_key.split()[1],
        allow_agent=False,
        look_for_keys=False,
    )
    calls = {
        "lightslice": lambda: ours.call("<lock><target><running/></target></lock>"),
        "stock ncclient": lambda: stock.lock("running"),
    }
    times: dict[str, list[float]] = {name: [] for name in calls}
    for _ in range(ROUNDS):
        for name, call in calls.items():
            times[name] += [milliseconds(call) for _ in range(CALLS_PER_ROUND)]
    stock.close_session()
    ssh.close()
    return {name: statistics.median(each) for name, each in times.items()}


def main() -> int:
    with tempfile.TemporaryDirectory() as folder:
        key, key_file = asyncssh.generate_private_key("ssh-ed25519"), Path(folder, "key")
        key.write_private_key(key_file)
        near, far = multiprocessing.Pipe()
        server = multiprocessing.Process(target=serve, args=(key_file, far), daemon=True)
        server.start()
        login = {"username": "bench", "key_file": key_file, "host_key": key.export_public_key().decode()}
        medians = measure(Device(name="idle", site="A", kind="roadm", port=near.recv(), **login))
        server.terminate()
    for name, median in medians.items():
        print(f"{name:15} {median:7.2f} ms")
    ratio = medians["lightslice"] / medians["stock ncclient"]
    print(f"{'ratio':15} {ratio:7.3f} (target: at most {TARGET_RATIO})")
    return 0 if ratio <= TARGET_RATIO else 1


if __name__ == "__main__":
    sys.exit(main())
