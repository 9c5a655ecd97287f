"""The lab folder: its lock, the keys and ports that outlive a restart, and the inventory."""

import fcntl
import hashlib
import json
import os
import re
import socket
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import asyncssh

from drivers.emulator.device import HOST
from drivers.emulator.errors import LabError, LabInputError
from drivers.inventory import Inventory

INVENTORY_FILE = "inventory.yaml"
USER_KEY_FILE = "emulator-user.key"
_STATE_FILE = "emulator-state.json"
_LOCK_FILE = "emulator.lock"
_HEADING = "# Written by `lightslice emulate`. To change it, work on a copy.\n# sha256 of the rest: "
# JSON leaves these as they are, and YAML refuses them or takes them for line breaks.
_UNSAFE_IN_YAML = re.compile("[\x7f-\x9f\u2028\u2029\ufeff\ufffe\uffff]")


@dataclass(frozen=True)
class Endpoint:
    listener: socket.socket
    host_key: asyncssh.SSHKey


@contextmanager
def claimed(folder: Path) -> Iterator[None]:
    """Holds the folder for one emulator. The lock goes with the process, however it ends."""
    try:
        str(folder).encode()
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except UnicodeEncodeError:
        raise LabInputError(f"{str(folder)!a}: is not UTF-8, so an inventory cannot name it") from None
    except (FileExistsError, NotADirectoryError):
        raise LabInputError(f"{folder}: is a file or lies under one; a lab needs a folder") from None
    _require_own_inventory(folder / INVENTORY_FILE)
    with (folder / _LOCK_FILE).open("a") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise LabError(f"{folder}: another emulator runs in this folder") from None
        yield


def write_private(path: Path, text: str) -> None:
    """All or nothing, and readable by the owner alone."""
    descriptor, draft = tempfile.mkstemp(dir=path.parent, prefix=f".{path.name}.")
    try:
        with os.fdopen(descriptor, "wb") as file:
            file.write(text.encode())
        Path(draft).replace(path)
    finally:
        Path(draft).unlink(missing_ok=True)


def user_key(folder: Path) -> asyncssh.SSHKey:
    path = folder / USER_KEY_FILE
    if not path.exists():
        write_private(path, _new_key())
    try:
        return asyncssh.import_private_key(path.read_bytes())
    except ValueError:
        raise LabInputError(f"{path}: is not a private key; remove it to get a new one") from None


def open_endpoints(folder: Path, names: Sequence[str], stack: ExitStack) -> dict[str, Endpoint]:
    """A listening socket and a host key for each device: those of the last run, where possible."""
    path = folder / _STATE_FILE
    try:
        state = json.loads(path.read_bytes()) if path.exists() else {}
        for name in names:
            if name not in state:
                state[name] = {"host_key": _new_key(), "port": 0}
        keys = {name: asyncssh.import_private_key(state[name]["host_key"]) for name in names}
        listeners = {}
        # The old ports first, or a new device might be given one of them.
        for name in keys:
            with suppress(OSError, OverflowError):
                if state[name]["port"]:
                    listeners[name] = stack.enter_context(listen(state[name]["port"]))
    except (ValueError, KeyError, TypeError, AttributeError):
        raise LabInputError(f"{path}: is damaged; remove it to get new keys and ports") from None
    for name in keys.keys() - listeners.keys():
        listeners[name] = stack.enter_context(listen(0))
        state[name]["port"] = listeners[name].getsockname()[1]
    write_private(path, json.dumps(state))
    return {name: Endpoint(listeners[name], key) for name, key in keys.items()}


def listen(port: int) -> socket.socket:
    listener = socket.create_server((HOST, port))
    listener.setblocking(False)
    return listener


def write_inventory(folder: Path, inventory: Inventory) -> None:
    """YAML with JSON for its values: PyYAML takes seconds to write a large network's ports."""
    lines = ["devices:"]
    for device in inventory.model_dump(mode="json", exclude_unset=True)["devices"]:
        for position, (key, value) in enumerate(device.items()):
            start = f"  {' ' if position else '-'} {key}:"
            if isinstance(value, list) and value:
                lines += [start, *(f"      - {json.dumps(item, ensure_ascii=False)}" for item in value)]
            else:
                lines.append(f"{start} {json.dumps(value, ensure_ascii=False)}")
    body = _UNSAFE_IN_YAML.sub(lambda match: f"\\u{ord(match[0]):04x}", "\n".join(lines) + "\n")
    write_private(folder / INVENTORY_FILE, _heading(body.encode()) + body)


def _heading(body: bytes) -> str:
    return f"{_HEADING}{hashlib.sha256(body).hexdigest()}\n"


def _require_own_inventory(path: Path) -> None:
    if not path.exists() and not path.is_symlink():
        return
    content = path.read_bytes() if path.is_file() else b""
    length = len(_heading(b""))
    if content[:length] != _heading(content[length:]).encode():
        cause = "was not written by the emulator, or was changed since"
        raise LabInputError(f"{path}: {cause}; move it away or choose another folder")


def _new_key() -> str:
    return asyncssh.generate_private_key("ssh-ed25519").export_private_key().decode()
