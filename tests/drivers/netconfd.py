"""Runs netconfd, a NETCONF server that others wrote, behind a private sshd on loopback."""

import getpass
import os
import re
import shutil
import subprocess
import tempfile
from contextlib import ExitStack, contextmanager
from pathlib import Path

from tests.drivers.support import wait_until
from tests.ports import reserved_port

_SEARCH = os.pathsep.join([os.environ.get("PATH", ""), "/usr/sbin"])
PROGRAMS = {
    name: shutil.which(name, path=_SEARCH) for name in ("netconfd", "netconf-subsystem", "sshd", "ssh-keygen")
}
_MODULES = (
    "iana-if-type",
    *(
        f"openconfig-{name}"
        for name in ("transport-types", "platform", "terminal-device", "wavelength-router")
    ),
)


def digestible_copy(models, folder):
    """netconfd 2.13 aborts on two kinds of indirect leafref. Spelled out, they give the same data tree."""
    texts = {path.stem: path.read_text(encoding="utf-8") for path in models.glob("*.yang")}
    if common := texts.pop("openconfig-platform-common", None):
        definitions = re.search(r"(?ms)^  (?:grouping|typedef|identity) .*(?=\})", common)[0]
        include = "include openconfig-platform-common;"
        head, _, _ = texts["openconfig-platform"].replace(include, "").rpartition("}")
        texts["openconfig-platform"] = f"{head}{definitions}}}\n"
    direct = 'type leafref { path "/oc-if:interfaces/oc-if:interface/oc-if:name"; }'
    for name, text in texts.items():
        if name in ("openconfig-lldp", "openconfig-terminal-device"):
            text = text.replace("type oc-if:base-interface-ref;", direct)
        (folder / f"{name}.yang").write_text(text, encoding="utf-8")


@contextmanager
def _process(arguments, folder):
    log = folder / f"{Path(arguments[0]).name}.log"
    with log.open("w") as output:
        process = subprocess.Popen(
            arguments,
            cwd=folder,
            env={"HOME": str(folder)},
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
        )

    def until(condition):
        wait_until(lambda: condition(log) or process.poll() is not None)
        assert process.poll() is None, log.read_text()[-2000:]

    try:
        yield until
    finally:
        process.kill()
        process.wait()


@contextmanager
def netconfd(models, target, key_type="ed25519", extra_modules=()):
    """Yields the inventory keys with which to log in."""
    with ExitStack() as stack:
        # Not under pytest's folder, whose path can be too long for a Unix socket.
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="netconfd-")))
        for name, kind in (("host", key_type), ("user", "ed25519")):
            subprocess.run(
                [PROGRAMS["ssh-keygen"], "-q", "-N", "", "-t", kind, "-f", folder / name], check=True
            )
        port, user, unix_socket = reserved_port(), getpass.getuser(), folder / "socket"
        options = {
            "superuser": user,
            "port": port,
            "target": target,
            "with-validate": "true",
            "ncxserver-sockname": unix_socket,
            "modpath": f"/usr/share/yuma/modules:{models}",
        }
        command = [
            PROGRAMS["netconfd"],
            "--no-startup",
            *(f"--{key}={value}" for key, value in options.items()),
        ]
        command += [f"--module={name}" for name in (*_MODULES, *extra_modules)]
        stack.enter_context(_process(command, folder))(lambda _: unix_socket.exists())

        if os.geteuid() == 0:
            Path("/run/sshd").mkdir(mode=0o755, exist_ok=True)
        subsystem = f"{PROGRAMS['netconf-subsystem']} --ncxserver-sockname={port}@{unix_socket}"
        settings = {
            "ListenAddress": f"127.0.0.1:{port}",
            "HostKey": folder / "host",
            "PidFile": "none",
            "AuthorizedKeysFile": folder / "user.pub",
            "AuthenticationMethods": "publickey",
            "StrictModes": "no",
            "DisableForwarding": "yes",
            "Subsystem": f"netconf {subsystem}",
            "ForceCommand": subsystem,
        }
        (folder / "sshd.conf").write_text("".join(f"{key} {value}\n" for key, value in settings.items()))
        command = [PROGRAMS["sshd"], "-D", "-e", "-f", folder / "sshd.conf"]
        stack.enter_context(_process(command, folder))(lambda log: "Server listening" in log.read_text())
        yield {
            "port": port,
            "username": user,
            "key_file": folder / "user",
            "host_key": (folder / "host.pub").read_text(),
        }
